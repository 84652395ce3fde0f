"""Measures the range in which a method is within 1 % and within 5 % of the reference."""

from dataclasses import replace

import numpy as np

from compare.intervals import intervals_within
from compare.plan import Scan
from compare.record import MeasuredRange
from problems.solution import Array

WINDOW_POINT_COUNT = 101
GRID_POINTS_PER_DECADE = {"coordinate": 100, "parameter": 2}


def measure_range(scan: Scan) -> MeasuredRange:
    """Over the coordinate the error is that at each position; over a parameter, the largest in the window."""
    scan = resolve_defaults(scan)
    assert scan.reference and scan.quantity and scan.relative_to
    decades = abs(np.log10(scan.span[1] / scan.span[0]))
    density = GRID_POINTS_PER_DECADE["parameter" if scan.over else "coordinate"]
    grid = np.geomspace(*scan.span, max(round(decades * density), 2) + 1)

    def compute_errors(values: Array) -> Array:
        if scan.over:
            return np.array([_compute_errors(set_scanned_value(scan, value), None).max() for value in values])
        if scan.relative_to == "peak" and values is not grid:  # the peak is that of the whole span
            return _compute_errors(scan, np.append(values, grid))[: values.size]
        return _compute_errors(scan, values)

    grid_errors = compute_errors(grid)
    within = [intervals_within(grid, grid_errors, level, compute_errors) for level in (0.01, 0.05)]
    evaluator = scan.create_evaluator(scan.problem)
    fixed = evaluator.parameters | scan.omit_derived({**scan.reference_settings, **scan.settings})
    return MeasuredRange(
        problem=scan.problem.name,
        parameters={name: value for name, value in fixed.items() if name != scan.over},
        method=scan.method,
        variable=scan.over or evaluator.coordinate,
        span=scan.span,
        within_1_percent=within[0],
        within_5_percent=within[1],
        reference=scan.reference,
        quantity=scan.quantity,
        relative_to=scan.relative_to,
        formulas=scan.get_expressions(scan.method, scan.reference),
    )


def resolve_defaults(scan: Scan) -> Scan:
    method = scan.find_method(scan.problem, scan.method)
    return replace(
        scan,
        reference=scan.reference or scan.problem.default_method,
        quantity=scan.quantity or (method.quantities or ("temperature",))[0],
        relative_to=scan.relative_to or ("peak" if scan.over else "local"),
    )


def set_scanned_value(scan: Scan, value: float) -> Scan:
    """Return `scan` with `value` for the parameter or the setting `scan.over`. Raise InputError if it is invalid."""
    assert scan.over and scan.reference
    change = {scan.over: float(value)}
    method, reference = (scan.find_method(scan.problem, name) for name in (scan.method, scan.reference))
    if scan.over in method.settings or scan.over in reference.settings:
        settings = method.parse(method.select_settings(change) | dict(scan.settings))
        reference_settings = reference.parse(reference.select_settings(change) | dict(scan.reference_settings))
        return replace(scan, settings=settings, reference_settings=reference_settings)
    evaluator = scan.create_evaluator(scan.problem).with_parameters(change)
    return replace(scan, problem=evaluator.problem, si_evaluator=scan.si_evaluator and evaluator)


def _compute_errors(scan: Scan, at: Array | None) -> Array:
    """Return the relative error with the reference's own, at the positions `at` or else in the scan's window."""
    assert scan.reference and scan.quantity and scan.relative_to
    evaluator = scan.create_evaluator(scan.problem)
    method, reference = (scan.find_method(scan.problem, name) for name in (scan.method, scan.reference))
    if at is None:
        at = evaluator.build_grid(scan.quantity, WINDOW_POINT_COUNT, scan.window)
    expected = evaluator.run_method(reference, at, scan.quantity, scan.reference_settings)
    actual = evaluator.run_method(method, at, scan.quantity, scan.settings)
    with np.errstate(all="ignore"):
        scale = evaluator.compute_scale(expected, scan.quantity, scan.relative_to)
        relative = (abs(actual.values - expected.values) + expected.error) / np.where(np.isfinite(scale), scale, 0)
    return np.clip(np.nan_to_num(relative, nan=1e9), 1e-16, 1e9)
