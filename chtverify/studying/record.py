"""The record of a study. The terminal, the PDF, the JSON and JUnit all read from it."""

import textwrap
from collections import Counter
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from chtverify.cases.rungs import LADDER, TRACKS
from chtverify.studying.identity import Tested
from chtverify.studying.jobs import Task
from compare.judgement import Judgement
from compare.measuring.taken import Taken
from compare.tables import Table, number
from compare.verdict_rules.findings import Remedy
from compare.verdict_rules.question import USUAL_ORDER
from compare.verdict_rules.rule import PASS_RATIO
from compare.wording.record import Verification, as_data, without_meshes
from compare.wording.taken import what_was_judged_in_many
from problems.set_up.record import NEEDS

FORMAT_VERSION = 1
MOST_SHOWN = 3  # of the findings that are not blamed, in the terminal
BLOCKED, DECLINED, LEFT_OUT = "blocked", "declined", "left out"  # why a rung is skipped
STATES = ("passed", "failed", "inconclusive", BLOCKED, DECLINED, LEFT_OUT)


@dataclass(frozen=True)
class Trial:
    """One case. `verdict` is that of `check`, or else "skipped" or "error"; `term` is what it adds as a rung."""

    name: str
    term: str
    verdict: str
    explanation: str
    result: Verification | None = None
    log: str = ""
    reused: int = 0  # levels
    needs: list[str] = field(default_factory=list)
    experiments: int = 0  # that were run after its failure
    skipped_as: str = DECLINED
    inherits_order: bool = False  # whether it is only too slow, as a rung that it builds on is
    seconds: float = field(default=0.0, compare=False)  # the sum of the wall-clock times of its runs
    _judgements: list[Judgement] = field(default_factory=list, repr=False, compare=False)
    _task: Task | None = field(default=None, repr=False, compare=False)

    @property
    def failed(self) -> bool:
        return self.verdict in ("fail", "error")

    @property
    def state(self) -> str:
        """One of `STATES`."""
        if self.verdict == "skipped":
            return self.skipped_as
        return "failed" if self.failed else "passed" if self.verdict == "pass" else "inconclusive"

    @property
    def excused(self) -> bool:
        """Whether it is skipped by the user's choice, or because of another's failure."""
        return self.state in (BLOCKED, LEFT_OUT)

    def summary(self) -> str:
        """One line, for when it ends."""
        if self.result and self.result.order is not None:
            return f"{self.name}: {self.state}, at order {self.result.order:.2f}"
        return f"{self.name}: {self.state}"

    @property
    def judged(self) -> list[Taken]:
        return self.result.judged if self.result else []

    @property
    def is_only_slow(self) -> bool:
        """Whether it fails by too low an order alone, with no sign of a wrong limit."""
        failures = [each.finding for each in self._judgements if each.verdict == "fail"]
        return bool(failures) and all(finding.limit_may_be_right for finding in failures)

    @property
    def blocks(self) -> bool:
        """Whether it would spoil the limit of every rung that builds on it."""
        return self.failed and not self.is_only_slow

    @property
    def wants_finer_mesh(self) -> bool:
        remedies = [each.finding.remedy for each in self._judgements]
        return self.verdict == "inconclusive" and Remedy.FINER_MESH in remedies

    @property
    def fails_faintly(self) -> bool:
        """Whether it fails although its error still falls at nearly second order."""
        order = self.result.order if self.result else None
        return self.verdict == "fail" and order is not None and order > PASS_RATIO * USUAL_ORDER

    @property
    def cause(self) -> str:
        """The likeliest one of a failure, in a sentence."""
        found = [d.message for d in self.result.diagnoses if d.code != "other-limit"] if self.result else []
        return found[0] if found else self.explanation

    def findings(self) -> str:
        """The verdict with its causes, or with the end of the log."""
        causes = [diagnosis.message for diagnosis in self.result.diagnoses] if self.result else []
        return "\n".join(filter(None, [f"{self.verdict.upper()}: {self.explanation}", *causes, self.log]))

    def details(self) -> str:
        return str(replace(self.result, explanation=self.explanation)) if self.result else self.findings()

    def data(self) -> dict[str, Any]:
        return as_data(self.result or without_meshes(self.verdict, self.explanation)) | {
            "explanation": self.explanation,
            "case": self.name,
            "term": self.term,
            "state": self.state,
            "log": self.log,
            "reused": self.reused,
            "needs": self.needs,
            "experiments": self.experiments,
        }


@dataclass(frozen=True)
class Study:
    """`course` is "ladder", "all" or a track, and None for one case. If `strict`, a skip that is not excused fails."""

    solver: str
    rungs: list[Trial]
    course: str | None = None
    strict: bool = False
    tested: Tested | None = None
    is_partial: bool = False  # whether only some rungs were asked for

    @property
    def failures(self) -> list[Trial]:
        """Those that are blamed. On the ladder, each later rung has the first one's fault too."""
        failed = [trial for trial in self.rungs if trial.failed and not trial.inherits_order]
        return failed[:1] if self.course == LADDER else failed

    @property
    def first_failure(self) -> Trial | None:
        return next(iter(self.failures), None)

    @property
    def missing(self) -> list[Trial]:
        """The skips that fail a strict study."""
        return [trial for trial in self.rungs if self.strict and trial.verdict == "skipped" and not trial.excused]

    @property
    def untested(self) -> list[str]:
        """The needs that no rung which passed had."""
        tested = {need for trial in self.rungs if trial.verdict == "pass" for need in trial.needs}
        return [need for need in NEEDS if need not in tested]

    @property
    def verdict(self) -> str:
        """What is skipped is no failure, but nothing but skips is no pass."""
        seen = {trial.verdict for trial in self.rungs} - {"skipped"}
        if self.failures or self.missing:
            return "fail"
        return "pass" if seen == {"pass"} else "inconclusive"

    @property
    def explanation(self) -> str:
        sentences = [self.rungs[0].explanation] if len(self.rungs) == 1 else [*self._blame(), self._counts()]
        if self.is_partial:
            sentences.append("Only some rungs were asked for, so run the whole study for a verdict on all.")
        if self.missing:
            names = ", ".join(trial.name for trial in self.missing)
            sentences.append(f"--strict allows no skip, but these were not run: {names}.")
        if self.verdict == "pass":
            sentences += self._limits()
        if self.course in TRACKS:
            sentences.append(self._pointer_to_explore())
        return " ".join(sentences)

    def _blame(self) -> list[str]:
        named = [f"{trial.name}, which adds {trial.term}" for trial in self.failures]
        if len(named) > 1:
            return [f"these rungs fail: {'; '.join(named)}."]
        return [f"the first rung that fails is {name}." for name in named]

    def _counts(self) -> str:
        counts = Counter(trial.verdict for trial in self.rungs)
        others = "".join(f", {counts[kind]} {kind}" for kind in ("inconclusive", "skipped") if counts[kind])
        counted = f"{counts['pass']} of {len(self.rungs)} rungs pass{others}."
        slow = sum(trial.inherits_order for trial in self.rungs)
        if slow:
            counted += f" {slow} more fail only by too low an order, as a rung that they build on does."
        return counted

    def _limits(self) -> list[str]:
        """What a pass does not say."""
        sentences = []
        by_closeness = any(trial.result and trial.result.question == "closeness" for trial in self.rungs)
        if by_closeness and len(self.rungs) > 1:
            sentences.append("This shows closeness, and not convergence.")
        if self.course == LADDER:
            sentences.append("Every density on the ladder is 1, which hides a missing factor: run `study all`.")
        sentences.append(f"Untested: {', '.join(self.untested) or 'nothing'}.")
        return sentences

    def _pointer_to_explore(self) -> str:
        declined = sum(trial.verdict == "skipped" and not trial.excused for trial in self.rungs)
        if declined > len(self.rungs) / 2:
            return (
                "The solver could run few of the rungs or none, and combinations of terms are untested: "
                "`chtverify explore` generates cases from what it accepts."
            )
        return "Combinations of terms are untested: `chtverify explore` generates such cases."

    def table(self, with_states: bool = False) -> Table:
        """`with_states` adds why each skipped rung was not run."""
        rows = []
        for trial in self.rungs:
            order = error = None
            if trial.result and trial.result.grids:
                order = trial.result.order
                error = trial.result.grids[-1].l2_error
            rows.append([trial.name, trial.term or "–", number(order, ".2f"), number(error), trial.verdict])
        header = ["Case", "Adds", "Order", "Finest L2 error", "Verdict"]
        if with_states and any(trial.verdict == "skipped" for trial in self.rungs):
            header.append("Why")
            for row, trial in zip(rows, self.rungs, strict=True):
                row.append(trial.state if trial.verdict == "skipped" else "")
        return Table("", header, rows)

    def data(self) -> dict[str, Any]:
        """For one case, with the keys of `check`."""
        first, own = self.first_failure, self.rungs[0].data() if len(self.rungs) == 1 else {}
        return {"format_version": FORMAT_VERSION, "study": self.solver, **own} | {
            "verdict": self.verdict,
            "explanation": self.explanation,
            "first_failure": first and {"case": first.name, "term": first.term},
            "failures": [{"case": trial.name, "term": trial.term, "cause": trial.cause} for trial in self.failures],
            "untested": self.untested,
            "tested": self.tested and asdict(self.tested),
            "rungs": [trial.data() for trial in self.rungs],
        }

    def __str__(self) -> str:
        last = f"{self.verdict.upper()}: {self.explanation}"
        if len(self.rungs) == 1 and (result := self.rungs[0].result):
            return str(replace(result, explanation=self.explanation))
        if len(self.rungs) == 1:
            findings = self.rungs[0].findings()
            return f"{findings}\n{last}" if self.missing else findings
        others = [t for t in self.rungs if t.verdict in ("error", "inconclusive") and t not in self.failures]
        shown = [f"{t.name}\n{textwrap.indent(t.findings(), '  ')}" for t in self.failures + others[:MOST_SHOWN]]
        judged = what_was_judged_in_many(taken for trial in self.rungs for taken in trial.judged)
        return "\n\n".join([self.table(with_states=True).text(), *judged, *shown, last])
