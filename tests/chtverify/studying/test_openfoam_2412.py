"""The exported cases on OpenFOAM v2412, from the conda environment that OPENFOAM_2412_PREFIX names."""

import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

from tests.support.programs import OPENFOAM_2412_PREFIX, needs_openfoam_2412

pytestmark = [pytest.mark.slow, needs_openfoam_2412]


@pytest.fixture(autouse=True)
def select_release(monkeypatch):
    monkeypatch.setenv("PATH", str(Path(OPENFOAM_2412_PREFIX, "bin")), prepend=os.pathsep)


def export_case(cli, case, level):
    directory = Path(f"level-{level}").resolve()
    assert cli("export", case, "--openfoam", directory, "--level", level).returncode == 0
    return directory


def assert_release(case_directory):
    (log,) = case_directory.glob("log.chtMultiRegion*")
    assert "OPENFOAM=2412" in log.read_text()


def run_case(case_directory):
    subprocess.run([case_directory / "Allrun"], check=True, timeout=300)
    assert_release(case_directory)


def read_cell_temperatures(case_directory, region):
    (path,) = case_directory.glob(f"[1-9]*/{region}/T")
    values = re.search(r"internalField[^(]*\(([^)]*)\)", path.read_text())[1]
    return np.array(values.split(), float)


@pytest.mark.parametrize(
    "case",
    [
        "conduction-tube-contact",  # a contact resistance
        "conduction-rod-source",  # fvOptions
        "conduction-varying-flux",  # the transient solver, and exprMixed
        "advection-pipe",  # a frozen flow with wedge patches
        "flow-stagnation",  # a solved flow
    ],
)
def test_study_passes_at_second_order(cli, case):
    report = cli("study", case, "--solver=openfoam", "--jobs=1", "--out=out", "--format=json").json
    assert report["verdict"] == "pass"
    assert report["order"] == pytest.approx(2, abs=0.2)  # the margin of a required order
    assert_release(Path("out/runs", case, "level-0"))


@pytest.mark.parametrize("is_superseded", [False, True], ids=["exported", "superseded"])
def test_heat_flux_across_resistance_is_conserved_except_by_superseded_condition(cli, is_superseded):
    thicknesses = np.array([0.024, 0.013])
    conductivities = np.array([16.2, 2.7])
    resistance = 0.0019
    cell_count = 16  # across each layer
    directory = export_case(cli, "conduction-contact", 0)
    if is_superseded:
        for path in directory.glob("0/*/T"):
            path.write_text(path.read_text().replace("RadCoupledMixed", "CoupledBaffleMixed"))
    run_case(directory)

    cell_widths = thicknesses / cell_count
    rises = np.array([np.ptp(read_cell_temperatures(directory, region)) for region in ("layer1", "layer2")])
    fluxes = conductivities * rises / (thicknesses - cell_widths)
    if is_superseded:
        # It adds the resistance to the weights of both sides, but each side's flux uses the bare conductivity.
        factors = 1 + resistance * conductivities / (cell_widths / 2)
        assert fluxes[0] / fluxes[1] == pytest.approx(factors[0] / factors[1], rel=1e-6)
    else:
        expected_flux = (780 - 310) / (resistance + sum(thicknesses / conductivities))
        assert fluxes == pytest.approx([expected_flux] * 2, rel=1e-6)


def test_axisymmetric_flow_passes_with_cached_velocity_gradient(cli):
    """The cache keeps T(grad(U)) from transposing in place, which conda-forge's build does wrongly."""
    directories = [export_case(cli, "flow-axisymmetric", level) for level in range(3)]
    for directory in directories:
        with (directory / "system/fluid/fvSolution").open("a") as file:
            file.write("cache { grad(U); }\n")
        run_case(directory)
    report = cli("check", "flow-axisymmetric", *directories, "--no-report", "--format=json").json
    assert report["verdict"] == "pass"
    assert report["quantities"]["pressure"]["order"] > 1.3  # its boundary cells cost half an order
