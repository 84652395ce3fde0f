"""A table as CSV, Markdown and LaTeX. Users' text stays text in each."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from compare.tables import Table, printable

_GREEK = ("alpha", "beta", "gamma", "eta", "theta", "tau", "chi", "Lambda")
_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "–": "--",
    **{c: f"$\\{name}$" for c, name in zip("αβγηθτχΛ", _GREEK, strict=True)},
    **{c: f"$\\{name}$" for c, name in zip("≤≥→∞·≈", ("le", "ge", "to", "infty", "cdot", "approx"), strict=True)},
    "−": "$-$",
}


def as_csv(table: Table) -> str:
    return "".join(map(csv_line, (table.header, *table.rows)))


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&~$!])", r"\\\1", printable(text))


def as_markdown(table: Table) -> str:
    header, *rows = ([markdown_text(cell) for cell in row] for row in table.lines())
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows))


def as_latex(table: Table) -> str:
    header, *rows = (" & ".join(cell.translate(str.maketrans(_LATEX)) for cell in row) for row in table.lines())
    body = "".join(f"{row} \\\\\n" for row in rows)
    columns = "l" * len(table.header)
    return f"\\begin{{tabular}}{{{columns}}}\n\\hline\n{header} \\\\\n\\hline\n{body}\\hline\n\\end{{tabular}}\n"


def csv_line(cells: Iterable[str]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerow(csv_cell(printable(cell)) for cell in cells)
    return buffer.getvalue()


def csv_cell(cell: str) -> str:
    """Marks as text what a spreadsheet would run as a formula."""
    if cell == "–":
        return ""
    try:
        float(cell)
    except ValueError:
        return "'" + cell if cell.lstrip().startswith(("=", "+", "-", "@")) else cell
    return cell


def columns_as_csv(columns: Mapping[str, Any]) -> Iterator[str]:
    """Arrays of numbers, with all their digits, or of the project's own plain words."""
    yield csv_line(columns)
    for start in range(0, len(next(iter(columns.values()))), 10_000):
        rows = zip(*(map(str, column[start : start + 10_000].tolist()) for column in columns.values()), strict=True)
        yield "".join(",".join(row) + "\n" for row in rows)
