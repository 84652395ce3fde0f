"""The meshes that `export` writes, read back by VTK and by the letter of Gmsh's format."""

import json
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import meshio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

from chtverify.cases.opening import open_case
from chtverify.export.mesh_files import mesh_files
from chtverify.export.meshes import build
from tests.support.mesh_files import read_gmsh

KINDS = ("uniform", "distorted", "non-matching", "simplex")
# The sizes of regions and boundaries, from each case's dimensions.
SIZES = {
    "ladder-2-contact": {"layer1": 0.5 * 0.375, "layer2": 0.375, "first": 0.375, "ymax": 1.5},
    "ladder-5-advection": {"fluid": 4, "solid": 2, "top": 4, "bottom": 4, "xmin": 1.5, "xmax": 1.5},
    "ladder-7-curved": {"fluid": 0.75 * np.pi, "solid": 1.25 * np.pi, "inner": np.pi, "outer": 3 * np.pi},
    "ladder-9-spanwise": {"fluid": 12, "solid": 6, "top": 12, "xmin": 4.5, "zmax": 6},
    "precice-plate": {"fluid": 1.75, "solid": 0.25, "inlet": 0.5, "floorDownstream": 2, "front": 0.25, "bottom": 1},
}


def sizes_by_vtk(path, label):
    reader, sized = vtkXMLUnstructuredGridReader(), vtkCellSizeFilter()
    reader.SetFileName(str(path))
    sized.SetInputConnection(reader.GetOutputPort())
    sized.Update()
    cells, names = sized.GetOutput().GetCellData(), reader.GetOutput().GetFieldData()
    size = sum(vtk_to_numpy(cells.GetArray(name)) for name in ("Length", "Area", "Volume"))
    arrays = map(names.GetArray, range(names.GetNumberOfArrays()))
    return {array.GetName(): size[vtk_to_numpy(cells.GetArray(label)) == array.GetValue(0)] for array in arrays}


@pytest.mark.slow
@pytest.mark.parametrize("case", SIZES)
def test_regions_and_boundaries_have_their_sizes_and_each_level_halves_the_cells(cli, case):
    assert cli("export", case, "--out=out", "--levels=2").returncode == 0
    for kind in KINDS:
        coarse, fine = (sizes_by_vtk(f"out/meshes/{kind}-{level}.vtu", "region") for level in (0, 1))
        found = fine | sizes_by_vtk(f"out/meshes/{kind}-1-boundaries.vtu", "boundary")
        points, groups = read_gmsh(f"out/meshes/{kind}-1.msh")
        assert {name: len(rows) for name, rows in groups.items()} == {name: len(part) for name, part in found.items()}
        # A polygon of 64 sides has 0.16 % less area than its circle, and VTK splits a warped face in its own way.
        assert {name: found[name].sum() for name in SIZES[case]} == pytest.approx(SIZES[case], rel=2.5e-3)
        for name, cells in fine.items():
            assert len(cells) == len(coarse[name]) * (8 if "spanwise" in case else 4)
            assert cells.min() > 0
            if "curved" not in case and "plate" not in case:
                assert (np.ptp(cells) > 0.1 * cells.mean()) == (kind == "distorted")
        first, second = (np.unique(groups[name]) for name in fine)
        assert bool(np.intersect1d(first, second).size) == (kind != "non-matching")
        assert len(np.union1d(first, second)) == len(points)
        assert ("interface" in groups) == (kind != "non-matching")
    assert cli("export", case, "--out=out", "--levels=1").returncode == 0  # over its own files


@given(st.floats(0.02, 0.95), st.floats(0.01, 5), st.integers(1, 8), st.sampled_from(KINDS[:3]))
def test_every_corner_of_a_rings_cells_turns_the_same_way(inner, thickness, waves, kind):
    case = open_case("ladder-7-curved", {"inner": inner, "thickness": thickness, "waves": waves})[0]
    mesh = build(case.set_up(), 0, kind)
    corners = (mesh.points @ [1, 1j])[np.vstack(list(mesh.regions.values()))]
    edges = np.roll(corners, -1, axis=1) - corners
    turns = np.angle(np.roll(edges, -1, axis=1) / edges, deg=True)
    assert abs(turns - 90).max() < 60  # the Jacobian keeps half its size; a fold has 90


def test_the_two_sides_of_a_non_matching_interface_lie_on_it_and_differ(cli):
    cli("export", "ladder-7-curved", "--out=out", "--levels=1")
    points, groups = read_gmsh("out/meshes/non-matching-0.msh")
    sides = groups["fluid_to_solid"], groups["solid_to_fluid"]
    assert len(sides[0]) != len(sides[1])
    assert np.linalg.norm(points[np.vstack(sides)], axis=-1) == pytest.approx(1)


def test_a_users_mesh_is_not_overwritten(cli):
    (mine := Path("out/meshes/uniform-0.msh")).parent.mkdir(parents=True)
    mine.write_text("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n")
    cli("export", "ladder-2-contact", "--out=out").assert_refused("uniform-0.msh")


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("case", ["ladder-5-advection", "ladder-9-spanwise", "precice-plate"])
def test_named_faces_are_the_cells_own_and_periodic_pairs_lie_a_period_apart(cli, case, kind):
    assert cli("export", case, "--out=out", "--levels=1", "--mesh", kind).returncode == 0
    set_up, mesh = json.loads(Path("out/setup.json").read_text()), meshio.read(f"out/meshes/{kind}-0.msh")
    points, groups = read_gmsh(f"out/meshes/{kind}-0.msh")
    (interface,) = set_up["interfaces"].values()
    assert set(groups) == {*set_up["regions"], *set_up["boundaries"], *interface["faces"]}
    size = groups["bottom"].shape[1]
    faces = {
        region: {frozenset(face) for cell in groups[region].tolist() for face in combinations(cell, size)}
        for region in set_up["regions"]
    }
    for name, region in zip(interface["faces"], interface["between"], strict=True):
        assert set(map(frozenset, groups[name].tolist())) <= faces[region]
    for name in set_up["boundaries"]:
        assert set(map(frozenset, groups[name].tolist())) <= faces["fluid"] | faces["solid"]
    names, periods = {tag: name for name, (tag, _) in mesh.field_data.items()}, {"xmax": [4, 0, 0], "zmax": [0, 0, 3]}
    links = mesh.gmsh_periodic or []
    assert 2 * len(links) == sum("periodic" in terms for terms in set_up["boundaries"].values())
    for _, (later, earlier), affine, pairs in links:
        later, earlier, partner = names[later], names[earlier], dict(pairs.tolist())
        assert set_up["boundaries"][later] == {"periodic": earlier}
        assert points[pairs[:, 0]] - periods[later] == pytest.approx(points[pairs[:, 1]])
        assert affine[3:12:4] == pytest.approx(periods[later])
        moved = {frozenset(map(partner.get, face)) for face in groups[later].tolist()}
        assert moved == set(map(frozenset, groups[earlier].tolist()))


def compute_normals(points, faces):
    """Return each line's direction rotated clockwise, or each polygon's area vector by the right-hand rule."""
    corners = points[faces]
    if faces.shape[1] == 2:
        return np.cross(corners[:, 1] - corners[:, 0], [0, 0, 1])
    return np.cross(corners, np.roll(corners, -1, axis=1)).sum(axis=1) / 2


def find_adjacent_cells(faces, cells):
    """Return, for each face, the index of the one cell that has all of the face's points."""
    cells_by_point = {}
    for cell_index, cell in enumerate(cells.tolist()):
        for point in cell:
            cells_by_point.setdefault(point, set()).add(cell_index)
    matches = [set.intersection(*(cells_by_point.get(point, set()) for point in face)) for face in faces.tolist()]
    assert {len(match) for match in matches} == {1}
    return [match.pop() for match in matches]


def assert_normals_point_outwards(path, set_up, kind):
    points, groups = read_gmsh(path)
    regions = list(dict.fromkeys(block.region for block in set_up.geometry.blocks))
    owners = {name: regions for name in groups if name not in regions}
    for interface, terms in set_up.interfaces.items():
        first_faces, second_faces = set_up.faces(interface, apart=kind == "non-matching")
        owners[second_faces] = terms["between"][1:]
        owners[first_faces] = terms["between"][:1]  # the same group, if both regions share it
    for name in owners:
        if name.startswith("interface") and not set_up.interfaces:
            owners[name] = set_up.geometry.regions_at(name)[:1]
    assert len(owners) >= 3
    for name, own_regions in owners.items():
        faces = groups[name]
        cells = np.vstack([groups[region] for region in own_regions])
        outward = points[faces].mean(axis=1) - points[cells[find_adjacent_cells(faces, cells)]].mean(axis=1)
        assert (np.vecdot(compute_normals(points, faces), outward) > 0).all(), name


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "case",
    [
        "conduction-contact",
        "conduction-3d",
        "conduction-curved",  # lists the regions of its interface in the opposite order to its blocks
        "advection-pipe",
        "flow-buoyancy",
        "radiation-gap",
        "nekrs-conj-ht",
        "precice-plate",
    ],
)
@pytest.mark.parametrize("variant", ["plain", "shuffled", "without terms"])
def test_boundary_normals_point_outwards_and_interface_normals_to_second_region(tmp_path, case, kind, variant):
    set_up = open_case(case, {})[0].shape()
    set_up = replace(set_up, geometry=replace(set_up.geometry, shuffled=variant == "shuffled"))
    if variant == "without terms":
        set_up = replace(set_up, regions={}, boundaries={}, interfaces={})
    path = tmp_path / "mesh.msh"
    path.write_bytes(mesh_files(build(set_up, 0, kind), "mesh")["mesh.msh"])
    assert_normals_point_outwards(path, set_up, kind)
