"""The ways a request can go wrong."""

import shlex
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """The request is malformed, or outside what the method accepts."""


class Ambiguous(InputError):
    """Several readings of a file are plausible. `flags` are the words that settle it for one of them."""

    def __init__(self, doubt: str, flags: Sequence[str]) -> None:
        super().__init__(doubt, flags)
        self.doubt = doubt
        self.flags = list(flags)

    def __str__(self) -> str:
        return f"{self.doubt}, as in {shlex.join(self.flags)}"


class SolverError(RuntimeError):
    """A solver failed on a valid request, so there is no result."""


class Unsolvable(InputError, SolverError):
    """The case has no solution that could be found, as when a property turns negative on the way."""


class RangeWarning(UserWarning):
    """A result was returned, but outside the range in which its method holds."""


def require(condition: object, message: str) -> None:
    if not condition:
        raise InputError(message)


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Puts the source in front of an InputError's message."""
    try:
        yield
    except Unsolvable:  # it is about the case's equations, whichever file was being read
        raise
    except Ambiguous as fault:
        raise Ambiguous(f"{source}: {fault.doubt}", fault.flags) from None
    except InputError as fault:
        raise InputError(f"{source}: {fault}") from None


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a misspelt name, with the nearest valid one."""
    names = list(known)
    close = get_close_matches(str(name).lower(), names, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    return InputError(f"unknown {kind} {name!r}.{hint} Known: {', '.join(names) or 'none'}.")
