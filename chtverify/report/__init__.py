"""The PDF and the tables beside it."""
