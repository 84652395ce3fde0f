"""Heating that varies along a wall and in time: patches, a table or a function."""

import inspect
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from problems.common.survey import INTERVALS, Features, survey
from problems.errors import InputError, require, unknown
from problems.solution import Array
from problems.specs import Spec

MAX_ENTRIES = 100_000  # patches, or rows of a table
# Steady heating is also solved as a sum over its pieces, each at every position.
MAX_STEADY_PATCHES = 200
MAX_STEADY_ROWS = 2000
NARROW = 0.02  # a change within this share of the wall needs the mesh that a jump needs
PERIODS_IN_A_PULSE = 24
MAX_SURVEY_INTERVALS = 2**18  # along the plate
# The samples in one survey of a function, if it takes an array of positions and if it takes one position at a time.
VECTORISED_SAMPLE_COUNT = 2**21
SCALAR_SAMPLE_COUNT = 2**19


class Heating(ABC):
    @property
    @abstractmethod
    def timed(self) -> bool:
        """Whether it depends on time."""

    @abstractmethod
    def total(self, x: Array, time: float) -> Array:
        """The heat released between the leading edge and each of the ascending positions."""

    @abstractmethod
    def edges(self, end: float | None) -> list[float]:
        """The positions where it jumps before the time `end`."""

    @abstractmethod
    def switches(self, end: float) -> list[float]:
        """The times at which it jumps or bends."""

    def bends(self) -> tuple[float, ...]:
        """Where it is known to jump, or to change its slope."""
        return ()

    def pieces(self) -> Array:
        """Steady heating as a sum of straight pieces, a row to each: its two ends, and the level at each."""
        raise InputError("only thin-plate takes heating as a function: give patches or a table")

    def at(self, x: Array) -> Array:
        ends = self.pieces()
        return sum(((x >= a) & (x < b)) * np.interp(x, [a, b], levels) for a, b, *levels in ends) + 0 * x


@dataclass(frozen=True)
class Patch:
    begin: float
    end: float
    level: float
    on: float
    off: float


@dataclass(frozen=True)
class Patches(Heating):
    """Uniform patches that add up where they overlap."""

    patches: tuple[Patch, ...]

    @property
    def timed(self) -> bool:
        return any(patch.on > 0 or patch.off < math.inf for patch in self.patches)

    def total(self, x: Array, time: float) -> Array:
        knots, begin_indices, end_indices, (level, on, off) = self._columns
        active_levels = level * ((on <= time) & (time <= off))
        changes = np.bincount(begin_indices, active_levels, len(knots)) - np.bincount(end_indices, active_levels)
        totals = np.zeros_like(knots)
        totals[1:] = (changes.cumsum()[:-1] * (knots[1:] - knots[:-1])).cumsum()
        return np.interp(x, knots, totals)

    @cached_property
    def _columns(self) -> tuple[Array, Array, Array, Array]:
        """The distinct edges; the index among them of each patch's begin and end; and rows of level, on and off."""
        columns = np.array([(p.begin, p.end, p.level, p.on, p.off) for p in self.patches]).T
        knots = np.unique(columns[:2])
        return knots, np.searchsorted(knots, columns[0]), np.searchsorted(knots, columns[1]), columns[2:]

    def edges(self, end: float | None) -> list[float]:
        return [edge for patch in self.patches for edge in (patch.begin, patch.end)]

    def switches(self, end: float) -> list[float]:
        return [time for patch in self.patches for time in (patch.on, patch.off)]

    def bends(self) -> tuple[float, ...]:
        return tuple(end for patch in self.patches for end in (patch.begin, patch.end))

    def pieces(self) -> Array:
        return np.array([(patch.begin, patch.end, patch.level, patch.level) for patch in self.patches])


@dataclass(frozen=True, eq=False)
class Table(Heating):
    """Linear between its entries, and constant before the first time and after the last."""

    x: Array
    times: Array
    values: Array  # one row per time

    @property
    def timed(self) -> bool:
        return len(self.times) > 1

    def total(self, x: Array, time: float) -> Array:
        later = min(int(np.searchsorted(self.times, time)), len(self.times) - 1)
        earlier = max(later - 1, 0)
        share = float(np.interp(time, self.times[[earlier, later]], [0, 1]))
        row = (1 - share) * self.values[earlier] + share * self.values[later]
        x = np.clip(x, self.x[0], self.x[-1])
        at_entries = np.append(0, np.cumsum(np.diff(self.x) * (row[1:] + row[:-1]) / 2))
        left = np.searchsorted(self.x, x, side="right") - 1
        return at_entries[left] + (x - self.x[left]) * (row[left] + np.interp(x, self.x, row)) / 2

    def edges(self, end: float | None) -> list[float]:
        change = abs(np.diff(self.values, axis=1)).max(axis=0)
        steep = (change > np.ptp(self.values) / 4) & (np.diff(self.x) < NARROW * np.ptp(self.x))
        return [*self.x[:-1][steep], *self.x[1:][steep]]

    def switches(self, end: float) -> list[float]:
        return list(self.times)

    def bends(self) -> tuple[float, ...]:
        return tuple(self.x.tolist())

    def pieces(self) -> Array:
        return np.column_stack([self.x[:-1], self.x[1:], self.values[0, :-1], self.values[0, 1:]])

    @cached_property
    def _key(self) -> tuple[bytes, bytes, bytes]:
        return self.x.tobytes(), self.times.tobytes(), self.values.tobytes()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __repr__(self) -> str:
        """With every digit, since stored solutions are found by it."""
        return f"Table({self.x.tolist()}, {self.times.tolist()}, {self.values.tolist()})"


@dataclass(frozen=True, eq=False)  # a function may give other values in the next case, so none is taken for another
class Function(Heating):
    """q(χ) or q(χ, τ), whose jumps and peaks are found by sampling.

    q(χ) is sampled every 1/262144 of the plate. q(χ, τ) is sampled on two grids: 1/32768 of the plate by 1/33 of the
    time, and 1/1024 by 1/2048. If it takes only one position at a time, they are 1/8192 by 1/33 and 1/256 by 1/2048.
    A feature between the samples is missed.
    """

    function: Callable[..., Any]
    takes_time: bool

    @property
    def timed(self) -> bool:
        return self.takes_time

    def __call__(self, x: Array, time: float) -> Array:
        rest = (time,) if self.takes_time else ()
        try:
            values = self.function(x, *rest)
        except TypeError, ValueError:  # written for one position at a time
            values = [self.function(float(position), *rest) for position in x]
        values = np.broadcast_to(np.asarray(values, dtype=float), x.shape)
        require(np.isfinite(values).all(), "the heating function returned a value that is not finite")
        return values

    def total(self, x: Array, time: float) -> Array:
        # The extra cuts give a coarse mesh all the heat. Callers include the edges among the positions.
        cuts = np.union1d(x, np.linspace(0, 1, 513))
        nodes, weights = np.polynomial.legendre.leggauss(3)
        half = np.diff(cuts)[:, None] / 2
        values = self((cuts[:-1, None] + half * (1 + nodes)).ravel(), time).reshape(-1, 3)
        return np.append(0, np.cumsum((half * values) @ weights))[np.searchsorted(cuts, x)]

    def edges(self, end: float | None) -> list[float]:
        features = _survey_function(self, end if self.timed else None)[0]
        edges = list(features.jumps)
        for peak in features.peaks:
            is_inside = peak.begin > 1e-9 and peak.end < 1  # the mesh is fine at both ends anyway
            if is_inside and peak.end - peak.begin < 2 * NARROW:
                edges += [peak.begin, peak.end]
        return edges

    def switches(self, end: float) -> list[float]:
        features = _survey_function(self, end if self.timed else None)[1]
        switches = list(features.jumps)
        for peak in features.peaks:
            switches += np.linspace(peak.begin, peak.end, PERIODS_IN_A_PULSE + 1).tolist()
        return switches

    def _count_samples(self, time: float) -> int:
        try:
            self.function(np.array([0.3, 0.7]), *[time] * self.takes_time)
        except TypeError, ValueError:
            return SCALAR_SAMPLE_COUNT
        return VECTORISED_SAMPLE_COUNT

    def survey_along(self, times: Array) -> Features:
        interval_count = 2 ** int(math.log2(self._count_samples(times[0]) / len(times)))
        interval_count = min(max(interval_count, INTERVALS), MAX_SURVEY_INTERVALS)
        return survey(lambda x: np.stack([self(x, time) for time in times]).T, 1.0, interval_count)

    def survey_in_time(self, extra_positions: Array, end: float) -> Features:
        count = self._count_samples(end) // INTERVALS
        x = np.append((np.arange(count) + 0.5) / count, extra_positions)
        return survey(lambda times: np.stack([self(x, time) for time in times]), end)

    def starts_after(self, end: float) -> bool:
        """Return whether it is nonzero at some time up to a million times `end`."""
        x = np.linspace(0, 1, 257)[1:]
        with suppress(Exception):  # it need not be defined after `end`
            return any(self(x, time).any() for time in end * np.geomspace(1, 1e6, 1024))
        return False


@lru_cache(maxsize=16)
def _survey_function(heating: Function, end: float | None) -> tuple[Features, Features]:
    """Return the features along the plate and those in time, up to the time `end`. None stands for steady heating."""
    times = end * np.arange(1, 34) / 33 if end else np.zeros(1)
    along, in_time = heating.survey_along(times), Features([], [], 0.0)
    if end:
        # A pulse may act only within a narrow patch, and a patch may be on only during a brief pulse.
        in_time = heating.survey_in_time(_middles(along), end)
        if len(in_time.places) > 1:
            along = heating.survey_along(np.append(times, _middles(in_time)))
    require(
        along.largest or in_time.largest or end == 0 or (end and heating.starts_after(end)),
        "the heating function is zero at every sample: give a narrow or brief heater as patches, or set heating = 0",
    )
    return along, in_time


def _middles(features: Features) -> Array:
    """A place within each stretch between two features."""
    places = np.array(features.places)
    return (places[1:] + places[:-1]) / 2


def as_steady_heating(given: Any, reach: float | None = None) -> Heating:
    heating = as_heating(given, reach, MAX_STEADY_PATCHES, MAX_STEADY_ROWS)
    require(heating.pieces()[:, 2:].any(), "the heating is zero everywhere")
    require(not heating.timed, "only thin-plate takes heating that varies in time")
    return heating


def as_heating(
    given: Any, reach: float | None = None, max_patches: int = MAX_ENTRIES, max_rows: int = MAX_ENTRIES
) -> Heating:
    """A Heating from a function, or from the contents of a case file's [heating] table.

    It lies on a plate from 0 to 1, or else within `reach` of zero.
    """
    if isinstance(given, Heating):
        return given
    if callable(given):
        try:
            arguments = inspect.signature(given).parameters.values()
            needed = sum(p.default is p.empty and p.kind < p.VAR_POSITIONAL for p in arguments)
        except ValueError:  # a built-in without a signature
            needed = 1
        return Function(given, takes_time=needed > 1)
    require(isinstance(given, Mapping), "heating must be a function, or a table of patches or of x and values")
    if "patches" not in given:
        return _table(given, reach, max_rows)
    require(len(given) == 1, "heating takes either patches or a table of x and values, not both")
    patches = given["patches"]
    count = len(patches) if isinstance(patches, list | tuple) else 0
    require(0 < count <= max_patches, f"heating.patches must be a list of 1 to {max_patches} patches")
    return Patches(tuple(_patch(patch, reach) for patch in patches))


_PATCH = {
    "from": Spec("", 0, 1),
    "to": Spec("", 0, 1),
    "level": Spec("", -1e12, 1e12),
    "on": Spec("", 0, 1e12),
    "off": Spec("", 0, 1e12),
}


def _patch(given: Any, reach: float | None) -> Patch:
    require(isinstance(given, Mapping), "a heating patch must be a table with from, to and level")
    values = {"from": 0.0, "to": 1.0, "level": 1.0, "on": 0.0, "off": math.inf}
    specs = _PATCH | (dict.fromkeys(("from", "to"), Spec("", -reach, reach)) if reach else {})
    require(not reach or {"from", "to"} <= set(given), "a heating patch on an endless wall needs from and to")
    for key, value in given.items():
        if key not in _PATCH:
            raise unknown("heating patch key", key, _PATCH)
        values[key] = specs[key].parse(f"a heating patch's {key!r}", value)
    patch = Patch(*values.values())
    require(patch.begin < patch.end, "a heating patch needs from < to")
    require(patch.on < patch.off, "a heating patch needs on < off")
    return patch


def _table(given: Mapping[str, Any], reach: float | None, max_rows: int) -> Table:
    for key in given:
        if key not in ("x", "times", "values"):
            raise unknown("heating key", key, ("patches", "x", "times", "values"))
    require("values" in given, "a heating table needs values")
    try:
        x, times = (np.array(given.get(k, d), dtype=float) for k, d in (("x", [0, 1]), ("times", [0])))
        values = np.array(given["values"], dtype=float, ndmin=2)
    except TypeError, ValueError:
        raise InputError("a heating table must hold numbers, in rows of equal length") from None
    if "x" not in given and values.shape[0] == 1:
        values = np.repeat(values.T, 2, axis=1)
    for name, axis in (("x", x), ("times", times)):
        valid = axis.ndim == 1 and 0 < axis.size <= max_rows and np.isfinite(axis).all()
        require(
            valid and (np.diff(axis) > 0).all(),
            f"heating.{name} must be 1 to {max_rows} rising numbers",
        )
    if reach:
        valid = "x" in given and 1 < x.size <= MAX_STEADY_PATCHES and abs(x).max() <= reach
        require(valid, f"heating.x must be 2 to {MAX_STEADY_PATCHES} positions within {reach:g} lengths of zero")
    else:
        require(x[0] == 0 and abs(x[-1] - 1) < 1e-12, "heating.x must run from one end of the plate to the other")
    require(values.shape == (times.size, x.size), "heating.values needs one row per time and one entry per x")
    require(np.isfinite(values).all(), "heating.values must be finite")
    return Table(x, times, values)


def scaled_heating(heating: Any, length: float, rate: float) -> Any:
    """A case file's table with positions and times made dimensionless; the levels stay in W/m²."""

    def scaled(key: str, value: Any) -> Any:
        if isinstance(value, Mapping):
            return {name: scaled(name, part) for name, part in value.items()}
        if isinstance(value, list):
            return [scaled(key, part) for part in value]
        if key in ("x", "from", "to"):
            return round(value / length, 14)  # so that the plate's end is 1 in any unit
        return value * rate if key in ("times", "on", "off") else value

    return scaled("", heating)
