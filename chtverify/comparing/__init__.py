"""The public functions that compare methods: one pair, a suite of checks, or a sweep."""
