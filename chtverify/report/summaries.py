"""The tables of a run."""

from collections.abc import Sequence

from chtverify.report.findings import KINDS, SCALES, WORST_OF_EACH_KIND, worst_of_kind
from compare.record import CheckResult, MeasuredRange, overall
from compare.tables import Table, assignments, number


def summary_table(checks: Sequence[CheckResult], short: bool = False) -> Table:
    """`short` leaves out the name of the worst check, which a terminal has no room for."""
    rows = []
    for problem in dict.fromkeys(check.problem for check in checks):
        for kind in KINDS:
            group = [check for check in checks if (check.problem, check.kind) == (problem, kind)]
            worst = worst_of_kind(group, kind)
            if worst is None:
                continue
            order = min((check.order for check in group if check.order is not None), default=None)
            passed = f"{sum(check.verdict == 'pass' for check in group)} of {len(group)}"
            figures = [number(worst.error), number(worst.tolerance, ".1e"), number(order, ".2f")]
            rows.append([problem, kind, passed, *figures, overall(check.verdict for check in group), worst.name])
    header = ["Problem", "Kind of error", "Passed", "Error", "Tolerance", "Lowest order", "Verdict", "Worst check"]
    kept = slice(-1 if short else None)
    return Table(WORST_OF_EACH_KIND, header[kept], [row[kept] for row in rows])


def error_table(checks: Sequence[CheckResult], short: bool = False) -> Table:
    """`short` leaves out the columns that a terminal has no room for."""
    header = ["Check", "Kind", "L1", "L2", "Max", "Estimate", "Tolerance", "Order", "Verdict"]
    rows = [
        [
            check.name,
            check.kind,
            number(check.norms.l1 if check.norms else None),
            number(check.norms.l2 if check.norms else None),
            number(check.error),
            number(check.estimate),
            number(check.tolerance, ".1e"),
            number(check.order, ".2f"),
            check.verdict,
        ]
        for check in checks
    ]
    kept = [index for index, name in enumerate(header) if not (short and name in ("L1", "L2", "Estimate"))]
    caption = "Relative errors. The estimate is a mesh solver's own, and must cover its error at every position."
    return Table(caption, [header[i] for i in kept], [[row[i] for i in kept] for row in rows])


def range_table(ranges: Sequence[MeasuredRange]) -> Table:
    def intervals(found: list[tuple[float, float]], span: tuple[float, float]) -> str:
        def one(low: float, high: float) -> str:
            if low == span[0]:
                return "all" if high == span[1] else f"≤ {high:.3g}"
            return f"≥ {low:.3g}" if high == span[1] else f"{low:.3g} to {high:.3g}"

        return "; ".join(one(*interval) for interval in found) or "nowhere"

    rows = [
        [
            found.problem,
            _describe_range(found),
            assignments(found.parameters),
            f"{found.variable}, {found.span[0]:g} to {found.span[1]:g}",
            intervals(found.within_1_percent, found.span),
            intervals(found.within_5_percent, found.span),
        ]
        for found in ranges
    ]
    header = ["Problem", "Formula", "Parameters", "Scanned", "Within 1 %", "Within 5 %"]
    caption = "Measured range of each formula, at its default settings and against the exact solution unless stated."
    return Table(caption, header, rows)


def _describe_range(measured: MeasuredRange) -> str:
    """Return the method's name, with the quantity of a user's formula, and the reference unless it is `exact`."""
    parts = [measured.method]
    if measured.formulas:
        parts.append(f"({measured.quantity}, relative to the {SCALES[measured.relative_to]})")
    if measured.reference != "exact":
        parts.append(f"vs {measured.reference}")
    return " ".join(parts)
