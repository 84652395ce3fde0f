"""`check`, with faults seeded in the project's own solver or in its output."""

from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import chtverify
from chtverify import InputError, assert_matches, check
from chtverify.cases.opening import open_case
from numeric.common import sparse_energy
from numeric.thick_plate.elliptic import _box, blasius_stream
from numeric.thick_plate.plate_in_flow import energy_problem
from problems.equations import BOUNDARY_LAYER
from problems.thick_plate.boundary_layer import ThickPlate
from tests.support.paths import ROOT
from tests.support.programs import pdf_text

pytestmark = pytest.mark.filterwarnings("ignore::problems.errors.RangeWarning")
OPENFOAM = ROOT / "examples" / "openfoam"
QUANTITIES = ("temperature", "heat-flux")
CASE = OPENFOAM / "A.toml"
PLATE = ThickPlate(reynolds=1e4, prandtl=0.71, k_ratio=0.02, aspect=0.25)
INNER = (0.05, 0.95)


def wall(points, error=lambda x, h: 0 * x, quantity="temperature"):
    x = (np.arange(points) + 0.5) / points
    return x, chtverify.solve(CASE, at=x, quantity=quantity).values + error(x, 1 / points)


def solver_output(cells, from_cell_centres=False):
    x, y = _box(PLATE).mesh(cells)
    if from_cell_centres:  # on a mesh that is not graded towards the wall
        y = np.append(y[y < 0], np.linspace(0, y[-1], 2 * cells))
    problem = energy_problem(PLATE, x, y, blasius_stream(x, y[y >= 0], PLATE.reynolds), streamwise_conduction=False)
    theta, centres = sparse_energy.solve(problem), problem.centres[0]
    values, on = theta[problem.wall_row] if from_cell_centres else problem.wall(theta)[0], (centres > 0) & (centres < 1)
    return centres[on], 300 + 10 * values[on]


def codes(result):
    return [diagnosis.code for diagnosis in result.diagnoses]


def test_a_sound_solver_passes_in_any_order_and_with_unequal_ratios():
    result = assert_matches(CASE, *map(solver_output, (96, 208, 64)), order=2, window=INNER, tolerance=1e-3)
    assert [grid.points for grid in result.grids] == [64, 96, 208]
    assert (result.order, result.mesh_order) == pytest.approx((2, 2), abs=0.2)  # the margin of --order
    assert not result.diagnoses


def test_errors_count_against_the_driving_difference_not_kelvin():
    x, values = wall(50)
    result = check(CASE, (x, values + 1))
    assert result.grids[0].max_error == pytest.approx(1 / (values.max() - 300))
    assert result.verdict == "fail"


def test_the_peak_is_located_and_a_window_leaves_it_out():
    mesh = wall(100, lambda x, h: 3.0 * (x < 0.01))
    assert check(CASE, mesh).grids[0].peak_at == 0.005
    assert check(CASE, mesh, window=INNER).verdict == "pass"


def test_mesh_size_comes_from_cells_if_given():
    meshes = [wall(60, lambda x, _, h=h: h**2 * (1 + x)) for h in (0.4, 0.2, 0.1)]
    assert check(CASE, *meshes).order is None
    result = check(CASE, *meshes, cells=[100, 400, 1600])
    assert result.order == pytest.approx(2)
    assert "cell counts" in result.size_from


# A wall at the stream's own temperature is also that of a plate which is not heated from below.
@pytest.mark.parametrize(("level", "rivals"), [(300, ["wrong-boundary-condition"]), (350, [])])
def test_uncoupled_wall(level, rivals):
    x, _ = wall(40)
    result = check(CASE, (x, level + 0 * x))
    assert (result.verdict, codes(result)) == ("fail", ["uncoupled", *rivals])


def test_flipped_flux_sign():
    x, values = wall(40)
    assert codes(check(CASE, (x, 600 - values))) == ["flipped-sign"]
    x, flux = wall(40, quantity="heat-flux")
    assert codes(check(CASE, (x, -flux), quantity="heat-flux")) == ["flipped-sign"]
    assert check(CASE, (x, -flux), quantity="heat-flux", negate=True).verdict == "pass"
    # Over a bottom temperature, a flipped flux heats the wall beyond the bottom.
    theta = chtverify.solve("thick-plate-temperature", at=x).values
    # Its error, 2 (1 − θ), is in proportion to the flux through the plate, so it has a rival.
    assert codes(check("thick-plate-temperature", (x, 2 - theta))) == ["flipped-sign", "off-the-wall"]


def test_error_growing_with_refinement_fails_even_inside_the_tolerance():
    result = check(CASE, *(wall(n, lambda x, h: 1e-5 / h**2 * x) for n in (20, 40, 80)))
    assert (result.verdict, codes(result)) == ("fail", ["error-grows"])
    assert result.order == pytest.approx(-2, abs=0.05)
    assert result.grids[-1].max_error < result.tolerance


def test_wall_values_from_cell_centres_are_first_order():
    meshes = [solver_output(cells, from_cell_centres=True) for cells in (32, 64, 128)]
    result = check(CASE, *meshes, tolerance=0.1, window=INNER)
    assert (result.verdict, codes(result)) == ("fail", ["first-order"])
    assert check(CASE, *meshes, tolerance=0.1, window=INNER, order=1).verdict == "pass"


def test_a_wrong_input_converges_to_something_else():
    result = check(CASE, *(wall(n, lambda x, h: 8 + 400 * h**2 + 0 * x) for n in (20, 40, 80)))
    assert (result.verdict, codes(result)[0]) == ("fail", "other-limit")


def test_oscillation_is_located():
    result = check(CASE, wall(100, lambda x, h: (x > 0.6) * (-1.0) ** np.arange(100)))
    assert codes(result) == ["oscillation"]
    assert "between x = 0.595 and" in result.diagnoses[0].message


def test_openfoam_case_a_is_model_error(cli):
    files = [OPENFOAM / f"A-{level}.raw" for level in (3, 1, 2)]
    outcome = cli("check", CASE, *files, "--format", "json", "--junit", "junit.xml")
    assert outcome.returncode == 1
    assert outcome.json["mesh_order"] == pytest.approx(2, abs=0.1)
    assert 0.02 < outcome.json["grids"][-1]["max_error"] < 0.035
    (diagnosis,) = outcome.json["diagnoses"]
    assert "model error, and no bug" in diagnosis["message"]
    assert "Max" in ElementTree.parse("junit.xml").find("testsuite/testcase/failure").text
    assert "model error" in " ".join(pdf_text("reports/check.pdf").split())


def test_nan_and_too_few_meshes_never_pass_an_order_test():
    meshes = [wall(n, lambda x, h: h**2 + 0 * x) for n in (20, 40, 80)]
    assert check(CASE, *meshes, order=2).verdict == "pass"
    assert check(CASE, *meshes[1:], order=2).verdict == "inconclusive"
    assert check(CASE, *map(wall, (20, 40, 80)), order=2).verdict == "inconclusive"
    meshes[2][1][5] = np.nan
    with pytest.raises(InputError, match="NaN"):
        check(CASE, *meshes, order=2)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda x, t: (x, t - 273.15), "look like Celsius"),
        (lambda x, t: (x, (t - 300) / 10), "--dimensionless"),
        (lambda x, t: (1000 * x, t), "--x-unit"),
        (lambda x, t: (x + 0.5, t), "--origin"),
        (lambda x, t: (x[:30], t[:30]), "only part"),
        (lambda x, t: (np.delete(x, range(20, 35)), np.delete(t, range(20, 35))), "nothing lies between"),
    ],
)
def test_data_that_are_not_what_they_claim_are_refused(spoil, cause):
    with pytest.raises(InputError, match=cause):
        check(CASE, spoil(*wall(50)))


def test_many_points_are_judged_as_closely_as_few():
    grid = check(CASE, wall(100_000)).grids[0]
    assert grid.max_error <= grid.reference_uncertainty < 1e-5


def test_the_assertion_shows_the_error_table():
    with pytest.raises(AssertionError, match=r"(?s)fail.*Points +L1 +L2 +Max.*mesh 1 +30"):
        assert_matches(CASE, wall(30, lambda x, h: 5 * x))


@pytest.mark.slow
@pytest.mark.parametrize(
    "case",
    [
        "luikov-laminar",
        "display-turbulent",
        "step-heating-laminar",
        "cooling-turbulent",
        "thin-plate-transient-laminar",
        "thick-plate-temperature",
        "hot-film-isothermal",
        OPENFOAM.parent / "hot-film-on-silicon.toml",
    ],
)
def test_an_export_states_the_same_problem_and_passes_its_own_check(cli, case):
    assert cli("export", case, "--out", "sheet").returncode == 0
    original, exported = (cli("solve", name, "--format=json").json["parameters"] for name in (case, "sheet/case.toml"))
    assert exported == pytest.approx(original)
    assert all(word in Path("sheet/case-sheet.md").read_text() for word in ("conductivity", "bottom", "K"))
    for quantity in ("temperature", "heat-flux"):
        assert_matches("sheet/case.toml", "sheet/reference.csv", quantity=quantity, tolerance=1e-2)


def test_a_dimensionless_case_takes_the_kelvin_of_its_export():
    result = assert_matches("thick-plate-flux", wall(30), tolerance=1e-5)
    assert "were assumed" in result.warnings[0]
    x, values = wall(30)
    with pytest.raises(InputError, match="SI units"):
        check("thick-plate-flux", (x, values + 600))


def test_a_result_carries_several_quantities_and_the_worst_decides(cli):
    for level in range(3):
        x = np.linspace(0, 4, 32 << level, endpoint=False)
        wall, flux = (chtverify.solve("ladder-5-advection", at=x, quantity=q).values for q in QUANTITIES)
        rough = 0.01 * np.cos(np.pi * x / 2) / 4**level
        columns = np.column_stack([x, wall + rough, 1.02 * flux + rough])
        np.savetxt(f"{level}.csv", columns, delimiter=",", header="x,T,q", comments="")
    words = "check", "ladder-5-advection", "0.csv", "1.csv", "2.csv", "--format=json"
    assert cli(*words).json["verdict"] == "pass"
    found = cli(*words, "--quantity", ",".join(QUANTITIES)).json
    assert (found["verdict"], found["quantity"]) == ("fail", "heat-flux")
    assert [found["quantities"][name]["verdict"] for name in QUANTITIES] == ["pass", "fail"]
    cli(*words, "--quantity", ",".join(QUANTITIES), "--value=2").assert_refused("one quantity")


def test_the_allowance_for_the_boundary_layer_equations():
    """Re^(−3/8) for the trailing edge, and 2 Pe^(−1/2) for conduction along the stream."""
    plate = open_case("thick-plate-flux", {"reynolds": 4**8, "prandtl": 0.25})[0].problem
    assert plate.model_allowance(BOUNDARY_LAYER) == pytest.approx(1 / 64 + 2 / 128)
