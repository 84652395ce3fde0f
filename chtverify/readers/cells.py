"""The centroids and sizes of a mesh's cells. Cells are of VTK's types, with their nodes in VTK's order."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from problems.errors import require
from problems.solution import Array

VERTEX, LINE, TRIANGLE, QUAD, TETRA, HEXAHEDRON, POLYHEDRON = 1, 3, 5, 9, 10, 12, 42
_POLYLINE, _STRIP, _POLYGON, _PIXEL, _VOXEL, _WEDGE, _PYRAMID = 4, 6, 7, 8, 11, 13, 14
_BOX: list[tuple[int, ...]] = [(0, 1, 2, 6), (0, 2, 3, 6), (0, 3, 7, 6), (0, 7, 4, 6), (0, 4, 5, 6), (0, 5, 1, 6)]
_SIMPLICES: dict[int, list[tuple[int, ...]]] = {
    LINE: [(0, 1)],
    TRIANGLE: [(0, 1, 2)],
    QUAD: [(0, 1, 2), (0, 2, 3)],
    _PIXEL: [(0, 1, 3), (0, 3, 2)],
    TETRA: [(0, 1, 2, 3)],
    HEXAHEDRON: _BOX,
    _VOXEL: [tuple((0, 1, 3, 2, 4, 5, 7, 6)[corner] for corner in tetra) for tetra in _BOX],
    _WEDGE: [(0, 1, 2, 3), (1, 2, 3, 4), (2, 3, 4, 5)],
    _PYRAMID: [(0, 1, 2, 4), (0, 2, 3, 4)],
}
# A cell of higher order begins with the corners of its linear kind.
_LINEAR = {
    **dict.fromkeys((21, 35, 68, 75), LINE),
    **dict.fromkeys((22, 34, 69, 76), TRIANGLE),
    **dict.fromkeys((23, 28, 30, 70, 77), QUAD),
    **dict.fromkeys((24, 71, 78), TETRA),
    **dict.fromkeys((25, 29, 33, 72, 79), HEXAHEDRON),
    **dict.fromkeys((26, 31, 32, 73, 80), _WEDGE),
    **dict.fromkeys((27, 37, 74, 81), _PYRAMID),
}
_DIMENSIONS = {kind: len(parts[0]) - 1 for kind, parts in _SIMPLICES.items()}
_DIMENSIONS |= {0: 0, VERTEX: 0, 2: 0, _POLYLINE: 1, _STRIP: 2, _POLYGON: 2, POLYHEDRON: 3}
BLOCK = 8192  # cells at a time, so that the temporaries stay in the cache


@dataclass(frozen=True, eq=False)
class Lists:
    """List i is members[offsets[i] : offsets[i + 1]]."""

    offsets: Array
    members: Array

    @classmethod
    def of(cls, rows: Array) -> Lists:
        return cls(np.arange(len(rows) + 1) * rows.shape[1], rows.ravel())

    def require_within(self, count: int) -> None:
        whole = self.offsets[0] == 0 and self.offsets[-1] == len(self.members) and (np.diff(self.offsets) >= 0).all()
        inside = not self.members.size or (self.members.min() >= 0 and self.members.max() < count)
        require(whole and inside, "the mesh is damaged: a cell names a point that it does not have")


@dataclass(frozen=True, eq=False)
class Cells:
    points: Array
    nodes: Lists
    types: Array
    faces: tuple[Lists, Lists] | None = None  # of polyhedra: each cell's faces, and each face's nodes

    def require_whole(self) -> None:
        require(len(self.nodes.offsets) == len(self.types) + 1, "the mesh is damaged: its cells and their types differ")
        self.nodes.require_within(len(self.points))

    @cached_property
    def _kinds(self) -> list[int]:
        return np.flatnonzero(np.bincount(self.types)).tolist()

    @cached_property
    def dimensions(self) -> Array:
        table = np.zeros(max(self._kinds, default=0) + 1, np.int8)
        for kind in self._kinds:
            require(_LINEAR.get(kind, kind) in _DIMENSIONS, f"cells of VTK's type {kind} are not supported")
            table[kind] = _DIMENSIONS[_LINEAR.get(kind, kind)]
        return table[self.types]

    @property
    def dimension(self) -> int:
        return int(self.dimensions.max(initial=0))

    @cached_property
    def measures(self) -> tuple[Array, Array]:
        """Each cell's centroid, and its length, area or volume."""
        centroids, sizes = np.zeros((3, len(self.types))), np.zeros(len(self.types))
        coordinates = np.ascontiguousarray(self.points.T, dtype=float)
        with np.errstate(all="ignore"):
            for chosen, corners, simplices in self._groups():
                centroids[:, chosen], sizes[chosen] = _measured(
                    [coordinates.take(c, axis=1) for c in corners], simplices
                )
            for cell in np.flatnonzero(self.types == POLYHEDRON):
                centroids[:, cell], sizes[cell] = self._polyhedron(int(cell))
        return centroids.T, sizes

    def point_sizes(self) -> Array:
        """Each cell shared evenly among its nodes."""
        counts = np.diff(self.nodes.offsets)
        shares = self.measures[1] * (self.dimensions == self.dimension) / np.maximum(counts, 1)
        return np.bincount(self.nodes.members, np.repeat(shares, counts), len(self.points))

    def _groups(self) -> Iterator[tuple[Array, list[Array], list[tuple[int, ...]]]]:
        """Cells of one type and number of nodes: their indices, their corners, and the simplices that make one up."""
        counts = np.diff(self.nodes.offsets)
        for kind in set(self._kinds) - {0, POLYHEDRON}:
            of_kind = self.types == kind
            for count in np.flatnonzero(np.bincount(counts[of_kind])).tolist():
                simplices = _SIMPLICES.get(_LINEAR.get(kind, kind)) or _fan(kind, count)
                used = max(map(max, simplices), default=count) + 1
                require(used <= count, "the mesh is damaged: a cell has too few points for its type")
                indices = np.flatnonzero(of_kind & (counts == count))
                for chosen in np.split(indices, range(BLOCK, len(indices), BLOCK)):
                    yield chosen, [self.nodes.members[self.nodes.offsets[chosen] + k] for k in range(used)], simplices

    def _polyhedron(self, cell: int) -> tuple[Array, float]:
        require(self.faces, "the mesh is damaged: a polyhedron has no faces")
        assert self.faces
        of_cell, of_face = self.faces
        faces = of_cell.members[of_cell.offsets[cell] : of_cell.offsets[cell + 1]]
        rings = [of_face.members[of_face.offsets[face] : of_face.offsets[face + 1]].tolist() for face in faces]
        triangles = [(ring[0], *pair) for ring in _turning_alike(rings) for pair in pairwise(ring[1:])]
        corners = self.points[triangles].astype(float)
        inside = corners.mean(axis=(0, 1))
        volumes = np.linalg.det(corners - inside) / 6  # with their signs, since the cell may be concave
        return volumes @ (corners.sum(axis=1) + inside) / (4 * volumes.sum()), abs(float(volumes.sum()))


def _turning_alike(rings: list[list[int]]) -> Iterator[list[int]]:
    """A writer need not orient a polyhedron's faces. Two that turn alike pass their common edge in opposite ways."""
    passed = set[tuple[int, int]]()
    while rings:
        edges = [set(pairwise([*ring, *ring[:1]])) for ring in rings]
        index = next((k for k, own in enumerate(edges) if any(e in passed or e[::-1] in passed for e in own)), 0)
        ring = rings.pop(index)[:: -1 if edges[index] & passed else 1]
        passed.update(pairwise([*ring, *ring[:1]]))
        yield ring


def _fan(kind: int, count: int) -> list[tuple[int, ...]]:
    if kind == _POLYGON and count > 2:
        return [(0, k, k + 1) for k in range(1, count - 1)]
    corners = min({_STRIP: 3, _POLYLINE: 2, _POLYGON: 2}.get(kind, 1), count)
    return [tuple(range(k, k + corners)) for k in range(count - corners + 1) if count]


def _cross(a: Array, b: Array) -> Array:
    return np.array([a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]])


def _measured(corners: list[Array], simplices: list[tuple[int, ...]]) -> tuple[Array, Array]:
    """Each corner is [coordinate, cell]. A cell without a size has its centroid at the mean of its corners."""
    origin, order = corners[0], len(simplices[0])
    offsets = [corner - origin for corner in corners]
    moment, total, first = np.zeros_like(origin), np.zeros(origin.shape[1]), None
    for simplex in simplices:
        edges = [offsets[k] - offsets[simplex[0]] if simplex[0] else offsets[k] for k in simplex[1:]]
        if order == 4:
            size = abs(np.einsum("ij,ij->j", _cross(*edges[:2]), edges[2])) / 6
        elif order > 1:
            vector = edges[0] if order == 2 else _cross(*edges) / 2
            size = np.sqrt(np.einsum("ij,ij->j", vector, vector))
            first = vector if first is None else first
            if order == 3 and not simplex[0]:  # a fan doubles back where its polygon is not convex
                size = np.copysign(size, np.einsum("ij,ij->j", vector, first))
        else:
            size = np.zeros_like(total)
        moment += size * sum(offsets[k] for k in simplex if k)
        total += size
    centroid = moment / (order * total)
    return origin + (centroid if total.all() else np.where(total, centroid, sum(offsets) / len(offsets))), abs(total)
