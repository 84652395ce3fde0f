"""Seeded bugs in a solver that reads only the set-up and the mesh, and what `study all` says of each."""
