"""Watches over one run, as a program of its own, so that the run ends even if the study is killed.

    python warden.py SECONDS LOG COMMAND...

It ends the run at the time limit, or when its own input closes, and prints how the run ended as JSON.
"""

import contextlib
import ctypes
import json
import os
import signal
import subprocess
import sys
import threading
import time
import uuid
from collections import deque
from collections.abc import Callable
from typing import IO

import psutil

GRACE = 3.0  # seconds between SIGTERM and SIGKILL
HEAD, TAIL, CHUNK = 8_000_000, 2_000_000, 65536  # bytes: what a log keeps of the output's two ends
# In the environment, which only the run's descendants inherit. On Windows psutil gives its keys in upper case.
TAG = f"CHTVERIFY_RUN_{uuid.uuid4().hex.upper()}"
PR_SET_CHILD_SUBREAPER = 36  # of Linux's prctl


class LogWriteError(Exception):
    """The log cannot be written, as on a full disk."""


def copy_bounded(source: int, log: IO[bytes]) -> None:
    tail, kept, dropped = deque[bytes](), 0, 0
    while chunk := os.read(source, CHUNK):
        if log.tell() < HEAD:
            log.write(chunk)
            log.flush()
            continue
        tail.append(chunk)
        kept += len(chunk)
        while kept > TAIL:
            dropped += (size := len(tail.popleft()))
            kept -= size
    log.write(f"\n[{dropped} bytes of output are left out here]\n".encode() * bool(dropped) + b"".join(tail))


def _is_ours(process: psutil.Process, session: int, known: set[psutil.Process]) -> bool:
    """A descendant may have left our tree, our session or our environment, but hardly all three."""
    try:
        if process.pid == os.getpid() or process.status() == psutil.STATUS_ZOMBIE:
            return False
        return (
            process in known or (os.name == "posix" and os.getsid(process.pid) == session) or TAG in process.environ()
        )
    except psutil.Error, OSError, SystemError:  # psutil 7.2 raises the last from environ() on macOS
        return False


def end_all(session: int, known: set[psutil.Process]) -> None:
    """Asks each process once, so that a launcher can clean up, and kills what is left after that."""
    deadline, asked = time.monotonic() + GRACE, set[psutil.Process]()
    while time.monotonic() < deadline + GRACE:
        known.update(psutil.Process().children(recursive=True))
        left = [process for process in psutil.process_iter() if _is_ours(process, session, known)]
        if not left:
            return
        for process in left:
            with contextlib.suppress(psutil.Error):
                if time.monotonic() > deadline:
                    process.kill()
                elif process not in asked:
                    process.terminate()
        asked.update(left)
        time.sleep(0.02)


def watch(command: list[str], seconds: float, log: IO[bytes]) -> int | None:
    """The exit status, or None if the run had to be stopped."""
    over, known, deadline = threading.Event(), set[psutil.Process](), time.monotonic() + seconds
    signal.signal(signal.SIGTERM, lambda *_: over.set())
    if sys.platform == "linux":  # an orphaned descendant then becomes our child, wherever it has gone
        ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, *map(ctypes.c_ulong, (1, 0, 0, 0)))
    process = subprocess.Popen(
        command,
        env=os.environ | {TAG: "1"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        start_new_session=True,
    )
    assert process.stdout
    output, write_errors = process.stdout.fileno(), list[OSError]()

    def copy_output() -> None:
        try:
            copy_bounded(output, log)
            log.flush()
        except OSError as error:
            write_errors.append(error)
            over.set()

    copying = threading.Thread(target=copy_output, daemon=True)
    copying.start()

    def await_then_end(event: Callable[[], object]) -> None:
        event()
        over.set()

    for event in (lambda: os.read(0, 1), process.wait):
        threading.Thread(target=await_then_end, args=(event,), daemon=True).start()
    try:
        while not over.wait(0.1) and time.monotonic() < deadline:
            known.update(psutil.Process().children(recursive=True))
        status = process.returncode
    finally:
        end_all(process.pid, known)
        copying.join(GRACE)
    if write_errors:
        raise LogWriteError(write_errors[0].strerror)
    return status


if __name__ == "__main__":
    answer: object = {"log_error": "it cannot be opened"}
    # Closing the log raises the error of a failed write again.
    with contextlib.suppress(OSError), open(sys.argv[2], "ab") as file:
        try:
            answer = watch(sys.argv[3:], float(sys.argv[1]), file)
        except LogWriteError as error:
            answer = {"log_error": str(error)}
        except OSError as fault:
            answer = str(fault.strerror)
    with contextlib.suppress(OSError):  # the study may be gone
        os.write(1, json.dumps(answer).encode())
