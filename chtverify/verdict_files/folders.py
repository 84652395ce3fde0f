"""A folder as one mesh's result: its files of temperature, of the wall's heat flux, and of totals."""

import os
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from chtverify.readers.names import claims_of, names_no_result
from chtverify.readers.numbers import parse_number
from chtverify.readers.samples import Reading, open_zones
from chtverify.text_files import read_ends
from chtverify.verdict_files.totals import FILE
from compare.measuring.notes import Note, NoteCode
from problems.errors import InputError, require

INDEXES = (".pvd", ".pvtu", ".vtm", ".xdmf", ".xmf", ".case", ".series")  # files that list others as their pieces
PIECES = (".vtu", ".vtr", ".vts", ".vtp", ".h5", ".geo")
NO_DATA = (".log", ".json")
MAY_BE_PROSE = (".txt", ".md", "")


@dataclass(frozen=True)
class Folder:
    temperature: list[Path]
    heat_flux: list[Path]
    totals: Path | None
    notes: list[Note]


def is_folder(mesh: Any) -> bool:
    """An OpenFOAM case is a format of its own."""
    return isinstance(mesh, str | os.PathLike) and os.path.isdir(mesh) and not Path(mesh, "system/controlDict").exists()


def open_folder(folder: Path, reading: Reading) -> Folder:
    roles = {}
    notes = []
    for path in _data_files(folder):
        if path.suffix in NO_DATA or names_no_result(path.stem):
            notes.append(Note(NoteCode.FILE_LEFT_OUT, {"fault": f"{path}: by its name it is no result of the solver"}))
            continue
        try:
            roles[path] = _find_roles(path, reading)
        except InputError as fault:
            if not _is_prose(path):
                raise
            notes.append(Note(NoteCode.FILE_LEFT_OUT, {"fault": str(fault)}))
    if unidentified := [path for path, held in roles.items() if not held]:
        require(
            not any(reading.role in held for held in roles.values()),
            f"{unidentified[0]}: no column is named as a temperature or a heat flux. "
            "Name its column with --value or --heat-flux, or move the file out of the directory",
        )
        roles |= dict.fromkeys(unidentified, frozenset([reading.role]))
    temperature = [path for path, held in roles.items() if "temperature" in held]
    heat_flux = [path for path, held in roles.items() if "heat-flux" in held]
    require(
        temperature or heat_flux,
        f"{folder}: it is a folder, but no OpenFOAM case, and holds no file with a {reading.role}",
    )
    # A file that has both is the wall's, unless it is all that there is.
    fields = [path for path in temperature if path not in heat_flux] or temperature
    totals = folder / FILE
    return Folder(fields, heat_flux, totals if totals.is_file() else None, notes)


def require_alike(folders: list[Folder]) -> None:
    held = {
        "temperature": [bool(folder.temperature) for folder in folders],
        "heat flux": [bool(folder.heat_flux) for folder in folders],
        "totals": [bool(folder.totals) for folder in folders],
    }
    for name, in_each in held.items():
        require(all(in_each) or not any(in_each), f"only some of the folders hold the {name}")


def _data_files(folder: Path) -> list[Path]:
    """Without the pieces that an index lists, which would count twice."""
    files = sorted(path for path in folder.iterdir() if path.is_file() and not path.name.startswith("."))
    suffixes = {path.suffix for path in files}
    listed: set[str] = set()
    if suffixes & set(INDEXES):
        listed.update(PIECES)
    if ".pvd" in suffixes:
        listed.add(".pvtu")
    if ".series" in suffixes:
        listed.update(Path(path.stem).suffix for path in files if path.suffix == ".series")
    return [path for path in files if path.name != FILE and path.suffix not in listed]


def _find_roles(path: Path, reading: Reading) -> frozenset[str]:
    """Return the quantities that the file holds, by the names of its columns or by a flag."""
    roles = set()
    for role in ("heat-flux", "temperature"):
        own = replace(reading, quantity=role, value=reading.value if role == reading.role else None)
        if any(own.build_roles(zone).candidates(role) for zone in open_zones(path, own)[1]):
            roles.add(role)
    return frozenset(roles)


def _is_prose(path: Path) -> bool:
    """Return whether the file is text in which no line starts as a row of numbers or a header does."""
    first_words = re.findall(r'(?m)^[\s#%|"]*([^\s,;|"]+)', read_ends(path)[0].decode(errors="replace"))
    roles = {"coordinate", "temperature", "heat-flux"}
    is_table = any(parse_number(word) is not None or claims_of(word).keys() & roles for word in first_words)
    return path.suffix in MAY_BE_PROSE and bool(first_words) and not is_table
