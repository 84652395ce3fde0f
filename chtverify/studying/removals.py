"""Tasks that each lack one thing of a failed task. If the solver passes one, the fault needs that thing."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from chtverify.mistakes.case_values import CaseValues, Changes, Value
from chtverify.mistakes.changed_cases import equal_conductivities, without
from chtverify.studying.jobs import Task
from compare.causes import Cause, Change, Experiment, Kind
from problems.errors import InputError


@dataclass(frozen=True)
class Removal:
    task: Task
    cause: Cause  # that a pass bears out


def removals(task: Task, is_slow: bool) -> Iterator[Removal]:
    """The likelier first. `is_slow` says that the task failed by its order, and not by its limit."""
    if task.mesh != "uniform":
        kind = Kind.SLOW_ON_MESH_KIND if is_slow else Kind.FAULT_ON_MESH_KIND
        cause = Cause(kind, which=(task.mesh,), experiment=Experiment(Change.UNIFORM_MESH))
        yield Removal(replace(task, mesh="uniform"), cause)
    if is_slow and task.case.problem.transient:
        cause = Cause(Kind.SLOW_IN_TIME, experiment=Experiment(Change.FASTER_STEP))
        yield Removal(replace(task, step_ratio=2 * task.step_ratio), cause)

    values = CaseValues(task.case)
    terms = _terms(values)
    for flow in (term for term in terms if term.keys == {"velocity"}):
        kind = Kind.SLOW_CONVECTION if is_slow else Kind.FAULT_IN_ADVECTION
        yield from _changed(task, without(values, flow), Cause(kind, experiment=Experiment(Change.FLOW_STOPPED)))
    if is_slow:
        cause = Cause(Kind.SLOW_AT_THE_JUMP, experiment=Experiment(Change.EQUAL_CONDUCTIVITIES))
        yield from _changed(task, equal_conductivities(values), cause)
    for term in (term for term in terms if term.keys != {"velocity"}):
        kind = Kind.SLOW_IN_TERM if is_slow else Kind.FAULT_IN_TERM
        cause = Cause(kind, term.name, experiment=Experiment(Change.TERM_REMOVED))
        yield from _changed(task, without(values, term), cause)


def _terms(values: CaseValues) -> list[Value]:
    """A term that several regions have goes from all at once, since a fault in it would stay in the others."""
    shared = [value for value in values.shared() if value.is_removable]
    covered = {name for value in shared for name in value.scaled}
    return shared + [value for value in values.given if value.is_removable and value.name not in covered]


def _changed(task: Task, changes: Changes, cause: Cause) -> list[Removal]:
    """There is none if nothing changes, or if the problem does not allow the change."""
    try:
        case = task.case.with_values(changes)
    except InputError:
        return []
    return [] if case == task.case else [Removal(replace(task, case=case), cause)]
