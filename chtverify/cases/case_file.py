"""The case file: a problem, and the checks and range scans to run on it."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, model_validator

from chtverify.cases.case import Case
from chtverify.cases.check_entries import CheckEntry, RangeEntry
from chtverify.cases.formula_entries import FormulaEntry
from chtverify.cases.migrations import FORMAT_VERSION, SIMPLEST_MODEL, migrate_case
from chtverify.cases.overrides import full_name
from chtverify.cases.si_case import build_si_case
from chtverify.cases.si_file import KEYS, get_spec, possible_names, si_values, with_units_converted
from chtverify.cases.temperature_units import (
    attach_temperature_unit,
    collect_temperatures,
    is_on_any_scale,
    require_unambiguous,
)
from chtverify.cases.toml_files import Section, read_toml, versioned
from compare.methods import METHODS, find_method
from problems.catalogue import problem_type
from problems.common.tables import flattened, with_value
from problems.errors import InputError, naming, require, unknown
from problems.protocols import MadeUp, Scalable, Tabled, refusal
from problems.statement import Problem


class CaseFile(Section):
    problem: str
    title: str = ""
    method: str | None = None
    temperature_unit: Literal["K", "degC", "degF"] | None = None
    parameters: dict[str, Any] = Field(default_factory=dict)
    fluid: dict[str, Any] = Field(default_factory=dict)
    plate: dict[str, Any] = Field(default_factory=dict)
    film: dict[str, Any] = Field(default_factory=dict)
    channel: dict[str, Any] = Field(default_factory=dict)
    solid: dict[str, Any] = Field(default_factory=dict)
    annulus: dict[str, Any] = Field(default_factory=dict)
    pipe: dict[str, Any] = Field(default_factory=dict)
    cavity: dict[str, Any] = Field(default_factory=dict)
    stagnation: dict[str, Any] = Field(default_factory=dict)
    heating: dict[str, Any] | None = None
    formulas: dict[str, FormulaEntry] = Field(default_factory=dict)
    checks: list[CheckEntry] = Field(default_factory=list)
    ranges: list[RangeEntry] = Field(default_factory=list)

    @model_validator(mode="before")
    @classmethod
    def _fluid_by_name(cls, data: Any) -> Any:
        """`fluid = "air"` cannot stand beside a [fluid] table in TOML, so [flow] then holds its other keys."""
        data = dict(data)
        fluid: dict[str, Any] = {}
        for key, short in (("fluid", "name"), ("flow", "flow")):
            part = data.pop(key, {})
            fluid |= part if isinstance(part, dict) else {short: part}
        if "fluid" in fluid:
            fluid["name"] = fluid.pop("fluid")
        return {**data, "fluid": fluid}

    @model_validator(mode="before")
    @classmethod
    def _own_keys(cls, data: Any) -> Any:
        """A problem that is stated in SI units itself has its parameters at the top of the file."""
        statement = problem_type(data["problem"]) if isinstance(data.get("problem"), str) else None
        if not (statement and issubclass(statement, Tabled) and isinstance(data.get("parameters", {}), dict)):
            return data
        names = statement.names()
        for key in data:
            if key not in names and key not in cls.model_fields:
                raise unknown("key", key, [*names, "title", "checks"])
        own = {key: value for key, value in data.items() if key in names}
        return {key: data[key] for key in data if key not in own} | {"parameters": data.get("parameters", {}) | own}

    def stated_time(self) -> Any:
        return next((table["time"] for table in (self.parameters, *self._sections().values()) if "time" in table), None)

    def _sections(self) -> dict[str, dict[str, Any]]:
        return {name: getattr(self, name) for name in KEYS}

    def si_values(self) -> dict[str, Any]:
        """Return the plain SI values by dotted name. A fluid's name is not yet replaced by its properties."""
        return self._in_si(self._resolve_temperatures(self._sections(), ())[0])

    def _resolve_temperatures(self, tables: dict[str, Any], overridden: Collection[str]) -> tuple[dict[str, Any], bool]:
        """Return `tables` with `temperature_unit` applied, and whether their temperatures may be on any scale."""
        statement = problem_type(self.problem)
        values = {name: (_to_list(value), get_spec(statement, name)) for name, value in flattened(tables).items()}
        if self.temperature_unit:
            for name, (value, spec) in values.items():
                if spec.unit == "K" or spec.variable == "T":
                    tables = with_value(tables, name, attach_temperature_unit(value, spec, self.temperature_unit))
            return tables, False
        temperatures = collect_temperatures(values)
        has_radiation = any(name.endswith(("emissivity", "emissivities")) for name in values)
        if issubclass(statement, Tabled) and not has_radiation and is_on_any_scale(temperatures):
            return tables, True
        require_unambiguous(temperatures, overridden)
        return tables, False

    def _in_si(self, sections: dict[str, dict[str, Any]]) -> dict[str, Any]:
        if not any(sections.values()):
            return {}
        require(not self.parameters, "give either [parameters] or SI quantities, not both")
        return si_values(sections, self.heating)

    def case(self, path: Path, overrides: Mapping[str, Any]) -> Case:
        with naming(path):
            case = self._build_case(path, overrides)
            method = case.problem.default_method if self.method == SIMPLEST_MODEL else self.method
            return replace(case, title=self.title, method=method and find_method(self.problem, method).name)

    def _build_case(self, path: Path, overrides: Mapping[str, Any]) -> Case:
        statement = problem_type(self.problem)
        if issubclass(statement, Tabled):
            return self._in_own_units(path, statement, overrides)
        if any(self._sections().values()):
            return self._from_si(path, statement, overrides)
        heating = {} if self.heating is None else {"heating": self.heating}
        self._require_known(overrides, statement.names())
        return Case(path.stem, statement.create({**self.parameters, **heating, **overrides}))

    def _require_known(self, given: Iterable[str], names: list[str]) -> None:
        settings = [name for method in METHODS[self.problem].values() for name in method.settings]
        for name in given:
            if name not in names:
                raise unknown(f"{self.problem} parameter or setting", name, dict.fromkeys([*names, *settings]))

    def _from_si(self, path: Path, statement: type[Problem], overrides: Mapping[str, Any]) -> Case:
        if not issubclass(statement, Scalable):
            raise refusal(self.problem, Scalable)
        sections, kept, overridden = self._sections(), {}, []
        stated = [f"{section}.{key}" for section, table in sections.items() for key in table]
        possible = possible_names(statement, stated)
        for name, value in overrides.items():
            if full := full_name(name, stated, possible):
                sections = with_value(sections, full, value)
                overridden.append(full)
                continue
            self._require_known([name], [*stated, *statement.names()])
            require(name == "below", f"a case in SI units takes no dimensionless parameters, such as {name}")
            kept[name] = value
        sections = self._resolve_temperatures(sections, overridden)[0]
        case = build_si_case(path.stem, statement, self._in_si(sections))
        return replace(case, problem=replace(case.problem, **kept))

    def _in_own_units(self, path: Path, statement: type[Problem], overrides: Mapping[str, Any]) -> Case:
        extra = [name for name, table in {**self._sections(), "heating": self.heating}.items() if table]
        require(not extra, f"{self.problem} does not take [{'] or ['.join(extra)}]")
        names = statement.names()
        tables = self.parameters | {name: value for name, value in overrides.items() if name in names}
        overridden = list(flattened({name: value for name, value in overrides.items() if name in names}))
        for name in (name for name in overrides if name not in names):
            possible = possible_names(statement, flattened(tables))
            full = full_name(name, flattened(tables), possible)
            if full is None:
                raise unknown(f"{self.problem} parameter or setting", name, [*names, *possible[:20]])
            tables = with_value(tables, full, overrides[name])
            overridden.append(full)
        tables, any_scale = self._resolve_temperatures(tables, overridden)
        problem = statement.create(with_units_converted(statement, tables))
        scales = problem.require(Tabled).own_scales
        return Case(path.stem, problem, scales=scales, is_on_any_scale=any_scale or isinstance(problem, MadeUp))


def _to_list(value: Any) -> Any:
    """Return a NumPy array or scalar as Python's own lists and numbers."""
    return value.tolist() if hasattr(value, "tolist") else value


def read_case(path: Path) -> CaseFile:
    return read_toml(path, CaseFile, FORMAT_VERSION, migrate_case)


def case_from_dict(contents: Mapping[str, Any]) -> CaseFile:
    """As if it had been read from a file."""

    def plain(value: Any) -> Any:
        if isinstance(value, Mapping):
            require(all(isinstance(key, str) for key in value), "its keys must be text")
            return {key: plain(part) for key, part in value.items()}
        value = _to_list(value)
        return [plain(part) for part in value] if isinstance(value, list | tuple) else value

    with naming("case"):
        try:
            return versioned(CaseFile, plain(contents), FORMAT_VERSION, migrate_case)
        except RecursionError:
            raise InputError("its tables are nested too deeply") from None
