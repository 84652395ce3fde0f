"""solve --advise"""

import pytest

import chtverify
from compare.methods import METHODS
from tests.support.paths import EXAMPLES


def advice(cli, *words):
    outcome = cli("solve", *words, "--advise", "--format", "json")
    assert outcome.returncode == 0
    return {entry["method"]: entry for entry in outcome.json["methods"]}


@pytest.mark.filterwarnings("ignore::chtverify.RangeWarning")
def test_every_method_is_listed_with_its_measured_error_best_first(cli):
    found = advice(cli, "thin-plate", "alpha=1")
    assert set(found) == set(METHODS["thin-plate"])
    assert found.pop("large-alpha-transient")["verdict"] == "does not apply"
    assert [entry["error"] for entry in found.values()] == sorted(entry["error"] for entry in found.values())
    exact = chtverify.solve("thin-plate", alpha=1).values
    for name, entry in found.items():
        distance = abs(chtverify.solve("thin-plate", alpha=1, method=name).values - exact).max() / exact.max()
        assert entry["error"] == pytest.approx(distance, abs=1e-10)


def test_the_advice_follows_the_case(cli):
    verdicts = [advice(cli, "thin-plate", f"alpha={alpha}") for alpha in (1e-3, 20)]
    assert [found["composite"]["verdict"] for found in verdicts] == ["within 1 %", "off by over 5 %"]
    assert [found["large-alpha"]["verdict"] for found in verdicts] == ["off by over 5 %", "within 1 %"]


@pytest.mark.slow
def test_a_formula_is_measured_at_the_positions_it_takes(cli):
    found = advice(cli, "hot-film", "cole=1", "depth=1", "--at=-3,-2,0,1000")
    assert found["upstream-series"]["within_1_percent"] == [[-3, -2]]
    assert found["leading"]["within_1_percent"] == [[1000, 1000]]
    assert "at the 2 positions" in found["upstream-series"]["verdict"]


@pytest.mark.slow
def test_errors_count_against_the_rise_and_not_against_kelvin(cli):
    case = EXAMPLES / "display-ageing.toml"
    exact, rough = (chtverify.solve(case, method=method).values for method in ("exact", "asymptote"))
    assert advice(cli, case)["asymptote"]["error"] > 5 * abs(rough - exact).max() / exact.max()


def test_it_takes_no_method(cli):
    cli("solve", "luikov", "--advise", "--method", "exact").assert_refused("neither --method")
