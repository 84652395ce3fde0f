"""A solver that answers from a case's features alone, so that the search can be tested with nothing solved."""

from dataclasses import dataclass, field

from chtverify.exploring.search import Search
from chtverify.exploring.vocabulary import ON_REQUEST
from chtverify.studying.record import Trial


@dataclass(frozen=True)
class PretendTask:
    features: frozenset
    name: str
    label: str = ""


@dataclass
class PretendBench:
    """It takes the cases for which `takes` holds, and fails those that have all features of one of the `bugs`."""

    takes: object = lambda features: True
    bugs: list = field(default_factory=list)

    def task(self, draw, name):
        return PretendTask(draw.features, name)

    def accepts(self, task):
        return Trial(task.name, "", "accepted" if self.takes(task.features) else "skipped", "")

    def trial(self, task):
        if not self.takes(task.features):
            return Trial(task.name, "", "skipped", "")
        return Trial(task.name, "", "fail" if any(set(bug) <= task.features for bug in self.bugs) else "pass", "")


def searched(bench, seed=0, cases=100, left_out=()):
    search = Search(bench, seed, frozenset({*ON_REQUEST, *left_out}), shrinks=True, progress=lambda done: None)
    search.run(cases)
    return search
