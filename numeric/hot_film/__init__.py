"""Mesh solvers: the hot film."""
