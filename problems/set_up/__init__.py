"""The set-up: what a solver must be told of a problem, in SI units and with no word of which problem it is."""
