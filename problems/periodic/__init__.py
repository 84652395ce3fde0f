"""Statements: the periodic channel and the annulus."""
