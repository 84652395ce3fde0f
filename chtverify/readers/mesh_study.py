"""Read a table with one row for each mesh: its column of cell sizes or counts, and its column of results."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from unicodedata import normalize

import numpy as np

from chtverify.readers import read_zones
from chtverify.readers.columns import finite_column, format_selector, label, listing, require_columns
from chtverify.readers.headers import RATE
from chtverify.readers.names import NO_RESULT, claims_of, simplified, split_unit
from chtverify.readers.numbers import parse_numbers
from chtverify.readers.roles import Roles
from chtverify.readers.zone import Zone
from chtverify.readers.zone_choice import one_zone, zones_asked_for
from chtverify.units import is_length
from compare.gci import mesh_sizes
from compare.wording.notes import worded
from problems.errors import Ambiguous, InputError, naming, require
from problems.solution import Array

NEEDS_DIMENSION = "cell counts need --dimension (1, 2 or 3) to give a mesh size"
MIN_COUNT = 10  # from which whole numbers may be cell counts
MIN_EXPONENT = 0.25  # with which a measure of the mesh varies against another
_SIZE_OR_COUNT = re.compile("(grid|mesh)?size")
_COUNT_PER_AXIS = re.compile("n[xyzij]")
_NUMBERING = re.compile("n|(mesh|grid|refinement)?(level|index|id|no|number)?|cycle|run|case|refinements?|unnamed0")
_FUNCTION = re.compile(r"log(10|2)?|ln|sqrt|^o(?=\()|(\^|\*\*).*|[²³]|^1/")
_ERROR = re.compile(r"(?i)err|diff|dev|resid")
_NO_STUDY_RESULT = re.compile(r"(?i)time|cpu|sec|mem|iter|rate|order|eoc")


@dataclass(frozen=True, eq=False)
class MeshStudy:
    sizes: Array
    values: Array
    taken: str  # what was read as what
    notes: tuple[str, ...] = ()


def read_study(
    path: Path,
    x: str | None,
    value: str | None,
    zone_name: str | None,
    dimension: int | None,
    sense: str | None,
    filters: Sequence[str],
) -> MeshStudy:
    """`sense` is "size" or "count" where the user says so. A row must match each COLUMN=VALUE of `filters`."""
    zones = read_zones(path)
    with naming(path):
        zone = one_zone(zones, zones_asked_for(zones, zone_name))
        rows, filtered = _filter_rows(zone, filters)
        columns = [i for i in range(zone.width) if i not in filtered and i not in zone.words]
        mesh = _select_mesh_column(zone, columns, rows, x, sense or ("count" if dimension else None))
        notes = [worded(note) for note in zone.notes]
        limit = 0 if "size" in claims_of(label(zone, mesh)) else np.inf
        if (is_limit := rows & (zone.column(mesh) == limit)).any():
            notes.append(f"the row with {label(zone, mesh)} = {limit} is a reference value, and was passed over")
            rows &= ~is_limit
        measure = finite_column(zone, mesh, rows)
        repeated = [f"{size:g}" for size in np.unique(measure) if (measure == size).sum() > 1]
        require(
            not repeated,
            f"{label(zone, mesh)} has {', '.join(repeated[:5])} in several rows: "
            "choose one study with --rows COLUMN=VALUE, once for each column",
        )
        scalar = _select_value_column(zone, columns, rows, value, mesh)
        values = finite_column(zone, scalar, rows)
        if (sense or _identify_sense(label(zone, mesh), measure, dimension)) == "size":
            sizes, meaning = measure, "the cell size"
        elif dimension:
            sizes, meaning = mesh_sizes(measure.tolist(), dimension), f"the cell count in {dimension} dimensions"
        else:
            raise _ask_for_dimension(f"{label(zone, mesh)!r} holds cell counts, and {NEEDS_DIMENSION}", measure)
    taken = f"{label(zone, mesh)!r} as {meaning}, and {label(zone, scalar)!r} as the value"
    return MeshStudy(sizes, values, taken, tuple(notes))


def _filter_rows(zone: Zone, filters: Sequence[str]) -> tuple[Array, list[int]]:
    """Return the mask of the rows that match all `filters`, and the columns that those name."""
    rows, columns = np.ones(zone.rows, bool), []
    for text in filters:
        name, equals, expected = text.rpartition("=")
        require(name and equals, f"--rows takes COLUMN=VALUE, not {text!r}")
        column = _select_one(zone, require_columns(zone, name, "--rows"), "filter", "--rows")
        if column in zone.words:
            rows &= [normalize("NFC", word.strip()) == normalize("NFC", expected) for word in zone.words[column]]
        else:
            rows &= np.isclose(zone.column(column), parse_numbers([expected])[0], rtol=1e-9, atol=0)
        columns.append(column)
    require(rows.any(), f"no row has {' and '.join(filters)}")
    return rows, columns


def _select_one(zone: Zone, columns: list[int], role: str, flag: str) -> int:
    require(len(columns) == 1, f"several columns could be the {role}: {listing(zone, columns)}. Choose one with {flag}")
    return columns[0]


def _select_mesh_column(zone: Zone, columns: list[int], rows: Array, selector: str | None, sense: str | None) -> int:
    if selector:
        return _select_one(zone, require_columns(zone, selector, "--x"), "mesh size", "--x")
    roles = Roles(zone)
    counts = [i for i in roles.candidates("cells") if i in columns and not _is_numbering(zone, i, rows)]
    counts = counts or [i for i in columns if _COUNT_PER_AXIS.fullmatch(simplified(label(zone, i)))]
    # Beside cell counts, an h that does not scale with them is a result, such as a heat transfer coefficient.
    sizes = [i for i in roles.candidates("size") if i in columns]
    sizes = [i for i in sizes if not counts or _scales_with(zone, i, counts[0], rows)]
    if named := (counts or sizes) if sense == "count" else (sizes or counts):
        return _select_one(zone, named, "mesh size", "--x")
    require(
        len(columns) == 2,
        f"no column is named as a cell size or a cell count among {listing(zone)}: "
        "name one with --x, or give --values with --sizes or --cells",
    )
    return columns[0]


def _scales_with(zone: Zone, column: int, mesh: int, rows: Array) -> bool:
    """Return whether `column` varies with the column `mesh` as a size or a count does. Empty cells are ignored."""
    with np.errstate(all="ignore"):
        exponents = np.diff(np.log(zone.column(column)[rows])) / np.diff(np.log(zone.column(mesh)[rows]))
    exponents = exponents[np.isfinite(exponents)]
    return bool((exponents > MIN_EXPONENT).all() or (exponents < -MIN_EXPONENT).all())


def _is_numbering(zone: Zone, column: int, rows: Array) -> bool:
    is_consecutive = bool((np.diff(np.sort(zone.column(column)[rows])) == 1).all())
    return is_consecutive and bool(zone.names) and bool(_NUMBERING.fullmatch(simplified(zone.names[column])))


def _describes_mesh(zone: Zone, column: int, mesh: int, rows: Array) -> bool:
    """Return whether `column` numbers the meshes, measures them, or is a function of a measure, as h^2 is."""
    name = label(zone, column).lower()
    argument = _FUNCTION.sub("", name).strip("_ ()")
    is_measure = bool(claims_of(argument).keys() & {"size", "cells"} or _COUNT_PER_AXIS.fullmatch(argument))
    is_function = bool(_FUNCTION.search(name))
    return _is_numbering(zone, column, rows) or (is_measure and (is_function or _scales_with(zone, column, mesh, rows)))


def _select_value_column(zone: Zone, columns: list[int], rows: Array, selector: str | None, mesh: int) -> int:
    """Return the only column that does not describe the mesh, and is no rate, reference value or logarithm."""
    if selector:
        column = _select_one(zone, require_columns(zone, selector, "--value"), "value", "--value")
        require(column != mesh, "the mesh size and the value are the same column: name the mesh size with --x")
        return column
    names = {i: label(zone, i) for i in range(zone.width) if i != mesh and not _describes_mesh(zone, i, mesh, rows)}
    results = []
    for column in (column for column in columns if column in names):
        is_rate = RATE.search(names[column]) and not np.isfinite(zone.column(column)[rows]).all()
        is_reference = NO_RESULT in claims_of(names[column]) and not np.ptp(zone.column(column)[rows])
        is_logarithm = re.match(r"(?i)(log|ln)(?![a-z])", names[column])
        if not (is_rate or is_reference or is_logarithm):
            results.append(column)
    require(results, f"no column is left for the value among {listing(zone)}: name one with --value")
    if len(results) == 1:
        return results[0]
    message = f"several columns could be the value: {listing(zone, results)}. Choose one with --value"
    favoured = [column for column in results if not _NO_STUDY_RESULT.search(names[column])]
    if len(favoured) == 1 and _ERROR.search(names[favoured[0]]):
        raise Ambiguous(message, ["--value", format_selector(zone, favoured[0])])
    raise InputError(message)


def _identify_sense(name: str, measure: Array, dimension: int | None) -> str:
    """Return "size" or "count", if the column's name and `dimension` agree on it."""
    claims, is_whole = claims_of(name), not (measure % 1).any()
    has_length_unit = is_length(split_unit(name)[1])
    may_be_counts = is_whole and measure.min() >= MIN_COUNT and not has_length_unit
    advice = "say --as size or --as count"
    if _COUNT_PER_AXIS.fullmatch(simplified(name)) and dimension != 1:
        raise Ambiguous(f"{name!r} counts the cells along one axis, so it needs --dimension 1", ["--dimension", "1"])
    if "cells" in claims:
        return "count"
    if has_length_unit or ("size" in claims and not (may_be_counts and _SIZE_OR_COUNT.fullmatch(simplified(name)))):
        require(not dimension, f"{name!r} is named as a size, but --dimension is for cell counts: {advice}")
        return "size"
    is_numbering = is_whole and measure.min() <= 1 and (np.diff(np.sort(measure)) == 1).all()
    require(not is_numbering, f"{name!r} only numbers the meshes: give their sizes or cell counts, or say --as size")
    if dimension and is_whole:
        return "count"
    if may_be_counts:
        raise _ask_for_dimension(f"{name!r} looks like cell counts, and {NEEDS_DIMENSION}; or say --as size", measure)
    raise InputError(
        f"no column is named as a cell size or a cell count. If {name!r} is one, {advice}; "
        "otherwise name one with --x, or give --values with --sizes or --cells"
    )


def _ask_for_dimension(message: str, counts: Array) -> InputError:
    """Propose a dimension only if `counts` grow as they do when each mesh halves the cell size of the last."""
    ratios = np.sort(counts)[1:] / np.sort(counts)[:-1]
    for dimension in (2, 3):
        if ratios.size and np.allclose(ratios, 2**dimension, rtol=0.02):
            return Ambiguous(message, ["--dimension", str(dimension)])
    return InputError(message)
