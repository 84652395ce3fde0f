"""What is computed from many solutions of one case: its key figures, and which methods hold for it."""
