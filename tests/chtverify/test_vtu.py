"""meshio and VTK read the VTU files that chtverify writes."""

from pathlib import Path

import meshio
import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

import chtverify
from chtverify.output.vtu import vtu_file
from tests.support.mesh_files import read_gmsh

VTK_VERTEX = 1


@pytest.mark.parametrize("point_count", [1, 2, 3, 1000])  # the arrays' sizes in bytes take each remainder modulo 3
def test_meshio_and_vtk_read_each_array_type_exactly(tmp_path, point_count):
    random = np.random.default_rng(point_count)
    points = random.normal(size=(point_count, 3))
    arrays = {
        "scalar": random.normal(size=point_count),
        "mask": random.random(point_count) < 0.5,
        "vector": random.normal(size=(3, point_count)).T,
        "index": random.integers(-(2**40), 2**40, point_count),
    }
    path = tmp_path / "grid.vtu"
    path.write_bytes(b"".join(vtu_file(points, np.arange(point_count)[:, None], VTK_VERTEX, arrays, arrays)))
    mesh = meshio.read(path)
    reader = vtkXMLUnstructuredGridReader(file_name=str(path))
    reader.Update()
    grid = reader.GetOutput()
    assert np.array_equal(mesh.points, points)
    assert np.array_equal(vtk_to_numpy(grid.GetPoints().GetData()), points)
    for name, expected in arrays.items():
        assert np.array_equal(mesh.point_data[name], expected)
        assert np.array_equal(mesh.cell_data[name][0], expected)
        assert np.array_equal(vtk_to_numpy(grid.GetPointData().GetArray(name)), expected)
        assert np.array_equal(vtk_to_numpy(grid.GetCellData().GetArray(name)), expected)


@pytest.mark.slow
@pytest.mark.parametrize("case", ["conduction-cylinder", "conduction-curved", "conduction-3d"])
def test_meshio_reads_exported_meshes_with_same_elements_as_gmsh_file(cli, case):
    assert cli("export", case, "--out=out", "--levels=1").returncode == 0
    gmsh_paths = list(Path("out/meshes").glob("*.msh"))
    assert gmsh_paths
    for gmsh_path in gmsh_paths:
        points, expected_groups = read_gmsh(gmsh_path)
        groups = {}
        for ending, label in ((".vtu", "region"), ("-boundaries.vtu", "boundary")):
            mesh = meshio.read(gmsh_path.with_name(gmsh_path.stem + ending))
            assert np.array_equal(mesh.points, points)
            for name, number in mesh.field_data.items():
                groups[name] = mesh.cells[0].data[mesh.cell_data[label][0] == number].tolist()
        assert groups == {name: elements.tolist() for name, elements in expected_groups.items()}


@pytest.mark.slow
def test_meshio_reads_error_field_of_check(cli):
    x, y = np.meshgrid(np.linspace(0.1, 3.9, 20), np.linspace(-0.45, 0.95, 15))
    points = np.column_stack([x.ravel(), y.ravel()])
    error = 0.01 * np.sin(points[:, 0])
    temperature = chtverify.field("ladder-5-advection", points).values + error
    np.savetxt("result.csv", np.column_stack([points, temperature]), delimiter=",", header="x,y,T", comments="")
    cli("check", "ladder-5-advection", "result.csv", "--out=out")
    mesh = meshio.read("out/check.vtu")
    assert len(mesh.points) == len(points)
    assert mesh.point_data["error"] == pytest.approx(0.01 * np.sin(mesh.points[:, 0]), abs=1e-9)
