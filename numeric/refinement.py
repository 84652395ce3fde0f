"""The public name of `Refiner`, for the solvers of a user's own problem."""

from numeric.common.refinement import Refiner

__all__ = ["Refiner"]
