"""Layouts that solvers really write: XDMF, CalculiX, Gmsh, several probes, several times and several blocks."""

import shutil
import subprocess
from pathlib import Path

import h5py
import meshio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import chtverify
from chtverify.cases.opening import open_case
from chtverify.readers.cells import Cells, Lists
from chtverify.readers.samples import Reading, read_sample
from problems.errors import InputError

POINTS = np.array([[x, y] for y in (0, 0.3, 0.7) for x in (0, 0.25, 0.6, 1.1)])
TRIANGLES = np.array([t for a in (0, 1, 2, 4, 5, 6) for t in ([a, a + 1, a + 5], [a, a + 5, a + 4])])
TIMES = (0.2, 0.5, 1.3)


def temperature(points, t):
    return 300.123456789 + t * (11 * points[:, 0] + 23 * points[:, 1])


def assert_read(path, t, area=0.77, digits=1e-13, **options):
    found = read_sample(Path(path), Reading(**options))
    assert found.values == pytest.approx(temperature(found.points, t), rel=digits)
    assert (found.time, found.sizes().sum()) == (t, pytest.approx(area))


def xdmf(writer):
    def item(name, values, shape=None, part=""):
        with h5py.File("a.h5", "a") as store:
            store.require_dataset(name, values.shape, values.dtype, data=values)
        sizes = " ".join(map(str, shape or values.shape))
        return f'<DataItem Format="HDF" Dimensions="{sizes}">a.h5:/{name}{part}</DataItem>'

    mesh = f'<Topology TopologyType="Triangle">{item("cells", TRIANGLES)}</Topology>'
    mesh += f'<Geometry GeometryType="XY">{item("points", POINTS)}</Geometry>'
    steps, order = [], np.random.default_rng(1).permutation(len(POINTS))
    for k, t in enumerate(TIMES):
        values = f'<Attribute Name="T" Center="Node">{item(f"T{k}", temperature(POINTS, t)[:, None])}</Attribute>'
        pointer = "/Xdmf/Domain/Grid[@GridType='Uniform'][1]/*[self::Topology or self::Geometry]"
        own = f'<xi:include xpointer="xpointer({pointer})"/>'
        if writer == "checkpoint":
            parts = item("dofs", order[TRIANGLES].reshape(-1, 1)) + item(
                f"v{k}", temperature(POINTS, t)[order.argsort()]
            )
            kind = 'ItemType="FiniteElementFunction" ElementFamily="CG" ElementDegree="1" ElementCell="triangle"'
            own, values = mesh, f'<Attribute Name="T" Center="Other" {kind}>{parts}</Attribute>'
        if writer == "ogs":
            every, mixed = np.array([temperature(POINTS, t) for t in TIMES]), np.insert(TRIANGLES, 0, 4, axis=1).ravel()
            own = f'<Geometry Type="XY">{item("points", POINTS)}</Geometry>'
            own += f'<Topology Type="Mixed">{item("mixed", mixed)}</Topology>'
            own = "".join(f'<xi:include xpointer="element(/1/1/1/1/{n})"/>' for n in (2, 3)) if k else own
            values = (
                f'<Attribute Name="T" Center="Node">{item("all", every, [12], f"|{k} 0:1 1:1 12:3 12")}</Attribute>'
            )
        steps.append(f'<Grid Name="T" GridType="Uniform"><Time Value="{t}"/>{own}{values}</Grid>')
    first = f'<Grid Name="mesh" GridType="Uniform">{mesh}</Grid>' * (writer == "dolfinx")
    series = f'<Grid Name="T" GridType="Collection" CollectionType="Temporal">{"".join(steps)}</Grid>'
    text = f'<Xdmf Version="3.0" xmlns:xi="https://www.w3.org/2001/XInclude"><Domain>{first}{series}</Domain></Xdmf>'
    Path("a.xdmf").write_text(text)
    return text


@pytest.mark.parametrize("writer", ["dolfinx", "checkpoint", "ogs"])
def test_xdmf_in_double_precision_at_any_time(cli, writer):
    text = xdmf(writer)
    assert_read("a.xdmf", 0.5, time=0.5)
    assert_read("a.xdmf", 1.3)
    Path("a.xdmf").write_text(text[:-40])
    cli("inspect", "a.xdmf").assert_refused("cut off")


@pytest.mark.parametrize("storage", ["HDF", "XML"])
def test_meshios_time_series(cli, storage):
    with meshio.xdmf.TimeSeriesWriter("m.xdmf", data_format=storage) as writer:
        writer.write_points_cells(POINTS, [("triangle", TRIANGLES)])
        for t in TIMES:
            writer.write_data(t, point_data={"T": temperature(POINTS, t)})
    assert_read("m.xdmf", 0.5, time=0.5)


@pytest.mark.parametrize(
    ("old", "new", "named"), [('"CG"', '"DG"', "family DG"), ('"Triangle"', '"Polyhedron"', "polyhedron")]
)
def test_a_valid_xdmf_that_is_not_read_is_not_called_damaged(cli, old, new, named):
    Path("a.xdmf").write_text(xdmf("checkpoint").replace(old, new))
    outcome = cli("inspect", "a.xdmf")
    outcome.assert_refused(named)
    assert "damaged" not in outcome.stderr


def test_no_array_is_taken_in_place_of_an_unreadable_temperature(cli):
    item = f'<DataItem Format="XML" Dimensions="{len(POINTS)}">{"300 " * len(POINTS)}</DataItem>'
    other = f'</Attribute><Attribute Name="damage" Center="Node">{item}</Attribute>'
    Path("a.xdmf").write_text(xdmf("checkpoint").replace('"CG"', '"DG"').replace("</Attribute>", other))
    cli("inspect", "a.xdmf").assert_refused("family DG")


@pytest.mark.parametrize("version", ["2.2", "4.1"])
def test_gmsh_node_and_element_data(cli, version):
    """meshio writes the mesh, and the data sections follow Gmsh's manual."""
    meshio.gmsh.write("a.msh", meshio.Mesh(np.pad(POINTS, ((0, 0), (0, 1))), [("triangle", TRIANGLES)]), version, False)
    mesh = Path("a.msh").read_text()
    for section, rows in (
        ("NodeData", lambda t: temperature(POINTS, t)[:, None]),
        ("ElementData", lambda t: temperature(POINTS[TRIANGLES].mean(axis=1), t)[:, None]),
        ("ElementNodeData", lambda t: [[3, *row] for row in temperature(POINTS, t)[TRIANGLES].tolist()]),
    ):
        text = mesh
        for step, t in enumerate(TIMES):
            body = [" ".join(map(str, [k, *row])) for k, row in enumerate(rows(t), 1)][::-1]
            text += "\n".join(
                [f"${section}", '1\n"T"\n1', str(t), f"3\n{step}\n1\n{len(body)}", *body, f"$End{section}\n"]
            )
        Path("a.msh").write_text(text)
        assert_read("a.msh", 0.5, time=0.5)
        Path("a.msh").write_text(text[:-30])
        cli("inspect", "a.msh").assert_refused("cut off")
    Path("a.msh").write_text(mesh)
    cli("inspect", "a.msh").assert_refused("no results")


def test_gmsh_views(cli):
    def listed(numbers):
        return ",".join(map(str, np.ravel(numbers).tolist()))

    cells = [
        f"ST({listed(np.pad(POINTS[cell], ((0, 0), (0, 1))))})"
        f"{{{listed([temperature(POINTS[cell], t) for t in TIMES])}}};"
        for cell in TRIANGLES
    ]
    text = "\n".join(['View "Temperature" {', f"TIME{{{listed(TIMES)}}};", *cells, "};\n"])
    Path("a.pos").write_text(text)
    assert_read("a.pos", 0.5, time=0.5)
    Path("a.pos").write_text(text[:-3])
    cli("inspect", "a.pos").assert_refused("cut off")


@pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed")
def test_what_calculix_writes(cli):
    corners = [(0, -0.3), (0.4, -0.3), (0.4, 0.2), (0, 0.2)]
    nodes = np.array([(x, y, z) for z in (-0.1, 0.6) for x, y in corners])
    deck = ["*NODE,NSET=all", *(f"{10 * k},{x},{y},{z}" for k, (x, y, z) in enumerate(nodes, 1))]
    deck += ["*ELEMENT,TYPE=C3D8,ELSET=e", "7," + ",".join(str(10 * k) for k in range(1, 9)), "*MATERIAL,NAME=m"]
    deck += [
        "*CONDUCTIVITY",
        "17",
        "*SOLID SECTION,ELSET=e,MATERIAL=m",
        "*INITIAL CONDITIONS,TYPE=TEMPERATURE",
        "all,0",
    ]
    for t in (1, 2):
        deck += ["*STEP", "*HEAT TRANSFER,STEADY STATE", "1,1", "*BOUNDARY"]
        deck += [f"{10 * k},11,11,{T:.8f}" for k, T in enumerate(temperature(nodes, t)[:7], 1)]
        deck += ["*NODE FILE", "NT,RFL", "*EL FILE", "HFL", "*END STEP"]
    Path("a.inp").write_text("\n".join(deck) + "\n")
    subprocess.run(["ccx", "a"], check=True, capture_output=True)
    found = read_sample(Path("a.frd"), Reading(time=1))
    assert (found.points, found.sizes().sum()) == (pytest.approx(nodes), pytest.approx(0.4 * 0.5 * 0.7))
    assert found.values[:7] == pytest.approx(temperature(nodes, 1)[:7], abs=6e-4)  # it writes six digits
    assert read_sample(Path("a.frd"), Reading()).time == 2
    Path("a.frd").write_text(Path("a.frd").read_text()[:-200])
    cli("inspect", "a.frd").assert_refused("cut off")


@given(st.lists(st.booleans(), min_size=8, max_size=8), st.permutations(range(8)))
def test_a_concave_polyhedron_however_its_faces_turn(flips, order):
    outline = [(0, 0), (3, 0), (3, 0.5), (0.5, 0.5), (0.5, 2), (0, 2)]
    points = np.array([(x, y, z) for z in (0, 0.7) for x, y in outline])
    faces = [[*range(1, 6), 0], [*range(6, 12)], *([k, (k + 1) % 6, (k + 1) % 6 + 6, k + 6] for k in range(6))]
    faces = [faces[k][:: -1 if flip else 1] for k, flip in zip(order, flips, strict=True)]
    rings = Lists(np.cumsum([0, *map(len, faces)]), np.concatenate(faces))
    cells = Cells(points, Lists.of(np.arange(12)[None]), np.array([42]), (Lists.of(np.arange(8)[None]), rings))
    centre = (1.5 * np.array([1.5, 0.25, 0.35]) + 0.75 * np.array([0.25, 1.25, 0.35])) / 2.25  # of its two boxes
    assert (cells.measures[0][0], cells.measures[1][0]) == (pytest.approx(centre), pytest.approx(2.25 * 0.7))


SLAB, PROBES = "conduction-transient", (0.006, 0.017, 0.029)


def end_time():
    return open_case(SLAB, {})[0].time


def histories(steps, fault=0.0):
    times = end_time() * np.arange(1, steps + 1) / steps
    bump = np.sin(np.pi * times / times[-1])[:, None] * (3 / steps**2 + fault * np.array([0, 1, 0]))
    return np.column_stack([times, chtverify.field(SLAB, PROBES, time=times).values + 9 * bump])


@pytest.mark.slow
@pytest.mark.parametrize(("fault", "verdict"), [(0, "pass"), (2, "fail")])
def test_each_probe_is_a_history(cli, fault, verdict):
    header = "\n".join(f"Probe {k} ({x} 0.002 0)" for k, x in enumerate(PROBES))
    for steps in (8, 16, 32):
        np.savetxt(f"{steps}_T", histories(steps, fault), header=header)
    found = chtverify.check(SLAB, "8_T", "16_T", "32_T")
    assert [each.verdict for each in found.quantities.values()] == ["pass", verdict, "pass"]
    assert cli("check", SLAB, "8_T", "16_T", "32_T").returncode == (verdict == "fail")


@pytest.mark.parametrize(
    ("header", "columns", "zero", "value"),
    [
        ("time (s),a,b,c", [0, 1, 2, 3], 0, "b"),
        ("time,a,b", [0, 1, 2], 0, "b"),
        ('s,C\n"FDS Time","Temperature"', [0, 2], 273.15, None),
    ],
)
def test_a_column_of_a_history_with_its_probe(cli, header, columns, zero, value):
    for steps in (8, 16, 32):
        table = (histories(steps) - [0, zero, zero, zero])[:, columns]
        np.savetxt(f"{steps}.csv", table, delimiter=",", header=header, comments="")
    found = chtverify.check(SLAB, "8.csv", "16.csv", "32.csv", value=value, probe=PROBES[1])
    assert (found.verdict, found.order) == ("pass", pytest.approx(2, abs=0.05))


def test_the_cases_own_time_is_taken_from_several(cli):
    x, times = np.linspace(0, 0.037, 20), end_time() * np.array([0.5, 1, 1.7])
    rows = [np.repeat(times, 20), np.tile(x, 3), chtverify.field(SLAB, x, time=times).values.ravel()]
    np.savetxt("a.csv", np.column_stack(rows), delimiter=",", header="time,x,T", comments="")
    found = chtverify.check(SLAB, "a.csv", tolerance=1e-6)
    assert (found.verdict, "the case's time" in " ".join(found.warnings)) == ("pass", True)
    with pytest.raises(InputError, match="but the case's time is"):
        chtverify.check(SLAB, "a.csv", time=times[-1])


def layer_series(turn=lambda x: x):
    for n in (20, 40, 80):
        x = 0.037 * (np.arange(n) + 0.5) / n
        yield turn(x), chtverify.solve("conduction-source", at=x).values + 50 * np.sin(80 * x) / n**2


def test_a_reversed_coordinate_is_named_with_its_cure():
    meshes = list(layer_series(lambda x: 0.037 - x))
    assert "--reverse --origin 0.037" in str(chtverify.check("conduction-source", *meshes))
    assert chtverify.check("conduction-source", *meshes, reverse=True, origin=0.037).verdict == "pass"


@pytest.mark.parametrize(("bias", "verdict"), [(0, "inconclusive"), (3, "fail")])
def test_one_temperature_on_a_contact(cli, bias, verdict):
    exact = chtverify.solve("conduction-source", at=[0.024]).values[0]
    for n in (40, 10, 20):
        Path(f"{n}.csv").write_text(f"x,T\n0.024,{exact + bias + 90 / n**2}\n")
    outcome = cli("check", "conduction-source", "40.csv", "10.csv", "20.csv", "--cells=40,10,20", "--format=json")
    assert outcome.json["verdict"] == verdict


def test_values_on_an_upright_interface_alone():
    side = {"temperature": "2 + x^2 + sin(2*y)", "conductivity": "3"}
    case = {"problem": "manufactured", "box": [[0, 2], [0, 1.3]], "interface": "x - 0.8", "fluid": side, "solid": side}
    lines = [1.3 * (np.arange(n) + 0.5) / n for n in (10, 20, 40)]
    meshes = [(np.column_stack([0.8 + 0 * y, y]), 2.64 + np.sin(2 * y) + np.cos(y) / y.size**2) for y in lines]
    found = chtverify.check(case, *meshes)
    assert (found.verdict, found.only) == ("pass", "the interface")


def blocks(arrays, rows=4):
    """A multiblock file of the channel, with each region's cell arrays from its exact temperature."""
    entries = ""
    for index, (name, y) in enumerate((("fluid", np.linspace(0, 1, 9)), ("solid", np.linspace(-0.5, 0, rows + 1)))):
        points = np.array([(x, height, 0) for height in y for x in np.linspace(0, 4, 17)])
        quads = np.array([[a, a + 1, a + 18, a + 17] for a in range(len(points) - 17) if a % 17 < 16])
        T = 300 + 10 * chtverify.field("ladder-5-advection", points[quads].mean(axis=1)[:, :2]).values
        data = {key: [values] for key, values in arrays(name, T).items()}
        meshio.Mesh(points, [("quad", quads)], cell_data=data).write(f"{name}.vtu")
        entries += f'<DataSet index="{index}" name="{name}" file="{name}.vtu"/>'
    kind = "vtkMultiBlockDataSet"
    Path("a.vtm").write_text(f'<VTKFile type="{kind}" version="1.0"><{kind}>{entries}</{kind}></VTKFile>')
    return chtverify.check("ladder-5-advection", "a.vtm")


def test_each_block_has_its_own_name_for_the_temperature(cli):
    both = blocks(lambda name, T: {f"T_{each}": T * (each == name) for each in ("fluid", "solid")})
    thin = blocks(lambda name, T: {"T": T}, rows=1)
    assert [(found.verdict, found.only) for found in (both, thin)] == [("pass", "")] * 2
    assert blocks(lambda name, T: {"T": T} if name == "fluid" else {"T_steel": T + 0.5}).verdict == "fail"
    with pytest.raises(InputError, match=r"'solid' among warmth"):
        blocks(lambda name, T: {"T" if name == "fluid" else "warmth": T})


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("% Version: COMSOL 6\n% Dimension: 1\n% X    Y\n0 310\n0.1 320\n0.3 345\n", [310, 320, 345]),
        ('x,T\n0,(12.50)\n0.1,7.25\n0.3,"(1,200.75)"\n', [-12.5, 7.25, -1200.75]),
    ],
    ids=["a line graph", "brackets"],
)
def test_odd_tables(tmp_path, text, values):
    (tmp_path / "a.txt").write_text(text)
    assert read_sample(tmp_path / "a.txt", Reading()).values.tolist() == values


def test_tecplot_blocks_with_three_values_to_a_line_are_not_taken_for_rows(tmp_path):
    table = np.column_stack([POINTS, temperature(POINTS, 0.5)])
    header = 'VARIABLES = "X" "Y" "T"\nZONE I=4, J=3'
    np.savetxt(tmp_path / "rows.dat", table, header=header, comments="")
    np.savetxt(tmp_path / "blocks.dat", table.T.reshape(-1, 3), header=header, comments="")
    assert read_sample(tmp_path / "rows.dat", Reading()).values == pytest.approx(table[:, 2])
    with pytest.raises(InputError, match="DATAPACKING"):
        read_sample(tmp_path / "blocks.dat", Reading())


def test_a_layer_that_only_its_digits_make_flat_is_not_called_uncoupled():
    layers = [{"thickness": 0.002, "conductivity": 400}, {"thickness": 0.05, "conductivity": 0.03}]
    case = {"problem": "layers", "first": {"temperature": 350.004}, "last": {"temperature": 300}, "layer": layers}
    x = np.append(np.linspace(2e-4, 18e-4, 8), np.linspace(0.003, 0.051, 20))
    T = np.round(chtverify.solve(case, at=x).values + 1.3 * (x > 0.002) * np.sin(190 * x), 2)
    found = chtverify.check(case, (x, T))
    assert (found.verdict, found.diagnoses[0].code) == ("fail", "too-coarse")
