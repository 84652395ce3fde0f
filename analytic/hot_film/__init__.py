"""Exact solutions and formulas: the hot film."""
