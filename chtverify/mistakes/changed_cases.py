"""Changes that make another case of a case: with other values, without a term, or in other units."""

import re
from collections.abc import Iterable
from itertools import cycle

import numpy as np

from chtverify.cases.case import Case
from chtverify.mistakes.case_values import SHAPE, TIME, WITH_HEAT_FLOW, CaseValues, Changes, Value
from compare.measuring.target import CELSIUS
from problems.common.formulas import is_formula
from problems.errors import InputError

FACTORS = (1.71, 0.56, 0.68, 1.52, 1.27, 0.77, 0.61, 1.63, 1.38, 0.51, 1.84, 0.83)  # unequal: no two move together
EMISSIVITY_FACTORS = (0.47, 0.88)  # below 1, which no emissivity may pass
TEMPERATURE = re.compile(r"\bT\b")


def perturbed_case(case: Case) -> Case:
    """Each value but the temperatures, the sizes and the time gets another."""
    values = CaseValues(case)
    properties = [value for value in values.given if not (value.is_level or value.moves & {SHAPE, TIME})]
    for value, factor in zip(properties, cycle(FACTORS)):
        for each in (factor, 1 / factor):
            try:
                case = case.with_values(value.changes(value.stated * each))
            except InputError:
                continue
            break
    for name, pair in values.gaps.items():
        case = case.with_values({name: np.multiply(pair, EMISSIVITY_FACTORS).tolist()})
    return case


def without(values: CaseValues, term: Value) -> Changes:
    if "emissivity" in term.keys:
        return {term.name: None, term.name.replace("emissivity", "surroundings"): None}
    if term.keys == {"viscosity"} and values.case.scales:
        return {"fluid.viscous_heating": False}
    return dict.fromkeys(term.scaled or [term.name], 0.0)


def equal_conductivities(values: CaseValues) -> Changes:
    """Every region gets the first one's. There is no change if the case states none."""
    own = [value for value in values.given if "conductivity" in value.keys and SHAPE not in value.moves]
    if not values.case.scales:  # its conductivities are ratios
        return {value.name: 1.0 for value in own}
    return {value.name: values.stated[own[0].name] for value in own}


def with_heat_flows_times(among: Iterable[Value], factor: float) -> Changes:
    """Those of the values that set a heat flow, changed so that the same temperatures pass that much more heat."""
    changes: Changes = {}
    for value in among:
        if value.at_interface:
            changes |= value.changes(value.stated / factor)
        elif value.keys <= WITH_HEAT_FLOW:
            changes |= value.changes(value.stated * factor)
    return changes


def laws_of(values: CaseValues, key: str) -> dict[str, str | list[list[float]]]:
    """The formulas and tables by which that property depends on the temperature."""
    laws = {}
    for name, law in values.stated.items():
        is_law = isinstance(law, list) or (is_formula(law) and TEMPERATURE.search(law))
        if name.endswith(f".{key}") and is_law:
            laws[name] = law
    return laws


def with_laws_frozen(values: CaseValues, key: str, temperature: float) -> Changes:
    changes: Changes = {}
    for name, law in laws_of(values, key).items():
        if isinstance(law, str):
            changes[name] = TEMPERATURE.sub(f"({temperature!r})", law)
        else:
            levels, entries = np.transpose(law)
            changes[name] = float(np.interp(temperature, levels, entries))
    return changes


def with_laws_shifted(values: CaseValues, key: str, shift: float) -> Changes:
    """They are looked up at the temperature plus that."""
    changes: Changes = {}
    for name, law in laws_of(values, key).items():
        if isinstance(law, str):
            changes[name] = TEMPERATURE.sub(f"(T + {shift})", law)
        else:
            changes[name] = [[level - shift, entry] for level, entry in law]
    return changes


def in_celsius(values: CaseValues) -> Changes:
    """Every temperature of the case is given in degrees Celsius, and every property stays as it was."""
    changes = with_laws_shifted(values, "conductivity", CELSIUS) | with_laws_shifted(values, "heat_capacity", CELSIUS)
    for name, value in values.stated.items():
        if values.unit_of(name) != "K":
            continue
        if isinstance(value, list):
            changes[name] = [[time, level - CELSIUS] for time, level in value]
        elif isinstance(value, str):
            changes[name] = f"({value}) - {CELSIUS}"
        elif name.endswith("surroundings"):  # only its fourth power acts, and a case takes no negative one
            changes[name] = abs(value - CELSIUS)
        else:
            changes[name] = value - CELSIUS
    return changes
