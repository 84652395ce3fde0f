"""The record of one verification."""

from dataclasses import asdict, dataclass, field
from typing import Any

from compare.measuring.mesh import Mesh
from compare.measuring.taken import Taken
from compare.record import FORMAT_VERSION
from compare.tables import Table, number
from compare.verdict_rules.question import CLOSE
from compare.wording.taken import what_was_judged


@dataclass(frozen=True)
class Part:
    """The errors in a region, on the wall, or in a part that is not judged, on the scale of `Grid`."""

    name: str
    judged: bool
    points: int
    l1_error: float
    l2_error: float
    max_error: float
    peak_at: float


@dataclass(frozen=True)
class Grid:
    """Errors of all that was compared, over the reference's largest rise in the whole case."""

    file: str
    points: int
    size: float
    max_error: float
    l1_error: float
    l2_error: float
    peak_at: float
    reference_uncertainty: float
    rounding: float = 0.0
    parts: list[Part] = field(default_factory=list)


@dataclass(frozen=True)
class Reported:
    """A total, or the value at one face, from the coarsest mesh to the finest. Its errors are over its own scale."""

    name: str
    exact: float
    sizes: list[float]
    values: list[float]
    errors: list[float]


@dataclass(frozen=True)
class Diagnosis:
    """A fitted cause has the `value` that the solver seems to have used, and the share of the error that it leaves."""

    code: str
    message: str
    parameter: str | None = None
    value: float | str | None = None
    residual: float | None = None
    where: str | None = None  # of a first-order error: "interface", "bulk" or "time"
    evidence: str | None = None  # the experiment that bore it out


@dataclass(frozen=True)
class Verification:
    """What `check` found. `str` gives it as text, and a figure that does not exist is None.

    Attributes:
        verdict: "pass", "fail" or "inconclusive".
        explanation: The reason for the verdict.
        diagnoses: The likely causes, each with a `code` and a `message`.
        grids: The errors on each mesh, from coarse to fine.
        order: The order of the error against the reference.
        mesh_order: The order from the three finest meshes alone.
        size_from: What the meshes' sizes were taken from.
        tolerance: The largest error that a question of closeness allows.
        window: The part of the wall that was judged.
        quantity: What was compared.
        reference: What it was compared with.
        warnings: The text of each warning.
        question: "convergence" or "closeness".
        orders: The `order` of each part.
        limit_error: The L2 distance of the meshes' limit from the reference.
        limit_uncertainty: The uncertainty of that limit.
        detectable_bias: The distance from which this series would have failed.
        remarks: Notes on errors that were not judged.
        only: The part of a field that was judged, unless that is all of it.
        quantities: The record of each quantity, where several were judged. The other attributes are then those of the
            one that fares worst.
        judged: The array, block, coordinates, units and time that were read from each file.
        numbers: For totals, what stands in place of `grids`.
    """

    verdict: str
    explanation: str
    diagnoses: list[Diagnosis]
    grids: list[Grid]
    order: float | None
    mesh_order: float | None
    size_from: str
    tolerance: float
    window: tuple[float, float]
    quantity: str
    reference: str
    warnings: list[str]
    _meshes: list[Mesh] = field(default_factory=list, repr=False, compare=False)
    question: str = "closeness"
    orders: dict[str, float | None] = field(default_factory=dict)
    limit_error: float | None = None
    limit_uncertainty: float | None = None
    detectable_bias: float | None = None
    remarks: list[str] = field(default_factory=list)
    only: str = ""
    quantities: dict[str, Verification] = field(default_factory=dict)
    judged: list[Taken] = field(default_factory=list)
    numbers: list[Reported] = field(default_factory=list)

    def __str__(self) -> str:
        lines = []
        if self.grids:
            lines += [f"Reference: {self.reference}", "", error_table(self).text(), "", *details(self)]
        lines += what_was_judged(self.judged)
        for diagnosis in self.diagnoses:
            lines += ["", diagnosis.message]
        lines += ["", f"{self.verdict.upper()}: {self.explanation}"]
        return "\n".join(lines)


def without_meshes(verdict: str, explanation: str) -> Verification:
    """The record before anything is measured."""
    return Verification(
        verdict,
        explanation,
        diagnoses=[],
        grids=[],
        order=None,
        mesh_order=None,
        size_from="",
        tolerance=CLOSE,
        window=(0, 0),
        quantity="temperature",
        reference="",
        warnings=[],
    )


def error_table(result: Verification) -> Table:
    shown = next((name for name, each in result.quantities.items() if each.grids == result.grids), result.quantity)
    caption = f"Errors in {shown}, as fractions of the reference's largest rise."
    header = ["File", "Points", "L1", "L2", "Max", "Peak at x", "Reference ±"]
    if all(len(grid.parts) < 2 for grid in result.grids):
        return Table(caption, header, [_row(grid, grid) for grid in result.grids])

    rows_by_part: dict[str, list[list[str]]] = {part.name: [] for part in result.grids[-1].parts}
    for grid in result.grids:
        for part in grid.parts:
            label = part.name if part.judged else f"{part.name}, not judged"
            rows_by_part.setdefault(part.name, []).append([*_row(grid, part), label])
    rows = [[*_row(grid, grid), "all"] for grid in result.grids]
    for of_part in rows_by_part.values():
        rows += of_part
    return Table(caption, [*header, "Part"], rows)


def _row(grid: Grid, part: Grid | Part) -> list[str]:
    errors = map(number, (part.l1_error, part.l2_error, part.max_error))
    return [grid.file, str(part.points), *errors, f"{part.peak_at:.4g}", number(grid.reference_uncertainty, ".1e")]


def details(result: Verification) -> list[str]:
    lines = [f"Compared from {result.window[0]:.4g} to {result.window[1]:.4g}."]
    if len(result.grids) > 1:
        against_the_reference = _order_in_words("The L2 error", result.order)
        among_the_meshes = _order_in_words("The change from mesh to mesh", result.mesh_order)
        lines.append(f"{against_the_reference} {among_the_meshes} Mesh size is from {result.size_from}.")
    if len(result.grids) > 1 and len(result.orders) > 1 and any(result.orders.values()):
        orders = [f"{name}: {number(order, '.2f')}" for name, order in result.orders.items()]
        lines.append(f"By part, {'; '.join(orders)}.")
    return lines + result.remarks


def _order_in_words(subject: str, order: float | None) -> str:
    if order is None:
        return f"{subject} has no order that can be measured."
    return f"{subject} has the order {order:.2f}."


def as_data(result: Verification) -> dict[str, Any]:
    data = {name: value for name, value in vars(result).items() if not name.startswith("_")}
    data["grids"] = [asdict(grid) for grid in result.grids]
    data["judged"] = [asdict(taken) for taken in result.judged]
    data["numbers"] = [asdict(reported) for reported in result.numbers]
    data["diagnoses"] = [_stated(diagnosis) for diagnosis in result.diagnoses]
    data["quantities"] = {name: as_data(record) for name, record in result.quantities.items()}
    return {"format_version": FORMAT_VERSION, **data}


def _stated(diagnosis: Diagnosis) -> dict[str, Any]:
    return {key: value for key, value in asdict(diagnosis).items() if value is not None}
