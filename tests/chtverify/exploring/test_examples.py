"""`explore` passes the sound example adapter, and finds the real bug behind the other."""

import json
import runpy
import sys
from importlib.metadata import version
from pathlib import Path
from unittest import mock

import pytest

import chtverify

ADAPTERS = Path(__file__).parents[3] / "examples" / "adapters"

pytestmark = pytest.mark.slow


def in_this_process(script):
    """As a function, since a new Python for each of some hundred runs would take minutes."""

    def solver(case, level):
        given = Path(case["folder"]) / "given.json"
        out = Path(case["folder"]) / "out.csv"
        given.write_text(json.dumps(case, default=str), encoding="utf-8")
        try:
            with mock.patch.object(sys, "argv", [script, str(given), str(out)]):
                runpy.run_path(str(ADAPTERS / script))
        except SystemExit as stop:
            assert stop.code == 77
            raise NotImplementedError from None
        return out

    return solver


def test_the_code_with_its_own_grid_passes(tmp_path):
    found = chtverify.explore(in_this_process("own_grid.py"), cases=12, out=tmp_path)
    assert found.verdict == "pass", found
    assert {"many-regions", "cylindrical", "spherical", "transient", "source", "flux", "film"} <= found.covered
    assert {"2d", "radiation", "contact"} <= set(found.declined)


def test_the_code_with_its_own_grid_runs_as_a_command(tmp_path):
    command = [sys.executable, ADAPTERS / "own_grid.py", "{case}", "{out}"]
    assert chtverify.study("conduction-film", command, out=tmp_path).verdict == "pass"


@pytest.mark.skipif(version("fipy") != "4.0.3", reason="the bug is known in FiPy 4.0.3")
def test_the_volumes_of_fipys_spherical_grid_are_found(tmp_path):
    found = chtverify.explore(in_this_process("fipy_spacings.py"), cases=10, out=tmp_path)
    [finding] = found.findings
    assert set(finding.features) == {"source", "spherical", "radial"}
