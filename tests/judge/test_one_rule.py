"""Made series with one known fault each: the floor, the largest error, the pressure's orders, and totals."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chtverify

ROD, RADIUS = "conduction-rod-source", 0.037


def rod(errors, digits=17, **options):
    """A heated rod whose error has one shape, and those sizes over the range on three meshes."""
    meshes = []
    span = np.ptp(chtverify.solve(ROD, at=[0, RADIUS]).values)
    for cells, error in zip((37, 74, 148), errors, strict=True):
        radii = RADIUS * (np.arange(cells) + 0.5) / cells
        exact = chtverify.solve(ROD, at=radii).values
        values = exact + error * span * np.cos(1.2 * radii / RADIUS)
        meshes.append((radii, np.array([float(f"{value:.{digits}g}") for value in values])))
    return chtverify.check(ROD, *meshes, **options)


def falling(finest, order, plus=0.0):
    return [plus + finest * 2.0 ** (order * level) for level in (2, 1, 0)]


@pytest.mark.parametrize(
    ("errors", "options", "verdict", "words"),
    [
        (falling(4e-6, 0), {}, "pass", "within the floor of 1e-05"),
        (falling(4e-6, 0), {"floor": 1e-6}, "fail", "limit differs"),
        (falling(1.9e-5, 0), {}, "fail", "limit differs"),
        ([2e-7, 5e-7, 1.2e-6], {}, "pass", "counts as none"),
        (falling(2e-5, 2, plus=6e-6), {}, "pass", "stays, which is within the floor"),
        (falling(1e-5, 2, plus=6e-6), {"order": 2}, "pass", "The order is 2.0"),
        (falling(2e-5, 2, plus=3e-5), {}, "fail", "limit differs"),
        (falling(2e-10, 4), {"order": 3}, "pass", "The order is 4.00"),
        (falling(3e-12, 3), {"order": 3}, "pass", "The order is 3.00"),
        (falling(5e-7, 1), {}, "pass", "within the floor"),
        (falling(5e-7, 1), {"order": 2}, "fail", "--order 1 would accept"),
        (falling(5e-7, 2), {"order": 4}, "fail", "--order 2 would accept"),
        ([9e-7, 4e-7, 3e-8], {"order": 3}, "inconclusive", "no order can be measured"),
        (falling(4e-6, 0), {"order": 2}, "inconclusive", "no order can be measured"),
        (falling(2e-3, 1), {}, "fail", "The limit is right, and --order 1 would accept"),
        (falling(2e-3, 1), {"order": 1}, "pass", "The order is 1.00"),
        (falling(2e-3, 1, plus=6e-4), {}, "fail", "limit differs from the reference by 4"),
        (falling(2e-3, -1), {}, "fail", "the error grows"),
    ],
)
def test_the_floor_is_a_tolerance_and_does_not_hide_an_order(errors, options, verdict, words):
    found = rod(errors, **options)
    assert found.verdict == verdict
    assert words in found.explanation


def test_the_floor_can_only_be_lowered(cli):
    with pytest.raises(chtverify.InputError, match="floor"):
        rod(falling(4e-6, 0), floor=1e-3)
    x = np.linspace(0, RADIUS, 30)
    np.savetxt("T.csv", np.column_stack([x, chtverify.solve(ROD, at=x).values]), delimiter=",", header="x,T")
    cli("check", ROD, "T.csv", "--floor=0.5").assert_refused("floor")


@pytest.mark.parametrize(
    ("errors", "digits", "verdict"),
    [
        (falling(0, 0), 6, "pass"),
        (falling(8e-6, 2), 6, "pass"),
        (falling(4e-5, 0), 6, "fail"),
        (falling(0, 0), 4, "inconclusive"),
    ],
)
def test_few_digits_pass_only_where_they_hide_nothing_above_the_floor(errors, digits, verdict):
    assert rod(errors, digits).verdict == verdict


def flow(folder, quantity, fault, second_order, cells=(12, 24, 48), on_nodes=False):
    """The stagnation flow with an error of second order, and `fault(x, y, cells)` as a share of the range."""
    for count in cells:
        line = np.linspace(0, 1, count + 1) if on_nodes else (np.arange(count) + 0.5) / count
        points = np.stack(np.meshgrid(line, line), axis=-1).reshape(-1, 2)
        exact = chtverify.field("stagnation", points, quantity=quantity).values
        error = second_order * np.cos(2.3 * points).prod(axis=1) / count**2 + fault(*points.T, count)
        table = np.column_stack([points, exact + np.ptp(exact) * error])
        np.savetxt(folder / f"{count}.csv", table, header=f"x y {'p' if quantity == 'pressure' else 'theta'}")
    return chtverify.check("stagnation", *(folder / f"{count}.csv" for count in cells), quantity=quantity)


@pytest.mark.slow
@pytest.mark.parametrize("quantity", ["temperature", "pressure"])
@settings(max_examples=8)
@given(
    size=st.floats(3e-3, 0.05), x=st.sampled_from([0, 0.43, 1]), y=st.sampled_from([0.37, 1]), growth=st.integers(0, 1)
)
def test_one_cell_whose_error_does_not_fall_never_passes(tmp_path_factory, quantity, size, x, y, growth):
    def one_cell(xs, ys, cells):
        return size * (cells / 48) ** growth * (np.arange(len(xs)) == np.hypot(xs - x, ys - y).argmin())

    assert flow(tmp_path_factory.mktemp("cell"), quantity, one_cell, second_order=0.8).verdict != "pass"


@pytest.mark.slow
@pytest.mark.parametrize("on_nodes", [False, True], ids=["cells", "nodes"])
@pytest.mark.parametrize("cells", [(12, 24, 48), (16, 24, 36), (20, 34, 60)])
@pytest.mark.parametrize(
    ("fault", "passes"),
    [
        (lambda x, y, cells: 0.4 / cells * (y == y.max()), True),
        (lambda x, y, cells: 0.7 / cells * ((x == x.max()) | (y == y.min())), True),
        (lambda x, y, cells: 0.004 * (y > 11 / 12), False),
        (lambda x, y, cells: 0.08 / cells * y**2, False),
    ],
    ids=["first order on a side", "first order on two", "a wrong outer band", "first order throughout"],
)
def test_the_pressure_may_be_first_order_in_its_boundary_cells_alone(tmp_path, fault, passes, cells, on_nodes):
    found = flow(tmp_path, "pressure", fault, 2.7, cells, on_nodes)
    assert (found.verdict == "pass") == passes, found.explanation


def test_the_temperature_has_no_such_allowance(tmp_path):
    assert flow(tmp_path, "temperature", lambda x, y, cells: 0.4 / cells * (y == y.max()), 2.7).verdict == "fail"


SLAB = {"problem": "layers", "first": {"temperature": 410}, "last": {"temperature": 330}}
SLAB["layer"] = [{"thickness": 0.02, "conductivity": 17}]
FLUX = 17 * 80 / 0.02


def with_totals(folder, totals, case=SLAB, order=(0, 1, 2), **options):
    """Folders with a sound field, and for each level `totals(level)`."""
    for level in order:
        x = 0.02 * (np.arange(20 * 2**level) + 0.5) / (20 * 2**level)
        values = chtverify.field(case, x).values + 0.05 * np.cos(90 * x) / 4**level
        (own := folder / f"a + b {level}").mkdir()
        np.savetxt(own / "T.csv", np.column_stack([x, values]), delimiter=",", header="x,T", comments="")
        (own / "totals.json").write_text(json.dumps(totals(level)))
    return chtverify.check(case, *(folder / f"a + b {level}" for level in order), **options)


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 0, 1)], ids=["rising", "shuffled"])
@pytest.mark.parametrize(
    ("errors", "verdict"),
    [
        ((0, 0, 0), "pass"),
        ((3e-6, 3e-6, 3e-6), "pass"),
        ((0.016, 0.004, 0.001), "pass"),
        ((0.04, 0.02, 0.01), "pass"),
        ((0.05, 0.03, 0.02), "inconclusive"),
        ((0.11, 0.05, 0.03), "inconclusive"),
        ((0.30, 0.06, 0.06), "inconclusive"),
        ((0.20, 0, 0.08), "inconclusive"),
        ((0.11, -0.01, -0.04), "inconclusive"),
        ((0.01, 3e-4, 6e-4), "inconclusive"),
        ((0.036, 0.024, 0.021), "fail"),
        ((4e-5, 4e-5, 4e-5), "fail"),
    ],
)
def test_a_total_must_be_on_its_way_to_the_exact_value(tmp_path, errors, verdict, order):
    found = with_totals(tmp_path, lambda level: {"boundaries": {"first": FLUX * (1 + errors[level])}}, order=order)
    assert (found.quantities["temperature"].verdict, found.quantities["totals"].verdict) == ("pass", verdict)
    assert found.verdict == verdict  # the worst counts


def test_a_wrong_total_is_named_beside_one_that_is_still_far_from_its_limit(tmp_path):
    def totals(level):
        return {"boundaries": {"first": FLUX * (1 + 0.04 / 2**level), "last": -FLUX * 1.002}}

    found = with_totals(tmp_path, totals)
    assert found.verdict == "fail"
    assert "the heat flow into last" in found.explanation
    assert found.diagnoses[0].value == pytest.approx(-FLUX * 1.002)


@pytest.mark.parametrize(("tolerance", "verdict"), [(0.03, "pass"), (0.01, "fail")])
def test_a_tolerance_holds_for_totals_too(tmp_path, tolerance, verdict):
    assert (
        with_totals(tmp_path, lambda _: {"boundaries": {"first": 1.02 * FLUX}}, tolerance=tolerance).verdict == verdict
    )


@pytest.mark.parametrize(("stored", "verdict"), [(0.0, "pass"), (3e-7, "pass"), (2e4, "fail")])
def test_an_insulated_body_stores_nothing(tmp_path, stored, verdict):
    metal = {"thickness": 0.01, "density": 2700, "heat_capacity": 900}
    hot, cold = {"conductivity": 20, "initial_temperature": 400}, {"conductivity": 7, "initial_temperature": 300}
    case = {"problem": "layers", "time": 5.0, "layer": [metal | hot, metal | cold]}
    assert with_totals(tmp_path, lambda _: {"stored": stored}, case).verdict == verdict


def test_an_empty_table_of_totals_is_refused(tmp_path):
    with pytest.raises(chtverify.InputError, match="holds no total"):
        with_totals(tmp_path, lambda _: {"boundaries": {}})
