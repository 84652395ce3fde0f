"""The sets of equations that a method can solve. Two methods differ by model error when theirs differ."""

# For a plate, simplest first.
ACROSS = "wall law + conduction across"
THIN_PLATE = "wall law + thin plate"
WALL_LAW = "wall law + 2D solid"
BOUNDARY_LAYER = "boundary layer + 2D solid"
ELLIPTIC = "elliptic energy equation"
NAVIER_STOKES = "Navier–Stokes"

# For the hot film.
ADIABATIC_WALL = "linear shear + adiabatic wall"
SHEAR_AND_SLAB = "linear shear + slab"

# For the bounded problems, which leave nothing out.
CONDUCTION = "heat equation"
FULL_ENERGY = "full energy equation"
