"""Mesh solvers: the periodic channel and the annulus."""
