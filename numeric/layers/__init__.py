"""Mesh solvers: layers in contact."""
