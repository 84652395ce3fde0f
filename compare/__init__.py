"""Runs methods in pairs and judges their differences."""
