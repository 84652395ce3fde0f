"""Hands the points of a sweep to the local cores or to a Dask cluster, a few at a time."""

from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from concurrent.futures.process import BrokenProcessPool
from importlib.metadata import version
from itertools import islice
from typing import Any

from compare.sweep.measure import Measurement, all_failed, measure_point
from compare.sweep.plan import Sweep
from compare.workers import process_pool
from problems.errors import InputError, SolverError, require

Point = tuple[int, list[Measurement]]
Points = Generator[Point]
IN_FLIGHT = 4  # per worker: enough to keep it busy, and few enough for memory to stay flat
WAIT_SECONDS = 20
DIED = "every worker that tried this point died, perhaps for lack of memory"


def on_local_cores(sweep: Sweep, indices: Iterator[int], jobs: int) -> Points:
    if jobs == 1:
        yield from ((index, measure_point(sweep.study, sweep.point(index))) for index in indices)
        return
    # A worker that dies takes the pool with it. The points then in flight are tried alone, to find the cause.
    while suspects := (yield from _until_broken(sweep, indices, jobs)):
        for index in suspects:
            if (yield from _until_broken(sweep, iter([index]), 1)):
                yield index, all_failed(sweep.study, DIED)


def _until_broken(sweep: Sweep, indices: Iterator[int], jobs: int) -> Generator[Point, None, list[int]]:
    """Yields finished points, and returns those that were lost."""
    pool = process_pool(jobs)
    lost: list[int] = []
    running: dict[Future[list[Measurement]], int] = {}
    try:
        while True:
            for index in islice(indices, 0 if lost else IN_FLIGHT * jobs - len(running)):
                try:
                    running[pool.submit(measure_point, sweep.study, sweep.point(index))] = index
                except BrokenProcessPool:
                    lost.append(index)
            if not running:
                return lost
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                index = running.pop(future)
                if isinstance(future.exception(), BrokenProcessPool):
                    lost.append(index)
                else:
                    yield index, future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def connect(address: str) -> Any:
    """A client of a cluster whose workers all have this release."""
    # Given no address, Dask would start a cluster of its own.
    require(address.strip(), "--scheduler needs an address, such as tcp://host:8786")
    try:
        from distributed import Client, Security
        from distributed.comm.addressing import get_address_host_port
    except ImportError:
        raise InputError('--scheduler needs Dask: pip install ".[dask]"') from None
    try:
        # A Client that is given a malformed address, or lacks its certificates, hangs on exit.
        get_address_host_port(address)
        secure = address.startswith(("tls:", "wss:"))
        require(
            not secure or Security().get_connection_args("client")["ssl_context"], "Dask has no TLS certificates set"
        )
        client = Client(address, timeout=WAIT_SECONDS / 4, set_as_default=False)
    except (OSError, ValueError, TypeError, ImportError, NotImplementedError) as fault:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {fault}") from None
    try:
        client.wait_for_workers(1, timeout=WAIT_SECONDS)
        theirs = client.run(version, "chtverify", on_error="return")
    except TimeoutError:
        theirs = {}
    ours = version("chtverify")
    unfit = [worker for worker, found in theirs.items() if found != ours and not isinstance(found, OSError)]
    if unfit or not theirs:
        client.close()
        raise InputError(f"the worker {unfit[0]} needs chtverify {ours}" if unfit else f"{address} has no workers")
    return client


def on_cluster(sweep: Sweep, indices: Iterator[int], client: Any) -> Points:
    """Dask itself repeats the points of a worker that leaves."""
    from distributed import KilledWorker, as_completed

    running: dict[str, int] = {}
    arrivals = as_completed(loop=client.loop)

    def top_up(room: int) -> None:
        for index in islice(indices, max(room - len(running), 0)):
            future = client.submit(measure_point, sweep.study, sweep.point(index), pure=False)
            running[future.key] = index
            arrivals.add(future)

    try:
        top_up(room := 2 * IN_FLIGHT * max(len(client.nthreads()), 1))
        for count, future in enumerate(arrivals, 1):
            try:
                found = future.result()
            except KilledWorker:
                found = all_failed(sweep.study, DIED)
            yield running.pop(future.key), found
            if count % room == 0:  # workers may have joined
                room = 2 * IN_FLIGHT * max(len(client.nthreads()), 1)
            top_up(room)
    except Exception as fault:
        cause = f"{type(fault).__name__}: {fault}"
        raise SolverError(f"the cluster failed ({cause}); the finished points are kept, so run it again") from None
