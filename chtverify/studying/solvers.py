"""The three kinds of solver that a study can run: a command, OpenFOAM and a Python function."""

import glob
import hashlib
import inspect
import json
import os
import shutil
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from chtverify.cases.case import Case
from chtverify.output.files import write_files
from chtverify.studying.command import prepared
from chtverify.studying.jobs import OPENFOAM, Task, command_job, files_for, openfoam_job
from chtverify.studying.pools import Pool
from chtverify.studying.runs import LAST_LINES, Ending, Job, result_of
from chtverify.verdict_files.meshes import paths_of
from problems.errors import InputError, require

Function = Callable[[dict[str, Any], int], Any]
Outcome = tuple[Ending, Any]  # and the result, as `check` takes it
Ended = Callable[[int, list[Outcome]], None]  # takes the index of a task, and the outcome of each of its levels


def _untold(index: int, outcomes: list[Outcome]) -> None:
    pass


def _levels_of(task: Task, only_finest: bool) -> range:
    return task.all_levels[-1:] if only_finest else task.all_levels


class Solver:
    name: str
    takes_mesh: bool
    reads_case = True
    coarsest_first = False  # whether a case's finer levels wait until the solver has accepted it

    def method(self, case: Case) -> str | None:
        """The reference that solves its equations, if that is known."""
        return None

    def run(self, tasks: Sequence[Task], only_finest: bool = False, ended: Ended = _untold) -> list[list[Outcome]]:
        """For each task, the outcome of each level. `ended` is told of each task as soon as it has them all."""
        raise NotImplementedError

    def files(self) -> list[str]:
        """Those that make it up, as far as can be seen."""
        return []


@dataclass
class InFolders(Solver):
    pool: Pool
    seconds: float

    def job(self, task: Task, level: int) -> Job | Ending:
        raise NotImplementedError

    def run(self, tasks: Sequence[Task], only_finest: bool = False, ended: Ended = _untold) -> list[list[Outcome]]:
        levels = [_levels_of(task, only_finest) for task in tasks]
        if not self.coarsest_first:
            return self._outcomes(tasks, levels, ended)
        coarsest = self._outcomes(tasks, [each[:1] for each in levels], _untold)
        for index, ((ending, _),) in enumerate(coarsest):
            has_result = ending.status in ("done", "reused")
            levels[index] = levels[index][1:] if has_result else range(0)
        finer = self._outcomes(tasks, levels, lambda index, outcomes: ended(index, coarsest[index] + outcomes))
        return [first + rest for first, rest in zip(coarsest, finer, strict=True)]

    def _outcomes(self, tasks: Sequence[Task], levels: Sequence[range], ended: Ended) -> list[list[Outcome]]:
        planned = [[self.job(task, level) for level in own] for task, own in zip(tasks, levels, strict=True)]
        endings: dict[str, Ending] = {}
        found: dict[int, list[Outcome]] = {}

        def outcome(job: Job | Ending) -> Outcome:
            if isinstance(job, Ending):
                return job, None
            return endings[job.name], result_of(job, self.pool.root / job.name)

        def collect_ended_tasks() -> None:
            for index, jobs in enumerate(planned):
                if index not in found and all(isinstance(job, Ending) or job.name in endings for job in jobs):
                    found[index] = [outcome(job) for job in jobs]
                    ended(index, found[index])

        def record(job: Job, ending: Ending) -> None:
            endings[job.name] = ending
            collect_ended_tasks()

        collect_ended_tasks()
        self.pool.run([job for jobs in planned for job in jobs if isinstance(job, Job)], record)
        return [found[index] for index in range(len(tasks))]


class Command(InFolders):
    def __init__(self, words: Sequence[Any], suffix: str, pool: Pool, seconds: float) -> None:
        super().__init__(pool, seconds)
        (self.words, self.copies), self.suffix = prepared(words), suffix
        self.name, self.takes_mesh = " ".join(map(os.fspath, words)), any("{mesh}" in word for word in self.words)
        self.reads_case = any("{case}" in word for word in self.words)

    def job(self, task: Task, level: int) -> Job:
        return command_job(task, level, self.words, self.copies, self.suffix, self.seconds)

    def files(self) -> list[str]:
        return [*(word for word in self.words if os.path.isabs(word)), *self.copies]


class OpenFoam(InFolders):
    name, takes_mesh = OPENFOAM, True

    def method(self, case: Case) -> str:
        from chtverify.export.openfoam import openfoam_method

        return openfoam_method(case)

    def files(self) -> list[str]:
        return [path for name in ("chtMultiRegionFoam", "chtMultiRegionSimpleFoam") if (path := shutil.which(name))]

    @cached_property
    def checksums(self) -> str:
        """The SHA-256 of each executable, in the format of sha256sum."""
        return "".join(f"{hashlib.sha256(Path(path).read_bytes()).hexdigest()}  {path}\n" for path in self.files())

    def job(self, task: Task, level: int) -> Job | Ending:
        try:
            job = openfoam_job(task, level, self.seconds)
        except InputError as error:
            return Ending("skipped", str(error))
        # The command names no executable, so without this file --resume would keep the runs of another release.
        return replace(job, files={**job.files, "openfoam.sha256": self.checksums})


class InProcess(Solver):
    def __init__(self, function: Function, takes_mesh: bool, scratch: Path) -> None:
        self.function, self.takes_mesh, self.scratch = function, takes_mesh, scratch
        self.name = getattr(function, "__name__", "function")

    def run(self, tasks: Sequence[Task], only_finest: bool = False, ended: Ended = _untold) -> list[list[Outcome]]:
        found = []
        for index, task in enumerate(tasks):
            found.append(self._outcomes(task, _levels_of(task, only_finest)))
            ended(index, found[-1])
        return found

    def files(self) -> list[str]:
        """The module that defines the function, or the class of an object that is called."""
        function = self.function.func if isinstance(self.function, partial) else self.function
        try:
            return [inspect.getfile(function if inspect.isroutine(function) else type(function))]
        except TypeError, OSError:  # it is built in, or was typed at a prompt
            return []

    def _outcomes(self, task: Task, levels: range) -> list[Outcome]:
        outcomes: list[Outcome] = []
        copies: list[Any] = []
        for level in levels:
            folder, files = self.scratch / task.folder(level), files_for(task, level, self.takes_mesh)
            write_files({folder / name: content for name, content in files.items()})
            paths = {
                name.partition(".")[0]: str(folder / name) for name in ("mesh.msh", "initial.csv") if name in files
            }
            given = json.loads(files["case.json"]) | paths | {"folder": str(folder)}
            try:
                result = self.function(given, task.mesh_level(level))
            except NotImplementedError as reason:
                return [*outcomes, (Ending("skipped", "the solver does not support it", str(reason)), None)]
            except Exception as fault:
                trace = "\n".join(traceback.format_exc().splitlines()[-LAST_LINES:])
                return [*outcomes, (Ending("error", f"raised {type(fault).__name__}", trace), None)]
            outcomes.append((Ending("error", "returned nothing") if result is None else Ending("done"), result))
            copies.append(_copied(result, folder / "returned"))
        places = [os.path.realpath(path) for _, result in outcomes for path in paths_of(result)]
        overwritten = len(set(places)) < len(places)
        return [(ending, copy) for (ending, _), copy in zip(outcomes, copies, strict=True)] if overwritten else outcomes


def _copied(result: Any, folder: Path) -> Any:
    """The next level may write the same files. Those that begin with the same name may be their pieces."""
    paths = paths_of(result)
    for index, path in enumerate(paths):
        (folder / str(index)).mkdir(parents=True)
        stem = glob.escape(path.name.partition(".")[0])
        for part in (part for part in path.parent.glob(f"{stem or path.name}*") if not folder.is_relative_to(part)):
            with suppress(OSError):  # the reader will say what is missing
                (shutil.copytree if part.is_dir() else shutil.copyfile)(part, folder / str(index) / part.name)
    copies = [folder / str(index) / path.name for index, path in enumerate(paths)]
    return copies[0] if len(copies) == 1 else copies or result


def solver_of(given: Any, pool: Pool, seconds: float, suffix: str, wants_mesh: bool, scratch: Path) -> Solver:
    if callable(given):
        return InProcess(given, wants_mesh, scratch)
    if isinstance(given, list | tuple):
        return Command(given, suffix, pool, seconds)
    require(isinstance(given, str) and given == OPENFOAM, 'a solver must be a function, a list of words, or "openfoam"')
    # openfoam.org dropped the steady solver in its release 6, and since 11 has foamMultiRun instead of both.
    require(
        shutil.which("chtMultiRegionSimpleFoam") or not any(map(shutil.which, ("foamMultiRun", "chtMultiRegionFoam"))),
        "this OpenFOAM is from openfoam.org, whose solvers our cases do not fit: "
        "use a release of openfoam.com, such as v2412",
    )
    require(shutil.which("chtMultiRegionFoam"), "OpenFOAM's chtMultiRegionFoam is not on the PATH")
    return OpenFoam(pool, seconds)
