"""The finished points of a sweep, one line of JSON each, under a line that says which sweep they belong to."""

import json
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from chtverify import __version__
from chtverify.output.files import prepare_folder
from compare.sweep.measure import Measurement
from compare.sweep.plan import Sweep
from problems.errors import InputError, require

FORMAT_VERSION = 1
FIRST_RELEASE = "0.1.0"  # which did not put its name on its points
ELSEWHERE = "choose another folder with --out, or delete that file to start afresh"


class Journal:
    """Only each point's place in the file is held in memory."""

    def __init__(self, file: BinaryIO, path: Path, sweep: Sweep) -> None:
        self._file, self._path, self._sweep = file, path, sweep
        self._offsets, self._synced = np.zeros(sweep.size, np.int64), time.monotonic()
        self.done = 0
        self.other_releases: set[str] = set()  # that solved some of the saved points
        header = {"format_version": FORMAT_VERSION, "sweep": sweep.definition()}
        file.seek(0)
        first = file.readline()
        if first.endswith(b"\n") or not _line(header).startswith(first):
            self._require_same(first, json.loads(_line(header))["sweep"])
            if sweep.study.calls_functions:
                file.truncate(len(first))
            else:
                self._scan(len(first))
        else:
            file.truncate(0)
            self._append(header)

    def _require_same(self, line: bytes, ours: dict[str, Any]) -> None:
        try:
            header = json.loads(line)
            version, theirs = header["format_version"], dict(header["sweep"])
        except ValueError, TypeError, KeyError:
            raise InputError(f"{self._path} does not hold the points of a sweep: {ELSEWHERE}") from None
        require(
            version == FORMAT_VERSION, f"{self._path} has format_version {version!r}, which this release cannot read"
        )
        changed = ", ".join(key for key in ours if theirs.get(key) != ours[key])
        require(not changed, f"{self._path} holds results of another sweep, which differs in {changed}: {ELSEWHERE}")

    def _scan(self, offset: int) -> None:
        for number, line in enumerate(self._file, 2):
            if not line.endswith(b"\n"):
                break
            try:
                index, found = _parse(line)
                valid = 0 <= index < self._sweep.size and [m.method for m in found] == list(self._sweep.study.methods)
            except ValueError, TypeError, KeyError:
                valid = False
            require(valid, f"line {number} of {self._path} is damaged: delete that line to have its point solved again")
            self._mark(index, offset)
            self.other_releases |= {str(json.loads(line).get("release", FIRST_RELEASE))} - {__version__}
            offset += len(line)
        self._file.truncate(offset)  # a last line that a kill cut short

    def _mark(self, index: int, offset: int) -> None:
        self.done += not self._offsets[index]
        self._offsets[index] = offset

    def _append(self, record: dict[str, Any]) -> int:
        offset = self._file.seek(0, os.SEEK_END)
        self._file.write(_line(record))
        self._file.flush()  # enough to outlive a kill; the sync below is against a power cut
        if time.monotonic() > self._synced + 5:
            os.fsync(self._file.fileno())
            self._synced = time.monotonic()
        return offset

    def missing(self) -> Iterator[int]:
        return (index for index in range(self._sweep.size) if not self._offsets[index])

    def add(self, index: int, found: list[Measurement]) -> None:
        self._mark(index, self._append({"point": index, "release": __version__, "results": [asdict(m) for m in found]}))

    def __iter__(self) -> Iterator[tuple[int, list[Measurement]]]:
        """The finished points, in the order of the grid."""
        for offset in self._offsets[self._offsets > 0]:
            self._file.seek(int(offset))
            yield _parse(self._file.readline())


def _line(record: dict[str, Any]) -> bytes:
    return json.dumps(record, allow_nan=False).encode() + b"\n"


def _parse(line: bytes) -> tuple[int, list[Measurement]]:
    record = json.loads(line)
    found = [Measurement(**result) for result in record["results"]]
    if not all(m.status == "failed" or type(m.error) is type(m.uncertainty) is float for m in found):
        raise ValueError("a result without an error")
    return int(record["point"]), found


@contextmanager
def open_journal(path: Path, sweep: Sweep) -> Iterator[Journal]:
    prepare_folder(path.parent)
    require(path.is_file() or not path.exists(), f"cannot write {path}: it is not a regular file")
    try:
        with path.open("a+b") as file:
            if sys.platform != "win32":
                import fcntl

                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            yield Journal(file, path, sweep)
    except BlockingIOError:
        raise InputError(f"another sweep is writing to {path}") from None
    except OSError as fault:
        raise InputError(f"cannot write {path}: {fault.strerror}") from None
