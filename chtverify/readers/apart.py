"""Reads a mesh file in a process of its own, because VTK and its libraries can crash or hang on a damaged one."""

import faulthandler
import glob
import os
import pickle
import re
import signal
import subprocess
import sys
import tempfile
import traceback
import warnings
from importlib import import_module
from pathlib import Path
from typing import Any

from chtverify.readers.formats import HDF5, identify_hdf5
from chtverify.readers.zone import Zone
from compare.faults import InternalError
from problems.errors import InputError

PATIENCE = 20  # seconds, and one more for each megabyte beside the file
_MODULES = {"VTK": "vtk_files", "XDMF": "xdmf"}
_COMPLAINT = re.compile(r"(?im)^(?!.*Unknown Attribute Type)(?:HDF5-DIAG|.*\bError\b).*")  # VTK itself omits that type


def read(form: str, path: Path, time: float | None) -> list[Zone]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        status = (_forked if sys.platform == "linux" else _spawned)(form, path, time, folder, _patience(form, path))
        said = (folder / "log").read_text(errors="replace").strip()
        if status:
            cause = said.splitlines()[-1][:200] if said else f"status {status}"
            raise InputError(f"it is cut off or damaged, or memory ran out: the {form} reader stopped ({cause})")
        with (folder / "answer").open("rb") as file:
            outcome = pickle.load(file)
    if isinstance(outcome, Exception):
        raise outcome
    if complaint := _COMPLAINT.search(said):  # these libraries print what they do not tell VTK
        raise InputError(f"it is cut off or damaged: {complaint[0][-200:]}")
    form, blocks, when, notes = outcome
    return [zone for block in blocks for zone in block.zones(form, when, notes)]


def _patience(form: str, path: Path) -> int:
    folder = path if path.is_dir() else path.parent
    files = folder.rglob("*") if form == "OpenFOAM case" else folder.glob(f"{glob.escape(path.name[:2])}*")
    return PATIENCE + sum(file.stat().st_size for file in files if file.is_file()) // 1_000_000


def _reader(form: str) -> Any:
    return import_module(f"chtverify.readers.{_MODULES.get(form, 'vtk_foreign')}")


def _answer(form: str, path: Path, time: float | None, folder: Path) -> None:
    outcome: Any
    try:
        form = identify_hdf5(path) if form == HDF5 else form
        outcome = form, *_reader(form).read(form, path, time, folder)
    except (InputError, MemoryError, ImportError) as fault:
        outcome = fault
    except (AttributeError, NameError, TypeError) as fault:  # these point at our code, or at a library that has changed
        outcome = InternalError.of(fault)
    with (folder / "answer").open("wb") as file:
        pickle.dump(outcome, file, pickle.HIGHEST_PROTOCOL)


def _forked(form: str, path: Path, time: float | None, folder: Path, seconds: int) -> int:
    """A fork has VTK loaded already, which saves half a second for each file."""
    _reader(form)
    with (folder / "log").open("w") as log, warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # of other threads, whose locks the reader does not need
        if child := os.fork():
            return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        status = 1
        try:
            faulthandler.disable()
            for stream in (1, 2):
                os.dup2(log.fileno(), stream)
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.alarm(seconds)
            _answer(form, path, time, folder)
            status = 0
        except Exception:
            print(traceback.format_exc(), file=log, flush=True)
        finally:
            os._exit(status)


def _spawned(form: str, path: Path, time: float | None, folder: Path, seconds: int) -> int:
    command = [sys.executable, "-P", "-m", __name__, form, str(path), "" if time is None else repr(time), str(folder)]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    with (folder / "log").open("w") as log:
        try:
            return subprocess.run(command, stdout=log, stderr=log, timeout=seconds, env=environment).returncode
        except subprocess.TimeoutExpired:
            log.write(f"no end within {seconds} s")
            return 1


if __name__ == "__main__":
    _answer(sys.argv[1], Path(sys.argv[2]), float(sys.argv[3]) if sys.argv[3] else None, Path(sys.argv[4]))
