"""Output that is either written whole or not at all."""

import json
import math
import os
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from problems.errors import InputError


def prepare_folder(folder: Path) -> None:
    """Makes the folder and proves it writable, so that a long run does not fail at its end."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as fault:
        cause = "a file of that name is in the way" if isinstance(fault, FileExistsError) else fault.strerror
        raise InputError(f"cannot write to the folder {folder}: {cause}") from None


def write_files(contents: Mapping[Path, bytes | Iterable[str | bytes]]) -> None:
    """Writes every file beside its target first, and replaces the targets only when all are written."""
    drafts = {}
    try:
        for path, content in contents.items():
            prepare_folder(path.parent)
            if path.exists() and not path.is_file():
                raise InputError(f"cannot write {path}: it is not a regular file")
            drafts[path] = path.with_name(f".{path.name}.{os.getpid()}.part")
            with drafts[path].open("wb") as file:
                for part in [content] if isinstance(content, str | bytes) else content:
                    file.write(part.encode(errors="replace") if isinstance(part, str) else part)
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as fault:
        raise InputError(f"cannot write {path}: {fault.strerror}") from None
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def to_json(data: Any) -> str:
    """Strict JSON: a number that is not finite becomes null."""
    text = json.dumps(_plain(data), indent=1, ensure_ascii=False, allow_nan=False) + "\n"
    return text.encode(errors="replace").decode()  # a file name that is not UTF-8 holds surrogates


def _plain(data: Any) -> Any:
    if hasattr(data, "tolist"):
        data = data.tolist()
    if isinstance(data, Mapping):
        return {key: _plain(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_plain(value) for value in data]
    return None if isinstance(data, float) and not math.isfinite(data) else data
