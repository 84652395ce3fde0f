"""The result of comparing two methods, and its table by station."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from compare.record import CheckResult
from compare.tables import Table, format_position, printable
from problems.solution import Array

MAX_PRINTED_ROWS = 60


@dataclass(frozen=True, eq=False, repr=False)
class MethodComparison:
    """The result of `compare_methods`. It prints as a table by station, and is true only if its verdict is a pass.

    Attributes:
        verdict: "pass", "fail" or "inconclusive". None if no tolerance was given and nothing failed.
        error: The largest size of `difference`; NaN if it could not be measured.
        at: The positions, in the case's own units.
        values: The method's value at each position. All three arrays are empty if a method gave no values.
        reference_values: The reference's value at each position.
        difference: `values` minus `reference_values`, over the scale that `relative_to` names.
        reference_error: The reference's own error, over the same scale.
        tolerance: The largest error allowed, or None.
        message: The cause of a failure or of an inconclusive verdict.
        method: The name of the method.
        reference: The name of the reference.
        quantity: What was compared.
        unit: The unit of the values; empty if they are dimensionless.
        coordinate: The name of the positions, with their unit.
        relative_to: "peak" or "local": the reference's largest size at these positions, or its size at each. The
            size of a temperature in kelvin is its rise.
        kind: "discretisation", "truncation" or "model".
        warnings: Those of the method and the reference.
    """

    verdict: str | None
    error: float
    at: Array
    values: Array
    reference_values: Array
    difference: Array
    reference_error: float
    tolerance: float | None
    message: str
    method: str
    reference: str
    quantity: str
    unit: str
    coordinate: str
    relative_to: str
    kind: str
    warnings: tuple[str, ...]

    @classmethod
    def from_check_result(cls, result: CheckResult) -> Self:
        """Return the comparison of `result`, in which an infinite tolerance stands for none."""
        has_tolerance = bool(np.isfinite(result.tolerance))
        return cls(
            verdict=result.verdict if has_tolerance or result.verdict != "pass" else None,
            error=np.nan if result.error is None else result.error,
            at=result.at,
            values=result.values,
            reference_values=result.reference_values,
            difference=result.difference if result.difference.size else np.full_like(result.at, np.nan),
            reference_error=np.nan if result.reference_error is None else result.reference_error,
            tolerance=result.tolerance if has_tolerance else None,
            message=result.message,
            method=result.method,
            reference=result.reference,
            quantity=result.quantity,
            unit=result.unit,
            coordinate=result.coordinate,
            relative_to=result.relative_to,
            kind=result.kind,
            warnings=tuple(result.warnings),
        )

    def __bool__(self) -> bool:
        return self.verdict == "pass"

    def __repr__(self) -> str:
        return f"<MethodComparison {format_summary(self)}>"

    def __str__(self) -> str:
        lines = [format_summary(self), *(f"warning: {printable(warning)}" for warning in self.warnings)]
        if self.at.size:
            table = build_station_table([self], MAX_PRINTED_ROWS)
            lines += ["", table.caption, table.text()]
        return "\n".join(lines)


def format_summary(comparison: MethodComparison) -> str:
    """Return one line with the verdict, the largest error and its position, and the cause of any failure."""
    clauses = []
    if np.isfinite(comparison.error):
        clause = f"{comparison.kind} error {100 * comparison.error:.3g} %"
        if comparison.at.size:
            worst_position = comparison.at[abs(comparison.difference).argmax()]
            clause += f" at {format_position(comparison.coordinate, worst_position)}"
        if comparison.tolerance is not None:
            clause += f", tolerance {100 * comparison.tolerance:.6g} %"
        clauses.append(clause)
    if comparison.message:
        clauses.append(comparison.message)
    prefix = f"{comparison.verdict.upper()}: " if comparison.verdict else ""
    return printable(f"{prefix}{comparison.method} against {comparison.reference}: {'; '.join(clauses)}")


def get_station_columns(comparisons: Sequence[MethodComparison]) -> list[tuple[str, Array]]:
    """Return the positions, the reference, and each method's values and per cent differences, with their headers.

    The comparisons share their reference and their positions, and each has values.
    """
    first = comparisons[0]
    unit = f" ({first.unit})" if first.unit else ""
    reference = f"{first.reference}{unit}"
    if any(comparison.method == first.reference for comparison in comparisons):
        reference = f"reference {reference}"
    columns = [(first.coordinate, first.at), (reference, first.reference_values)]
    for comparison in comparisons:
        columns.append((f"{comparison.method}{unit}", comparison.values))
        columns.append((f"{comparison.method} difference (%)", 100 * comparison.difference))
    return columns


def build_station_table(comparisons: Sequence[MethodComparison], max_row_count: int | None = None) -> Table:
    """Return the table of `get_station_columns`. If it is thinned, it keeps each method's worst station."""
    first, columns = comparisons[0], get_station_columns(comparisons)
    indices = np.arange(first.at.size)
    size = "rise" if first.unit == "K" else "value"
    scale = "the term under test" if first.relative_to == "term" else f"the reference's {first.relative_to} {size}"
    caption = f"{first.quantity}, with differences in per cent of {scale}"
    if max_row_count and indices.size > max_row_count:
        worst = [abs(comparison.difference).argmax() for comparison in comparisons]
        indices = np.union1d(np.linspace(0, indices[-1], max_row_count - len(worst)).astype(int), worst)
        caption += f"; {indices.size} of {first.at.size} stations, with the worst"
    formats = [".6g", ".7g", *[".7g", "+.3g"] * len(comparisons)]
    cells = [
        [format(value, spec) for value in column[indices].tolist()]
        for (_, column), spec in zip(columns, formats, strict=True)
    ]
    return Table(f"{caption}:", [header for header, _ in columns], [list(row) for row in zip(*cells, strict=True)])
