"""Settings of the reference, settings as the axes of a sweep, and settings that an SI case derives."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from chtverify.cases.case import Case
from chtverify.cases.case_file import case_from_dict
from chtverify.cases.plans import build_plan
from chtverify.cases.sweep_file import read_sweep
from compare.methods import METHODS
from compare.methods.method import Method
from compare.pairs import run_check
from compare.ranges import measure_range
from compare.sweep.measure import measure_point
from problems.errors import InputError
from problems.solution import Profile
from problems.specs import Spec

DIMENSIONLESS = {"problem": "thin-plate", "parameters": {"alpha": 0.7}}
SI_PLATE = {
    "problem": "thin-plate",
    "plate": {"length": 0.2, "thickness": 0.002, "conductivity": 40, "heat_flux": 300},
    "fluid": {
        "temperature": 290,
        "velocity": 3,
        "density": 1.2,
        "viscosity": 1.8e-5,
        "conductivity": 0.026,
        "heat_capacity": 1005,
    },
}


def solve_with_gain(problem, at, quantity, gain=2.0, offset=0.0):
    return Profile(gain * (3 + at) + offset, np.zeros_like(at))


@pytest.fixture(autouse=True)
def add_methods(monkeypatch):
    """Add two methods whose values follow from their settings in closed form."""
    gain, offset = {"gain": Spec("gain", 0.1, 100)}, {"offset": Spec("offset", 0, 100)}
    for name, settings in (("first", gain | offset), ("second", gain)):
        method = Method(name, "exact", f"{__name__}.solve_with_gain", name, "", "", settings)
        monkeypatch.setitem(METHODS["thin-plate"], name, method)


def build_entry(case, key, **entry):
    plan = build_plan(case_from_dict({**case, key: [entry]}), Path("case"), quick=False)
    return (plan.checks if key == "checks" else plan.scans)[0]


def test_check_passes_each_side_its_settings():
    entry = {"method": "first", "reference": "second", "settings": {"gain": 7}, "reference_settings": {"gain": 5}}
    result = run_check(build_entry(DIMENSIONLESS, "checks", **entry, tolerance=0.3))
    assert result.error == pytest.approx(2 / 5)
    assert (result.verdict, result.reference_settings) == ("fail", {"gain": 5})


def test_method_may_be_its_own_reference_with_other_settings():
    entry = {"method": "first", "reference": "first", "settings": {"gain": 7}, "tolerance": 0.5}
    result = run_check(build_entry(DIMENSIONLESS, "checks", **entry, reference_settings={"gain": 5}))
    assert (result.verdict, result.kind) == ("pass", "model")
    with pytest.raises(InputError, match="against itself"):
        build_entry(DIMENSIONLESS, "checks", **entry, reference_settings={"gain": 7})


def test_setting_at_its_default_does_not_make_a_second_method():
    entry = {"method": "first", "reference": "first", "settings": {"gain": 2}, "tolerance": 0.5}
    assert run_check(build_entry(DIMENSIONLESS, "checks", **entry)).verdict == "inconclusive"


@pytest.mark.parametrize("units", ["SI", "dimensionless"])
def test_si_case_supplies_settings_to_both_sides(monkeypatch, units):
    complete = Case.complete_settings

    def complete_with_gain(case, method, settings):
        scales = replace(case.scales, method_settings={"gain": 5, "offset": 6})
        return complete(replace(case, scales=scales), method, settings)

    monkeypatch.setattr(Case, "complete_settings", complete_with_gain)
    entry = {"method": "first", "reference": "second", "units": units}
    result = run_check(build_entry(SI_PLATE, "checks", **entry, tolerance=0.5))
    assert result.error == pytest.approx(6 / (5 * 4))
    assert result.at_defaults


def test_range_runs_over_a_setting():
    entry = {"method": "first", "reference": "second", "settings": {"offset": 0.6}, "over": "gain", "span": [0.5, 90]}
    result = measure_range(build_entry(DIMENSIONLESS, "ranges", **entry))
    # The error is 0.6/(4 gain). A crossing is located to 2e-3.
    assert result.within_1_percent == [pytest.approx((15, 90), rel=3e-3)]
    assert result.within_5_percent == [pytest.approx((3, 90), rel=3e-3)]


def test_sweep_axis_sets_each_side_that_does_not_fix_it():
    contents = {"problem": "thin-plate", "methods": ["first"], "reference": "second"}
    contents["parameters"] = {"alpha": 0.7, "gain": [3, 8], "offset": 6}

    def measure_errors(**keys):
        sweep = read_sweep(contents | keys)
        return [measure_point(sweep.study, sweep.point(index))[0].error for index in range(sweep.size)]

    assert measure_errors() == pytest.approx([6 / 12, 6 / 32])
    assert measure_errors(reference_settings={"gain": 2.5}) == pytest.approx([8 / 10, 28 / 10])
    with pytest.raises(InputError, match="fix it"):
        measure_errors(reference_settings={"gain": 2.5}, settings={"first": {"gain": 4}})
    with pytest.raises(InputError, match="gain must be from"):
        measure_errors(parameters={"alpha": 0.7, "gain": [3, 800]})
