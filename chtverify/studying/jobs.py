"""What each level hands to a solver: the set-up as JSON, a mesh, and the command."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from chtverify.cases.case import Case
from chtverify.export.case_files import own_tables
from chtverify.export.mesh_files import mesh_files
from chtverify.export.meshes import build, cell_counts
from chtverify.output.files import to_json
from chtverify.output.table_formats import columns_as_csv
from chtverify.studying.folders import COMMAND, LOG
from chtverify.studying.runs import Job
from problems.common.tables import with_value
from problems.errors import InputError
from problems.set_up.data import set_up_data
from problems.set_up.record import SetUp, Stepping

FORMAT_VERSION = 1
OPENFOAM = "openfoam"


@dataclass(frozen=True)
class Task:
    """A case to run on some levels of one kind of mesh. `method` names the equations that its set-up states."""

    case: Case
    levels: int
    mesh: str
    method: str | None
    refine: str = "both"  # or "space" or "time"; the other stays as fine as it gets, and the mesh at level 1 or less
    step_factor: int = 1  # on the steps of every level
    step_ratio: float = 2.0  # between levels
    meshed: bool = True  # whether the solver takes our mesh
    label: str = ""  # of an experiment
    added_levels: int = 0  # finer ones, which change nothing about the first
    reverses_flow: bool = False  # in the set-up alone, so that only a solver that reverses it again meets the reference

    @property
    def all_levels(self) -> range:
        return range(self.levels + self.added_levels)

    def mesh_level(self, level: int) -> int:
        return min(self.levels - 1, 1) if self.refine == "time" else level

    @property
    def stepping(self) -> Stepping:
        return self.shape.stepping if self.shape else Stepping()

    @property
    def first_steps(self) -> int:
        return self.step_factor * self.stepping.first_steps

    def steps(self, level: int) -> int:
        return round(self.first_steps * self.step_ratio ** (self.levels - 1 if self.refine == "space" else level))

    @property
    def sizes(self) -> list[float]:
        return [0.5**level for level in self.all_levels]

    def folder(self, level: int) -> str:
        return "/".join(filter(None, [self.case.name, self.label, f"level-{level}"]))

    @cached_property
    def set_up(self) -> SetUp | None:
        set_up = self.case.set_up(self.method)
        if set_up and self.reverses_flow:
            return set_up.with_flow_reversed()
        return set_up

    @cached_property
    def shape(self) -> SetUp | None:
        return self.set_up or self.case.shape(self.method)

    def require_shape(self) -> SetUp:
        if self.shape is None:
            raise InputError(
                f"{self.case.name} has no mesh to offer: only bounded problems with plane or round walls have one"
            )
        return self.shape


def handed(task: Task, level: int) -> dict[str, Any]:
    """What {case} holds. `parameters` are as `solve` takes them, and `si` the tables of the same case in SI units."""
    case, scales, tables = task.case, task.case.in_si().scales, dict[str, Any]()
    assert scales
    for name, value in scales.inputs.items():
        tables = with_value(tables, name, value)
    facts = {
        "format_version": FORMAT_VERSION,
        "name": case.name,
        "problem": case.problem.name,
        "level": task.mesh_level(level),
    }
    facts |= {"parameters": case.problem.parameters, "si": tables, "steps": task.steps(level)}
    facts |= _times(task, level)
    facts |= {"cells": cell_counts(task.shape.geometry, task.mesh_level(level), task.mesh)} if task.shape else {}
    return facts | {"setup": task.set_up and set_up_data(task.set_up, task.mesh)}


def _times(task: Task, level: int) -> dict[str, Any]:
    """What a case asks of the steps beside their number."""
    if task.set_up is None or not task.set_up.time:
        return {}
    times = task.stepping.times(task.set_up.time, task.steps(level))
    asked: dict[str, Any] = {}
    if task.stepping.uneven:
        asked["times"] = times
    if task.stepping.restarts:
        asked["restart"] = times[len(times) // 2 - 1]
    return asked


def files_for(task: Task, level: int, meshed: bool) -> dict[str, str | bytes]:
    files: dict[str, str | bytes] = {"case.json": to_json(handed(task, level))}
    files |= {name: "".join(columns_as_csv(table)) for name, table in own_tables(task.case.in_si()).items()}
    return files | (
        mesh_files(build(task.require_shape(), task.mesh_level(level), task.mesh), "mesh") if meshed else {}
    )


def command_job(
    task: Task, level: int, words: Sequence[str], copies: Mapping[str, bytes], suffix: str, seconds: float
) -> Job:
    command, result = tuple(word.replace("{level}", str(task.mesh_level(level))) for word in words), f"result{suffix}"
    files = files_for(task, level, any("{mesh}" in word for word in words))
    # A copy must not pass for the run's output.
    files |= {
        name: data
        for name, data in copies.items()
        if name not in files and name.split("/")[0] not in (result, LOG, COMMAND)
    }
    places = {"{case}": "case.json", "{out}": result, "{mesh}": "mesh.msh"}
    return Job(task.folder(level), command, files, places, result, seconds)


def openfoam_job(task: Task, level: int, seconds: float) -> Job:
    from chtverify.export.openfoam import openfoam_files, openfoam_result

    case = task.case
    files = openfoam_files(case.in_si(), task.mesh_level(level), task.mesh, task.steps(level))
    return Job(task.folder(level), ("sh", "Allrun"), files, {}, openfoam_result(case), seconds, plain_path=True)
