"""The periodic channel and the annulus."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chtverify import InputError, field, solve
from chtverify.cases.rungs import RUNGS
from chtverify.report.smooth_figures import signal_and_noise
from compare.norms import observed_order
from problems.catalogue import PROBLEMS
from tests.support import oracles
from tests.support.si_cases import SI_CHANNEL, SI_RING
from tests.support.smooth_values import PERIODIC
from tests.support.strategies import logarithms, off_or

COMMON = {
    "peclet": off_or(logarithms(0.1, 1e3)),
    "k_ratio": logarithms(1e-3, 1e2),
    "thickness": logarithms(0.1, 1),
    "resistance": off_or(logarithms(0.01, 3)),
    "brinkman": off_or(logarithms(0.1, 3)),
    "generation": off_or(logarithms(0.1, 3)),
    "frequency": off_or(logarithms(0.1, 30)),
    "capacity_ratio": logarithms(0.1, 10),
    "time": st.floats(0, 1),
}
CHANNELS = st.builds(
    PROBLEMS["periodic-channel"],
    **COMMON,
    wavelength=logarithms(1, 10),
    profile=st.sampled_from(["poiseuille", "couette", "plug"]),
    bottom=st.sampled_from(["temperature", "flux"]),
    anisotropy=logarithms(0.1, 10),
    spanwise_wavelength=st.none() | logarithms(1, 5),
)
RINGS = st.builds(PROBLEMS["annulus"], **COMMON, inner=st.floats(0.2, 0.9), waves=st.integers(1, 6))


@pytest.mark.parametrize("known", PERIODIC)
@pytest.mark.parametrize(("method", "accuracy"), [("exact", 1e-12), ("numeric", 1e-4)])
def test_values_from_outside(known, method, accuracy):
    name, parameters = known["problem"], {**known["params"], "method": method}
    for found, values in (
        (solve(name, at=known["at"], **parameters), known["values"]),
        (solve(name, at=known["at"], quantity="heat-flux", **parameters), known["heat_flux"]),
        (field(name, known["points"], **parameters), known["field"]),
    ):
        assert (abs(found.values - values) <= found.error).all()
        assert found.error.max() <= accuracy * 3  # no value of these cases passes 3


@pytest.mark.slow
@given(CHANNELS | RINGS)
def test_the_wave_is_the_one_of_special_functions(problem):
    at = np.arange(4) * np.pi / 2 / problem.wavenumber
    phase = np.exp(1j * (problem.wavenumber * at - problem.frequency * problem.time))
    for quantity, wave in zip(("temperature", "heat-flux"), oracles.wall_wave(problem), strict=True):
        found = solve(problem.name, at=at, quantity=quantity, **problem.parameters)
        assert (abs(found.values - found.values.mean() - (wave * phase).real) <= 2 * found.error).all()
        assert found.error.max() <= 1e-10 * abs(found.values).max()


@pytest.mark.slow
@given(CHANNELS | RINGS)
@settings(max_examples=12)
def test_numeric_is_accurate_throughout_and_knows_it(problem):
    points = problem.field_grid()[::5, ::12].reshape(-1, 2)
    points = np.column_stack([points, points[:, 0] / 3])
    exact, numeric = (field(problem.name, points, method=m, **problem.parameters) for m in ("exact", "numeric"))
    assert (abs(numeric.values - exact.values) <= numeric.error).all()
    assert numeric.error.max() <= 1e-4 * abs(field(problem.name, **problem.parameters).values).max()


@pytest.mark.parametrize("case", ["channel-every-term", "ladder-8-unsteady"])
def test_the_field_converges_at_second_order(case):
    exact, levels = field(case), (32, 64, 128)
    errors = [abs(field(case, method="numeric", cells=n).values - exact.values).max() for n in levels]
    assert observed_order([1 / n for n in levels], errors) > 1.8
    assert errors[-1] < 1e-3 * np.ptp(exact.values)  # (2π/128)²/6 is 4e-4


def test_the_annulus_turns_anticlockwise_and_the_solid_rests():
    found = field("ladder-7-curved", [[0, 0.5], [0.75, 0], [1, 0], [1.2, 0]])
    assert found.velocity == pytest.approx(np.array([[-1, 0], [0, (4 / 3 - 3 / 4) / 1.5], [0, 0], [0, 0]]))
    assert [found.regions[index] for index in found.region] == ["fluid", "fluid", "fluid", "solid"]


@pytest.mark.parametrize("profile", ["poiseuille", "couette", "plug"])
def test_the_mean_speed_is_one(profile):
    y = (np.arange(1000) + 0.5) / 1000
    velocity = field("channel-wave", np.column_stack([y, y]), profile=profile).velocity
    assert velocity.mean(axis=0) == pytest.approx([1, 0], abs=1e-6)


def test_the_two_sides_of_the_wall_differ_by_the_resistance():
    fluid, solid, flux = (
        solve("channel-every-term", quantity=name).values for name in ("temperature", "solid-temperature", "heat-flux")
    )
    assert solid - fluid == pytest.approx(0.3 * flux, abs=1e-12)


def test_a_wave_that_cannot_be_resolved_is_refused():
    with pytest.raises(InputError, match="too thin"):
        solve("channel-wave", wavelength=0.01, anisotropy=1e4, thickness=100)


def test_far_positions_and_late_times_widen_the_error():
    near, far = solve("channel-wave", at=[0.3, 0.3 + 9e5]).values, solve("channel-wave", at=0.3 + 9e5).error
    assert abs(near[1] - near[0]) <= far < 1e-8


def test_the_energy_balance_notices_a_wrong_flux():
    for known in (PERIODIC[4], PERIODIC[5], PERIODIC[11]):
        problem = replace(PROBLEMS[known["problem"]].create(known["params"]), generation=2)

        def output(p, at, quantity, factor):
            values = solve(p.name, at=at, quantity=quantity, **p.parameters).values
            return values * (factor if quantity == "heat-flux" else 1)

        assert (
            problem.imbalance(lambda *a: output(*a, 1)) < 1e-12 < 1e-3 < problem.imbalance(lambda *a: output(*a, 1.01))
        )


@pytest.mark.parametrize("rung", RUNGS, ids=lambda rung: rung.case)
def test_one_per_cent_of_each_rungs_term_shows_on_a_modest_mesh(rung):
    signal, noise = signal_and_noise(rung)
    assert signal > 2 * noise  # plain to see without extrapolation


@pytest.mark.parametrize(
    ("case", "point", "conductivity"),
    [
        (SI_CHANNEL, (2e-3, 0.7e-3, 1e-3), (0.6, 0.6, 0.6)),
        (SI_CHANNEL, (2e-3, -0.4e-3, 1e-3), (40, 15, 15)),
        (SI_RING, (1.5e-3, 2e-3, 0), (0.6, 0.6, 0.6)),
        (SI_RING, (-3e-3, 1.8e-3, 0), (15, 15, 15)),
    ],
)
def test_the_si_field_obeys_the_dimensional_equation(case, point, conductivity):
    h, dt, fluid = 2e-6, 1e-3, conductivity[0] < 1
    found = field(case, np.array(point) + h * np.vstack([np.zeros(3), np.eye(3), -np.eye(3)]), time=[2 - dt, 2, 2 + dt])
    (before, now, after), u = found.values, found.velocity
    strain = (u[1:4] - u[4:]) / (2 * h)
    terms = [
        -(998 * 4180 if fluid else 7900 * 480) * (after[0] - before[0]) / (2 * dt),
        -998 * 4180 * u[0] @ (now[1:4] - now[4:]) / (2 * h),
        *(np.array(conductivity) * (now[1:4] - 2 * now[0] + now[4:]) / h**2),
        9e5 * ((strain + strain.T) ** 2).sum() / 2 if fluid else 4e7,
    ]
    sizes = [abs(term) for term in terms if abs(term) > 1]
    assert abs(sum(terms)) < 1e-5 * max(sizes) < min(sizes) / 100  # central differences leave (kh)², about 1e-6


def test_the_si_channel_meets_its_dimensional_conditions():
    h, x = 1e-8, 2e-3
    T = field(SI_CHANNEL, [[x, y] for y in (3e-3, h, 0, -h, -2 * h, h - 1e-3, -1e-3)]).values
    flux = solve(SI_CHANNEL, at=x, quantity="heat-flux").values[0]
    assert T[0] == pytest.approx(290, abs=1e-10)
    assert [0.6 * (T[2] - T[1]) / h, 15 * (T[4] - T[3]) / h, (T[3] - T[2]) / 5e-4] == pytest.approx(
        [flux] * 3, rel=1e-4
    )
    assert 15 * (T[6] - T[5]) / h == pytest.approx(2e4 * (1 + np.cos(2 * np.pi * (0.2 - 2 / 7))), rel=1e-4)
    assert field(SI_CHANNEL, [0, 1.5e-3]).velocity[0] == pytest.approx([3e-3, 0])


def test_the_si_annulus_takes_the_angle_in_radians():
    wall, outer = field(SI_RING, np.outer([3e-3, 4e-3], [np.cos(2), np.sin(2)])).values
    assert solve(SI_RING, at=2).values == pytest.approx(wall, abs=1e-9)
    assert outer == pytest.approx(290 + 40 * (1 + np.cos(4 - 4 * np.pi / 7)), abs=1e-9)
