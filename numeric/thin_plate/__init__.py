"""Mesh solvers: thin plates under the wall law."""
