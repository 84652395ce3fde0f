"""The one place where bytes from a user's file become text."""

import codecs
import os
from pathlib import Path

from problems.errors import InputError, require

HEAD = 4096  # bytes that tell a format
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        require(not path.is_dir(), f"{path} is a folder, not a file")
        too_large = f"{path} is larger than the limit of {limit // 1_000_000} MB"
        require(path.stat().st_size <= limit, too_large)
        with path.open("rb") as file:
            data = file.read(limit + 1)  # a pipe has no size
    except OSError as fault:
        raise InputError(f"cannot read {path}: {fault.strerror}") from None
    require(len(data) <= limit, too_large)
    return data


def read_ends(path: Path) -> tuple[bytes, bytes]:
    try:
        with path.open("rb") as file:
            head = file.read(HEAD)
            file.seek(max(file.seek(0, os.SEEK_END) - HEAD, 0))
            return head, file.read(HEAD)
    except OSError as fault:
        raise InputError(f"cannot read {path}: {fault.strerror}") from None


def read_text(path: Path, limit: int) -> str:
    return decode(read_bytes(path, limit), path)


def decode(data: bytes, path: Path) -> str:
    """Text with plain line ends, from Unicode with or without a mark, or else from Windows-1252."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    head = data[:2000]
    if encoding == "utf-8" and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        # Digits and keys are ASCII in every code page, so a wrong guess can only garble a label.
        text = data.decode("cp1252", errors="replace")
    require("\0" not in text, f"{path} is not a text file")
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
