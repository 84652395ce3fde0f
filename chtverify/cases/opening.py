"""From what a user names, and the values given with it, to a case."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from chtverify.cases.case import Case, History
from chtverify.cases.shipped import case_path
from compare.methods import METHODS
from problems.catalogue import PROBLEMS, problem_type
from problems.errors import require, unknown
from problems.protocols import Tabled

if TYPE_CHECKING:
    from chtverify.cases.case_file import CaseFile

CaseLike = str | os.PathLike[str] | Mapping[str, Any]
MAX_TIMES = 10_000


def read_document(target: CaseLike) -> tuple[CaseFile, Path]:
    """The contents of a case file, a named case or a dict, and what messages call it."""
    from chtverify.cases.case_file import case_from_dict, read_case

    if isinstance(target, Mapping):
        return case_from_dict(target), Path("case")
    kind = type(target).__name__
    require(isinstance(target, str | os.PathLike), f"a case must be a name, a path or a dict, not {kind}")
    path = case_path(target)
    return read_case(path), path


def open_case(target: CaseLike, values: Mapping[str, Any]) -> tuple[Case, dict[str, Any]]:
    """The case with `values` as further parameters, and those of them that are settings of a method."""
    history, settings = open_history(target, values)
    require(not history.several, "only solve and field take several times: give one")
    return history.cases[0], settings


def open_history(target: CaseLike, values: Mapping[str, Any]) -> tuple[History, dict[str, Any]]:
    """As `open_case`, where `time` may be a list."""
    if isinstance(target, str) and target in PROBLEMS and not issubclass(problem_type(target), Tabled):
        parameters, settings = _split(target, values)
        statement = problem_type(target)
        names = statement.names()
        for name in parameters:
            if name not in names:
                raise unknown(f"{target} parameter or setting", name, [*names, *_settings(target)])
        times = _times(parameters.get("time"))
        variants = [parameters | {"time": time} for time in times or ()] or [parameters]
        return History([Case(target, statement.create(variant)) for variant in variants], times is not None), settings

    document, path = read_document({"problem": target} if isinstance(target, str) and target in PROBLEMS else target)
    parameters, settings = _split(document.problem, values)
    key = next((name for name in parameters if name == "time" or name.endswith((".time", "_time"))), "time")
    times = _times(parameters.get(key, document.stated_time()))
    variants = [parameters | {key: time} for time in times or ()] or [parameters]
    return History([document.case(path, variant) for variant in variants], times is not None), settings


def _times(time: Any) -> list[Any] | None:
    """The times of a history, or None for a single time."""
    if isinstance(time, str):
        time = time.split(",") if "," in time else time
    elif hasattr(time, "tolist"):
        time = time.tolist()
    if not isinstance(time, list | tuple | range):
        return None
    require(0 < len(time) <= MAX_TIMES, f"give from 1 to {MAX_TIMES:,} times")
    require(all(entry is not None for entry in time), "each time must be a number, not None")
    return list(time)


def _settings(problem: str) -> list[str]:
    return list(dict.fromkeys(name for method in METHODS[problem].values() for name in method.settings))


def _split(problem: str, values: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    settings = {name: value for name, value in values.items() if name in _settings(problem)}
    return {name: value for name, value in values.items() if name not in settings}, settings
