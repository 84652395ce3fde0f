"""chtverify study"""

import re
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
from chtverify.commands.terminal import name_values, progress_bar, verdict_options, warn
from chtverify.output.files import to_json
from chtverify.output.junit import Outcome
from chtverify.output.table_formats import as_csv
from chtverify.report.study_report import study_pdf
from chtverify.studying.course import stages_of
from chtverify.studying.folders import holding
from chtverify.studying.last_failed import failed_or_blocked
from chtverify.studying.record import Study
from chtverify.studying.study import study

OF_THE_RUNS = (
    *("levels", "timeout", "jobs", "scheduler", "resume", "mesh", "suffix"),
    *("without", "strict", "refine", "experiments", "about"),
)


def run_study(
    case: str, words: list[str], solver: str | None, out: Path, junit: Path | None, form: str, flags: dict[str, Any]
) -> int:
    """Leading words of the form name=value are parameters, and the rest is the command."""
    count = next((index for index, word in enumerate(words) if not re.match(r"[\w.]+=", word)), len(words))
    command = words[count:]
    reports = Reports("study", out, junit or out / "study.xml")
    with holding(out):
        # Before the reports are archived, so that a refusal leaves them.
        only = failed_or_blocked(out, stages_of(case, name_values(words[:count]))) if flags["last_failed"] else None
        reports.archive_earlier()
        require_one_solver(command, solver)
        reports.claim([case, *command])
        parameters = name_values(words[:count])
        options = {name: flags[name] for name in OF_THE_RUNS} | verdict_options(flags)
        options |= {"out": out, "parameters": parameters, "only": only, "ended": say_ended}
        try:
            with interruptible(), progress_bar("Solving") as progress:
                found = study(case, solver or command, progress=progress, **options)
        except KeyboardInterrupt:
            return say_interrupted()
        return _report(found, reports, form)


def _report(found: Study, reports: Reports, form: str) -> int:
    warn(warnings_of(found.rungs))
    if reused := sum(trial.reused for trial in found.rungs):
        warn([f"{reused} results are an earlier run's, as --resume asks"])
    outcomes = [
        Outcome(t.name, "fail" if t in found.missing else t.verdict, t.explanation, t.details(), t.seconds)
        for t in found.rungs
    ]
    data = to_json(found.data())
    reports.write(study_pdf(found, command_line()), data, outcomes)
    print({"json": data, "csv": as_csv(found.table())}.get(form, f"{found}\n"), end="")
    reports.announce()
    return 0 if found.verdict == "pass" else 1
