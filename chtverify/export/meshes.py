"""A set-up's mesh, with named regions and boundaries: lines, quadrilaterals, hexahedra, triangles or tetrahedra."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from numeric.common.stretching import Stretch
from problems.errors import require
from problems.set_up.geometry import Block, Geometry, Span
from problems.set_up.record import SetUp
from problems.solution import Array

DISTORTION = 0.06  # of a block's least size; cells would fold at 1/(2π)
DENSITY = 2.5  # cells in each unit of a graded span's stretched coordinate
MOST_CELLS = 3_000_000
_SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
CORNERS: dict[int, Sequence[tuple[int, ...]]] = {
    0: [()],
    1: [(0,), (1,)],
    2: _SQUARE,
    3: [(*corner, k) for k in (0, 1) for corner in _SQUARE],
}


@dataclass(frozen=True, eq=False)
class NamedMesh:
    """Cells and faces are rows of indices into `points`, in the order of VTK and Gmsh.

    A face's normal points out of its region. On an interface whose faces both regions share, it points from the first
    region to the second. The normal of a line is its direction rotated clockwise, and that of a polygon follows the
    right-hand rule.
    """

    points: Array
    regions: dict[str, Array]
    boundaries: dict[str, Array]
    periodic: dict[tuple[str, str], Array]  # for a boundary and the earlier one that it repeats, rows of their points


def _elements(index: Array, simplex: bool) -> Array:
    """Simplices lie along each box's first diagonal, so that those of neighbours, and of periodic ends, fit."""
    steps = np.eye(index.ndim, dtype=int)
    paths = [np.cumsum([0 * steps[0], *order], axis=0) for order in permutations(steps)] if index.ndim > 1 else []
    corners = [
        [index[tuple(slice(k, n - 1 + k) for k, n in zip(corner, index.shape, strict=True))] for corner in shape]
        for shape in (paths if simplex and paths else [CORNERS[index.ndim]])
    ]
    return np.moveaxis(np.array(corners), (0, 1), (-2, -1)).reshape(-1, len(corners[0]))


def _turned_forwards(points: Array, cells: Array) -> Array:
    """With a positive Jacobian."""
    beside, mirrored = {
        (1, 2): ([1], [1, 0]),
        (2, 3): ([1, 2], [1, 0, 2]),
        (2, 4): ([1, 3], [1, 0, 3, 2]),
        (3, 4): ([1, 2, 3], [1, 0, 2, 3]),
        (3, 8): ([1, 3, 4], [1, 0, 3, 2, 5, 4, 7, 6]),
    }[points.shape[1], cells.shape[1]]
    forwards = np.linalg.det(points[cells[:, beside]] - points[cells[:, :1]]) > 0
    return np.where(forwards[:, None], cells, cells[:, mirrored])


def _orient_faces(points: Array, faces: Array, inner_faces: Array) -> Array:
    """Return `faces` with normals that point away from `inner_faces`, the same faces one layer of cells inwards."""
    if faces.shape[1] == 1:
        return faces
    tangents = points[faces[:, 1 : points.shape[1]]] - points[faces[:, :1]]
    outward = (points[faces] - points[inner_faces]).sum(axis=1, keepdims=True)
    is_outward = np.linalg.det(np.concatenate([outward, tangents], axis=1)) > 0
    return np.where(is_outward[:, None], faces, faces[:, ::-1])


def _get_first_region(set_up: SetUp, interface: str) -> str:
    """Return the first region of `interface`. A set-up that states no terms has the order of its blocks."""
    if interface in set_up.interfaces:
        return str(set_up.interfaces[interface]["between"][0])
    return set_up.geometry.regions_at(interface)[0]


def _stretch(span: Span) -> Stretch | None:
    """It is mirrored if only its far end is graded."""
    grading = span.grading
    if grading is None:
        return None
    start, stop = (grading.start, grading.stop) if grading.start else (grading.stop, None)
    return Stretch(span.stop - span.start, start, stop, (1, 1), grading.even)


def _graded(span: Span, fractions: Array, cells: int) -> Array:
    if span.grading and (stretch := _stretch(span)):
        nodes = stretch.nodes(cells) / stretch.length
        nodes = nodes if span.grading.start else 1 - nodes[::-1]
        fractions = np.interp(fractions, np.linspace(0, 1, cells + 1), [0, *nodes[1:-1], 1])
    if span.growth != 1:
        fractions = (span.growth**fractions - 1) / (span.growth - 1)
    return (1 - fractions) * span.start + fractions * span.stop


def _counts(geometry: Geometry, block: Block, level: int, kind: str) -> list[int]:
    regions = list(dict.fromkeys(each.region for each in geometry.blocks))
    more = 1.5 if kind == "non-matching" and regions.index(block.region) % 2 else 1
    least = [stretch.cells(DENSITY, span.cells) if (stretch := _stretch(span)) else span.cells for span in block.spans]
    return [least[0] << level, *(round(cells * more) << level for cells in least[1:])]


def cell_counts(geometry: Geometry, level: int, kind: str = "uniform") -> dict[str, list[int]]:
    """For each region: across it, then in each direction along it."""
    found: dict[str, list[int]] = {}
    for block in geometry.blocks:
        counts = _counts(geometry, block, level, kind)
        if block.region in found:
            counts[1] += found[block.region][1]
        found[block.region] = counts
    return found


def fits(geometry: Geometry, level: int, kind: str) -> bool:
    boxes = sum(map(math.prod, cell_counts(geometry, level, kind).values()))
    return boxes * (math.factorial(len(geometry.axes)) if kind == "simplex" else 1) <= MOST_CELLS


def require_fitting(geometry: Geometry, level: int, kind: str) -> None:
    require(fits(geometry, level, kind), f"level {level} of this case would have over {MOST_CELLS:,} cells")


def _nodes(geometry: Geometry, block: Block, counts: list[int], kind: str) -> Array:
    """In the block's own coordinates, which come last."""
    unit = np.meshgrid(*(np.linspace(0, 1, cells + 1) for cells in counts), indexing="ij")
    if kind == "distorted":
        shift = DISTORTION * np.prod([np.sin(2 * np.pi * s).round(15) for s in unit], axis=0)
        unit = tuple(s + share * shift for s, share in zip(unit, _shares(geometry, block), strict=True))
    return np.stack([_graded(*each) for each in zip(block.spans, unit, counts, strict=True)], axis=-1)


def _shares(geometry: Geometry, block: Block) -> Array:
    """A block's least size over each of its sizes. Points that slid further round a thin ring would fold its cells."""
    low, high = np.transpose([(span.start, span.stop) for span in block.spans])
    steps = (low + high) / 2 + 1e-3 * np.vstack([0 * low, np.diag(high - low)])
    middle, *beside = geometry.place(*steps.T)
    sizes = np.linalg.norm(beside - middle, axis=1)
    return sizes.min() / sizes


def _joined(nodes: Array, seams: dict[str, list[Array]]) -> Array:
    """For each node, the first of those that lie with it on a seam."""
    links = [np.zeros((2, 0), int)]
    for parts in seams.values():
        members = np.concatenate([part.ravel() for part in parts])
        _, first, same = np.unique(nodes[members] + 0.0, axis=0, return_index=True, return_inverse=True)
        links.append(np.array([members, members[first[same.ravel()]]]))
    rows, columns = np.hstack(links)
    groups = connected_components(coo_array((np.ones(len(rows)), (rows, columns)), (len(nodes),) * 2), False)[1]
    return np.unique(groups, return_index=True)[1][groups]


def build(set_up: SetUp, level: int, kind: str = "uniform", apart: bool = False) -> NamedMesh:
    """Regions share the points on an interface unless they are `apart`; each then has its own side of it."""
    geometry, simplex, apart = set_up.geometry, kind == "simplex", apart or kind == "non-matching"
    require_fitting(geometry, level, kind)
    nodes: list[Array] = []
    cells, sides, seams = dict[str, list[Array]](), dict[str, list[Array]](), dict[str, list[Array]]()
    inner_layers: dict[str, list[Array]] = {}  # the nodes next to those in `sides`
    for block in geometry.blocks:
        own = _nodes(geometry, block, _counts(geometry, block, level, kind), kind)
        index = sum(map(len, nodes)) + np.arange(own[..., 0].size).reshape(own.shape[:-1])
        nodes.append(own.reshape(index.size, -1))
        for axis in (axis for axis, span in enumerate(block.spans) if span.closed):
            np.moveaxis(index, axis, 0)[-1] = np.take(index, 0, axis)
        cells.setdefault(block.region, []).append(_elements(index, simplex))
        for axis, span in enumerate(block.spans):
            for end, inner, side in zip((0, -1), (1, -2), span.ends, strict=True):
                name, face = side and geometry.faces(side, block.region, apart), np.asarray(np.take(index, end, axis))
                shared = name and name == side and not axis and len(geometry.regions_at(side)) > 1
                if shared or not name:
                    seams.setdefault(name or f"within {block.region}", []).append(face)
                if name:
                    sides.setdefault(name, [])  # groups are numbered in the order of their first appearance
                if name and (not shared or block.region == _get_first_region(set_up, name)):
                    sides[name].append(face)
                    inner_layers.setdefault(name, []).append(np.asarray(np.take(index, inner, axis)))
    everywhere = np.vstack(nodes)
    first = _joined(everywhere, seams)
    used = np.unique(first[np.concatenate([part for parts in cells.values() for part in parts])])
    number, points = np.searchsorted(used, first), geometry.place(*everywhere[used].T)
    pairs = {
        (name, other): number[np.column_stack([np.concatenate(sides[end], axis=None) for end in (name, other)])]
        for name, terms in set_up.boundaries.items()
        if (other := terms.get("periodic")) and list(sides).index(other) < list(sides).index(name)
    }

    def build_faces(node_layers: list[Array]) -> Array:
        return number[np.vstack([_elements(layer, simplex) for layer in node_layers])]

    mesh = NamedMesh(
        points,
        {name: _turned_forwards(points, number[np.vstack(parts)]) for name, parts in cells.items()},
        {name: _orient_faces(points, build_faces(sides[name]), build_faces(inner_layers[name])) for name in sides},
        {names: np.unique(rows, axis=0) for names, rows in pairs.items()},
    )
    return _shuffled(mesh) if geometry.shuffled else mesh


def _shuffled(mesh: NamedMesh) -> NamedMesh:
    """With its points, cells and faces in a random order, which is the same on every run."""
    random = np.random.default_rng(len(mesh.points))
    order = random.permutation(len(mesh.points))
    number = np.argsort(order)
    return NamedMesh(
        mesh.points[order],
        {name: random.permutation(number[cells]) for name, cells in mesh.regions.items()},
        {name: random.permutation(number[faces]) for name, faces in mesh.boundaries.items()},
        {names: number[pairs] for names, pairs in mesh.periodic.items()},
    )
