"""xlsx workbooks: each sheet with numbers is a zone."""

import io
import warnings
import zipfile
from dataclasses import replace
from typing import Any

from chtverify.readers import delimited
from chtverify.readers.numbers import parse_number
from chtverify.readers.zone import Zone
from problems.errors import InputError, require

MAX_UNPACKED = 500_000_000
MAX_ROWS = 1_048_576  # of a sheet
MAX_CELLS = 20_000_000  # counting the empty ones between


def _filled_rows(sheet: Any) -> dict[int, tuple[Any, ...]]:
    """By index. One stray cell far away must not cost a table of that size."""
    rows, cells = {}, 0
    for index, row in enumerate(sheet.iter_rows(values_only=True)):
        cells += len(row)
        require(index < MAX_ROWS and cells <= MAX_CELLS, f"sheet {sheet.title!r} spreads over too many cells")
        if row.count(None) < len(row):
            rows[index] = row
    return rows


def _as_text(rows: dict[int, tuple[Any, ...]]) -> str:
    """Each row on its own line. Notes to the right of every row of numbers are left out."""
    texts = {
        index: {i: " ".join(str(cell).replace(";", ",").split()) for i, cell in enumerate(row) if cell is not None}
        for index, row in rows.items()
    }
    tables = [row for row in texts.values() if sum(parse_number(cell) is not None for cell in row.values()) > 1]
    width = max((max(row) + 1 for row in tables), default=0)
    require(width * len(rows) <= MAX_CELLS, "its table spreads over too many cells")
    lines = [""] * (max(rows, default=0) + 2)
    for index, row in texts.items():
        lines[index] = ";".join(row.get(i, "") for i in range(width))
    return "\n".join(lines)


def read(data: bytes) -> list[Zone]:
    import openpyxl

    try:
        unpacked = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())
        require(unpacked <= MAX_UNPACKED, f"it unpacks to more than the limit of {MAX_UNPACKED // 1_000_000} MB")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = {}
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some writers state them wrongly
                sheets[sheet.title] = _filled_rows(sheet)
    except InputError, MemoryError:
        raise
    except Exception as fault:  # openpyxl raises many kinds
        raise InputError(f"it is not a readable xlsx workbook: {fault}") from None

    zones, faults = [], []
    for title, rows in sheets.items():
        try:
            zones.append(replace(delimited.read(_as_text(rows)), format="xlsx", name=title))
        except InputError as fault:
            if "no rows of" not in str(fault):
                raise InputError(f"sheet {title!r}: {fault}") from None
            faults.append(title)
    require(zones, f"no sheet ({', '.join(faults)}) holds rows of numbers")
    return zones
