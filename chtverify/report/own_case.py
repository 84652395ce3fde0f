"""A case that is not of the suite, which a report states and draws in place of the stock figures."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from chtverify.cases.case import COEFFICIENT, Case
from chtverify.cases.plans import Plan
from chtverify.cases.si_evaluator import SIEvaluator
from chtverify.report.curves import limits_around
from chtverify.report.drawing import Curve, Figure, Panel
from chtverify.report.field_figures import field_panel
from chtverify.report.parameters import parameters_in
from compare.methods import find_method
from compare.methods.method import Method
from compare.methods.user_formula import UserFormula
from compare.plan import Check, MethodPair, Scan
from compare.tables import assignments
from problems.errors import InputError, SolverError
from problems.protocols import HasField
from problems.solution import Array

LINE, MARKS = 121, 13


def case_figure(plan: Plan) -> Figure:
    """Its field, and each quantity that is checked. The checks give the verdict, so a part that fails is only named."""
    case = plan.source.case
    panels, notes = [], []
    if isinstance(case.problem, HasField) and case.field_grid().ndim > 2:
        try:
            panels.append(replace(field_panel(case, None, {}), title="field"))
        except (InputError, SolverError) as fault:
            notes.append(f"The field is not drawn: {fault}.")
    for quantity in dict.fromkeys(["temperature", *(str(pair.quantity) for pair in _get_drawn_pairs(plan))]):
        curves = _curves(case, plan, quantity, notes)
        if curves:
            log = "x" if case.axis_scale == "log" else ""
            limits = limits_around(curves[0].y, [curve.y for curve in curves[1:]])
            panels.append(Panel(quantity, case.coordinate, case.label(quantity), curves, log, limits))
    caption = f"The case {plan.name}, by the reference and by the methods that it checks."
    return Figure(
        " ".join([caption, *dict.fromkeys(notes)]),
        panels or [Panel("", "", "")],
        legends_below=True,
        parameters=parameters_in(plan, [case.problem]),
    )


def _curves(case: Case, plan: Plan, quantity: str, notes: list[str]) -> list[Curve]:
    """The default method comes first. Its warnings, and each curve that is missing, are added to the notes."""
    default = case.problem.default_method
    if case.scales and quantity not in (*case.scales.units, COEFFICIENT):
        notes.append(f"{quantity} is not drawn: it has no SI form.")
        return []
    curves = []
    for label, (method, settings, pair) in _list_runs(case, plan, quantity).items():
        marked = label != default and method.kind == "numeric"
        at = case.grid(quantity, MARKS if marked else LINE)
        try:
            values, warnings = _solve(plan, pair, method, at, quantity, settings)
        except (InputError, SolverError) as fault:
            notes.append(f"{quantity} by {label} is not drawn: {fault}.")
            continue
        is_finite = np.isfinite(values)
        if is_finite.any():
            curves.append(Curve(label, at[is_finite], values[is_finite], "points" if marked else "line"))
        if label == default:
            notes += [f"Warning: {warning}." for warning in warnings]
    return curves


def _list_runs(case: Case, plan: Plan, quantity: str) -> dict[str, tuple[Method, Mapping[str, Any], MethodPair]]:
    """Return each method to draw, with its settings and its check or range, by its label."""
    default = find_method(case.problem.name, case.problem.default_method)
    runs: dict[str, tuple[Method, Mapping[str, Any], MethodPair]] = {default.name: (default, {}, MethodPair())}
    for pair in _get_drawn_pairs(plan):
        if pair.quantity != quantity:
            continue
        for name, settings in ((pair.reference, pair.reference_settings), (pair.method, pair.settings)):
            if name not in (None, "energy", "table"):
                stated = pair.omit_derived(settings)
                label = f"{name} {assignments(stated)}".strip()
                runs[label] = pair.find_method(case.problem, str(name)), stated, pair
    return runs


def _get_drawn_pairs(plan: Plan) -> list[Check | Scan]:
    return [*plan.checks, *(scan for scan in plan.scans if scan.formulas)]


def _solve(
    plan: Plan, pair: MethodPair, method: Method, at: Array, quantity: str, settings: Mapping[str, Any]
) -> tuple[Array, tuple[str, ...]]:
    """Return the values and the warnings, for the case as its file states it and in its own units."""
    case = plan.source.case
    if not isinstance(method, UserFormula):
        solution = case.solve(method.name, at, quantity, settings)
        return solution.values, solution.warnings
    evaluator = SIEvaluator(plan.source) if case.scales else pair.create_evaluator(case.problem)
    return evaluator.run_method(method, at, quantity, settings).values, ()
