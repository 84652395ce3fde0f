"""Statements: the hot film."""
