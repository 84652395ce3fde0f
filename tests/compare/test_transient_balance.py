"""The energy balance of a transient closes for correct solvers, and fails for seeded faults."""

import pytest

from analytic.layers import elements, laplace, spectral
from compare.pairs import run_check
from compare.plan import Check
from numeric.layers import nonlinear, volumes
from numeric.thin_plate import plate_volumes, stepping
from problems.layers.stack import Layers
from problems.thin_plate import ThinPlate
from tests.support.plate_terms import forget_thin_plate_solutions

PATCHES = {
    "patches": [{"from": 0.2, "to": 0.4, "level": 5}, {"from": 0.7, "to": 0.8, "level": 2, "on": 0.5, "off": 1.5}]
}
PLATE = ThinPlate(alpha=0.1, time=0.7, heating=PATCHES)
STEEL = {"thickness": 0.02, "conductivity": 40, "density": 7800, "heat_capacity": 460, "initial_temperature": 300}
CERAMIC = {"thickness": 0.004, "conductivity": 3, "density": 2600, "heat_capacity": 800, "initial_temperature": 340}
FACES = {"shape": "cylinder", "start": 0.03, "time": 25, "last": {"h": 90, "ambient": 280}}
LINEAR = Layers(layer=[STEEL, CERAMIC], first={"heat_flux": 5e4}, **FACES)
NONLINEAR = Layers(
    layer=[STEEL | {"heat_capacity": "300 + 0.5*T"}], first={"heat_flux": [[0, 0], [20, 7e4], [25, 3e4]]}, **FACES
)


@pytest.fixture(autouse=True)
def forget_solutions():
    """A cached solution would hide a seeded fault, or carry one over."""
    caches = volumes._temperatures, nonlinear._solution, laplace._series, spectral._refined

    def clear_caches():
        forget_thin_plate_solutions()
        for function in caches:
            function.cache_clear()

    clear_caches()
    yield
    clear_caches()


def check_balance(problem, method="numeric"):
    return run_check(Check("balance", problem, method, "energy", tolerance=1e-3, reason="that of `run`"))


@pytest.mark.parametrize("time", [0.5, 1, 1.5, 2, 3.5])
def test_patches_balance_at_round_times(time):
    assert check_balance(ThinPlate(alpha=0.1, time=time, heating=PATCHES)).error < 1e-4  # numeric's stated accuracy


@pytest.mark.parametrize("time", [None, 0.4])
@pytest.mark.parametrize(
    "terms",
    [
        {"heating": 0, "lower_share": 0.3, "lower_temperature": 4},
        {"back_convection": 1.7, "back_temperature": -0.6},
        {"heating": 5, "radiation": 0.04, "ambient": 2.5, "surroundings": -0.7},
        {"heating": {"x": [0, 1], "values": [-2, 2]}},
    ],
    ids=["lower stream", "back face", "radiation", "no net heating"],
)
def test_every_term_enters_the_balance(time, terms):
    assert check_balance(ThinPlate(alpha=0.1, time=time, **terms)).error < 1e-4  # numeric's stated accuracy


def test_plate_that_radiation_dominates_balances():
    plate = ThinPlate(flow="turbulent", alpha=800, time=0.063, radiation=0.015, ambient=17, surroundings=-7.5)
    assert check_balance(plate).verdict == "pass"


@pytest.mark.parametrize(
    ("problem", "method", "tolerance"),
    [
        (ThinPlate(alpha=0.1, time=0.4), "exact", 1e-9),  # the flux is good to 1e-10, and the quadrature to 1e-9
        (ThinPlate(alpha=0, time=0.4), "exact", 1e-9),
        (ThinPlate(alpha=50, time=0.4), "large-alpha-transient", 4e-5),  # its first omitted term is 0.1/α²
        (LINEAR, "exact", 1e-9),
        (LINEAR, "numeric", 1e-4),  # the others' stated accuracies
        (NONLINEAR, "exact", 1e-8),
        (NONLINEAR, "numeric", 1e-4),
    ],
)
def test_each_solver_returns_a_rate_that_balances(problem, method, tolerance):
    assert check_balance(problem, method).error < tolerance


def test_wrong_heat_capacity_of_a_thin_plate_fails(monkeypatch):
    correct = stepping._StageSolver.__init__
    monkeypatch.setattr(stepping._StageSolver, "__init__", lambda self, eq, inertia: correct(self, eq, 1.02 * inertia))
    assert "is not within" in check_balance(PLATE).message


def test_heat_leak_in_a_thin_plate_fails(monkeypatch):
    correct = plate_volumes.PlateVolumes.factorise
    monkeypatch.setattr(
        plate_volumes.PlateVolumes, "factorise", lambda self, alpha, sink: correct(self, alpha, sink + 0.02)
    )
    assert "is not within" in check_balance(PLATE).message


def test_wrong_heat_capacity_in_linear_layers_fails(monkeypatch):
    capacity = volumes.LayerMesh.per_cell
    monkeypatch.setattr(
        volumes.LayerMesh, "per_cell", lambda mesh, name: capacity(mesh, name) * (1.02 if name == "capacity" else 1)
    )
    assert "is not within" in check_balance(LINEAR).message


def test_wrong_stored_heat_in_nonlinear_layers_fails(monkeypatch):
    correct = nonlinear.Volumes.heat
    monkeypatch.setattr(nonlinear.Volumes, "heat", lambda self, theta: 1.02 * correct(self, theta))
    assert "is not within" in check_balance(NONLINEAR).message


def test_wrong_stored_heat_in_spectral_elements_fails(monkeypatch):
    correct = elements.Elements.held
    monkeypatch.setattr(elements.Elements, "held", lambda self, values: 1.02 * correct(self, values))
    assert "is not within" in check_balance(NONLINEAR, "exact").message
