"""The figures that show checks: all errors against their tolerances, and single ones along the wall."""

from collections.abc import Sequence

import numpy as np

from chtverify.report.drawing import Curve, Figure, Panel
from chtverify.report.findings import KINDS, get_display_name
from chtverify.report.parameters import by_case, stated
from compare.record import CheckResult
from problems.catalogue import PROBLEMS

MOST_PANELS = 4
ROUNDING = 1e-14  # smaller errors are drawn here


def against_tolerance(checks: Sequence[CheckResult]) -> Figure:
    curves = []
    for kind in KINDS:
        pairs = [(c.tolerance, max(c.error, ROUNDING)) for c in checks if c.kind == kind and c.error is not None]
        curves += [Curve(f"{kind} error", [x for x, _ in pairs], [y for _, y in pairs], "points")] if pairs else []
    ends = np.array([0.3, 3]) * np.percentile([check.tolerance for check in checks] or [1e-4], [0, 100])
    panel = Panel("", "tolerance", "error", [*curves, Curve("error = tolerance", ends, ends, "guide")], "xy")
    caption = "Every check's error against its tolerance. A mark above the line has failed."
    return Figure(caption, [panel], 1, parameters="those of each case, in the appendix")


def along_the_wall(checks: Sequence[CheckResult]) -> Figure | None:
    panels = []
    shown = [check for check in checks if np.isfinite(check.difference).any()][:MOST_PANELS]
    if not shown:
        return None
    for check in shown:
        title = " against ".join(get_display_name(check, name) for name in (check.method, check.reference))
        statement = PROBLEMS[check.problem]
        is_logarithmic = statement.axis_scale == "log" and check.coordinate == statement.coordinate
        order = np.argsort(check.at)
        at, errors = check.at[order], np.maximum(np.abs(check.difference), ROUNDING)[order]
        curves = [Curve(check.quantity, at, errors), Curve("tolerance", at[[0, -1]], [check.tolerance] * 2, "guide")]
        panels.append(Panel(title, check.coordinate, "relative error", curves, "x" * is_logarithmic + "y"))
    parameters = by_case({check.name: stated([check.parameters]) for check in shown})
    return Figure("The error of each check along the wall.", panels, legends_below=True, parameters=parameters)
