"""Tables whose names or positions stand elsewhere: OpenFOAM's sets and probes, CFD-Post's blocks, Elmer's names."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from chtverify.readers import delimited
from chtverify.readers.numbers import parse_numbers
from chtverify.readers.zone import Zone, columns_of
from chtverify.text_files import read_text
from problems.errors import InputError, naming, require

_JOINED = ("p_rgh", "ph_rgh", "U_0", "T_0")
_VECTORS = re.compile(r"U(Mean|_0)?|grad\(?[Tp]\)?|vorticity|wallShearStress|C")
_SCALARS = re.compile(r"T(Mean|_0)?|ph?(_rgh)?|k|epsilon|omega|nut|alphat|rho|h|wallHeatFlux|q[r]?|yPlus|mag\(.*\)")
MOST_WORDS = 10  # in the name of a set's file


def with_set_names(zone: Zone, file_name: str) -> Zone:
    """A set's file is named after the set and its fields, as in line_T_U.xy, and begins with one or three coordinates.

    Names may hold underscores, so every reading that fits the width is tried. The plainest win, if they agree on T.
    """
    stem, _, suffix = file_name.rpartition(".")
    for joined in _JOINED:
        stem = re.sub(rf"(?<=_){joined}(?=_|$)", joined.replace("_", "\0"), stem)
    words = [word.replace("\0", "_") for word in stem.split("_")][:MOST_WORDS]
    if zone.names or suffix != "xy":
        return zone
    readings = [
        (guesses + start - 1, {1: ["distance"], 3: ["x", "y", "z"]}[zone.width - len(names)] + names)
        for start in range(1, len(words))
        for guesses, names in _fields(words[start:], zone.width - 1)
        if zone.width - len(names) in (1, 3) and not any(_is_field(word) for word in words[1:start])
    ]
    plainest = [names for guesses, names in readings if guesses == min(readings)[0]]
    if len({names.index("T") if "T" in names else -1 for names in plainest}) != 1:
        return zone
    return replace(zone, format="OpenFOAM set", names=plainest[0]) if any(map(_is_field, words[1:])) else zone


def _is_field(word: str) -> bool:
    return bool(_VECTORS.fullmatch(word) or _SCALARS.fullmatch(word))


def _fields(words: list[str], room: int) -> Iterator[tuple[int, list[str]]]:
    """Each way to read the words as columns, with the number of guesses that it takes."""
    if not words and room >= 0:
        yield 0, []
    for count in range(1, len(words) + 1 if room > 0 else 0):
        name = "_".join(words[:count])
        if count > 1 and "T" in words[:count]:
            break
        widths = (3,) if _VECTORS.fullmatch(name) else (1,) if _SCALARS.fullmatch(name) else (1, 3, 6, 9)
        for width in widths:
            columns = [name] if width == 1 else [f"{name}:{i}" for i in range(width)]
            for guesses, rest in _fields(words[count:], room - width):
                yield guesses + count - 1 + (width != widths[0]), columns + rest


def probes(text: str, file_name: str) -> Zone:
    """A row for each probe at each time. The file is named after its field."""
    places = re.findall(r"(?m)^#\s*Probe\s+\d+\s*\(([^)]*)\)(.*)", text)
    points = [parse_numbers(place.split()) for place, _ in places]
    require(all(len(point) == 3 for point in points), "a probe in its header does not have three coordinates")
    body = re.sub(r"(?m)^\s*#.*", "", text)
    require("(" not in body, "these probes hold a vector: give the file of T")
    table = delimited.read(body)
    require(
        table.width == len(points) + 1, f"it lists {len(points)} probes, but its rows have {table.width - 1} values"
    )
    for fault in table.faults.values():
        raise InputError(fault)
    times, values = table.column(0), np.column_stack([table.column(i) for i in range(1, table.width)])
    found = abs(values).max(axis=0) < 1e100  # OpenFOAM writes −1e300 for a probe outside the mesh
    notes = (f"{(~found).sum()} probes outside the mesh were left out",) * (not found.all())
    require(found.any(), "no probe lies in the mesh")
    columns = [np.repeat(times, found.sum()), *columns_of(np.tile(np.array(points)[found], (len(times), 1)))]
    names = ["time", "x", "y", "z", re.sub(r"\.\w+$", "", file_name).rpartition("_")[2]]
    return Zone("OpenFOAM probes", names, [*columns, values[:, found].ravel()], notes=(*table.notes, *notes))


def cfd_post(text: str) -> list[Zone]:
    """Each [Data] block is a zone under the [Name] before it. [Lines], [Faces] and the like hold no values."""
    zones, name, line = [], "", 0
    parts = re.split(r"(?m)^[ \t\"]*\[([A-Za-z ]+)\][ \t,;\"]*$", text)
    for before, heading, body in zip(parts[::2], parts[1::2], parts[2::2], strict=False):
        line += before.count("\n")
        if heading == "Name":
            name = body.strip().strip(',;"')
        elif heading == "Data":
            with naming(f"block {name!r}"):
                zones.append(replace(delimited.read("\n" * line + body), format="CFD-Post", name=name, block=name))
    return zones


def with_elmer_names(zone: Zone, path: Path) -> Zone:
    """SaveLine and SaveScalars list their columns in a file of the same name with .names added."""
    beside = path.with_name(f"{path.name}.names")
    if zone.names or not beside.is_file():
        return zone
    listed = re.split(r"(?i)columns", read_text(beside, 1_000_000), maxsplit=1)[-1]
    names = [name.strip() for name in re.findall(r"(?m)^\s*\d+\s*:\s*(.*)", listed)]
    require(len(names) == zone.width, f"{beside.name} names {len(names)} columns, but the rows have {zone.width}")
    axes = {f"coordinate {index}": letter for index, letter in enumerate("xyz", 1)}
    return replace(zone, format="Elmer", names=[axes.get(name.lower(), name) for name in names])
