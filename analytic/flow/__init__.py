"""Exact solutions and formulas: problems in which the solver finds the flow too."""
