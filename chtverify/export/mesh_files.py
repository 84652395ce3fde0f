"""A mesh as a Gmsh file, and as VTU files of its cells and of its boundaries."""

from collections.abc import Mapping

import numpy as np

from chtverify.export.meshes import NamedMesh
from chtverify.output.vtu import vtu_file
from problems.solution import Array

# Gmsh's and VTK's number for an element, by its dimension and its number of points.
KINDS = {(0, 1): (15, 1), (1, 2): (1, 3), (2, 3): (2, 5), (2, 4): (3, 9), (3, 4): (4, 10), (3, 8): (5, 12)}


def mesh_files(mesh: NamedMesh, stem: str) -> dict[str, bytes]:
    """Regions are numbered from 1, and boundaries on from them, in all three."""
    dimension = mesh.points.shape[1]
    return {
        f"{stem}.msh": _gmsh(mesh).encode(),
        f"{stem}.vtu": _vtu(mesh.points, mesh.regions, dimension, "region", 1),
        f"{stem}-boundaries.vtu": _vtu(mesh.points, mesh.boundaries, dimension - 1, "boundary", 1 + len(mesh.regions)),
    }


def _vtu(points: Array, groups: Mapping[str, Array], dimension: int, label: str, first: int) -> bytes:
    cells, numbers = np.vstack(list(groups.values())), {name: first + k for k, name in enumerate(groups)}
    owner = np.repeat(list(numbers.values()), [len(group) for group in groups.values()])
    return b"".join(vtu_file(points, cells, KINDS[dimension, cells.shape[1]][1], {}, {label: owner}, numbers))


def lines_of(form: str, rows: Array) -> str:
    """Each row in that form. One formatting of all is several times faster than one for each."""
    return form * len(rows) % tuple(rows.ravel().tolist())


def _gmsh(mesh: NamedMesh) -> str:
    """Version 2.2, which most codes read."""
    groups, space = mesh.regions | mesh.boundaries, mesh.points.shape[1]
    tags, points = {name: tag for tag, name in enumerate(groups, 1)}, np.pad(mesh.points, ((0, 0), (0, 3 - space)))
    names, elements, periodic, count = "", "", "", 0
    for name, rows in groups.items():
        dimension, tag = space - (name in mesh.boundaries), tags[name]
        names += f'{dimension} {tag} "{name}"\n'
        form = f"%d {KINDS[dimension, rows.shape[1]][0]} 2 {tag} {tag}{' %d' * rows.shape[1]}\n"
        elements += lines_of(form, 1 + np.column_stack([count + np.arange(len(rows)), rows]))
        count += len(rows)
    for (later, earlier), pairs in mesh.periodic.items():
        affine = np.eye(4)
        affine[:3, 3] = points[pairs[0, 0]] - points[pairs[0, 1]]
        periodic += f"{space - 1} {tags[later]} {tags[earlier]}\nAffine{lines_of(' %r', affine.ravel())}\n"
        periodic += f"{len(pairs)}\n{lines_of('%d %d' + chr(10), pairs + 1)}"
    sections = {
        "PhysicalNames": (len(groups), names),
        "Nodes": (len(points), lines_of("%d %r %r %r\n", np.column_stack([np.arange(len(points)) + 1, points]))),
        "Elements": (count, elements),
        "Periodic": (len(mesh.periodic), periodic),
    }
    body = "".join(f"${name}\n{size}\n{text}$End{name}\n" for name, (size, text) in sections.items() if size)
    return f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n{body}$Comments\nwritten by chtverify\n$EndComments\n"
