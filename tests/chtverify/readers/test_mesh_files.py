"""Mesh files that VTK itself writes, with values that are known by construction."""

import itertools
import json
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy.io import netcdf_file
from vtkmodules import vtkIOLegacy, vtkIOParallelXML, vtkIOXML
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCompositeDataSet, vtkMultiBlockDataSet, vtkStructuredGrid
from vtkmodules.vtkFiltersCore import vtkAppendFilter, vtkConvertToPolyhedra
from vtkmodules.vtkFiltersGeometry import vtkGeometryFilter
from vtkmodules.vtkFiltersSources import vtkCellTypeSource

from chtverify import InputError
from chtverify.readers import apart
from chtverify.readers.cells import QUAD, Cells, Lists
from chtverify.readers.samples import Reading
from chtverify.readers.wall import read_wall
from compare.wording.notes import worded
from tests.support.mesh_files import sample


def temperature(x):
    return 300 + 7 * x


def add(data, name, values):
    array = numpy_to_vtk(np.ascontiguousarray(values), deep=True)
    array.SetName(name)
    data.AddArray(array)


def grid(x, y=(0.0,), z=(0.0, 0.1), shift=0.0):
    """T at the points and in the cells, among other arrays of the same length."""
    x, mesh, points = np.array(x), vtkStructuredGrid(), vtkPoints()
    nodes = np.array([(a, b, c) for c in z for b in y for a in x], float)
    points.SetData(numpy_to_vtk(nodes, deep=True))
    mesh.SetDimensions(len(x), len(y), len(z))
    mesh.SetPoints(points)
    centres = np.resize((x[1:] + x[:-1]) / 2, mesh.GetNumberOfCells())
    for data, where in ((mesh.GetPointData(), nodes[:, 0]), (mesh.GetCellData(), centres)):
        add(data, "p", 1e5 - where)
        add(data, "T", temperature(where) + shift)
        add(data, "U", np.outer(where, [1, 2, 3]))
    return mesh


def through(kind, mesh):
    mesh = through(vtkAppendFilter, mesh) if kind is vtkGeometryFilter else mesh  # which keeps double precision
    step = kind()
    step.AddInputDataObject(mesh)
    step.Update()
    return step.GetOutputDataObject(0)


def write(writer, path, mesh, *calls):
    writer.SetFileName(str(path))
    writer.SetInputDataObject(mesh)
    for name, *arguments in calls:
        getattr(writer, name)(*arguments)
    writer.Write()
    return path


def assert_wall(path, cells, accuracy=1e-12, locations=("point", "cell"), zone="", **options):
    for location in locations:
        wall = read_wall(path, Reading(zone=f"{zone} {location}".strip(), **options))
        assert wall.x.size == cells + (location == "point")
        assert wall.values == pytest.approx(temperature(wall.x), abs=accuracy)


ENCODINGS = {
    "ascii": [("SetDataModeToAscii",)],
    "inline": [("SetDataModeToBinary",), ("SetCompressorTypeToNone",)],
    "base64 zlib": [("SetCompressorTypeToZLib",)],
    "raw": [("EncodeAppendedDataOff",), ("SetCompressorTypeToNone",)],
    "raw lz4, 64-bit": [("EncodeAppendedDataOff",), ("SetCompressorTypeToLZ4",), ("SetHeaderTypeToUInt64",)],
    "raw lzma, big-endian": [("EncodeAppendedDataOff",), ("SetCompressorTypeToLZMA",), ("SetByteOrderToBigEndian",)],
}
KINDS = {"UnstructuredGrid": vtkAppendFilter, "PolyData": vtkGeometryFilter, "StructuredGrid": None}


def xml_file(path, kind, encoding, cells):
    mesh = grid(np.linspace(0, 1, cells + 1) ** 1.5)
    mesh = through(KINDS[kind], mesh) if KINDS[kind] else mesh
    return write(getattr(vtkIOXML, f"vtkXML{kind}Writer")(), path, mesh, *ENCODINGS[encoding])


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "encoding"), list(itertools.product(KINDS, ENCODINGS)))
def test_every_xml_encoding_at_every_size(tmp_path, kind, encoding):
    for cells in (*range(2, 12), 89, 3000):
        assert_wall(xml_file(tmp_path / "wall", kind, encoding, cells), cells)


def legacy_file(path, kind, binary, version=51):
    mesh = grid(np.linspace(0, 1, 41))
    calls = ("SetFileType", 1 + binary), ("SetFileVersion", version)
    return write(vtkIOLegacy.vtkDataSetWriter(), path, through(KINDS[kind], mesh) if KINDS[kind] else mesh, *calls)


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "binary", "version"), list(itertools.product(KINDS, (False, True), (42, 51))))
def test_every_legacy_form(tmp_path, kind, binary, version):
    assert_wall(legacy_file(tmp_path / "wall.vtk", kind, binary, version), 40, 1e-8)


def test_point_and_cell_data_are_asked_about(tmp_path):
    with pytest.raises(InputError, match="'point data', 2 'cell data'"):
        read_wall(xml_file(tmp_path / "wall.vtu", "UnstructuredGrid", "raw", 4), Reading())


def halves(folder, shift=0.0):
    parts = [through(vtkAppendFilter, grid(np.linspace(a, a + 0.5, 6), shift=shift)) for a in (0, 0.5)]
    names = [f"part-{shift:g}-{index}.vtu" for index in range(2)]
    return [write(vtkIOXML.vtkXMLUnstructuredGridWriter(), folder / n, p) for n, p in zip(names, parts, strict=True)]


def test_pieces_are_joined_and_none_may_be_missing(tmp_path):
    files = halves(tmp_path)
    writer = vtkIOParallelXML.vtkXMLPUnstructuredGridWriter()
    index = write(writer, tmp_path / "wall.pvtu", through(vtkAppendFilter, grid([0, 1])))
    pieces = "".join(f'<Piece Source="{file.name}"/>' for file in files)
    index.write_text(index.read_text().replace('<Piece Source="wall_0.vtu"/>', pieces))
    assert_wall(index, 10)
    files[1].unlink()
    with pytest.raises(InputError, match="damaged"):
        read_wall(index, Reading(zone="cell"))


def test_a_series_gives_its_last_time_and_says_so(tmp_path):
    entries = [f'<DataSet timestep="{t}" file="{f.name}"/>' for t, s in ((2, 0), (0.5, 9)) for f in halves(tmp_path, s)]
    (series := tmp_path / "run.pvd").write_text(
        f'<VTKFile type="Collection"><Collection>{"".join(entries)}</Collection></VTKFile>'
    )
    assert_wall(series, 10)
    assert "last of 2 times, 2" in worded(read_wall(series, Reading(zone="cell")).notes[0])
    assert read_wall(series, Reading(zone="point", time=0.5)).values[0] == 309
    with pytest.raises(InputError, match="no time 1"):
        read_wall(series, Reading(zone="point", time=1))


def blocks(**parts):
    whole = vtkMultiBlockDataSet()
    for index, (name, part) in enumerate(parts.items()):
        whole.SetBlock(index, part)
        whole.GetMetaData(index).Set(vtkCompositeDataSet.NAME(), name)
    return whole


X = np.linspace(0, 1, 9) ** 2


def test_a_wall_from_a_patch_and_volumes_from_a_block(tmp_path):
    fluid = blocks(internal=grid(X, (0, 0.2, 0.5)), boundary=blocks(wall=grid(X), top=grid(X, (0.5,), shift=5)))
    path = write(vtkIOXML.vtkXMLMultiBlockDataWriter(), tmp_path / "run.vtm", blocks(fluid=fluid))
    assert_wall(path, 8, zone="wall")
    assert_wall(path, 8, zone="fluid/wall")
    inside = sample(path, zone="internal cell")
    assert (inside.region, inside.dimension) == ("fluid/internal", 3)
    assert inside.sizes() == pytest.approx(0.1 * np.outer([0.2, 0.3], np.diff(X)).ravel())
    assert sample(path, zone="internal point").sizes().sum() == pytest.approx(0.05)
    with pytest.raises(InputError, match="Did you mean"):
        read_wall(path, Reading(zone="fluid/boundary/wal"))


def foreign_file(folder, form):
    """The file to give, and the one that holds the values."""
    mesh = through(vtkAppendFilter, grid(X, (0, 0.2)))
    for data in (mesh.GetPointData(), mesh.GetCellData()):
        data.SetActiveVectors("U")  # or the XDMF writer states no kind for it
    if form == "Exodus":
        from vtkmodules.vtkIOExodus import vtkExodusIIWriter

        return (write(vtkExodusIIWriter(), folder / "run.e", mesh, ("SetStoreDoubles", 1)),) * 2
    if form == "XDMF":
        from vtkmodules.vtkIOXdmf2 import vtkXdmfWriter

        return write(vtkXdmfWriter(), folder / "run.xmf", mesh, ("SetLightDataLimit", 0)), folder / "run.h5"
    if form == "VTKHDF":
        from vtkmodules.vtkIOHDF import vtkHDFWriter

        return (write(vtkHDFWriter(), folder / "run.vtkhdf", mesh),) * 2
    from vtkmodules.vtkIOParallel import vtkEnSightWriter

    write(writer := vtkEnSightWriter(), folder / "run.case", mesh)
    writer.WriteCaseFile(1)
    return next(folder.glob("*.case")), next(folder.glob("*_n.T"))


@pytest.mark.parametrize("form", ["Exodus", "XDMF", "VTKHDF", "EnSight"])
def test_other_solvers_formats_whole_and_cut_off(tmp_path, form):
    path, values = foreign_file(tmp_path, form)
    options = {"zone": "point", "value": "T_n" if form == "EnSight" else None}
    found = sample(path, **options)
    assert (found.format, len(found.values)) == (form, 36)
    assert (abs(found.values - temperature(found.points[:, 0])) <= found.rounding + 1e-6).all()
    values.write_bytes(values.read_bytes()[:-60])
    with pytest.raises(InputError, match="cut off or damaged"):
        sample(path, **options)


def test_vtkhdf_is_recognised_by_its_contents(tmp_path):
    path = foreign_file(tmp_path, "VTKHDF")[0].rename(tmp_path / "result.h5")
    assert sample(path, zone="point").format == "VTKHDF"


def test_a_series_of_multiblock_files_without_indices_keeps_its_names(tmp_path):
    for name, shift in (("early", 9), ("late", 0)):
        parts = blocks(boundary=blocks(wall=grid(X, shift=shift)), exact=grid(X, shift=4))
        path = write(vtkIOXML.vtkXMLMultiBlockDataWriter(), tmp_path / f"{name}.vtm", parts)
        path.write_text(re.sub(r' index="\d+"', "", path.read_text()))
    files = [{"name": "late.vtm", "time": 2}, {"name": "early.vtm", "time": 0.5}]
    series = tmp_path / "run.vtm.series"
    series.write_text(json.dumps({"file-series-version": "1.0", "files": files}))
    assert_wall(series, 8)
    assert sample(series, zone="boundary/wall point", time=0.5).values[0] == 309
    series.write_text(series.read_text()[:-9])
    with pytest.raises(InputError, match="cut off or damaged"):
        sample(series)


def write_exodus_element(path, element_type, points):
    """Write one element, and a side set of its first side."""
    counts = {"num_dim": 3, "num_nodes": len(points), "num_nod_per_el1": len(points), "len_string": 33}
    singles = ("num_elem", "num_el_blk", "num_el_in_blk1", "num_side_sets", "num_side_ss1", "num_nod_var")
    variables = {
        "time_whole": (["time_step"], [1.0]),
        **dict.fromkeys(("eb_status", "eb_prop1"), (["num_el_blk"], np.int32([1]))),
        **dict.fromkeys(("ss_status", "ss_prop1", "elem_ss1", "side_ss1"), (["num_side_sets"], np.int32([1]))),
        **{f"coord{axis}": (["num_nodes"], points[:, index]) for index, axis in enumerate("xyz")},
        "connect1": (["num_el_in_blk1", "num_nod_per_el1"], np.int32([np.arange(len(points)) + 1])),
        "name_nod_var": (["num_nod_var", "len_string"], np.frombuffer(b"T".ljust(33, b"\0"), "S1")[None]),
        "vals_nod_var1": (["time_step", "num_nodes"], temperature(points[:, 0])[None]),
    }
    with netcdf_file(path, "w", version=2) as file:
        file.api_version = file.version = np.float32(5.1)
        file.floating_point_word_size, file.file_size, file.title = np.int32(8), np.int32(1), "element"
        for name, length in ({"time_step": None} | counts | dict.fromkeys(singles, 1)).items():
            file.createDimension(name, length)
        for name, (dimensions, values) in variables.items():
            file.createVariable(name, np.asarray(values).dtype, dimensions)[:] = values
        file.variables["connect1"].elem_type = element_type
        file.variables["eb_prop1"].name = file.variables["ss_prop1"].name = "ID"


@pytest.mark.parametrize(("element_type", "corner_count", "size"), [("TETRA14", 4, 1 / 6), ("EDGE4", 2, 1)])
def test_exodus_elements_whose_side_sets_vtk_cannot_read(tmp_path, element_type, corner_count, size):
    corners = np.vstack([np.zeros(3), np.eye(3)])[:corner_count]
    node_count = int(re.search(r"\d+", element_type)[0])
    inner = np.random.default_rng(0).dirichlet(np.ones(corner_count), node_count - corner_count) @ corners
    write_exodus_element(tmp_path / "a.e", element_type, np.vstack([corners, inner]))
    result = sample(tmp_path / "a.e")
    assert result.values == pytest.approx(temperature(result.points[:, 0]))
    assert result.sizes().sum() == pytest.approx(size)
    assert "only its blocks were read" in result.notes[0]


def test_a_reader_can_also_be_spawned(tmp_path, monkeypatch):
    monkeypatch.setattr(apart, "_forked", apart._spawned)
    assert_wall(legacy_file(tmp_path / "wall.vtk", "PolyData", True), 40, locations=["cell"])


def test_cgns(tmp_path):
    import h5py

    def node(parent, name, label, data=None):
        group = parent.create_group(name, track_order=True)
        kind = "MT" if data is None else {"i": "I4", "f": "R8", "S": "C1"}[np.array(data).dtype.kind]
        for key, text, length in (("name", name, 33), ("label", label, 33), ("type", kind, 3)):
            group.attrs.create(key, np.bytes_(text), dtype=f"S{length}")
        if data is not None:
            group[" data"] = (
                np.frombuffer(data, "i1") if kind == "C1" else np.array(data, "i4" if kind == "I4" else "f8")
            )
        return group

    x, z = np.meshgrid(X, [0, 0.1])
    with h5py.File(tmp_path / "run.cgns", "w", track_order=True) as file:
        for key, text, length in (
            ("name", "HDF5 MotherNode", 33),
            ("label", "Root Node of HDF5 File", 33),
            ("type", "MT", 3),
        ):
            file.attrs.create(key, np.bytes_(text), dtype=f"S{length}")
        version = node(file, "CGNSLibraryVersion", "CGNSLibraryVersion_t")
        version.attrs.create("type", np.bytes_("R4"), dtype="S3")
        version[" data"] = np.float32([3.4])
        zone = node(node(file, "Base", "CGNSBase_t", [2, 2]), "plate", "Zone_t", [[9, 2], [8, 1], [0, 0]])
        node(zone, "ZoneType", "ZoneType_t", b"Structured")
        coordinates = node(zone, "GridCoordinates", "GridCoordinates_t")
        node(coordinates, "CoordinateX", "DataArray_t", x)
        node(coordinates, "CoordinateY", "DataArray_t", z)
        node(node(zone, "Solution", "FlowSolution_t"), "Temperature", "DataArray_t", temperature(x))
    assert_wall(tmp_path / "run.cgns", 8, locations=["point"], zone="plate")
    (tmp_path / "cut.cgns").write_bytes((tmp_path / "run.cgns").read_bytes()[:-500])
    with pytest.raises(InputError, match="cut off or damaged"):
        read_wall(tmp_path / "cut.cgns", Reading())


@pytest.mark.parametrize("kind", [3, 5, 9, 10, 12, 13, 14, 21, 22, 23, 24, 25, 26, 69, 72, 42])
def test_cells_of_every_kind_fill_their_box(tmp_path, kind):
    source = vtkCellTypeSource()
    source.SetCellType(12 if kind == 42 else kind)
    source.SetBlocksDimensions(2, 3, 4)
    source.Update()
    mesh = through(vtkConvertToPolyhedra, source.GetOutput()) if kind == 42 else source.GetOutput()
    sides = np.ptp(vtk_to_numpy(mesh.GetPoints().GetData()), axis=0)
    add(mesh.GetCellData(), "T", np.ones(mesh.GetNumberOfCells()))
    found = sample(write(vtkIOXML.vtkXMLUnstructuredGridWriter(), tmp_path / "a.vtu", mesh))
    assert found.sizes().sum() == pytest.approx(sides[sides > 0].prod())
    assert np.average(found.points, axis=0, weights=found.sizes()) == pytest.approx(sides / 2)


def test_a_cells_value_stands_at_its_centroid():
    trapezium = np.array([[0, 0, 0], [3, 0, 0], [1, 1, 0], [0, 1, 0.0]])
    centroid, area = Cells(trapezium, Lists.of(np.arange(4)[None]), np.array([QUAD])).measures
    assert (centroid[0], area[0]) == (pytest.approx([13 / 12, 5 / 12, 0]), 2)


FILES = st.tuples(st.sampled_from(list(KINDS)), st.sampled_from([*ENCODINGS, False, True]))


def any_file(path, kind, form):
    return legacy_file(path, kind, form) if isinstance(form, bool) else xml_file(path, kind, form, 40)


@pytest.mark.slow
@given(FILES, st.floats(0.02, 0.999), st.booleans())
@settings(max_examples=300, suppress_health_check=[HealthCheck.function_scoped_fixture])
def test_a_cut_off_file_is_refused_or_whole(tmp_path, file, place, keeps_its_end):
    path = any_file(tmp_path / "wall", *file)
    data = Path(path).read_bytes()
    end = b"\n</AppendedData>\n</VTKFile>\n" if keeps_its_end and b"<Appended" in data else b""
    path.write_bytes(data[: int(place * len(data))] + end)
    try:
        wall = read_wall(path, Reading(zone="point"))
    except InputError as fault:
        assert "wall" in str(fault)
    else:
        assert wall.values == pytest.approx(temperature(wall.x), abs=1e-8)
        assert wall.x.size == 41
