"""Turns blocks into a PDF. They reach Typst as JSON, so users' text is never read as markup."""

import re
import shutil
import tempfile
from dataclasses import asdict
from pathlib import Path
from typing import Any

from chtverify.output.files import to_json
from compare.tables import Table, printable

Block = dict[str, Any]
# Typst's own fonts have Latin, Greek, Cyrillic and mathematics. The slow search of the system's is for the rest.
BEYOND_EMBEDDED_FONTS = re.compile("[^\0-\u04ff\u1d00-\u22ff]")
UNBROKEN_ROWS, UNBROKEN_CHARACTERS = 14, 1200  # a table within both stays on one page


def block(kind: str, text: str = "", **more: Any) -> Block:
    """`kind` is one of those that report.typ lays out."""
    return {"kind": kind, "text": printable(text), **more}


def table_block(table: Table, wide: tuple[int, ...] = (0,)) -> Block:
    """The `wide` columns share the spare width and wrap."""
    rows = [[printable(cell) for cell in row] for row in table.rows]
    is_long = len(rows) > UNBROKEN_ROWS or sum(len(cell) for row in rows for cell in row) > UNBROKEN_CHARACTERS
    return block("table", table.caption, **(asdict(table) | {"rows": rows}), wide=wide, breakable=is_long)


def typeset(title: str, blocks: list[Block]) -> bytes:
    import typst

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for template in Path(__file__).parent.glob("*.typ"):
            shutil.copy(template, folder)
        contents = to_json({"title": printable(title), "blocks": blocks})
        (folder / "report.json").write_text(contents, encoding="utf-8")
        needs_system_fonts = bool(BEYOND_EMBEDDED_FONTS.search(contents))
        return typst.compile(str(folder / "report.typ"), root=name, ignore_system_fonts=not needs_system_fonts)
