"""A zone's columns by name or number, and in messages."""

from collections.abc import Sequence

import numpy as np

from chtverify.readers.names import parse_time_stamp, simplified, split_unit
from chtverify.readers.numbers import parse_number
from chtverify.readers.zone import Zone
from problems.errors import InputError, require, unknown
from problems.solution import Array

MOST_LISTED = 40
MIN_NUMBERED_ROWS = 4  # from which consecutive integers are a numbering


def label(zone: Zone, column: int) -> str:
    return zone.names[column] if zone.names and zone.names[column] else f"column {column + 1}"


def listing(zone: Zone, columns: Sequence[int] | None = None) -> str:
    chosen = range(zone.width) if columns is None else columns
    return ", ".join(f"{i + 1} {zone.names[i]!r}" if zone.names else str(i + 1) for i in chosen[:MOST_LISTED])


def format_selector(zone: Zone, column: int) -> str:
    """Return the value of a flag that selects `column`."""
    name = zone.names[column] if zone.names else ""
    return name if name and list(zone.names).count(name) == 1 else str(column + 1)


def find_columns(zone: Zone, selector: str) -> list[int]:
    """Return the columns that match a number from 1, or a name: exactly, but for a unit, or but for case and signs."""
    if selector.isdecimal() and selector not in zone.names:
        return [int(selector) - 1] if len(selector) < 10 and 1 <= int(selector) <= zone.width else []
    time = parse_time_stamp(selector)
    names = {column: name for column, name in enumerate(zone.names) if time in (None, parse_time_stamp(name))}
    for form in (lambda name: name, lambda name: split_unit(name)[0], lambda name: simplified(name).lower()):
        if columns := [column for column, name in names.items() if form(name) == form(selector)]:
            return columns
    return []


def require_columns(zone: Zone, selector: str, flag: str) -> list[int]:
    if columns := find_columns(zone, selector):
        return columns
    require(not selector.isdecimal(), f"{flag} {selector}: the columns are {listing(zone)}")
    raise unknown("column", selector, zone.names or [str(i + 1) for i in range(zone.width)])


def counts_rows(values: Array, first: int | None = None) -> bool:
    """Return whether `values` are consecutive integers from `first`, or by default from 0 or 1."""
    if len(values) < MIN_NUMBERED_ROWS or values.min() not in ((0, 1) if first is None else (first,)):
        return False
    return np.array_equal(np.sort(values), values.min() + np.arange(len(values)))


def holds_remarks(zone: Zone, column: int) -> bool:
    """Return whether `column` holds words, or has neither a name nor a cell. Unreadable numbers are no remarks."""
    if column not in zone.words:
        return False
    cell = next((cell.strip() for cell in zone.words[column] if cell), "")
    if not cell:
        return not (zone.names and zone.names[column])
    return cell[0].isalpha() and parse_number(cell) is None


def finite_column(zone: Zone, column: int, rows: Array | slice = slice(None)) -> Array:
    whole = zone.column(column)
    values = whole[rows]
    bad = np.flatnonzero(~np.isfinite(values))
    # Where rows are left out, a cell that is not finite may lie among them. Any other fault is the whole column's.
    excused = len(values) < len(whole) and not np.isfinite(whole).all()
    if bad.size or (column in zone.faults and not excused):
        cause = zone.faults.get(column) or f"row {bad[0] + 1} of the data is NaN or infinite"
        raise InputError(f"{label(zone, column)}: {cause}")
    return values
