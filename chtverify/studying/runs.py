"""One run of a solver: in a folder of its own, with a time limit and a log."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from chtverify.output.files import write_files
from chtverify.studying.folders import COMMAND, LOG, MADE, MARK, fresh
from compare.faults import InternalError
from compare.tables import printable
from problems.errors import InputError

UNSUPPORTED = 77  # the exit status by which a solver declines a case, as a test does under Automake
LAST_LINES = 12


@dataclass(frozen=True)
class Job:
    """`places` are the placeholders that stand for files in the folder, and `result` a pattern for the output."""

    name: str
    command: tuple[str, ...]
    files: Mapping[str, str | bytes]
    places: Mapping[str, str]
    result: str
    seconds: float
    plain_path: bool = False  # whether the solver fails in a folder with a space or a quote in its path

    @property
    def needed(self) -> list[str]:
        """Patterns of the names that no file of the user's may have. A case folder's times are its result."""
        return [*self.files, LOG, COMMAND, "[0-9]*" if self.result == "." else self.result]


@dataclass(frozen=True)
class Ending:
    status: str  # done, reused, skipped or error
    cause: str = ""
    log: str = ""
    seconds: float = field(default=0.0, compare=False)  # of wall-clock time


def result_of(job: Job, folder: Path) -> Path | None:
    found = [folder] if job.result == "." else sorted(folder.glob(job.result), key=os.path.getmtime)
    return found[-1] if found and (found[-1].is_dir() or found[-1].stat().st_size) else None


def end_of_log(folder: Path) -> str:
    """With those that OpenFOAM's scripts write."""
    lines = []
    for path in (path for path in (*sorted(folder.glob("log.*")), folder / LOG) if path.is_file()):
        with path.open("rb") as file:
            file.seek(max(path.stat().st_size - 8000, 0))
            lines += file.read().decode(errors="replace").splitlines()
    return "\n".join(printable(line)[:300] for line in [line for line in lines if line.strip()][-LAST_LINES:])


def execute(job: Job, folder: Path, stopped: Callable[[], bool]) -> Ending:
    start_time = time.monotonic()
    ending = _execute_in_directory(job, folder, stopped)
    return replace(ending, seconds=time.monotonic() - start_time)


def _execute_in_directory(job: Job, folder: Path, stopped: Callable[[], bool]) -> Ending:
    with fresh(folder, job.files):
        if not job.plain_path or re.fullmatch(r"[\w./+-]+", str(folder.resolve()), re.ASCII):
            return _ending(job, folder, _watched(job, folder.resolve(), stopped))
        with tempfile.TemporaryDirectory() as name:
            write_files({Path(name, file): content for file, content in job.files.items()})
            status = _watched(job, Path(name), stopped)
            shutil.copytree(name, folder, dirs_exist_ok=True)
        return _ending(job, folder, status)


def _watched(job: Job, folder: Path, stopped: Callable[[], bool]) -> int | str | None:
    """The exit status; or why it could not start; or None if it had to be stopped."""
    command = list(job.command)
    for placeholder, name in job.places.items():
        command = [word.replace(placeholder, str(folder / name)) for word in command]
    write_files({folder / COMMAND: f"{shlex.join(command)}\n"})
    with subprocess.Popen(
        [sys.executable, "-P", str(Path(__file__).with_name("warden.py")), str(job.seconds), LOG, *command],
        cwd=folder,
        env=os.environ | {"PWD": str(folder)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
    ) as warden:
        while warden.poll() is None and not stopped():
            time.sleep(0.01)
        answer, complaint = warden.communicate()
    if answer:
        status: int | str | dict[str, str] | None = json.loads(answer)
        if isinstance(status, dict):
            raise InputError(f"cannot write {folder / LOG}: {status['log_error']}")
        return status
    if warden.returncode < 0 or not complaint.strip():  # by a signal, which the solver may have sent
        return "the process that watches it was ended"
    trace = complaint.decode(errors="replace")
    raise InternalError(f"the process that watches a run failed: {trace.strip().splitlines()[-1]}", trace)


def _ending(job: Job, folder: Path, status: int | str | None) -> Ending:
    if isinstance(status, str):
        return Ending("error", f"could not start: {status}")
    if status == UNSUPPORTED:
        return Ending("skipped", "the solver does not support it", end_of_log(folder))
    if status == 0 and result_of(job, folder):
        return Ending("done")
    causes = {None: f"was stopped at the time limit of {job.seconds:g} s", 0: f"wrote no output to {job.result}"}
    crash = f"crashed with exit status {status}" if (status or 0) > 0 else f"was killed by signal {-(status or 0)}"
    return Ending("error", causes.get(status, crash), end_of_log(folder))


def execute_elsewhere(job: Job) -> tuple[Ending, dict[str, bytes]]:
    """On a worker of a cluster, which may share no disk with us: the run's files come back with its ending."""
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]

    def stopped() -> bool:
        """Dask cannot end a thread, so the run itself must notice that nobody waits for it."""
        return task.state not in ("executing", "resumed") or worker.status.name in ("closing", "closed", "failed")

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        try:
            ending = execute(job, folder, stopped)
        except InputError, OSError, MemoryError:  # the worker's disk or memory
            raise
        except Exception as fault:
            raise InternalError.of(fault) from None
        files = (path for path in folder.rglob("*") if path.is_file() and path.name not in (MARK, MADE))
        return ending, {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}
