"""Builds a case from SI values. A fluid by name gets its properties at the film temperature."""

from collections.abc import Mapping
from typing import Any

from chtverify.cases.case import Case
from chtverify.cases.fluids import ATMOSPHERE, LIMIT_KEYS, NamedFluid
from chtverify.cases.sensor import INFERENCES
from problems.common.quadrature import wall_rule
from problems.errors import SolverError, require
from problems.statement import Problem

FILM_TOLERANCE = 0.01  # K; no property of air or water changes by more than 4e-4 of itself within it
MAX_FILM_ITERATIONS = 30


def build_si_case(name: str, statement: type[Problem], values: Mapping[str, Any]) -> Case:
    """Return the case that `values` state, by dotted name."""
    limits = {key: values[key] for key in LIMIT_KEYS if key in values}
    if "fluid.name" not in values:
        return _build_case(name, statement, values, limits)
    fluid = parse_named_fluid(values)
    limits = fluid.compute_limits() | limits
    film_temperature = fluid.temperature + values.get("film.overheat", 0.0) / 2
    for _ in range(MAX_FILM_ITERATIONS):
        case = _build_case(name, statement, add_fluid_properties(values, film_temperature), limits)
        if "film.overheat" in values or values.get("fluid.ideal_gas"):
            return case  # the wall's temperature is stated, or the equations vary the properties themselves
        previous = film_temperature
        film_temperature = (fluid.temperature + _compute_mean_wall_temperature(case)) / 2
        if abs(film_temperature - previous) <= FILM_TOLERANCE:
            return case
    raise SolverError(f"the film temperature of {fluid.name} does not converge near {film_temperature:.5g} K")


def parse_named_fluid(values: Mapping[str, Any]) -> NamedFluid:
    require("fluid.temperature" in values, f"the properties of {values['fluid.name']} need fluid.temperature")
    return NamedFluid(values["fluid.name"], values["fluid.temperature"], values.get("fluid.pressure", ATMOSPHERE))


def add_fluid_properties(values: Mapping[str, Any], film_temperature: float) -> dict[str, Any]:
    """Return `values` with the fluid's name replaced by those properties that they do not state."""
    fluid = parse_named_fluid(values)
    properties = fluid.compute_properties(film_temperature)
    if "pipe.radius" in values:  # the mass flow is that of the inlet, whose velocity the case states
        properties["fluid.density"] = fluid.compute_properties(fluid.temperature)["fluid.density"]
    return properties | {key: value for key, value in values.items() if key not in ("fluid.name", "fluid.pressure")}


def _build_case(name: str, statement: type[Problem], values: Mapping[str, Any], limits: Mapping[str, float]) -> Case:
    inputs = {key: value for key, value in values.items() if key not in LIMIT_KEYS}
    problem, scales = statement.from_si(INFERENCES.get(statement.name, dict)(inputs))
    return Case(name, problem, scales=scales, fluid_limits=limits)


def _compute_mean_wall_temperature(case: Case) -> float:
    """Return the mean over the wall, or over a hot film, by the most complete model on a coarse mesh."""
    start, end = case.wall or case.problem.least_covered(0.0)
    fractions, weights = wall_rule([0.0, 1.0], 24)
    positions = case.stride * (start + (end - start) * fractions)
    solution = case.estimate(case.complete_method, positions)
    return float(weights @ solution.values)
