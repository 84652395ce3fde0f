"""Exact solutions and formulas: developed flow between an inlet and an outlet."""
