"""The mistakes that a solver can make on a case, and what each does to the reference."""
