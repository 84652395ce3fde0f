"""Mesh solvers: problems in which the solver finds the flow too."""
