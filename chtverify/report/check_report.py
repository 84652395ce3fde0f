"""The PDF of a verification."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from chtverify.cases.case import Case
from chtverify.export.sheet import sheet_table
from chtverify.report.drawing import Curve, Dots, Figure, Panel, draw
from chtverify.report.typeset import Block, block, table_block, typeset
from compare.measuring.mesh import Mesh
from compare.norms import observed_order
from compare.tables import Table, assignments, number, printable
from compare.versions import versions
from compare.wording.record import Verification, details, error_table
from compare.wording.taken import what_was_judged
from problems.solution import Array

MOST_MESHES, MARKS, LINE, DOTS = 6, 25, 1500, 40_000  # that are drawn
MOST_NUMBERS = 6  # in one plot
SMALL = 0.1  # m
ROUNDING = 1e-11  # an error below this has no order


def check_pdf(result: Verification, case: Case) -> bytes:
    blocks = [
        *finding_blocks(result),
        *result_blocks(result, case),
        table_block(sheet_table(case), (1,)),
        block("note", assignments(versions())),
    ]
    return typeset("Solver verification", blocks)


def finding_blocks(result: Verification) -> list[Block]:
    """The verdict, its causes, and what it judged."""
    return [
        block("verdict", result.explanation[0].upper() + result.explanation[1:], verdict=result.verdict),
        *(block("paragraph", diagnosis.message) for diagnosis in result.diagnoses),
        *(block("note", sentence) for sentence in what_was_judged(result.judged)),
        *(block("item", warning) for warning in result.warnings),
    ]


def result_blocks(
    result: Verification,
    case: Case,
    sketch: Sequence[Panel] = (),
    table_of: Callable[[Verification], Table] = error_table,
) -> list[Block]:
    """A table and a figure for each quantity. The sketch goes with the first."""
    blocks = []
    for name, record in (result.quantities or {result.quantity: result}).items():
        if result.quantities:
            blocks.append(block("section", f"{name}: {record.verdict}"))
        if record.numbers:
            blocks += _number_blocks(record)
        elif record._meshes:
            blocks += [table_block(table_of(record)), *_field_blocks(record, case, sketch)]
            sketch = ()
    return blocks


def _field_blocks(record: Verification, case: Case, sketch: Sequence[Panel]) -> list[Block]:
    if record._meshes[-1].at.chart is not None and len(case.problem.axes) > 1:
        panels = _field_panels(record, case)
        caption = f"The error in {record.quantity} on the finest mesh."
    else:
        panels = _line_panels(record, case.axis_scale == "log")
        caption = "The values and their errors. A temperature is shown as its rise above the coldest given one."
    if sketch:
        caption = f"The case, and the conditions on its sides. {caption}"
    panels = [*sketch, *panels, *_convergence(record)]
    figure = Figure("", panels, columns=3 if len(panels) == 3 else 2)
    return [
        block("paragraph", " ".join([f"Reference: {record.reference}.", *details(record)])),
        block("figure", caption, svg=draw(figure).decode()),
    ]


def _number_blocks(record: Verification) -> list[Block]:
    sizes = np.array(record.numbers[0].sizes)
    rows = []
    for each in record.numbers:
        order = observed_order(each.sizes, each.errors) if min(each.errors) > ROUNDING else None
        values = ", ".join(f"{value:.7g}" for value in each.values)
        rows.append([each.name, values, f"{each.exact:.7g}", number(each.errors[-1]), number(order, ".2f")])
    header = ["Number", "From the coarsest mesh to the finest", "Exact", "Finest error", "Order"]
    blocks = [table_block(Table("Each error is a fraction of the number's own scale.", header, rows), (0, 1))]
    drawn = [each for each in record.numbers if ROUNDING < max(each.errors) < 1e50][:MOST_NUMBERS]
    if drawn and sizes[0] > sizes[-1]:
        curves = [Curve(printable(each.name), sizes / sizes[-1], each.errors, "marked") for each in drawn]
        panel = Panel("convergence", "size over the finest", "error", curves, "xy")
        blocks.append(block("figure", "The errors of those numbers.", svg=draw(Figure("", [panel])).decode()))
    return blocks


def _some(rows: Array, count: int) -> Array:
    return rows[np.unique(np.linspace(0, len(rows) - 1, min(len(rows), count)).astype(int))]


def _name(mesh: Mesh) -> str:
    return printable(Path(mesh.file).name)[-30:]


def _error_along(mesh: Mesh, rows: Array) -> Curve:
    rows = np.union1d(_some(rows[np.argsort(mesh.at.x[rows])], LINE), rows[abs(mesh.error[rows]).argmax()])
    rows = rows[np.argsort(mesh.at.x[rows], kind="stable")]
    return Curve(_name(mesh), mesh.at.x[rows], mesh.error[rows])


def _line_panels(result: Verification, logarithmic: bool) -> list[Panel]:
    meshes, log = result._meshes[-MOST_MESHES:], "x" * logarithmic
    coordinate, orders = "x" if meshes[0].at.places.times is None else "t", [np.argsort(mesh.at.x) for mesh in meshes]
    values = [
        Curve(_name(m), m.at.x[few], m.data.values[few], "points")
        for m, order in zip(meshes, orders, strict=True)
        for few in [_some(order, MARKS)]
    ]
    many = _some(orders[-1], LINE)
    reference = Curve("reference", meshes[-1].at.x[many], meshes[-1].data.reference[many], "guide")
    return [
        Panel("values", coordinate, result.quantity, [*values, reference], log),
        Panel(
            "error",
            coordinate,
            "fraction of the largest value",
            list(map(_error_along, meshes, orders, strict=False)),
            log,
        ),
    ]


def _field_panels(result: Verification, case: Case) -> list[Panel]:
    mesh = result._meshes[-1]
    points, rows = mesh.at.places.points, np.flatnonzero(mesh.at.judged)
    if points.shape[1] > 2:  # the plane that holds the largest error, or a thin slice around it
        depth = abs(points[rows, 2] - points[rows[abs(mesh.error[rows]).argmax()], 2])
        rows = rows[depth <= np.quantile(depth, len(rows) ** (-1 / 3))]
    if len(rows) > DOTS:
        rows = np.random.default_rng(0).choice(rows, DOTS, replace=False)
    # In metres, the ticks of a small domain would run into each other.
    in_millimetres = case.scales is not None and np.ptp(points, axis=0).max() < SMALL
    factor, unit = (1e3, " (mm)") if in_millimetres else (1.0, "")
    dots = Dots(factor * points[rows, 0], factor * points[rows, 1], 100 * mesh.error[rows], "")
    panels = [Panel("error, % of the largest value", f"x{unit}", f"y{unit}", dots=dots)]

    curves = []
    for each in result._meshes[-MOST_MESHES:]:
        wall = np.flatnonzero(each.at.parts.get("wall", False) & (each.at.places.region == 0))
        if wall.size:
            curve = _error_along(each, wall)
            curves.append(replace(curve, x=factor * np.asarray(curve.x), y=100 * np.asarray(curve.y)))
    if curves:
        side = case.with_field.region_names[0]
        panels.append(Panel(f"at the wall, in {side}", f"along the wall{unit}", "error, %", curves))
    return panels


def _convergence(result: Verification) -> list[Panel]:
    sizes = np.array([grid.size for grid in result.grids]) / result.grids[-1].size
    errors = {
        name: [p.l2_error for grid in result.grids for p in grid.parts if p.name == name]
        for name in list(result.orders)[:5]
    }
    errors = {name: values for name, values in errors.items() if 0 < min(values) <= max(values) < 1e50}
    if not (sizes[0] > 1 and errors):
        return []
    curves = [Curve(name, sizes, values, "marked") for name, values in errors.items()]
    guide = Curve("slope 2", sizes, min(values[0] for values in errors.values()) / 2 * (sizes / sizes[0]) ** 2, "guide")
    return [Panel("convergence", "size over the finest", "L2 error", [*curves, guide], "xy")]
