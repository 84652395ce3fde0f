"""JUnit XML, for a CI server."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from chtverify.output.earlier import JUNIT
from chtverify.output.files import write_files
from compare.tables import printable
from problems.errors import InputError

NO_VERDICT = "the run ended before its verdict"
# Inconclusive counts as a failure, as it does in the exit status.
_ELEMENTS = {"pass": "system-out", "fail": "failure", "inconclusive": "failure", "error": "error", "skipped": "skipped"}


@dataclass(frozen=True)
class Outcome:
    name: str
    verdict: str
    message: str
    output: str = ""
    seconds: float = 0.0  # of wall-clock time


def junit_xml(outcomes: Sequence[Outcome], command: str = "check") -> bytes:
    kinds = [_ELEMENTS[outcome.verdict] for outcome in outcomes]
    counts = {
        "tests": len(kinds),
        "failures": kinds.count("failure"),
        "errors": kinds.count("error"),
        "skipped": kinds.count("skipped"),
    }
    suites = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(suites, "testsuite", {"name": "chtverify"} | {k: str(n) for k, n in counts.items()})
    suite.set("time", f"{sum(outcome.seconds for outcome in outcomes):.3f}")
    for outcome, kind in zip(outcomes, kinds, strict=True):
        case = ElementTree.SubElement(suite, "testcase", classname=f"chtverify.{command}", name=printable(outcome.name))
        case.set("time", f"{outcome.seconds:.3f}")
        facts = {} if outcome.verdict == "pass" else {"type": outcome.verdict, "message": printable(outcome.message)}
        ElementTree.SubElement(case, kind, facts).text = "\n".join(map(printable, outcome.output.split("\n")))
    return ElementTree.tostring(suites, encoding="utf-8", xml_declaration=True)


def void_earlier(path: Path, cause: str) -> None:
    """Turns an earlier result into an error, so that a run that reaches no verdict cannot leave a pass standing."""
    with contextlib.suppress(OSError):
        if path.is_file() and JUNIT(path):
            try:
                write_files({path: junit_xml([Outcome("no verdict", "error", cause)])})
            except InputError:  # a full disk
                path.unlink()
