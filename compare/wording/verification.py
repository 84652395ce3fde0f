"""From the judgements of a result's quantities to the record that the user gets."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compare.judgement import Judgement, worst_of
from compare.measuring.measurement import Number
from compare.measuring.mesh import Mesh
from compare.measuring.notes import NoteCode
from compare.tables import printable
from compare.verdict_rules.decide import asks_for_closeness
from compare.verdict_rules.evidence import DIFFERS, Evidence
from compare.wording.causes import diagnoses_of
from compare.wording.findings import explanation
from compare.wording.notes import worded
from compare.wording.record import Grid, Part, Reported, Verification, without_meshes
from problems.solution import Array

HANDFUL = 8  # judged points
UNJUDGED = ("singular edges", "ends of the box", "start")


def verification_of(judgements: list[Judgement], mesh_names: Sequence[str] = ()) -> Verification:
    """The record of the quantity that fares worst, with those of all. By default a mesh is named by its files."""
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        records = {each.name: _of_one_quantity(each, mesh_names) for each in judgements}
    record = records[judgements[0].name] if len(records) == 1 else _combine_records(judgements, records)
    notes = [note for each in judgements for note in each.measurement.notes if note.code is NoteCode.NO_EXACT_TOTALS]
    if not notes or record.verdict != "pass":
        return record
    omission = f"{notes[0].values['file']} was not compared, since this case has no exact totals."
    return replace(record, explanation=f"{record.explanation} {omission}")


def _combine_records(judgements: list[Judgement], records: dict[str, Verification]) -> Verification:
    name = worst_of(judgements).name
    worst = records[name]
    verdicts = "; ".join(f"{each.name}: {each.verdict}" for each in judgements)
    warnings = [warning for record in records.values() for warning in record.warnings]
    # Single numbers have no table of errors to show.
    shown = worst if worst.grids else records[judgements[0].name]
    return replace(
        shown,
        verdict=worst.verdict,
        explanation=f"for {name}, {worst.explanation} In all, {verdicts}.",
        quantity=worst.quantity,
        diagnoses=worst.diagnoses,
        warnings=list(dict.fromkeys(warnings)),
        quantities=records,
        judged=[taken for record in records.values() for taken in record.judged],
    )


def _of_one_quantity(judgement: Judgement, mesh_names: Sequence[str]) -> Verification:
    measurement, evidence, question = judgement.measurement, judgement.evidence, judgement.question
    meshes = evidence.meshes
    if mesh_names:
        meshes = [replace(mesh, file=mesh_names[mesh.given_as]) for mesh in meshes]
    record = replace(
        without_meshes(judgement.verdict, printable(explanation(judgement, meshes))),
        diagnoses=diagnoses_of(judgement.causes),
        quantity=measurement.target.quantity,
        question="closeness" if asks_for_closeness(evidence, question) else "convergence",
        tolerance=question.tolerance,
        warnings=list(dict.fromkeys(worded(note) for note in measurement.notes)),
        judged=measurement.taken,
    )
    if measurement.numbers:
        return replace(record, numbers=[_reported(each, meshes) for each in measurement.numbers])

    grids = [_grid(mesh) for mesh in meshes]
    mesh_order = evidence.mesh_order
    if mesh_order is not None and not math.isfinite(mesh_order):
        mesh_order = None
    record = replace(
        record,
        grids=grids,
        order=mesh_order if question.one_direction else evidence.order,
        mesh_order=mesh_order,
        orders=_orders_of_parts(evidence, grids),
        size_from=measurement.size_from,
        window=measurement.window,
        reference=measurement.target.description,
        warnings=record.warnings + _warnings(evidence),
        remarks=_remarks(evidence),
        only=evidence.finest.at.only,
        _meshes=meshes,
    )
    if evidence.limit is None:
        return record
    return replace(
        record,
        limit_error=evidence.limit.distance,
        limit_uncertainty=evidence.limit.uncertainty,
        detectable_bias=judgement.finding.detectable_bias or DIFFERS * evidence.limit.uncertainty,
    )


def _reported(number: Number, meshes: list[Mesh]) -> Reported:
    values = [float(number.values[mesh.given_as]) for mesh in meshes]
    errors = [float(abs(value - number.exact) / number.scale) for value in values]
    return Reported(number.name, float(number.exact), [mesh.size for mesh in meshes], values, errors)


def _orders_of_parts(evidence: Evidence, grids: list[Grid]) -> dict[str, float | None]:
    orders = {}
    for name in [part.name for part in grids[-1].parts if part.judged]:
        errors = [part.l2_error for grid in grids for part in grid.parts if part.name == name]
        if len(errors) == len(grids):
            orders[name] = evidence.order_of(errors)
    return orders


def _part(name: str, mesh: Mesh, points: Array) -> Part:
    sizes, weights = abs(mesh.error[points]), mesh.at.weights[points]
    return Part(
        name=name,
        judged=name not in UNJUDGED,
        points=int(points.sum()),
        l1_error=float(np.average(sizes, weights=weights if weights.any() else None)),
        l2_error=mesh.rms(mesh.error, points),
        max_error=float(sizes.max()),
        peak_at=float(mesh.at.x[points][sizes.argmax()]),
    )


def _grid(mesh: Mesh) -> Grid:
    whole = _part("", mesh, np.ones(len(mesh.error), bool))
    return Grid(
        file=mesh.file,
        points=mesh.points,
        size=mesh.size,
        max_error=whole.max_error,
        l1_error=whole.l1_error,
        l2_error=whole.l2_error,
        peak_at=whole.peak_at,
        reference_uncertainty=float(mesh.data.doubt.max() / mesh.scale),
        rounding=float(mesh.data.rounding.max() / mesh.scale),
        parts=[_part(name, mesh, points) for name, points in mesh.at.parts.items()],
    )


def _warnings(evidence: Evidence) -> list[str]:
    warnings = []
    for mesh in evidence.meshes:
        count = mesh.at.judged.sum()
        if count < HANDFUL:
            warnings.append(
                f"{mesh.file}: only {count} points are judged, which is too few to say much about the solver"
            )
    if evidence.identical:
        warnings.append("two files hold identical values: is the same result given twice?")
    if not evidence.distinct:
        warnings.append("two meshes have the same size, so there is no order; give their cell counts with --cells")
    return list(dict.fromkeys(warnings))


def _remarks(evidence: Evidence) -> list[str]:
    mesh, remarks = evidence.finest, []
    if (edges := mesh.at.parts.get("singular edges")) is not None:
        remarks.append(
            f"The error at the singular corners or edges, up to {abs(mesh.error[edges]).max():.1e}, says little of a "
            "code and is not judged. A --window, such as 0.05,0.95, chooses what is."
        )
    if len(evidence.meshes) > 1 and not evidence.target.problem.smooth:
        remarks.append(
            "The heat flux is infinite at this problem's edges, so even a correct solver loses order. "
            "To test the order, take a smooth case such as ladder-5-advection."
        )
    return remarks
