"""A case as the target of a verdict, in the units that the files hold."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from chtverify.cases.case import Case
from chtverify.cases.reference import Reference
from chtverify.mistakes.candidates import FaultCandidates
from chtverify.readers.names import split_unit
from chtverify.verdict_files.flow import FLOW
from chtverify.verdict_files.whole_case import sample_whole_case
from compare.evaluate import require_quantity
from compare.measuring.notes import Note, NoteCode
from compare.measuring.sample import Sample
from compare.measuring.target import Target
from compare.methods.method import Method
from problems.errors import InputError, require
from problems.protocols import HasField, Scalable, Similar, Tabled
from problems.si import AMBIENT, RISE
from problems.solution import Array

COLDEST_KELVIN = 150  # values below this, without a unit, are taken for θ
INSET = 1e-9  # of a block, so that its corners lie in its own region
HOTTEST_IN_A_FIELD = 2.0  # θ, at least; a heated face is hotter than the wall


def target_of(
    stated: Case, samples: list[Sample], quantity: str, method: Method, settings: dict[str, Any], dimensionless: bool
) -> tuple[Target, list[Note]]:
    problem = stated.problem
    is_of_field_only = quantity in problem.field_quantities and quantity not in problem.quantities
    if not is_of_field_only:
        require_quantity(problem, method, quantity)
    require(not (dimensionless and isinstance(problem, Tabled)), f"{problem.name} has no dimensionless form")
    case, notes = _in_units_of_the_data(stated, samples, quantity, method.name, dimensionless)
    if not case.scales:  # causes are named in the values of the case as the files have it
        stated = case

    reference = Reference(case, method.name, quantity, settings)
    unit = case.unit(quantity)
    has_ceiling = problem.bounded and quantity == "temperature"
    coarse_reference = replace(reference, settings=for_differences(method, settings))
    # A problem's θ need not be zero at the fluid's temperature, nor rise with the wall's.
    excess_quantity, slope, intercept = problem.wall_excess()
    if excess_quantity != quantity:
        slope, intercept = 1.0, 0.0
    unit_excess = float(np.mean(unit.factor_at(np.ones(1)))) / slope if has_ceiling or intercept else 0.0
    offset = unit.offset - intercept * unit_excess
    target = Target(
        case.problem,
        method.equations,
        f"{problem.name} by {method.name} ({method.equations})",
        quantity,
        reference.at,
        FaultCandidates(coarse_reference, stated),
        case.scales.dimensionless if case.scales else lambda points: points,
        partial(_compute_outline, case),
        lambda places: float(abs(sample_whole_case(coarse_reference, places) - offset).max()),
        length=case.stride,
        offset=offset,
        ceiling=unit_excess if has_ceiling else None,
        wall=case.wall,
        kelvin=unit.symbol == "K" and (unit.offset > COLDEST_KELVIN or isinstance(problem, Scalable)),
        unit=unit.symbol if case.scales else "",
        length_unit="m" if case.scales else "",
    )
    return target, notes


def _compute_outline(case: Case) -> Array:
    """Return dimensionless points that reach every side of each region.

    A manufactured case's grid is one plane that ignores its interfaces, so the corners of its blocks are added.
    """
    grid = case.with_field.field_grid()
    points = [grid.reshape(-1, grid.shape[-1])]
    shape = case.shape() if case.problem.only_fields else None
    for block in shape.geometry.blocks if shape else ():
        assert shape
        ends = [span.start + (span.stop - span.start) * np.array([INSET, 1 - INSET]) for span in block.spans]
        corners = shape.geometry.place(*np.transpose(list(product(*ends))))
        points.append(corners[:, : grid.shape[-1]])
    return np.vstack(points)


def for_differences(method: Method, settings: Mapping[str, Any]) -> Mapping[str, Any]:
    """A mesh's error cancels from the difference between two nearly equal problems, so a modest one serves."""
    return {name: size for name, size in (("cells", 64), ("degree", 20)) if name in method.settings} or settings


def _in_units_of_the_data(
    case: Case, samples: list[Sample], quantity: str, method: str, dimensionless: bool
) -> tuple[Case, list[Note]]:
    """A case in SI units also takes θ, and a dimensionless one the SI set-up that `export` writes for it."""
    if case.scales:
        return _dimensionless_if_the_data_are(case, samples, dimensionless)
    if dimensionless or quantity in FLOW:  # a flow's standard SI values are the dimensionless ones
        return case, []
    if quantity.endswith("temperature"):
        return _in_kelvin_if_the_data_are(case, samples[-1], method)
    if isinstance(case.problem, Scalable) and not isinstance(case.problem, Similar):
        return _in_watts_if_the_data_are(case, samples[-1], method)
    return case, []


def _dimensionless_if_the_data_are(case: Case, samples: list[Sample], is_stated: bool) -> tuple[Case, list[Note]]:
    problem = case.problem
    named_theta = all(split_unit(sample.value_column)[0].lower() in ("theta", "θ") for sample in samples)
    if not isinstance(problem, Scalable) or not (is_stated or named_theta):
        return case, []
    require(not isinstance(problem, Similar), f"dimensionless data for {problem.name} need a dimensionless case")
    notes = [] if is_stated else [Note(NoteCode.NAMED_THETA)]
    return replace(case, scales=None), notes


def _in_kelvin_if_the_data_are(case: Case, sample: Sample, method: str) -> tuple[Case, list[Note]]:
    level = float(np.median(sample.values))
    if level < COLDEST_KELVIN and not sample.value_unit:
        return case, []
    peak = abs(case.solve(method, None, "temperature", {}).values).max()
    if level < 5 * peak and not sample.value_unit:
        return case, []
    hottest = max(peak, HOTTEST_IN_A_FIELD) if isinstance(case.problem, HasField) else peak
    fits = not isinstance(case.problem, Similar) and abs(level - AMBIENT) < 2 * RISE * hottest
    # The solver of a smooth problem was handed those scales, however far off its result is.
    require(
        fits or case.problem.smooth,
        f"{sample.source}: its temperatures are dimensional but the case is not; state the case in SI units",
    )
    standard = case.in_si()
    rise = float(np.mean(standard.unit("temperature").factor_at(np.ones(1))))
    return standard, [Note(NoteCode.STANDARD_KELVIN, {"rise": rise})]


def _in_watts_if_the_data_are(case: Case, sample: Sample, method: str) -> tuple[Case, list[Note]]:
    try:
        standard = case.in_si()
    except InputError:
        return case, []
    if sample.value_unit or _is_far_nearer_to_watts(case, standard, sample, method):
        return standard, [Note(NoteCode.STANDARD_WATTS)]
    return case, []


def _is_far_nearer_to_watts(case: Case, standard: Case, sample: Sample, method: str) -> bool:
    """On a logarithmic scale."""
    size = abs(sample.values).mean()
    if not size:
        return False
    dimensionless = abs(case.solve(method, None, "heat-flux", {}).values).mean()
    in_watts = abs(standard.solve(method, None, "heat-flux", {}).values).mean()
    return bool(abs(np.log(size / in_watts)) < abs(np.log(dimensionless / in_watts)) / 4)
