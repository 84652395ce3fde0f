"""Mesh solvers: developed flow between an inlet and an outlet."""
