"""However a command ends, it ends in one message and a status that says how."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NoReturn

from compare.faults import InternalError
from problems.errors import InputError, SolverError

USAGE_ERROR, INTERNAL_FAULT = 2, 3  # exit statuses
TRACEBACK = "CHTVERIFY_TRACEBACK"  # set in the environment, it has the traceback of such a fault printed


class UsageError(InputError):
    """The command line is refused while it is parsed, so the command itself never starts."""

    code = USAGE_ERROR


def run_to_an_end(command: Callable[[], object]) -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # Greek letters on a console that has none
    try:
        try:
            _void_junit(_option("--junit"), "the run ended before its verdict")
            if _get_command() in ("check", "run"):
                _archive_reports()
            command()
        except (SystemExit, UsageError) as stop:
            if stop.code == USAGE_ERROR and _get_command() in ("study", "explore"):
                _archive_locked_reports()
            raise
        finally:
            sys.stdout.flush()  # so that a full disk shows here
    except (InputError, SolverError) as fault:
        _stop(str(fault), 2 if isinstance(fault, InputError) else 1)
    except MemoryError:
        _stop("there is not enough memory for this input", 2)
    except ImportError as fault:
        _void_study_junit(str(fault))
        _stop(f"a package failed to load: {fault}", 2)
    except OSError as fault:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python would try to flush again
        if isinstance(fault, BrokenPipeError):
            sys.exit(1)
        _stop(f"cannot use {fault.filename}: {fault.strerror}" if fault.filename else f"cannot write: {fault}", 2)
    except Exception as fault:
        _stop_for_own_fault(InternalError.of(fault))


@contextmanager
def judging_a_solver() -> Iterator[None]:
    """Here status 1 blames the user's solver, so a reference that fails on a valid case is a fault of our own."""
    try:
        yield
    except InputError:
        raise
    except SolverError as fault:
        raise InternalError(f"the reference failed: {fault}", InternalError.of(fault).trace) from None


def _stop_for_own_fault(fault: InternalError) -> NoReturn:
    summary = " ".join(str(fault).split())[:300]
    cause = f"a fault in chtverify itself, not in your solver: {summary}"
    if os.environ.get(TRACEBACK):
        print(fault.trace, end="", file=sys.stderr)
    else:
        cause += f" (set {TRACEBACK}=1 for the traceback)"
    _void_study_junit(cause)
    _stop(cause, INTERNAL_FAULT)


def _stop(cause: str, status: int) -> NoReturn:
    from compare.tables import printable

    _void_junit(_option("--junit"), cause)
    print(f"error: {printable(cause)}", file=sys.stderr)
    sys.exit(status)


def _option(name: str) -> str | None:
    """From the raw words, because a mistake in any other option stops the command before it sees this one."""
    words = sys.argv[1:]
    if "--" in words:
        words = words[: words.index("--")]
    if "-h" in words or "--help" in words:
        return None
    value = None
    for word, following in zip(words, [*words[1:], ""], strict=False):
        flag, _, attached = word.partition("=")
        if flag == name:
            value = attached or following
    return value


def _void_junit(path: str | None, cause: str) -> None:
    if path:
        from chtverify.output.junit import void_earlier

        void_earlier(Path(path), cause)


def _get_command() -> str:
    """Return the subcommand, or nothing if the user only asks for its help."""
    options = sys.argv[1 : sys.argv.index("--") if "--" in sys.argv else None]
    return "" if not options or {"-h", "--help"} & set(options) else options[0]


def _get_output_directory() -> Path:
    return Path(_option("--out") or "reports")


def _archive_reports() -> None:
    """Archive before the options are parsed, so that no kind of refusal leaves an earlier verdict in place."""
    from chtverify.output.reports import archive_verdict_files

    if "--no-report" not in sys.argv:
        archive_verdict_files(_get_command(), _get_output_directory(), sys.argv[2:])


def _archive_locked_reports() -> None:
    """A study archives its reports itself, under its lock, but a usage error comes before that."""
    from chtverify.studying.folders import holding

    if _get_output_directory().is_dir():
        with suppress(InputError), holding(_get_output_directory()):
            _archive_reports()
            _void_study_junit("the command line was not valid")


def _void_study_junit(cause: str) -> None:
    """A study writes JUnit unasked. A fault may come before it has voided the last one, or after it wrote its own."""
    if _get_command() in ("study", "explore") and not _option("--junit"):
        _void_junit(str(_get_output_directory() / f"{_get_command()}.xml"), cause)
