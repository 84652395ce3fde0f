"""A case, and how results are to be held against it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from chtverify.analysis.model_selection import select_model
from chtverify.cases.case import Case
from chtverify.cases.opening import CaseLike, open_case
from chtverify.verdict_files.options import Options
from compare.measuring.coverage import Window
from compare.methods import find_method
from compare.methods.method import Method
from compare.verdict_rules.question import Question
from numeric.common.store import keeping_solutions
from problems.errors import require
from problems.statement import as_positions


@dataclass(frozen=True)
class Request:
    case: Case
    method: Method
    settings: Mapping[str, Any]  # of the method
    options: Options
    question: Question
    levels: Sequence[float] | None = None  # the cell sizes that a study has asked its solver for
    fit_causes: bool = True

    @classmethod
    def of(cls, case: CaseLike, parameters: Any, options: Options) -> Request:
        require(isinstance(parameters, Mapping | None), "parameters must be a dict")
        opened, settings = open_case(case, parameters or {})
        return cls.of_case(opened, options, settings)

    @classmethod
    def of_case(cls, opened: Case, options: Options, settings: Mapping[str, Any] | None = None) -> Request:
        with keeping_solutions():
            opened = select_model(opened, options.method)
        method = find_method(opened.problem.name, opened.choose_method(None))
        question = replace(options.question(), selects_regions=options.reading.zone not in (None, "point", "cell"))
        request = cls(opened, method, settings or {}, options, question)
        if options.probe is None and not opened.problem.transient:
            request.window(of_history=False)
        return request

    def window(self, of_history: bool) -> Window | None:
        if self.options.window is None:
            return None
        given = as_positions(self.options.window)
        low, high = (0, np.inf) if of_history else self.case.wall or self.case.problem.domain
        valid = given.size == 2 and low <= given[0] < given[1] <= high
        require(valid, f"the window must be two rising fractions of the length, or times, from {low:g} to {high:g}")
        return float(given[0]), float(given[1])

    def settings_for(self, quantity: str) -> dict[str, Any]:
        """A reference that refines itself is asked for a hundredth of the tolerance."""
        rtol = self.options.rtol
        if rtol is None and "rtol" in self.method.settings:
            rtol = min(max(self.question.tolerance / 100, 1e-5), 1e-3)
            if quantity != "temperature":
                rtol *= 10
        accuracy = {} if rtol is None else {"rtol": rtol}
        return self.method.parse(accuracy) | self.method.parse(self.settings)
