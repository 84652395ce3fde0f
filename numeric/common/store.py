"""Keeps costly solutions on disk, for as long as the solvers' source stays the same."""

import contextlib
import hashlib
import os
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from functools import cache
from pathlib import Path

import numpy as np

from problems.solution import Array

_store: ContextVar[tuple[Path, bool] | None] = ContextVar("store", default=None)  # a folder, and whether it is scratch


@contextlib.contextmanager
def keeping_solutions(scratch: Path | None = None) -> Iterator[None]:
    """Within this, `remembered` uses that folder, or else the user's cache."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    kept = Path(os.environ.get("CHTVERIFY_CACHE") or Path(home) / "chtverify")
    token = _store.set((scratch or kept, scratch is not None))
    try:
        yield
    finally:
        _store.reset(token)


@cache
def _source_digest() -> bytes:
    return hashlib.sha256(
        b"".join(path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
    ).digest()


def remembered(key: str, compute: Callable[[], Array], bulky: bool = False) -> Array:
    """What is `bulky` goes only to a scratch folder. A store that is damaged or cannot be written costs only time."""
    folder, is_scratch = _store.get() or (None, False)
    if folder is None or (bulky and not is_scratch):
        return compute()
    path = folder / f"{hashlib.sha256(_source_digest() + key.encode()).hexdigest()[:32]}.npz"
    with contextlib.suppress(Exception), path.open("rb") as file:
        return np.load(file)["values"]  # the archive's checksum catches damage
    values = compute()
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(f".{os.getpid()}.npz")
        np.savez(draft, values=values)
        draft.replace(path)
    return values
