"""The cavity and the stagnation flow."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import chtverify
from benchmarks.solvers.__main__ import adapter
from tests.support.flow_values import CAVITY, FLOWS


def compared(row, method):
    """Each quantity's errors, their estimates and its scale. The outside pressure counts from the first point."""
    case = {"problem": row["problem"], "parameters": row["params"]}
    found = {
        "values": chtverify.solve(case, at=row["at"], method=method),
        "heat_flux": chtverify.solve(case, at=row["at"], method=method, quantity="heat-flux"),
        "field": chtverify.field(case, row["points"], method=method),
    }
    for key, name in (("u", "u"), ("v", "v"), ("p", "pressure")):
        found[key] = chtverify.field(case, row["fluid_points"], method=method, quantity=name)
    for key, each in found.items():
        known, twice = row["atol"][key] if isinstance(row["atol"], dict) else row["atol"], 1 + (key == "p")
        error = abs(each.values - each.values[0] * (key == "p") - row[key])
        assert (error <= twice * each.error + known).all(), key
        yield key, error.max() / abs(np.array(row[key])).max(), each.error.max()


@pytest.mark.slow
@pytest.mark.parametrize("row", FLOWS, ids=lambda row: str([*row["params"].values()]))
def test_exact_has_the_outside_values(row):
    promised = 1e-10 if row["problem"] == "stagnation" else 1e-8 if row["params"]["rayleigh"] < 3000 else 1e-6
    for key, error, estimate in compared(row, "exact"):
        assert error < (1e-10 if row["problem"] == "stagnation" else 1e-6), key
        assert estimate < promised or key not in ("values", "field")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::chtverify.RangeWarning")  # where its cautious estimate passes 1e-3
@pytest.mark.parametrize("row", FLOWS, ids=lambda row: str([*row["params"].values()]))
def test_numeric_has_the_outside_values(row):
    assert max(error for _, error, _ in compared(row, "numeric")) < 1e-3


@pytest.mark.slow
@pytest.mark.parametrize(("rayleigh", "nusselt"), [(1e3, 1.118), (1e4, 2.243), (1e5, 4.519)])
def test_with_no_resistance_the_cavity_is_de_vahl_davis_s(rayleigh, nusselt):
    at, weights = np.polynomial.legendre.leggauss(60)
    flux = chtverify.solve("heated-cavity", at=(at + 1) / 2, quantity="heat-flux", rayleigh=rayleigh, k_ratio=1e-6)
    assert weights @ flux.values / 2 == pytest.approx(nusselt, rel=1e-3)  # what he gives as his accuracy


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::chtverify.RangeWarning")  # numeric's estimate passes 1e-3 here
def test_at_a_rayleigh_number_of_a_million_the_cavity_has_the_published_nusselt_number():
    at, weights = np.polynomial.legendre.leggauss(60)
    case = {"problem": "heated-cavity", "parameters": {"rayleigh": 1e6, "k_ratio": 1e-6}}
    exact = chtverify.solve(case, at=(at + 1) / 2, quantity="heat-flux")
    # Le Quéré (1991) gives these four digits. De Vahl Davis has 8.800, and claims 1 % for it.
    assert weights @ exact.values / 2 == pytest.approx(8.825, abs=5e-4)
    assert not exact.warnings

    numeric = chtverify.solve(case, at=(at + 1) / 2, quantity="heat-flux", method="numeric")
    assert (abs(numeric.values - exact.values) <= numeric.error).all()
    assert "cannot be met" in numeric.warnings[0]


@pytest.mark.slow
def test_numeric_refuses_a_boundary_layer_that_one_cell_spans_and_warns_if_the_cells_are_set():
    wide = {"rayleigh": 1.1e6, "prandtl": 7, "width": 4, "k_ratio": 0.01}
    with pytest.raises(chtverify.SolverError, match=r"boundary layer is about 1\.0 of the 128 cells"):
        chtverify.solve("heated-cavity", method="numeric", **wide)
    with pytest.warns(chtverify.RangeWarning, match="too few to estimate the error"):
        chtverify.solve("heated-cavity", method="numeric", cells=32, **wide | {"rayleigh": 9e3})


def similarity_resistance(shape, reynolds, prandtl):
    """Of the fluid, under a uniform wall temperature: ∫ exp(−m Pr ∫f) dη/√Re, with f shot from the wall."""
    m, shear = {"plane": (1, 1.232587656820281), "axisymmetric": (2, 1.311937693879805)}[shape]

    def slopes(eta, state):
        f, speed, bend, area, _ = state
        third = speed**2 - 1 - m * f * bend if eta < 8 else 0  # beyond the layer, a shot would only drift
        return [speed, bend if eta < 8 else 0, third, f, np.exp(-m * prandtl * area)]

    found = solve_ivp(slopes, (0, reynolds**0.5), [0, 0, shear, 0, 0], method="DOP853", rtol=1e-13, atol=1e-15)
    return found.y[-1, -1] / reynolds**0.5


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::chtverify.RangeWarning")  # numeric's mesh is coarse for the thinnest layers
@pytest.mark.parametrize("shape", ["plane", "axisymmetric"])
@pytest.mark.parametrize(("prandtl", "reynolds"), [(0.01, 170), (100, 400)])
def test_a_liquid_metal_and_an_oil_have_the_similarity_solution_s_heat_flux(shape, prandtl, reynolds):
    flux = 1 / (similarity_resistance(shape, reynolds, prandtl) + 0.3 * 0.07)
    values = {"shape": shape, "prandtl": prandtl, "reynolds": reynolds, "k_ratio": 0.3, "thickness": 0.07}
    exact = chtverify.solve("stagnation", at=0.4, quantity="heat-flux", curvature=0, **values)
    assert exact.values[0] == pytest.approx(flux, rel=1e-10)  # what the method states
    assert exact.error[0] < 1e-10 * flux and not exact.warnings

    numeric = chtverify.solve("stagnation", at=0.4, quantity="heat-flux", curvature=0, method="numeric", **values)
    assert abs(numeric.values[0] - flux) <= numeric.error[0]


@pytest.mark.slow
@pytest.mark.parametrize("prandtl", [0.01, 100])
def test_finite_elements_reach_the_cavity_of_a_liquid_metal_and_of_an_oil(prandtl):
    """The elements share no code with the reference, and on their second mesh they are good to 0.5 %."""
    case = {"problem": "heated-cavity", "parameters": CAVITY | {"prandtl": prandtl, "rayleigh": 700}}
    found = chtverify.study(case, adapter("flow_with_skfem.py"), levels=2, tolerance=0.01).rungs[0].result
    assert [each.verdict for each in found.quantities.values()] == ["pass"] * 4


@pytest.mark.slow
@pytest.mark.parametrize(("method", "cause"), [("exact", "at Ra = .* and Pr = 0.01"), ("numeric", "mesh of 32 cells")])
def test_a_cavity_that_does_not_converge_is_refused_with_where_it_failed(method, cause):
    with pytest.raises(chtverify.SolverError, match=f"no steady flow was found.*{cause}"):
        chtverify.solve("heated-cavity", method=method, rayleigh=1e6, prandtl=0.01, k_ratio=0.002)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::chtverify.RangeWarning")
@settings(max_examples=4)
@given(st.floats(300, 8e3), st.floats(0.3, 6), st.floats(0.05, 3), st.floats(0.1, 0.6), st.floats(0.5, 1.8))
def test_one_mesh_of_the_cavity_covers_its_error(rayleigh, prandtl, k_ratio, thickness, width):
    values = {"rayleigh": rayleigh, "prandtl": prandtl, "k_ratio": k_ratio, "thickness": thickness, "width": width}
    exact = chtverify.solve("heated-cavity", degree=24, **values)
    numeric = chtverify.solve("heated-cavity", method="numeric", cells=48, **values)
    assert (abs(numeric.values - exact.values) <= numeric.error).all() and numeric.error.max() < 0.01


@pytest.mark.parametrize(
    ("problem", "values", "cause"),
    [("heated-cavity", {"rayleigh": 2e6}, "rayleigh"), ("stagnation", {"overheat": 0.4}, "curvature=0")],
)
def test_beyond_its_range_it_refuses(problem, values, cause):
    with pytest.raises(ValueError, match=cause):
        chtverify.solve(problem, **values)


@pytest.mark.slow
@pytest.mark.parametrize("rung", ["flow-axisymmetric", "flow-hot-gas", "flow-buoyancy"])
def test_finite_elements_that_read_only_the_set_up_reach_the_reference(rung):
    """On the coarsest mesh these elements are good to 0.2 %, and a term of the set-up that is wrong would show."""
    found = chtverify.study(rung, adapter("flow_with_skfem.py"), levels=1, tolerance=0.01).rungs[0].result
    assert [each.verdict for each in found.quantities.values()] == ["pass"] * 4
    assert found.quantities["temperature"].grids[0].max_error < 1e-4


@pytest.mark.slow
@pytest.mark.parametrize("degree", [12, 16, 20])
@pytest.mark.parametrize(
    "row", [row for row in FLOWS if "rayleigh" in row["params"]][:2], ids=lambda row: str([*row["params"].values()])
)
def test_a_low_degree_covers_its_error_too(row, degree):
    found = chtverify.field({"problem": "heated-cavity", "parameters": row["params"]}, row["points"], degree=degree)
    assert (abs(found.values - row["field"]) <= found.error).all()


def test_in_si_units_a_cavity_without_gravity_conducts_through_two_resistances():
    found = chtverify.solve("flow-buoyancy", at=0.003, quantity="heat-flux", gravity=1e-4, degree=12)
    assert found.values[0] == pytest.approx((540 - 310) / (0.0017 / 0.095 + 0.0059 / 0.034), rel=1e-3)
