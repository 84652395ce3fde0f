"""Fields of the plates and the film, the command that prints them, and Python as in a notebook."""

import csv
import io
from pathlib import Path

import numpy as np
import pytest

from chtverify import InputError, check, field, solve
from tests.support.paths import EXAMPLES

pytestmark = pytest.mark.filterwarnings("ignore::problems.errors.RangeWarning")
A = EXAMPLES / "openfoam" / "A.toml"
FILMS = [
    {"cole": 1, "depth": 1, "peclet": 10},
    {"cole": 3, "depth": 2},
    {"cole": 1, "depth": 0.5, "peclet": 10, "source": "isothermal"},
]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "parameters", "accuracy"),
    [
        ("thick-plate-flux", {}, 1e-4),
        ("thick-plate-temperature", {"prandtl": 7, "k_ratio": 0.5}, 1e-4),
        *(("hot-film", film, 1e-3) for film in FILMS),
    ],
)
def test_exact_and_numeric_agree_within_their_errors(case, parameters, accuracy):
    exact, numeric = (field(case, method=method, **parameters) for method in ("exact", "numeric"))
    assert (abs(exact.values - numeric.values) <= exact.error + numeric.error).all()
    assert abs(exact.values - numeric.values).max() <= accuracy * exact.values.max()
    assert np.median(exact.error) <= 1e-6 * exact.values.max()
    assert (np.hypot(*(exact.velocity - numeric.velocity).T) <= exact.velocity_error + numeric.velocity_error).all()


@pytest.mark.slow
@pytest.mark.parametrize("film", FILMS)
def test_many_points_of_the_film_are_as_good_as_they_say(film):
    points = np.random.default_rng(1).uniform([-3, -0.5], [8, 2], (2000, 2))
    points[:40] = [0.5, 0] + (points[:40] - [2, 0]) * np.geomspace(1e-12, 1e-2, 40)[:, None]
    many, few = field("hot-film", points, **film), field("hot-film", points[:200], **film)
    assert (abs(many.values[:200] - few.values) <= many.error[:200] + few.error).all()
    assert many.error.max() < 1e-4 * many.values.max()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "method"),
    [
        (A, "exact"),
        (A, "elliptic"),
        ("thick-plate-turbulent", None),
        ("precice-plate", None),
        ("hot-film-uniform", None),
    ],
)
def test_the_field_meets_the_wall_from_both_sides(case, method):
    x = np.array([0.1, 0.4, 0.9])
    wall = solve(case, at=x, method=method)
    for y in (0, -1e-12):
        found = field(case, np.column_stack([x, y + 0 * x]), method=method)
        assert (abs(found.values - wall.values) <= found.error + wall.error + 1e-11).all()  # and the step down
        assert abs(found.velocity).max() <= found.velocity_error.max() + 1e-12


def test_the_blasius_velocity_in_si_units():
    # Howarth's table: f′ = 0.62977 at η = 2, and v tends to 0.8604 U/√Re_x. Here U = 0.1 m/s and Re = 1e4 on 1 m.
    velocity = field(A, [[0.25, 0.01], [0.25, 3], [0, 0.1]]).velocity
    assert velocity[:, 0] == pytest.approx([0.062977, 0.1, 0.1], rel=1e-5)
    assert velocity[1:, 1] == pytest.approx([0.1 * 0.8604 / 50, 0], rel=1e-4)


def test_the_channel_carries_off_the_heat_that_the_wall_gives():
    y = 0.5 * (np.arange(400) + 0.5) / 400
    outlet = field("precice-plate", np.column_stack([3 + 0 * y, y]))
    inlet = field("precice-plate", np.column_stack([-0.499 + 0 * y, y]))
    assert outlet.velocity[:, 0].mean() == pytest.approx(0.1, rel=1e-4)
    carried = 0.5 * 1000 * np.mean(outlet.velocity[:, 0] * (outlet.values - 300))
    conducted_back = 0.5 * 20 * np.mean(inlet.values - 300) / 0.001
    given_off = solve("precice-plate", at=1, quantity="mean-heat-flux").values[0]
    assert carried + conducted_back == pytest.approx(given_off, rel=2e-3)  # both are good to 1e-3


def test_a_film_without_streamwise_conduction_keeps_its_si_thickness():
    # At Pe = 1e9 that conduction is of no account a film length away, so the two fields must agree.
    case = {
        "problem": "hot-film",
        "fluid": {"shear_rate": 1e8, "temperature": 300, "density": 900, "viscosity": 1, "heat_capacity": 2e3},
        "plate": {"thickness": 1e-3, "conductivity": 20},
        "film": {"length": 1e-3, "power": 50},
    }
    points = [[2e-3, 1e-6], [2e-3, -1e-4]]
    with_it, without = (field(case, points, fluid_conductivity=0.18, streamwise_conduction=on) for on in (True, False))
    assert without.values - 300 == pytest.approx(with_it.values - 300, rel=1e-3)
    assert without.velocity[:, 0] == pytest.approx([100, 0])


@pytest.mark.parametrize(
    ("case", "point"),
    [
        ("channel-wave", [0, 1.001]),
        ("channel-wave", [0, -0.501]),
        ("annulus-wave", [0, 0]),
        ("annulus-wave", [1.1, 1.1]),
        ("coated-rod", [0.004, 0.004]),
        ("precice-plate", [-0.1, -0.1]),
        ("precice-plate", [3.1, 0.1]),
        (A, [1.1, 0.1]),
        ("hot-film-uniform", [0, -1e3]),
    ],
)
def test_points_outside_are_refused(case, point):
    with pytest.raises(InputError, match=r"point 1, .* outside the domain"):
        field(case, [point])


def test_the_command_keeps_the_files_order_and_units(cli):
    Path("points.csv").write_text("id;y [mm];x [mm]\n1;-200;1700\n2;400;300\n3;-200;1700\n")
    found = cli("solve", "channel-wave", "--field", "points.csv", "--format=json", "--plot=field.png").json
    assert found["values"] == pytest.approx([1.1895634091045248, 0.5549114738837057, 1.1895634091045248])
    assert found["velocity"][1] == pytest.approx([1.44, 0])
    assert Path("field.png").read_bytes().startswith(b"\x89PNG")
    rows = list(csv.DictReader(io.StringIO(cli("solve", "channel-wave", "--field=points.csv", "--format=csv").stdout)))
    assert [(float(row["temperature"]), row["region"]) for row in rows[:2]] == [
        (found["values"][0], "solid"),
        (found["values"][1], "fluid"),
    ]
    Path("radii.txt").write_text("r\n0.003\n")
    assert "1096.96756" in cli("solve", "coated-rod", "--field=radii.txt", "--plot=rod.svg").stdout
    cli("solve", "channel-wave", "--field=radii.txt").assert_refused("error")
    cli("solve", "luikov", "--field=points.csv").assert_refused("along its wall only")
    cli("solve", "thick-plate-flux", "--field=grid", "--method=cubic").assert_refused("gives no field")


def test_si_values_are_overridden_by_any_of_their_names(cli):
    rise = solve(A, at=0.5).values - 300
    flux = 2 * cli("solve", A, "--quantity=mean-heat-flux", "--at=1", "--format=json").json["values"][0]
    for name in ("heat_flux", "plate_heat_flux", "plate.heat_flux"):
        assert solve(A, at=0.5, **{name: flux}).values - 300 == pytest.approx(2 * rise, rel=1e-5)
    assert cli("solve", A, "temperature=50 degC", "--at=0.5", "--format=json").json["values"] == pytest.approx(
        rise + 323.15
    )
    for name in ("layer.2.conductivity", "layer_2_conductivity", "layer2_conductivity"):
        assert solve("tmap8-copper-iron", at=0.4, time=None, **{name: 401}).values == pytest.approx(300)
    cli("solve", A, "conductivity=3").assert_refused("fluid.conductivity or plate.conductivity")
    cli("solve", A, "reynolds=3").assert_refused("no dimensionless parameters")
    cli("solve", A, "plate.lenght=3").assert_refused("Did you mean 'plate.length'")
    cli("solve", "coated-rod", "layer.3.thickness=3").assert_refused("unknown layers parameter")


def test_a_history_of_a_thin_plate_warms_at_the_rate_of_its_heating():
    found = solve({"problem": "thin-plate", "parameters": {"alpha": 1, "time": [1e-5, 2e-5]}}, at=[0.5, 1])
    assert found.values == pytest.approx(np.outer(found.time, [1, 1]), rel=1e-3)


@pytest.mark.parametrize(
    "call",
    [
        lambda: solve(None),
        lambda: solve(3),
        lambda: solve(["luikov"]),
        lambda: solve({"problem": ["luikov"]}),
        lambda: solve({1: 2}),
        lambda: solve({"problem": "luikov", "parameters": 3}),
        lambda: solve({"problem": "layers", "layer": [3]}),
        lambda: solve("luikov", method=["exact"]),
        lambda: solve("luikov", quantity=["temperature"]),
        lambda: solve("luikov", at={"x": 1}),
        lambda: solve("luikov", at=np.array([1j])),
        lambda: solve("luikov", flow=np.array(["laminar", "laminar"])),
        lambda: solve("thin-plate", alpha=np.ones(2)),
        lambda: solve("thin-plate", alpha=np.True_),
        lambda: solve("thin-plate", alpha=1, time=[]),
        lambda: solve("thin-plate", alpha=1, time=[[1, 2]]),
        lambda: solve("coated-rod", time={}),
        lambda: solve("coated-rod", last="hot"),
        lambda: solve(A, velocity=[1, 2]),
        lambda: field("channel-wave", "points"),
        lambda: field("channel-wave", [[0, 1], [0]]),
        lambda: field("channel-wave", np.zeros((2, 5))),
        lambda: field("channel-wave", [[0, np.nan]]),
        lambda: check(7, ([0, 1], [0, 1])),
        lambda: check(A, 7),
        lambda: check(A, ([0, 1], [0, 1]), quantity=3),
    ],
)
def test_a_wrong_type_is_an_input_error(call):
    with pytest.raises(InputError):
        call()
