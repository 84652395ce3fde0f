"""The cases and sweeps that come with the package, by name."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from chtverify.cases.rungs import LADDER, RUNGS, TRACKS
from problems.catalogue import PROBLEMS
from problems.errors import InputError, unknown


def _shipped(part: str) -> dict[str, Path]:
    here = Path(__file__).parents[1]
    suite = here / "suite" if (here / "suite").is_dir() else here.parent / "benchmarks"
    return {path.stem: path for path in sorted((suite / part).glob("*.toml"))}


def shipped_cases() -> dict[str, Path]:
    return _shipped(".")


def named_cases() -> dict[str, Path]:
    """Those of the suite, and the rungs of the tracks."""
    return shipped_cases() | _shipped("rungs")


def shipped_sweeps() -> dict[str, Path]:
    return _shipped("sweeps")


def file_or_shipped(
    name: str | os.PathLike[str], shipped: Mapping[str, Path], kind: str, also_known: Iterable[str] = ()
) -> Path:
    """The file itself if there is one, else the shipped file of that name."""
    path = Path(name)
    if os.path.isfile(path) or path.suffix == ".toml" or len(path.parts) > 1:
        return path
    if str(name) not in shipped:
        raise unknown(kind, str(name), [*also_known, *shipped])
    return shipped[str(name)]


def case_path(name: str | os.PathLike[str]) -> Path:
    if (rungs := RUNGS if name == LADDER else TRACKS.get(str(name))) and not os.path.isfile(name):
        course = "the ladder" if name == LADDER else name
        raise InputError(f"{course} is {len(rungs)} cases: name one, such as {rungs[0].case}")
    return file_or_shipped(name, named_cases(), "problem or case", PROBLEMS)
