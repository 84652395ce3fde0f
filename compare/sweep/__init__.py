"""Errors of methods across parameter space."""
