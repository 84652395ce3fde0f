"""A pass requires samples that fill the domain. Complete meshes of any kind pass, and no mesh with a hole does."""

import numpy as np
import pytest
from scipy.spatial import Delaunay

import chtverify
from benchmarks.verdicts.solver import graded
from chtverify.export.meshes import build
from compare.measuring.filling import MIN_UNCOVERED_CELLS
from compare.measuring.gaps import find_gaps_on_line, find_uncovered_probes, generate_probes
from problems.set_up.geometry import Block, Geometry, Span
from problems.set_up.record import SetUp

THICKNESS, WAVELENGTH = 0.5, 3.0
CHANNEL = {
    "problem": "periodic-channel",
    "parameters": {"peclet": 14, "k_ratio": 0.3, "thickness": THICKNESS, "wavelength": WAVELENGTH},
}
SLAB = {"problem": "layers", "first": {"temperature": 400}, "last": {"temperature": 300}}
SLAB["layer"] = [{"thickness": 0.4, "conductivity": 7, "generation": 900}, {"thickness": 0.6, "conductivity": 3}]
CELL_COUNTS = (12, 24, 48)
MESH_KINDS = ("nodes", "centres", "graded nodes", "graded centres", "jittered nodes", "centroids", "prism layers")


def build_grid(*lines):
    return np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1).reshape(-1, len(lines))


def compute_centres(lines):
    return (lines[1:] + lines[:-1]) / 2


def build_channel_points(kind, cell_count):
    """Return the sample points of one mesh of `CHANNEL`."""
    grading = 5 * kind.startswith("graded")  # the largest cell is 150 times the smallest
    x = np.linspace(0, WAVELENGTH, 2 * cell_count + 1)
    y = np.append(-graded(THICKNESS, cell_count * 2 / 3, grading)[:0:-1], graded(1, cell_count, grading))
    if kind.endswith("centres"):
        return build_grid(compute_centres(x), compute_centres(y))
    points = build_grid(x, y)
    if kind in ("nodes", "graded nodes"):
        return points
    is_inner = ~np.isin(points[:, 0], x[[0, -1]]) & ~np.isin(points[:, 1], [y[0], 0, y[-1]])
    shifts = np.random.default_rng(cell_count).uniform(-0.35, 0.35, (is_inner.sum(), 2))
    points[is_inner] += shifts * [x[1], y[1] - y[0]]
    if kind == "centroids":
        return points[Delaunay(points).simplices].mean(axis=1)
    if kind == "prism layers":
        is_replaced = (points[:, 1] >= 0) & (points[:, 1] < 0.2)
        return np.vstack([points[~is_replaced], build_grid(x, graded(0.2, cell_count, 4)[:-1])])
    return points


def add_second_order_error(case, points, cell_count):
    exact = chtverify.field(case, points).values
    return points, exact + 0.1 * np.ptp(exact) * (1.5 + np.cos(2 * points[:, 0])) / cell_count**2


def check_channel(kind, select=lambda points: slice(None), **options):
    meshes = []
    for cell_count in CELL_COUNTS:
        points = build_channel_points(kind, cell_count)
        meshes.append(add_second_order_error(CHANNEL, points[select(points)], cell_count))
    return chtverify.check(CHANNEL, *meshes, **options)


def is_accepted(run_check):
    try:
        return run_check().verdict == "pass"
    except chtverify.InputError as error:
        assert "cover only part" in str(error)
        return False


def draw_hole(seed):
    """Return a mask function for a random ellipse, rectangle, band or half-plane, centred anywhere in the channel."""
    random = np.random.default_rng(seed)
    centre = random.uniform([0, -THICKNESS], [WAVELENGTH, 1])
    angle = random.choice([0, np.pi / 2, random.uniform(0, np.pi)])
    rotation = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    half_widths = random.uniform(0.2, 0.6, 2)  # at least six cells of the finest mesh

    def is_in_hole(points):
        u, v = ((points - centre) @ rotation / half_widths).T
        return (np.hypot(u, v) < 1, np.maximum(abs(u), abs(v)) < 1, abs(u) < 1, (u > -1) & (v > -1))[seed % 4]

    return is_in_hole


@pytest.mark.parametrize("kind", MESH_KINDS)
def test_complete_mesh_passes(kind):
    result = check_channel(kind)
    assert (result.verdict, result.only) == ("pass", "")


@pytest.mark.slow
@pytest.mark.parametrize("kind", MESH_KINDS)
def test_mesh_with_random_hole_never_passes(kind):
    first_seed = 100 * MESH_KINDS.index(kind)
    for seed in range(first_seed, first_seed + 16):
        is_in_hole = draw_hole(seed)
        if is_in_hole(build_channel_points(kind, CELL_COUNTS[0])).mean() < 0.9:
            assert not is_accepted(lambda hole=is_in_hole: check_channel(kind, lambda points: ~hole(points))), seed


@pytest.mark.parametrize("options", [{}, {"tolerance": 0.01}])
@pytest.mark.parametrize("kind", ["nodes", "jittered nodes"])
def test_nodes_on_boundaries_and_interface_only_do_not_pass(kind, options):
    def is_on_boundary(points):
        return np.isin(points[:, 0], [0, WAVELENGTH]) | np.isin(points[:, 1], [-THICKNESS, 0, 1])

    assert check_channel(kind, is_on_boundary, **options).verdict == "inconclusive"


def test_explanation_states_region_and_uncovered_fraction():
    result = check_channel("centres", lambda points: (points[:, 0] < WAVELENGTH / 2) | (points[:, 1] < 0.5))
    assert result.verdict == "inconclusive"
    fraction = float(result.explanation.partition(" % of the fluid")[0].rpartition(" ")[2])
    assert fraction == pytest.approx(25, abs=2)  # the outermost cells cover a little of the missing quarter


@pytest.mark.parametrize("index", range(3))
def test_hole_in_one_mesh_is_inconclusive(index):
    meshes = [add_second_order_error(CHANNEL, build_channel_points("centres", n), n) for n in CELL_COUNTS]
    points, values = meshes[index]
    is_kept = (points[:, 0] < 1) | (points[:, 1] < 0.3)
    meshes[index] = points[is_kept], values[is_kept]
    result = chtverify.check(CHANNEL, *meshes)
    assert result.verdict == "inconclusive"
    assert f"mesh {index + 1} holds only" in result.explanation


def test_hole_outside_window_is_not_required():
    def is_kept(points):
        return (points[:, 0] < 2) | (points[:, 1] < 0.5)

    assert check_channel("centres", is_kept).verdict == "inconclusive"
    assert check_channel("centres", is_kept, window=(0.1, 1.9)).verdict == "pass"


@pytest.mark.parametrize(("peclet", "verdict"), [(0, "pass"), (14, "inconclusive")])
def test_half_wave_is_a_domain_only_without_flow(peclet, verdict):
    case = CHANNEL | {"parameters": CHANNEL["parameters"] | {"peclet": peclet}}
    points = build_channel_points("centres", 24)
    mesh = add_second_order_error(case, points[points[:, 0] < WAVELENGTH / 2], 24)
    assert chtverify.check(case, mesh).verdict == verdict


def test_wrong_values_fail_even_with_a_hole():
    meshes = []
    for cell_count in CELL_COUNTS:
        points = build_channel_points("centres", cell_count)
        points, values = add_second_order_error(CHANNEL, points[points[:, 1] > 0], cell_count)
        meshes.append((points, 1.05 * values))
    assert chtverify.check(CHANNEL, *meshes).verdict == "fail"


@pytest.mark.parametrize("data", ["wall", "layers"])
def test_line_with_random_gap_never_passes(data):
    case, length = (CHANNEL, WAVELENGTH) if data == "wall" else (SLAB, 1.0)
    x = compute_centres(np.linspace(0, length, 101))
    values = chtverify.solve(case, at=x).values
    assert chtverify.check(case, (x, values)).verdict == "pass"
    random = np.random.default_rng(0)
    for _ in range(20):
        is_kept = abs(x / length - random.uniform(0.03, 0.97)) > random.uniform(0.03, 0.2)
        assert not is_accepted(lambda rows=is_kept: chtverify.check(case, (x[rows], values[rows])))


def test_layer_thinner_than_sample_step_needs_one_sample():
    case = SLAB | {"layer": [SLAB["layer"][0], {"thickness": 0.02, "conductivity": 1}, SLAB["layer"][1]]}
    verdicts = []
    for start in (0.002, 0.03):  # the first series has x = 0.402 in the thin layer
        x = np.arange(start, 1.02, 0.05)
        verdicts.append(chtverify.check(case, (x, chtverify.solve(case, at=x).values)).verdict)
    assert verdicts == ["pass", "inconclusive"]


def test_window_may_end_just_inside_a_layer():
    x = compute_centres(np.linspace(0, 1, 21))
    assert chtverify.check(SLAB, (x, chtverify.solve(SLAB, at=x).values), window=(0, 0.41)).verdict == "pass"


def test_missing_region_is_excused_only_by_zone(tmp_path):
    points = build_channel_points("centres", 24)
    points, values = add_second_order_error(CHANNEL, points[points[:, 1] > 0], 24)
    header = f'VARIABLES = "x", "y", "theta"\nZONE T="fluid", I={len(points)}, DATAPACKING=POINT'
    np.savetxt(tmp_path / "fluid.dat", np.column_stack([points, values]), header=header, comments="")
    assert chtverify.check(CHANNEL, tmp_path / "fluid.dat").verdict == "inconclusive"
    result = chtverify.check(CHANNEL, tmp_path / "fluid.dat", zone="fluid")
    assert (result.verdict, result.only) == ("pass", "the fluid")


def test_plane_layers_on_a_strip_need_every_partition():
    points = build_grid(np.linspace(0, 1, 41), np.linspace(0, 0.3, 13))
    values = chtverify.field(SLAB, points).values
    is_kept = (points[:, 0] > 0.5) == (points[:, 1] > 0.15)
    assert chtverify.check(SLAB, (points, values)).verdict == "pass"
    assert chtverify.check(SLAB, (points[is_kept], values[is_kept])).verdict == "inconclusive"


def test_volume_with_a_missing_octant_does_not_pass():
    case = "ladder-9-spanwise"
    points = build_grid(*(compute_centres(np.linspace(*ends, 25)) for ends in ((0, 4), (-0.5, 1), (0, 3))))
    values = chtverify.field(case, points).values
    is_kept = ~(points > [2, 0.5, 1.5]).all(axis=1)
    assert chtverify.check(case, (points, values)).verdict == "pass"
    assert chtverify.check(case, (points[is_kept], values[is_kept])).verdict == "inconclusive"


@pytest.mark.parametrize("level", range(3))
@pytest.mark.parametrize(("cell_counts", "growth"), [((24, 2), 3.0), ((24, 3), 0.44), ((6, 24), 1.9)])
def test_distorted_mesh_of_stretched_cells_covers_its_box(cell_counts, growth, level):
    spans = tuple(Span(0, 1, count, (f"low{count}", f"high{count}"), growth=growth) for count in cell_counts)
    mesh = build(SetUp(Geometry((Block("solid", spans),), "xy"), {}, {}), level, "distorted")
    probes = generate_probes(2)
    uncovered_fraction = len(find_uncovered_probes(mesh.points, probes, np.ones(2))) / len(probes)
    assert uncovered_fraction * len(mesh.points) <= MIN_UNCOVERED_CELLS


@pytest.mark.parametrize("cell_count", [8, 16, 32, 64])
def test_projection_of_jittered_mesh_leaves_no_gap(cell_count):
    for seed in range(20):
        shifts = np.random.default_rng(seed).uniform(-0.3, 0.3, (cell_count, cell_count))
        positions = np.sort((np.arange(cell_count) + 0.5 + shifts).ravel() / cell_count)
        assert not find_gaps_on_line(positions, 0, 1).size


@pytest.mark.parametrize("seed", range(5))
def test_irregular_positions_leave_no_gap(seed):
    positions = np.sort(np.random.default_rng(seed).random(200))
    assert not find_gaps_on_line(positions, 0, 1).size
