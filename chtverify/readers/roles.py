"""Assign a role to each column or array of a zone: by a flag, by its name, or as the only position or value."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from chtverify.readers.columns import (
    counts_rows,
    find_columns,
    format_selector,
    holds_remarks,
    label,
    listing,
    require_columns,
)
from chtverify.readers.names import NO_RESULT, NUMBERING, Claim, Claims, claims_of_header, split_unit
from chtverify.readers.zone import Zone
from problems.errors import Ambiguous, InputError, require

ABSENT = "none"  # the value of a flag that declares that no column has its role
MIN_REPEATS = 1.5  # mean number of distinct values at each position, from which a column can be the time
_FLAGS = {"coordinate": "--x", "radius": "--x", "temperature": "--value", "step": "--time"}
_INDEX_NAMES = ("", "Unnamed: 0")  # of the row index that pandas and Ansys Mechanical write
_POSITIONS = {"coordinate", "y", "z"}
INDEX_ROLES = _POSITIONS | {"time", "step", "region", NUMBERING}  # roles that locate a row, and hold no value


def get_flag(role: str) -> str:
    return _FLAGS.get(role, f"--{role}")


@dataclass(frozen=True)
class Columns:
    """The indices of the columns that are read. An axis of None is zero; `clock` holds times, unless `counts_steps`."""

    axes: list[int | None]
    value: int
    clock: int | None
    counts_steps: bool
    notes: list[str]


@dataclass(frozen=True, eq=False)
class Roles:
    zone: Zone
    has_flow: bool = False  # whether the case has a velocity to solve for
    selectors: Mapping[str, str] = field(default_factory=dict)  # the column name or number that a flag gives a role

    @cached_property
    def claims(self) -> list[Claims]:
        """The possible roles of each column."""
        zone = self.zone
        by_name = claims_of_header(zone.names) or [{}] * zone.width
        has_velocity = self.has_flow or any("v" in claims for claims in by_name)
        resolved = [dict(claims) for claims in by_name]
        for column, name in enumerate(zone.names):
            claims = resolved[column]
            if "u" in claims and has_velocity:
                claims.pop("temperature", None)
            if name in _INDEX_NAMES and counts_rows(zone.column(column)):
                claims[NUMBERING] = Claim.STATES
            if "step" in claims and self._holds_times(column):
                resolved[column] = {"time": Claim.ALLOWS}
        for column, claims in enumerate(resolved):
            if "time" in claims and "temperature" in claims:
                self._resolve_letter_t(column, resolved)
        for role, selector in self.selectors.items():
            for column in find_columns(zone, selector):
                kept = ("x", "radius") if role == "coordinate" else ("step",) if role == "time" else ()
                resolved[column] = {key: by_name[column][key] for key in kept if key in by_name[column]}
                resolved[column][role] = Claim.FLAGGED
        return list(resolved)

    def _resolve_letter_t(self, column: int, resolved: list[dict[str, Claim]]) -> None:
        """Leave a column named t or T with one role. It is the time only if another column can be the value."""
        others = resolved[:column] + resolved[column + 1 :]
        positions = [index for index, claims in enumerate(resolved) if claims.keys() & _POSITIONS]
        is_capital = resolved[column]["time"] is Claim.ALLOWS
        has_other_time = any(claims.keys() & {"time", "step"} and "temperature" not in claims for claims in others)
        if is_capital:
            has_other_value = bool(positions) and any({"u", "temperature"} <= claims.keys() for claims in others)
        else:
            has_other_value = any(claims.keys() & {"temperature", "heat-flux"} or not claims for claims in others)
        can_be_time = has_other_value and not has_other_time and not self.zone.location
        if not (can_be_time and self._varies_like_time(column, positions)):
            del resolved[column]["time"]
        elif is_capital:  # as in a table of T, X and U, which needs a flag
            resolved[column] = {"temperature": Claim.ALLOWS}
        else:
            del resolved[column]["temperature"]

    def _varies_like_time(self, column: int, positions: Sequence[int]) -> bool:
        """Return whether `column` is constant, or has several values at each position."""
        values = self.zone.column(column)
        if not positions or np.unique(values).size == 1:
            return True
        points = np.nan_to_num(np.column_stack([self.zone.column(index) for index in positions]))
        pair_count = len(np.unique(np.column_stack([points, values]), axis=0))
        return pair_count >= MIN_REPEATS * len(np.unique(points, axis=0))

    def _holds_times(self, column: int) -> bool:
        """Return whether a column named for steps holds their times, as opposed to their numbers or lengths."""
        values = self.zone.column(column)
        is_count = not (values % 1).any() and not split_unit(self.zone.names[column])[1]
        return not is_count and bool((np.diff(values) >= 0).all() and np.ptp(values) > 0)

    def strongest(self, role: str) -> Claim | None:
        return max((claims[role] for claims in self.claims if role in claims), default=None)

    def candidates(self, role: str) -> list[int]:
        """Return the columns with the strongest claim to `role`."""
        if self.selectors.get(role) == ABSENT:
            return []
        columns = [column for column, claims in enumerate(self.claims) if role in claims]
        columns = [column for column in columns if column not in self.zone.foreign] or columns
        strongest = max((self.claims[column][role] for column in columns), default=None)
        return [column for column in columns if self.claims[column][role] is strongest]

    def select(self, role: str) -> int | None:
        """Return the column of `role`, or None. Raise InputError if several that differ have an equal claim."""
        flag = get_flag(role)
        columns = self.candidates(role)
        if (selector := self.selectors.get(role, ABSENT)) != ABSENT:
            flagged = require_columns(self.zone, selector, flag)
            require(set(flagged) & set(columns), f"{flag} {selector}: another flag names the same column")
        for other in columns[1:]:
            is_copy = np.array_equal(self.zone.column(other), self.zone.column(columns[0]), equal_nan=True)
            choices = listing(self.zone, columns)
            require(is_copy, f"several columns could be the {role}: {choices}. Choose one with {flag}")
        return columns[0] if columns else None

    def list_value_columns(self) -> list[int]:
        """Return the columns that neither locate a row nor hold remarks."""
        zone = self.zone
        columns = [column for column, claims in enumerate(self.claims) if not claims.keys() & INDEX_ROLES]
        return [column for column in columns if column not in zone.foreign and not holds_remarks(zone, column)]

    def list_unidentified(self) -> list[int]:
        return [column for column in self.list_value_columns() if not self.claims[column]]

    def assign_columns(self, role: str, is_radial: bool) -> Columns:
        """Return the columns of the position, the time, and the value that has `role`."""
        zone = self.zone
        found = {"coordinate": self.select("coordinate"), role: self.select(role)}
        clock, counts_steps = self._select_clock()
        if found["coordinate"] is None and clock is not None and np.unique(zone.column(clock)).size == zone.rows:
            del found["coordinate"]  # a history at one point
        notes = []
        if None in found.values():
            assigned = self._assign_by_order(found, clock)
            found |= assigned
            described = " and ".join(f"{label(zone, column)} as the {name}" for name, column in assigned.items())
            notes += [f"took {described}, since the file has only a position and one value"] * bool(zone.names)
        along, value = found.get("coordinate"), found[role]
        assert value is not None
        if role == "temperature" and self.claims[value].get(role) is Claim.ALLOWS:
            if rivals := [column for column in self.list_unidentified() if column != along]:
                message = f"no name states a temperature: it could be {listing(zone, [value, *rivals])}"
                raise Ambiguous(f"{message}. Choose one with --value", ["--value", format_selector(zone, value)])
            notes.append(f"took {label(zone, value)} as the temperature, since no name states one plainly")
        axes = [] if along is None else self._select_axes(along, is_radial)
        return Columns(axes, value, clock, counts_steps, notes)

    def _select_axes(self, along: int, is_radial: bool) -> list[int | None]:
        """Return x, y and z. Beside one Cartesian coordinate, a radius is the first axis of a cylinder."""
        claims = self.claims[along]
        name_claims = claims_of_header(self.zone.names)[along] if self.zone.names else {}
        is_cartesian = "x" in claims or "radius" in claims or not name_claims
        y, z = (self.select(axis) if is_cartesian or axis in self.selectors else None for axis in "yz")
        if self.strongest("radius") is Claim.STATES and None in (y, z):
            radius = self.select("radius")
            if radius == along:
                others = [*self.candidates("x"), y, z]
                return [along, *(column for column in others if column is not None)]
            if y is None and z is None and is_cartesian:
                return [radius, along] if is_radial and "coordinate" not in self.selectors else [along, radius]
        return [along, y, z] if z is not None else [along, y] if y is not None else [along]

    def _select_clock(self) -> tuple[int | None, bool]:
        """Return the column of times, or else of step numbers, and whether it is the latter."""
        if (column := self.select("time")) is not None:
            return column, "step" in self.claims[column] and not self._holds_times(column)
        positions = [index for index, claims in enumerate(self.claims) if claims.keys() & _POSITIONS]
        durations = [column for column in self.candidates("duration") if self._varies_like_time(column, positions)]
        if len(durations) == 1 and "time" not in self.selectors:
            return durations[0], False
        counts = [column for column in self.candidates("step") if not (self.zone.column(column) % 1).any()]
        steps = [column for column in counts if self._varies_like_time(column, positions)]
        varying = [column for column in steps if np.ptp(self.zone.column(column)) > 0]
        choices = listing(self.zone, varying)
        require(len(varying) < 2, f"several columns could count the steps: {choices}. Choose one with --time")
        return next(iter(varying + steps), None), bool(steps)

    def _assign_by_order(self, found: Mapping[str, int | None], clock: int | None) -> dict[str, int]:
        """Return a column for each role that has none, if the file holds only a position and one value."""
        zone = self.zone
        missing = [role for role, column in found.items() if column is None]
        remaining = [column for column in self.list_value_columns() if column not in (clock, *found.values())]
        has_other_axis = "coordinate" in missing and bool(self.candidates("y") or self.candidates("z"))
        if len(remaining) != len(missing) or has_other_axis:
            roles = " or the ".join(f"{role} ({get_flag(role)})" for role in missing)
            more = "" if zone.names else ". It has no header, so --y, --z and --time name any other coordinates"
            raise InputError(f"cannot tell the {roles} among the columns {listing(zone)}{more}")
        for role, column in zip(missing, remaining, strict=True):
            name, advice = label(zone, column), f"Name the {role} with {get_flag(role)}"
            require(NO_RESULT not in self.claims[column], f"by its name, {name!r} is no result of the solver. {advice}")
            is_unidentified = self.claims[column].keys() <= {"cells", "size"}
            require(is_unidentified, f"{name!r} is no {role}: the columns are {listing(zone)}. {advice}")
            if role == "coordinate" and not split_unit(name)[1] and counts_rows(zone.column(column), first=1):
                raise InputError(f"{name} counts 1, 2, 3 and so on, as node numbers do, and is no position. {advice}")
        return dict(zip(missing, remaining, strict=True))
