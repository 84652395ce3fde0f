"""Measures the methods at one point of a sweep. This is all that runs on a worker."""

import threading
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from compare.evaluator import Evaluator
from compare.faults import InternalError, is_internal
from compare.methods.method import Method, pair_kind
from compare.norms import norms
from compare.sweep.plan import POSITION, Study
from problems.errors import SolverError
from problems.solution import Array, Profile

# Dask runs tasks in threads, but mpmath's precision and the limit on BLAS belong to the whole process.
_ONE_AT_A_TIME = threading.Lock()
INTERNAL = "internal fault: "  # marks a message, so that the saved points keep their columns


@dataclass(frozen=True)
class Measurement:
    """One method at one point. The errors are relative; `uncertainty` is the reference's own."""

    method: str
    status: str = "failed"
    reference: str | None = None
    kind: str | None = None
    error: float | None = None
    l2_error: float | None = None
    peak_at: float | None = None
    uncertainty: float | None = None
    message: str = ""

    @property
    def failed_internally(self) -> bool:
        return INTERNAL in self.message


@cache
def _blas() -> Any:
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be limited)

    return ThreadpoolController()


def all_failed(study: Study, message: str) -> list[Measurement]:
    return [Measurement(method, message=message) for method in study.methods]


def measure_point(study: Study, point: dict[str, Any]) -> list[Measurement]:
    """Never raises: what goes wrong is recorded, and affects no other method or point."""
    with _ONE_AT_A_TIME, _blas().limit(limits=1):
        try:
            reference = _solve_reference(study, point)
        except Exception as fault:
            return all_failed(study, f"no reference: {_cause(fault)}")
        found = []
        for method in study.methods:
            try:
                found.append(_measure(study, point, study.find_method(method), reference))
            except Exception as fault:
                found.append(Measurement(method, reference=reference.method.name, message=_cause(fault)))
        return found


@dataclass(frozen=True)
class _Reference:
    evaluator: Evaluator
    method: Method
    settings: dict[str, Any]
    at: Array
    profile: Profile


def _solve_reference(study: Study, point: dict[str, Any]) -> _Reference:
    evaluator = study.create_evaluator(point)
    grid = point[POSITION] if POSITION in point else evaluator.build_grid(study.quantity, study.points, study.span)
    at = evaluator.validate_positions(study.quantity, grid)
    method = study.find_method(study.reference or evaluator.problem.default_method)
    settings = study.get_settings(method, study.reference_settings, point)
    profile = evaluator.run_method(method, at, study.quantity, settings)
    if not np.isfinite(profile.values).all():
        raise SolverError(f"{method.name} gave a value that is not finite")
    return _Reference(evaluator, method, settings, at, profile)


def _measure(study: Study, point: dict[str, Any], method: Method, reference: _Reference) -> Measurement:
    evaluator, expected = reference.evaluator, reference.profile
    settings = study.get_settings(method, study.methods[method.name], point)
    if method.name == reference.method.name and settings == reference.settings:
        raise SolverError("this method is the reference at this point, so there is nothing to compare it with")
    profile = evaluator.run_method(method, reference.at, study.quantity, settings)
    scale = evaluator.compute_scale(expected, study.quantity, study.relative_to)
    if not np.all(scale > 0):
        raise SolverError("the reference is zero, so nothing was compared")
    with np.errstate(all="ignore"):
        error = norms(reference.at, (profile.values - expected.values) / scale, evaluator.get_measure)
        doubt = float((expected.error / scale).max())
    if not np.isfinite([error.maximum, error.l2, doubt]).all():
        raise SolverError("the error is not finite: the method is far outside its range")
    notes = "; ".join(dict.fromkeys((*expected.notes, *profile.notes)))
    kind = pair_kind(method, reference.method, settings, reference.settings)
    return Measurement(
        method.name, "ok", reference.method.name, kind, error.maximum, error.l2, error.peak_at, doubt, notes
    )


def _cause(fault: Exception) -> str:
    if is_internal(fault):
        return f"{INTERNAL}{InternalError.of(fault)}"
    return str(fault) or type(fault).__name__
