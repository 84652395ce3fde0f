"""chtverify solve --field"""

import sys
from pathlib import Path

import numpy as np

from chtverify.analysis.model_selection import select_history_model
from chtverify.cases.opening import open_history
from chtverify.commands.solve import claim_plot
from chtverify.commands.terminal import name_values, warn
from chtverify.output.files import to_json, write_files
from chtverify.output.table_formats import columns_as_csv
from chtverify.readers.points import read_points
from compare.tables import Table, assignments, printable, supported
from problems.errors import require

GRID = "grid"  # in place of a file: points that show the whole field


def solve_field(
    target: str, words: list[str], method: str | None, source: Path, plot: Path | None, form: str, quantity: str
) -> None:
    claim_plot(plot, [target, source])
    history, settings = open_history(target, name_values(words))
    history = select_history_model(history, method)
    case = history.cases[0]
    require(not (plot and history.several), "--plot draws the field at one time: give one")
    require(not plot or quantity == "temperature", "--plot draws the temperature only")
    on_grid = str(source) == GRID and not source.exists()
    found = history.field(method, None if on_grid else read_points(source, case.problem.axes), settings, quantity)
    warn(found.warnings)
    if plot:
        from chtverify.report.drawing import draw
        from chtverify.report.field_figures import field_figure

        figure = field_figure(case, found.method, settings, None if on_grid else found.at)
        write_files({plot: draw(figure, plot.suffix[1:].lower())})
    if form == "json":
        facts = {"problem": case.problem.name, "parameters": case.problem.parameters, **vars(found)}
        print(to_json(facts), end="")
        return
    columns = case.field_columns(found)
    if form == "csv":
        sys.stdout.writelines(columns_as_csv(columns))
        return
    print(printable(f"{case.problem.name}  {assignments(case.problem.parameters)}"))
    print(f"{found.method}: {quantity} with its {found.error_kind} error, and velocity\n")
    forms = ["" if name == "region" else ".1e" if "error" in name else ".12g" for name in columns]
    rows = [
        list(map(format, row, forms, strict=False))
        for row in zip(*map(np.ndarray.tolist, columns.values()), strict=True)
    ]
    place = next(index for index, name in enumerate(columns) if name.startswith(quantity))
    for row, value, error in zip(rows, found.values.ravel().tolist(), found.error.ravel().tolist(), strict=True):
        row[place] = supported(value, error)
    print(Table("", list(columns), rows).text())
