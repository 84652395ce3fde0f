"""A study's folders. It holds them alone, and deletes only what its own runs have made."""

import hashlib
import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from fnmatch import fnmatch
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from chtverify.output.files import prepare_folder, write_files
from problems.errors import InputError, require

MARK = ".chtverify-run"  # it holds the run's fingerprint once the run has finished
MADE = ".chtverify-made"  # what the run left, with a digest of each file
LOG, COMMAND = "solver.log", "command.log"


@contextmanager
def holding(out: Path) -> Iterator[None]:
    """The system gives the lock up when its process ends, however it ends."""
    prepare_folder(out)
    try:
        lock = FileLock(os.path.realpath(out / ".study.lock"), timeout=0, is_singleton=True).acquire()
    except Timeout:
        raise InputError(f"another study is running in {out}: wait for it, or choose another --out") from None
    except OSError as fault:
        raise InputError(f"cannot lock {out}: {fault.strerror}") from None
    with lock:
        yield


def _digest(path: Path) -> str:
    if path.is_symlink() or not path.is_file():
        return f"link {os.readlink(path)}" if path.is_symlink() else "folder"
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha1").hexdigest()


def _contents(folder: Path) -> dict[str, str]:
    paths = (Path(root, name) for root, folders, files in os.walk(folder) for name in folders + files)
    found = {path.relative_to(folder).as_posix(): _digest(path) for path in paths}
    return {name: digest for name, digest in found.items() if name not in (MARK, MADE)}


def _made(folder: Path) -> dict[str, str] | None:
    with suppress(OSError, ValueError):
        return dict(json.loads((folder / MADE).read_text()))
    return None


def _users(folder: Path) -> set[str]:
    """What has been added or changed since the run."""
    made = _made(folder)
    return set() if made is None else {name for name, digest in _contents(folder).items() if made.get(name) != digest}


def require_ours(folder: Path, needed: list[str]) -> None:
    """`needed` are patterns of the names that the run writes or reads."""
    ours = (folder / MARK).is_file() or not folder.exists() or (folder.is_dir() and not any(folder.iterdir()))
    require(
        ours and not folder.is_symlink(),
        f"{folder} is not an earlier run's, and would be emptied: choose another --out",
    )
    for name in sorted(_users(folder)):
        in_the_way = any(fnmatch(name, pattern) or fnmatch(name, f"{pattern}/*") for pattern in needed)
        require(not in_the_way, f"{folder / name} is not as the last run left it: move it, or choose another --out")


@contextmanager
def fresh(folder: Path, files: Mapping[str, str | bytes]) -> Iterator[None]:
    """Clears the last run away, so that its output cannot pass for this run's; and afterwards lists what this made."""
    made, kept = _made(folder), _users(folder)
    if made is None and folder.is_dir() and _contents(folder):  # nothing says what in it is the user's
        folder.rename(next(p for n in count(1) if not (p := folder.with_name(f"{folder.name}.earlier-{n}")).exists()))
    for name in sorted(set(_contents(folder)) - kept, reverse=True):
        if (path := folder / name).is_symlink() or not path.is_dir():
            path.unlink()
        elif not any(path.iterdir()):
            path.rmdir()
    (folder / MADE).unlink(missing_ok=True)
    write_files({folder / MARK: ""})
    try:
        write_files({folder / name: content for name, content in files.items()})
        yield
    finally:
        with suppress(OSError):
            write_files({folder / MADE: json.dumps({n: d for n, d in _contents(folder).items() if n not in kept})})
