"""What `study` and `explore` share as commands: their reports, and how they end when interrupted."""

import shlex
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from chtverify.output.earlier import JUNIT, claim
from chtverify.output.files import write_files
from chtverify.output.junit import NO_VERDICT, Outcome, junit_xml, void_earlier
from chtverify.output.manifest import record_outputs
from chtverify.output.reports import archive_verdict_files, delete_archived_files, list_verdict_files
from chtverify.studying.record import Trial
from compare.tables import printable
from problems.errors import require

INTERRUPTED = 130


@dataclass(frozen=True)
class Reports:
    """The PDF, the JSON and the JUnit file of one command."""

    command: str
    out: Path
    junit: Path

    def archive_earlier(self) -> None:
        """Earlier reports must not stand as the result of this run, should it reach no verdict."""
        void_earlier(self.junit, NO_VERDICT)
        archive_verdict_files(self.command, self.out)

    def claim(self, inputs: Sequence[str]) -> None:
        claim([*list_verdict_files(self.command, self.out).items(), (self.junit, JUNIT)], inputs)

    def write(self, pdf: bytes, data: str, outcomes: Sequence[Outcome]) -> None:
        pdf_path, json_path = list_verdict_files(self.command, self.out)
        write_files({pdf_path: pdf, json_path: data, self.junit: junit_xml(outcomes, self.command)})
        record_outputs([pdf_path, json_path])
        delete_archived_files(self.command, self.out)

    def announce(self) -> None:
        print(printable(f"Report: {self.out / self.command}.pdf"), file=sys.stderr)


def require_one_solver(command: Sequence[str], solver: str | None) -> None:
    require(bool(command) != bool(solver), "give either --solver openfoam, or your command after --")
    require(
        solver or any("{out}" in word for word in command),
        'the command needs {out}, the file that it must write; write "{out}" if your shell removes the braces',
    )


def say_ended(trial: Trial) -> None:
    """On standard error, so that a CI log shows how far the run is."""
    with suppress(OSError):  # after a hang-up there is no terminal
        print(printable(trial.summary()), file=sys.stderr, flush=True)


def warnings_of(trials: Sequence[Trial]) -> list[str]:
    """Each once, after the names of the cases that have it. One about a run's file has that name already."""
    names: dict[str, list[str]] = {}
    for trial in trials:
        for warning in trial.result.warnings if trial.result else ():
            names.setdefault(warning, [])
            if len(trials) > 1 and trial.name not in warning:
                names[warning].append(trial.name)
    return [f"{', '.join(cases)}: {warning}" if cases else warning for warning, cases in names.items()]


def command_line() -> str:
    return shlex.join(["chtverify", *sys.argv[1:]])


@contextmanager
def interruptible() -> Iterator[None]:
    """These signals act as Ctrl-C does, unless nohup has had them ignored."""
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    before = {n: signal.signal(n, signal.default_int_handler) for n in numbers if signal.getsignal(n) != signal.SIG_IGN}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def say_interrupted() -> int:
    """Returns the exit status."""
    with suppress(OSError):  # after a hang-up there is no terminal
        print("Interrupted. If your solver stays as it is, --resume keeps the finished runs.", file=sys.stderr)
    return INTERRUPTED
