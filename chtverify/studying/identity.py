"""What a study or an exploration tested, so that its report can stand as a record."""

import hashlib
import os
import subprocess
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

GIT_SECONDS = 10


@dataclass(frozen=True)
class Script:
    """A file that the solver's command names. `modified` says that it differs from its copy in that `commit`."""

    path: str
    sha256: str
    commit: str | None = None
    modified: bool = False


@dataclass(frozen=True)
class Tested:
    """`about` is the user's own words on the solver and its version."""

    command: str
    about: str
    scripts: list[Script]


def identify(command: str, files: Iterable[str], about: str) -> Tested:
    """To be called before the first run, since the files may change meanwhile."""
    paths = dict.fromkeys(os.path.abspath(file) for file in files if os.path.isfile(file) and os.access(file, os.R_OK))
    return Tested(command, about, [_script(Path(path)) for path in paths])


def _script(path: Path) -> Script:
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    real = path.resolve()
    committed = _git(real.parent, "rev-parse", f"HEAD:./{real.name}")
    if committed is None:
        return Script(str(path), digest)
    current = _git(real.parent, "hash-object", "--", real.name)
    return Script(str(path), digest, _git(real.parent, "rev-parse", "HEAD"), modified=current != committed)


def _git(folder: Path, *words: str) -> str | None:
    """None if there is no git, or it has no answer."""
    try:
        done = subprocess.run(["git", *words], cwd=folder, capture_output=True, text=True, timeout=GIT_SECONDS)
    except OSError, subprocess.TimeoutExpired:
        return None
    return done.stdout.strip() if done.returncode == 0 else None
