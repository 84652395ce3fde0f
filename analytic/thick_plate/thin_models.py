"""The thin-plate and Luikov models, applied to a thick plate. B is the problem's `biot`."""

import numpy as np

from analytic.thin_plate import axial, self_similar
from problems.errors import require
from problems.solution import Array
from problems.thick_plate.boundary_layer import ThickPlate
from problems.thin_plate import Luikov, ThinPlate

UNIFORM = "this model takes uniform heating only"


def luikov(problem: ThickPlate, at: Array, quantity: str) -> Array:
    """Heat crosses the plate and none flows along it: B Hθ = 1, or B Hθ = 1 − θ over a bottom temperature."""
    law = problem.law
    require(problem.heating is None, UNIFORM)
    if problem.bottom == "flux":
        flux = np.ones_like(at)
        wall = axial.exact(ThinPlate(flow=problem.flow, alpha=0), at, "temperature").values / problem.biot
    else:
        brun = problem.biot / (law.isothermal_nusselt * np.maximum(at**law.nu, 1e-30))
        flux = self_similar.luikov(Luikov(flow=problem.flow), brun, "temperature").values
        wall = 1 - flux
    return flux if quantity == "heat-flux" else wall + (problem.below or 0) * flux


def thin(problem: ThickPlate, at: Array, quantity: str) -> Array:
    """The slab to first order in a²: −a²θ″ + B Hθ = 1, or θ − a²θ″/3 + B Hθ = 1 over a bottom temperature."""
    require(not problem.below, "the thin-plate model has no depth: omit below")
    require(problem.heating is None, UNIFORM)
    biot, fixed = problem.biot, problem.bottom == "temperature"
    alpha = problem.aspect**2 / (3 if fixed else 1) / biot
    values = axial.conducting(problem.law, alpha, None, at, quantity, leak=fixed / biot).values
    return values if quantity == "heat-flux" else values / biot
