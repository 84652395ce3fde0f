"""run_suite and run_sweep, with users' formulas."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from chtverify import InputError, compare_methods, run_suite, run_sweep
from tests.support.comparisons import (
    FOIL,
    ISOTHERMAL_NUSSELT,
    NUSSELT_EXPRESSION,
    SLAB,
    SLAB_TOML,
    STEADY_FACTOR,
    compute_scaled_temperature,
)
from tests.support.programs import pdf_text

CROSSING_TOLERANCE = 3e-3  # a range locates the error's level to 2e-3
SWEEP = {
    "problem": "thin-plate",
    "methods": ["mine"],
    "formulas": {"mine": f"{STEADY_FACTOR!r} * sqrt(x) * (1 + 0.2 * x + alpha)"},
    "parameters": {"alpha": 0, "at": [0.1, 0.4]},
}


def build_foil(factor, **entries):
    """Return the foil with the formula `mine`, which is its Nusselt number times the expression `factor`."""
    formula = {"expression": f"{NUSSELT_EXPRESSION} * ({factor})", "quantity": "nusselt"}
    return FOIL | {"formulas": {"mine": formula}} | entries


@pytest.fixture(autouse=True)
def enter_empty_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_check_of_a_formula_equals_its_comparison_and_writes_nothing():
    entry = {"method": "mine", "span": [0.03, 0.17], "relative_to": "local", "tolerance": 0.05}
    case = build_foil("1 + 0.4 * x", checks=[entry])
    result = run_suite(case)
    (check,) = result.checks
    assert check.error == pytest.approx(0.4 * 0.17, rel=1e-5)
    assert (result.verdict, bool(result)) == ("fail", False)
    assert_array_equal(check.difference, compare_methods(case, **entry, quantity="nusselt").difference)
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize(("keys", "expected"), [({}, [0.1, 0.15]), ({"units": "SI"}, [0.5, 0.75])])
def test_check_without_a_formula_is_dimensionless_unless_stated(keys, expected):
    entry = {"method": "outer", "at": [0.1, 0.15], "tolerance": 0.05} | keys
    first, second = run_suite(FOIL | {"checks": [entry]}).checks[0].reference_values
    rise = np.array([first, second]) - (290 if keys else 0)
    assert rise[1] / rise[0] == pytest.approx(1.5**0.5)
    scale = 300 * 0.2 / (ISOTHERMAL_NUSSELT * 0.026 * 200 * (1.8e-5 * 1005 / 0.026) ** (1 / 3)) if keys else 1
    assert_allclose(rise / scale, STEADY_FACTOR * np.sqrt(expected), rtol=1e-6)


@pytest.mark.parametrize("units", ["SI", "dimensionless"])
def test_table_is_in_the_temperature_unit_of_its_file(units):
    # The heated face is 100 K, or 180 °F, above the other.
    table = {"at": [0], "values": [50 + 180 * 1.25], "error": 9}
    entry = {"method": "exact", "table": table, "tolerance": 0.3, "units": units}
    case = SLAB | {"temperature_unit": "degF", "last": {"temperature": 50}, "checks": [entry]}
    (check,) = run_suite(case).checks
    assert [check.error, check.reference_error] == pytest.approx([25 / 125, 5 / 125])


@pytest.mark.parametrize(
    ("factor", "entry", "expected"),
    [
        ("1 + 0.4 * x", {"span": [0.01, 0.19]}, (0.025, 0.125)),
        ("1 + 0.004 * velocity", {"span": [0.5, 20], "over": "velocity", "window": [0.03, 0.17]}, (2.5, 12.5)),
        # The error 0.4 x √(x/0.19) of the peak.
        (
            "1 + 0.4 * x",
            {"span": [0.01, 0.19], "relative_to": "peak"},
            tuple((level / 0.4 * 0.19**0.5) ** (2 / 3) for level in (0.01, 0.05)),
        ),
    ],
)
def test_range_of_a_formula_is_in_si_units(factor, entry, expected):
    checks = [{"method": "mine", "at": [0.1], "tolerance": 0.5}]
    (measured,) = run_suite(build_foil(factor, checks=checks, ranges=[{"method": "mine"} | entry])).ranges
    for intervals, end in zip((measured.within_1_percent, measured.within_5_percent), expected, strict=True):
        assert intervals == [pytest.approx((entry["span"][0], end), rel=CROSSING_TOLERANCE)]


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"cases": []}, "cases is empty"),
        ({"cases": 3}, "a name, a path or a dict"),
        ({"checks": []}, "checks is empty"),
        ({"checks": ["luikov-laminar/numric"]}, "Did you mean 'luikov-laminar/numeric'"),
        ({"jobs": 0}, "jobs must be"),
        ({"out": 3}, "out must be a path"),
    ],
)
def test_bad_suite_request_is_refused(keywords, cause):
    with pytest.raises(InputError, match=cause):
        run_suite(**{"cases": "luikov-laminar"} | keywords)


@pytest.mark.slow
def test_report_has_the_rows_of_a_formula_from_worker_processes():
    checks = '[[checks]]\nmethod = "too-warm"\ntolerance = 0.04\n[[ranges]]\nmethod = "too-warm"\nspan = [1e-3, 0.039]'
    Path("slab.toml").write_text(SLAB_TOML + checks)
    case = {"problem": "thin-plate", "parameters": {"alpha": 0}, "formulas": {"mine": compute_scaled_temperature}}
    result = run_suite(["slab.toml", case | {"checks": [{"method": "mine", "tolerance": 0.04}]}], "out", jobs=2)
    assert result.verdict == "pass"
    assert [check.error for check in result.checks] == pytest.approx([0.03, 0.03])
    stored = json.loads(Path("out/results.json").read_text())
    assert stored["ranges"][0]["within_5_percent"] == [pytest.approx([1e-3, 0.016], rel=CROSSING_TOLERANCE)]
    assert "too-warm" in Path("out/figures/case-slab.csv").read_text()
    assert "temperature = 313 + 2500 * (0.04 - x)" in pdf_text("out/report.pdf")


def test_sweep_of_a_formula_writes_nothing_by_default():
    result = run_sweep(SWEEP)
    assert_allclose(result.errors["mine"], [[0.02, 0.08]], rtol=1e-8)
    assert (result.summary[0]["within_5_percent"], result.files, list(Path().iterdir())) == (1, (), [])


@pytest.mark.slow
def test_changed_formula_reuses_no_stored_point():
    run_sweep(SWEEP, "out")
    assert run_sweep(SWEEP, "out").resumed == 2
    stored = Path("out/points.jsonl").read_bytes()
    with pytest.raises(InputError, match="differs in formulas"):
        run_sweep(SWEEP | {"formulas": {"mine": "sqrt(x)"}}, "out")
    assert Path("out/points.jsonl").read_bytes() == stored


@pytest.mark.slow
def test_changed_function_reuses_no_stored_point():
    for gain in (1.07, 1.2):
        formulas = {"mine": lambda x, gain=gain: compute_scaled_temperature(x, gain=gain)}
        result = run_sweep(SWEEP | {"formulas": formulas}, "out")
        assert_allclose(result.errors["mine"], gain - 1, rtol=1e-8)
    assert len(Path("out/points.jsonl").read_text().splitlines()) == 3


def test_failed_point_of_a_function_is_nan_and_a_warning():
    def compute_temperature(x):
        assert x.max() < 0.3, "out of range"
        return compute_scaled_temperature(x)

    with pytest.warns(UserWarning, match="1 of 2 results failed.*out of range"):
        result = run_sweep(SWEEP | {"formulas": {"mine": compute_temperature}})
    assert_allclose(result.errors["mine"], [[0.03, np.nan]], rtol=1e-8)
    with pytest.raises(InputError, match="top level of a module"):
        run_sweep(SWEEP | {"formulas": {"mine": compute_temperature}}, jobs=2)


@pytest.mark.slow
def test_sweep_varies_an_si_case_in_worker_processes():
    Path("cases").mkdir()
    Path("cases/slab.toml").write_text(SLAB_TOML)
    parameters = '[parameters]\n"first.heat_flux" = [4000, 5000]\nat = [0, 0.03]'
    Path("cases/map.toml").write_text(f'case = "slab.toml"\nmethods = ["too-warm"]\n{parameters}')
    errors = run_sweep("cases/map.toml", "out", jobs=2).errors["too-warm"]
    assert_allclose(errors, [[23 / 80, 8 / 20], [3 / 100, 3 / 25]], rtol=1e-8)
    Path("cases/slab.toml").write_text(SLAB_TOML.replace("conductivity = 2", "conductivity = 3"))
    with pytest.raises(InputError, match="differs in case"):
        run_sweep("cases/map.toml", "out")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"formulas": {"mine": "x * Re_x"}}, "unknown variable 'Re_x'"),
        ({"reference": "mine"}, "against itself"),
        ({"quantity": "nusselt"}, "gives"),
        ({"case": "conduction-contact"}, "either problem, or case"),
        ({"problem": None, "case": "thin-plate-laminar", "parameters": {"alpha": 2}}, "is dimensionless"),
    ],
)
def test_bad_sweep_is_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        run_sweep(SWEEP | changes, "out")
    assert not Path("out").exists()
