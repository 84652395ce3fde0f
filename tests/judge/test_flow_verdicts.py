"""The verdict on a solver's velocity and pressure."""

import os
import shutil
import sys

import numpy as np
import pytest

import chtverify
from numeric.flow import volumes
from problems.flow.cavity import HeatedCavity
from tests.support.flow_values import CAVITY
from tests.support.programs import needs_openfoam

CASE = {"problem": "heated-cavity", "parameters": CAVITY}


def written(folder, changes=None, pressure=lambda p, y, theta: p, columns="x,y,theta,u,v,p"):
    """The mesh solver's cell values on three meshes, with no pressure in the solid."""
    for cells in (16, 32, 64):
        state = volumes._solved(HeatedCavity(**CAVITY | (changes or {})), cells)
        (u, v), wall = state.velocity, state.mesh.wall
        x, y = np.meshgrid(*((lines[1:] + lines[:-1]) / 2 for lines in (state.mesh.x, state.mesh.y)), indexing="ij")
        p = pressure(state.pressure(), y[wall:], state.theta[wall:]) + 17 * cells
        flow = (u[1:] + u[:-1]) / 2, (v[:, 1:] + v[:, :-1]) / 2, p
        table = [x, y, state.theta, *(np.pad(each, ((wall, 0), (0, 0)), constant_values=np.nan) for each in flow)]
        rows = np.column_stack([each.ravel() for each in table[: columns.count(",") + 1]])
        np.savetxt(folder / f"{cells}.csv", rows, delimiter=",", header=columns, comments="")
    return sorted(folder.glob("*.csv"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("pressure", "words"),
    [
        (lambda p, y, theta: p, "cold fluid"),
        (lambda p, y, theta: p - 2600 * 0.8 * y / 2, "mean temperature"),
        (lambda p, y, theta: p - 2600 * 0.8 * theta * y, "p_rgh"),
        (lambda p, y, theta: p - 2600 * 0.8 / 1e-3 * y, "with the fluid's weight"),
    ],
    ids=["cold", "mean", "p_rgh", "whole"],
)
def test_each_quantity_is_judged_and_the_pressure_in_any_convention(tmp_path, pressure, words):
    found = chtverify.check(CASE, *written(tmp_path, pressure=pressure))
    assert {name: each.verdict for name, each in found.quantities.items()} == dict.fromkeys(
        ("temperature", "u", "v", "pressure"), "pass"
    )
    assert all(1.8 < each.order < 2.2 for each in found.quantities.values())
    assert words in " ".join(found.warnings)


@pytest.mark.slow
def test_a_wrong_pressure_alone_fails(tmp_path):
    found = chtverify.check(CASE, *written(tmp_path, pressure=lambda p, *_: 1.01 * p))
    assert (found.verdict, found.quantity, found.quantities["u"].verdict) == ("fail", "pressure", "pass")


def _layer(y):
    """1 in the cells beside the top."""
    return y == y.max()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("error", "verdict"),
    [
        (lambda y, h: 900 * h * _layer(y), "pass"),
        (lambda y, h: 30 * _layer(y), "fail"),
        (lambda y, h: 300 * h * y**2, "fail"),
    ],
    ids=["first order in boundary cells", "wrong in boundary cells", "first order throughout"],
)
def test_the_pressure_may_lose_one_order_in_boundary_cells_and_no_more(tmp_path, error, verdict):
    found = chtverify.check(CASE, *written(tmp_path, pressure=lambda p, y, _: p + error(y, 1 / y.shape[1])))
    assert found.verdict == verdict
    assert found.quantities["pressure"].grids[-1].points == 64 * 64  # no point is left out


@pytest.mark.slow
def test_what_the_files_lack_is_named_and_a_track_needs_it(tmp_path):
    found = chtverify.check(CASE, *written(tmp_path, columns="x,y,theta,u"))
    assert (found.verdict, list(found.quantities)) == ("pass", ["temperature", "u"])
    assert "no v" in found.warnings[-2] and "no pressure" in found.warnings[-1]

    def temperature_alone(case, level):
        if case["name"] != "flow-stagnation":
            raise NotImplementedError
        points = np.stack(np.meshgrid(*np.linspace([-0.0017, 0], [0.0065, 0.0065], 9 * 2**level).T), -1).reshape(-1, 2)
        return points, chtverify.field(case["name"], points).values

    assert "has no u or v or pressure" in chtverify.study("flow", temperature_alone).rungs[0].explanation


@pytest.mark.slow
@needs_openfoam
def test_openfoam_passes_the_track_at_second_order():
    found = chtverify.study("flow", "openfoam")
    assert [trial.verdict for trial in found.rungs] == ["pass"] * 4
    for trial in found.rungs:
        for name, each in trial.result.quantities.items():
            assert each.order > (1.3 if name == "pressure" else 1.8)  # its boundary cells cost half an order


@pytest.mark.slow
@needs_openfoam
def test_openfoam_converges_with_a_small_rise_too():
    assert chtverify.study("heated-cavity", "openfoam", timeout=200).verdict == "pass"


@pytest.mark.slow
@needs_openfoam
@pytest.mark.parametrize(
    ("rung", "name", "right", "file", "entry"),
    [
        ("flow-buoyancy", "cavity.gravity", 9.81, "g", r"value \(\S+ "),
        ("flow-stagnation", "fluid.viscosity", 1.9e-5, "fluid/thermophysicalProperties", r"\b(?:mu|Pr) "),
    ],
)
def test_three_per_cent_in_openfoams_input_is_named(tmp_path, monkeypatch, rung, name, right, file, entry):
    solver = tmp_path / "chtMultiRegionSimpleFoam"
    solver.write_text(
        f"#!{sys.executable}\nimport os, pathlib, re\nfile = pathlib.Path('constant/{file}')\n"
        "more = lambda found: found[1] + repr(1.03 * float(found[2]))\n"
        f"file.write_text(re.sub(r'({entry})([-+.e0-9]+)', more, file.read_text()))\n"
        f"os.execv({shutil.which(solver.name)!r}, ['{solver.name}'])\n"
    )
    solver.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    found = chtverify.study(rung, "openfoam").rungs[0].result
    causes = {cause.parameter: cause.value for cause in found.diagnoses if cause.evidence}
    assert (found.verdict, causes[name]) == ("fail", pytest.approx(1.03 * right, rel=5e-3))
    assert set(causes) <= {name, "fluid.expansion"}  # only its product with gravity acts


@pytest.mark.parametrize(("order_of_u", "verdict"), [(3, "pass"), (2, "fail")])
def test_at_third_order_the_pressure_alone_may_be_second_order(tmp_path, order_of_u, verdict):
    for cells in (12, 24, 48):
        centres = (np.arange(cells) + 0.5) / cells
        points = np.stack(np.meshgrid(np.append(-0.2 * centres[1::3], centres), centres), axis=-1).reshape(-1, 2)
        columns = [
            chtverify.field("stagnation", points, quantity=name).values + np.cos(3 * points).prod(axis=1) / cells**order
            for name, order in (("temperature", 3), ("u", order_of_u), ("v", 3), ("pressure", 2))
        ]
        np.savetxt(tmp_path / f"{cells}.csv", np.column_stack([points, *columns]), header="x y theta u v p")
    found = chtverify.check("stagnation", *tmp_path.iterdir(), order=3)
    assert (found.verdict, found.quantities["pressure"].verdict) == (verdict, "pass")
