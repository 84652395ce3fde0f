"""The files that state a case in full: its sheet, its case file, its set-up, the reference and any tables."""

from collections.abc import Mapping
from typing import Any

from chtverify.cases.case import Case
from chtverify.export.sheet import case_toml, sheet_markdown
from chtverify.output.earlier import signed
from chtverify.output.files import to_json
from chtverify.output.table_formats import columns_as_csv
from compare.methods import find_method
from numeric.common.store import keeping_solutions
from problems.protocols import HasTables, Tables
from problems.set_up.data import set_up_data
from problems.solution import Profile

WALL_POINTS = 401
COLUMNS = {
    "temperature": ("temperature (K)", "error of T (K)"),
    "heat-flux": ("heat flux (W/m^2)", "error of q (W/m^2)"),
}


def set_up_files(
    case: Case, method: str | None, settings: Mapping[str, Any], mesh: str = "uniform"
) -> tuple[dict[str, str], list[str]]:
    """The text of each file by its name, and the reference's warnings. `case` is in SI units."""
    chosen = find_method(case.problem.name, case.choose_method(method))
    quantities = [name for name in COLUMNS if name in case.problem.quantities]
    x, notes = case.grid(quantities[-1], WALL_POINTS), list[str]()
    tables = {"reference.csv": {case.coordinate: x}}
    with keeping_solutions():
        for quantity in quantities:
            found = case.solve(chosen.name, x, quantity, settings)
            tables["reference.csv"] |= dict(zip(COLUMNS[quantity], (found.values, found.error), strict=True))
            notes += found.warnings
    if chosen.field_solver:
        # A table to look values up in need not refine for the singular corners that it includes.
        field = case.field(chosen.name, None, {"cells": 128} if "cells" in chosen.settings else {})
        tables |= {"field.csv": case.field_columns(field), **own_tables(case)}
        notes += case.below_zero(Profile(field.values, field.error))
    files = {"setup.json": to_json(set_up_data(set_up, mesh))} if (set_up := case.set_up(chosen.name)) else {}
    files = {
        "case-sheet.md": sheet_markdown(case, chosen, [*files, *tables]),
        "case.toml": signed(case_toml(case)),
    } | files
    return files | {name: "".join(columns_as_csv(table)) for name, table in tables.items()}, list(dict.fromkeys(notes))


def own_tables(case: Case) -> Tables:
    assert case.scales
    tables, length = case.problem.tables(case.kelvin) if isinstance(case.problem, HasTables) else {}, case.scales.length
    return {
        name: {key: column * length if key.endswith("(m)") else column for key, column in table.items()}
        for name, table in tables.items()
    }
