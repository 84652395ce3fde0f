"""Statements: manufactured solutions."""
