"""Exact solutions and formulas: manufactured solutions."""
