"""Runs someone's solver on each level of a case or of the ladder, and judges the results."""
