"""A problem's checks of order: the error against the cell size, and its table."""

import textwrap
from collections.abc import Sequence

import numpy as np

from chtverify.cases.plans import Plan
from chtverify.report.drawing import Curve, Figure, Panel
from chtverify.report.parameters import by_case, parameters_in
from compare.record import CheckResult, Convergence
from compare.tables import Table, assignments, number, printable

SIZES = {"cells": "cell size, 1/cells", "steps": "time step, 1/steps"}
LONGEST_LABEL = 48


def convergence_figure(checks: Sequence[CheckResult], plans: Sequence[Plan]) -> Figure | None:
    """A panel for each setting that is refined."""
    refined = [check for check in checks if check.convergence]
    if not refined:
        return None
    curves: dict[str, list[Curve]] = {}
    studies: dict[str, list[Convergence]] = {}
    for row, check in enumerate(refined, 1):
        study = check.convergence
        assert study
        label = textwrap.shorten(printable(f"{row}: {check.case}, {check.method}"), LONGEST_LABEL)
        curves.setdefault(study.setting, []).append(Curve(label, _sizes(study), study.errors, "marked"))
        studies.setdefault(study.setting, []).append(study)
    panels = [
        Panel("", SIZES.get(setting, f"1/{setting}"), "largest error", [*lines, *_slope(studies[setting])], "xy")
        for setting, lines in curves.items()
    ]
    statements = {}
    for plan in plans:
        if problems := [check.problem for check in plan.checks if check.refinement]:
            statements[plan.name] = parameters_in(plan, problems)
    caption = "Error against the size of a cell or a step. The curves are numbered as the rows of the next table."
    return Figure(caption, panels, legends_below=True, parameters=by_case(statements))


def convergence_table(checks: Sequence[CheckResult]) -> Table:
    rows: list[list[str]] = []
    for check in checks:
        if study := check.convergence:
            unnamed = {name: value for name, value in check.settings.items() if f"{name}=" not in check.name}
            rows.append(
                [
                    str(len(rows) + 1),
                    f"{check.name} {assignments(unnamed)}".strip(),
                    f"{', '.join(map(str, study.levels))} {study.setting}",
                    ", ".join(map(number, study.errors)),
                    number(check.order, ".2f"),
                    number(study.extrapolated_error, ".1e"),
                ]
            )
    caption = "The largest relative error on each mesh, its observed order, and what Richardson extrapolation leaves."
    return Table(caption, ["No.", "Check", "Meshes", "Error on each", "Order", "Extrapolated"], rows)


def _sizes(study: Convergence) -> list[float]:
    return [1 / level for level in study.levels]


def _slope(studies: Sequence[Convergence]) -> list[Curve]:
    """A line of the expected order, beneath all the curves."""
    order = studies[0].expected
    sizes = np.concatenate([_sizes(study) for study in studies])
    factors = np.concatenate([study.errors for study in studies]) / sizes**order
    factors = factors[factors > 0]
    if not factors.size:
        return []
    ends = np.array([sizes.min(), sizes.max()])
    return [Curve(f"order {order:g}", ends, factors.min() / 2 * ends**order, "guide")]
