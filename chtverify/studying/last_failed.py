"""The rungs that --last-failed runs again, from the JSON of the last study."""

import json
from collections.abc import Sequence
from pathlib import Path

from chtverify.output.earlier import STUDY_JSON
from chtverify.studying.course import Stage
from problems.errors import InputError, require

NO_PASS = ("fail", "error", "inconclusive")


def failed_or_blocked(out: Path, stages: Sequence[Stage]) -> list[str]:
    """Those that did not pass, and the skipped ones that build on one of them."""
    path = _last_report(out)
    try:
        verdicts = {rung["case"]: rung["verdict"] for rung in json.loads(path.read_bytes())["rungs"]}
    except ValueError, KeyError, TypeError:
        raise InputError(f"--last-failed: {path} is cut off or damaged") from None
    names = [stage.case.name for stage in stages]
    require(list(verdicts) == names, f"--last-failed: {path} is a study of other cases than these")
    failed = {name for name, verdict in verdicts.items() if verdict in NO_PASS}
    require(failed, f"--last-failed: nothing failed in {path}")
    again = []
    for name, stage in zip(names, stages, strict=True):
        if name in failed or (verdicts[name] == "skipped" and failed.intersection(stage.builds_on)):
            again.append(name)
    return again


def _last_report(out: Path) -> Path:
    """A study that reached no verdict has renamed it."""
    for path in (out / "study.json", out / "earlier-study.json"):
        if path.is_file() and STUDY_JSON(path):
            return path
    raise InputError(f"--last-failed needs the study.json of an earlier study in {out}")
