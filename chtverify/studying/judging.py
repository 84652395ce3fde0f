"""From the outcomes of a case's runs to its verdict."""

from dataclasses import replace
from pathlib import Path

from chtverify.studying.jobs import Task
from chtverify.studying.record import Trial
from chtverify.studying.runs import end_of_log
from chtverify.studying.solvers import Outcome
from chtverify.verdict_files.flow import FLOW
from chtverify.verdict_files.pipeline import judge_results
from chtverify.verdict_files.request import Request
from compare.judgement import Judgement
from compare.measuring.notes import NoteCode
from compare.verdict_rules.findings import Code, Finding
from compare.wording.verification import verification_of
from problems.errors import InputError, SolverError
from problems.protocols import HasFlow

# A run's last time is its result, and a study hands the solver the standard scales itself.
NEEDLESS_NOTES = (NoteCode.TOOK_LAST_TIME, NoteCode.TOOK_CASE_TIME, NoteCode.STANDARD_KELVIN)


def trial_of(task: Task, request: Request, outcomes: list[Outcome], needs_whole_field: bool = False) -> Trial:
    name = task.case.name
    endings = [ending for ending, _ in outcomes]
    results = [result for _, result in outcomes]
    if all(ending.status == "skipped" for ending in endings):
        return Trial(name, "", "skipped", f"{endings[0].cause}.", log=endings[0].log)
    for level, ending in enumerate(endings):
        if ending.status in ("error", "skipped"):
            cause = ending.cause if ending.status == "error" else "was declined, though another level was not"
            return Trial(name, "", "error", f"level {level} {cause}.", log=ending.log)
    try:
        judgements = judge_results(replace(request, case=task.case, levels=task.sizes), results)
    except SolverError:  # of the reference, and no fault of the output
        raise
    except InputError as fault:
        return Trial(name, "", "error", f"the output cannot be judged: {fault}", log=_log_behind(fault, results))
    if needs_whole_field:
        judgements = _requiring_whole_field(task, judgements)
    reused = sum(ending.status == "reused" for ending in endings)
    return with_judgements(Trial(name, "", "", "", reused=reused, _task=task), judgements)


def with_judgements(trial: Trial, judgements: list[Judgement]) -> Trial:
    """The trial, with the verdict and the record that those give."""
    assert trial._task
    mesh_names = [f"level-{level}" for level in trial._task.all_levels]
    record = verification_of([_without_needless_notes(each) for each in judgements], mesh_names)
    return replace(trial, verdict=record.verdict, explanation=record.explanation, result=record, _judgements=judgements)


def _without_needless_notes(judgement: Judgement) -> Judgement:
    notes = [note for note in judgement.measurement.notes if note.code not in NEEDLESS_NOTES]
    return replace(judgement, measurement=replace(judgement.measurement, notes=notes))


def _log_behind(fault: InputError, results: list[object]) -> str:
    """The end of the log of the run whose file the message names, or else of the last run."""
    paths = [result for result in results if isinstance(result, Path)]
    if not paths:
        return ""
    named = [path for path in paths if str(path) in str(fault)]
    blamed = named[0] if named else paths[-1]
    return end_of_log(blamed) or end_of_log(blamed.parent)


def _requiring_whole_field(task: Task, judgements: list[Judgement]) -> list[Judgement]:
    """A pass on less than the whole field becomes inconclusive."""
    first, *others = judgements
    if any(each.verdict != "pass" for each in judgements):
        return judgements
    layout = first.evidence.finest.at
    judged = {each.name for each in judgements}
    lacking = tuple(name for name in FLOW if name not in judged) if isinstance(task.case.problem, HasFlow) else ()
    if lacking:
        finding = Finding(Code.FLOW_IS_MISSING, parts=lacking)
    elif layout.only or layout.chart is None:
        finding = Finding(Code.FIELD_IS_PARTIAL)
    else:
        return judgements
    return [replace(first, finding=finding), *others]
