"""From a solver's samples to its errors on each mesh."""
