"""Cases in SI units, against hand calculations and against each other."""

import sys

import numpy as np
import pytest

import chtverify
from chtverify.units import to_si
from tests.support.paths import EXAMPLES

pytestmark = pytest.mark.filterwarnings("ignore::problems.errors.RangeWarning")
GAS = """
[fluid]
velocity = 12.0
temperature = 1000.0
density = 0.3525
viscosity = 3.95e-5
conductivity = 0.06808
heat_capacity = 1142.6
"""
RE, PR, X = 0.3525 * 12 * 0.2 / 3.95e-5, 3.95e-5 * 1142.6 / 0.06808, np.array([0.01, 0.05, 0.1, 0.198])
H = 0.06808 / X * np.sqrt(RE * X / 0.2) * PR ** (1 / 3)  # times a Nusselt coefficient
STORAGE = "density = 8000\nheat_capacity = 500\n"


@pytest.fixture
def case(tmp_path):
    def write(problem, plate, fluid=GAS, thickness="0.1 mm"):
        path = tmp_path / "case.toml"
        path.write_text(
            f'problem = "{problem}"\n{fluid}\n[plate]\nlength = "20 cm"\n'
            f'thickness = "{thickness}"\nconductivity = 0.2876\n{plate}'
        )
        return path

    return write


def test_thick_plate_in_kelvin(case):
    path = case("thick-plate", 'bottom_temperature = "326.85 degC"', GAS.replace("1000.0", '"1000 K"'), "10 mm")
    assert chtverify.solve(path, at=X).values == pytest.approx([899.25, 823.76, 786.65, 751.09], abs=0.006)
    assert (chtverify.solve(path, at=X, quantity="heat-flux").values < 0).all()  # the gas heats the plate


@pytest.mark.parametrize("quantity", ["temperature", "heat-flux", "nusselt"])
def test_luikov_equals_its_model_of_the_thick_plate(case, quantity):
    def solve(problem, **more):
        return chtverify.solve(
            case(problem, "bottom_temperature = 600", thickness="10 mm"), at=X, quantity=quantity, **more
        )

    assert solve("luikov").values == pytest.approx(solve("thick-plate", method="luikov").values, rel=1e-9)


def test_heated_plates_reach_the_uniform_flux_correlation(case):
    rise = 500 / (0.4543 * H)
    for problem, plate in (
        ("display", "heat_flux = 1000"),
        ("step-heating", f'heat_flux = 1000\ntime = "1 hour"\n{STORAGE}'),
        ("thin-plate", "heat_flux = 1000\nsides = 2"),
    ):
        assert chtverify.solve(case(problem, plate), at=X).values - 1000 == pytest.approx(rise, rel=0.02)


def test_transients_start_at_the_rate_that_the_heat_capacity_sets(case):
    early = f"{STORAGE}time = 0.01\n"
    for problem in ("step-heating", "thin-plate"):
        rise = chtverify.solve(case(problem, early + "heat_flux = 1000"), method="exact", at=X).values - 1000
        assert rise == pytest.approx(1000 * 0.01 / 400, rel=0.01)
    drop = 1100 - chtverify.solve(case("cooling", early + "initial_temperature = 1100"), method="exact", at=X).values
    assert drop == pytest.approx(100 * 0.33183 * H * 0.01 / 400, rel=0.01)


@pytest.mark.slow
def test_circuit_board_gives_off_its_chips_power(cli):
    x = 0.15 * ((np.arange(2000) + 0.5) / 2000) ** 2
    flux = chtverify.solve(EXAMPLES / "circuit-board.toml", at=x, quantity="heat-flux").values
    assert 2 * np.mean(flux * 2 * np.sqrt(0.15 * x)) == pytest.approx(2 * 45 + 100, rel=1e-3)
    found = cli("solve", EXAMPLES / "circuit-board.toml", "--format", "json").json
    assert 0.065 < found["peak"]["at"] < 0.085
    wall = chtverify.solve(EXAMPLES / "circuit-board.toml", at=np.linspace(0, 0.15, 301)).values
    film = (298.15 + wall.mean()) / 2
    viscosity = 1.558e-5 * (film / 298.15) ** 1.775  # kinematic, of air: its value at 25 °C, and its local power law
    assert found["groups"]["reynolds"] == pytest.approx(3 * 0.15 / viscosity, rel=2e-3)


@pytest.mark.slow
def test_display_is_hottest_on_its_heated_face_at_the_trailing_edge(cli):
    assert "at x = 0.2 m" in cli("solve", EXAMPLES / "display-ageing.toml").stdout
    lower, upper, flux = (
        chtverify.solve(EXAMPLES / "display-ageing.toml", quantity=quantity, method="numeric").values
        for quantity in ("lower-temperature", "upper-temperature", "heat-flux")
    )
    assert lower - upper == pytest.approx(flux * 1.1e-3 / 1.0, rel=5e-3)  # Fourier's law


@pytest.mark.slow
def test_hot_film_finds_the_shear_that_gives_its_overheat(cli):
    path = EXAMPLES / "hot-film-on-silicon.toml"
    assert chtverify.solve(path, method="numeric", at=0).values == pytest.approx(303.15, abs=0.01)
    shear = chtverify.wall_shear(path, power=[500, 600], overheat="10 degC")
    assert shear.values[0] == pytest.approx(cli("solve", path, "--format=json").json["wall_shear"])
    assert shear.values[1] > 1.2**3 * shear.values[0]
    assert chtverify.wall_shear(path, power=500, overheat=10, method="calibration").values > 100 * shear.values[0]
    with pytest.raises(chtverify.InputError, match="too high"):
        chtverify.wall_shear(path, power=0.01, overheat=10)


def test_fluid_by_name_at_the_top_level(case):
    path = case("luikov", "bottom_temperature = 350", 'fluid = "water"\n[flow]\nvelocity = 1\ntemperature = 300')
    assert 300 < chtverify.solve(path, at=0.1).values < 350


def test_missing_coolprop_says_what_to_install(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "CoolProp.CoolProp", None)
    cli("solve", EXAMPLES / "display-ageing.toml").assert_refused("[fluids]")


@pytest.mark.parametrize(
    ("plate", "cause"),
    [
        ('heat_flux = "3 m"', "cannot be converted"),
        ('heat_flux = "3 wats"', "not a known unit"),
        ('heat_flux = "9**9**9**9 W"', "not a unit"),
        ('heat_flux = "1,5 W/m^2"', "decimal point"),
        ("heatflux = 3", "Did you mean 'heat_flux'"),
        ("heat_flux = nan", "finite"),
        ("bottom_temperature = -5", "positive"),
        ("heat_flux = 1\nbottom_temperature = 500", "exactly one"),
        ("heat_flux = 1\nsides = 2", "does not take plate.sides"),
        ("heat_flux = 1\n[parameters]\nreynolds = 5", "not both"),
    ],
)
def test_bad_si_input(cli, case, plate, cause):
    cli("solve", case("thick-plate", plate, thickness="10 mm")).assert_refused(cause)


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("25 °C", "K", 298.15),
        ("77degF", "K", 298.15),
        ("2 W/m²", "W/m^2", 2),
        ("3 W/m/degC", "W/(m K)", 3),
        ("1 kJ/(kg*K)", "J/(kg K)", 1e3),
        ("5 1/ms", "1/s", 5e3),
        ("1 W m-1 K-1", "W/(m K)", 1),
        ("40 µm", "m", 4e-5),
        *((f"2 {unit}", "W/(m K)", 2) for unit in ("W/mK", "W/m-K", "W/m K", "W/m.K", "W/m°C", "W/(m-K)", "W/m·K")),
        ("2 W/cmK", "W/(m K)", 200),
        ("2 mW/mK", "W/(m K)", 2e-3),
        ("1 Btu/hr-ft-F", "W/(m K)", 1.730735),
        *((f"2 {unit}", "J/(kg K)", 2e3) for unit in ("kJ/kg.K", "kJ/kgK", "kJ/kg-K", "J/g/deg C")),
        *((f"2 {unit}", "Pa s", 2) for unit in ("kg/m-s", "kg/ms", "Pa.s", "Pa-s", "N s/m2")),
        *((f"2 {unit}", "W/(m^2 K)", 2) for unit in ("W/m2K", "W/m^2-K", "W/m²K")),
        ("2 m2K/W", "m^2 K/W", 2),
        ("2 m/ms", "m/s", 2e3),
        *((f"300 {unit}", "K", 300) for unit in ("deg K", "degK", "°K", "Kelvin", "degrees K")),
        *((f"25 {unit}", "K", 298.15) for unit in ("Celsius", "degrees Celsius", "deg. C", "° C", "ºC", "C")),
        ("77 Fahrenheit", "K", 298.15),
    ],
)
def test_units_as_people_write_them(text, unit, value):
    assert to_si("value", text, unit) == pytest.approx(value)


@pytest.mark.parametrize("text", ["300 deg", "300 °", "300 rad K", "300 degree*K"])
def test_an_angle_is_never_a_temperature(text):
    with pytest.raises(chtverify.InputError, match="converted"):
        to_si("value", text, "K")


def test_a_named_fluid_keeps_to_its_range(cli):
    case = EXAMPLES / "display-ageing.toml"
    cli("solve", case, "fluid.temperature=3000").assert_refused("CoolProp knows air from")
    slow = "velocity=0.5", "heat_flux=5", "--format=json"
    plain, compressed = (cli("solve", case, f"pressure={p} bar", *slow).json["groups"] for p in (1, 50))
    assert compressed["reynolds"] == pytest.approx(50 * plain["reynolds"], rel=0.06)  # nearly an ideal gas
