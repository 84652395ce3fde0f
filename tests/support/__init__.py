"""What the tests share: oracles, values from outside the project, cases and helpers."""
