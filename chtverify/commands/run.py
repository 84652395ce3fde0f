"""chtverify run"""

import sys
import textwrap
from pathlib import Path

from chtverify.cases.plans import load_plans
from chtverify.commands.terminal import progress_bar, warn
from chtverify.comparing.suite import SuiteRunner, raise_internal_error
from chtverify.output.table_formats import as_csv
from chtverify.report.run_report import failures, headline, results_json
from chtverify.report.summaries import error_table, range_table, summary_table
from compare.tables import printable
from compare.workers import MAX_DEFAULT_JOBS, collect_seldom, local_cores

WIDTH = 100


def run_cases(names: list[str], out: Path, quick: bool, jobs: int | None, form: str, verbose: bool = False) -> int:
    collect_seldom()
    plans = load_plans(names, quick)
    runner = SuiteRunner(plans, names, out, quick)
    warn(f"{plan.name}: no check or range uses the formula {name}" for plan in plans for name in plan.unused_formulas)
    with progress_bar("Running") as progress:
        run = runner.run(jobs or min(local_cores(), MAX_DEFAULT_JOBS), progress)
    if form == "json":
        print(results_json(run), end="")
    elif form == "csv":
        print(as_csv(error_table(run.checks)), end="")
    else:
        tables = [error_table(run.checks, short=True), range_table(run.ranges)] if verbose else []
        for table in tables:
            print(table.text() + "\n\n" if table.rows else "", end="")
        summary = summary_table(run.checks, short=True)
        if summary.rows:
            print(f"{summary.text()}\n\n{summary.caption}")
        for failure in failures(run):
            print(textwrap.fill(printable(failure), WIDTH, subsequent_indent="  "))
        print(f"{run.verdict.upper()}: {headline(run)}", flush=True)
    runner.write_report(run)
    print(printable(f"Report: {out / 'report.pdf'}"), file=sys.stderr)
    raise_internal_error(run)
    return 0 if run.verdict == "pass" else 1
