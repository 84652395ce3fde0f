"""The exported OpenFOAM case."""

import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import chtverify
from chtverify.export.openfoam.syntax import foam_file
from chtverify.readers.samples import Reading, open_zones, sample_of
from chtverify.readers.wall import read_wall
from tests.support.programs import needs_openfoam

FOAM = {"WM_PROJECT_DIR": "/usr/share/openfoam", **os.environ}


def run_level(cli, case, level):
    folder = Path(f"level-{level}").resolve()
    assert cli("export", case, "--openfoam", folder, "--level", level).returncode == 0
    subprocess.run([folder / "Allrun"], check=True, timeout=900)
    (wall,) = folder.glob("postProcessing/**/*.raw")
    return wall


@pytest.mark.slow
@needs_openfoam
def test_the_round_trip_converges_to_the_reference(cli):
    walls = [run_level(cli, "precice-plate", level) for level in (0, 1, 2)]
    assert cli("check", "precice-plate", *walls, "--no-report").returncode == 0
    # The leading corner has θ ~ r^(2/3), which limits a geometrically graded mesh to the order 4/3.
    inner = chtverify.assert_matches("precice-plate", *walls, window=(0.05, 0.95), tolerance=1e-4, order=4 / 3)
    assert inner.order > 1.25


@pytest.mark.slow
@needs_openfoam
def test_a_bottom_flux_under_an_open_top_runs_too(cli):
    # The coarsest mesh has 20-odd faces on the plate, so h² is a few tenths of a per cent.
    chtverify.assert_matches("open-channel-plate", run_level(cli, "open-channel-plate", 0), tolerance=0.02)


@pytest.mark.slow
@needs_openfoam
def test_kinetic_energy_does_not_heat_a_fast_flow(cli):
    fluid = "velocity = {}, temperature = 300, density = 1.2, viscosity = 1.8e-5"
    fluid += ", conductivity = 0.026, heat_capacity = 1005"
    walls = []
    for speed in (30, 0.3):  # at the same Reynolds number
        plate = f"length = {0.03 / speed}, thickness = {0.0075 / speed}, conductivity = 0.2, bottom_temperature = 305"
        Path("fast.toml").write_text(
            f'problem = "channel-plate"\nfluid = {{ {fluid.format(speed)} }}\nplate = {{ {plate} }}'
        )
        shutil.rmtree("level-0", ignore_errors=True)
        walls.append(np.loadtxt(run_level(cli, "fast.toml", 0))[:, 3])
    assert walls[0] == pytest.approx(walls[1], abs=5e-5)  # what the residuals leave, 1e-5 of the rise


@pytest.mark.slow
@needs_openfoam
def test_a_case_folder_is_read_whole_and_decomposed(cli):
    raw = read_wall(run_level(cli, "precice-plate", 0), Reading())
    case = Path("level-0").resolve()
    assert "fluid_to_solid" in cli("inspect", case).stdout

    def assert_wall(zone):
        wall = read_wall(case, Reading(zone=zone))
        assert (wall.x, wall.values) == (pytest.approx(raw.x, abs=2e-7), pytest.approx(raw.values, abs=1e-4))

    assert_wall("fluid_to_solid")
    assert_wall("solid/solid_to_fluid")
    reading = Reading(zone="solid/internalMesh")
    assert sample_of(case, open_zones(case, reading)[1][0], reading).sizes().sum() == pytest.approx(1 * 0.25 * 0.1)

    last = max(case.glob("[1-9]*"), key=lambda path: int(path.name))
    for folder in ("system", "system/fluid", "system/solid"):
        body = "numberOfSubdomains 3; method simple; simpleCoeffs { n (3 1 1); delta 0.001; }"
        (case / folder / "decomposeParDict").write_text(foam_file("dictionary", "decomposeParDict", body))
    subprocess.run(["decomposePar", "-allRegions", "-latestTime"], cwd=case, env=FOAM, check=True, capture_output=True)
    shutil.rmtree(last)
    assert_wall("fluid_to_solid")
    field = case / "processor1" / last.name / "fluid" / "T"
    field.write_bytes(field.read_bytes()[:-900])
    cli("inspect", case, "--zone=fluid_to_solid").assert_refused("damaged")
    shutil.rmtree(case / "processor2")
    cli("inspect", case, "--zone=fluid_to_solid").assert_refused("processor2 is missing")


def test_each_level_halves_the_cells(cli):
    counts = []
    for level in (0, 1):
        assert cli("export", "precice-plate", "--openfoam", level, "--level", level).returncode == 0
        owners = Path(f"{level}/constant/fluid/polyMesh/owner").read_text().partition("(")[2]
        counts.append(len(set(owners.strip(")\n").split())))
    assert counts[1] == 4 * counts[0] > 0


def test_a_folder_in_use_is_left_alone(cli):
    Path("case").mkdir()
    Path("case/notes").write_text("mine")
    cli("export", "precice-plate", "--openfoam", "case").assert_refused("not empty")
    assert os.listdir("case") == ["notes"]


def test_a_problem_without_a_flow_field_is_refused(cli):
    cli("export", "luikov-laminar", "--openfoam", "case").assert_refused("has none")
    assert not Path("case").exists()


def write_fake_solver(prefix):
    """Write a steady solver that prints WM_PROJECT_DIR and reports convergence. Return a PATH that finds it first."""
    solver = prefix / "bin" / "chtMultiRegionSimpleFoam"
    solver.parent.mkdir(parents=True)
    solver.write_text('#!/bin/sh\necho "$WM_PROJECT_DIR"\necho Stopping calculation\n')
    solver.chmod(0o755)
    return f"{solver.parent}{os.pathsep}{os.defpath}"


@pytest.mark.parametrize(
    ("has_etc", "environment", "expected"),
    [
        (True, {}, "{prefix}"),
        (True, {"WM_PROJECT_DIR": "/usr/share/openfoam"}, "{prefix}"),
        (False, {"WM_PROJECT_DIR": "/opt/OpenFOAM"}, "/opt/OpenFOAM"),
        (False, {}, "/usr/share/openfoam"),
    ],
    ids=["conda", "conda beside Debian", "bashrc", "Debian"],
)
def test_allrun_sets_project_directory_of_solver_on_path(cli, tmp_path, has_etc, environment, expected):
    prefix = tmp_path / "an installation"
    search_path = write_fake_solver(prefix)
    if has_etc:
        (prefix / "etc").mkdir()
        (prefix / "etc" / "controlDict").touch()
    assert cli("export", "conduction-cylinder", "--openfoam", "case").returncode == 0
    subprocess.run(["case/Allrun"], env={"PATH": search_path, **environment}, check=True)
    log_lines = Path("case/log.chtMultiRegionSimpleFoam").read_text().splitlines()
    assert log_lines[0] == expected.format(prefix=prefix)
