"""A wall's heat flux in the folder of a result, on every rung and in the forms that solvers write.

The fluxes here come from closed forms, or from one-sided differences of the temperature, and never from the
reference's own heat flux.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from chtverify import InputError, check, field
from chtverify.cases.opening import open_case
from chtverify.cases.rungs import TREE
from chtverify.verdict_files.options import Options
from chtverify.verdict_files.pipeline import judge_results
from chtverify.verdict_files.request import Request
from problems.set_up.formulas import evaluated

LEVELS = (1, 2, 4)
CELLS = [(10 * level) ** 2 for level in LEVELS]
SLOPE = np.array([-25, 48, -36, 16, -3]) / 12  # a one-sided difference of fourth order
FORMS = {
    "double": lambda points: points,
    "single": lambda points: points.astype(np.float32).astype(float),
    "six digits": np.vectorize(lambda coordinate: float(f"{coordinate:.6g}")),
}


@pytest.fixture(autouse=True)
def in_an_empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def write(folder, points, flux, name="wall.csv"):
    Path(folder).mkdir(exist_ok=True)
    header = ",".join([*"xyz"[: points.shape[1]], "heat_flux"])
    np.savetxt(Path(folder, name), np.column_stack([points, flux]), delimiter=",", header=header, comments="")
    return folder


def face_centres(block, place, level):
    """In the block's own coordinates, of which the first crosses the wall."""
    lines = [[place]]
    for span in block.spans[1:]:
        edges = np.linspace(span.start, span.stop, span.cells * level + 1)
        lines.append((edges[1:] + edges[:-1]) / 2)
    return np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1).reshape(-1, len(lines))


def flux_into(name, set_up, block, coordinates):
    """By Fourier's law, through the face of the block that those coordinates lie on."""
    span = block.spans[0]
    inwards = 1 if coordinates[0, 0] == span.start else -1
    step = 2e-3 * (span.stop - span.start)
    samples = np.tile(coordinates, (len(SLOPE), 1, 1))
    samples[:, :, 0] += inwards * step * (np.arange(len(SLOPE))[:, None] + 1e-7)
    points = set_up.geometry.place(*samples.reshape(-1, coordinates.shape[1]).T)
    temperatures = field(name, points).values.reshape(len(SLOPE), -1)
    formula = set_up.regions[block.region]["conductivity"]
    if isinstance(formula, list):
        formula = formula["xyz".index(set_up.geometry.axes[0])]
    conductivity = evaluated(formula, points[: len(coordinates)], set_up.time or 0.0, temperatures[0])
    return -conductivity * (SLOPE @ temperatures) / step


def wall_flux(name, level):
    """Points and fluxes as the manual asks: into the fluid, or at each face of each layer towards the last face."""
    set_up = open_case(name, {})[0].set_up(started=False)
    is_layered = "first" in set_up.boundaries
    points, fluxes = [], []
    for side, block, axis, place in set_up.geometry.sides():
        if axis == 0 and (is_layered or (side == "interface" and block.region == "fluid")):
            coordinates = face_centres(block, place, level)
            sign = -1 if is_layered and place == block.spans[0].stop else 1
            points.append(set_up.geometry.place(*coordinates.T))
            fluxes.append(sign * flux_into(name, set_up, block, coordinates))
    return np.vstack(points), np.concatenate(fluxes)


def results(walls, form="double", factor=1.0):
    """A folder for each level, with an error of second order."""
    folders = []
    for level, (points, flux) in zip(LEVELS, walls, strict=True):
        with_error = factor * flux * (1 + 0.004 / level**2)
        folders.append(write(f"level-{level}", FORMS[form](points), with_error))
    return folders


def verdict(case, folders):
    """Single values, as across layers, show nothing of their meshes, so those get their cell counts."""
    is_layered = len(open_case(case, {})[0].problem.axes) == 1
    return check(case, *folders, cells=CELLS if is_layered else None).verdict


@pytest.mark.slow
@pytest.mark.parametrize("name", [rung.case for rung in TREE])
def test_on_every_rung_a_sound_flux_passes_and_two_per_cent_more_fails(name):
    walls = [wall_flux(name, level) for level in LEVELS]
    assert {form: verdict(name, results(walls, form)) for form in FORMS} == dict.fromkeys(FORMS, "pass")
    request = Request.of(name, None, Options(cells=CELLS))
    (wrong,) = judge_results(replace(request, fit_causes=False), results(walls, "single", factor=1.02))
    assert wrong.verdict == "fail"


# Two layers whose faces no short decimal and no single-precision number holds.
FIRST, SECOND, GAP = 0.07 / 3, 0.11 / 7, 0.02 / 9
HEATED = {
    "problem": "layers",
    "first": {"temperature": 640},
    "last": {"temperature": 310},
    "layer": [{"thickness": FIRST, "conductivity": 13, "contact_heat": 4e4}, {"thickness": SECOND, "conductivity": 6}],
}
BEFORE = (640 - 310 - 4e4 * SECOND / 6) / (FIRST / 13 + SECOND / 6)
AFTER = BEFORE + 4e4


def on_each_level(positions, fluxes):
    return [(np.array(positions)[:, None], np.array(fluxes))] * len(LEVELS)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("positions", "fluxes"),
    [
        ([FIRST], [BEFORE]),
        ([FIRST], [AFTER]),
        ([FIRST, FIRST], [AFTER, BEFORE]),
        ([0, FIRST], [BEFORE, AFTER]),
        ([FIRST, FIRST + SECOND], [BEFORE, AFTER]),
    ],
)
def test_a_heated_contact_takes_the_flux_of_either_side_or_of_both(form, positions, fluxes):
    walls = on_each_level(positions, fluxes)
    assert verdict(HEATED, results(walls, form)) == "pass"
    assert verdict(HEATED, results(walls, form, factor=1.02)) == "fail"


def test_of_both_sides_of_a_contact_the_wrong_one_is_named():
    found = check(HEATED, *results(on_each_level([FIRST, FIRST], [BEFORE, 1.02 * AFTER])), cells=CELLS)
    assert found.verdict == "fail"
    assert "in layer 2" in found.explanation and "in layer 1" not in found.explanation


def test_each_face_may_have_a_file_of_its_own():
    folders = results(on_each_level([0.0], [BEFORE]))
    for factor, expected in ((1.0, "pass"), (1.02, "fail")):
        for folder in folders:
            write(folder, np.array([[FIRST + SECOND]]), [factor * AFTER], name="last.csv")
        assert verdict(HEATED, folders) == expected


GAS = {
    "problem": "layers",
    "first": {"temperature": 640},
    "last": {"temperature": 310},
    "layer": [
        {"thickness": FIRST, "conductivity": 13, "gap": {"width": GAP, "conductivity": 0.4}},
        {"thickness": SECOND, "conductivity": 6},
    ],
}
THROUGH_GAS = (640 - 310) / (FIRST / 13 + GAP / 0.4 + SECOND / 6)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("inner_points", [0, 7])
def test_the_faces_of_a_gap_are_found_though_rounding_puts_them_into_it(form, inner_points):
    walls = []
    for level in LEVELS:
        shares = np.linspace(0, 1, inner_points * level + 2)
        x = np.append(FIRST * shares, FIRST + GAP + SECOND * shares)
        walls.append((x[:, None], np.full(len(x), THROUGH_GAS)))
    assert verdict(GAS, results(walls, form)) == "pass"
    assert verdict(GAS, results(walls, form, factor=1.02)) == "fail"


def test_a_flux_in_the_middle_of_a_gap_is_refused():
    with pytest.raises(InputError, match="outside the reference's domain"):
        check(GAS, *results(on_each_level([FIRST + GAP / 2], [THROUGH_GAS])))


@pytest.mark.parametrize("form", FORMS)
def test_the_face_centres_around_a_tube_are_one_face(form):
    tube = HEATED | {"shape": "cylinder", "start": 0.03, "layer": [{"thickness": FIRST, "conductivity": 13}]}
    outer = 0.03 + FIRST
    flux = 13 * (640 - 310) / (outer * np.log(outer / 0.03))
    walls = []
    for level in LEVELS:
        half_angle = np.pi / (24 * level)
        angles = half_angle * np.arange(1, 48 * level, 2)
        centres = outer * np.cos(half_angle) * np.column_stack([np.cos(angles), np.sin(angles)])
        walls.append((centres, np.full(len(angles), flux)))
    assert verdict(tube, results(walls, form)) == "pass"
    assert verdict(tube, results(walls, form, factor=1.02)) == "fail"


def test_a_flux_in_three_dimensions_must_vary_along_z():
    walls = [wall_flux("conduction-3d", level) for level in LEVELS]
    flat = []
    for points, flux in walls:
        planes = len(np.unique(points[:, 2]))
        flat.append((points, flux[::planes].repeat(planes)))
    assert verdict("conduction-3d", results(flat)) == "fail"


def test_one_plane_of_a_wall_in_three_dimensions_is_judged_as_such():
    walls = []
    for level in LEVELS:
        points, flux = wall_flux("conduction-3d", level)
        in_plane = points[:, 2] == points[:, 2].max()
        walls.append((points[in_plane], flux[in_plane]))
    found = check("conduction-3d", *results(walls))
    assert (found.verdict, found.only) == ("pass", "one plane")


@pytest.mark.parametrize("name", ["conduction-3d", "advection-source"])
def test_a_flux_off_the_wall_is_refused(name):
    points, flux = wall_flux(name, level=2)
    points[:3, 1] += 0.008
    with pytest.raises(InputError, match=r"3 of \d+ points, .* do not lie on the wall"):
        check(name, write("result", points, flux))


# The solid's flux through y = 0 is 7 (3 + sin x), and the fluid's 2 (3 + sin x), both along −y.
PLANE = {
    "problem": "manufactured",
    "box": [[0, 3], [-0.6, 0.9]],
    "interface": "y",
    "fluid": {"temperature": "350 + y*(3 + sin(x))", "conductivity": "2"},
    "solid": {"temperature": "350 + y*(3 + sin(x))", "conductivity": "7"},
}


@pytest.mark.parametrize("conductivity", [2, 7])
@pytest.mark.parametrize("columns", [1, 2])
def test_a_manufactured_wall_takes_the_flux_of_either_side_with_or_without_y(conductivity, columns):
    walls = []
    for level in LEVELS:
        x = (np.arange(12 * level) + 0.5) / (4 * level)
        walls.append((np.column_stack([x, 0 * x])[:, :columns], conductivity * (3 + np.sin(x))))
    assert verdict(PLANE, results(walls)) == "pass"
    assert verdict(PLANE, results(walls, factor=1.02)) == "fail"
    assert verdict(PLANE, results(walls, factor=-1.0)) == "fail"
    halves = [(points[: len(flux) // 2], flux[: len(flux) // 2]) for points, flux in walls]
    assert check(PLANE, *results(halves)).only == "a part of the wall"


def test_a_curved_manufactured_wall_is_judged_at_the_centres_of_its_chords():
    temperature = "350 + 5*(x^2 + y^2) + 2*x"
    disc = PLANE | {"box": [[-2, 2], [-2, 2]], "interface": "x^2 + y^2 - 1.69"}
    disc["fluid"] = {"temperature": temperature, "conductivity": "2"}
    disc["solid"] = {"temperature": temperature, "conductivity": "7"}
    walls = []
    for level in LEVELS:
        half_angle = np.pi / (24 * level)
        angles = half_angle * np.arange(1, 48 * level, 2)
        centres = 1.3 * np.cos(half_angle) * np.column_stack([np.cos(angles), np.sin(angles)])
        walls.append((centres, 7 * (10 * 1.3 + 2 * np.cos(angles))))
    assert verdict(disc, results(walls)) == "pass"
    assert verdict(disc, results(walls, factor=1.02)) == "fail"
    with pytest.raises(InputError, match="need the columns x, y"):
        check(disc, *results([(points[:, :1], flux) for points, flux in walls]))
