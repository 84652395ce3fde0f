"""Statements: developed flow between an inlet and an outlet."""
