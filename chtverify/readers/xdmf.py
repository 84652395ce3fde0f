"""XDMF with an unstructured mesh, as DOLFINx, FEniCS, OpenGeoSys and meshio write it."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from lxml import etree

from chtverify.readers.blocks import Block, Contents
from chtverify.readers.cells import Cells, Lists
from chtverify.readers.times import choose_time, nearest_time
from problems.errors import InputError, require
from problems.solution import Array

# By XDMF's number for a cell: its names, VTK's number, and its nodes, where 0 means that the file says how many.
_CELLS = {
    1: ("polyvertex", 2, 0),
    2: ("polyline", 4, 0),
    3: ("polygon", 7, 0),
    4: ("triangle", 5, 3),
    5: ("quadrilateral", 9, 4),
    6: ("tetrahedron", 10, 4),
    7: ("pyramid", 14, 5),
    8: ("wedge", 13, 6),
    9: ("hexahedron", 12, 8),
    34: ("edge_3", 21, 3),
    35: ("quadrilateral_9 quad_9", 28, 9),
    36: ("triangle_6 tri_6", 22, 6),
    37: ("quadrilateral_8 quad_8", 23, 8),
    38: ("tetrahedron_10 tet_10", 24, 10),
    39: ("pyramid_13", 27, 13),
    40: ("wedge_15", 26, 15),
    41: ("wedge_18", 32, 18),
    48: ("hexahedron_20 hex_20", 25, 20),
    49: ("hexahedron_24 hex_24", 33, 24),
    50: ("hexahedron_27 hex_27", 29, 27),
}
DEEPEST = 20  # of references to references

Leaf = tuple[Any, str, float | None]  # a grid that is no collection, with its name and its time


class _ForVtk(Exception):
    """A structured mesh, or a kind of data item that only VTK's reader knows."""


def read(form: str, path: Path, asked: float | None, scratch: Path) -> Contents:
    text = path.read_bytes()
    require(b"<!ENTITY" not in text.replace(b"\0", b""), "the XML declares entities: write their values out")
    try:
        root = etree.fromstring(text, etree.XMLParser(resolve_entities=False, remove_comments=True, huge_tree=True))
        grids = list(_leaves(root, "", None))
        holding = [grid for grid in grids if _children(grid[0], "Attribute")] or grids
        choose_time([when for _, _, when in holding if when is not None], asked)
        warnings: list[str] = []
        blocks = []
        for series in _by_arrays(holding):
            time, notes = nearest_time([when for _, _, when in series if when is not None], asked)
            for grid, name, when in series:
                if when in (time, None):
                    blocks.append(replace(_block(grid, name, path.parent, warnings), when=(time, notes)))
    except _ForVtk:
        return _by_vtk(root, path, asked, scratch)
    except InputError:
        raise
    except (etree.Error, ValueError, IndexError, KeyError, TypeError, OSError) as fault:
        raise InputError(f"it is cut off or damaged: {str(fault)[:200]}") from None
    return [replace(block, name="") for block in blocks] if len(blocks) == 1 else blocks, None, tuple(warnings)


def _by_arrays(grids: list[Leaf]) -> list[list[Leaf]]:
    """Each function may be written at its own times."""
    series: dict[frozenset[str], list[Leaf]] = {}
    for leaf in grids:
        names = frozenset(attribute.get("Name", "") for attribute in _children(leaf[0], "Attribute"))
        series.setdefault(names, []).append(leaf)
    return list(series.values())


def _by_vtk(root: Any, path: Path, asked: float | None, scratch: Path) -> Contents:
    from chtverify.readers import vtk_foreign

    blocks, time, notes = vtk_foreign.read("XDMF", path, asked, scratch)
    if any(_kind(topology) == "2dcorectmesh" for topology in root.iter("Topology")):
        blocks = [_in_the_x_y_plane(block) for block in blocks]
    return blocks, time, notes


def _in_the_x_y_plane(block: Block) -> Block:
    """VTK lays an even grid of two dimensions in the y-z plane."""
    points = block.cells.points
    if points[:, 0].any():
        return block
    return replace(block, cells=replace(block.cells, points=points[:, [1, 2, 0]]))


def _pointed_at(element: Any, pointer: str) -> list[Any]:
    if steps := re.fullmatch(r"element\(((?:/\d+)+)\)", pointer):
        pointer = re.sub(r"\d+", r"*[\g<0>]", steps[1])
    found = element.xpath(re.sub(r"^xpointer\((.*)\)$", r"\1", pointer.strip()))
    require(isinstance(found, list) and found, f"it is damaged: {pointer[:80]!r} points at nothing")
    return found


def _children(element: Any, tag: str) -> list[Any]:
    """With those that it includes."""
    found = []
    for child in element:
        if str(child.tag).endswith("}include"):
            require(not child.get("href"), "it includes another XML file, which is not read: write that into it")
            found += _pointed_at(child, child.get("xpointer", ""))
        else:
            found.append(child)
    return [child for child in found if getattr(child, "tag", "") == tag]


def _leaves(parent: Any, name: str, time: float | None, depth: int = 0) -> Iterator[Leaf]:
    require(depth < DEEPEST, "it is damaged: a grid includes itself")
    in_time = parent.get("CollectionType", "").lower() == "temporal"
    for grid in _children(parent, "Domain") + _children(parent, "Grid"):
        stamps = _children(grid, "Time")
        if grid.get("GridType", "").lower() == "subset" or any(stamp.get("Value") is None for stamp in stamps):
            raise _ForVtk
        when = float(stamps[0].get("Value")) if stamps else time
        own = name if in_time or grid.tag == "Domain" else f"{name}/{grid.get('Name', 'grid')}".lstrip("/")
        if grid.tag == "Domain" or grid.get("GridType", "").lower() in ("collection", "tree"):
            yield from _leaves(grid, own, when, depth + 1)
        else:
            yield grid, own, when


def _slab(start: Any, stride: Any, count: Any) -> tuple[slice, ...]:
    return tuple(slice(a, a + step * n, step) for a, step, n in zip(start, stride, count, strict=True))


def _data(item: Any, folder: Path, depth: int = 0) -> Array:
    require(depth < DEEPEST, "it is damaged: a data item refers to itself")
    text, kind = (item.text or "").strip(), item.get("Format", "XML").upper()
    if reference := item.get("Reference"):
        return _data(_pointed_at(item, text if reference == "XML" else reference)[0], folder, depth + 1)
    if item.get("ItemType", "Uniform").lower() != "uniform" or kind not in ("XML", "HDF"):
        raise _ForVtk
    if kind == "XML":
        values = np.array(text.split(), float)
    else:
        place, _, part = text.partition("|")  # OpenGeoSys adds the start, stride and count, and the whole shape
        file, _, name = place.rpartition(":")
        require((folder / file).is_file(), f"its data are in {file}, which is missing")
        with h5py.File(folder / file, "r", locking=False) as store:
            bounds = [list(map(int, row.split())) for row in part.split(":")[:3]]
            values = store[name][_slab(*bounds) if part else ()]
    shape = [int(size) for size in item.get("Dimensions", str(values.size)).split()]
    require(values.size == np.prod(shape), f"it is cut off or damaged: {values.size} values where it declares {shape}")
    return values.reshape(shape)


def _items(element: Any, folder: Path) -> list[Array]:
    return [_data(item, folder) for item in _children(element, "DataItem")]


def _kind(element: Any) -> str:
    return str(element.get(f"{element.tag}Type") or element.get("Type", "")).lower()


def _cells(grid: Any, folder: Path) -> Cells:
    geometry, topology = (_children(grid, tag)[0] for tag in ("Geometry", "Topology"))
    axes, kind = _kind(geometry) or "xyz", _kind(topology)
    if kind.endswith("mesh") or geometry.get("Reference") or topology.get("Reference"):
        raise _ForVtk
    require(axes in ("x", "xy", "xyz", "x_y", "x_y_z"), f"its geometry of the type {axes} is not read")
    parts = _items(geometry, folder)
    points = np.column_stack([part.ravel() for part in parts]) if "_" in axes else parts[0].reshape(-1, len(axes))
    points = np.pad(points, ((0, 0), (0, 3 - points.shape[1])))
    (nodes,) = (part.astype(np.int64) for part in _items(topology, folder) or [np.arange(len(points))])
    base = int(topology.get("BaseOffset", 0))
    if kind == "mixed":
        return _mixed(points, nodes.ravel().tolist(), base)
    known = [(number, count) for names, number, count in _CELLS.values() if kind in names.split()]
    require(known, f"its cells of the type {kind} are not read")
    rows = nodes.reshape(-1, known[0][1] or int(topology.get("NodesPerElement", nodes[0].size))) - base
    return Cells(points, Lists.of(rows), np.full(len(rows), known[0][0], np.uint8))


def _mixed(points: Array, stream: list[int], base: int) -> Cells:
    types, offsets, members, at = [], [0], [], 0
    while at < len(stream):
        require(stream[at] in _CELLS, f"its cells of XDMF's type {stream[at]} are not read")
        _, number, count = _CELLS[stream[at]]
        at, count = (at + 1, count) if count else (at + 2, abs(stream[at + 1]))
        members += stream[at : at + count]
        at += count
        types.append(number)
        offsets.append(offsets[-1] + count)
    return Cells(points, Lists(np.array(offsets), np.array(members) - base), np.array(types, np.uint8))


def _block(grid: Any, name: str, folder: Path, warnings: list[str]) -> Block:
    block = Block(name, cells := _cells(grid, folder), {}, {})
    for attribute in _children(grid, "Attribute"):
        title, centre = attribute.get("Name", "unnamed"), attribute.get("Center", "Node").lower()
        if attribute.get("ItemType") == "FiniteElementFunction":
            _add_function(block, attribute, _items(attribute, folder), warnings)
        elif centre in ("node", "cell"):
            data, count = (
                (block.cell_data, len(cells.types)) if centre == "cell" else (block.point_data, len(cells.points))
            )
            data[title] = _items(attribute, folder)[0].reshape(count, -1)
        elif centre in ("face", "edge"):
            block.unreadable[title] = f"it has its values on each {centre}, which is not read"
    return block


def _add_function(block: Block, attribute: Any, items: list[Array], warnings: list[str]) -> None:
    """As FEniCS's write_checkpoint stores one: each cell's indices into a vector, those of its corners first."""
    title, family, degree, cell = (
        attribute.get(key, "") for key in ("Name", "ElementFamily", "ElementDegree", "ElementCell")
    )
    (indices, vector, *_), cells = items, block.cells
    values = vector.ravel()[indices.astype(np.int64).reshape(len(cells.types), -1)]
    scalar = _kind(attribute) in ("", "scalar")
    if degree == "0":
        block.cell_data[title] = values
    elif scalar and family in ("CG", "Lagrange", "P") and cell in ("interval", "triangle", "tetrahedron"):
        corners = cells.nodes.members.reshape(len(values), -1)
        block.point_data[title] = np.full(len(cells.points), np.nan)
        block.point_data[title][corners] = values[:, : corners.shape[1]]
        warnings += [f"{title} is of degree {degree}, and only its values at the corners are read"] * (degree != "1")
    else:
        kind = f"{_kind(attribute)} function of the family {family} on a {cell}"
        block.unreadable[title] = f"it is a {kind}, which is not read"
