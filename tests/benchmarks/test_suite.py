"""Every check of the shipped suite, and proof that the suite notices a faulty solver."""

from dataclasses import replace

import numpy as np
import pytest

import chtverify
from benchmarks.mutants.faults import FAULTS
from compare.methods import METHODS
from compare.pairs import run_check
from numeric.thick_plate.thermal_layer import ThermalLayer
from numeric.thin_plate import convection, plate_volumes, stepping
from tests.support.paths import ROOT
from tests.support.plate_terms import forget_thin_plate_solutions
from tests.support.suite import CHECKS, PLANS


@pytest.fixture(autouse=True)
def forget_thin_plates():
    """A solution kept from another test would hide a seeded fault, or carry one over."""
    forget_thin_plate_solutions()
    yield
    forget_thin_plate_solutions()


@pytest.mark.slow
@pytest.mark.parametrize("name", CHECKS)
def test_check_passes(name):
    (result,) = chtverify.run_suite(name.partition("/")[0], checks=[name]).checks
    assert result.verdict == "pass", result.message
    assert result.error <= result.tolerance


def test_no_two_checks_share_a_name():
    assert len(CHECKS) == sum(len(plan.checks) for plan in PLANS)


def test_every_method_is_checked():
    checked = {(c.problem.name, name) for c in CHECKS.values() for name in (c.method, c.reference)}
    assert {(problem, name) for problem in METHODS for name in METHODS[problem]} <= checked


def test_every_paper_formula_has_a_measured_range():
    scanned = {(scan.problem.name, scan.method) for plan in PLANS for scan in plan.scans}
    formulas = {(p, m.name) for p in METHODS for m in METHODS[p].values() if m.kind == "formula"}
    assert formulas <= scanned


SENSITIVE = [
    "luikov-laminar/numeric",
    "luikov-turbulent/numeric",
    "display-laminar/numeric ratio=1",
    "step-heating-turbulent/numeric sides=2",
    "cooling-laminar/numeric",
    "thin-plate-laminar/numeric alpha=1",
    "thin-plate-transient-turbulent/numeric alpha=0.05 time=1",
]


@pytest.mark.parametrize("name", SENSITIVE)
def test_a_wrong_kernel_exponent_fails(name, monkeypatch):
    right = convection.fit_kernel
    monkeypatch.setattr(convection, "fit_kernel", lambda exponent: right(1 - 1.2 * (1 - exponent)))
    assert "is not within" in run_check(CHECKS[name]).message


@pytest.mark.parametrize("name", SENSITIVE)
def test_a_constant_wrong_by_one_per_cent_fails(name, monkeypatch):
    right = convection.fit_kernel
    monkeypatch.setattr(convection, "fit_kernel", lambda exponent: (right(exponent)[0], 1.01 * right(exponent)[1]))
    assert "is not within" in run_check(CHECKS[name]).message


def test_implicit_euler_fails_the_order_in_time(monkeypatch):
    monkeypatch.setattr(stepping, "DIAGONAL", 1.0)
    result = run_check(CHECKS["cooling-laminar/numeric order in steps"])
    assert result.verdict == "fail"
    assert result.order == pytest.approx(1, abs=0.1)


def test_a_one_sided_kernel_fails_the_order_in_space(monkeypatch):
    right = convection._average_powers

    def take_cell_end(powers, extents):
        decay, means = right(powers, extents)
        return decay, np.ones_like(means)

    monkeypatch.setattr(convection, "_average_powers", take_cell_end)
    result = run_check(CHECKS["thin-plate-laminar/numeric order in cells alpha=1"])
    assert result.verdict == "fail"
    assert result.order == pytest.approx(1, abs=0.1)


def test_a_scheme_that_loses_heat_fails_the_energy_balance(monkeypatch):
    right = plate_volumes.PlateVolumes.factorise
    monkeypatch.setattr(
        plate_volumes.PlateVolumes, "factorise", lambda plate, alpha, sink: right(plate, alpha, sink + 1e-3)
    )
    assert run_check(CHECKS["thin-plate-laminar/numeric vs energy"]).verdict == "fail"


@pytest.mark.parametrize("name", [name for name, check in CHECKS.items() if check.without])
def test_a_formula_fails_without_the_term_that_it_is_about(name):
    method, settings = CHECKS[name].without
    assert run_check(replace(CHECKS[name], method=method, settings=settings)).error == pytest.approx(1)
    assert CHECKS[name].tolerance < 0.2


def test_a_doubled_flux_of_the_fluid_fails_the_energy_balance(monkeypatch):
    right = ThermalLayer.compute_gradient
    monkeypatch.setattr(ThermalLayer, "compute_gradient", lambda *a: 2 * right(*a))
    check = CHECKS["thick-plate-turbulent/numeric vs energy"]
    result = run_check(replace(check, problem=replace(check.problem, reynolds=2.9e6)))  # one that is not cached
    assert result.error == pytest.approx(0.5, abs=1e-3)


def test_each_seeded_fault_still_has_its_place():
    assert [fault for fault in FAULTS if fault[1] not in (ROOT / fault[0]).read_text(encoding="utf-8")] == []


@pytest.mark.parametrize("name", [n for n, c in CHECKS.items() if n.startswith("adair") and c.reference == "exact"])
def test_a_constant_wall_temperature_fails_adairs_checks(name, monkeypatch):
    at, weights = np.polynomial.legendre.leggauss(40)
    mean = weights @ chtverify.solve("thick-plate", at=(at + 1) / 2, **CHECKS[name].problem.parameters).values / 2
    monkeypatch.setattr(f"analytic.thick_plate.adair.{CHECKS[name].method}", lambda _, at, quantity: mean + 0 * at)
    assert "is not within" in run_check(CHECKS[name]).message
