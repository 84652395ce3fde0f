"""`explore`: generates cases from the features that a solver accepts, and shrinks those that it gets wrong."""
