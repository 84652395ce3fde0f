"""chtverify explore"""

from pathlib import Path
from typing import Any

from chtverify.commands.reporting import (
    Reports,
    command_line,
    interruptible,
    require_one_solver,
    say_ended,
    say_interrupted,
    warnings_of,
)
from chtverify.commands.study import OF_THE_RUNS
from chtverify.commands.terminal import progress_bar, verdict_options, warn
from chtverify.exploring.explore import explore
from chtverify.exploring.record import Exploration
from chtverify.output.files import to_json
from chtverify.output.junit import Outcome
from chtverify.output.table_formats import as_csv
from chtverify.report.explore_report import exploration_pdf
from chtverify.studying.folders import holding


def run_exploration(
    command: list[str], solver: str | None, out: Path, junit: Path | None, form: str, flags: dict[str, Any]
) -> int:
    reports = Reports("explore", out, junit or out / "explore.xml")
    with holding(out):
        reports.archive_earlier()
        require_one_solver(command, solver)
        reports.claim(command)
        options = {name: flags[name] for name in (*OF_THE_RUNS, "seed", "cases", "with_")} | verdict_options(flags)
        try:
            with interruptible(), progress_bar("Exploring") as progress:
                found = explore(solver or command, out=out, progress=progress, ended=say_ended, **options)
        except KeyboardInterrupt:
            return say_interrupted()
        return _report(found, reports, form)


def _report(found: Exploration, reports: Reports, form: str) -> int:
    trials = [case.trial for case in found.cases]
    warn(warnings_of(trials))
    if reused := sum(trial.reused for trial in trials):
        warn([f"{reused} results are an earlier run's, as --resume asks"])
    data = to_json(found.data())
    reports.write(exploration_pdf(found, command_line()), data, _outcomes(found))
    print({"json": data, "csv": as_csv(found.table())}.get(form, f"{found}\n"), end="")
    reports.announce()
    return 0 if found.verdict == "pass" else 1


def _outcomes(found: Exploration) -> list[Outcome]:
    """A finding stands for the cases that shrank to it, so each fault fails one test."""
    outcomes = [Outcome(each.name, each.verdict, each.explanation, each.details()) for each in found.findings]
    for case in found.cases:
        if not case.trial.failed:
            trial = case.trial
            outcomes.append(Outcome(case.name, case.verdict, trial.explanation, trial.details(), trial.seconds))
    if found.verdict != "pass" and all(outcome.verdict == "pass" for outcome in outcomes):
        outcomes.append(Outcome("coverage", found.verdict, found.explanation))
    return outcomes
