"""Columns of text: CSV of any dialect, OpenFOAM raw and xy, COMSOL exports, Markdown tables and plain columns."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np

from chtverify.readers.clock_times import CLOCK_TIME, parse_clock_times
from chtverify.readers.headers import RATE, SPREADSHEET_ERRORS, find_delimiter, find_header, has_content, is_data, split
from chtverify.readers.names import split_unit
from chtverify.readers.numbers import marks_shown, parse_number, parse_numbers, with_minus, without_thousands
from chtverify.readers.zone import Column, Zone
from problems.errors import InputError, require
from problems.solution import Array

FORMAT = "columns of text"
SAMPLED = 20  # lines at the top, and as many in the middle, that tell the layout
MAX_STUDY_LINES = 100  # of a convergence table
MAX_NOTES = 3  # on rows that are passed over
_SUMMARY = re.compile(
    r"(?i)(grand |sub)?(totals?|sum|mean|average|avg|extrapolat\w+|richardson|exact|analytic\w*|ref(erence)?|benchmark)"
    r"\b.{0,30}"
)
_RULE = re.compile(r"(?m)^[ \t]*\|?[ \t]*:?-+:?[ \t]*(\|[ \t]*:?-+:?[ \t]*)+\|?[ \t]*$")


@dataclass
class _Body:
    columns: list[Column]
    words: dict[int, Array] = field(default_factory=dict)
    faults: dict[int, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def read(text: str) -> Zone:
    lines = (_markdown_rows(text) if _RULE.search(text, 0, 20_000) else text).split("\n")
    starts = [next(iter(_content(lines, len(lines) // 2)), 0), 0]
    sample = [lines[index] for start in starts for index in islice(_content(lines, start), SAMPLED)]
    delimiter = find_delimiter(sample)
    rows = [cells for line in sample if is_data(cells := split(line, delimiter))]
    example = f"; one of its lines is {sample[-1].strip()[:60]!r}" if sample else ""
    require(rows, f"no rows of at least two numbers were found{example}")
    first = next(index for index in _content(lines, 0) if is_data(split(lines[index], delimiter)))
    if delimiter and _only_rows_end_in(delimiter, lines[:first], rows):
        lines[first:] = [line.rstrip().removesuffix(delimiter) for line in lines[first:]]
        rows = [cells[:-1] for cells in rows]
    width = Counter(map(len, rows)).most_common(1)[0][0]
    names = _read_rate_header(lines, first, delimiter, width) or find_header(lines[:first], delimiter, width)
    last, notes = len(lines) - 1, []
    while not (has_content(lines[last]) and _is_row(split(lines[last], delimiter))):
        if has_content(lines[last]):
            notes.append(f"the closing line {last + 1}, {lines[last].strip()[:40]!r}, was passed over")
        last -= 1
        require(last >= first, "no rows of at least two numbers were found")

    typical = [cells for cells in rows if len(cells) == width]
    body = _at_once(lines[first : last + 1], delimiter, typical) or _cell_by_cell(lines, first, last, delimiter, width)
    if last == len(lines) - 1 and _ends_short(lines[first], lines[max(first, last - 30) :], delimiter):
        body.faults.setdefault(width - 1, f"line {len(lines)} looks cut off; end it with a line break if it is whole")
    zone = Zone(FORMAT, names, body.columns, faults=body.faults, notes=(*notes, *body.notes), words=body.words)
    return _with_preamble(_convert_clock_times(zone), "\n".join(lines[:first]))


def _read_rate_header(lines: list[str], first: int, delimiter: str | None, width: int) -> list[str]:
    """Return the names of a convergence table whose rates have no names, or no cells in its first row; else nothing.

    deal.II writes one name above a value and its rates. A first row without its rates is padded in `lines`.
    """
    above = next((line for line in reversed(lines[:first]) if any(map(str.isalpha, line))), "")
    names, cells = split(above.lstrip("#% "), delimiter), split(lines[first], delimiter)
    is_rate = [bool(RATE.search(name)) for name in names]
    if len(names) == width > len(cells) == is_rate.count(False) and len(lines) < MAX_STUDY_LINES:
        remaining = iter(cells)
        lines[first] = (delimiter or " ").join("-" if rate else next(remaining) for rate in is_rate)
        return names
    if len(names) > width - cells.count("-"):  # as in `n cells`
        names = split(re.sub(r"(?<!\S)[n#] (?=cells|dofs)", "", above.lstrip("#% ")), delimiter)
    if len(cells) == width > len(names) == width - cells.count("-"):
        remaining = iter(names)
        return ["rate" if cell == "-" else next(remaining) for cell in cells]
    return []


def _convert_clock_times(zone: Zone) -> Zone:
    """Return `zone` with each column of clock times in seconds."""
    for index, cells in zone.words.items():
        if not CLOCK_TIME.fullmatch(cells[0].strip()) or cells[0] == cells[-1]:  # a constant dates the file
            continue
        names, columns = list(zone.names) or [""] * zone.width, list(zone.columns)
        names[index] = f"{split_unit(names[index])[0] or 'time'} (s)"
        faults = {column: fault for column, fault in zone.faults.items() if column != index}
        try:
            columns[index] = seconds = parse_clock_times(cells.tolist())
            notes = [f"the clock times were taken as seconds since {cells[0].strip()}"] * (not seconds[0])
        except InputError as error:
            faults[index], notes = str(error), []
        words = {column: texts for column, texts in zone.words.items() if column != index}
        zone = replace(zone, names=names, columns=columns, words=words, faults=faults, notes=(*zone.notes, *notes))
    return zone


def _only_rows_end_in(delimiter: str, preamble: list[str], rows: list[list[str]]) -> bool:
    """As in a restart file of SU2, whose header has one cell fewer."""
    headers = [split(line, delimiter) for line in preamble if has_content(line)]
    return bool(headers) and all(len(cells) == len(headers[-1]) + 1 and not cells[-1] for cells in rows)


def single_column(text: str) -> Zone | None:
    """The file as one column under an optional name, if it is that. A comma would make a line two numbers."""
    lines = [line.strip() for line in text.split("\n") if has_content(line)]
    names = lines[:1] if lines and parse_number(lines[0]) is None and not re.search("[,;\t]", lines[0]) else []
    body = lines[len(names) :]
    if not body or any(parse_number(line) is None or " " in line or ("," in line and not names) for line in body):
        return None
    return Zone(FORMAT, names, [parse_numbers(body)])


def _ends_short(first_row: str, last_rows: list[str], delimiter: str | None) -> bool:
    """Whether the last number, with no line break after it, has lost digits that the first and the last rows have."""
    first, *before, last = (len(split(row, delimiter)[-1]) for row in (first_row, *last_rows) if row.strip())
    return len(before) >= 4 and last <= min(before) - 3 and last < first


def _content(lines: list[str], start: int) -> Iterator[int]:
    return (index for index in range(start, len(lines)) if has_content(lines[index]))


def _is_row(cells: list[str]) -> bool:
    """Only prose without a digit, or a summary of the other rows, is passed over."""
    text = "".join(cells)
    is_prose = any(map(str.isalpha, text)) and not any(map(str.isdigit, text))
    is_rule = not text.strip("-=_+|")
    is_row = is_data(cells) or text.startswith(SPREADSHEET_ERRORS) or not (is_prose or is_rule)
    return is_row and not _is_summary(cells)


def _is_summary(cells: list[str]) -> bool:
    return bool(_SUMMARY.fullmatch(next(filter(None, cells), "")))


def _markdown_rows(text: str) -> str:
    """The table alone, on the lines where it stood."""
    require(len(_RULE.findall(text)) == 1, "it holds several Markdown tables: give a file with one")
    lines = [line.strip() if "|" in line else "" for line in _RULE.sub("", text).split("\n")]
    return "\n".join(re.sub(r"\*\*|`|^\||\|$|\\(?=\W|_)", "", line) for line in lines) + "\n"


def _at_once(lines: list[str], delimiter: str | None, typical: list[list[str]]) -> _Body | None:
    """By NumPy, for a table whose rows are all alike and leave nothing to decide."""
    cells = [cell for row in typical for cell in row]
    decimal, thousands, either = marks_shown(cells)
    if thousands or ("," in either and "," not in decimal) or decimal | either > {","}:
        return None
    text_columns = [
        i for i, column in enumerate(zip(*typical, strict=True)) if all(parse_number(c) is None for c in column)
    ]
    fortran = any(re.fullmatch(r"[-+.,\d]+[dD][-+]?\d+", cell) for cell in cells)
    if "," in decimal or fortran:
        text = "\n".join(lines)
        if text_columns or ("," in decimal and (delimiter == "," or "." in text)):
            return None
        lines = text.translate(str.maketrans(",dD", ".ee") if "," in decimal else str.maketrans("dD", "ee")).split("\n")
    kinds = np.dtype([("", object if i in text_columns else float) for i in range(len(typical[0]))])
    try:
        table = np.loadtxt(lines, kinds, delimiter=delimiter, comments=None, quotechar='"', ndmin=1)
    except ValueError:
        return None
    body = _Body([])
    for index, name in enumerate(kinds.names or ()):
        if index in text_columns:
            distinct = set(table[name].tolist())
            if any(
                _is_summary([word.strip()]) or not has_content(f"{word}0") or parse_number(word) for word in distinct
            ):
                return None
            body.words[index], body.faults[index] = table[name], f"{table[name][0][:30]!r} is not a number"
        elif not np.isfinite(table[name]).all():
            return None
        body.columns.append(np.full(len(table), np.nan) if index in text_columns else table[name])
    return body


def _cell_by_cell(lines: list[str], first: int, last: int, delimiter: str | None, width: int) -> _Body:
    body, table, numbers, summaries = _Body([]), [], [], []
    heading = {line for line in lines[:first] if has_content(line)}
    for index in range(first, last + 1):
        if not has_content(lines[index]) or lines[index] in heading:
            continue
        cells = split(lines[index], delimiter)
        if _is_summary(cells):
            summaries.append(index)
            continue
        require(len(cells) >= width, f"line {index + 1} is cut off: it has {len(cells)} of {width} columns")
        require(not any(cells[width:]), f"line {index + 1} has {len(cells)} columns, where the others have {width}")
        table.append(cells[:width])
        numbers.append(index + 1)
    for index in summaries[:MAX_NOTES]:
        text = lines[index].strip()[:40]
        body.notes.append(f"line {index + 1}, {text!r}, is a summary or a reference value, and was passed over")
    require(table, "no rows of at least two numbers were found")
    if any("(" in line for line in lines[first : last + 1]):
        written, table = table, [list(map(with_minus, row)) for row in table]
        body.notes += ["numbers in brackets were taken as negative"] * (table != written)
    columns = list(zip(*table, strict=True))
    has_commas = any("," in "".join(column) for column in columns)
    marks = [
        marks_shown(column) if has_commas or "." in "".join(column[:50]) else (set(), set(), set())
        for column in columns
    ]
    decimal = {mark for shown, _, _ in marks for mark in shown}
    for index, (column, shown) in enumerate(zip(columns, marks, strict=True)):
        try:
            values = _values(_one_reading(list(column), shown, decimal, delimiter, body.notes))
        except InputError as fault:
            values, body.faults[index] = _values(list(column)), str(fault)
        body.columns.append(values)
        if (bad := np.flatnonzero(~np.isfinite(values))).size:
            cell = column[bad[0]]
            kind = (
                "NaN or infinite" if parse_number(cell) is not None else "not a number" if cell else "empty or cut off"
            )
            body.faults.setdefault(index, f"on line {numbers[bad[0]]}, {cell[:30]!r} is {kind}")
            if bad.size == len(values):
                body.words[index] = np.array(column, dtype=object)
    return body


def _one_reading(
    cells: list[str], shown: tuple[set[str], ...], decimal_in_file: set[str], delimiter: str | None, notes: list[str]
) -> list[str]:
    """The cells, without a mark that could be decimal but that the rest shows to separate thousands."""
    decimal, thousands, either = shown
    if settled := either & thousands:
        cells, either = without_thousands(cells, min(settled)), either - settled
    require(len(decimal | either) < 2, "it mixes commas and points, so its decimal mark is unclear")
    if decimal or not either:
        return cells
    (mark,) = either
    example = next(cell for cell in cells if mark in cell)
    unclear = f"the {'comma' if mark == ',' else 'point'} in {example!r} could be a decimal mark or separate thousands"
    if mark == ".":
        require(decimal_in_file != {","}, f"{unclear}: write the number without separators")
    elif decimal_in_file == {"."} and delimiter != ";":
        notes.append(
            f"the comma in {example!r} was taken to separate thousands, since other columns have decimal points"
        )
        return without_thousands(cells, mark)
    else:
        is_decimal = decimal_in_file == {","} or (delimiter == ";" and not decimal_in_file)
        require(is_decimal, f"{unclear}: write it without a comma")
    return cells


def _values(cells: list[str]) -> Array:
    try:
        return np.array(cells if "_" not in "".join(cells) else ["?"], dtype=float)
    except ValueError:
        return np.array([np.nan if (value := parse_number(cell)) is None else value for cell in cells])


def _with_preamble(zone: Zone, preamble: str) -> Zone:
    """What OpenFOAM and COMSOL say of their data in the lines above it."""
    count = re.search(r"(?m)^#.*(?:FACE|POINT)_DATA\s+(\d+)|^% Nodes[:,;\s]+(\d+)", preamble)
    if count and (promised := int(count[1] or count[2])) > zone.rows:
        raise InputError(f"the file is cut off: its header promises {promised} rows, and it has {zone.rows}")
    unit = re.search(r"(?m)^% Length unit[:,;\s]+([^\s,;]+)", preamble)
    kind = "COMSOL" if "COMSOL" in preamble else "OpenFOAM raw" if count else zone.format
    if dimension := re.search(r"(?m)^% Dimension[:,;\s]+([123])", preamble):  # a plot calls its values Y or Z
        names = [
            "value" if k >= int(dimension[1]) and name in ("Y", "Z") else name for k, name in enumerate(zone.names)
        ]
        zone = replace(zone, names=names)
    return replace(zone, format=kind, length_unit=unit[1] if unit else "")
