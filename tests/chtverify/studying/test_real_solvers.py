"""OpenFOAM, CalculiX, scikit-fem and FiPy on the ladder."""

import os
import shutil

import pytest

import chtverify
from benchmarks.solvers.__main__ import adapter
from tests.support.programs import needs_openfoam

FINEST = 1e-3  # on the finest mesh h is 1/32 of a region or less, and the error of the size of h²


def assert_orders(found, orders):
    """None stands for an exact result, and rungs beyond the list are skipped."""
    assert [rung.verdict for rung in found.rungs] == ["pass"] * len(orders) + ["skipped"] * (9 - len(orders))
    for rung, order in zip(found.rungs, orders, strict=False):
        assert rung.result.order is None if order is None else rung.result.order > order - 0.2
        assert rung.result.grids[-1].l2_error < (FINEST if order else 1e-9)


@pytest.mark.slow
def test_fipy():
    assert_orders(chtverify.study("ladder", adapter("with_fipy.py")), [2] * 9)


@pytest.mark.slow
def test_scikit_fem():
    # In one dimension Galerkin's values at the nodes are exact.
    assert_orders(chtverify.study("ladder", adapter("with_skfem.py")), [None, None, *[2] * 7])


@pytest.mark.slow
@needs_openfoam
def test_openfoam():
    assert_orders(chtverify.study("ladder", "openfoam"), [2] * 9)


@pytest.mark.slow
@needs_openfoam
@pytest.mark.parametrize(
    ("case", "changes"),
    [
        ("ladder-2-contact", {"first": {"heat_flux": 5}, "last": {"h": 3, "ambient": 290}}),
        ("ladder-5-advection", {"bottom": "flux", "profile": "couette", "generation": 2, "resistance": 0}),
        ("precice-plate", {}),
    ],
    ids=["faces", "flux", "plate"],
)
def test_openfoam_takes_other_conditions(case, changes):
    assert chtverify.study(case, "openfoam", parameters=changes).verdict == "pass"


@pytest.mark.slow
@needs_openfoam
def test_openfoam_converges_where_only_radiation_holds_the_temperature():
    case = {
        "problem": "layers",
        "shape": "sphere",
        "last": {"emissivity": 0.85, "surroundings": 480},
        "layer": [
            {"thickness": 0.022, "conductivity": 0.34, "generation": 5700},
            {"thickness": 0.019, "conductivity": 0.086, "generation": 4300},
        ],
    }
    assert chtverify.study(case, "openfoam", timeout=60).verdict == "pass"


@pytest.mark.slow
@needs_openfoam
def test_openfoam_stops_where_rounding_stalls_the_residual_of_a_nearly_isothermal_core():
    core = {"thickness": 0.01, "conductivity": 4, "generation": 300}
    shell = {"thickness": 0.012, "conductivity": 0.3, "generation": 9e4}
    case = {"problem": "layers", "shape": "sphere", "last": {"temperature": 640.7}, "layer": [core, shell]}
    assert chtverify.study(case, "openfoam", levels=1).verdict == "pass"


@pytest.mark.slow
@needs_openfoam
@pytest.mark.parametrize("case", ["conduction-tube-contact", "conduction-rod-source"])
def test_openfoam_wedge_converges_at_second_order(case):
    study = chtverify.study(case, "openfoam")
    assert study.verdict == "pass"
    assert study.rungs[0].result.order == pytest.approx(2, abs=0.05)


@pytest.mark.slow
@needs_openfoam
def test_resume_repeats_runs_after_openfoam_executable_changes(cli, tmp_path, monkeypatch):
    call_log = tmp_path / "calls"
    wrapper = tmp_path / "bin" / "chtMultiRegionSimpleFoam"
    wrapper.parent.mkdir()
    script = f'#!/bin/sh\necho call >> "{call_log}"\nexec "{shutil.which(wrapper.name)}"\n'
    monkeypatch.setenv("PATH", str(wrapper.parent), prepend=os.pathsep)
    call_counts = []
    for release in ("first", "first", "second"):
        wrapper.write_text(f"{script}# {release}\n")
        wrapper.chmod(0o755)
        assert cli("study", "conduction-contact", "--solver=openfoam", "--levels=1", "--resume").returncode == 0
        call_counts.append(len(call_log.read_text().splitlines()))
    assert call_counts == [1, 1, 2]


@needs_openfoam
def test_what_openfoam_cannot_do_is_skipped(cli):
    outcome = cli("study", "ladder-5-advection", "brinkman=1", "--solver=openfoam")
    assert outcome.returncode == 1
    assert "SKIPPED: OpenFOAM's conjugate solvers have no viscous heating" in outcome.stdout


@pytest.mark.slow
def test_quadratic_elements_reach_the_third_order():
    assert (
        chtverify.study("ladder-5-advection", adapter("with_skfem.py", "P2"), mesh="simplex", order=3).verdict == "pass"
    )
