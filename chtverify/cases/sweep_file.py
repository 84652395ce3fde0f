"""The sweep file: a problem, ranges of its parameters, and the methods to measure."""

import json
import os
from collections.abc import Mapping
from dataclasses import replace
from math import prod
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from chtverify.cases.case_file import CaseFile
from chtverify.cases.check_entries import choose_quantity, validate_span
from chtverify.cases.formula_entries import FormulaEntry, build_formulas
from chtverify.cases.opening import read_document
from chtverify.cases.shipped import file_or_shipped, named_cases, shipped_sweeps
from chtverify.cases.si_evaluator import CaseSource, SIEvaluator
from chtverify.cases.toml_files import DEEPEST, TOO_DEEP, Comparison, Section, Span, read_toml, validated, versioned
from compare.evaluate import require_quantity
from compare.evaluator import select_numbers
from compare.methods import METHODS, find_method
from compare.methods.user_formula import POSITION_VARIABLE, UserFormula
from compare.sweep.plan import POSITION, Study, Sweep, axis_specs
from problems.catalogue import problem_type
from problems.errors import naming, require, unknown
from problems.protocols import Tabled
from problems.specs import Spec

SweepLike = str | os.PathLike[str] | Mapping[str, Any]
FORMAT_VERSION = 1
MAX_POINTS = 1_000_000


class RangeOfValues(Section):
    linear: Span | None = None
    log: Span | None = None
    points: int = Field(ge=2, le=100_000)

    def values(self) -> list[float]:
        ends = self.linear or self.log
        require(ends and not (self.linear and self.log), "give either linear = [from, to] or log = [from, to]")
        assert ends
        require(self.linear or min(ends) > 0, "both ends of a logarithmic range must be positive")
        first, last = ends
        with np.errstate(all="ignore"):
            spaced = np.linspace(first, last, self.points) if self.linear else np.geomspace(first, last, self.points)
        # Rounded, so that every machine arrives at the same grid.
        return [float(f"{value:.12g}") for value in spaced]


class SweepFile(Comparison):
    problem: str | None = None
    case: str | None = None
    title: str = ""
    methods: list[str] = Field(min_length=1)
    parameters: dict[str, Any] = Field(default_factory=dict)
    settings: dict[str, dict[str, Any]] = Field(default_factory=dict)
    reference_settings: dict[str, Any] = Field(default_factory=dict)
    formulas: dict[str, FormulaEntry] = Field(default_factory=dict)

    def build_sweep(self, path: Path) -> Sweep:
        """Validate the whole file. Nothing is solved. A relative path in `case` starts from the directory of `path`."""
        require(bool(self.problem) != bool(self.case), "give either problem, or case for a case file in SI units")
        case_file = _read_case_file(self.case, path.parent) if self.case else None
        problem = case_file[0].problem if case_file else str(self.problem)
        is_tabled = issubclass(problem_type(problem), Tabled)
        require(case_file or not is_tabled, f"{problem} is stated by tables, which a sweep cannot vary without case")
        study = self._build_study(problem, (case_file[0].formulas if case_file else {}) | self.formulas)
        setting_specs = self._get_setting_specs(study)
        study = replace(study, setting_axes=tuple(name for name in self.parameters if name in setting_specs))
        if case_file:
            axes = self._build_axes(setting_specs)
            study = self._attach_case(study, *case_file, axes)
        else:
            self._require_parameters(problem, setting_specs)
            axes = self._build_axes(setting_specs | axis_specs(problem))
            self._validate_dimensionless(study, axes)
        return Sweep(path.stem, self.title, study, axes)

    def _get_reference_name(self, problem: str) -> str:
        return self.reference or ("exact" if "exact" in METHODS[problem] else "numeric")

    def _build_study(self, problem: str, entries: Mapping[str, FormulaEntry]) -> Study:
        formulas = build_formulas(problem, entries)
        methods = [find_method(problem, name, formulas) for name in self.methods]
        reference = find_method(problem, self._get_reference_name(problem), formulas)
        require(len(set(self.methods)) == len(self.methods), "a method is listed twice")
        for name in self.settings:
            require(name in self.methods, f"settings are given for {name}, which is not among the methods")
        settings = {method.name: method.parse(self.settings.get(method.name, {})) for method in methods}
        reference_settings = reference.parse(self.reference_settings)
        require(
            settings.get(reference.name) != reference_settings,
            f"{reference.name} is the reference, and cannot be measured against itself",
        )
        if self.span:
            require(POSITION not in self.parameters, f"give either span or the parameter {POSITION}, not both")
            require(self.span[0] < self.span[1], "a span must rise: give it as [from, to], with from < to")
        return Study(
            problem,
            settings,
            self.reference,
            choose_quantity(self, [*methods, reference]),
            (self.span[0], self.span[1]) if self.span else None,
            self.points,
            self.relative_to,
            reference_settings,
            formulas={name: formula for name, formula in formulas.items() if name in (*self.methods, reference.name)},
        )

    def _get_setting_specs(self, study: Study) -> dict[str, Spec]:
        """Return the settings that may be axes: those that a method or the reference has, and does not fix."""
        sides = [*study.methods.items(), (self._get_reference_name(study.problem), study.reference_settings)]
        specs: dict[str, Spec] = {}
        for name, fixed in sides:
            method = study.find_method(name)
            for setting, spec in method.settings.items():
                if setting in fixed or setting in axis_specs(study.problem):
                    continue
                specs[setting] = spec
                if setting in self.parameters:
                    _build_axis(setting, spec, self.parameters[setting])
        for name in self.parameters:
            is_fixed = any(name in fixed for _, fixed in sides)
            require(
                name in specs or not is_fixed, f"{name} is under parameters, but the settings of each method fix it"
            )
        return specs

    def _require_parameters(self, problem: str, settings: Mapping[str, Spec]) -> None:
        statement, given = problem_type(problem), set(self.parameters)
        known = [*axis_specs(problem), *settings]
        for name in self.parameters:
            if name not in known:
                raise unknown(f"{problem} parameter", name, known)
        covered = {*given, *statement.defaults()}
        for name, (replaced, _) in statement.alternatives.items():
            require(not given >= {name, replaced}, f"give either {name} or {replaced}, not both")
            covered |= {replaced} if name in given else set()
        missing = [name for name in statement.specs() if name not in covered]
        require(not missing, f"{problem} needs a value for {', '.join(missing)}")

    def _build_axes(self, specs: Mapping[str, Spec]) -> dict[str, tuple[Any, ...]]:
        require(self.parameters, "give at least one parameter")
        axes = {name: _build_axis(name, specs.get(name), entry) for name, entry in self.parameters.items()}
        size = prod(map(len, axes.values()))
        require(size <= MAX_POINTS, f"the sweep has {size:,} points, and the limit is {MAX_POINTS:,}")
        return axes

    def _validate_dimensionless(self, study: Study, axes: Mapping[str, tuple[Any, ...]]) -> None:
        """Create no problem: a point whose parameters conflict fails alone, when it is solved."""
        statement = problem_type(study.problem)
        for end in self.span or ():
            axis_specs(study.problem)[POSITION].parse("span", end)
        first_point = {name: values[0] for name, values in axes.items() if name != POSITION}
        variables = [
            POSITION_VARIABLE,
            *select_numbers({**statement.defaults(), **study.reference_settings, **first_point}),
        ]
        variables += [replaced for name, (replaced, _) in statement.alternatives.items() if name in axes]
        for name in (*self.methods, *filter(None, [self.reference])):
            method = study.find_method(name)
            require_quantity(statement, method, study.quantity)
            if isinstance(method, UserFormula):
                method.validate_variables(variables)

    def _attach_case(self, study: Study, document: CaseFile, path: Path, axes: Mapping[str, tuple[Any, ...]]) -> Study:
        overridden = [name for name in axes if name not in (POSITION, *study.setting_axes)]
        source = CaseSource(document, path, {name: axes[name][0] for name in overridden})
        require(source.case.scales, f"{path} is dimensionless: give problem and [parameters] in place of case")
        evaluator = SIEvaluator(source)
        for name in overridden:
            is_text = isinstance(axes[name][0], str)
            for value in axes[name][1:] if is_text else axes[name][-1:]:
                evaluator.with_parameters({name: value})
        for name in (*self.methods, self.reference or evaluator.problem.default_method):
            evaluator.validate_method(study.find_method(name), study.quantity)
        validate_span(evaluator, self.span)
        stated = document.model_dump(exclude={"title", "checks", "ranges", "formulas"}, exclude_defaults=True)
        return replace(study, si_evaluator=evaluator, case_definition=json.dumps(stated, sort_keys=True, default=str))


def _read_case_file(name: str, directory: Path) -> tuple[CaseFile, Path]:
    is_named_case = name in named_cases() and not (directory / name).is_file()
    return read_document(name if is_named_case else directory / name)


def _build_axis(name: str, spec: Spec | None, entry: Any) -> tuple[Any, ...]:
    """Return the sorted values. Without a `spec` they are a case file's, which validates them itself."""
    if isinstance(entry, dict):
        with naming(name):
            entry = validated(RangeOfValues, entry).values()
    values = entry if isinstance(entry, list) else [entry]
    require(values, f"{name} has no values")
    if spec or name == POSITION or not all(isinstance(value, str) for value in values):
        values = [(spec or Spec(name)).parse(name, value) for value in values]
    require(len(set(values)) == len(values), f"{name} has the same value twice")
    return tuple(sorted(values))


def read_sweep(sweep: SweepLike) -> Sweep:
    """Return the sweep of a file, a shipped sweep's name, or a dict of such a file's contents."""
    if isinstance(sweep, Mapping):
        path = Path("sweep")
        with naming(path):
            document = versioned(SweepFile, _convert_to_plain(sweep), FORMAT_VERSION)
    else:
        require(
            isinstance(sweep, str | os.PathLike),
            f"a sweep must be a name, a path or a dict, not {type(sweep).__name__}",
        )
        path = file_or_shipped(sweep, shipped_sweeps(), "sweep")
        document = read_toml(path, SweepFile, FORMAT_VERSION)
    with naming(path):
        return document.build_sweep(path)


def _convert_to_plain(value: Any, depth: int = 0) -> Any:
    """Return `value` with the types that TOML has in place of arrays, tuples and paths."""
    require(depth <= DEEPEST, TOO_DEEP)
    if isinstance(value, Mapping):
        return {key: _convert_to_plain(part, depth + 1) for key, part in value.items()}
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    value = value.tolist() if hasattr(value, "tolist") else value
    return [_convert_to_plain(part, depth + 1) for part in value] if isinstance(value, list | tuple | range) else value
