"""What a problem's checks found, in sentences and in a table of words."""

import math
from collections.abc import Sequence

from compare.methods import METHODS
from compare.record import CheckResult, MeasuredRange, overall
from compare.tables import Table, assignments, number
from problems.catalogue import PROBLEMS

NAMES = {
    "exact": "exact solution",
    "numeric": "finite volumes",
    "differences": "finite differences",
    "fipy": "FiPy",
    "elliptic": "FiPy with conduction along the stream",
    "navier-stokes": "Navier–Stokes",
    "energy": "heat balance",
    "table": "outside values",
}
MAX_EXPRESSION_LENGTH = 60  # in a row of the summary
KINDS = ("discretisation", "truncation", "model")
WORST_OF_EACH_KIND = (
    "The worst relative error of each kind among the checks, at default settings wherever a check has them."
)
SCALES = {"peak": "peak", "local": "local value", "term": "term tested", "heat input": "heat input"}


def get_display_name(check: CheckResult, method: str) -> str:
    return method if method in check.formulas else NAMES.get(method, method)


def in_words(check: CheckResult, method: str) -> str:
    if method in check.formulas:
        expression = check.formulas[method]
        return f"{method} ({expression if len(expression) <= MAX_EXPRESSION_LENGTH else 'see the appendix'})"
    return NAMES.get(method) or f"{method} ({METHODS[check.problem][method].source})"


def size(error: float | None) -> str:
    """In per cent where an engineer would use them."""
    return f"{100 * error:.2g} %" if error is not None and 1e-3 <= error < 1 else number(error, ".1e")


def worst(checks: Sequence[CheckResult]) -> CheckResult:
    """The one with the largest error at its method's defaults, if any ran so. One that does not pass always counts."""
    if any(check.at_defaults for check in checks):
        checks = [check for check in checks if check.at_defaults or check.verdict != "pass"]
    return max(checks, key=_error_rank)


def _error_rank(check: CheckResult) -> float:
    if check.error is None:
        return -math.inf
    return math.inf if math.isnan(check.error) else check.error


def by_pair(checks: Sequence[CheckResult]) -> list[list[CheckResult]]:
    """Those of one problem, in a group for each kind of error and pair of methods."""
    groups: dict[tuple[str, ...], list[CheckResult]] = {}
    for check in sorted(checks, key=lambda check: KINDS.index(check.kind)):
        groups.setdefault((check.kind, check.method, check.reference, *check.formulas.values()), []).append(check)
    return list(groups.values())


def worst_of_kind(checks: Sequence[CheckResult], kind: str) -> CheckResult | None:
    """Of one problem. Every summary takes it from here, so each is the largest of the rows of `pairs_table`."""
    of_pairs = [worst(group) for group in by_pair(checks) if group[0].kind == kind]
    return max(of_pairs, key=_error_rank, default=None)


def _passed(checks: Sequence[CheckResult]) -> str:
    return f"{sum(check.verdict == 'pass' for check in checks)} of {len(checks)}"


def _lowest_order(checks: Sequence[CheckResult]) -> float | None:
    return min((check.order for check in checks if check.order is not None), default=None)


def overview(groups: dict[str, list[CheckResult]]) -> Table:
    rows = []
    for name, checks in groups.items():
        of_kinds = [worst_of_kind(checks, kind) for kind in KINDS]
        errors = [size(check.error if check else None) for check in of_kinds]
        order = number(_lowest_order(checks), ".2f")
        rows.append([PROBLEMS[name].title, _passed(checks), *errors, order, overall(c.verdict for c in checks)])
    header = ["Problem", "Passed", *(kind.capitalize() for kind in KINDS), "Lowest order", "Verdict"]
    return Table(WORST_OF_EACH_KIND, header, rows)


def sentences(checks: Sequence[CheckResult], ranges: Sequence[MeasuredRange]) -> str:
    said = [f"{_passed(checks)} checks pass."]
    errors = []
    for kind in KINDS:
        check = worst_of_kind(checks, kind)
        if check and check.error is not None:
            pair = f"{get_display_name(check, check.method)} against {get_display_name(check, check.reference)}"
            details = ", ".join([pair, _compared(check), *_settings(check)])
            errors.append(f"{kind} error is {size(check.error)} of the {SCALES[check.relative_to]} ({details})")
    if errors:
        said.append(
            f"Among them, at default settings unless others are named, the worst {'; the worst '.join(errors)}."
        )
    if any(check.kind != "discretisation" for check in checks):
        said.append("Outside the cases and spans that are checked, a formula or a model can be much further off.")
    order = _lowest_order(checks)
    if order is not None:
        said.append(f"The lowest observed order is {order:.2f}.")
    reaches = {found.method: any(r.within_1_percent for r in ranges if r.method == found.method) for found in ranges}
    never = [name for name, reached in reaches.items() if not reached]
    if reaches:
        said.append("The appendix says where each formula is within 1 %.")
    if never:
        said.append(f"For {' and '.join(never)} that is nowhere in the scanned range.")
    return " ".join(said)


def _compared(check: CheckResult) -> str:
    return "heat" if check.reference == "energy" else check.quantity


def _settings(check: CheckResult) -> list[str]:
    """Those that are not the method's defaults."""
    settings = dict(check.settings)
    if check.convergence:
        settings[check.convergence.setting] = check.convergence.levels[-1]
    return [assignments(settings)] if settings else []


def pairs_table(checks: Sequence[CheckResult]) -> Table:
    rows = []
    for group in by_pair(checks):
        check = worst(group)
        rows.append(
            [
                ", ".join([in_words(check, check.method), *_settings(check)]),
                ", ".join(filter(None, [in_words(check, check.reference), assignments(check.reference_settings)])),
                check.kind,
                _passed(group),
                size(check.error),
                size(check.tolerance),
                _compared(check),
                SCALES[check.relative_to],
                overall(each.verdict for each in group),
            ]
        )
    header = ["Method", "Against", "Kind of error", "Passed", "Worst", "Allowed", "In", "Relative to", "Verdict"]
    caption = (
        "The worst error of each pair of methods at their defaults, and that check's tolerance. "
        "Settings are named where no check ran without them, or where that check failed."
    )
    return Table(caption, header, rows)
