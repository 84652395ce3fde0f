"""Statements: layers in contact."""
