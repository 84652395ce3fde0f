"""A user's command, made to run in a folder of its own with as little changed as can be."""

import os
import shutil
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path
from typing import Any

from problems.errors import require

PLACEHOLDERS = ("{case}", "{level}", "{mesh}", "{out}")
SCRIPTS = (
    ".py",
    ".pyz",
    ".sh",
    ".bash",
    ".jl",
    ".m",
    ".r",
    ".jar",
    ".pl",
    ".rb",
    ".js",
    ".lua",
    ".tcl",
    ".edp",
    ".exe",
)
PROGRAMS = (b"#!", b"\x7fELF", b"\xcf\xfa\xed\xfe")  # the first bytes of a script, and of a program for Linux or macOS
LARGEST = 200_000_000  # of a file that is copied into each run's folder


def _is_program(path: Path) -> bool:
    with path.open("rb") as file:
        return path.suffix.lower() in SCRIPTS or file.read(4).startswith(PROGRAMS)


def prepared(command: Sequence[Any]) -> tuple[tuple[str, ...], dict[str, bytes]]:
    """The words as they are run, and the files that each run gets a copy of, so that it cannot harm the originals."""
    require(
        command and all(isinstance(word, str | os.PathLike) for word in command),
        "a command must be a list of words: the program, then its arguments",
    )
    first, *rest = (os.fspath(word).replace("{here}", os.getcwd()) for word in command)
    program = shutil.which(first)
    require(program, f"cannot run {first}: it is not found, or not executable. The command is run without a shell")
    leading, copies = len(list(takewhile(lambda word: not any(p in word for p in PLACEHOLDERS), rest))), {}
    for index, word in enumerate(rest):
        if os.path.isabs(word) or not (os.path.isfile(word) and os.access(word, os.R_OK)):
            continue
        if index < leading and _is_program(path := Path(word)):
            rest[index] = os.path.abspath(path)
            continue
        fits = ".." not in Path(word).parts and os.path.getsize(word) <= LARGEST
        require(fits, f"{word} cannot be copied into each run's folder: write {{here}}/{word} for the file itself")
        copies[Path(word).as_posix()] = Path(word).read_bytes()
    return (os.path.abspath(program or first), *rest), copies
