"""python -m benchmarks.mutants [NUMBER ...] seeds each fault into a copy of the project, and runs its tests."""

import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.mutants.faults import FAULTS
from compare.workers import local_cores

ROOT = Path(__file__).parents[2]
PARTS = ("problems", "analytic", "numeric", "compare", "chtverify", "benchmarks", "tests", "examples", "docs")
FAILED = 1  # pytest's status when tests ran and one failed


def _status(tests: str, file: str = "", right: str = "", wrong: str = "") -> int:
    """Of those tests, in a copy whose file has the wrong text for the right one."""
    with tempfile.TemporaryDirectory() as name:
        shutil.copy(ROOT / "pyproject.toml", copy := Path(name))
        for part in PARTS:
            shutil.copytree(ROOT / part, copy / part, ignore=shutil.ignore_patterns("__pycache__"))
        if file:
            (copy / file).write_text((ROOT / file).read_text("utf-8").replace(right, wrong, 1), "utf-8")
        paths = os.environ | {"PYTHONPATH": name}  # the tests' own subprocesses must find the copy too
        command = [sys.executable, "-m", "pytest", "-xq", *shlex.split(tests)]
        return subprocess.run(command, cwd=copy, env=paths, capture_output=True, check=False).returncode


def _is_caught(number: int) -> bool:
    file, right, wrong, tests = FAULTS[number - 1]
    caught = _status(tests, file, right, wrong) == FAILED
    print(f"{number:3} {'caught' if caught else 'MISSED'}  {file}: {right!r} → {wrong!r}", flush=True)
    return caught


def main() -> None:
    numbers = list(map(int, sys.argv[1:])) or range(1, len(FAULTS) + 1)
    groups = list(dict.fromkeys(FAULTS[number - 1][3] for number in numbers))
    with ThreadPoolExecutor(local_cores()) as pool:
        for tests, status in zip(groups, pool.map(_status, groups), strict=True):
            if status:
                sys.exit(f"{tests} fails without any fault")
        caught = sum(pool.map(_is_caught, numbers))
    print(f"{caught} of {len(numbers)} caught")
    sys.exit(caught < len(numbers))


if __name__ == "__main__":
    main()
