"""The suite with its PDF, beside that of an earlier release from this repository's history."""

import io
import json
import os
import resource
import subprocess
import tarfile
import tempfile
from pathlib import Path

from benchmarks.speed.timing import chtverify
from compare.tables import Table

ROOT, RELEASE, PAIRS = Path(__file__).parents[2], "4d4f7ac", 3


def _run(source: Path) -> tuple[float, int]:
    """Its CPU time with that of the workers, and its number of checks."""
    with tempfile.TemporaryDirectory() as out:
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        paths = os.environ | {"PYTHONPATH": str(source)}
        subprocess.run(chtverify("run", "--out", out), cwd=source, env=paths, check=True, capture_output=True)
        seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
        return seconds, len(json.loads(Path(out, "results.json").read_text("utf-8"))["checks"])


def against_release() -> Table:
    """The two take turns, so that a machine whose speed drifts treats both alike."""
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        return Table(f"The suite is not timed: git does not have the release {RELEASE} here.", ["Pair"], [])
    with tempfile.TemporaryDirectory() as name, tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(name, filter="data")
        pairs = [(*_run(Path(name)), *_run(ROOT)) for _ in range(PAIRS)]
    rows = [[f"{old:.0f}", str(had), f"{new:.0f}", str(has), f"{new / old:.2f}"] for old, had, new, has in pairs]
    return Table("CPU time of `chtverify run`.", [f"{RELEASE} (s)", "Checks", "Now (s)", "Checks", "Ratio"], rows)
