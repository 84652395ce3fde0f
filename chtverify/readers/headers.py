"""The lines of a text table: their cells, the delimiter between them, and the names above the numbers."""

import csv
import re

from chtverify.readers.clock_times import CLOCK_TIME
from chtverify.readers.numbers import parse_number
from problems.errors import InputError, require

COMMENT = ("#", "%", "//", "!", "```")
SPREADSHEET_ERRORS = ("#DIV/0!", "#N/A", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!")
BLANK = ' \t,;|"\xa0'
RATE = re.compile(r"(?i)(?<![a-z])(rates?|order|eoc|ratio|slope|p)(?![a-z])|^column \d+$")  # of convergence
_UNIT = re.compile(
    r"[(\[].*[)\]]|[mcuµμ]?m|in|ft|(°|º|deg\.? ?)?[CFK]|(?i:celsius|kelvin|fahrenheit)|[kM]?Pa|bar|m?s|deg|rad|%|-|"
    r"[kmM]?(W|J|kg|m)( ?/ ?|[ .·]m)[-\w^²³() .·/]+",
    re.IGNORECASE,
)


def has_content(line: str) -> bool:
    line = line.lstrip(BLANK)
    return bool(line) and (not line.startswith(COMMENT) or line.startswith(SPREADSHEET_ERRORS))


def split(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)] if '"' in line else line.split()
    try:
        cells = (
            next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            if '"' in line
            else line.split(delimiter)
        )
    except csv.Error:
        return [line]
    return [cell.strip() for cell in cells]


def _starts_with_clock(cells: list[str]) -> bool:
    return bool(CLOCK_TIME.fullmatch(cells[0]) or CLOCK_TIME.fullmatch(" ".join(cells[:2])))


def is_data(cells: list[str]) -> bool:
    number_count = sum(parse_number(cell) is not None for cell in cells)
    if number_count == 1 and (_starts_with_clock(cells) or CLOCK_TIME.fullmatch(cells[-1])):
        return _starts_with_clock(cells) or len(cells) == 2
    return number_count >= max(2, sum(map(bool, cells)) / 3)


def find_delimiter(sample: list[str]) -> str | None:
    """The one that leaves the fewest cells unread. Among equals the comma is last: it may be a decimal mark."""

    def score(delimiter: str | None) -> tuple[int, float]:
        rows = [cells for line in sample if is_data(cells := split(line, delimiter))]
        filled = [cell for row in rows for cell in row if cell]
        numbers = sum(parse_number(cell) is not None and not cell.endswith(",") for cell in filled)
        return len(rows) > len(sample) / 4, numbers / max(len(filled), 1)

    return max((";", "\t", "|", None, ","), key=score)


def find_header(preamble: list[str], delimiter: str | None, width: int) -> list[str]:
    """The last line ahead of the data that has a name for each column, joined with a row of units above or below it."""
    lines = [(number, line) for number, line in enumerate(preamble, 1) if _bare(line).strip(BLANK)]
    options = [_names(line, delimiter, width) for _, line in lines]
    last = next((place for place in reversed(range(len(lines))) if options[place]), -1)
    for number, line in reversed(lines[last + 1 :]):
        _require_no_row(number, line, split(_bare(line), delimiter), width, below_header=last >= 0)
    if last < 0:
        return []
    names, above = options[last], options[last - 1] if last else []
    # A row above needs less to count, since taking it wrongly changes no name.
    if above and _unit_share(names) > max(_unit_share(above), 0.5):
        names, above = above, names
    elif not above or _unit_share(above) < 0.5 or _unit_share(above) <= _unit_share(names):
        return names
    units = [unit.strip("()[] ") if _UNIT.fullmatch(unit) or not unit.isalpha() else "" for unit in above]
    return [
        f"{name} ({unit})" if unit and name[-1:] not in ")]" else name for unit, name in zip(units, names, strict=True)
    ]


def _bare(line: str) -> str:
    """Fluent's report files have their names in brackets."""
    line = line.strip(" ").lstrip("#%/!`").lstrip(" ")
    return line[1:-1] if line.startswith('("') and line.endswith('")') else line


def _require_no_row(number: int, line: str, cells: list[str], width: int, below_header: bool) -> None:
    require(not line.startswith(SPREADSHEET_ERRORS), f"line {number} holds a spreadsheet error: {line[:30]!r}")
    if not has_content(line):
        return
    numbers = [parse_number(cell) is not None for cell in cells]
    is_corrupt = len(cells) == width and not any(map(str.isalpha, line)) and bool(line.strip(f"{BLANK}-=_+:"))
    is_corrupt |= len(cells) == width and bool(CLOCK_TIME.fullmatch(cells[0])) and below_header
    if numbers[0] or is_corrupt or (any(numbers) and (below_header or len(cells) == width > 2) and "=" not in line):
        raise InputError(f"line {number} is neither a header nor a whole row of numbers: {line.strip()[:60]!r}")
    if len(cells) > 1 and "x" in map(str.lower, cells):
        raise InputError(f"the header on line {number} names {len(cells)} columns, but the rows have {width}")


def _names(line: str, delimiter: str | None, width: int) -> list[str]:
    if line.startswith(SPREADSHEET_ERRORS):
        return []
    bare = _bare(line)
    cells = split(bare, delimiter)
    is_row = parse_number(cells[0]) is not None or _starts_with_clock(cells) or not any(map(str.isalpha, line))
    if is_row and has_content(line):
        return []
    options = (
        _comsol_names(bare) if line.startswith("%") and delimiter is None else [],
        cells[:width] if not any(cells[width:]) else cells,
        _glued(split(bare, None)),
        re.split(r"\s{2,}|\t", bare.strip()),
        split(bare, ","),
    )
    return next((o for o in options if len(o) == width and all(parse_number(name) is None for name in o)), [])


def _comsol_names(line: str) -> list[str]:
    """Of a probe table: `Time (s)   Temperature (K), Middle probeTemperature (degC), Back probe`.

    A name that is longer than its column runs into the next, which then starts at the last capital before its unit.
    """
    if not re.search(r"\), \w", line):
        return []
    names = []
    for part in re.split(r"\s{2,}", line.strip()):
        names += re.split(r"(?<=[a-z\d)])(?=[A-Z][^A-Z(),:]* \([^()]*\))", part)
    return names


def _unit_share(cells: list[str]) -> float:
    filled = [cell for cell in cells if cell]
    return sum(bool(_UNIT.fullmatch(cell)) for cell in filled) / max(len(filled), 1)


def _glued(words: list[str]) -> list[str]:
    """Joins `T (K) @ t=1` into one name."""
    names: list[str] = []
    for word in words:
        open_bracket = names and any(names[-1].count(a) > names[-1].count(b) for a, b in ("()", "[]"))
        if names and (word[:1] in "([@" or names[-1][-1:] in "@," or open_bracket):
            names[-1] += f" {word}"
        else:
            names.append(word)
    return names
