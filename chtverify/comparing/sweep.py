"""Runs a sweep, and writes its table and its map."""

import os
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from chtverify import __version__
from chtverify.cases.sweep_file import SweepLike, read_sweep
from chtverify.comparing.arguments import parse_job_count, parse_output_directory
from chtverify.output.earlier import PLOT, SWEEP_TABLE, claim
from chtverify.output.journal import Journal, open_journal
from chtverify.output.manifest import write_outputs
from chtverify.output.sweep_table import csv_lines
from compare.faults import InternalError
from compare.sweep.measure import Measurement
from compare.sweep.plan import Sweep
from compare.sweep.pools import connect, on_cluster, on_local_cores
from compare.sweep.results import error_grids, summary
from compare.tables import assignments
from problems.solution import Array

JOURNAL_NAME, TABLE_NAME, MAP_FORMATS = "points.jsonl", "sweep.csv", ("png", "pdf")


@dataclass(frozen=True, eq=False)
class SweepResult:
    """The results of `run_sweep`.

    Attributes:
        problem: The problem's name.
        axes: The values of each parameter, in ascending order; a fixed one has a single value.
        errors: For each method, an array with one dimension for each of the `axes`. It holds the largest relative
            error plus the reference's own, or NaN at a point that failed.
        summary: For each method, a dict with its counts of `points`, of those `within_1_percent` and
            `within_5_percent` and of those `failed`, and its `least_error` and `greatest_error`.
        failed: The number of results that failed, over all methods.
        resumed: The number of points that were read from an earlier run.
        files: The paths of the table and the maps.
        warnings: The cause of the first failure, and any other release that solved stored points.
    """

    problem: str
    axes: dict[str, tuple[Any, ...]]
    errors: dict[str, Array]
    summary: list[dict[str, Any]]
    failed: int
    resumed: int
    files: tuple[Path, ...]
    warnings: tuple[str, ...]


def run_sweep(sweep: SweepLike, out: str | os.PathLike[str] | None = None, *, jobs: int = 1) -> SweepResult:
    """Measure the error of methods over ranges of parameters, as `chtverify sweep` does.

    Args:
        sweep: A sweep file, the name of a shipped sweep, or a dict of such a file's contents, whose formulas may be
            functions.
        out: The directory for the table, the map and the finished points. A second call resumes from those points,
            unless a formula is a function, which may have changed. With None no file is kept.
        jobs: The number of processes. With more than one, a script must call this under
            `if __name__ == "__main__":`.

    Returns:
        A `SweepResult`. Each of its `warnings` is also issued as a `UserWarning`.

    Raises:
        InputError: The sweep is malformed, or `out` holds the points of another sweep.

    Example:
        >>> contents = {"problem": "thin-plate", "methods": ["large-alpha"], "parameters": {"alpha": [0.2, 20]}}
        >>> run_sweep(contents).errors["large-alpha"] < 0.01
        array([False,  True])
    """
    parsed = read_sweep(sweep)
    job_count = parse_job_count(jobs, parsed)
    inputs = [Path(sweep)] if isinstance(sweep, str | os.PathLike) else []
    with open_runner(parsed, parse_output_directory(out), inputs) as runner:
        runner.solve_missing(job_count, lambda done, total: None)
        result = runner.write_results()
        runner.raise_internal_error()
    for warning in result.warnings:
        warnings.warn(warning, stacklevel=2)
    return result


@contextmanager
def open_runner(
    sweep: Sweep, output_directory: Path | None, inputs: list[Path], scheduler: str | None = None
) -> Iterator[SweepRunner]:
    """Claim the output files, connect to any Dask `scheduler`, and lock the journal. No output may be an input."""
    with ExitStack() as stack:
        directory = output_directory or Path(stack.enter_context(tempfile.TemporaryDirectory()))
        maps = {directory / f"map.{suffix}": PLOT for suffix in MAP_FORMATS}
        claim({directory / TABLE_NAME: SWEEP_TABLE, **maps}, inputs)
        client = None if scheduler is None else stack.enter_context(closing(connect(scheduler)))
        journal = stack.enter_context(open_journal(directory / JOURNAL_NAME, sweep))
        yield SweepRunner(sweep, journal, output_directory, client, journal.done)


@dataclass(frozen=True)
class SweepRunner:
    """Solves the points of `sweep` that `journal` lacks, on the Dask `client` or else on the local cores."""

    sweep: Sweep
    journal: Journal
    output_directory: Path | None
    client: Any
    resumed_count: int

    def solve_missing(self, job_count: int, progress: Callable[[int, int], None]) -> None:
        sweep, journal, missing = self.sweep, self.journal, self.journal.missing()
        worker_count = max(min(job_count, sweep.size - journal.done), 1)
        points = (
            on_cluster(sweep, missing, self.client) if self.client else on_local_cores(sweep, missing, worker_count)
        )
        with closing(points):
            progress(journal.done, sweep.size)
            for index, measurements in points:
                journal.add(index, measurements)
                progress(journal.done, sweep.size)

    def write_results(self) -> SweepResult:
        """Return the results, and write the table and the maps if there is an output directory."""
        grids = error_grids(self.sweep, self.journal)
        rows = summary(grids)
        failed_count = sum(row["failed"] for row in rows)
        files = self._write_files(self.output_directory, grids) if self.output_directory else ()
        messages = self.describe_other_releases()
        if failed_count:
            location, first = next(self._find_failures())
            total = self.sweep.size * len(rows)
            messages.append(f"{failed_count} of {total} results failed; the first is {location}: {first.message}")
        problem, axes = self.sweep.study.problem, self.sweep.axes
        return SweepResult(problem, axes, grids, rows, failed_count, self.resumed_count, files, tuple(messages))

    def raise_internal_error(self) -> None:
        """Raise the first internal error that the journal recorded, if there is one."""
        for location, measurement in self._find_failures():
            if measurement.failed_internally:
                raise InternalError(f"it ended {location}", f"{measurement.message}\n`solve` repeats that point.\n")

    def _write_files(self, directory: Path, grids: dict[str, Array]) -> tuple[Path, ...]:
        from chtverify.report.drawing import draw
        from chtverify.report.sweep_figures import validity_map

        figure = validity_map(self.sweep, grids)
        maps = {directory / f"map.{suffix}": draw(figure, suffix, captioned=True) for suffix in MAP_FORMATS if figure}
        write_outputs({directory / TABLE_NAME: csv_lines(self.sweep, self.journal), **maps})
        return directory / TABLE_NAME, *maps

    def describe_other_releases(self) -> list[str]:
        if not (self.journal.other_releases and self.output_directory):
            return []
        releases = " and ".join(sorted(self.journal.other_releases))
        return [
            f"saved points were solved by release {releases}, and this is {__version__}: "
            f"delete {self.output_directory / JOURNAL_NAME} to solve them again"
        ]

    def _find_failures(self) -> Iterator[tuple[str, Measurement]]:
        for index, measurements in self.journal:
            for measurement in measurements:
                if measurement.status != "ok":
                    yield f"{measurement.method} at {assignments(self.sweep.point(index))}", measurement
