"""Exact solutions and formulas: layers in contact."""
