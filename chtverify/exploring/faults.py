"""A fault that shrinking has found, and the sentence that says what its experiments showed."""

from dataclasses import dataclass

from chtverify.exploring.features import REQUIRES, completed, essential_choices
from chtverify.exploring.materials import Draw
from chtverify.exploring.reach import Pattern
from chtverify.exploring.vocabulary import PLACES, WORDS
from chtverify.studying.record import Trial

DECLINED = "skipped"  # also where there is no such case, or it is left out, or it has another fault
PLAIN = completed(frozenset()) or frozenset()  # the features of a steady slab between two fixed temperatures
TELLING = ("3d", "axisymmetric", "cylindrical", "spherical", "many-regions")  # even where another choice needs one
# Two findings are one if they differ only within these families, or in the place of a condition.
FAMILIES = {
    "cylindrical": "radial",
    "spherical": "radial",
    "3d": "2d",
    "axisymmetric": "2d",
    "many-regions": "two-regions",
    "x-flow": "advection",
    "y-flow": "advection",
    "z-flow": "advection",
}


@dataclass(frozen=True)
class Fault:
    """The smallest failing case. `without` has the solver's verdict without each feature that the case needs."""

    draw: Draw
    trial: Trial
    without: dict[str, str]
    patterns: list[Pattern]  # of the cases that would fail for the same reason
    experiments: int

    @property
    def choices(self) -> list[str]:
        return essential_choices(self.draw.features)

    @property
    def features(self) -> list[str]:
        return sorted(self.draw.features - PLAIN | set(self.without))

    @property
    def kind(self) -> tuple[str, frozenset[str]]:
        """What findings of one fault have in common."""
        general = set()
        for name in self._named:
            place, _, condition = name.partition("-")
            general.add(condition if place in PLACES else FAMILIES.get(name, name))
        return self.trial.verdict, frozenset(general)

    @property
    def _named(self) -> list[str]:
        """Those that it needs, less any that go without saying beside another, or that no case could lack."""
        implied: set[str] = set()
        for name in self.choices:
            for group in REQUIRES[name]:
                implied.update(each for each in group if len(group) == 1 or each not in TELLING)
        return [name for name, verdict in self.without.items() if name not in implied and verdict != DECLINED]

    @property
    def condition(self) -> str:
        """When it goes wrong."""
        if self._named:
            return f"with {_in_words(self._named)}"
        if self.choices:
            return f"on the simplest case that it accepts, with {_in_words(self.choices)}"
        return "on the simplest case, a steady slab between two fixed temperatures"

    @property
    def explanation(self) -> str:
        sentence = f"{'fails' if self.trial.verdict == 'fail' else 'ends in an error'} {self.condition}"
        passing = [name for name in self._named if self.without.get(name) == "pass"]
        unknown = [name for name in self._named if name not in passing]
        if not unknown:
            endings = {0: "", 1: "; passes without that", 2: "; passes with either alone"}
            return sentence + endings.get(len(passing), "; passes without any one of them") + "."
        if passing:
            sentence += f"; passes without {_in_words(passing, 'or')}"
        return f"{sentence}. No experiment shows that it passes without {_in_words(unknown, 'or')}."


def _in_words(names: list[str], conjunction: str = "and") -> str:
    """Conditions on one face are named together."""
    phrases = [WORDS[name] for name in names]
    for index in range(len(names) - 1):
        for where in PLACES.values():
            if phrases[index + 1].endswith(f" on {where}") and conjunction == "and":
                phrases[index] = phrases[index].removesuffix(f" on {where}")
    if len(phrases) < 2:
        return "".join(phrases)
    return f"{', '.join(phrases[:-1])} {conjunction} {phrases[-1]}"
