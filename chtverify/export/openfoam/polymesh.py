"""One region of a mesh as OpenFOAM has it: three-dimensional cells, known by their faces."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from chtverify.export.mesh_files import lines_of
from chtverify.export.meshes import NamedMesh
from chtverify.export.openfoam.syntax import Dictionary, entries, foam_file
from problems.solution import Array

SIDES = "sides"  # the patch that a missing dimension adds
WEDGE = ("wedge_back", "wedge_front")  # the same about an axis, across which vectors turn
# Half the width of a wedge, over its radius. On the wedge's sides, the distance from the axis exceeds the radial
# coordinate by OPENING²/2. That must be below 1e-5, so that `check` takes both for the same radius.
OPENING = 0.002
NEAREST = 1e-6  # to the axis, over the largest radius, that a wedge still narrows: no face may vanish
# For each dimension that a mesh lacks, the coordinate that is its radius, if it is an angle.
RADII: dict[str, list[int | None]] = {
    "cartesian": [None, None],
    "cylindrical": [0, None],
    "spherical": [0, 0],
    "axisymmetric": [1],
}
# The faces of a tetrahedron, a prism and a hexahedron, turned outwards. A triangle repeats its last point.
OUTWARD = {
    4: [[0, 2, 1, 1], [0, 1, 3, 3], [1, 2, 3, 3], [2, 0, 3, 3]],
    6: [[0, 2, 1, 1], [3, 4, 5, 5], [0, 1, 4, 3], [1, 2, 5, 4], [2, 0, 3, 5]],
    8: [[0, 3, 2, 1], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]],
}


def _quadruples(faces: Array) -> Array:
    return np.pad(faces, ((0, 0), (0, 4 - faces.shape[1])), "edge")


def _keys(faces: Array) -> Array:
    """The same for a face in whatever order its points come."""
    return np.sort(np.where((faces[:, 3:] == faces[:, 2:3]) & (np.arange(4) == 3), -1, faces), axis=1)


def _extruded(
    points: Array, cells: Array, patches: dict[str, Array], half: Array
) -> tuple[Array, Array, dict[str, Array]]:
    """By one cell along a new axis, to ± `half` at each point."""
    count, flat = len(points), points.shape[1] == 1

    def swept(rows: Array, reverse: bool) -> Array:
        return np.hstack([rows, (rows[:, ::-1] if reverse else rows) + count])

    walls = {name: swept(faces, True) for name, faces in patches.items()}
    ends = np.vstack([cells, cells + count])
    walls[SIDES] = ends if flat else np.vstack([_quadruples(ends), walls.get(SIDES, np.zeros((0, 4), int))])
    return np.column_stack([np.tile(points, (2, 1)), np.append(-half, half)]), swept(cells, flat), walls


@dataclass(frozen=True, eq=False)
class PolyMesh:
    """`faces` begin with the inner ones, which have a `neighbour`; `patches` are slices of the rest."""

    points: Array
    centres: Array
    faces: Array
    owner: Array
    neighbour: Array
    patches: dict[str, slice]

    def face_centres(self, rows: slice) -> Array:
        faces = self.faces[rows]
        shares = np.where((faces[:, 3:] == faces[:, 2:3]), [1 / 3, 1 / 3, 1 / 3, 0], 1 / 4)
        return np.einsum("fp,fpi->fi", shares, self.points[faces])

    def face_rule(self) -> tuple[Array, Array]:
        """Gauss's four points on each face, and the outward area that each stands for: [point, face, axis]."""
        a, b, c, d = np.moveaxis(self.points[self.faces], 1, 0)
        s, t = (0.5 + np.array([[-1, -1, 1, 1], [-1, 1, -1, 1]]) / 12**0.5)[..., None, None]
        places = (1 - t) * (a + s * (b - a)) + t * (d + s * (c - d))
        return places, np.cross((1 - t) * (b - a) + t * (c - d), (1 - s) * (d - a) + s * (c - b)) / 4

    def files(self, kinds: Mapping[str, Dictionary]) -> dict[str, str]:
        def listing(kind: str, name: str, count: int, text: str) -> str:
            return foam_file(kind, name, f"{count}\n(\n{text})\n")

        faces = "".join(
            f"3({a} {b} {c})\n" if c == d else f"4({a} {b} {c} {d})\n" for a, b, c, d in self.faces.tolist()
        )
        boundary = {n: kinds[n] | {"nFaces": s.stop - s.start, "startFace": s.start} for n, s in self.patches.items()}
        labels = {"owner": self.owner, "neighbour": self.neighbour}
        return {
            "points": listing("vectorField", "points", len(self.points), lines_of("(%r %r %r)\n", self.points)),
            "faces": listing("faceList", "faces", len(self.faces), faces),
            **{name: listing("labelList", name, len(rows), lines_of("%d\n", rows)) for name, rows in labels.items()},
            "boundary": listing("polyBoundaryMesh", "boundary", len(boundary), entries(boundary)),
        }


def poly_mesh(mesh: NamedMesh, region: str, coordinates: str) -> PolyMesh:
    """A missing dimension becomes one cell, whose width grows with the radius where that dimension is an angle."""
    points, cells = mesh.points, mesh.regions[region]
    patches = {name: faces[np.isin(faces[:, 0], cells)] for name, faces in mesh.boundaries.items()}
    patches = {name: faces for name, faces in patches.items() if len(faces)}
    for radius in RADII[coordinates][: 3 - points.shape[1]]:
        half = np.full(len(points), np.ptp(mesh.points, axis=0).max() / 70)
        if radius is not None:
            half = OPENING * np.maximum(points[:, radius], NEAREST * points[:, radius].max())
        points, cells, patches = _extruded(points, cells, patches, half)
    if coordinates == "axisymmetric":
        patches |= dict(zip(WEDGE, np.split(patches.pop(SIDES), 2), strict=True))
    per_cell = len(OUTWARD[cells.shape[1]])
    faces = cells[:, OUTWARD[cells.shape[1]]].reshape(-1, 4)
    named = np.vstack([faces, *map(_quadruples, patches.values())])
    _, first, same = np.unique(_keys(named), axis=0, return_index=True, return_inverse=True)
    earliest = first[same.ravel()]  # a face's first appearance is in its owner
    second = np.flatnonzero(earliest[: len(faces)] != np.arange(len(faces)))
    second = second[np.lexsort((second, earliest[second] // per_cell))]  # OpenFOAM wants upper-triangular order
    chosen, used = np.append(earliest[second], earliest[len(faces) :]), np.unique(cells)
    ends = np.cumsum([len(second), *map(len, patches.values())]).tolist()
    slices = {name: slice(*ends[k : k + 2]) for k, name in enumerate(patches)}
    corners, centres = np.searchsorted(used, faces[chosen]), points[cells].mean(axis=1)
    return PolyMesh(points[used], centres, corners, chosen // per_cell, second // per_cell, slices)
