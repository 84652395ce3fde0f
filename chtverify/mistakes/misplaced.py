"""Suspects that have the right solution, but at another place or time, or in another unit."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from chtverify.mistakes.effects import Effects
from compare.causes import Cause, Kind
from compare.measuring.mesh import Places
from compare.measuring.suspects import Suspect
from compare.measuring.target import SCALES
from problems.errors import require
from problems.protocols import Reversible, Similar
from problems.solution import Array
from problems.statement import Problem

SHIFT = 0.002  # of the domain or of the time: small enough to act linearly


def reversals(effects: Effects) -> Iterator[Suspect]:
    case = effects.reference.case
    if isinstance(case.problem, Reversible) and (reverse := case.problem.with_flow_reversed()):
        yield Suspect.switch(Cause(Kind.REVERSED_FLOW), partial(_of_reversed_flow, effects, *reverse))
    if effects.places.times is None and case.problem.smooth and not isinstance(case.problem, Similar):
        end = case.stride * sum(case.problem.shown)
        cause = Cause(Kind.REVERSED_COORDINATE, numbers={"end": end})
        yield Suspect.switch(cause, partial(_of_reversed_coordinate, effects, end))


def _mirrored(points: Array, end: float) -> Array:
    return np.hstack([end - points[:, :1], points[:, 1:]])


def _of_reversed_flow(effects: Effects, changed: Problem, mirror: float | None) -> Array:
    case, places = effects.reference.case, effects.places
    if mirror is not None:
        places = replace(places, points=_mirrored(places.points, 2 * mirror * case.stride))
    return effects.solved(replace(case, problem=changed), places) - effects.base


def _of_reversed_coordinate(effects: Effects, end: float) -> Array:
    points = _mirrored(effects.places.points, end)
    region = None if effects.places.region is None else effects.reference.case.locate(points)
    require(region is None or (region >= 0).all(), "the domain is not its own mirror image")
    return effects.elsewhere(Places(points, region)) - effects.base


def shifts(effects: Effects) -> Iterator[Suspect]:
    case, places = effects.reference.case, effects.places
    if places.times is not None:
        yield _shifted_time(effects, places.times)
    axes = min(places.points.shape[1], len(case.problem.axes)) if case.problem.smooth else 1
    for axis in range(axes):
        yield _shifted_origin(effects, axis)


def _shifted_time(effects: Effects, times: Array) -> Suspect:
    span = float(times.max())

    def change(amount: float) -> Array:
        return effects.elsewhere(replace(effects.places, times=times + amount * span)) - effects.base

    cause = Cause(Kind.SHIFTED_TIME, "time", stated=0.0)
    return Suspect(cause, change, lambda amount: amount * span, step=SHIFT, reach=1.0)


def _shifted_origin(effects: Effects, axis: int) -> Suspect:
    case, places = effects.reference.case, effects.places
    span = float(np.ptp(places.points, axis=0).max()) or case.stride
    direction = np.eye(places.points.shape[1])[axis]

    def change(amount: float) -> Array:
        return effects.elsewhere(replace(places, points=places.points + amount * span * direction)) - effects.base

    name = "xyz"[axis] if places.region is not None else case.coordinate.partition(" (")[0]
    cause = Cause(Kind.SHIFTED_ORIGIN, name, stated=0.0)
    return Suspect(cause, change, lambda amount: amount * span, step=SHIFT, reach=1.0)


def wrong_readings(effects: Effects) -> Iterator[Suspect]:
    """The values are on another scale, or were taken beside the wall."""
    reference, places = effects.reference, effects.places
    rise = effects.base - effects.offset
    yield Suspect(Cause(Kind.WRONG_SCALE, stated=1.0), lambda amount: amount * rise, lambda amount: 1 + amount)
    if reference.case.unit(reference.quantity).symbol == "K":
        for name in SCALES:
            yield _wrong_unit(effects, name)
    if places.region is None and places.times is None and reference.quantity == "temperature":

        def beside_the_wall(amount: float) -> Array:
            flux = replace(reference, quantity="heat-flux").at(places).values
            return amount * flux * abs(rise).max() / abs(flux).max()

        yield Suspect(Cause(Kind.OFF_THE_WALL), beside_the_wall, at_interface=True)


def _wrong_unit(effects: Effects, name: str) -> Suspect:
    flag, in_kelvin = SCALES[name]
    zero, one = in_kelvin(np.array([0.0, 1.0]))
    cause = Cause(Kind.CONVERTED_TWICE) if flag == "K" else Cause(Kind.WRONG_UNIT, which=(name, flag))
    return Suspect.switch(cause, lambda: (effects.base - zero) / (one - zero) - effects.base)
