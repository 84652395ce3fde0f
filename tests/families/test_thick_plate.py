import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analytic.common import slab
from analytic.thick_plate import adair, blasius
from chtverify import InputError, RangeWarning, solve
from numeric.common import fipy_energy, sparse_energy
from numeric.common.conjugate import Conjugate
from numeric.thick_plate.boundary_layer import march_flow, normal_mesh
from numeric.thick_plate.thermal_layer import ThermalLayer
from problems.thick_plate.boundary_layer import ThickPlate
from tests.support.plates import assert_honest
from tests.support.strategies import decades

pytestmark = pytest.mark.filterwarnings("ignore::problems.errors.RangeWarning")
PLATE = {"reynolds": 1e4, "prandtl": 0.71, "k_ratio": 0.02, "aspect": 0.25}
WALL_SHEAR = 0.332057336215196
# Nu_x/√Re_x over a wall at x^p, for p = 0, 1/2, 1, 2
MU = {
    0.01: [0.0515885175, 0.0775583515, 0.0957753681, 0.122219529],
    0.71: [0.294164905, 0.407892248, 0.482672941, 0.587697262],
    1: [0.332057336, 0.458970243, 0.542444501, 0.659793317],
    7: [0.645921979, 0.885618452, 1.04361277, 1.26639045],
    100: [1.57183175, 2.15196627, 2.53459588, 3.07444765],
}


def test_blasius_wall_shear():
    assert blasius.stream_function().deriv(2)(0) == pytest.approx(WALL_SHEAR, abs=1e-13)


@pytest.mark.parametrize("prandtl", MU)
def test_both_fluids_give_the_similarity_table(prandtl):
    assert np.diag(blasius.response(prandtl, 4, 80))[[0, 1, 2, 4]] == pytest.approx(MU[prandtl], rel=1e-8)
    s = np.linspace(0, 1, 201)
    layer = march_flow(s, normal_mesh(600, prandtl, 0))
    marched = ThermalLayer(layer, prandtl).march(s[:, None] ** np.array([0, 1, 2, 4]))[-1]
    assert marched == pytest.approx(MU[prandtl], rel=1e-4)  # second order on this mesh
    assert layer.wall_shear == pytest.approx(WALL_SHEAR, rel=1e-4)


@pytest.mark.parametrize("reynolds", [1e6, 3e6, 1e7])
def test_turbulent_layer_meets_the_correlations(reynolds):
    s = np.linspace(0, 1, 65)
    layer = march_flow(s, normal_mesh(256, 0.71, reynolds), reynolds)
    stanton = ThermalLayer(layer, 0.71).march(np.ones((65, 1)))[-1, 0] / (0.71 * reynolds**0.5)
    # The power laws are themselves fits, good to about 10 % over this decade.
    assert 2 * layer.wall_shear[-1] / reynolds**0.5 == pytest.approx(0.0592 * reynolds**-0.2, rel=0.1)
    assert stanton == pytest.approx(0.0287 * reynolds**-0.2 * 0.71**-0.4, rel=0.1)


def test_turbulent_plate_converges_at_second_order():
    plate = {**PLATE, "reynolds": 2e6, "k_ratio": 0.002, "flow": "turbulent", "at": np.linspace(0.05, 1, 20)}
    coarse, medium, fine = (solve("thick-plate", cells=cells, **plate).values for cells in (32, 64, 128))
    assert np.log2(abs(medium - coarse).max() / abs(fine - medium).max()) > 1.8
    assert abs(fine - medium).max() < 1e-3 * fine.max()
    with pytest.raises(InputError, match="laminar"):
        solve("thick-plate", method="exact", **plate)


@pytest.mark.slow
@given(decades(3, 5.69), decades(-2, 3), decades(-4, 1), decades(-2, 0), st.sampled_from(["flux", "temperature"]))
@settings(max_examples=15)
def test_numeric_is_accurate_and_knows_it(reynolds, prandtl, k_ratio, aspect, bottom):
    plate = {"reynolds": reynolds, "prandtl": prandtl, "k_ratio": k_ratio, "aspect": aspect, "bottom": bottom}
    exact = solve("thick-plate", **plate)
    assert (exact.error <= 1e-6 * exact.values)[1:-1].all()
    assert_honest(solve("thick-plate", method="numeric", **plate), exact)


@pytest.mark.parametrize(
    ("reynolds", "aspect", "at_edge"), [(1e3, 1 / 2, (5.4, 4.1)), (1e3, 1 / 24, (-0.11, 1.9)), (5e5, 1 / 4, (124, 97))]
)
def test_the_polynomials_miss_the_leading_edge_by_known_amounts(reynolds, aspect, at_edge):
    plate = {**PLATE, "reynolds": reynolds, "aspect": aspect, "at": 0}
    exact = solve("thick-plate", **plate).values[0]
    errors = [100 * (solve("thick-plate", method=m, **plate).values[0] / exact - 1) for m in ("quadratic", "cubic")]
    assert errors == pytest.approx(at_edge, rel=0.03)  # the figures have two digits


def test_adair_flux_and_mean_follow_the_corrected_equations():
    square = np.polynomial.Chebyshev([3 / 8, 1 / 2, 1 / 8], [0, 1])
    assert adair.slab_flux(square, 0.25, "flux", np.array([0.5])) == pytest.approx(1.09742, abs=1e-5)
    c = adair.wall_polynomial(ThickPlate(**PLATE), 3)[0].coef
    mean = solve("thick-plate", method="cubic", quantity="mean-nusselt", at=1, **PLATE).values
    assert mean == pytest.approx(3 / (0.02 * 0.25 * (3 * c[0] - c[2])), rel=1e-6)


def test_the_closed_sum_of_the_slab_equals_its_cosine_series():
    waves = np.pi * np.arange(1, 1001)
    modes = slab.cosine_coefficients(1000, 3)
    series = 2 * modes.T * slab.conductance(0.3, "flux", waves) @ modes
    assert slab.stiffness(0.3, "flux", 3) == pytest.approx(series, abs=0.03)  # the series' tail falls as 1/m


def test_broken_assumptions_are_named():
    for change, method, cause in (
        ({"reynolds": 2e6}, "exact", "past transition"),
        ({"prandtl": 0.02}, "wall-law", "needs Pr"),
        ({"aspect": 0.8}, "thin-plate", "not thin"),
    ):
        with pytest.warns(RangeWarning) as caught:
            solve("thick-plate", method=method, **{**PLATE, **change})
        assert any(cause in str(warning.message) for warning in caught)


def manufactured(cells, solver):
    """θ = X(x) Y(y), with k = 1000 below the wall and 1 above, in the flow ψ = 3y²(1 + x/2)."""
    t = np.linspace(0, 1, cells + 1)
    x, y = (t + t**2) / 2, np.append(-(t[:0:-1] ** 1.3), t)
    xc, yc = np.meshgrid((x[1:] + x[:-1]) / 2, (y[1:] + y[:-1]) / 2)
    k = np.where(yc < 0, 1000.0, 1.0)
    along, slope = np.sin(np.pi * xc / 2) ** 2, np.pi / 2 * np.sin(np.pi * xc)  # 0 at the inlet, flat at both ends
    across, lift = 1 + np.sin(np.pi * yc / 2) / k, np.pi / 2 * np.cos(np.pi * yc / 2) / k
    curvature = np.pi / 2 * np.diff(np.sin(np.pi * x)) / np.diff(x)  # as a cell mean, since k multiplies it
    laplacian = curvature * across - along * np.pi**2 / 4 * (across - 1)
    carried = (yc > 0) * (6 * yc * (1 + xc / 2) * slope * across - 1.5 * yc**2 * along * lift)
    # The fluid drawn in through the top is at the ambient temperature, so its heat is added there.
    heat = (carried - k * laplacian) * np.outer(np.diff(y), np.diff(x))
    heat[-1] += 1.5 * np.diff(x) * 2 * along[-1]
    problem = Conjugate(x, y, k, 3 * np.outer(np.maximum(y, 0) ** 2, 1 + x / 2), cell_heat=heat)
    theta = solver.solve(problem)
    return abs(theta - along * across).max(), problem.imbalance(theta)


@pytest.mark.parametrize("solver", [fipy_energy, sparse_energy])
def test_manufactured_solution_across_a_conductivity_jump(solver):
    errors, imbalances = zip(*(manufactured(cells, solver) for cells in (32, 64, 128)), strict=True)
    assert np.log2(errors[1] / errors[2]) > 1.9
    assert errors[2] < 1e-3
    assert max(map(abs, imbalances)) < 1e-8
