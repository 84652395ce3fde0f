"""The checks and the range scans that a case file asks for."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import pairwise, product
from math import prod
from typing import Any, Literal

import numpy as np
from pydantic import Field

from chtverify.cases.case import COEFFICIENT, Case
from chtverify.cases.si_evaluator import CaseSource, SIEvaluator
from chtverify.cases.toml_files import Comparison, Section, Span
from chtverify.units import conversion
from compare.evaluator import Evaluator, Interval
from compare.methods import METHODS, find_method
from compare.methods.method import Method
from compare.methods.user_formula import UserFormula
from compare.pairs import get_error_kind
from compare.plan import Check, MethodPair, Refinement, Scan
from compare.ranges import set_scanned_value
from compare.tables import assignments
from problems.errors import require
from problems.protocols import Tabled
from problems.solution import Array, Profile
from problems.statement import Problem

MAX_VARIANTS = 200


class OrderEntry(Section):
    setting: str = "cells"
    levels: list[int] = Field(min_length=3, max_length=10)
    expected: float = Field(default=2.0, gt=0, le=10)
    minimum: float = Field(default=1.8, gt=0)

    def build_refinement(self, method: Method) -> Refinement:
        levels = [method.parse({self.setting: level})[self.setting] for level in self.levels]
        require(all(a < b for a, b in pairwise(levels)), "the mesh levels of an order check must increase")
        return Refinement(self.setting, tuple(levels), self.expected, self.minimum)


class TableEntry(Section):
    """Values from elsewhere, for the same equations, with their absolute error."""

    at: list[float] = Field(min_length=1)
    values: list[float]
    error: float = Field(ge=0)

    def build_profile(self, evaluator: Evaluator, quantity: str, temperature_unit: str | None) -> tuple[Array, Profile]:
        """Return the positions and the values in the evaluator's units. `temperature_unit` is that of the case file."""
        at = evaluator.validate_positions(quantity, self.at)
        require(
            at.size == len(self.values) and (np.diff(at) > 0).all(),
            "a table needs increasing positions, and one value for each",
        )
        profile = Profile(np.array(self.values), np.full_like(at, self.error))
        problem, is_si = evaluator.problem, isinstance(evaluator, SIEvaluator)
        own_unit = problem.own_scales.units[quantity] if isinstance(problem, Tabled) and not is_si else None
        if temperature_unit and (own_unit.symbol if own_unit else evaluator.get_unit(quantity)) == "K":
            profile = profile.scaled(*conversion(temperature_unit, "K"))
        return at, profile.scaled(1.0, -own_unit.offset) if own_unit else profile


class WithoutEntry(Section):
    """A method that lacks the term under test. Errors then count against that term."""

    method: str
    settings: dict[str, Any] = Field(default_factory=dict)


class Entry(Section):
    """The keys that a check and a range share."""

    method: str
    parameters: dict[str, Any] = Field(default_factory=dict)
    settings: dict[str, Any] = Field(default_factory=dict)
    reference_settings: dict[str, Any] = Field(default_factory=dict)
    units: Literal["SI", "dimensionless"] | None = None

    def variants(self) -> Iterator[dict[str, Any]]:
        """One set of parameters for each combination of those that are lists."""
        lists = [value if isinstance(value, list) else [value] for value in self.parameters.values()]
        require(
            0 < prod(map(len, lists)) <= MAX_VARIANTS,
            f"parameters must give 1 to {MAX_VARIANTS} combinations",
        )
        return (dict(zip(self.parameters, values, strict=True)) for values in product(*lists))

    def build_pair(
        self, source: CaseSource, method: Method, reference: Method | None, quantity: str, *others: Method
    ) -> MethodPair:
        """Validate the methods, their settings and `quantity`, and choose the units."""
        case, methods = source.case, [method, *filter(None, [reference]), *others]
        formulas = {each.name: each for each in methods if isinstance(each, UserFormula)}
        needs_si = bool(case.scales and formulas) or quantity == COEFFICIENT
        is_si = self.units == "SI" or needs_si
        require(case.scales or self.units != "SI", 'units = "SI" needs a case in SI units')
        require(case.scales or quantity != COEFFICIENT, f"{COEFFICIENT} needs a wall and a fluid in SI units")
        require(
            not (needs_si and self.units == "dimensionless"),
            f'a formula of an SI case, and {COEFFICIENT}, are in SI units: remove units = "dimensionless"',
        )
        require(reference or not self.reference_settings, "reference_settings need a method as the reference")
        settings = complete_settings(case, method, self.settings)
        reference_settings = complete_settings(case, reference, self.reference_settings) if reference else {}
        if reference:
            is_same = _get_definition(method) == _get_definition(reference) and settings == reference_settings
            require(not is_same, f"{method.name} cannot be checked against itself")
        derived = {name: value for each in methods for name, value in complete_settings(case, each, {}).items()}
        if is_si and reference:  # the evaluator derives them again, since a range may change the SI values
            settings, reference_settings = method.parse(self.settings), reference.parse(self.reference_settings)
        return MethodPair(
            settings=settings,
            reference_settings=reference_settings,
            derived_settings=derived,
            formulas=formulas,
            si_evaluator=SIEvaluator(source) if is_si else None,
        )


class CheckEntry(Entry, Comparison):
    name: str = ""
    tolerance: float = Field(gt=0)
    reason: str = "Set by the case file."
    at: list[float] | None = None
    order: OrderEntry | None = None
    table: TableEntry | None = None
    without: WithoutEntry | None = None
    quick: bool = True

    def build_check(self, source: CaseSource, formulas: Mapping[str, UserFormula]) -> Check:
        """Return the check of the case `source`, whose overrides are one of the `variants`."""
        problem = source.case.problem
        reference_name = "table" if self.table else self.reference or problem.default_method
        has_reference_method = not self.table and reference_name != "energy"
        method = find_method(problem.name, self.method, formulas)
        reference = find_method(problem.name, reference_name, formulas) if has_reference_method else None
        lacking = [find_method(problem.name, self.without.method, formulas)] if self.without else []
        quantity = choose_quantity(self, [method, reference])
        pair = self.build_pair(source, method, reference, quantity, *lacking)
        evaluator = pair.create_evaluator(problem)
        for each in filter(None, [method, reference, *lacking]):
            evaluator.validate_method(each, quantity)
        self._validate_keys(reference_name, method)
        check = Check(
            name=f"{source.path.stem}/{self._format_name(reference_name, quantity, source.overrides)}",
            problem=problem,
            method=method.name,
            reference=reference_name,
            tolerance=self.tolerance,
            reason=self.reason,
            quantity=quantity,
            span=validate_span(evaluator, self.span),
            points=self.points,
            relative_to=self.relative_to,
            at=self._choose_positions(source.case, pair, quantity),
            table=self.table.build_profile(evaluator, quantity, source.document.temperature_unit)
            if self.table
            else None,
            refinement=self.order.build_refinement(method) if self.order else None,
            **vars(pair),
        )
        if self.without:
            settings = complete_settings(source.case, lacking[0], self.without.settings)
            check = replace(check, without=(lacking[0].name, settings))
        converges = get_error_kind(check) == "discretisation" or isinstance(reference, UserFormula)
        require(converges or not self.order, "only a discretisation error has an order")
        return check

    def _choose_positions(self, case: Case, pair: MethodPair, quantity: str) -> Array | None:
        """Return None for the default grid over `span`."""
        if self.at is not None:
            return pair.create_evaluator(case.problem).validate_positions(quantity, self.at)
        if case.scales and pair.derived_settings and not (pair.si_evaluator or self.span or case.problem.wall):
            # A method that takes the plate's length has no values beyond it, unlike a similarity solution.
            return np.sort(case.scales.coordinate(case.grid(quantity, self.points)))
        return None

    def _validate_keys(self, reference: str, method: Method) -> None:
        if self.table:
            require(
                not (self.reference or self.span or self.at),
                "a check with a table takes no reference and no span: the table gives both",
            )
        if self.at is not None:
            require(not {"span", "points"} & self.model_fields_set, "give either at, or span and points, not both")
        if self.without:
            require(
                reference != "energy" and self.relative_to == "peak",
                "a check with the key without needs a reference, and takes no scale",
            )
        if reference == "energy":
            require(not isinstance(method, UserFormula), f"formula {method.name} has no energy balance to check")

    def _format_name(self, reference: str, quantity: str, variant: Mapping[str, Any]) -> str:
        words = [
            self.name or self.method,
            "" if self.name or self.reference is None else f"vs {reference}",
            "" if self.name or quantity == "temperature" else quantity,
            f"order in {self.order.setting}" if self.order and not self.name else "",
            assignments(variant),
        ]
        return " ".join(filter(None, words))


class RangeEntry(Entry):
    span: Span
    over: str | None = None
    window: Span | None = None
    reference: str | None = None
    quantity: str | None = None
    relative_to: Literal["peak", "local"] | None = None

    def build_scan(self, source: CaseSource, formulas: Mapping[str, UserFormula]) -> Scan:
        """Return the scan of the case `source`, whose overrides are one of the `variants`."""
        low, high = self.span
        require(
            low < high and low * high > 0,
            "a range's span must rise from its first value to its second, and not reach zero",
        )
        problem = source.case.problem
        method = find_method(problem.name, self.method, formulas)
        reference = find_method(problem.name, self.reference or problem.default_method, formulas)
        quantity = self.quantity or (method.quantities or reference.quantities or ("temperature",))[0]
        pair = self.build_pair(source, method, reference, quantity)
        evaluator = pair.create_evaluator(problem)
        window = validate_span(evaluator, self.window)
        scan = Scan(
            problem,
            method.name,
            (low, high),
            self.over,
            window,
            reference.name,
            quantity,
            self.relative_to,
            **vars(pair),
        )
        if self.over is not None:
            specs = [each.settings[self.over] for each in (method, reference) if self.over in each.settings]
            require(not any(spec.integer for spec in specs), f"a range cannot run over {self.over}, an integer")
            ends = [set_scanned_value(scan, end) for end in self.span]
            require(ends[0] != ends[1], f"a range cannot run over {self.over}, which the settings fix")
            evaluator = ends[0].create_evaluator(ends[0].problem)
        for each in (method, reference):
            evaluator.validate_method(each, quantity)
        if self.over is None:
            evaluator.validate_positions(quantity, self.span)
        return scan


def choose_quantity(entry: Comparison, methods: Iterable[Method | None]) -> str:
    """Return the quantity that `entry` states, or else that of the first user's formula among `methods`."""
    if "quantity" in entry.model_fields_set:
        return entry.quantity
    return next((method.quantity for method in methods if isinstance(method, UserFormula)), entry.quantity)


def complete_settings(case: Case, method: Method, settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return the parsed `settings`, with those that follow from the case's SI values."""
    if isinstance(method, UserFormula):
        return method.parse(settings)
    return method.parse(case.complete_settings(method.name, settings))


def _get_definition(method: Method) -> Any:
    if not isinstance(method, UserFormula):
        return method
    return "".join(method.definition.split()) if isinstance(method.definition, str) else method.definition


def validate_span(evaluator: Evaluator, span: list[float] | None) -> Interval | None:
    if span is None:
        return None
    low, high = evaluator.validate_positions("temperature", span)
    require(low < high, "a span must rise: give it as [from, to], with from < to")
    return float(low), float(high)


def default_check(problem: Problem) -> CheckEntry:
    """For a case that lists none: numeric against exact, or its energy balance where there is no exact."""
    if problem.default_method == "exact":
        method = next(method for method in METHODS[problem.name].values() if method.kind == "numeric")
        quantity, reason = (method.quantities or ("temperature",))[0], f"The accuracy that {method.name} states."
        return CheckEntry(method=method.name, quantity=quantity, tolerance=problem.accuracy, reason=reason)
    reason = "The wall flux is good to 1e-3, and so is its integral."
    return CheckEntry(method="numeric", reference="energy", tolerance=1e-3, reason=reason)
