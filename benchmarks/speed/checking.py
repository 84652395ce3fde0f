"""`chtverify check` on three fields, as a whole process with its PDF."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from chtverify import field
from chtverify.output.files import write_files
from chtverify.output.vtu import vtu_file
from compare.tables import Table

CASE, QUAD = "ladder-5-advection", 9


def _write(path: Path, n: int, **changes: float) -> None:
    """The exact field with an error of second order, on n × n cells."""
    x, y = np.meshgrid(np.linspace(0, 4, n + 1), np.linspace(-0.5, 1, n + 1), indexing="ij")
    points, index = np.column_stack([x.ravel(), y.ravel()]), np.arange(x.size).reshape(x.shape)
    cells = np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], axis=-1).reshape(-1, 4)
    centres = points[cells].mean(axis=1)
    values = field(CASE, centres, **changes).values + 10 * np.cos(np.pi * centres[:, 0] / 2) / n**2  # type: ignore[arg-type]
    write_files({path: vtu_file(points, cells, QUAD, {}, {"T": values})})


def fields() -> Table:
    rows = []
    for finest, changes in ((324, {}), (1008, {}), (1008, {"k_ratio": 0.2525})):
        with tempfile.TemporaryDirectory() as folder:
            for n in (sizes := (finest // 4, finest // 2, finest)):
                _write(Path(folder) / f"{n}.vtu", n, **changes)
            command, start = [sys.executable, "-m", "chtverify", "check", CASE], time.perf_counter()
            child = subprocess.Popen([*command, *(f"{n}.vtu" for n in sizes)], cwd=folder, stdout=subprocess.DEVNULL)
            _, status, usage = os.wait4(child.pid, 0)
            verdict = {0: "pass", 1: "no pass"}[os.waitstatus_to_exitcode(status)]
            rows.append([f"{finest**2:,}", verdict, f"{time.perf_counter() - start:.1f}", str(usage.ru_maxrss // 1024)])
    return Table("Three fields in VTU files.", ["Finest mesh's cells", "Verdict", "Time (s)", "Memory (MB)"], rows)
