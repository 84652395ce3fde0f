"""chtverify compare"""

import sys
from collections.abc import Sequence
from typing import Any

from chtverify.commands.terminal import name_values, parse_positions, warn
from chtverify.comparing.comparison import MethodComparison, build_station_table, format_summary, get_station_columns
from chtverify.comparing.methods import ComparisonRequest
from chtverify.output.files import to_json
from chtverify.output.table_formats import columns_as_csv
from compare.record import FORMAT_VERSION, overall
from compare.tables import printable


def compare_case(
    target: str,
    overrides: list[str],
    methods: list[str],
    reference: str | None,
    *,
    tolerance: float | None,
    at: str | None,
    span: str | None,
    quantity: str | None,
    form: str,
    **keys: Any,
) -> int:
    """Print the comparison of each of `methods`, and return the exit status. `keys` are further keys of a check."""
    request = ComparisonRequest(target, methods, reference, name_values(overrides))
    positions = parse_positions(request.case, at)
    ends = parse_positions(request.case, span)
    comparisons = request.run(tolerance, positions, quantity, span=ends, **keys)
    warn(dict.fromkeys(warning for comparison in comparisons for warning in comparison.warnings))
    verdicts = [comparison.verdict for comparison in comparisons if comparison.verdict]
    verdict = overall(verdicts) if verdicts else None
    if form == "json":
        header = {"format_version": FORMAT_VERSION, "verdict": verdict, "problem": request.case.problem.name}
        print(to_json({**header, "comparisons": [vars(comparison) for comparison in comparisons]}), end="")
    else:
        _print_table([comparison for comparison in comparisons if comparison.at.size], form)
        for comparison in comparisons:
            print(format_summary(comparison), file=sys.stderr if form == "csv" else sys.stdout)
    return 0 if verdict in ("pass", None) else 1


def _print_table(comparisons: Sequence[MethodComparison], form: str) -> None:
    if comparisons and form == "csv":
        sys.stdout.writelines(columns_as_csv(dict(get_station_columns(comparisons))))
    elif comparisons:
        table = build_station_table(comparisons)
        print(printable(table.caption), table.text(), "", sep="\n")
