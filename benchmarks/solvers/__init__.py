"""Real solvers on the ladder."""
