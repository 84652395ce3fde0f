"""Small samples of each tool's format, and the ways in which people's files differ from clean ones."""

import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import chtverify.readers
from chtverify.readers.samples import Reading
from chtverify.readers.times import choose_time
from chtverify.readers.wall import read_wall
from compare.wording.notes import worded
from problems.errors import InputError
from tests.support.paths import ROOT

X, T = [0.125, 0.25, 0.75], [301.5, 302.25, 304.5]
VTK_HEAD = "# vtk DataFile Version 2.0\nwall\nASCII\nDATASET POLYDATA\n"
EDGES = [0.0625, 0.1875, 0.3125, 1.1875]
QUADS = [[i, i + 1, i + 5, i + 4] for i in range(3)]
CORNERS = [[x, 0, z] for z in (0, 1) for x in EDGES]
CORNER_TEXT = " ".join(str(value) for corner in CORNERS for value in corner)


def rows(form, order=(0, 1, 2)):
    return "".join(form.format(x=X[i], T=T[i], mm=1000 * X[i], C=T[i] - 273.15) + "\n" for i in order)


SAMPLES = {
    "openfoam.raw": "# T  FACE_DATA 3\n#  x  y  z  T\n" + rows("{x} 0 0.05 {T}"),
    "line_T.xy": rows("{x} \t{T}"),
    "line_p_T.xy": rows("{x} \t1e5 \t{T}"),
    "patch_T.xy": rows("{x} 0 0.05\t{T}"),
    "paraview.csv": '"T","vtkValidPointMask","arc_length","Points:0","Points:1"\nnan,0,0,0,0\n' + rows("{T},1,9,{x},0"),
    "moose.csv": "T_fluid,id,x,y,z\n" + rows("{T},7,{x},0,0"),
    "su2.csv": '"PointID","x","y","Pressure","Temperature","Heat_Flux"\n' + rows("1, {x:e}, 0.0, 1e5, {T:e}, 2.0"),
    "star.csv": '"Probe: Direction [1,0,0] (m)","Temperature (K)","Position[X] (m)","X (m)","Part"\n'
    + rows('9,{T},{x},{x},"wall, top"', (2, 0, 1)),
    "fluent": '(title "Static Temperature")\r\n(labels "Position" "Static Temperature")\r\n'
    '\r\n((xy/key/label "wall")\r\n' + rows("{x}\t{T}\r", (1, 0, 2, 1)) + ")\r\n",
    "comsol.txt": "% Version:  COMSOL 6.0\n% Nodes:  3\n% Length unit: "
    " mm\n% x      y      T (degC) @ t=1 ht.q (W/m^2)\n" + rows("{mm}      0      {C}      5"),
    "comsol.csv": '% Date,"Sep 1 2022, 14:22"\n% Length unit,m\n% x,y,T (K)\n' + rows("{x},0,{T}"),
    "tecplot.dat": 'TITLE = "wall"\nVARIABLES = "X [m]"\n"T [K]"\nZONE T="wall", I=3, F=POINT\n' + rows("{x} {T}"),
    "block.dat": "variables=x,y,T\nzone N=3, E=2, "
    "DATAPACKING=BLOCK\n0.125 0.25\n0.75 3*0\n301.5 302.25 304.5\n1 2\n2 3\n",
    "fortran.txt": "1.25D-01 3.015D+02\n.25 0.30225+003\n7.5d-1 304.5\n",
    "german.csv": "Wandtemperatur, Lauf 3\n\nx [mm];T [°C];\n;;\n" + rows("{mm};{C};").replace(".", ","),
    "units.csv": "x,T\nmm,degC\n" + rows("{mm},{C}"),
    "above.csv": "mm,deg C,kW/m2\nx,T,q\n" + rows("{mm},{C},1"),
    "shouted.csv": "MM,DEG C,Remarks\nx,T,checked\n" + rows("{mm},{C},yes"),
    "table.md": "# Run 3\n\n| **x** [m] | T |\n|---:|:--|\n" + rows("| {x} | {T} |") + "\nMade on 1 May, at 9.\n",
    "times.csv": "Time (s),x,T\n" + rows("1,{x},0") + rows("2,{x},{T}"),
    "stamps.txt": "% x   T (K) @ t=0.5   T (K) @ t=2\n" + rows("{x}   0   {T}"),
    "fenced.csv": "```csv\nx,T\n" + rows("{x},{T}") + "```\n",
    "remarks.csv": "x,result,remarks\n" + rows("{x},{T},checked"),
    "total.csv": "part,x,T\n" + rows("a,{x},{T}") + "Mean,0.375,302.75\n",
    "line_T_U.xy": rows("{x} \t{T} \t1 \t2 \t3"),
    "my_line_U_p_rgh_T.xy": rows("{x} 0 0 1 2 3 1e5 {T}"),
    "line_alpha_water_T_k.xy": rows("{x} 0.5 {T} 7"),
    "T": "".join(f"# Probe {i} ({x} 0 0)\n" for i, x in enumerate([*X, 9]))
    + "# Time\n1 0 0 0 -1e300\n2 301.5 302.25 304.5 -1e300\n",
    "cfx.csv": "\n[Name]\nLine 1\n\n[Data]\nX [ mm ], Y [ m ], Temperature [ C ]\n"
    + rows("{mm}, 0, {C}")
    + "\n[Lines]\n0, 1\n1, 2\n",
    "centred.dat": 'VARIABLES="X" "T"\nVARAUXDATA 1 Unit="mm"\nTEXT X=1, Y=2, T="zone 1"\n'
    "ZONE I=4, DATAPACKING=BLOCK, VARLOCATION=([2]=CELLCENTERED)\n62.5 187.5 312.5 1187.5\n301.5 302.25 304.5\n"
    "GEOMETRY X=0, Y=0, T=LINE\n1\n2\n0 0\n1 1\n",
    "elements.dat": "VARIABLES=x,y,z,T\nZONE N=8, E=3, ZONETYPE=FEQUADRILATERAL, VARLOCATION=([4]=CELLCENTERED)\n"
    + "".join(" ".join(map(str, axis)) + "\n" for axis in [*zip(*CORNERS, strict=True), T, *(np.array(QUADS) + 1)]),
    "shared.dat": "VARIABLES=x,p,T\nZONE I=3, F=POINT, SOLUTIONTIME=1\n"
    + rows("{x} 1 0")
    + "ZONE I=3, F=POINT, SOLUTIONTIME=2, VARSHARELIST=([1]=1), PASSIVEVARLIST=[2]\n"
    + rows("{T}"),
    "quoted.csv": "x_mm,T\n" + rows('"{mm}","{T}"').replace(".", ","),
    "cells.vtk": f"{VTK_HEAD}POINTS 8 float\n{CORNER_TEXT}\nPOLYGONS 3 15\n"
    + "".join(f"4 {a} {b} {c} {d}\n" for a, b, c, d in QUADS)
    + "CELL_DATA 3\nFIELD attributes 1\nT 1 3 float\n301.5 302.25 304.5\n",
    "points.vtk": f"{VTK_HEAD}POINTS 3 double\n"
    + rows("{x} 0 0")
    + "POINT_DATA 3\nSCALARS T double\nLOOKUP_TABLE default\n"
    + rows("{T}"),
    "surface.vtp": '<VTKFile type="PolyData" version="0.1"><PolyData><Piece NumberOfPoints="8" NumberOfPolys="3">'
    f'<Points><DataArray type="Float64" NumberOfComponents="3" Name="P" format="ascii">{CORNER_TEXT}'
    "</DataArray></Points>"
    '<Polys><DataArray type="Int32" Name="connectivity" format="ascii">0 1 5 4 1 2 6 5 2 3 7 6</DataArray>'
    '<DataArray type="Int32" Name="offsets" format="ascii">4 8 12</DataArray></Polys><CellData>'
    '<DataArray type="Float64" Name="T" format="ascii">301.5 302.25 304.5</DataArray>'
    "</CellData></Piece></PolyData></VTKFile>",
}


@pytest.fixture
def read(tmp_path):
    def read_content(content, name="wall.csv", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_wall(tmp_path / name, Reading(**options))

    return read_content


def assert_sample(wall):
    assert wall.x == pytest.approx(X, rel=1e-12)
    assert wall.values == pytest.approx(T, rel=1e-12)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("name", SAMPLES)
def test_each_format_in_each_encoding(read, name, encoding):
    assert_sample(read(SAMPLES[name].encode(encoding), name))


def test_binary_polydata(read):
    points = struct.pack(">9f", *(value for x in X for value in (x, 0, 0)))
    scalars = b"\nPOINT_DATA 3\nSCALARS T double 1\nLOOKUP_TABLE default\n" + struct.pack(">3d", *T)
    assert_sample(read(VTK_HEAD.replace("ASCII", "BINARY").encode() + b"POINTS 3 float\n" + points + scalars))


def test_xlsx(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["notes only"])
    sheet = book.create_sheet("wall")
    for row in (["Run 3"], [], [None, "x (mm)", "T (K)"], *([None, 1000 * x, t] for x, t in zip(X, T, strict=True))):
        sheet.append(row)
    book.save(tmp_path / "wall.xlsx")
    assert_sample(read_wall(tmp_path / "wall.xlsx", Reading()))


def test_openfoams_three_writers_agree():
    folder = ROOT / "examples" / "openfoam"
    raw, *others = (read_wall(folder / f"B-1.{suffix}", Reading()) for suffix in ("raw", "csv", "vtk"))
    for other in others:
        assert other.x == pytest.approx(raw.x, abs=1e-7)
        assert other.values == pytest.approx(raw.values, abs=2e-5)  # VTK has single precision


def test_options_override_names_units_and_origin(read):
    text = "a,b,c\n" + "".join(f"{1000 * x + 500},1,{t - 273.15}\n" for x, t in zip(X, T, strict=True))
    assert_sample(read(text, x="a", value="3", x_unit="mm", value_unit="degC", origin="50 cm"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("x,T\n", "no rows"),
        ("x,T\n0,300\n0.5,nan\n1,302\n", "line 3, 'nan' is NaN"),
        ("x,T\n0,300\n0.5,3o1\n1,302\n", "line 3, '3o1' is not a number"),
        ("x,y,T\n#DIV/0!,0,300\n0.5,0,301\n1,0,302\n", "'#DIV/0!' is not a number"),
        ("x,T\n0,abc\n0.5,301\n1,302\n", "line 2 is neither"),
        ("x,y,T\n0,0,300\n0.5,0,301\n1,0", "line 4 is cut off"),
        ("x,T\n0,300\n0.5,301\n1,\n", "empty or cut off"),
        ("x,T\n" + "".join(f"{i},30{i}.12345\n" for i in range(6)) + "6,306", "looks cut off"),
        ("# T FACE_DATA 5\n# x y z T\n0 0 0 300\n1 0 0 301\n", "promises 5 rows"),
        ("x,T\n0,1,300,5\n0,2,301,5\n", "names 2 columns"),
        ("x;T\n0;1,300\n1;999.5\n", "decimal mark"),
        ("x,T_fluid,T_solid\n0,300,301\n1,302,303\n", "2 'T_fluid', 3 'T_solid'"),
        ("0 5 300\n1 6 301\n", "cannot tell"),
        ("x,p (Pa)\n0,1\n1,2\n", "is no temperature"),
        ("x,T\n0,300\n0,305\n1,301\n", "several surfaces"),
        ("x,T\n1,300\n1,300\n", "does not vary"),
        ("Time,T\n0,300\n1,301\n", "time series"),
        ("t,T\n0,300\n1,301\n", "time series"),
        ("k,T\n0,300\n1,301\n", "'k' is no coordinate"),
        ("x,Heat Flux\n0,300\n1,301\n", "is no temperature"),
        ("x,temperature flux 1\n0,300\n1,301\n", "is no temperature"),
        ("x,theta (deg)\n0,30\n1,31\n", "cannot tell the temperature"),
        ("x,T (deg)\n0,30\n1,31\n", "cannot be converted"),
        ("x,Temperature,Wall Temp Outer\n0,300,301\n1,302,303\n", "several columns"),
        ("id,x,T\na,0,\nb,1,301\nc,2,302\n", "line 2 is neither"),
        ("x;T\n900;301,5\n1.250;302,5\n", "separate thousands"),
        ("x\tT\n900\t301\n1,250\t302\n", "separate thousands"),
        ("VARIABLES=x,T\nZONE I=3\n0 1 2\n300 301 302\n", "DATAPACKING"),
        ("VARIABLES=x,T\nZONE I=24000000\n48000000*1.5\n", "repeat counts"),
        (b"#!TDV112\1\0\0\0", "save it as ASCII"),
        (b"\x1f\x8b\x08\0\0", "unpack it"),
        (b"\x89HDF\r\n\x1a\n\0\0", "HDF5"),
        ("$MeshFormat\n4.1 1 8\n", "binary Gmsh"),
        ("FoamFile\n{\n class volScalarField;\n}\n1 2\n3 4\n", "sample the patch"),
        (SAMPLES["fluent"][:-4], "cut off"),
        (SAMPLES["tecplot.dat"].replace("I=3", "I=4"), "cut off"),
        *((SAMPLES["cells.vtk"][:-lost], "cut off") for lost in (2, 5, 7, 14)),
        ("variables=x,T\nzone t=a\n0 1\n1 2\nzone t=b\n0 1\n1 3\n", "1 'a', 2 'b'"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(1, 255)), "not a text file"),
        (b"PK\3\4 broken", "not a readable xlsx"),
    ],
)
def test_nothing_is_misread_in_silence(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(chtverify.readers.MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 500 MB"):
        read_wall(tmp_path / "huge.csv", Reading())


PROPERTY = settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])


@pytest.mark.slow
@given(
    points=st.dictionaries(st.integers(0, 10**5), st.floats(200, 2000), min_size=3, max_size=12),
    dialect=st.sampled_from(
        [(",", "."), (", ", "."), (";", ","), (";", "."), ("\t", ","), ("\t", "."), ("  ", "."), (" ", ",")]
    ),
    number=st.sampled_from(["{:.17g}", "{:.16E}", "{:+.16e}"]),
    fortran=st.booleans(),
    top=st.sampled_from(["", "Wall temperature\n", "# run 7, mesh 2\n\n"]),
    header=st.booleans(),
    end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    repeats=st.integers(1, 3),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
@PROPERTY
def test_any_dialect_reads_as_the_clean_file(
    read, points, dialect, number, fortran, top, header, end, repeats, encoding
):
    delimiter, mark = dialect
    lines = [f"x{delimiter}T"] * header
    for x, value in list(points.items()) * repeats:
        cells = (number.format(cell).replace(".", mark).replace("E", "ED"[fortran]) for cell in (x / 1024, value))
        lines.append(delimiter.join(cells))
    wall = read((top + end.join(lines) + end).encode(encoding))
    assert wall.x.tolist() == [x / 1024 for x in sorted(points)]
    assert wall.values.tolist() == [points[x] for x in sorted(points)]


@pytest.mark.slow
@given(st.sampled_from(sorted(SAMPLES)), st.floats(0, 1), st.integers(0, 30), st.binary(max_size=4))
@settings(PROPERTY, max_examples=600)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(read, name, place, length, noise):
    data = SAMPLES[name].encode()
    start = int(place * len(data))
    try:
        wall = read(data[:start] + noise + data[start + length :], name)
    except InputError as fault:
        assert name in str(fault)
    else:
        assert np.isfinite(wall.values).all()
        assert (np.diff(wall.x) > 0).all()


def test_inspect(cli):
    Path("star.csv").write_text(SAMPLES["star.csv"])
    found = cli("inspect", "star.csv", "--format", "json").json
    assert (found["x"], found["values"]) == (X, T)
    assert "Temperature (K)" in cli("inspect", "star.csv").stdout
    cli("inspect", "star.csv", "--value", "Temprature (K)").assert_refused("Did you mean")


def test_inspect_words_the_note_on_a_chosen_time(cli):
    Path("times.csv").write_text(SAMPLES["times.csv"])
    assert "last of 2 times" in cli("inspect", "times.csv", "--format=json").json["notes"][0]


def test_a_short_last_number_is_whole_if_the_first_is_as_short(read):
    text = "x,T\n0,375\n" + "".join(f"{i},3{i}0.12345\n" for i in range(1, 40))
    assert read(text + "40,295").values[-1] == 295
    with pytest.raises(InputError, match="looks cut off"):
        read(text + "40,29")


def test_a_time_is_chosen_and_stated(read):
    for name in ("times.csv", "stamps.txt", "T", "shared.dat"):
        last = read(SAMPLES[name], name)
        assert (last.time, any("last of 2 times" in worded(note) for note in last.notes)) == (2, True)
        assert not read(SAMPLES[name], name, time=0.5 if name == "stamps.txt" else "1000 ms").values.any()
        with pytest.raises(InputError, match="no time 7"):
            read(SAMPLES[name], name, time=7)
    with pytest.raises(InputError, match="states no time"):
        read(SAMPLES["moose.csv"], time=1)


def test_a_flag_still_chooses_any_column(read):
    assert read("Time,k\n0,5\n1,6\n", x="Time", value="k").values.tolist() == [5, 6]


def test_elmers_names_stand_beside_its_file(read, tmp_path):
    names = "Elmer version: 9.0\nData on different columns\n 1: Iteration step\n 2: Node index\n 3: coordinate 1\n"
    (tmp_path / "line.dat.names").write_text(names + " 4: temperature\n 5: temperature flux 1\n")
    assert_sample(read(rows("1 7 {x} 0 9") + rows("2 7 {x} {T} 9"), "line.dat"))


@pytest.mark.parametrize(
    "row", ['"{:,.2f}",1.5', "{:,.2f};1.5", "{:,.0f}\t1.5", "{:_.2f};1,5", "{:=_.1f};1,5", "{:_.0f};1.5"]
)
def test_thousands_separators(read, row):
    x = [900, 3600, 1_440_000]
    lines = [row.format(value).replace("_", " ") for value in x]
    lines = [line.replace(".", ",").replace(" ", ".") for line in lines] if "=" in row else lines
    assert read("\n".join(lines) + "\n").x.tolist() == x


@pytest.mark.parametrize(
    ("form", "rounding"), [("{:.6g}", 5e-4), ("{:.2f}", 5e-3), ("{:.9e}", 5e-8), ("{!r}", 305 * 2.0**-53)]
)
def test_the_digits_of_a_file_are_known(read, form, rounding):
    values = (300 + 5 * np.sin(np.linspace(0.1, np.pi / 2, 30))).tolist()
    text = "".join(f"{i},{form.format(value)}\n" for i, value in enumerate(values))
    assert read(text).rounding == pytest.approx(rounding, rel=1e-6)


@pytest.mark.slow
def test_a_stray_cell_far_away_costs_nothing(tmp_path):
    book = openpyxl.Workbook()
    for row in (["x", "T"], *zip(X, T, strict=True)):
        book.active.append(row)
    book.active["XFD1048576"] = "end"
    book.save(tmp_path / "far.xlsx")
    assert_sample(read_wall(tmp_path / "far.xlsx", Reading()))


def test_text_files_never_import_vtk(tmp_path):
    for name in ("moose.csv", "elements.dat"):
        (tmp_path / name).write_text(SAMPLES[name])
        script = (
            f"import sys, chtverify.readers as r, pathlib; r.read_zones(pathlib.Path('{name}')); print(*sys.modules)"
        )
        loaded = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True).split()
        assert not {"cvista", "vtkmodules"} & set(loaded)


@pytest.mark.parametrize("unit", [1e-9, 3e4])
def test_a_time_is_matched_by_its_digits_whatever_its_size(unit):
    times = [2 * unit, 5 * unit, 7 * unit]
    assert choose_time(times, 5.000003 * unit)[0] == 5 * unit
    with pytest.raises(ValueError, match="no time"):
        choose_time(times, 5.1 * unit)


def test_an_unnamed_row_index_is_no_position(read):
    text = "\tLength [mm]\tValue [°C]\t\n" + "".join(f"{i + 1}\t{250 * i}\t{20 + i}\t\n" for i in range(5))
    assert read(text).x.tolist() == [0, 0.25, 0.5, 0.75, 1]
