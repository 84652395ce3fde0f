"""Compares methods with one reference on one case, as the entries of `[[checks]]` do."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from numpy.typing import ArrayLike

from chtverify.cases.case import Case
from chtverify.cases.case_file import CaseFile
from chtverify.cases.check_entries import CheckEntry
from chtverify.cases.formula_entries import build_formulas
from chtverify.cases.opening import CaseLike, read_document
from chtverify.cases.si_evaluator import CaseSource
from chtverify.cases.toml_files import validated
from chtverify.comparing.comparison import MethodComparison
from compare.methods import METHODS, find_method
from compare.methods.method import Method
from compare.methods.user_formula import UserFormula
from compare.pairs import ReferenceCache, evaluate_check
from compare.plan import Check
from problems.catalogue import PROBLEMS, problem_type
from problems.errors import naming, require
from problems.solution import Array
from problems.specs import Spec

MethodLike = str | Callable[..., ArrayLike]
TOLERANCE = Spec("the largest relative error allowed", 1e-300, 1e300)
SIDES = ("method", "reference")


def compare_methods(
    case: CaseLike,
    method: MethodLike,
    reference: MethodLike | None = "exact",
    tolerance: float | None = None,
    at: ArrayLike | None = None,
    quantity: str = "temperature",
    *,
    span: Sequence[float | str] | None = None,
    points: int | None = None,
    relative_to: Literal["peak", "local"] = "peak",
    **overrides: Any,
) -> MethodComparison:
    """Compare a method with a reference at positions along the wall.

    Positions and values are in the case's own units: metres and kelvin in an SI case. The verdict is a pass if the
    error plus the reference's own error is within `tolerance`. A solver that fails, and a function that raises an
    exception or returns NaN or a wrong shape, give the verdict "fail".

    Args:
        case: A problem or a case, as for `solve`.
        method: The name of a method or of one of the case's formulas, or a function from an array of positions to an
            array of values. A keyword-only parameter without a default receives the formula variable of its name,
            as in `def nusselt(x, *, Re_x, Pr)`.
        reference: The same for the reference. None is the problem's default method.
        tolerance: The largest relative error allowed. With None the error is only measured.
        at: One position or several. In an SI case each may be text with a unit. By default 41 cover the wall.
        quantity: What to compare, such as "temperature", "heat-flux", "nusselt" or "heat-transfer-coefficient".
        span: The first and the last position, in place of `at`.
        points: The number of positions, in place of `at`.
        relative_to: "peak" divides each difference by the reference's largest size at the positions, and "local" by
            its size at each. The size of a temperature in kelvin is its rise.
        **overrides: Parameters or SI values, as for `solve`, and settings. A setting goes to both sides if both have
            it; `method_cells` and `reference_cells` set `cells` on one side only.

    Returns:
        A `MethodComparison`.

    Raises:
        InputError: The request is malformed, a method does not accept the case, or it is its own reference.

    Example:
        >>> result = compare_methods("thin-plate", "large-alpha", tolerance=0.01, at=[0, 0.5, 1], alpha=5)
        >>> result.verdict, result.at
        ('pass', array([0. , 0.5, 1. ]))
    """
    request = ComparisonRequest(case, [method], reference, overrides)
    return request.run(tolerance, at, quantity, span=span, points=points, relative_to=relative_to)[0]


def assert_methods_agree(
    case: CaseLike,
    method: MethodLike,
    reference: MethodLike | None = "exact",
    tolerance: float = 1e-4,
    **overrides: Any,
) -> MethodComparison:
    """Run `compare_methods` in a test, which fails unless the verdict is a pass.

    Args:
        case: A problem or a case, as for `solve`.
        method: A name or a function, as for `compare_methods`.
        reference: The same for the reference.
        tolerance: The largest relative error allowed.
        **overrides: The other keywords of `compare_methods`, with parameters and settings.

    Returns:
        The `MethodComparison` of a pass.

    Raises:
        AssertionError: The verdict is not a pass. The message has the table by station.
        InputError: As for `compare_methods`.
    """
    __tracebackhide__ = True
    require(tolerance is not None, "tolerance must be a number, not None")
    comparison = compare_methods(case, method, reference, tolerance, **overrides)
    if not comparison:
        raise AssertionError(str(comparison))
    return comparison


class ComparisonRequest:
    """An opened case, with the methods to compare on it and the settings of each side."""

    def __init__(
        self, case: CaseLike, methods: Sequence[MethodLike], reference: MethodLike | None, overrides: Mapping[str, Any]
    ) -> None:
        document, path = _read_case(case)
        parameters, self._settings = _split_overrides(document.problem, overrides)
        self._source = CaseSource(document, path, parameters).validate()
        with naming(path):
            self._formulas = build_formulas(document.problem, document.formulas)
        self._methods = methods
        self._reference = self.case.problem.default_method if reference is None else reference

    @property
    def case(self) -> Case:
        return self._source.case

    def run(
        self, tolerance: float | None, at: ArrayLike | None, quantity: str | None, **keys: Any
    ) -> list[MethodComparison]:
        """Return the comparison of each method. `keys` are further keys of a check, of which None omits one."""
        require(quantity is None or isinstance(quantity, str), f"quantity must be a name, not {quantity!r:.60}")
        named = [self._formulas.get(each) for each in (*self._methods, self._reference) if isinstance(each, str)]
        quantity = quantity or next((formula.quantity for formula in named if formula), "temperature")
        keys = {name: value for name, value in keys.items() if value is not None}
        keys |= {"quantity": quantity, "units": "SI" if self.case.scales else "dimensionless"}
        keys["tolerance"] = TOLERANCE.high if tolerance is None else TOLERANCE.parse("tolerance", tolerance)
        if "span" in keys:
            keys["span"] = self.case.parse_positions(keys["span"]).tolist()
        checks = self._build_checks(keys, None if at is None else self.case.parse_positions(at))
        if tolerance is None:
            checks = [replace(check, tolerance=math.inf) for check in checks]
        references: ReferenceCache = {}
        return [MethodComparison.from_check_result(evaluate_check(check, references)) for check in checks]

    def _build_checks(self, keys: Mapping[str, Any], at: Array | None) -> list[Check]:
        is_balance = isinstance(self._reference, str) and self._reference == "energy"
        reference = None if is_balance else self._resolve(self._reference, "reference", keys["quantity"])
        taken = reference.name if reference and not isinstance(self._reference, str) else ""
        methods = [self._resolve(method, "method", keys["quantity"], taken) for method in self._methods]
        require(len({method.name for method in methods}) == len(methods), "a method is given twice")
        self._require_settings_used({"method": methods, "reference": [reference] if reference else []})
        formulas = {each.name: each for each in (*methods, reference) if isinstance(each, UserFormula)}
        shared = {
            "reference": reference.name if reference else "energy",
            "reference_settings": self._select_settings(reference, "reference") if reference else {},
        }
        checks = []
        for method in methods:
            own = {"method": method.name, "settings": self._select_settings(method, "method")}
            # The positions stay an array, which the check validates far faster than the entry does a list.
            entry = validated(CheckEntry, {**keys, **shared, **own}).model_copy(update={"at": at})
            checks.append(entry.build_check(self._source, formulas))
        return checks

    def _resolve(self, method: MethodLike, side: str, quantity: str, taken_name: str = "") -> Method:
        """Return the method of a name or a function. The parentheses keep a function's name apart from all others."""
        if isinstance(method, str):
            return find_method(self.case.problem.name, method, self._formulas)
        require(callable(method), f"{side} must be a name or a function, not {type(method).__name__}")
        name = str(getattr(method, "__name__", ""))
        is_usable = name.isidentifier() and name not in SIDES and f"{name}()" != taken_name
        return UserFormula.from_definition(f"{name if is_usable else side}()", method, quantity)

    def _select_settings(self, method: Method, side: str) -> dict[str, Any]:
        settings = method.select_settings({**self._settings[None], **self._settings[side]})
        return {name: value for name, value in settings.items() if value is not None}

    def _require_settings_used(self, methods_by_side: Mapping[str, list[Method]]) -> None:
        for side, settings in self._settings.items():
            methods = methods_by_side[side] if side else [*methods_by_side["method"], *methods_by_side["reference"]]
            names = " or ".join(dict.fromkeys(method.name for method in methods)) or "energy"
            for name in settings:
                require(any(name in method.settings for method in methods), f"{name} is not a setting of {names}")


def _read_case(case: CaseLike) -> tuple[CaseFile, Path]:
    if isinstance(case, str) and case in PROBLEMS:
        return read_document({"problem": case})[0], Path(case)
    return read_document(case)


def _split_overrides(
    problem: str, overrides: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[str | None, dict[str, Any]]]:
    """Return the parameters, and the settings by the side that their prefix names, or by None."""
    parameter_names = problem_type(problem).names()
    setting_names = {name for method in METHODS[problem].values() for name in method.settings}
    prefixed = {
        f"{side}{separator}{name}": (side, name) for side in SIDES for separator in "._" for name in setting_names
    }
    parameters: dict[str, Any] = {}
    settings: dict[str | None, dict[str, Any]] = {side: {} for side in (None, *SIDES)}
    for key, value in overrides.items():
        if key in prefixed:
            side, name = prefixed[key]
            settings[side][name] = value
        elif key in setting_names and key not in parameter_names:
            settings[None][key] = value
        else:
            parameters[key] = value
    return parameters, settings
