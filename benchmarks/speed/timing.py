"""How time and memory are taken."""

import math
import subprocess
import sys
import time
from collections.abc import Callable, Sequence


def forget_solutions() -> None:
    """Empties the solvers' bounded caches. The unbounded ones hold tables that depend on no case, and stay warm."""
    for name, module in list(sys.modules.items()):
        if name.startswith(("analytic.", "numeric.")):
            for member in vars(module).values():
                if hasattr(member, "cache_info") and member.cache_info().maxsize:
                    member.cache_clear()


def cpu_time[Result](task: Callable[[], Result], repeats: int = 9, budget: float = 1.0) -> tuple[float, Result]:
    """The least CPU time of several runs, each from scratch. Slow tasks run twice, the first time to warm up."""
    times: list[float] = []
    while len(times) < 2 or (len(times) < repeats and sum(times[1:]) < budget):
        forget_solutions()
        start = time.process_time()
        result = task()
        times.append(time.process_time() - start)
    return min(times), result


def whole_process(words: Sequence[str]) -> tuple[float, float]:
    """Wall time and the peak memory, in MB, of the largest process of a command."""
    # Started by a small go-between, because a child begins with its parent's peak.
    probe = (
        "import resource, subprocess, sys, time; start = time.perf_counter();"
        "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    seconds, peak = subprocess.check_output([sys.executable, "-c", probe, *words], text=True).split()
    return float(seconds), int(peak) / (2**20 if sys.platform == "darwin" else 2**10)


def chtverify(*words: str) -> list[str]:
    return [sys.executable, "-m", "chtverify", *words]


def time_at(error: float, points: Sequence[tuple[float, float]]) -> float:
    """The time at which a ladder of (time, error) reaches that error, between its rungs by logarithms."""
    for index, (seconds, reached) in enumerate(points):
        if reached <= error:
            if index == 0:
                return seconds
            before, missed = points[index - 1]
            return before * (seconds / before) ** (math.log(missed / error) / math.log(missed / reached))
    return math.nan
