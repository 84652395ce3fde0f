"""The digests of the outputs in a directory, by which a later command sees that the user has edited one."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import groupby
from pathlib import Path

from chtverify.output.files import write_files

MANIFEST_NAME = ".chtverify-outputs"


def write_outputs(contents: Mapping[Path, bytes | Iterable[str | bytes]]) -> None:
    """Write the files as `write_files` does, and record each in the manifest of its directory."""
    write_files(contents)
    record_outputs(contents)


def record_outputs(paths: Iterable[Path]) -> None:
    for directory, members in groupby(sorted(paths, key=lambda path: path.parent), key=lambda path: path.parent):
        digests = {name: digest for name, digest in _read_manifest(directory).items() if (directory / name).is_file()}
        digests |= {path.name: _compute_digest(path) for path in members}
        write_files({directory / MANIFEST_NAME: json.dumps(digests, indent=1)})


def is_edited(path: Path) -> bool:
    """Whether the file differs from what was recorded. One that no manifest lists does not count as edited."""
    recorded = _read_manifest(path.parent).get(path.name)
    return recorded is not None and recorded != _compute_digest(path)


def _read_manifest(directory: Path) -> dict[str, str]:
    with suppress(OSError, ValueError, TypeError):
        return dict(json.loads((directory / MANIFEST_NAME).read_bytes()))
    return {}


def _compute_digest(path: Path) -> str:
    """Line endings do not count, since version control may convert them."""
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while chunk := file.read(1 << 20):
            digest.update(chunk.replace(b"\r", b""))
    return digest.hexdigest()
