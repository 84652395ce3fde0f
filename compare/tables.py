"""A table of text, and the forms of numbers in it."""

import math
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


def printable(text: str) -> str:
    """The text on one line, without the control characters that a terminal obeys, or the two that XML forbids."""
    if text.isprintable():
        return text
    barred = {c for c in set(text) if unicodedata.category(c) in ("Cc", "Cf", "Cs") or c in "\ufffe\uffff"}
    return "".join(" " if c in "\n\r\t" else "?" if c in barred else c for c in text)


def number(value: float | None, form: str = ".2e") -> str:
    return "–" if value is None else format(value, form) if math.isfinite(value) else str(value)


def supported(value: float, error: float) -> str:
    """The value down to the first digit that its error touches, and in twelve digits at most."""
    if not (value and math.isfinite(value) and 0 < error < math.inf):
        return f"{value:.12g}"
    digits = min(math.floor(math.log10(abs(value))) - math.floor(math.log10(error)) + 1, 12)
    return f"{value:#.{digits}g}".replace(".e", "e").rstrip(".") if digits > 0 else "0"


def format_position(coordinate: str, value: float) -> str:
    """Return "χ = 0.5", or for a `coordinate` with a unit, such as "x (m)", "x = 0.5 m"."""
    name, _, unit = coordinate.partition(" (")
    return f"{name} = {value:g} {unit.removesuffix(')')}".rstrip()


def assignments(values: Mapping[str, Any]) -> str:
    def shown(value: Any) -> str:
        if isinstance(value, Mapping):
            return f"({assignments(value)})"
        if isinstance(value, list):
            brief = len(value) <= 3 and not any(isinstance(part, Mapping) for part in value)
            return f"[{', '.join(map(shown, value))}]" if brief else f"({len(value)} of them)"
        return f"{value:g}" if isinstance(value, float) else str(value)

    return " ".join(f"{name}={shown(value)}" for name, value in values.items())


@dataclass(frozen=True)
class Table:
    caption: str
    header: list[str]
    rows: list[list[str]]

    def lines(self) -> list[list[str]]:
        return [[printable(cell) for cell in row] for row in (self.header, *self.rows)]

    def text(self) -> str:
        header, *rows = lines = self.lines()
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        ruled = (header, ["-" * width for width in widths], *rows)
        return "\n".join("  ".join(map(str.ljust, row, widths, strict=False)).rstrip() for row in ruled)
