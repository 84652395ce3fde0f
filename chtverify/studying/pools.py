"""Runs jobs on the local cores or on a Dask cluster, and marks each that has finished."""

import hashlib
import json
import os
import threading
import time
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from chtverify.output.files import to_json, write_files
from chtverify.studying.folders import MARK, fresh, require_ours
from chtverify.studying.runs import Ending, Job, execute, execute_elsewhere, result_of
from compare.faults import InternalError
from compare.sweep.pools import WAIT_SECONDS, connect
from problems.errors import require


def fingerprint(job: Job) -> str:
    """Of the command, the files that it names, and the set-up. What else a solver loads cannot be seen."""
    named = [
        (os.stat(word).st_size, os.stat(word).st_mtime_ns)
        for word in job.command
        if os.path.isabs(word) and os.path.isfile(word)
    ]
    return hashlib.sha256(repr((job.command, named, job.files, job.result)).encode()).hexdigest()


def _as_released(job: Job) -> list[Job]:
    """The job as earlier releases stated it. Their runs still count, since the newer keys follow from the others."""
    if "case.json" not in job.files:
        return []
    facts = json.loads(job.files["case.json"])
    earlier = [{key: value for key, value in facts.items() if key != "setup"}]
    if facts["setup"]:
        set_up = {key: value for key, value in facts["setup"].items() if key not in ("features", "geometry")}
        earlier.append(facts | {"setup": set_up})
    return [replace(job, files={**job.files, "case.json": to_json(each)}) for each in earlier]


@dataclass
class Pool:
    """Runs jobs in folders under `root`. `progress` is told of each that has ended."""

    root: Path
    cores: int
    scheduler: str | None
    resume: bool
    progress: Callable[[int], None]

    def run(self, jobs: Sequence[Job], ended: Callable[[Job, Ending], None]) -> None:
        """`ended` is told of each job at once, while the others go on."""
        root = self.root
        marks = {job.name: fingerprint(job) for job in jobs}
        reused = []
        for job in jobs:
            require_ours(folder := root / job.name, job.needed)
            mark = (folder / MARK).read_text() if self.resume and (folder / MARK).is_file() else ""
            if mark and mark in (marks[job.name], *map(fingerprint, _as_released(job))) and result_of(job, folder):
                reused.append(job.name)
        left = [job for job in jobs if job.name not in reused]
        for job in left:  # or a later --resume would mix this solver's results with an earlier one's
            if (root / job.name / MARK).is_file():
                write_files({root / job.name / MARK: ""})
        for job in jobs:
            if job.name in reused:
                self.progress(1)
                ended(job, Ending("reused"))
        local = self.scheduler is None or not left
        with closing(
            _on_local_cores(left, root, self.cores) if local else _on_cluster(left, root, str(self.scheduler))
        ) as finished:
            for job, ending in finished:
                if ending.status == "done":
                    write_files({root / job.name / MARK: marks[job.name]})
                self.progress(1)
                ended(job, ending)


def _on_local_cores(jobs: Sequence[Job], root: Path, cores: int) -> Generator[tuple[Job, Ending]]:
    pool, stop = ThreadPoolExecutor(cores), threading.Event()
    try:
        running = {pool.submit(execute, job, root / job.name, stop.is_set): job for job in jobs}
        yield from ((running[future], future.result()) for future in as_completed(running))
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


def _on_cluster(jobs: Sequence[Job], root: Path, address: str) -> Generator[tuple[Job, Ending]]:
    with closing(connect(address)) as client:
        running = {client.submit(execute_elsewhere, job, pure=False): job for job in jobs}
        staffed = time.monotonic()
        while running:
            for future in [future for future in running if future.done()]:
                try:
                    ending, files = future.result()
                except InternalError:
                    raise
                except Exception as fault:
                    ending, files = Ending("error", f"was lost on the cluster ({type(fault).__name__})"), {}
                with fresh(root / running[future].name, files):
                    pass
                yield running.pop(future), ending
            with suppress(OSError, RuntimeError):  # the scheduler may be gone too
                staffed = time.monotonic() if client.nthreads() else staffed
            lost = f"the cluster has had no worker for {WAIT_SECONDS} s; --resume keeps the finished runs"
            require(not running or time.monotonic() < staffed + WAIT_SECONDS, lost)
            time.sleep(0.05)
