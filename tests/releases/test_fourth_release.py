"""Programs written against release 0.3.0 (commit 4d4f7ac), which added `explore`.

Only ever add to this file. It passes unchanged on that release, which wrote the files in stored/fourth-release.
Each reference.csv there keeps every 40th row.
"""

import inspect
import json
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

import chtverify
from tests.support.paths import TESTS
from tests.support.releases import collect_key_paths

STORED = TESTS / "stored" / "fourth-release"
SURFACE = json.loads((STORED / "surface.json").read_text())
EXPORTS = sorted((STORED / "exports").iterdir())

pytestmark = pytest.mark.filterwarnings("ignore::chtverify.RangeWarning")


@pytest.mark.parametrize("name", SURFACE["parameters"])
def test_function_keeps_its_parameters(name):
    assert set(SURFACE["parameters"][name]) <= set(inspect.signature(getattr(chtverify, name)).parameters)


@pytest.mark.parametrize("command", SURFACE["flags"])
def test_command_keeps_its_flags(cli, command):
    assert set(SURFACE["flags"][command].split()) <= set(cli(command, "--help").stdout.split())


@pytest.mark.parametrize("directory", EXPORTS, ids=lambda directory: directory.name)
def test_exported_case_reproduces_its_reference(directory):
    positions, *columns = np.loadtxt(directory / "reference.csv", delimiter=",", skiprows=1).T
    for quantity, expected, error in (("temperature", *columns[:2]), ("heat-flux", *columns[2:])):
        solution = chtverify.solve(directory / "case.toml", at=positions, quantity=quantity)
        # The two error estimates, and rounding in the conversion to SI units.
        tolerance = solution.error + error + 1e-13 * abs(expected).max()
        assert (abs(solution.values - expected) <= tolerance).all()


@pytest.mark.parametrize("directory", EXPORTS, ids=lambda directory: directory.name)
def test_exported_case_can_be_exported_again(cli, directory):
    assert cli("export", directory / "case.toml", "--out=again", "--levels=0").returncode == 0
    original, again = (chtverify.solve(path / "case.toml") for path in (directory, Path("again")))
    np.testing.assert_allclose(again.values, original.values, rtol=1e-13)


def test_exported_pipe_keeps_its_boundary_conditions(cli):
    shutil.copytree(STORED / "exports" / "tube", "tube")
    expected = json.loads(Path("tube/setup.json").read_text())
    assert cli("export", "tube/case.toml", "--out=tube", "--levels=0").returncode == 0
    boundaries = json.loads(Path("tube/setup.json").read_text())["boundaries"]
    assert list(boundaries) == list(expected["boundaries"])
    assert boundaries["outer"] == expected["boundaries"]["outer"]


@pytest.mark.parametrize("name", SURFACE["explored_values"])
def test_case_file_of_explore_keeps_its_values(name):
    solution = chtverify.solve(STORED / "explored" / f"{name}.toml")
    # The accuracy that the exact solution of layers states for a nonlinear case.
    np.testing.assert_allclose(solution.values[::5], SURFACE["explored_values"][name], rtol=1e-8)


@pytest.mark.slow
def test_explore_keeps_its_json_keys_and_files(cli):
    shutil.copy(STORED / "adapter.txt", "own_grid.py")
    command = "--", sys.executable, "own_grid.py", "{case}", "{out}"
    outcome = cli("explore", "--cases=2", "--without=2d,3d,transient", "--out=explored", "--format=json", *command)
    assert outcome.returncode == 0
    assert set(SURFACE["explore_keys"]) <= collect_key_paths(outcome.json)
    assert {"explore.pdf", "explore.json", "explore.xml", "cases"} <= {path.name for path in Path("explored").iterdir()}
