"""Mesh solvers: manufactured solutions."""
