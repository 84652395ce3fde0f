"""What the commands share: reading arguments, warnings and the progress bar."""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from compare.tables import printable
from problems.errors import InputError, require

if TYPE_CHECKING:
    from chtverify.cases.case import Case
    from problems.solution import Array


def numbers(text: str, option: str) -> list[float]:
    try:
        return [float(word) for word in text.split(",")]
    except ValueError:
        raise InputError(f"{option} takes numbers separated by commas, not {text!r}") from None


def parse_positions(case: Case, text: str | None) -> Array | None:
    """Return the positions of `--at` in the units of `case`. In an SI case, each may have a unit."""
    if text is None:
        return None
    return case.parse_positions(text.split(",") if case.scales else numbers(text, "--at"))


def name_values(words: Iterable[str]) -> dict[str, str]:
    values = {}
    for word in words:
        name, equals, value = word.partition("=")
        require(name and equals, f"expected name=value, not {word!r}")
        require(name not in values, f"{name} is given twice")
        values[name] = value
    return values


def warn(notes: Iterable[str]) -> None:
    for note in notes:
        print(f"warning: {printable(note)}", file=sys.stderr)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """Yields a function of the tasks done and their total."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    with Progress(*Progress.get_default_columns(), MofNCompleteColumn(), console=Console(stderr=True)) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def verdict_options(flags: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a command's flags that are options of the verdict, with their lists of numbers parsed."""
    from chtverify.verdict_files.options import Options

    options = {name: flags[name] for name in Options.names() if name in flags}
    for name in ("window", "cells", "steps", "probe"):
        if options.get(name) is not None:
            options[name] = numbers(options[name], f"--{name}")
    if options.get("origin") == "0":
        del options["origin"]
    return options
