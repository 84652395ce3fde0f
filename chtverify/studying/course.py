"""Which cases a study runs, what each needs, and in which order."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from chtverify.cases.case import Case
from chtverify.cases.opening import CaseLike, open_case
from chtverify.cases.rungs import LADDER, RUNGS, TRACKS, TREE
from problems.errors import require, unknown


@dataclass(frozen=True)
class Stage:
    """One case of a study. `builds_on` names the stages whose failure would explain its own."""

    case: Case
    term: str = ""
    builds_on: tuple[str, ...] = ()
    own_mesh: str | None = None  # the kind that it is about
    settings: Mapping[str, Any] = field(default_factory=dict)  # of its reference's method


def course_of(case: CaseLike) -> str | None:
    """The ladder or the track that is meant, if any."""
    return case if isinstance(case, str) and case in (LADDER, *TRACKS) and not os.path.isfile(case) else None


def stages_of(case: CaseLike, parameters: Mapping[str, Any] | None) -> list[Stage]:
    course = course_of(case)
    if course is None:
        named = isinstance(case, str) and not os.path.isfile(case)
        mesh = next((rung.mesh for rung in TREE if named and rung.case == case), None)
        require(isinstance(parameters, Mapping | None), "parameters must be a dict")
        opened, settings = open_case(case, parameters or {})
        return [Stage(opened, own_mesh=mesh, settings=settings)]
    require(
        not parameters, f"{'the ladder' if course == LADDER else course} takes no parameters: name one of its cases"
    )
    if course == LADDER:
        return [Stage(open_case(rung.case, {})[0], rung.term) for rung in RUNGS]
    ancestors = _ancestors()
    in_track = {rung.case for rung in TRACKS[course]}
    stages = []
    for rung in TRACKS[course]:
        builds_on = tuple(name for name in ancestors[rung.case] if name in in_track)
        stages.append(Stage(open_case(rung.case, {})[0], rung.term, builds_on, rung.mesh))
    return stages


def _ancestors() -> dict[str, list[str]]:
    """For each rung, all that it builds on, the most distant first."""
    ancestors: dict[str, list[str]] = {}
    for rung in TREE:
        direct = [name for name in (rung.parent, *rung.after) if name]
        distant = [name for each in direct for name in ancestors[each]]
        ancestors[rung.case] = list(dict.fromkeys([*distant, *direct]))
    return ancestors


def waves_of(stages: list[Stage]) -> list[list[Stage]]:
    """Each stage comes in the first wave after all that it builds on."""
    depths: dict[str, int] = {}
    for stage in stages:
        depths[stage.case.name] = max((depths[name] + 1 for name in stage.builds_on), default=0)
    return [[stage for stage in stages if depths[stage.case.name] == depth] for depth in sorted(set(depths.values()))]


def parse_names(given: Any, kind: str, known: Sequence[str]) -> set[str]:
    """Of needs or features, from a list or from text with commas."""
    names = [name.strip() for name in given.split(",") if name.strip()] if isinstance(given, str) else given or ()
    require(isinstance(names, Iterable), f"give a list of the names of {kind}s")
    for name in (names := list(names)):
        if name not in known:
            raise unknown(kind, name, known)
    return set(names)
