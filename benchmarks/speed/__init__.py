"""Timing runs. Every figure is meant to be read as a ratio to another from the same run."""
