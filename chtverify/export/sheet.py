"""The case sheet: everything needed to set a case up in another solver."""

import json
from collections.abc import Mapping
from typing import Any

from chtverify.cases.case import Case
from chtverify.cases.migrations import FORMAT_VERSION
from chtverify.cases.si_file import unit_of
from chtverify.export.in_words import rows_of
from chtverify.output.table_formats import as_markdown, markdown_text
from compare.methods import METHODS
from compare.methods.method import Method
from compare.tables import Table, assignments
from problems.protocols import Described, Tabled
from problems.si import Inputs

CONTENTS = {
    "setup.json": "the equations and conditions above, for a program to read",
    "reference.csv": "values along the wall, or across the regions, each with its error",
    "field.csv": "temperature with its error, and velocity, throughout; "
    "`chtverify solve case.toml --field FILE{method}` gives them at your own points",
    "initial.csv": "the field at t = 0",
}


def sheet_table(case: Case) -> Table:
    problem = case.problem
    rows = [["problem", problem.name]] + [["parameters", assignments(problem.parameters)]] * (
        not isinstance(problem, Tabled)
    )
    if case.scales:
        for name, value in problem.listed(case.scales.inputs).items():
            shown = f"{value:.15g}" if isinstance(value, float) else _toml(value).strip('"')
            rows.append([name.replace(".", " ").replace("_", " "), f"{shown} {unit_of(type(problem), name)}".strip()])
    return Table("The case.", ["Quantity", "Value"], rows)


def boundary_table(case: Case, method: Method) -> Table:
    """For a case in SI units."""
    assert case.scales
    problem, rows = case.problem, {}
    if set_up := case.set_up(method.name) or case.set_up(method.name, started=False):
        rows = rows_of(set_up)
    elif isinstance(problem, Described):
        box = method.function(method.box)(problem) if method.box else None
        rows = problem.conditions(Inputs(problem.name, dict(case.scales.inputs)), method.equations, box)
    return Table("", ["Where", "Condition"], [list(row) for row in rows.items()])


def sheet_markdown(case: Case, method: Method, tables: list[str]) -> str:
    option = f" --method {method.name}" * (method.name != case.problem.default_method)
    files = "".join(f"- `{name}`: {CONTENTS[name].format(method=option)}.\n" for name in tables)
    where = "throughout" if case.problem.only_fields else f"against {case.coordinate}"
    return (
        f"# {markdown_text(case.title or case.name)}\n\n"
        f"## Geometry and properties\n\n{as_markdown(sheet_table(case))}\n"
        f"## Equations and conditions\n\nLengths are in m and times in s.\n\n"
        f"{as_markdown(boundary_table(case, method))}\n"
        f"## Reference\n\nThe method is `{method.name}`, which solves: {method.equations}. "
        f"Heat flux counts {case.problem.flux_direction}.\n\n{files}\n"
        f"Write the temperature {where} on three meshes, then run\n\n"
        f"    chtverify check case.toml coarse.csv medium.csv fine.csv{option}\n{_other_equations(case, method)}"
    )


def _other_equations(case: Case, method: Method) -> str:
    others: dict[str, str] = {}
    for other in METHODS[case.problem.name].values():
        if other.kind != "formula" and other.equations != method.equations:
            others.setdefault(other.equations, other.name)
    listed = "".join(f"- `--method {name}`: {equations}\n" for equations, name in others.items())
    return f"\nThat holds only if your solver has these very equations. If not, export again with:\n\n{listed}" * bool(
        others
    )


def case_toml(case: Case) -> str:
    assert case.scales
    top: dict[str, Any] = {"format_version": FORMAT_VERSION, "problem": case.problem.name}
    if case.method and not case.is_method_automatic:
        top["method"] = case.method
    if not case.is_on_any_scale:
        top["temperature_unit"] = "K"
    for name, value in {**case.scales.inputs, **case.fluid_limits}.items():
        section, _, key = name.partition(".")
        top[section] = {**top.get(section, {}), key: value} if key else value

    def lines(entries: Mapping[str, Any]) -> str:
        return "".join(f"{k} = {_toml(v)}\n" for k, v in entries.items())

    def is_table(value: Any) -> bool:
        return isinstance(value[0] if isinstance(value, list) and value else value, Mapping)

    text = lines({name: value for name, value in top.items() if not is_table(value)})
    for name, value in top.items():
        if isinstance(value, Mapping):
            text += f"\n[{name}]\n{lines(value)}"
        elif is_table(value):
            text += "".join(f"\n[[{name}]]\n{lines(entry)}" for entry in value)
    return text


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key} = {_toml(part)}" for key, part in value.items()) + " }"
    return f"[{', '.join(map(_toml, value))}]" if isinstance(value, list | tuple) else json.dumps(value)
