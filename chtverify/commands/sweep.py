"""chtverify sweep"""

import sys
from pathlib import Path

from chtverify.cases.sweep_file import read_sweep
from chtverify.commands.terminal import progress_bar, warn
from chtverify.comparing.sweep import SweepResult, SweepRunner, open_runner
from chtverify.output.files import to_json
from chtverify.output.sweep_table import csv_lines
from compare.tables import Table, number, printable
from compare.workers import local_cores
from problems.errors import require


def run_sweep_file(name: str, out: Path | None, jobs: int | None, scheduler: str | None, form: str) -> int:
    require(jobs is None or scheduler is None, "give either --jobs or --scheduler, not both")
    sweep = read_sweep(name)
    with open_runner(sweep, out or Path("reports") / sweep.name, [Path(name)], scheduler) as runner:
        if runner.resumed_count:
            print(f"Resuming: {runner.resumed_count} of {sweep.size} points are already done.", file=sys.stderr)
        warn(runner.describe_other_releases())
        with progress_bar("Sweeping") as progress:
            runner.solve_missing(jobs or local_cores(), progress)
        result = runner.write_results()
        warn(message for message in result.warnings if message not in runner.describe_other_releases())
        _print_result(runner, result, form)
        if result.failed:
            runner.raise_internal_error()
    return 1 if result.failed else 0


def _print_result(runner: SweepRunner, result: SweepResult, form: str) -> None:
    files = [str(path) for path in result.files]
    if form == "json":
        counts = {"points": runner.sweep.size, "resumed": result.resumed, "failed": result.failed}
        print(to_json({"problem": result.problem, **counts, "methods": result.summary, "files": files}), end="")
    elif form == "csv":
        sys.stdout.writelines(csv_lines(runner.sweep, runner.journal))
    else:
        header = [key.replace("_percent", " %").replace("_", " ").capitalize() for key in result.summary[0]]
        cells = [[number(v) if isinstance(v, float) else str(v) for v in row.values()] for row in result.summary]
        print(Table("", header, cells).text(), "", *map(printable, files), sep="\n")
