"""From a file's zones to samples: one time, the right columns, and SI units."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from chtverify.readers import read_zones
from chtverify.readers.columns import finite_column, label
from chtverify.readers.duplicates import require_one_value_per_point
from chtverify.readers.names import parse_time_stamp, split_unit
from chtverify.readers.numbers import parse_number, rounding_of, rounding_of_axes
from chtverify.readers.roles import Columns, Roles
from chtverify.readers.times import SAME, choose_step, choose_time
from chtverify.readers.zone import Zone
from chtverify.readers.zone_choice import (
    array_asked_for,
    fill_the_same_box,
    fitting_zones,
    one_zone,
    with_foreign_arrays,
)
from chtverify.units import ANGLES, conversion, to_si
from compare.measuring.notes import ReaderNote
from compare.measuring.sample import Sample
from problems.errors import InputError, naming, require
from problems.solution import Array

UNITS = {"temperature": "K", "heat-flux": "W/m^2", "u": "m/s", "v": "m/s", "pressure": "Pa"}
MOST_PROBES = 12  # more points are a profile, which is judged at one time
LAST = "last"  # the value of --time that selects a file's last time or step


@dataclass(frozen=True, kw_only=True)
class Known:
    """What the case and --steps tell the reader. The defaults are those of `inspect`, which has no case."""

    time: float | None = None  # of a transient case
    step_size: float | None = None
    field_dimension: int = 1  # 0 if the case has no field
    is_radial: bool = False
    has_flow: bool = False


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How to read a file. Columns and zones go by name, or by number from 1."""

    quantity: str = "temperature"
    x: str | None = None
    y: str | None = None
    z: str | None = None
    value: str | None = None  # of `quantity`; or an array for each block: brick=T1,foam=T2
    heat_flux: str | None = None
    u: str | None = None
    v: str | None = None
    pressure: str | None = None
    region: str | None = None
    zone: str | None = None
    time: float | str | None = None  # or the column that holds it, or both: Timestep=60
    x_unit: str | None = None
    value_unit: str | None = None
    origin: float | str = 0.0  # where the file has the plate's leading edge, or the film's centre
    negate: bool = False
    reverse: bool = False  # whether the file's x runs backwards from `origin`
    radius: str | None = None  # the axes that the radius of a cylindrical case is made of
    known: Known = Known()

    @property
    def role(self) -> str:
        return self.quantity if self.quantity in UNITS else "heat-flux" if "flux" in self.quantity else "temperature"

    @property
    def selectors(self) -> dict[str, str]:
        """The column name or number that a flag gives each role."""
        flags = {"coordinate": self.x, "y": self.y, "z": self.z, "time": self.time_column, "region": self.region}
        flags |= {"heat-flux": self.heat_flux, "u": self.u, "v": self.v, "pressure": self.pressure}
        flags[self.role] = self.value or flags.get(self.role)
        return {role: selector for role, selector in flags.items() if selector}

    def build_roles(self, zone: Zone) -> Roles:
        selectors = self.selectors
        if array := array_asked_for(zone, selectors.pop(self.role, None)):
            selectors[self.role] = array
        return Roles(zone, self.known.has_flow, selectors)

    def placed(self, points: Array) -> Array:
        along = (points[:, :1] - to_si("--origin", self.origin, "m")) * (-1 if self.reverse else 1)
        return np.hstack([along, points[:, 1:]])

    @property
    def _time_parts(self) -> tuple[str | None, float | str | None]:
        """The column and the value."""
        if self.time == LAST:
            return None, None
        if not isinstance(self.time, str):
            return None, self.time
        column, equals, value = self.time.rpartition("=")
        if equals:
            return column or None, value or None
        is_a_name = value[:1].isalpha() and parse_number(value) is None
        return (value, None) if is_a_name else (None, value)

    @property
    def time_column(self) -> str | None:
        return self._time_parts[0]

    @property
    def seconds(self) -> float | None:
        value = self._time_parts[1]
        return None if value is None else to_si("--time", value, "s")


def open_zones(path: Path, reading: Reading) -> tuple[list[Zone], list[Zone]]:
    """All the file's zones, and those that fit the reading, at one time."""
    zones = with_foreign_arrays(read_zones(path, reading.seconds), reading.role)
    with naming(path):
        selector = reading.selectors.get(reading.role)
        fitting = fitting_zones(zones, reading.zone, reading.role, selector, reading.known.has_flow)
        time, notes = choose_time([zone.time for zone in fitting if zone.time is not None], reading.seconds)
        current = [zone for zone in fitting if zone.time in (time, None)]
        for zone in fitting:
            is_covered = any(zone.block == other.block or fill_the_same_box(zone, other) for other in current)
            require(is_covered or not zone.bounds, f"the block {zone.block!r} has no values at the time {time}")
    noted = {zone: replace(zone, notes=zone.notes + notes) for zone in current}
    return [noted.get(zone, zone) for zone in zones], list(noted.values())


def read_sample(path: Path, reading: Reading) -> Sample:
    zones, fitting = open_zones(path, reading)
    with naming(path):
        zone = one_zone(zones, fitting)
    return sample_of(path, zone, reading)


@dataclass(frozen=True, eq=False)
class _When:
    """The rows that are read: those of one time or step, or all `times` of a history."""

    rows: Array | slice
    time: float | None = None
    step: float | None = None
    times: Array | None = None
    notes: tuple[ReaderNote, ...] = ()


def sample_of(path: Path, zone: Zone, reading: Reading) -> Sample:
    """A table that follows points through time keeps all its times."""
    if not zone.names and zone.time is None and str(reading.time).isdecimal():
        reading = replace(reading, time=f"{reading.time}=")  # without a header, it can only be a column number
    with naming(path):
        require(zone.rows, "it holds no rows")
        zone = _select_stamped_columns(zone, reading)
        roles = reading.build_roles(zone)
        columns = roles.assign_columns(reading.role, reading.known.is_radial)
        notes = [*zone.notes, *columns.notes]
        when = _When(_valid_rows(zone, notes), zone.time, zone.step)
        if columns.clock is not None:
            when = _by_the_clock(zone, columns, when.rows, reading)
        is_timed = when.time is not None or when.step is not None or when.times is not None
        require(
            reading.seconds is None or is_timed,
            "it states no time, so --time has nothing to choose. If a column holds it, give --time COLUMN=VALUE",
        )
        notes += when.notes

        rows, axes = when.rows, columns.axes
        values, rounding = _values(zone, columns.value, rows, reading, notes)
        points = np.zeros((len(values), len(axes)))
        for index, axis in enumerate(axes):
            if axis is not None:
                points[:, index] = _in_unit(zone, axis, rows, reading.x_unit, "m", "--x-unit")[0]
        region = roles.select("region")
        if when.times is None and region is None and not zone.dimension:
            unused = {i: zone.column(i)[rows] for i in roles.list_unidentified() if i not in (*axes, columns.value)}
            lacks_y = len(axes) < min(reading.known.field_dimension, 2)
            side_count = 2 if reading.role == "heat-flux" else 1  # a contact that releases heat has two fluxes
            require_one_value_per_point(zone, points, values, side_count, unused, reading.known.time, lacks_y)
    return Sample(
        source=str(path),
        points=reading.placed(points),
        values=values,
        rounding=rounding,
        axis_rounding=rounding_of_axes(points),
        sizes=lambda: None if (sizes := zone.sizes()) is None else sizes[rows],
        dimension=zone.dimension,
        location=zone.location,
        region=zone.block,
        labels=None if region is None else zone.words.get(region, zone.column(region))[rows],
        time=when.time,
        step=when.step,
        times=when.times,
        format=zone.format,
        zone=zone.name,
        axis_columns=tuple("0" if axis is None else label(zone, axis) for axis in axes),
        value_column=label(zone, columns.value),
        time_column="" if columns.clock is None else label(zone, columns.clock),
        x_unit=_unit(zone, axes[0] or 0, reading.x_unit) or zone.length_unit if axes else "",
        value_unit=_unit(zone, columns.value, reading.value_unit),
        notes=tuple(notes),
    )


def _by_the_clock(zone: Zone, columns: Columns, rows: Array | slice, reading: Reading) -> _When:
    assert columns.clock is not None
    ticks = _in_unit(zone, columns.clock, rows, None, "s", "a header")[0]
    counts_steps = columns.counts_steps
    if counts_steps and reading.known.step_size and reading.time_column is None:
        ticks = ticks * reading.known.step_size
        counts_steps = False

    coordinates = [finite_column(zone, axis, rows) for axis in columns.axes if axis is not None]
    name = label(zone, columns.clock)
    if _are_histories(coordinates, ticks, reading):
        is_called_the_time = reading.time_column is not None
        require(
            not counts_steps or is_called_the_time,
            f"{name!r} counts steps, and is no time: write the times too, or give each file's time step with --steps",
        )
        return _When(rows, times=ticks)

    distinct = np.unique(ticks).tolist()
    if counts_steps:
        _require_no_time_for_a_step(name, distinct[-1], reading)
        step, notes = choose_step(distinct, reading.seconds)
        return _When(np.arange(zone.rows)[rows][ticks == step], step=step, notes=notes)
    time, notes = choose_time(distinct, reading.seconds)
    return _When(np.arange(zone.rows)[rows][ticks == time], time=time, notes=notes)


def _require_no_time_for_a_step(name: str, last_step: float, reading: Reading) -> None:
    """--time also chooses a step by its number. If it is the case's time, the user may not mean that."""
    asked, case_time = reading.seconds, reading.known.time
    if asked is None or case_time is None or asked == last_step or reading.time_column is not None:
        return
    if abs(asked - case_time) <= SAME * case_time:
        advice = f"Give the time step with --steps, or the number of the step with --time '{name}=NUMBER'"
        raise InputError(f"{name!r} counts steps, so {asked:g} s is none of its values. {advice}")


def _are_histories(coordinates: list[Array], times: Array, reading: Reading) -> bool:
    """Of one point; or, in a case that changes in time, of a few points that are followed through more times."""
    points = len(np.unique(np.column_stack(coordinates), axis=0)) if coordinates else 1
    several = reading.known.time is not None and reading.seconds is None and points <= MOST_PROBES
    return len(np.unique(times)) > points and (points == 1 or several)


def _valid_rows(zone: Zone, notes: list[ReaderNote]) -> Array | slice:
    if "vtkValidPointMask" not in zone.names:  # ParaView's mark for samples that missed the mesh
        return slice(None)
    rows = zone.column(list(zone.names).index("vtkValidPointMask")) != 0
    require(rows.any(), "ParaView marks all its rows as invalid")
    if not rows.all():
        notes.append(f"{(~rows).sum()} rows that ParaView marks as invalid were left out")
    return rows


def _select_stamped_columns(zone: Zone, reading: Reading) -> Zone:
    """Return `zone` at one time, if it has a column of values for each time. The other columns become foreign."""
    stamps = {column: time for column, name in enumerate(zone.names) if (time := parse_time_stamp(name)) is not None}
    if not stamps:
        return zone
    roles = reading.build_roles(zone)
    columns = roles.candidates(reading.role) or [column for column in roles.list_unidentified() if column in stamps]
    if not columns or not stamps.keys() >= set(columns):
        return zone
    time, notes = choose_time([stamps[column] for column in columns], reading.seconds)
    others = {column for column, stamp in stamps.items() if stamp != time}
    return replace(zone, time=time, foreign=zone.foreign | others, notes=zone.notes + notes)


def _unit(zone: Zone, column: int, given: str | None) -> str:
    return given or split_unit(label(zone, column))[1]


def _in_unit(
    zone: Zone, column: int, rows: Array | slice, given: str | None, target: str, flag: str
) -> tuple[Array, Array]:
    """The column in SI units, and its rounding."""
    unit = _unit(zone, column, given) or (zone.length_unit if target == "m" else "")
    unit = unit.lower() if target == "s" else unit  # as in a header in capitals
    raw, (factor, offset) = finite_column(zone, column, rows), si_factor(unit, target, flag)
    return raw * factor + offset, rounding_of(raw if target != "m" else raw[:1]) * factor


def si_factor(unit: str, target: str, flag: str) -> tuple[float, float]:
    if target == "m" and unit.lower() in ANGLES:  # the coordinate along a ring
        return ANGLES[unit.lower()], 0.0
    try:
        return conversion(unit or target, target)
    except InputError as fault:
        raise InputError(f"{fault}; set the unit with {flag}") from None


def _values(
    zone: Zone, column: int, rows: Array | slice, reading: Reading, notes: list[ReaderNote]
) -> tuple[Array, Array]:
    target, unit = UNITS[reading.role], _unit(zone, column, reading.value_unit)
    try:
        si_factor(unit, target, "--value-unit")
    except InputError as fault:
        # A column that the user picked may be of any kind.
        if reading.value_unit or reading.role not in reading.selectors or "Pint" in str(fault):
            raise
        notes.append(
            f"{label(zone, column)} is in {unit}, which is no unit of {reading.quantity}; it was not converted"
        )
        unit = target
    if target in ("m/s", "Pa"):  # the rows of a solid may be empty
        raw, factor = zone.column(column)[rows], si_factor(unit, target, "--value-unit")[0]
        return raw * factor * (-1 if reading.negate else 1), rounding_of(np.nan_to_num(raw)) * factor
    values, rounding = _in_unit(zone, column, rows, unit, target, "--value-unit")
    return -values if reading.negate else values, rounding
