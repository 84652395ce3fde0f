"""Finds the quantities that a solver's results hold. `quantity.py` sets each beside the reference."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from chtverify.readers.columns import listing
from chtverify.readers.roles import ABSENT
from chtverify.readers.samples import Reading, open_zones
from chtverify.verdict_files.flow import FLOW
from chtverify.verdict_files.folders import Folder, is_folder, open_folder, require_alike
from chtverify.verdict_files.meshes import paths_of
from chtverify.verdict_files.quantity import measure_quantity
from chtverify.verdict_files.request import Request
from chtverify.verdict_files.totals import totals_of
from compare.measuring.measurement import Measurement, Number, meshes_of_numbers
from compare.measuring.notes import Note, NoteCode
from problems.errors import InputError, require
from problems.protocols import HasFlow


def measure_results(request: Request, results: Sequence[Any]) -> list[Measurement]:
    """Each result is that of one mesh."""
    readings = request.options.readings()
    if all(is_folder(result) for result in results):
        folders = [open_folder(Path(result), readings[0]) for result in results]
        found = _of_folders(request, folders, readings[0])
    else:
        found = [each for reading in readings for each in measure_quantity(request, results, reading)]
        found = _with_flow(request, found, results)
    if request.levels is None:  # the flags of a study serve all its cases
        _require_flagged_quantities(readings, found)
    return found


def _require_flagged_quantities(readings: list[Reading], measurements: list[Measurement]) -> None:
    """Refuse a flag that names the column of a quantity which was not judged."""
    judged = {reading.role for reading in readings} | {each.target.quantity for each in measurements}
    for role in ("heat-flux", *FLOW):
        is_flagged = readings[0].selectors.get(role, ABSENT) != ABSENT
        require(role in judged or not is_flagged, f"--{role} names a column that is not judged: see --quantity")


def _with_flow(request: Request, found: list[Measurement], results: Sequence[Any]) -> list[Measurement]:
    """Where the solver must find the flow, each of its quantities that the files hold is judged too."""
    is_temperature = [each.name for each in found] == ["temperature"]
    if not is_temperature or not isinstance(request.case.problem, HasFlow):
        return found
    flow = []
    notes = []
    for quantity in FLOW:
        reading = replace(request.options.reading, quantity=quantity, value=None, value_unit=None, negate=False)
        if _is_given(results, reading):
            flow += measure_quantity(request, results, reading)
        else:
            notes.append(Note(NoteCode.FLOW_NOT_GIVEN, {"quantity": quantity}))
    return [each.with_notes(notes) for each in found + flow]


def _is_given(results: Sequence[Any], reading: Reading) -> bool:
    """Return whether `results` hold the quantity. Refuse if only some do, or if an unused column could be it."""
    quantity = reading.quantity
    if selector := reading.selectors.get(quantity):
        return selector != ABSENT
    lacking = []
    unused = {}
    for result in results:
        roles = [
            (path, reading.build_roles(zone)) for path in paths_of(result) for zone in open_zones(path, reading)[1]
        ]
        if not any(each.candidates(quantity) for _, each in roles):
            lacking.append(",".join(map(str, paths_of(result))) or "a pair of arrays")
        for path, each in roles:
            judged = {column for role in ("temperature", *FLOW) for column in each.candidates(role)}
            if columns := [column for column in each.list_value_columns() if column not in judged]:
                unused[str(path)] = listing(each.zone, columns)
    if not lacking:
        return True
    advice = f"Name its column with --{quantity}, or give --{quantity} {ABSENT} to judge without it"
    require(len(lacking) == len(results), f"{min(lacking)}: it holds no {quantity}, but another result does. {advice}")
    if unused:
        raise InputError(f"{min(unused)}: cannot tell the {quantity} of the flow among {unused[min(unused)]}. {advice}")
    return False


def _of_folders(request: Request, folders: list[Folder], reading: Reading) -> list[Measurement]:
    require_alike(folders)
    notes = [note for folder in folders for note in folder.notes]
    found = []
    if folders[0].temperature:
        files = [folder.temperature for folder in folders]
        temperature = measure_quantity(request, files, _for_temperature(reading))
        found += _with_flow(request, temperature, files)
    if folders[0].heat_flux:
        files = [folder.heat_flux for folder in folders]
        found += measure_quantity(request, files, _for_heat_flux(reading), beside=found[0] if found else None)
    if paths := [folder.totals for folder in folders if folder.totals]:
        finest = int(np.argmin([mesh.size for mesh in found[0].meshes]))
        numbers, notes_on_totals = totals_of(request.case, paths, finest)
        notes += notes_on_totals
        if numbers:
            found.append(_of_totals(numbers, paths, beside=found[0]))
    return [each.with_notes(notes) for each in found]


def _for_temperature(reading: Reading) -> Reading:
    """Options that were meant for another quantity count only as far as they place the points."""
    if reading.role == "temperature":
        return reading
    return replace(reading, quantity="temperature", x=None, value=None, zone=None, value_unit=None, negate=False)


def _for_heat_flux(reading: Reading) -> Reading:
    if reading.role == "heat-flux":
        return reading
    return replace(reading, quantity="heat-flux", value=None, value_unit=None)


def _of_totals(numbers: list[Number], paths: list[Path], beside: Measurement) -> Measurement:
    """Totals show nothing of their meshes, so they take those of the quantity beside them."""
    sizes = [mesh.size for mesh in beside.meshes]
    return replace(
        beside,
        name="totals",
        target=replace(beside.target, quantity="totals"),
        meshes=meshes_of_numbers(numbers, sizes, [str(path) for path in paths]),
        numbers=numbers,
        notes=[],
        taken=[],
    )
