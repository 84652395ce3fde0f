"""findiff's PDE and TimeDependentPDE, with its implicit Euler steps."""

from functools import partial

import numpy as np
from findiff import PDE, BoundaryConditions, Diff, TimeDependentPDE

from benchmarks.libraries.body import Body, Case, Field, Side, field, value

POWERS = {"cartesian": 0, "cylindrical": 1, "spherical": 2}


def solve(case: Case, level: int) -> Field:
    body = Body(
        case,
        able="radial transient source flux film varying-boundary variable-density advection",
        unable="2d axis *-regions conductivity-varies-* film-varies-* velocity-varies-in-time",
    )
    [x] = body.edges
    d = Diff(0, x[1] - x[0])
    k = body.constant("conductivity")
    slope = -body.capacity([x]) * body.inside("velocity", [x])
    if power := POWERS[body.setup["coordinates"]]:
        slope += k * power / x

    conditions = BoundaryConditions(x.shape)
    for side in body.sides():
        given = _given(side, 0.0) if body.times is None else partial(_given, side)
        end = -1 if side.is_upper else 0
        if "temperature" in side.terms:
            conditions[end] = given
        else:
            h = float(value(side.terms, "h", [side.place]))
            conditions[end] = (h, d, k if side.is_upper else -k, given)
    if body.times is None:
        return field([x], PDE(k * d**2 + slope * d, -body.inside("source", [x]), conditions).solve())

    capacity = body.capacity([x])

    def heating(t: float) -> np.ndarray:
        return body.inside("source", [x], t) / capacity

    operator = k / capacity * d**2 + slope / capacity * d
    equation = TimeDependentPDE(operator, body.inside("initial", [x]), conditions, body.times, source=heating)
    return field([x], equation.solve(method="backward-euler"))


def _given(side: Side, t: float) -> float:
    """The right side of the condition."""
    fixed, flux, h, ambient = (
        value(side.terms, key, [side.place], t) for key in ("temperature", "heat_flux", "h", "ambient")
    )
    return float(fixed + flux + h * ambient)
