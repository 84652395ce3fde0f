"""Reads solvers' output files as their tools write them. The format is told from the contents."""

import re
from pathlib import Path

from chtverify.readers import apart, calculix, delimited, fluent, gmsh, snapshots, solver_text, spreadsheet, tecplot
from chtverify.readers.formats import folder_format, mesh_format
from chtverify.readers.zone import Zone
from chtverify.text_files import HEAD, decode, read_bytes, read_ends
from problems.errors import naming, require

MAX_BYTES = 500_000_000  # of a text file or a workbook


def read_zones(path: Path, time: float | None = None, narrowest: int = 2) -> list[Zone]:
    """`time` chooses among those of a mesh file. `narrowest` is the fewest numbers that a row of text may have."""
    data = None if path.is_file() or path.is_dir() else read_bytes(path, MAX_BYTES)  # a pipe can be read once only
    head = b"" if path.is_dir() else read_ends(path)[0] if data is None else data[:HEAD]
    with naming(path):
        form = folder_format(path) if path.is_dir() else mesh_format(path, head)
        require(not form or data is None, f"a {form} file cannot be read from a pipe")
    if not form and data is None:
        data = read_bytes(path, MAX_BYTES)
    is_text = data is not None and not data.startswith(b"PK\3\4")
    text = decode(data, path) if data and is_text else ""
    with naming(path):
        if form:
            zones = apart.read(form, path, time)
        else:
            zones = _read_text(text, path, time, narrowest) if is_text else spreadsheet.read(data or b"")
        require(zones, "it holds no data")
    return zones


def _read_text(text: str, path: Path, time: float | None, narrowest: int) -> list[Zone]:
    head = text[:20_000]
    require(head.strip() or text.strip(), "the file is empty")
    if re.match(r"\s*\$MeshFormat", head):
        return gmsh.read_mesh(text, time)
    if re.search(r'(?m)^\s*View\s*"[^"]*"\s*\{', head):
        return gmsh.read_views(text, time)
    if re.match(r"\s*1C", head) and re.search(r"(?m)^    2C", head):
        return calculix.read(text, time)
    require(
        not re.search(r"(?m)^ \w[^\n]* for set \S+ and time ", head),
        "it is a CalculiX .dat file, which has the numbers of nodes and no positions: "
        "give the .frd file, or write the nodes' positions beside these values",
    )
    if "((xy/key/label" in head:
        return fluent.read(text)
    if re.search(r"(?im)^[ \t]*variables\s*=", head):
        return tecplot.read(text)
    if re.search(r"(?m)^#\s*Probe\s+\d+\s*\(", head):
        return [solver_text.probes(text, path.name)]
    if re.search(r'(?m)^[ \t"]*\[Data\]', head):
        return solver_text.cfd_post(text)
    column = delimited.single_column(text) if narrowest == 1 else None
    zones = [column] if column else snapshots.read(text, time)
    return [solver_text.with_set_names(solver_text.with_elmer_names(zone, path), path.name) for zone in zones]
