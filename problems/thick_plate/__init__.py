"""Statements: the plate that conducts in two dimensions, under a boundary layer or in a channel."""
