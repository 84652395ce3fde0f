"""Suspects that lose a share of the heat, or gain one, as it crosses an interface."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np

from chtverify.mistakes.case_values import CaseValues
from chtverify.mistakes.changed_cases import with_heat_flows_times
from chtverify.mistakes.effects import Effects
from compare.causes import Cause, Kind
from compare.measuring.suspects import Suspect
from problems.errors import require
from problems.protocols import Leaks
from problems.set_up.record import SetUp
from problems.solution import Array
from problems.statement import Problem


def leaks(effects: Effects) -> Iterator[Suspect]:
    case = effects.reference.case
    if isinstance(case.problem, Leaks):
        yield Suspect(Cause(Kind.LEAK, stated=0.0), partial(_at_the_wall, effects), value_at=float)
        return
    if CaseValues(case).set_up is None:
        return
    values = CaseValues(case.in_si())
    assert values.set_up
    for interface, terms in values.set_up.interfaces.items():
        cause = Cause(Kind.LEAK, which=tuple(terms["between"]), stated=0.0)
        yield Suspect(cause, partial(_at_an_interface, effects, values, interface), value_at=float)


def _at_the_wall(effects: Effects, lost: float) -> Array:
    case = effects.reference.case
    leaking, on_temperature, on_flux = case.problem.require(Leaks).with_leak(lost)
    factor = on_flux if effects.reference.quantity == "heat-flux" else on_temperature
    solved = effects.solved(replace(case, problem=cast(Problem, leaking)))
    return effects.offset + factor * (solved - effects.offset) - effects.base


def _at_an_interface(effects: Effects, values: CaseValues, interface: str, lost: float) -> Array:
    """The same as if all that lies beyond took that much more heat for the same temperatures."""
    assert values.set_up
    require(lost < 1, "no more than all the heat can be lost")
    regions = _regions_beyond(values.set_up, interface)
    beyond = regions | _sides_within(values.set_up, regions)
    own = [value for value in values.given if all(name in beyond for _, name, _ in value.moves)]
    solved = effects.solved(values.case.with_values(with_heat_flows_times(own, 1 / (1 - lost))))
    if effects.reference.quantity != "heat-flux":
        return solved - effects.base
    if effects.places.region is None:
        return solved * (1 - lost) - effects.base
    names = np.array([name.replace(" ", "") for name in values.case.with_field.region_names])
    is_beyond = np.isin(names[effects.places.region], list(regions))
    return np.where(is_beyond, solved * (1 - lost), solved) - effects.base


def _regions_beyond(set_up: SetUp, interface: str) -> set[str]:
    regions = {set_up.interfaces[interface]["between"][1]}
    for terms in set_up.interfaces.values():
        before, after = terms["between"]
        if before in regions:
            regions.add(after)
    return regions


def _sides_within(set_up: SetUp, regions: set[str]) -> set[str]:
    sides = (*set_up.boundaries, *set_up.interfaces)
    return {side for side in sides if set(set_up.geometry.regions_at(side)) <= regions}
