"""Independent tasks on the local cores."""

import gc
import multiprocessing
import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from typing import Any

from threadpoolctl import threadpool_limits

WINDOWS_LIMIT = 61  # of the processes that one can wait for
MAX_DEFAULT_JOBS = 4  # each worker holds its own SciPy and Matplotlib, about 200 MB


def local_cores() -> int:
    return os.process_cpu_count() or 1


def collect_seldom() -> None:
    """For our own processes. Solvers make few cycles, and each full collection walks all of SymPy and Matplotlib."""
    gc.set_threshold(30_000)


def _start_worker() -> None:
    """One BLAS thread per process, and no worker outlives a parent that was killed."""
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[variable] = "1"  # for libraries that load later
    threadpool_limits(1)
    collect_seldom()
    parent = multiprocessing.parent_process()

    def watch() -> None:
        if parent:
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def process_pool(jobs: int) -> ProcessPoolExecutor:
    # Forking a process that runs a progress bar or BLAS threads can deadlock.
    return ProcessPoolExecutor(
        min(jobs, WINDOWS_LIMIT) if sys.platform == "win32" else jobs,
        multiprocessing.get_context("spawn"),
        _start_worker,
    )


def _outcome(task: Callable[[], Any]) -> Any:
    try:
        with threadpool_limits(1):
            return task()
    except Exception as fault:
        return fault


def run_tasks(tasks: Sequence[Callable[[], Any]], jobs: int) -> Iterator[tuple[int, Any]]:
    """Each task's index with its result, or with the exception that it raised, as they finish.

    This process is one of the jobs, which saves a worker's imports. It takes tasks from the end of the queue.
    """
    if jobs == 1 or len(tasks) < 2:
        yield from enumerate(map(_outcome, tasks))
        return
    pool = process_pool(jobs - 1)
    try:
        futures = {pool.submit(task): index for index, task in enumerate(tasks)}
        while futures and (last := next(reversed(futures))).cancel():
            yield (index := futures.pop(last)), _outcome(tasks[index])
            for future in [future for future in futures if future.done()]:
                yield futures.pop(future), future.exception() or future.result()
        for future in as_completed(futures):
            yield futures[future], future.exception() or future.result()
    finally:
        pool.shutdown(cancel_futures=True)
