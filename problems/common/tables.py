"""Nested tables of values, as a case file has them, by dotted name."""

from collections.abc import Mapping
from typing import Any

from problems.errors import require


def flattened(tables: Mapping[str, Any]) -> dict[str, Any]:
    """Values by dotted name. The tables of a list count from 1."""
    flat: dict[str, Any] = {}
    for name, value in tables.items():
        if isinstance(value, list | tuple) and value and all(isinstance(entry, Mapping) for entry in value):
            value = {str(index): entry for index, entry in enumerate(value, 1)}
        inner = flattened(value) if isinstance(value, Mapping) else {"": value}
        flat |= {f"{name}.{key}".rstrip("."): part for key, part in inner.items()}
    return flat


def with_value(tables: Any, dotted: str, value: Any) -> Any:
    """A copy of the tables with that value set, or with None removed."""
    name, _, rest = dotted.partition(".")
    if isinstance(tables, list | tuple):
        return [with_value(entry, rest, value) if str(i) == name else entry for i, entry in enumerate(tables, 1)]
    require(isinstance(tables, Mapping), f"{dotted} must be in a table")
    changed = {**tables, name: with_value(tables.get(name) or {}, rest, value) if rest else value}
    return {key: part for key, part in changed.items() if part is not None}
