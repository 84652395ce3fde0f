"""Runs the checks and ranges of many cases, and writes their report."""

import os
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from chtverify.cases.opening import CaseLike
from chtverify.cases.plans import Plan, load_plans
from chtverify.cases.shipped import shipped_sweeps
from chtverify.cases.sweep_file import read_sweep
from chtverify.comparing.arguments import parse_job_count, parse_output_directory
from chtverify.output.earlier import claim
from chtverify.output.files import prepare_folder
from chtverify.report.figure_files import FOLDER, Drawn
from chtverify.report.run_report import Contents, write_report
from chtverify.report.suite import run_plans, wanted_exhibits
from compare.faults import InternalError
from compare.record import SuiteResult
from compare.tables import Table
from problems.errors import require, unknown


def run_suite(
    cases: CaseLike | Iterable[CaseLike] | None = None,
    out: str | os.PathLike[str] | None = None,
    *,
    checks: Collection[str] | None = None,
    quick: bool = False,
    jobs: int = 1,
) -> SuiteResult:
    """Run the `[[checks]]` and `[[ranges]]` of cases, as `chtverify run` does.

    Args:
        cases: One or several of: a case file, a directory of them, the name of a problem or of a shipped case, or a
            dict of a case file's contents, whose formulas may be functions. None is the whole benchmark suite.
        out: The directory for the PDF report, its tables and its figures. With None no file is written.
        checks: Run only the checks of these names, such as "luikov-laminar/numeric", and no ranges.
        quick: Leave out the checks with `quick = false`, the ranges, and the papers' figures.
        jobs: The number of processes. With more than one, a script must call this under
            `if __name__ == "__main__":`.

    Returns:
        A `SuiteResult`.

    Raises:
        InputError: A case is malformed, or an output would overwrite a file that is not an earlier one.

    Example:
        >>> run_suite("conduction-contact").verdict
        'pass'
    """
    is_one_case = isinstance(cases, str | os.PathLike | Mapping) or not isinstance(cases, Iterable)
    targets: list[CaseLike] = [] if cases is None else [cases] if is_one_case else list(cases)  # type: ignore[list-item, arg-type]
    require(targets or cases is None, "cases is empty: give None to run the whole benchmark suite")
    plans = load_plans(targets, quick)
    if checks is not None:
        plans = _select_checks(plans, [checks] if isinstance(checks, str) else checks)
    job_count = parse_job_count(jobs, plans)
    names = ["(dict)" if isinstance(target, Mapping) else os.fspath(target) for target in targets]
    runner = SuiteRunner(plans, names, parse_output_directory(out), quick)
    result = runner.run(job_count, lambda done, total: None)
    runner.write_report(result)
    raise_internal_error(result)
    return result


def _select_checks(plans: Sequence[Plan], names: Collection[str]) -> list[Plan]:
    known = [check.name for plan in plans for check in plan.checks]
    require(names, "checks is empty: give None to run them all")
    for name in names:
        if name not in known:
            raise unknown("check", name, known)
    selected = [
        replace(plan, checks=tuple(check for check in plan.checks if check.name in names), scans=()) for plan in plans
    ]
    return [plan for plan in selected if plan.checks]


class SuiteRunner:
    """Runs `plans`, and writes their report to `output_directory` unless it is None."""

    def __init__(self, plans: Sequence[Plan], names: Sequence[str], output_directory: Path | None, quick: bool) -> None:
        """Claim the output files. `names` are the cases as the user gave them; none stand for the whole suite."""
        self._output_directory = output_directory
        self._contents = Contents(plans, [], names, quick)
        self._exhibits: dict[str, Drawn | Table] = {}
        if output_directory is None:
            return
        sweeps = map(read_sweep, shipped_sweeps().values())
        maps = [sweep for sweep in sweeps if not names or sweep.study.problem in names]
        self._contents = replace(self._contents, wanted=wanted_exhibits(plans, maps, quick))
        claim(self._contents.files(output_directory), names)
        prepare_folder(output_directory / FOLDER)

    def run(self, job_count: int, progress: Callable[[int, int], None]) -> SuiteResult:
        contents = self._contents
        result, self._exhibits = run_plans(
            contents.plans, contents.wanted, quick=contents.quick, jobs=job_count, progress=progress
        )
        return result

    def write_report(self, result: SuiteResult) -> None:
        """Write the report of `result`, if there is an output directory."""
        if self._output_directory is not None:
            write_report(result, self._contents, self._exhibits, self._output_directory)


def raise_internal_error(result: SuiteResult) -> None:
    """Raise the first internal error that `result` recorded, if there is one."""
    traces = [check.traceback for check in result.checks if check.traceback] + result.tracebacks
    if traces:
        raise InternalError(f"it ended {len(traces)} of the run's tasks, which the report lists as failed", traces[0])
