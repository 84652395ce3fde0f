"""The proof of `explore`: sound solvers pass it, and it finds the bugs that the rungs miss."""
