"""The exact heat flows and stored heat, against laws, closed forms and the references' own heat fluxes.

The code differentiates the temperature at a boundary. No expected value here does that.
"""

from functools import cache

import numpy as np
import pytest

from chtverify.cases.opening import open_case
from chtverify.cases.rungs import TREE
from chtverify.verdict_files.exact_totals import STORED, exact_totals
from problems.set_up.formulas import evaluated
from tests.support.si_cases import SI_CHANNEL

SIGMA = 5.670374419e-8
AIM = 1e-6  # of the scale. It is a tenth of the difference that a verdict counts as none
ROUNDING = 1e-13  # of an expected value that takes a few steps of arithmetic
RUNGS = [rung.case for rung in TREE]
STEEL = {"thickness": 0.012, "conductivity": 17, "density": 7900, "heat_capacity": 480, "initial_temperature": 310}


def opened(target):
    return open_case(target, {})[0].in_si()


def totals_of(case):
    set_up = case.set_up()
    names = list(set_up.boundaries)
    if set_up.time:
        names.append(STORED)
    return exact_totals(case, set_up, names)


@cache
def rung_with_totals(name):
    case = opened(name)
    return case, case.set_up(), totals_of(case)


def assert_honest(total, expected, known=0.0):
    """Its error covers its distance from a value that is itself good to `known`, and is small."""
    assert abs(total.value - expected) <= total.error + known + ROUNDING * abs(expected)
    assert total.error < AIM * total.scale


def gauss(set_up, block, fixed_axis=None, place=None):
    """Points in metres throughout a block, or on a face of it, and the volume or the area of each."""
    nodes, weights = np.polynomial.legendre.leggauss(32 if len(block.spans) < 3 else 16)
    lines, widths = [], []
    for axis, span in enumerate(block.spans):
        half = (span.stop - span.start) / 2
        lines.append([place] if axis == fixed_axis else span.start + half * (1 + nodes))
        widths.append([1.0] if axis == fixed_axis else half * weights)
    points = set_up.geometry.place(*(line.ravel() for line in np.meshgrid(*lines, indexing="ij")))
    sizes = np.prod(np.meshgrid(*widths, indexing="ij"), axis=0).ravel()
    if set_up.geometry.curved:
        return points, sizes * np.hypot(*points.T)
    x, y = points[:, 0], points[:, -1]
    turns = {"cartesian": 1, "axisymmetric": 2 * np.pi * y, "cylindrical": 2 * np.pi * x, "spherical": 4 * np.pi * x**2}
    return points, sizes * turns[set_up.coordinates]


def face_named(set_up, name):
    """Points and areas on that boundary or interface, in the first block that has it."""
    return next(gauss(set_up, *where) for side, *where in set_up.geometry.sides() if side == name)


def released_in(case, set_up, block):
    """In W: the source and the viscous heating of a block, less the heat that its flow takes up."""
    region = set_up.regions[block.region]
    points, volumes = gauss(set_up, block)
    time = set_up.time or 0.0
    field = case.field(None, points, {})
    released = evaluated(region.get("source", "0.0"), points, time)
    if not field.velocity.any():
        return volumes @ released

    # Central differences over this step lose about 1e-10 to truncation, and as much to rounding.
    step = 1e-5 * np.ptp(points, axis=0).min()
    slopes, shears = [], []
    for shift in step * np.eye(points.shape[1]):
        ahead, behind = case.field(None, points + shift, {}), case.field(None, points - shift, {})
        slopes.append((ahead.values - behind.values) / (2 * step))
        shears.append((ahead.velocity - behind.velocity).T / (2 * step))
    capacity = evaluated(f"({region['density']})*({region['heat_capacity']})", points, time, field.values)
    released -= capacity * (field.velocity.T * slopes).sum(axis=0)
    if "viscosity" in region and "velocity" in region:
        strain = np.array(shears) + np.swapaxes(shears, 0, 1)
        released += evaluated(region["viscosity"], points) * (strain**2).sum(axis=(0, 1)) / 2
    return volumes @ released


def rate_of_storing(case):
    """In W, by a difference of fourth order over ±0.4 % of the time, which leaves about 1e-9."""
    step = 2e-3 * case.time
    stored = {count: totals_of(case.at_time(case.time + count * step))[STORED].value for count in (-2, -1, 1, 2)}
    return (8 * (stored[1] - stored[-1]) - (stored[2] - stored[-2])) / (12 * step)


@pytest.mark.slow
@pytest.mark.parametrize("name", RUNGS)
def test_the_totals_of_a_rung_close_its_energy_balance(name):
    case, set_up, totals = rung_with_totals(name)
    gained = sum(totals[side].value for side in set_up.boundaries)
    gained += sum(released_in(case, set_up, block) for block in set_up.geometry.blocks)
    for interface, terms in set_up.interfaces.items():
        points, areas = face_named(set_up, interface)
        gained += areas @ evaluated(terms.get("heat", "0.0"), points, case.time)

    storing = rate_of_storing(case) if set_up.time else 0.0
    scale = totals[next(iter(set_up.boundaries))].scale
    assert gained == pytest.approx(storing, abs=AIM / 10 * scale)  # the differences above are good to 1e-8
    assert all(total.error < AIM * total.scale for total in totals.values())


@pytest.mark.slow
@pytest.mark.parametrize("name", RUNGS)
def test_the_totals_of_a_rung_agree_with_its_stated_fluxes_and_the_heat_flux_of_its_reference(name):
    """A balance cannot see a factor that all its flows share. These can."""
    case, set_up, totals = rung_with_totals(name)
    for side, terms in set_up.boundaries.items():
        if {"heat_flux", "h", "emissivity"} & set(terms):
            assert_stated_flux(case, set_up, side, totals[side])
    if case.problem.name == "layers":
        assert_flux_of_faces(case, set_up, totals)
    elif case.problem.name == "manufactured":
        assert_flux_of_formula(totals)
    else:
        assert_solid_passes_on_its_heat(case, set_up, totals)


def assert_stated_flux(case, set_up, side, total):
    points, areas = face_named(set_up, side)
    stated = {key: evaluated(formula, points, case.time) for key, formula in set_up.boundaries[side].items()}
    wall = case.field(None, points, {})
    flux = stated.get("heat_flux", 0.0)
    conductance = 0.0  # which turns the wall's error into that of the flux
    if "h" in stated:
        flux += stated["h"] * (stated["ambient"] - wall.values)
        conductance += stated["h"]
    if "emissivity" in stated:
        flux += stated["emissivity"] * SIGMA * (stated["surroundings"] ** 4 - wall.values**4)
        conductance += 4 * SIGMA * wall.values**3
    assert_honest(total, areas @ flux, known=areas @ (conductance * wall.error))


def assert_flux_of_faces(case, set_up, totals):
    for side, inwards in (("first", 1), ("last", -1)):
        points, areas = face_named(set_up, side)
        flux = case.solve(None, points[:1, 0], "heat-flux", {})
        assert_honest(totals[side], inwards * areas.sum() * flux.values[0], known=areas.sum() * flux.error[0])


def assert_flux_of_formula(totals):
    """These rungs' solid has T = f(x) − (9e5 + 6e5 sin 70x) sinh(110 y)/(110 k), on 0 < x < 0.034 and y > −0.0045."""
    along = 9e5 * 0.034 + 6e5 * (1 - np.cos(70 * 0.034)) / 70
    assert_honest(totals["ymin"], along * np.cosh(110 * 0.0045))


def assert_solid_passes_on_its_heat(case, set_up, totals):
    """What enters the steady solid leaves it as the reference's heat flux into the fluid."""
    (solid,) = (block for block in set_up.geometry.blocks if block.region == "solid")
    # A side that the fluid shares is one of a periodic pair, or is adiabatic.
    own_sides = [side for side in set_up.boundaries if set_up.geometry.regions_at(side) == ["solid"]]
    entering = sum(totals[side].value for side in own_sides) + released_in(case, set_up, solid)

    points, areas = face_named(set_up, "interface")
    along = case.with_field.chart(case.scales.dimensionless(points))[:, 0]
    flux = case.solve(None, case.stride * along, "heat-flux", {})
    known = areas @ flux.error + sum(totals[side].error for side in own_sides)
    assert entering == pytest.approx(areas @ flux.values, abs=known, rel=ROUNDING)


def test_a_periodic_side_conducts_with_the_conductivity_along_the_wall():
    """T = mean(y) + a(y) cos κx + b(y) sin κx, so the slope at x = 0 is κb, and b follows from two temperatures."""
    steady = SI_CHANNEL | {"channel": {"height": "3 mm", "wavelength": "10 mm"}}
    steady["solid"] = steady["solid"] | {"generation": 0}  # its heat would dwarf what crosses a side
    case = opened(steady)
    set_up = case.set_up()
    expected = 0.0
    for block in set_up.geometry.blocks:
        points, areas = gauss(set_up, block, fixed_axis=1, place=0.0)
        quarter, three_quarters = (case.field(None, points + np.array([x, 0]), {}).values for x in (0.0025, 0.0075))
        conductivity = {"solid": 40, "fluid": 0.6}[block.region]
        expected -= conductivity * 2 * np.pi / 0.01 * areas @ (quarter - three_quarters) / 2
    totals = totals_of(case)
    assert abs(expected) > 1e-3 * totals["xmin"].scale
    assert_honest(totals["xmin"], expected)
    assert_honest(totals["xmax"], -expected)


@pytest.mark.parametrize(("shape", "area"), [("sphere", 4 * np.pi * 0.02**2), ("cylinder", 2 * np.pi * 0.02)])
def test_totals_count_over_the_whole_turn(shape, area):
    shell = {"problem": "layers", "shape": shape, "start": 0.02, "first": {"heat_flux": 9e4}, "time": 13}
    totals = totals_of(opened(shell | {"layer": [STEEL]}))
    assert_honest(totals["first"], 9e4 * area)
    assert_honest(totals[STORED], 9e4 * area * 13)


def test_the_heat_of_a_flux_is_stored_where_the_capacity_rises_with_the_temperature():
    slab = {"problem": "layers", "first": {"heat_flux": 3e5}, "time": 7}
    totals = totals_of(opened(slab | {"layer": [STEEL | {"heat_capacity": "300 + 0.004*T^2"}]}))
    assert_honest(totals[STORED], 3e5 * 7 * 0.012 / 4)  # the strip is a quarter as high as it is thick


@pytest.mark.slow
def test_the_kink_of_a_table_leaves_the_totals_as_good_as_the_reference():
    layer = STEEL | {"heat_capacity": [[300, 400], [330, 520], [900, 700]]}
    faces = {"first": {"heat_flux": 3e5}, "last": {"heat_flux": -1.1e5}}
    case = opened({"problem": "layers", "time": 7, "layer": [layer], **faces})
    totals = totals_of(case)
    height = 0.012 / 4
    for name, expected in {"first": 3e5 * height, "last": -1.1e5 * height, STORED: 1.9e5 * 7 * height}.items():
        assert abs(totals[name].value - expected) <= totals[name].error

    # At a kink the reference itself misses the aim, so the errors are held against its own.
    flux = case.solve(None, [0, 0.012], "heat-flux", {})
    assert max(totals["first"].error, totals["last"].error) < 2 * flux.error.max() * height
    temperature = case.solve(None, None, "temperature", {})
    assert totals[STORED].error < 2 * temperature.error.max() * 7900 * 700 * 0.012 * height


@pytest.mark.parametrize("time", [3e-3, 2e-9])
@pytest.mark.parametrize("face", ["temperature", "heat_flux"])
def test_a_thin_layer_of_heat_is_not_stepped_over(face, time):
    """So early, the slab is a half-space."""
    effusivity = np.sqrt(17 * 7900 * 480)
    if face == "temperature":
        value, flux = 750, (750 - 310) * effusivity / np.sqrt(np.pi * time)
        heat = 2 * flux * time
    else:
        value, flux, heat = 4e8, 4e8, 4e8 * time
    totals = totals_of(opened({"problem": "layers", "first": {face: value}, "time": time, "layer": [STEEL]}))
    assert_honest(totals["first"], flux * 0.012 / 4)
    assert_honest(totals[STORED], heat * 0.012 / 4)


@pytest.mark.parametrize("time", [6e2, 4e4])
def test_an_insulated_body_stores_nothing_against_the_heat_that_moved_in_it(time):
    layers = [STEEL, STEEL | {"conductivity": 29, "initial_temperature": 430}]
    totals = totals_of(opened({"problem": "layers", "time": time, "layer": layers}))
    moved = 7900 * 480 * 60 * 0.024 * 0.006  # both layers end 60 K from their start
    assert_honest(totals[STORED], 0.0)
    assert totals[STORED].scale == pytest.approx(moved, rel=1e-6)  # the slowest mode has fallen below that
    assert totals["first"].value == 0
    assert totals["first"].scale == pytest.approx(moved / time, rel=1e-6)


def test_a_source_that_feeds_a_sink_gives_the_scale_where_no_heat_leaves():
    layers = [
        {"thickness": 0.012, "conductivity": 17, "generation": 5e6},
        {"thickness": 0.02, "conductivity": 4, "generation": -3e6},
    ]
    totals = totals_of(opened({"problem": "layers", "first": {"temperature": 410}, "layer": layers}))
    passed_on = 5e6 * 0.012 * 0.008
    assert_honest(totals["first"], 0.0)
    assert passed_on / 3 < totals["first"].scale <= passed_on  # the flow rises evenly from 0 to that, and falls again


@pytest.mark.slow
def test_heat_that_has_come_and_gone_gives_the_scale():
    pulse = {"heat_flux": [[0, 0], [4, 2e5], [8, 0], [900, 0]]}
    slab = {"problem": "layers", "first": pulse, "last": {"temperature": 310}, "time": 900, "layer": [STEEL]}
    stored = totals_of(opened(slab))[STORED]
    supplied = 2e5 * 4 * 0.012 / 4
    assert_honest(stored, 0.0)
    assert supplied / 3 < stored.scale <= supplied  # the slab's time constant of 13 s exceeds the pulse


def test_where_nothing_happens_the_scale_is_zero():
    slab = {"problem": "layers", "first": {"temperature": 310}, "time": 7, "layer": [STEEL]}
    assert {total.scale for total in totals_of(opened(slab)).values()} == {0}


@pytest.mark.slow
def test_a_capacity_that_varies_in_time_stores_what_it_took_at_each_time():
    """With T = 350 + 40 x t² and ρc = 600 (2 + t), a point gains ∫ 600 (2 + t) 80 x t dt."""
    region = {"temperature": "350 + 40*x*t^2", "conductivity": 7, "capacity": "600*(2 + t)"}
    box = {"problem": "manufactured", "box": [[0, 0.3], [-0.2, 0.5]], "interface": "-y", "time": 1.7}
    stored = totals_of(opened(box | {"fluid": region, "solid": region}))[STORED]
    assert_honest(stored, 600 * 80 * (1.7**2 + 1.7**3 / 3) * 0.3**2 / 2 * 0.7)
