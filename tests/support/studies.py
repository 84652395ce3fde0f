"""Solvers for a study to run, and ways to see what it left."""

import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

from tests.support.paths import EXAMPLES

PLACES = ("{case}", "{level}", "{out}")
SEEDED = (sys.executable, EXAMPLES / "my_solver.py", *PLACES)
RUNG = "ladder-1-two-layers"


def script(first, name="solver.py"):
    """The sound example, after some lines of its own."""
    head = "import os, subprocess, sys, time\nlevel, out = int(sys.argv[2]), sys.argv[3]\n"
    Path(name).write_text(f"{head}{first}\n{(EXAMPLES / 'my_solver.py').read_text()}")
    return sys.executable, name, *PLACES, "mended"


def junit(path="reports/study.xml"):
    return {case.get("name"): case[0].tag for case in ElementTree.parse(path).iter("testcase")}


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout
    return bool(state.strip()) and "Z" not in state
