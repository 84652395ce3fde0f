"""All the ways in which a solver's problem may differ from a case, in the order in which they are tried."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from chtverify.cases.case import Case
from chtverify.cases.reference import Reference
from chtverify.mistakes import misplaced
from chtverify.mistakes.case_values import CaseValues
from chtverify.mistakes.effects import Effects, price_of_solve
from chtverify.mistakes.leaks import leaks
from chtverify.mistakes.wrong_terms import wrong_terms
from chtverify.mistakes.wrong_values import other_choices, wrong_numbers, wrong_properties_alone
from compare.measuring.mesh import Places
from compare.measuring.suspects import Suspect, Work
from compare.methods import METHODS
from problems.errors import InputError
from problems.protocols import Similar


@dataclass(frozen=True)
class FaultCandidates:
    """`stated` is the case as the user gave it, which may be dimensionless where the files are in kelvin."""

    reference: Reference
    stated: Case

    @cached_property
    def needs(self) -> frozenset[str]:
        try:
            set_up = self.stated.set_up(started=False)
        except InputError:
            set_up = None
        return frozenset(set_up.needs() if set_up else ())

    def groups(self, places: Places, work: Work) -> Iterator[list[Suspect]]:
        effects = Effects(self.reference, self.stated, places, work, price_of_solve(self.stated, self.needs))
        for method in METHODS[self.stated.problem.name].values():
            if method.with_sides_of and places.region is not None:
                yield wrong_properties_alone(effects, method)

        values = CaseValues(self.stated)
        numbers = wrong_numbers(effects, values)
        # Where the work runs out, it is the last that stay untried.
        yield [
            *wrong_terms(effects, values),
            *(suspect for suspect in numbers if suspect.cause.stated),
            *leaks(effects),
            *misplaced.reversals(effects),
            *(suspect for suspect in numbers if not suspect.cause.stated),
            *other_choices(effects, values),
            *misplaced.shifts(effects),
            *misplaced.wrong_readings(effects),
        ]

        # One physical property may move several dimensionless parameters at once.
        if self.stated.scales or isinstance(self.stated.problem, Similar):
            return
        try:
            in_si = wrong_numbers(effects, CaseValues(self.stated.in_si()))
        except InputError:
            return
        yield in_si
