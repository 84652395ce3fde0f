"""Uses a solver's velocity and pressure to tell apart causes that its temperature cannot."""

import math
from collections.abc import Callable
from dataclasses import replace

from chtverify.cases.case import Case
from chtverify.mistakes.case_values import CaseValues
from compare.diagnosis.fitting import BEHIND_BEST
from compare.judgement import Judgement
from problems.errors import InputError, SolverError


def drop_contradicted_causes(
    case: Case, judgements: list[Judgement], distance_of_flow: Callable[[Case], float]
) -> list[Judgement]:
    """Drops the temperature's causes that explain velocity and pressure far worse than another does.

    The temperature hardly tells gravity from viscosity or heat capacity.
    """
    temperature, *others = judgements
    flow = [each for each in others if each.name in ("u", "v", "pressure")]
    fitted = {cause.parameter: cause.value for cause in temperature.causes if isinstance(cause.value, float)}
    if temperature.name != "temperature" or not flow or len(fitted) < 2:
        return judgements

    values = CaseValues(case)
    distances: dict[str | None, float] = {}
    for value in (*values.given, *values.shared()):
        if value.name in fitted:
            try:
                distances[value.name] = distance_of_flow(case.with_values(value.changes(fitted[value.name])))
            except InputError, SolverError:
                continue
    limit = BEHIND_BEST * min(distances.values(), default=math.inf)
    unexplained = max(each.evidence.limit.distance if each.evidence.limit else 0.0 for each in flow)
    if limit > unexplained:  # even the best explains too little of the flow to speak against the others
        return judgements
    kept = [cause for cause in temperature.causes if distances.get(cause.parameter, 0.0) <= limit]
    return [replace(temperature, causes=kept), *others]
