"""The set-up of a manufactured solution whose interface is a plane across one axis."""

import re
from typing import Any

from problems.manufactured.terms import Region, source
from problems.set_up.formulas import filled, printed
from problems.set_up.geometry import Geometry
from problems.set_up.record import SetUp, Terms


def stated(regions: dict[str, Region], geometry: Geometry, heat: Any, time: float, transient: bool) -> SetUp:
    """`heat` is released at the interface."""
    from sympy import Float, Symbol

    def formula(expression: Any, at: float | None = None if transient else time) -> str:
        return printed(expression if at is None else expression.xreplace({Symbol("t"): Float(at, 17)}))

    terms: dict[str, Terms] = {}
    for name, region in regions.items():
        made = source(region, "".join(sorted(geometry.axes)))
        terms[name] = {
            "conductivity": formula(region.conductivity),
            "density": region.density,
            "heat_capacity": formula(region.capacity if region.density == 1 else region.capacity / region.density),
            "velocity": list(map(formula, region.velocity)) if any(u != 0 for u in region.velocity) else None,
            "source": formula(made) if made != 0 else None,
            "initial": formula(region.temperature, 0.0) if transient else None,
        }
    boundaries = {}
    for side in {name for name, *_ in geometry.sides()}:
        parts = [regions[name].temperature for name in geometry.regions_at(side)]
        temperature = parts[0] if len(parts) == 1 else _joined(geometry, *parts)
        boundaries[side] = {"temperature": _restrict_to_side(geometry, side, formula(temperature))}
    contact = {"between": ["solid", "fluid"], "heat": None if heat is None else formula(heat)}
    return SetUp(geometry, terms, boundaries, {"interface": contact}, time if transient else None)


def _restrict_to_side(geometry: Geometry, side: str, formula: str) -> str:
    """Return `formula` with its coordinate across `side` fixed, so that it gives the solution on that side only.

    It is not simplified: a term in t that vanishes there would take a required capability away from a released case.
    """
    axis, position = next((axis, position) for name, _, axis, position in geometry.sides() if name == side)
    return re.sub(rf"\b{geometry.axes[axis]}\b", filled("({})", position), formula)


def _joined(geometry: Geometry, below: Any, above: Any) -> Any:
    """One formula for a side that crosses the interface. Neither part is evaluated outside its own region."""
    from sympy import Float, Mul, Pow, Rational, Symbol

    across, wall = Symbol(geometry.axes[0]), Float(geometry.blocks[0].spans[0].stop, 17)
    distance = Pow(Pow(across - wall, 2, evaluate=False), Rational(1, 2), evaluate=False)
    lower, upper = ((across + wall + Mul(sign, distance, evaluate=False)) / 2 for sign in (-1, 1))
    return below.xreplace({across: lower}) + above.xreplace({across: upper}) - below.xreplace({across: wall})
