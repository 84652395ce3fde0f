"""Numbers as people and programs write them."""

import re
from collections.abc import Sequence

import numpy as np

from problems.errors import InputError
from problems.solution import Array

_NUMBER = re.compile(r"([-+]?(?:\d+[.,]?\d*|[.,]\d+))(?:[eEdD]([-+]?\d+)|([-+]\d{3}))?", re.ASCII)
_NOT_FINITE = re.compile(r"[-+]?(nan(\(ind\))?|inf(inity)?|1\.#(inf|ind|qnan)\d*)", re.IGNORECASE)
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([,. '’\xa0\u202f\u2009])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?", re.ASCII)
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)  # a decimal mark, or a thousands separator
FEWEST_DIGITS = 3  # values rounder than this are round by nature, not by rounding
BINARY_PLACES = 10  # coordinates with no more come from halving, and are exact
SURVEYED = 2000  # values that tell how many digits a column has


def with_minus(cell: str) -> str:
    """A spreadsheet's accounting format writes -60.00 as (60.00). A lone (1) is a unit."""
    return f"-{cell[1:-1]}" if cell[:1] == "(" and re.fullmatch(r"\(\d[\d.,]*\d\)|\([2-9]\)", cell) else cell


def parse_number(cell: str) -> float | None:
    """Takes decimal commas, Fortran's 1.0D+02 and 1.0-100, and unmistakable thousands. None if no number."""
    cell = with_minus(cell.strip()).replace("−", "-")
    if found := _NUMBER.fullmatch(cell):
        return float(f"{found[1].replace(',', '.')}e{found[2] or found[3] or 0}")
    if found := _GROUPED.fullmatch(cell):
        return float(f"{found[1].replace(found[2], '')}.{found[3] or 0}")
    return np.nan if _NOT_FINITE.fullmatch(cell) else None


def parse_numbers(words: Sequence[str]) -> Array:
    try:
        return np.array(words, dtype=float)
    except ValueError:
        values = [parse_number(word) for word in words]
    if None in values:
        raise InputError(f"{words[values.index(None)][:40]!r} stands where a number should")
    return np.array(values)


def marks_shown(cells: Sequence[str]) -> tuple[set[str], set[str], set[str]]:
    """The marks that the cells show to be decimal, those shown to part thousands, and those that may be either."""
    decimal, thousands, either = set[str](), set[str](), set[str]()
    for cell in cells:
        if found := _EITHER.fullmatch(cell):
            either.add(found[1])
        elif _NUMBER.fullmatch(cell):
            decimal.update(mark for mark in ".," if mark in cell)
        elif found := _GROUPED.fullmatch(cell):
            thousands.add(found[2])
            decimal.update(mark for mark in ".," if mark in cell and mark != found[2])
    return decimal, thousands, either


def without_thousands(cells: Sequence[str], mark: str) -> list[str]:
    return [
        cell.replace(mark, "") if (found := _EITHER.fullmatch(cell)) and found[1] == mark else cell for cell in cells
    ]


def rounding_of(values: Array) -> Array:
    """Half a unit of the last digit of each value.

    It is told from the values themselves, as the fewest significant digits and the fewest decimals that hold them
    all. So it also finds text that was rounded before it became binary, and single precision that became double.
    """
    size = abs(values)
    some = size[:: len(size) // SURVEYED + 1]
    some = some[(some > 1e-30) & (some < 1e30)]
    if not some.size:
        return np.zeros_like(size)
    single = (some.astype(np.float32) == some).all()
    binary, decade = 2.0 ** (-24 if single else -53), 10 ** np.floor(np.log10(some) + 1e-12)

    def coarsest(units: Array, scale: Array | float) -> float:
        """Multiples of a unit that is nearly as fine as the binary spacing would prove nothing."""
        for unit in units:
            step = unit * scale
            close = abs(some - step * np.round(some / step)) <= 4 * binary * some
            if close.all() and np.any(step > 10 * binary * some):
                return float(unit)
        return 0.0

    relative = coarsest(10.0 ** -np.arange(FEWEST_DIGITS - 1, 15), decade)
    absolute = coarsest(10.0 ** -np.arange(0, 15), 1.0)
    with np.errstate(divide="ignore"):
        significant = relative * 10 ** np.floor(np.log10(size) + 1e-12) if relative else 0.0
    coarsest_allowed = decade.max() * 10.0 ** (1 - FEWEST_DIGITS)
    return np.maximum(np.maximum(significant, min(absolute, coarsest_allowed)) / 2, binary * size)


def rounding_of_axes(points: Array) -> tuple[float, ...]:
    """That of each axis's largest coordinate. With significant digits, a thin direction has finer ones."""
    count = SURVEYED // 4 if len(points) else 0
    rows = np.random.default_rng(0).integers(len(points), size=count)  # a stride may alias
    some = np.vstack([abs(points[rows]), abs(points).max(axis=0, initial=0)])
    largest = some.max(initial=0)
    fractions, _ = np.modf(np.ldexp(some, BINARY_PLACES - np.frexp(largest)[1]))
    if not fractions.any():
        return (0.0,) * points.shape[1]
    # At most that of six digits: an even mesh's lines are round by nature.
    of_all = min(rounding_of(np.unique(some)).max(), 5e-6 * largest)
    return tuple(float(min(rounding_of(np.unique(column)).max(), of_all)) for column in some.T)
