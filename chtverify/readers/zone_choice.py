"""Which of a file's zones hold what is  `roles.py` says what each of their columns is."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from chtverify.readers.columns import MOST_LISTED, find_columns, label
from chtverify.readers.names import Claim, names_no_result
from chtverify.readers.roles import Roles
from chtverify.readers.zone import Zone
from problems.errors import Ambiguous, InputError, unknown

SAME_BOUNDS = 1e-6  # of a mesh's size, as after single precision


def _answers_to(zone: Zone, asked: str) -> bool:
    """Its name, or parts of its block's path in their order, with or without `point` or `cell` after them."""
    asked, path = asked.lower(), zone.block.lower().split("/")
    bare = re.sub(rf"[ :/]*\b{zone.location}( data)?$", "", asked) if zone.location else asked
    steps = iter(path)
    within = bare == "" or (all(part in steps for part in bare.split("/")) and bool(zone.block))
    return asked == zone.name.lower() or (within and bool(asked))


def zones_asked_for(zones: Sequence[Zone], asked: str | None) -> list[Zone]:
    """Those that answer to the name or number; or, if none is given, all."""
    if asked is None:
        return list(zones)
    chosen = [zone for zone in zones if zone.name.lower() == asked.lower()]
    chosen = chosen or [zone for zone in zones if _answers_to(zone, asked)]
    if chosen:
        return chosen
    if asked.isdecimal() and 1 <= int(asked[:9]) <= len(zones):
        return [zones[int(asked) - 1]]
    raise unknown("zone", asked, dict.fromkeys(zone.block or zone.name for zone in zones if zone.name))


def _arrays_by_block(value: str | None) -> dict[str, str]:
    """Of `brick=T1,foam=T2`. It is empty for the name of one column, such as COMSOL's `T @ t=5`."""
    if value is None or " @" in value or not re.fullmatch(r"[^=,]+=[^=,]+(,[^=,]+=[^=,]+)*", value):
        return {}
    pairs = [part.split("=") for part in value.split(",")]
    return {block.strip(): array.strip() for block, array in pairs}


def array_asked_for(zone: Zone, value: str | None) -> str | None:
    """What --value names in that zone."""
    arrays = _arrays_by_block(value)
    if not arrays or value in zone.names:
        return value
    return next((array for block, array in arrays.items() if _answers_to(zone, block)), None)


def with_foreign_arrays(zones: list[Zone], role: str) -> list[Zone]:
    """A format may write each block's array in every block: as zero or NaN, but for the nodes that they share."""
    blocks = [zone for zone in zones if zone.block]
    arrays = {zone: Roles(zone).candidates(role) for zone in blocks}
    if len(blocks) < 2 or all(len(found) < 2 for found in arrays.values()):
        return zones
    blank = {zone: {column for column in arrays[zone] if _is_blank(zone, column)} for zone in blocks}
    filled_somewhere = {zone.names[column] for zone in blocks for column in arrays[zone] if column not in blank[zone]}
    marked = []
    for zone in zones:
        foreign = {column for column in blank.get(zone, ()) if zone.names[column] in filled_somewhere}
        marked.append(replace(zone, foreign=frozenset(foreign)))
    return marked


def _is_blank(zone: Zone, column: int) -> bool:
    """In a block that is one cell thick, half of the nodes are shared."""
    return bool(np.mean(np.nan_to_num(zone.column(column)) == 0) >= 0.5)


def fitting_zones(zones: Sequence[Zone], asked: str | None, role: str, value: str | None, has_flow: bool) -> list[Zone]:
    """Those that answer to --zone and hold the values. If none seems to hold them, all that answer."""
    chosen = zones_asked_for(zones, asked)
    if not any(value in zone.names for zone in chosen):
        for block in _arrays_by_block(value):
            zones_asked_for(zones, block)
    arrays = {zone: array_asked_for(zone, value) for zone in chosen}
    by_name = [zone for zone, array in arrays.items() if array and find_columns(zone, array)]
    for zone in by_name:
        _require_own_array(zone, find_columns(zone, arrays[zone] or "")[0], chosen, role)
    for zone, array in arrays.items():
        is_misnamed = array and array != value and not any(each.block == zone.block for each in by_name)
        if is_misnamed:
            raise unknown(f"array of the block {zone.block!r}", array, zone.names)

    unasked = [zone for zone in chosen if arrays[zone] is None]
    if unasked and not (asked and (asked.isdecimal() or names_no_result(asked))):
        unasked = _without_exact_solutions(unasked, has_others=bool(by_name))
    claims = {zone: Roles(zone, has_flow).strongest(role) for zone in unasked}
    needed = Claim.STATES if by_name or Claim.STATES in claims.values() else Claim.ALLOWS
    holding = [zone for zone in chosen if zone in by_name or claims.get(zone) is needed]
    if needed is Claim.ALLOWS:  # an array on the same mesh whose name says nothing could be the result too
        rivals = [zone for zone in unasked if zone not in holding and Roles(zone, has_flow).list_unidentified()]
        if rivals := [zone for zone in rivals if any(fill_the_same_box(zone, other) for other in holding)]:
            raise _several(zones, holding + rivals, f"no name states the {role}, which could be in several zones")
    return holding or unasked or chosen


def _without_exact_solutions(zones: list[Zone], has_others: bool) -> list[Zone]:
    results = [zone for zone in zones if not names_no_result(zone.block or zone.name)]
    if not results and not has_others:
        name = zones[0].block or zones[0].name
        raise InputError(f"by its name, {name!r} is no result of the solver. If it is one, name it with --zone")
    return results


def _require_own_array(zone: Zone, column: int, zones: Sequence[Zone], role: str) -> None:
    if column not in zone.foreign or column in Roles(zone).candidates(role):
        return
    pairs = {}
    for each in zones:
        if own := Roles(each).candidates(role):
            pairs[each.block.rpartition("/")[2]] = each.names[own[0]]
    raise Ambiguous(
        f"{label(zone, column)} is zero or empty in most of the block {zone.block!r}, so it is another block's. "
        "Give each block its own array",
        ["--value", ",".join(f"{block}={array}" for block, array in pairs.items())],
    )


def one_zone(zones: Sequence[Zone], fitting: Sequence[Zone]) -> Zone:
    if len(fitting) > 1:
        raise _several(zones, fitting, "there are several zones")
    return fitting[0]


def _several(zones: Sequence[Zone], fitting: Sequence[Zone], doubt: str) -> InputError:
    numbers = [number for number, zone in enumerate(zones, 1) if zone in fitting]
    choices = ", ".join(f"{number} {zones[number - 1].name!r}" for number in numbers[:MOST_LISTED])
    return InputError(f"{doubt}: {choices}. Choose one with --zone")


def fill_the_same_box(first: Zone, second: Zone) -> bool:
    if first.bounds is None or second.bounds is None:
        return False
    ours, theirs = first.bounds(), second.bounds()
    return bool(np.allclose(ours, theirs, rtol=0, atol=SAME_BOUNDS * np.ptp(ours, axis=0).max()))


def require_no_rivals(zones: Sequence[Zone], values: Mapping[Zone, int]) -> None:
    """Refuse two blocks that hold different results on one mesh. `values` has the value column of each block."""
    for first, second in combinations(values, 2):
        if not fill_the_same_box(first, second):
            continue
        # The pieces of a parallel run can have the same bounds too, but not the same points.
        if all(np.array_equal(first.column(axis), second.column(axis)) for axis in range(3)):
            is_same = np.array_equal(first.column(values[first]), second.column(values[second]), equal_nan=True)
        else:
            is_same = first.names[values[first]] == second.names[values[second]]
        if not is_same:
            raise _several(zones, [first, second], "several zones on one mesh could hold the result")
