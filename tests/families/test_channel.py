"""The Navier–Stokes reference, and `check` against it."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.polynomial import Polynomial

import chtverify
from chtverify.cases.plans import load_plans
from chtverify.report.channel_figures import _model_error
from compare.norms import observed_order
from compare.pairs import run_check
from numeric.common import navier_stokes, sparse_energy
from numeric.common.navier_stokes import Channel, MomentumBalance
from numeric.thick_plate import channel, channel_flow
from numeric.thick_plate.channel_flow import FlowBox, solve_flow
from problems.thick_plate.channel import ChannelPlate
from tests.support.paths import ROOT

EXAMPLES = ROOT / "examples" / "openfoam"
CASE_B = {"reynolds": 500, "prandtl": 0.01, "k_ratio": 1, "aspect": 0.25, "bottom": "temperature"}
STATIONS = [0.05, 0.1, 0.25, 0.5, 0.75, 0.95]
OPENFOAM = [0.446207, 0.491016, 0.580948, 0.671328, 0.721539, 0.720537]  # extrapolated, good to 1.5e-5


def forget():
    channel.solve_field.cache_clear()
    solve_flow.cache_clear()


@pytest.fixture
def unsolved():
    """Nothing is remembered from another test, and nothing from this one is left."""
    forget()
    yield
    forget()


def manufactured_error(cells, reynolds):
    """ψ = f(y) + g(x) h(y) meets every boundary condition, and p = (1 − x) cos 2y is zero at the outlet."""
    f, h = Polynomial([0, 0, 1.5, -0.5]), Polynomial([0, 0, 3, -5, 2])
    g = (20 * Polynomial([0, 1]) * Polynomial([1, -1]) ** 3).integ()

    def psi(x, y, along=0, across=0):
        return np.outer(h.deriv(across)(y), g.deriv(along)(x)) + (along == 0) * f.deriv(across)(y)[:, None]

    def inertia_less_stress(x, y, i, j):
        """Of the velocity that is ψ differentiated i times along and j times across."""
        convection = psi(x, y, 0, 1) * psi(x, y, i + 1, j) - psi(x, y, 1, 0) * psi(x, y, i, j + 1)
        return convection - (psi(x, y, i + 2, j) + psi(x, y, i, j + 2)) / reynolds

    t = np.linspace(0, 1, cells + 1)
    x, y = np.expm1(t) / np.expm1(1), np.sinh(2 * t) / np.sinh(2)
    xc, yc = (x[1:] + x[:-1]) / 2, (y[1:] + y[:-1]) / 2
    balance = MomentumBalance(Channel(x, y, reynolds, np.ones(cells, bool)))
    force_x = inertia_less_stress(x, yc, 0, 1) - np.cos(2 * yc)[:, None]
    force_y = -inertia_less_stress(xc, y, 1, 0) - 2 * np.outer(np.sin(2 * y), 1 - xc)
    found = balance.solve(np.outer(f(y), np.ones_like(x)), balance.load(force_x, force_y))
    return abs(np.diff(found - psi(x, y), axis=0) / np.diff(y)[:, None])


@pytest.mark.parametrize("reynolds", [10, 200])
def test_a_manufactured_flow_converges_at_second_order(reynolds):
    levels = np.array([20, 40, 80])
    errors = [manufactured_error(cells, reynolds) for cells in levels]
    # In L2, because the largest error lies in a viscous layer at the outlet that these meshes do not resolve.
    assert observed_order(1 / levels, [np.sqrt(np.mean(error**2)) for error in errors]) > 1.8
    assert errors[-1].max() < 2e-3  # a dozen times h², of a velocity that reaches 1.5


def test_the_flow_develops_to_poiseuille_and_keeps_its_mass():
    box = FlowBox(reynolds=10, inlet=-0.5, outlet=6, height=0.5, grip=(0, 6), open_top=False)
    errors = []
    for cells in (32, 64, 128):
        flow = solve_flow(box, cells)
        u, eta = np.diff(flow.stream, axis=0) / np.diff(flow.y)[:, None], (flow.y[1:] + flow.y[:-1]) / (2 * box.height)
        assert np.diff(flow.y) @ u == pytest.approx(box.height, rel=1e-12)
        errors.append(abs(u[:, -1] - 1.5 * eta * (2 - eta)).max())
    assert observed_order([4, 2, 1], errors) > 1.8
    assert errors[-1] < 1e-3


def test_the_heat_rate_is_openfoams():
    # OpenFOAM gives 289.2706 and 289.2746 W/m on its two finest meshes.
    mean = chtverify.solve("precice-plate", at=1, quantity="mean-heat-flux")
    assert mean.values[0] == pytest.approx(289.275, rel=1e-4)


@pytest.mark.slow
def test_default_settings_agree_with_openfoam_and_the_estimate_covers_a_finer_solve():
    rough = chtverify.solve("channel-plate", at=STATIONS, **CASE_B)
    fine = chtverify.solve("channel-plate", at=STATIONS, rtol=1e-5, **CASE_B)
    assert abs(rough.values - OPENFOAM).max() < 1e-4
    assert fine.error.max() <= 1e-5 * fine.values.max()
    assert (abs(rough.values - fine.values) <= rough.error).all()
    assert (abs(fine.values - OPENFOAM) <= fine.error + 1.5e-5).all()


def test_a_tolerance_out_of_reach_is_said(monkeypatch):
    monkeypatch.setattr(channel, "MAX_FLOW_UNKNOWNS", 8000)
    with pytest.warns(chtverify.RangeWarning, match="cannot be met"):
        found = chtverify.solve("channel-plate", at=STATIONS, rtol=1e-8, **CASE_B)
    assert found.error.max() > 1e-8


def test_a_failed_newton_iteration_is_an_error(cli, monkeypatch, unsolved):
    monkeypatch.setattr(navier_stokes, "MAX_FACTORISATIONS", 1)
    outcome = cli("solve", "precice-plate")
    assert (outcome.returncode, outcome.stdout) == (1, "")
    assert "did not converge" in outcome.stderr


def test_a_wrong_viscosity_is_noticed(monkeypatch, unsolved):
    monkeypatch.setattr(channel_flow, "Channel", lambda x, y, reynolds, *more: Channel(x, y, 1.05 * reynolds, *more))
    assert abs(chtverify.solve("channel-plate", at=STATIONS, **CASE_B).values - OPENFOAM).max() > 1e-4


@pytest.mark.slow
@pytest.mark.parametrize("k_ratio", [lambda re: 0.02, lambda re: 2 / re**0.5], ids=["fixed k_ratio", "fixed Biot"])
def test_a_tall_channel_approaches_the_boundary_layer(k_ratio):
    at, distances = np.linspace(0.05, 0.95, 10), []
    for reynolds in (1e3, 1e4, 5e5):
        plate = {"reynolds": reynolds, "prandtl": 0.71, "k_ratio": k_ratio(reynolds), "aspect": 0.25}
        layer = chtverify.solve("thick-plate", at=at, **plate).values
        distances.append(abs(chtverify.solve("channel-plate", at=at, height=10, **plate).values / layer - 1))
    assert (np.diff(distances, axis=0) < 0).all()
    assert distances[-1].max() < 5e5**-0.375  # the order of the trailing edge's disturbance


@pytest.mark.slow
@settings(max_examples=6)
@given(
    reynolds=st.floats(1, np.log10(5e5) - 1e-9),
    prandtl=st.floats(-2, 2),
    k_ratio=st.floats(-3, 0.5),
    downstream=st.sampled_from([0, 0.3, 2]),
    floor=st.sampled_from(["slip", "no-slip"]),
)
def test_the_wall_lies_between_the_two_temperatures(reynolds, prandtl, k_ratio, downstream, floor):
    groups = {"reynolds": 10**reynolds, "prandtl": 10**prandtl, "k_ratio": 10**k_ratio}
    wall = chtverify.solve("channel-plate", downstream=downstream, upstream_floor=floor, **(CASE_B | groups))
    assert ((wall.values > -wall.error) & (wall.values < 1 + wall.error)).all()
    assert wall.error.max() <= 1e-3 * wall.values.max()


def test_check_passes_openfoams_three_meshes(cli):
    outcome = cli("check", "precice-plate", *EXAMPLES.glob("B-?.raw"), "--no-report", "--format", "json")
    assert (outcome.returncode, outcome.json["verdict"], outcome.json["diagnoses"]) == (0, "pass", [])
    assert outcome.json["grids"][-1]["max_error"] < 1e-3


@pytest.mark.slow
def test_check_fails_the_tutorials_published_result():
    x = np.array([0, *STATIONS, 1])
    theta = np.array([0.3334, 0.358, 0.403, 0.498, 0.621, 0.717, 0.733, 0.7314])
    result = chtverify.check("precice-plate", (x, 300 + 10 * theta))
    assert result.verdict == "fail"
    assert result.grids[0].max_error > 0.1


@pytest.mark.parametrize(("inner_order", "codes"), [(2, []), (1, ["first-order"])])
def test_a_singular_corner_is_not_taken_for_a_first_order_scheme(inner_order, codes):
    meshes = []
    for points in (100, 200, 400):
        x = (np.arange(points) + 0.5) / points
        error = 0.03 * (100 / points) * np.exp(-x / 0.01) + 1e-3 * (100 / points) ** inner_order
        meshes.append((x, chtverify.solve("precice-plate", at=x).values + 10 * error))
    assert [found.code for found in chtverify.check("precice-plate", *meshes, tolerance=0.02).diagnoses] == codes


def test_a_second_check_solves_nothing_and_a_damaged_store_is_solved_again(monkeypatch, tmp_path):
    monkeypatch.setenv("CHTVERIFY_CACHE", str(tmp_path))
    solves, solve_field = [], channel.solve_field
    monkeypatch.setattr(channel, "solve_field", lambda *a: solves.append(a) or solve_field(*a))
    first = chtverify.check("precice-plate", EXAMPLES / "B-1.raw").grids
    needed = len(solves)
    assert chtverify.check("precice-plate", EXAMPLES / "B-2.raw").verdict == "pass"
    assert len(solves) == needed > 0
    for path in tmp_path.iterdir():
        path.write_bytes(path.read_bytes()[:500] + b"damage" + path.read_bytes()[506:])
    assert chtverify.check("precice-plate", EXAMPLES / "B-1.raw").grids == first
    assert set(solves[needed:]) == set(solves[:needed])


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["reynolds=1e6"], "reynolds must be"),
        (["height=0"], "height must be"),
        (["upstream_floor=noslip"], "Did you mean 'no-slip'"),
        (["--method", "exact"], "unknown channel-plate method"),
        (["cells=1024"], "fits into memory"),
        (["cells=64", "--rtol", "1e-4"], "not both"),
        (["--rtol", "nan"], "rtol must be"),
    ],
)
def test_bad_input_is_refused(cli, words, cause):
    given_names = {word.partition("=")[0] for word in words}
    others = [f"{name}={value}" for name, value in CASE_B.items() if name not in given_names]
    cli("solve", "channel-plate", *others, *words).assert_refused(cause)


def test_leaving_out_the_cold_cells_changes_nothing_and_a_wrong_guess_is_noticed():
    plate = ChannelPlate(reynolds=3e4, prandtl=2.3, k_ratio=0.07, aspect=0.2)
    problem, theta = channel.solve_field(plate, 64)
    whole, too_few = (
        sparse_energy.solve(replace(problem, reached=cells)) for cells in (None, theta > 1e-4 * theta.max())
    )
    assert problem.reached.mean() < 0.6
    assert theta == pytest.approx(whole, abs=1e-9 * whole.max())
    assert too_few == pytest.approx(whole, abs=1e-9 * whole.max())


@pytest.mark.slow
def test_the_reports_model_error_is_that_of_the_suites_check():
    (check,) = (c for c in load_plans(["thick-plate-navier-stokes"])[0].checks if c.problem.reynolds == 1e3)
    assert _model_error(1e3, check.problem.k_ratio) == pytest.approx(run_check(check).error, rel=1e-3)
