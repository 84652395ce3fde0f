"""For each paper's problem, a table by station of its formula, the exact solution and the solvers."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from chtverify.report.parameters import parameters_of, stated
from compare.evaluate import run_method
from compare.methods import find_method
from compare.tables import Table, supported
from problems.catalogue import problem_type
from problems.errors import SolverError

AIR_PRANDTL = 0.71
# The groups that a thin-plate problem omits, for a plate that is thin and slow, but not infinitely so.
SLENDER_PLATE = {"prandtl": AIR_PRANDTL, "aspect": 0.001}
STEADY_PLATE = {"prandtl": AIR_PRANDTL, "biot": 0.01}
TRANSIENT_PLATE = STEADY_PLATE | {"fluid_storage": 0.001}
THIN_PLATE_SOLVERS = {"numeric": "the integro-differential solver", "boundary-layer": "the 2D model"}
PLATE_STATIONS = (0.05, 0.25, 0.5, 0.75, 0.95)
MAX_DIGITS = 6


def build_comparison_table(
    problem_name: str,
    parameters: Mapping[str, Any],
    stations: Sequence[float],
    formula: str,
    solvers: Mapping[str, str],
    settings: Mapping[str, Any] | None = None,
) -> Table:
    """Return the temperature by `exact`, `formula` and `solvers` at `stations`, with the differences from `exact`.

    `solvers` maps a method's name to its description. Each method takes those of `settings` that it has.
    """
    problem, at = problem_type(problem_name).create(parameters), np.array(stations, float)
    descriptions = {formula: f"the formula of {find_method(problem_name, formula).source}", **solvers}
    exact = run_method(problem, find_method(problem_name, "exact"), at, "temperature")
    header = [problem.coordinate, "exact"]
    columns = [[f"{station:g}" for station in at], [f"{value:#.{MAX_DIGITS}g}" for value in exact.values]]
    legend = []
    for name, description in descriptions.items():
        method = find_method(problem_name, name)
        own_settings = method.select_settings(settings or {})
        profile = run_method(problem, method, at, "temperature", own_settings)
        if not np.isfinite(profile.values).all():
            raise SolverError(f"{name} gave a value that is not finite")
        header += [name, "Δ (%)"]
        columns.append(list(map(_format_value, profile.values, profile.error, strict=True)))
        columns.append([f"{difference:+z.3f}" for difference in 100 * (profile.values / exact.values - 1)])
        legend.append(f"{name} is {description}" + (f", with {stated([own_settings])}" if own_settings else ""))
    caption = (
        f"Temperature by station: {problem.quantities['temperature']}. Parameters: {parameters_of(problem)}. "
        f"Methods: {'. '.join(legend)}. Δ is the difference from exact, in per cent of its value at the station. "
        "A solver's value ends at the first digit that its estimated error affects."
    )
    return Table(caption, header, [list(row) for row in zip(*columns, strict=True)])


def _format_value(value: float, error: float) -> str:
    return supported(value, error) if error > 10.0 ** (1 - MAX_DIGITS) * abs(value) else f"{value:#.{MAX_DIGITS}g}"


def tabulate_luikov() -> Table:
    settings = SLENDER_PLATE | {"trailing_edge": 0.1}
    return build_comparison_table("luikov", {}, (0.12, 0.2, 0.5, 1, 2), "small-br", THIN_PLATE_SOLVERS, settings)


def tabulate_display() -> Table:
    settings = SLENDER_PLATE | {"trailing_edge": 0.1}
    stations = (0.12, 0.2, 0.5, 1, 2)
    return build_comparison_table("display", {"ratio": 3}, stations, "small-br", THIN_PLATE_SOLVERS, settings)


def tabulate_step_heating() -> Table:
    settings = SLENDER_PLATE | TRANSIENT_PLATE | {"trailing_edge": 0.25}
    stations = (0.3, 0.5, 0.75, 1, 1.5)
    return build_comparison_table("step-heating", {}, stations, "small-k", THIN_PLATE_SOLVERS, settings)


def tabulate_cooling() -> Table:
    settings = SLENDER_PLATE | TRANSIENT_PLATE | {"trailing_edge": 40}
    return build_comparison_table("cooling", {}, (2, 5, 10, 20, 35), "early", THIN_PLATE_SOLVERS, settings)


def tabulate_steady_thin_plate() -> Table:
    parameters, formula = {"alpha": 1}, "large-alpha"
    return build_comparison_table("thin-plate", parameters, PLATE_STATIONS, formula, THIN_PLATE_SOLVERS, STEADY_PLATE)


def tabulate_transient_thin_plate() -> Table:
    parameters, formula = {"alpha": 1, "time": 0.5}, "large-alpha-transient"
    return build_comparison_table(
        "thin-plate", parameters, PLATE_STATIONS, formula, THIN_PLATE_SOLVERS, TRANSIENT_PLATE
    )


def tabulate_thick_plate() -> Table:
    parameters = {"reynolds": 1e4, "prandtl": AIR_PRANDTL, "k_ratio": 0.02, "aspect": 0.25}
    solvers = {"wall-law": "the integro-differential model, with the same slab", "numeric": "the 2D model"}
    return build_comparison_table("thick-plate", parameters, PLATE_STATIONS, "cubic", solvers)


def tabulate_hot_film() -> Table:
    solvers = {"numeric": "the 2D model; the film has no integro-differential solver"}
    return build_comparison_table("hot-film", {"cole": 1, "depth": 1}, (3, 5, 10, 20, 30), "downstream", solvers)
