"""Exact solutions and formulas: thin plates under the wall law."""
