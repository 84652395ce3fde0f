"""chtverify solve"""

import sys
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from chtverify.analysis.key_figures import compute_peaks, key_figures, peak_warnings
from chtverify.analysis.method_advice import advise
from chtverify.analysis.model_selection import describe_method_choice, select_history_model, select_model
from chtverify.cases.case import Case
from chtverify.cases.opening import open_case, open_history
from chtverify.cases.temperature_units import ZERO_CELSIUS
from chtverify.commands.terminal import name_values, parse_positions, warn
from chtverify.output.earlier import PLOT, claim
from chtverify.output.files import to_json, write_files
from chtverify.output.table_formats import as_csv, columns_as_csv
from compare.methods import find_method
from compare.tables import Table, assignments, number, printable, supported
from problems.errors import require
from problems.protocols import Scalable
from problems.solution import Solution

PLOT_FORMS = (".png", ".svg", ".pdf")


def claim_plot(plot: Path | None, inputs: list[str | Path]) -> None:
    require(plot is None or plot.suffix.lower() in PLOT_FORMS, f"--plot takes a file ending in {', '.join(PLOT_FORMS)}")
    claim({plot: PLOT} if plot else {}, inputs)


def solve_case(
    target: str,
    words: list[str],
    method: str | None,
    at: str | None,
    quantity: str,
    plot: Path | None,
    form: str,
    fraction: float | None,
) -> None:
    claim_plot(plot, [target])
    history, settings = open_history(target, name_values(words))
    require(fraction is None or not history.several, "--fraction takes one time, or none")
    positions = parse_positions(history.cases[0], at)
    history = select_history_model(history, method, positions)
    case, problem = history.cases[0], history.cases[0].problem
    solution = history.solve(method, positions, quantity, settings)
    if case.method_reason and form != "text":
        print(f"note: {describe_method_choice(case)}", file=sys.stderr)
    warn(solution.warnings)
    if plot:
        line = solution if at or history.several else case.solve(method, case.grid(quantity, 201), quantity, settings)
        is_formula = find_method(problem.name, solution.method).kind == "formula"
        reference = history.solve(problem.default_method, line.at, quantity, {}) if is_formula else None
        write_files({plot: _plot(case, line, reference, plot.suffix[1:].lower())})
    if history.several:
        _print_history(case, solution, form)
        return

    facts = {} if form == "csv" else _facts(case, solution.method, settings, fraction, form == "json")
    further = tuple(note for note in peak_warnings(case, facts) if note not in solution.warnings)
    warn(further)
    solution = replace(solution, warnings=solution.warnings + further)
    columns = list(zip(solution.at, solution.values, solution.error, strict=True))
    if form == "json":
        print(to_json({"problem": problem.name, "parameters": problem.parameters, **facts, **asdict(solution)}), end="")
    elif form == "csv":
        header = [case.coordinate, case.label(quantity), "error"]
        print(as_csv(Table("", header, [[repr(float(v)) for v in row] for row in columns])), end="")
    else:
        print(printable(f"{problem.name}  {assignments({**facts.get('groups', {}), **problem.parameters})}"))
        for fact in _in_words(case, facts):
            print(fact)
        print(f"{solution.method}: {case.label(quantity) if case.scales else problem.quantities[quantity]}\n")
        rows = [[f"{x:.6g}", supported(value, error), f"{error:.1e}"] for x, value, error in columns]
        print(Table("", [case.coordinate, case.label(quantity), f"{solution.error_kind} error"], rows).text())


def _time_label(case: Case) -> str:
    return "time (s)" if case.scales else "time"


def _print_history(case: Case, found: Solution, form: str) -> None:
    assert found.time is not None
    parameters = {name: value for name, value in case.problem.parameters.items() if name != "time"}
    names = _time_label(case), case.coordinate, case.label(found.quantity), "error"
    parts = [part.ravel() for part in np.broadcast_arrays(found.time[:, None], found.at, found.values, found.error)]
    if form == "json":
        reason = {"method_reason": case.method_reason} if case.method_reason else {}
        print(to_json({"problem": case.problem.name, "parameters": parameters, **reason, **asdict(found)}), end="")
    elif form == "csv":
        print("".join(columns_as_csv(dict(zip(names, parts, strict=True)))), end="")
    else:
        print(printable(f"{case.problem.name}  {assignments(parameters)}"))
        if case.method_reason:
            print(describe_method_choice(case))
        print(f"{found.method}: {found.quantity} with its {found.error_kind} error\n")
        rows = [[f"{t:.6g}", f"{x:.6g}", supported(v, e), f"{e:.1e}"] for t, x, v, e in zip(*parts, strict=True)]
        print(Table("", list(names), rows).text())


def advise_case(target: str, words: list[str], at: str | None, quantity: str, form: str) -> None:
    case, settings = open_case(target, name_values(words))
    positions = parse_positions(case, at)
    case = select_model(case, None, positions)
    reference, advice = advise(case, positions, quantity, settings)
    problem, x = case.problem, reference.at
    warn(reference.warnings)
    if form == "json":
        facts = {"problem": problem.name, "parameters": problem.parameters, **asdict(reference)}
        print(to_json({**facts, "methods": [asdict(entry) for entry in advice]}), end="")
        return

    def places(runs: list[tuple[float, float]]) -> str:
        spans = [f"{low:.3g}" + f" to {high:.3g}" * (high > low) for low, high in runs]
        return "all" if runs == [(x[0], x[-1])] else "; ".join(spans) or "–"

    header = ["Method", "Kind", "Error", "Verdict", f"Within 1 % at {case.coordinate}"]
    rows = [[a.method, a.kind or "–", number(a.error), a.verdict, places(a.within_1_percent)] for a in advice]
    if form == "csv":
        print(as_csv(Table("", header, rows)), end="")
        return
    print(printable(f"{problem.name}  {assignments(problem.parameters)}"))
    print(f"Largest error in {quantity} over its peak, at {x.size} positions from {x[0]:g} to {x[-1]:g}.\n")
    print(Table("", header, rows).text(), end="\n\n")
    for note in dict.fromkeys(note for entry in advice for note in entry.notes if note not in reference.warnings):
        print(printable(f"{', '.join(entry.method for entry in advice if note in entry.notes)}: {note}"))


def _facts(case: Case, method: str, settings: dict[str, Any], fraction: float | None, every: bool) -> dict[str, Any]:
    """The text has the costly ones only if they are asked for."""
    chosen, facts = find_method(case.problem.name, method), dict[str, Any]()
    if every or fraction is not None or chosen.details:
        facts = key_figures(case, method, settings, fraction)
    elif case.scales and not case.problem.only_fields:
        facts = compute_peaks(case, method, settings)
    if case.method_reason:
        facts["method_reason"] = case.method_reason
    if case.scales:
        shear = case.scales.inputs.get("fluid.wall_shear")
        facts |= {"groups": case.scales.groups} | ({"wall_shear": shear} if shear else {})
    return facts


def _in_words(case: Case, facts: dict[str, Any]) -> Iterator[str]:
    if case.method_reason:
        yield describe_method_choice(case)
    what = "peak wall temperature" if isinstance(case.problem, Scalable) else "peak temperature"
    if case.scales and "history_peak" in facts:
        yield f"{what} at t = {case.time:.4g} s: {_format_peak(case, facts['peak'])}"
        history_peak = facts["history_peak"]
        yield f"{what} over the whole history: {_format_peak(case, history_peak)}, t = {history_peak['time']:.4g} s"
    elif case.scales and "peak" in facts:
        yield f"{what}: {_format_peak(case, facts['peak'])}"
    if found := facts.get("heat_transfer_coefficient"):
        yield f"mean heat transfer coefficient: {supported(found['mean'], found['error'])} W/(m² K)"
    if found := facts.get("rise_time"):
        time = supported(found["time"], found["error"]) + " s" * bool(case.scales)
        yield f"time to {100 * found['fraction']:g} % of the steady rise: {time}"
    if found := facts.get("chebyshev_coefficients"):
        yield f"Chebyshev coefficients of θ: {', '.join(f'{value:.6g}' for value in found)}"
    if found := facts.get("series_coefficients"):
        terms = [f"{value:.10g} (power {power:g})" for value, power in zip(found, facts["series_powers"], strict=True)]
        yield f"coefficients of the series: {_first_of(terms)}"
    if found := facts.get("equation_coefficients"):
        yield f"coefficients of the differential equation, from a₀: {_first_of([f'{value:.6g}' for value in found])}"
    if "wall_shear" in facts:
        yield f"wall shear: {facts['wall_shear']:.6g} Pa"


def _format_peak(case: Case, peak: dict[str, float]) -> str:
    assert case.scales
    (name, unit), error = case.scales.position, max(peak["error"], 0.01)
    kelvin, celsius = (supported(peak["temperature"] - zero, error) for zero in (0, ZERO_CELSIUS))
    value = f"{kelvin} on the case's own scale" if case.is_on_any_scale else f"{kelvin} K ({celsius} °C)"
    return f"{value} at {name} = {peak['at']:.4g} {unit}"


def _first_of(terms: list[str], most: int = 10) -> str:
    return ", ".join(terms[:most]) + f", and {len(terms) - most} more in --format json" * (len(terms) > most)


def _plot(case: Case, solution: Solution, reference: Solution | None, form: str) -> bytes:
    from chtverify.report.drawing import draw
    from chtverify.report.solution_figure import solution_figure

    along = case.coordinate if solution.time is None else _time_label(case)
    return draw(solution_figure(case, solution, reference, along), form)
