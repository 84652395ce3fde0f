"""Suspects that give one of the case's numbers, or one of its choices, another value."""

import math
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import islice

import numpy as np

from chtverify.mistakes.case_values import SHAPE, CaseValues, Changes, Value
from chtverify.mistakes.effects import COSTLY, Effects
from compare.causes import Cause, Kind
from compare.measuring.suspects import STEP, Suspect
from compare.methods.method import Method
from problems.choices import Choice
from problems.errors import InputError
from problems.flow.box import PROPERTIES
from problems.protocols import HasOtherConditions
from problems.solution import Array

MOST_VALUES = 70  # of a case with very many layers
COSTLY_REACH = 1.6  # the logarithm of the largest factor that is tried where solves are costly
STRAY_SIZES = 10.0 ** np.arange(-9, 13, 3)
Effect = Callable[[Changes], Array]


def wrong_numbers(effects: Effects, values: CaseValues) -> list[Suspect]:
    """The properties first, then the sizes, and last what the case leaves at zero."""
    numbers = [*islice(values.numbers(), MOST_VALUES), *values.shared()]
    if effects.places.times is not None:  # a history has its own times
        numbers = [value for value in numbers if not value.is_time]
    numbers.sort(key=lambda value: (not value.stated, SHAPE in value.moves))
    effect = partial(effects.of_changes, values.case)
    return [_wrong_number(effects, value, effect) for value in numbers]


def wrong_properties_alone(effects: Effects, method: Method) -> list[Suspect]:
    """A solver with a wrong property keeps the right values on its boundaries, where the reference's move."""
    solver = method.function(method.with_sides_of)
    standard = effects.stated.in_si()
    ours, quantity, places = effects.reference.case, effects.reference.quantity, effects.places
    points = ours.scales.dimensionless(places.points) if ours.scales else places.points
    factor = ours.unit(quantity).factor_at(places.points)

    def solved(changes: Changes) -> Array:
        effects.work.spend(effects.price)
        return factor * solver(standard.problem, standard.with_values(changes).problem, points, places.region, quantity)

    base = cache(lambda: solved({}))
    properties = [value for value in CaseValues(standard).given if value.keys <= set(PROPERTIES)]
    return [_wrong_number(effects, value, lambda changes: solved(changes) - base()) for value in properties]


def _wrong_number(effects: Effects, value: Value, effect: Effect) -> Suspect:
    stated = value.stated
    span = float(np.ptp(np.append(effects.base, effects.reference.case.unit("temperature").offset)))

    @cache
    def small_stray() -> float:
        """The size that moves the reference by about a thousandth of its range."""
        for size in STRAY_SIZES:
            moved = abs(effect(value.changes(float(size)))).max() / (np.ptp(effects.base) or span)
            if moved > 1e-7:
                return float(size * 1e-3 / moved)
        raise InputError(f"{value.name} has no effect")

    def value_at(amount: float) -> float:
        if value.is_level:  # an amount is a share of the driving difference, not of absolute kelvin
            return stated + amount * span
        if stated:
            return stated * math.exp(amount)
        return amount / STEP * small_stray()

    is_factor = bool(stated) and not value.is_level
    return Suspect(
        Cause(_kind_of(value), value.name, stated=stated, unit=value.unit),
        lambda amount: effect(value.changes(value_at(amount))),
        value_at,
        is_factor=is_factor,
        reach=COSTLY_REACH if is_factor and effects.price >= COSTLY else math.inf,
        lookalikes=_lookalikes(value, effects.stated.problem.transient),
        at_interface=value.at_interface,
    )


def _kind_of(value: Value) -> Kind:
    if value.is_level:
        return Kind.WRONG_LEVEL
    if not value.stated:
        return Kind.STRAY_VALUE
    if value.is_time:
        return Kind.WRONG_END_TIME
    return Kind.WRONG_FACTOR if value.scaled else Kind.WRONG_VALUE


def _lookalikes(value: Value, is_transient: bool) -> tuple[Kind, ...]:
    """An iteration that stops early acts as a resistance, and a step's error as another rate of heating."""
    if value.at_interface:
        return (Kind.LOOSE_COUPLING,)
    sets_the_rate = value.is_time or value.keys & {"density", "heat_capacity", "temperature"}
    if is_transient and sets_the_rate and not value.is_level:
        return (Kind.FIXED_STEP,)
    return ()


def other_choices(effects: Effects, values: CaseValues) -> Iterator[Suspect]:
    """Each other value of an option, and each other kind of condition that the problem offers."""
    problem = values.case.problem
    specs = problem.specs()
    for name, stated in values.stated.items():
        spec = specs.get(name.rpartition(".")[2])
        if spec is None:
            continue
        for other in spec.choices:
            is_missing_radius = (name, other) == ("shape", "plane")  # which is a suspect of its own
            if other != stated and not is_missing_radius:
                yield _other_option(effects, values, name, other, is_condition=spec.condition)
    if isinstance(problem, HasOtherConditions):
        for choice in problem.other_conditions(values.stated):
            yield _other_condition(effects, values, choice)


def _other_option(effects: Effects, values: CaseValues, name: str, other: str, is_condition: bool) -> Suspect:
    kind = Kind.OTHER_CONDITION if is_condition else Kind.OTHER_OPTION
    solved = cache(lambda: effects.solved(values.case.with_values({name: other})))

    def change(amount: float) -> Array:
        return effects.offset + (1 + amount) * (solved() - effects.offset) - effects.base

    # The condition at the bottom sets the unit of a dimensionless result, so a factor is fitted with it.
    step = STEP if name == "bottom" else None
    return Suspect(Cause(kind, name, (other,), value=other), change, step=step, is_switch=True)


def _other_condition(effects: Effects, values: CaseValues, choice: Choice) -> Suspect:
    def value_at(amount: float) -> float:
        return float(next(value for value in choice.changes(1 + amount).values() if value is not None))

    return Suspect(
        Cause(Kind.OTHER_CONDITION, choice.name, (choice.words,)),
        lambda amount: effects.of_changes(values.case, choice.changes(1 + amount)),
        value_at,
        is_switch=True,
    )
