"""Tells an earlier output from a user's own file, so that no command overwrites one of those."""

import hashlib
import os
import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from chtverify.output.manifest import is_edited
from problems.errors import InputError, require

Kind = Callable[[Path], bool]  # whether an existing file is an earlier output of this kind
LARGEST = 200_000_000
SIGNATURE = "# Written by chtverify export, which replaces it unless it has been edited. Digest "


def _holding(*patterns: bytes) -> Kind:
    def recognises(path: Path) -> bool:
        with path.open("rb") as file:
            data = file.read(LARGEST if path.suffix.lower() == ".pdf" else 100_000)
        return all(re.search(pattern, data, re.DOTALL) for pattern in patterns)

    return recognises


JUNIT = _holding(rb'\A<\?xml[^>]*>\s*<testsuites><testsuite name="chtverify"')
CHECK_JSON = _holding(rb'\A\{\s*"format_version": \d+,\s*"verdict": "\w+",\s*"explanation"')
RUN_JSON = _holding(rb'\A\{\s*"format_version": \d+,\s*"verdict": "\w+",\s*"checks"')
CHECK_PDF = _holding(rb"\A%PDF", rb"Typst", rb"Solver verification")
STUDY_JSON = _holding(rb'\A\{\s*"format_version": \d+,\s*"study"')
STUDY_PDF = _holding(rb"\A%PDF", rb"Typst", rb"Verification study")
EXPLORE_JSON = _holding(rb'\A\{\s*"format_version": \d+,\s*"explore"')
EXPLORE_PDF = _holding(rb"\A%PDF", rb"Typst", rb"Exploration of a solver")
RUN_PDF = _holding(rb"\A%PDF", rb"Typst", rb"Conjugate heat transfer: verification report")
# The first release did not sign its plots. They are known by its resolution, or by its two widths in points.
PLOT = _holding(
    rb"drawn by chtverify|Matplotlib.*pHYs\0\0\x1a%|(?:width=\"|MediaBox \[ 0 0 )(?:496\.8|345\.6).*Matplotlib"
)
VTU = _holding(rb"\A<\?xml[^>]*>\s*<!-- written by chtverify -->")
SET_UP = _holding(rb'\A\{\n "coordinates": "\w+",\n "needs": \[')
SWEEP_TABLE = _holding(rb"\Apoint,[^\n]*,method,status,reference,kind,error,")
RUN_TABLE = _holding(
    rb"\A(?:\| |\\begin\{tabular\}\{l+\}\s+\\hline\s+)?"
    rb"(?:Problem\W+Kind of error\W+Passed|Check\W+Kind\W+L1|Problem\W+Formula\W+Parameters)"
)
FIGURE_DATA = _holding(rb"\Apanel,series,x name,y name,x,y,z\r?\n")
SHEET = _holding(rb"\n## Geometry and properties\n", rb"\n    chtverify check case\.toml ")
EXPORTED_TABLE = _holding(
    rb"\A[^\n]*(?:,error of [qT] \([^\n)]*\)|,velocity error \(m/s\),region|,cosine \(K\),sine \(K\))\r?\n"
)


def exported_mesh(path: Path) -> bool:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 50, 0))
        return b"$Comments\nwritten by chtverify\n" in file.read()


def signed(text: str) -> str:
    return f"{SIGNATURE}{hashlib.sha256(text.encode()).hexdigest()[:16]}\n{text}"


def exported_case(path: Path) -> bool:
    """Once edited, it is the user's. The first release signed none, but put a sheet of its own beside each."""
    text, sheet = path.read_bytes().decode(errors="replace").replace("\r\n", "\n"), path.with_name("case-sheet.md")
    if text.startswith(SIGNATURE):
        return text == signed(text.partition("\n")[2])
    bare = text.startswith('format_version = 1\nproblem = "') and "#" not in text
    return bare and sheet.is_file() and SHEET(sheet) and "## Boundary conditions" in sheet.read_text(errors="replace")


def claim(outputs: Iterable[tuple[Path, Kind]] | Mapping[Path, Kind], inputs: Iterable[Path | str] = ()) -> None:
    """Refuses, before any work is done, unless every output is new, empty or an unedited earlier one of its kind."""
    pairs, sources = list(outputs.items() if isinstance(outputs, Mapping) else outputs), list(inputs)
    places = [os.path.realpath(path) for path, _ in pairs]
    for (path, is_earlier), place in zip(pairs, places, strict=True):
        require(places.count(place) == 1, f"two outputs would both be written to {path}")
        try:
            if not path.exists():
                continue
            same = any(os.path.exists(source) and path.samefile(source) for source in sources)
            require(not same, f"{path} is an input, and would be overwritten")
            require(path.is_file(), f"cannot write {path}: it is not a regular file")
            ours = not path.stat().st_size or is_earlier(path)
            require(
                not (ours and path.stat().st_size and is_edited(path)),
                f"{path} has been edited, and would be overwritten: move it, or choose another --out",
            )
        except OSError as fault:
            raise InputError(f"cannot write {path}: {fault.strerror}") from None
        require(
            ours,
            f"{path} is not an earlier output of this kind, and would be overwritten: move it, or choose another name",
        )
