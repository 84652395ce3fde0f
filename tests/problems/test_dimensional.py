"""Every SI scale, against the physical laws written out in metres, kelvin and watts. No value here is near 1."""

import math

import numpy as np
import pytest
from scipy.integrate import cumulative_simpson, quad, simpson
from scipy.interpolate import CubicSpline

from chtverify import InputError, RangeWarning, field, key_figures, solve

pytestmark = pytest.mark.filterwarnings("ignore::problems.errors.RangeWarning")
RHO, MU, K, CP, AMBIENT = 870.0, 2.3e-3, 0.14, 1900.0, 283.0
L, B, KS, RHOS, CS, Q, TIME = 0.037, 4e-4, 17.0, 7900.0, 480.0, 6200.0, 2.7
FLUID = {"density": RHO, "viscosity": MU, "conductivity": K, "heat_capacity": CP, "temperature": AMBIENT}
PLATE = {"length": L, "thickness": B, "conductivity": KS}
STORES = {"density": RHOS, "heat_capacity": CS, "time": TIME}
# Kays & Crawford: the speed, then c, m and n of Nu = c Re^m Pr^n, and the exponents of an unheated starting length.
LAWS = {"laminar": (0.31, 0.332, 1 / 2, 1 / 3, 3 / 4, 1 / 3), "turbulent": (53.0, 0.0287, 4 / 5, 3 / 5, 9 / 10, 1 / 9)}
DIGITS = 1.5e-3  # c has three
X = 0.6 * L
THIN_PROBLEMS = ("luikov", "display", "step-heating", "cooling", "thin-plate")
flows = pytest.mark.parametrize("flow", LAWS)


def case(problem, flow="laminar", fluid=(), **plate):
    stream = FLUID | {"velocity": LAWS[flow][0], "flow": flow} | dict(fluid)
    return {"problem": problem, "fluid": stream, "plate": PLATE | plate}


def at(given, x=X, quantity="temperature", **more):
    if given["problem"] in THIN_PROBLEMS:  # the laws of this file are the thin models', which a default may replace
        more.setdefault("method", "numeric" if "heating" in given else "exact")
    values = solve(given, at=x, quantity=quantity, **more).values
    return values if values.size > 1 else float(values.ravel()[0])


def convected(given, flow, quantity="temperature", speed=None):
    """The flux at X, as a sum of steps in the wall temperature."""
    own, c, m, n, gamma, beta = LAWS[flow]
    h = c * K / X * (RHO * (speed or own) * X / MU) ** m * (MU * CP / K) ** n
    s = np.linspace(0, 1, 161)
    x = X * np.maximum(s**10, 1e-40)
    rise = CubicSpline(s, at(given, x, quantity) - AMBIENT)
    steps = quad(lambda t: rise(t, 1) * (1 - t ** (10 * gamma)) ** -beta, 0, 1, limit=400, epsrel=1e-6)[0]
    return h * (rise(0) + steps)


def stored(given):
    return RHOS * CS * B * np.diff(at(given, time=[0.999 * TIME, 1.001 * TIME]).ravel())[0] / (0.002 * TIME)


def assert_convects(given, flow, wall="temperature"):
    flux, rise = at(given, quantity="heat-flux"), at(given, quantity=wall) - AMBIENT
    assert flux == pytest.approx(convected(given, flow, wall), rel=DIGITS)
    assert at(given, quantity="nusselt") == pytest.approx(flux / rise * X / K, rel=1e-8)
    assert at(given, quantity="heat-transfer-coefficient") == pytest.approx(flux / rise, rel=1e-8)
    return flux


@flows
def test_luikov(flow):
    given = case("luikov", flow, bottom_temperature=341, conductivity=0.6)
    assert assert_convects(given, flow) == pytest.approx(0.6 / B * (341 - at(given)), rel=1e-9)


@flows
def test_display(flow):
    slow = LAWS[flow][0] / 3
    given = case("display", flow, {"lower_velocity": slow}, heat_flux=Q, conductivity=0.6)
    upper, drop = assert_convects(given, flow, "upper-temperature"), at(given) - at(given, quantity="upper-temperature")
    assert upper == pytest.approx(0.6 / B * drop, rel=1e-8)
    assert Q - upper == pytest.approx(convected(given, flow, speed=slow), rel=DIGITS)


@pytest.mark.slow
@flows
@pytest.mark.parametrize("sides", [1, 2])
@pytest.mark.parametrize(("problem", "heating"), [("step-heating", Q), ("cooling", 0), ("thin-plate", Q)])
def test_transient_plates(problem, heating, sides, flow):
    drive = {"heat_flux": Q} if heating else {"initial_temperature": 341}
    given = case(problem, flow, sides=sides, **STORES, **drive)
    given["plate"]["density"] *= (factor := 60 if flow == "turbulent" else 1)  # so that it is still on its way
    flux, h = assert_convects(given, flow), 0.01 * L
    along = KS * B * np.diff(at(given, [X - h, X, X + h]), 2)[0] / h**2 * (problem == "thin-plate")
    assert factor * stored(given) == pytest.approx(heating + along - sides * flux, abs=2e-5 * flux)
    assert problem != "thin-plate" or flow == "turbulent" or abs(along) > 1e-3 * flux


def test_heating_in_metres_and_seconds():
    patch = {"from": 0.4 * L, "to": 0.8 * L, "level": Q, "on": 0.9, "off": 0.91}
    given = case("thin-plate", **STORES, conductivity=0.2) | {"heating": {"patches": [patch]}}
    assert at(given, time=0.89) == pytest.approx(AMBIENT, abs=1e-9)
    rise = at(given, [0.3 * L, X], time=0.91) - AMBIENT
    assert rise == pytest.approx([0, Q * 0.01 / (RHOS * CS * B)], rel=0.01, abs=1e-5)  # convection takes under 1 %


def gradient(given, x, y, step, **more):
    """Along `step`, one-sided and of second order."""
    values = field(given, np.array([x, y]) + np.outer([0, 1, 2], step), **more).values
    return (4 * values[1] - 3 * values[0] - values[2]) / (2 * np.hypot(*step))


CHIPS = {"heating": {"patches": [{"from": 0.5 * L, "to": 0.7 * L, "level": Q}]}}
BOX = {"channel": {"upstream": 0.02, "downstream": 0.05, "height": 0.011}}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("problem", "drive", "more", "supplied"),
    [
        ("thick-plate", {"heat_flux": Q}, {}, Q * L),
        ("thick-plate", {}, CHIPS, 0.2 * Q * L),
        ("thick-plate", {"bottom_temperature": 341}, {}, None),
        ("channel-plate", {"heat_flux": Q}, BOX, Q * L),
    ],
)
def test_slabs(problem, drive, more, supplied):
    given, thick = case(problem, fluid={"velocity": 0.02}, thickness=0.009, **drive) | more, 0.009
    flux, rise, rel = at(given, quantity="heat-flux"), at(given) - AMBIENT, 3e-3  # of the differences and the channel
    assert flux == pytest.approx(-K * gradient(given, X, 0, [0, 2e-5]), rel=rel)
    assert flux == pytest.approx(KS * gradient(given, X, -1e-9, [0, -2e-5]), rel=rel)
    assert at(given, quantity="nusselt") == pytest.approx(flux / rise * X / K, rel=rel)
    assert at(given, quantity="biot") == pytest.approx(flux / rise * thick / KS, rel=rel)
    mean_flux, mean_rise = at(given, L, "mean-heat-flux"), at(given, L, "mean-temperature") - AMBIENT
    assert mean_rise == pytest.approx(simpson(at(given, np.linspace(0, L, 201))) / 200 - AMBIENT, rel=rel)
    assert mean_flux * L == pytest.approx(supplied or KS / thick * (341 - AMBIENT - mean_rise) * L, rel=rel)
    assert at(given, L, "mean-nusselt") == pytest.approx(mean_flux / mean_rise * L / K, rel=rel)
    assert key_figures(given)["heat_transfer_coefficient"]["mean"] == pytest.approx(mean_flux / mean_rise, rel=rel)
    y = 0.011 * np.linspace(0, 1, 201) ** 2
    outlet = field(given, np.column_stack([np.full_like(y, L + 0.05 * (more is BOX)), y]))
    carried = RHO * CP * simpson(outlet.velocity[:, 0] * (outlet.values - AMBIENT), x=y)
    doubt = RHO * CP * simpson(outlet.velocity[:, 0] * outlet.error, x=y)
    assert carried == pytest.approx(mean_flux * L, abs=doubt + rel * carried)
    if more is BOX:
        assert simpson(outlet.velocity[:, 0], x=y) == pytest.approx(0.02 * 0.011, rel=rel)
        assert field(given, [-0.02, 0.005]).velocity[0, 0] == pytest.approx(0.02, rel=rel)
        with pytest.raises(InputError, match="outside"):
            field(given, [0, 0.0111])


@pytest.mark.slow
@pytest.mark.parametrize("twin", [False, True])
def test_hot_film(twin):
    length, stress, power = 3e-4, 0.7, 45.0
    given = {"problem": "hot-film", "fluid": FLUID | {"wall_shear": stress}, "film": {"length": length}}
    given["plate"] = {"thickness": 8e-4, "conductivity": 1.4}
    patches = [{"from": x - length / 2, "to": x + length / 2, "level": power / length} for x in (0, -2 * length)]
    given |= {"heating": {"patches": patches}} if twin else {"film": {"length": length, "power": power}}
    x, y, h = 0.2 * length, 0.1 * length, 0.002 * length
    flux, into_slab = -K * gradient(given, x, 0, [0, h]), -1.4 * gradient(given, x, -1e-12, [0, -h])
    assert (at(given, x, "heat-flux"), flux + into_slab) == pytest.approx((flux, power / length), rel=1e-3)
    at_bottom, halfway = (gradient(given, x, depth, [0, h]) for depth in (-8e-4, -4e-4))
    assert abs(at_bottom) < 1e-3 * abs(halfway)  # adiabatic, at the slab's own depth
    middle, *around = field(given, np.array([x, y]) + h * np.array([[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1]])).values
    carried = RHO * CP * stress / MU * y * (around[0] - around[1]) / (2 * h)
    assert carried == pytest.approx(K * (sum(around) - 4 * middle) / h**2, rel=1e-3)
    on_films = np.add.outer([0, -2 * length][: 1 + twin], length * ((np.arange(4000) + 0.5) / 4000 - 0.5)).ravel()
    assert at(given, 0, "fluid-share") == pytest.approx(
        at(given, on_films, "heat-flux").mean() * length / power, rel=1e-4
    )


@pytest.mark.slow
def test_the_turbulent_layer_obeys_its_equations_at_every_height():
    """Stress and flux by integrating up from the wall, against the eddy viscosity that the exported sheet states."""
    speed, given = 120.0, case("thick-plate", "turbulent", {"velocity": 120.0}, heat_flux=1e6, thickness=0.004)
    y, dx, nu = 2e-3 * np.sinh(np.linspace(0, 9, 1501)) / np.sinh(9), 0.01 * L, MU / RHO
    before, here, after = (
        field(given, np.column_stack([np.full_like(y, X + k * dx), y]), cells=256) for k in (-1, 0, 1)
    )
    (u, v), u_x = here.velocity.T, (after.velocity - before.velocity)[:, 0] / (2 * dx)
    u_y, t_y = (CubicSpline(y, part)(y, 1) for part in (u, here.values))
    t_x = (after.values - before.values) / (2 * dx)
    inner = (0.41 * y * -np.expm1(-y * math.sqrt(nu * u_y[0]) / nu / 26)) ** 2 * abs(u_y)
    eddy = inner / (1 + (inner / (0.0168 * simpson(speed - u, x=y))) ** 4) ** 0.25
    stress = nu * u_y[0] + cumulative_simpson(u * u_x + v * u_y, x=y, initial=0)
    flux = at(given, quantity="heat-flux") - RHO * CP * cumulative_simpson(u * t_x + v * t_y, x=y, initial=0)
    # Second-order differences over ±1 % of the plate, and a field good to 1e-4 that is differentiated once.
    assert (nu + eddy) * u_y == pytest.approx(stress, abs=1e-3 * stress[0])
    assert -(K + RHO * CP * eddy / 0.9) * t_y == pytest.approx(flux, abs=1e-3 * flux[0])


def test_the_rise_time_of_a_lumped_plate():
    given = case("thin-plate", heat_flux=Q, **STORES, conductivity=1e9)
    h = 2 * 0.332 * K / L * (RHO * 0.31 * L / MU) ** 0.5 * (MU * CP / K) ** (1 / 3)
    found = key_figures(given, method="exact", fraction=0.5)
    assert found["rise_time"]["time"] == pytest.approx(RHOS * CS * B / h * math.log(2), rel=DIGITS)
    assert found["heat_transfer_coefficient"]["mean"] == pytest.approx(h, rel=DIGITS)


def test_the_rise_time_and_peak_of_a_slab():
    layer = {"thickness": L, "conductivity": KS, "density": RHOS, "heat_capacity": CS, "initial_temperature": AMBIENT}
    held = {"temperature": AMBIENT}
    given = {"problem": "layers", "time": 1e5, "first": held, "last": held, "layer": [layer | {"generation": 3e6}]}
    found = key_figures(given, fraction=0.99)
    slowest = RHOS * CS * L**2 / (KS * math.pi**2)  # its share of the parabola's peak is 32/π³
    assert abs(found["rise_time"]["time"] - slowest * math.log(3200 / math.pi**3)) <= found["rise_time"]["error"] < 1e-3
    assert (found["peak"]["at"], found["peak"]["temperature"]) == pytest.approx(
        (L / 2, AMBIENT + 3e6 * L**2 / (8 * KS))
    )


@pytest.mark.slow
@pytest.mark.parametrize("problem", ["step-heating", "cooling"])
def test_the_rise_time_of_a_sheet_is_when_its_end_gets_there(problem, cli):
    heated = problem == "step-heating"
    given = case(problem, **STORES, **({"heat_flux": Q} if heated else {"initial_temperature": 341}))
    start, end = (AMBIENT, at(given, L, time=1e6)) if heated else (341, AMBIENT)
    time = key_figures(given, method="exact")["rise_time"]["time"]
    assert at(given, L, time=time) == pytest.approx(start + 0.9 * (end - start), abs=1e-5)
    assert "time to 50 % of the steady rise" in cli("solve", "thin-plate", "alpha=1", "--fraction=0.5").stdout
    cli("solve", "thick-plate-flux", "--fraction=0.5").assert_refused("rise time")


def test_warnings_quote_what_was_measured():
    with pytest.warns(RangeWarning, match="numeric misses its accuracy"):
        solve("luikov", method="numeric", quantity="nusselt", at=1e4)
    with pytest.warns(RangeWarning, match="within 1 % for Br_x from 0.256 to 3.07"):
        solve("luikov", method="small-br", at=0.01)


def test_solve_prints_the_digits_that_its_error_supports(cli):
    _, value, error = cli("solve", "thin-plate", "alpha=1", "--method=numeric", "--at=1").stdout.split()[-3:]
    assert 10.0 ** -len(value.partition(".")[2]) <= float(error) < 10.0 ** (1 - len(value.partition(".")[2]))
