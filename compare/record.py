"""The record of a run. The terminal, the PDF, the JSON and pytest all read from it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from compare.norms import Norms
from problems.solution import Array

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Convergence:
    setting: str
    levels: list[int]
    errors: list[float]
    expected: float
    minimum: float
    extrapolated_error: float


@dataclass(frozen=True, eq=False)
class CheckResult:
    """The result of one check. Every error is relative to the scale that `relative_to` names.

    Attributes:
        name: The check's name, after that of its case and a slash.
        problem: The problem's name.
        parameters: The problem's parameters.
        method: The name of the method.
        reference: The name of the reference method, or "energy" or "table".
        settings: The method's settings, as stated.
        quantity: What was compared.
        kind: "discretisation", "truncation" or "model".
        relative_to: "peak", "local", "term" or "heat input".
        tolerance: The largest error allowed.
        reason: The reason for the tolerance.
        verdict: "pass", "fail" or "inconclusive".
        message: The cause of any verdict but a pass.
        error: The largest error, or None if none was measured.
        order: The observed order, if the check refines a mesh.
        norms: The error's `l1`, `l2` and `maximum` norms, and the position `peak_at` of its maximum.
        estimate: A mesh solver's own estimate of its error.
        reference_error: The reference's own error.
        convergence: The `levels` and `errors` of the refinement.
        at: The positions.
        difference: The signed error at each position.
        traceback: That of an internal error that ended the check.
        values: The method's value at each position.
        reference_values: The reference's value at each position.
        reference_settings: The reference's settings, as stated.
        formulas: The expression of each user's formula in the check, by name.
        coordinate: The name of the positions, with their unit.
        unit: The unit of the values; empty if they are dimensionless.
        warnings: Those of the method and the reference.
    """

    name: str
    problem: str
    parameters: dict[str, Any]
    method: str
    reference: str
    settings: dict[str, Any]
    quantity: str
    kind: str
    relative_to: str
    tolerance: float
    reason: str
    verdict: str
    message: str = ""
    error: float | None = None
    order: float | None = None
    norms: Norms | None = None
    estimate: float | None = None
    reference_error: float | None = None
    convergence: Convergence | None = None
    at: Array = field(default_factory=lambda: np.empty(0))
    difference: Array = field(default_factory=lambda: np.empty(0))
    traceback: str = ""
    values: Array = field(default_factory=lambda: np.empty(0))
    reference_values: Array = field(default_factory=lambda: np.empty(0))
    reference_settings: dict[str, Any] = field(default_factory=dict)
    formulas: dict[str, str] = field(default_factory=dict)
    coordinate: str = ""
    unit: str = ""
    warnings: list[str] = field(default_factory=list)

    @property
    def case(self) -> str:
        return self.name.partition("/")[0]

    @property
    def at_defaults(self) -> bool:
        """Whether the method ran as it does when a user sets nothing."""
        return not self.settings and self.convergence is None


@dataclass(frozen=True)
class MeasuredRange:
    """Where a method is within 1 % and within 5 % of its reference.

    Attributes:
        problem: The problem's name.
        parameters: The parameters and settings that were held fixed. In SI units, the case and its overrides.
        method: The name of the method.
        variable: The coordinate, parameter or setting that was scanned.
        span: The ends of the scan.
        within_1_percent: The intervals of `variable` in which the error, with the reference's own, is within 1 %.
        within_5_percent: The same for 5 %.
        reference: The name of the reference method.
        quantity: What was compared.
        relative_to: "peak" or "local".
        formulas: The expression of each user's formula in the scan, by name.
    """

    problem: str
    parameters: dict[str, Any]
    method: str
    variable: str
    span: tuple[float, float]
    within_1_percent: list[tuple[float, float]]
    within_5_percent: list[tuple[float, float]]
    reference: str = "exact"
    quantity: str = "temperature"
    relative_to: str = "local"
    formulas: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class SuiteResult:
    """The results of `run_suite`. Its `verdict` is "pass", "fail" or "inconclusive", and only a pass is true.

    Attributes:
        checks: A `CheckResult` for each check.
        ranges: A `MeasuredRange` for each range.
        faults: A message for each range or figure that could not be computed.
        settings: The names of the cases, `quick` and `jobs`.
        versions: Those of chtverify, Python and the libraries.
        tracebacks: Those of the `faults` that are internal errors.
    """

    checks: list[CheckResult]
    ranges: list[MeasuredRange]
    faults: list[str]
    settings: dict[str, Any]
    versions: dict[str, str]
    tracebacks: list[str] = field(default_factory=list)

    @property
    def verdict(self) -> str:
        return "fail" if self.faults else overall(check.verdict for check in self.checks)

    def __bool__(self) -> bool:
        return self.verdict == "pass"


def overall(verdicts: Iterable[str]) -> str:
    """Nothing compared is not a pass."""
    seen = set(verdicts)
    return "fail" if "fail" in seen else "pass" if seen == {"pass"} else "inconclusive"
