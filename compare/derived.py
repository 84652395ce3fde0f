"""Quantities that follow from a method's temperature and heat flux, with their errors."""

from collections.abc import Callable

import numpy as np

from problems.common.quadrature import wall_rule
from problems.errors import InputError, require
from problems.protocols import HasNusselt
from problems.solution import Array, Profile
from problems.statement import Problem

Primitive = Callable[[Array, str], Profile]


def is_derived(quantity: str) -> bool:
    return quantity in ("nusselt", "biot") or quantity.startswith("mean-")


def derive(problem: Problem, primitive: Primitive, at: Array, quantity: str) -> Profile:
    if quantity.startswith("mean-"):
        averaged, quantity = _averaged(primitive, problem.bends), quantity.removeprefix("mean-")
        return derive(problem, averaged, at, quantity) if is_derived(quantity) else averaged(at, quantity)
    name, factor, offset = problem.wall_excess()
    wall, flux = primitive(at, name).scaled(factor, offset), primitive(at, "heat-flux")
    margin = abs(wall.values) - wall.error
    if (margin <= 0).any():
        where = f"{problem.coordinate} = {at[margin <= 0][0]:g}"
        raise InputError(f"{quantity} is undefined at {where}: the wall is at the fluid's temperature")
    with np.errstate(all="ignore"):
        ratio = flux.values / wall.values
        profile = Profile(
            ratio, (flux.error + abs(ratio) * wall.error) / margin, tuple(dict.fromkeys(wall.notes + flux.notes))
        )
        return profile.scaled(problem.require(HasNusselt).nusselt_factor(at)) if quantity == "nusselt" else profile


def _averaged(primitive: Primitive, bends: tuple[float, ...]) -> Primitive:
    """Means from the leading edge to each position, stretch by stretch. A coarser rule gives the quadrature's error."""

    def mean(at: Array, quantity: str) -> Profile:
        require(at.size <= 10_000, "a mean can be asked for at 10,000 positions at most")
        (fine, weights), (rough, rough_weights) = wall_rule([0, 1], 96), wall_rule([0, 1], 64)
        cuts = np.unique([0, *(bend for bend in bends if 0 < bend < at.max())])
        last = np.maximum(np.searchsorted(cuts, at) - 1, 0)
        # The whole stretches come first, and then the rest of the way to each position.
        begins, widths = np.append(cuts[:-1], cuts[last]), np.append(np.diff(cuts), at - cuts[last])
        profile = primitive((begins[:, None] + np.outer(widths, np.append(fine, rough))).ravel(), quantity)
        values, errors = (part.reshape(widths.size, -1) for part in (profile.values, profile.error))
        result = values[:, : fine.size] @ weights
        doubt = errors[:, : fine.size] @ weights + abs(values[:, fine.size :] @ rough_weights - result)

        def up_to_each(means: Array) -> Array:
            whole, rest = np.split(means, [cuts.size - 1])
            before, length = np.append(0, np.cumsum(whole * np.diff(cuts)))[last], np.maximum(at, 1e-300)
            return before / length + rest * (1 - cuts[last] / length)

        return Profile(up_to_each(result), up_to_each(doubt), profile.notes)

    return mean
