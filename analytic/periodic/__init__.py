"""Exact solutions and formulas: the periodic channel and the annulus."""
