"""The pytest plugin, in a pytest of its own."""

import os
import subprocess
import sys
import tomllib

import pytest

from tests.support.comparisons import SLAB_TOML
from tests.support.paths import ROOT

pytestmark = pytest.mark.slow

CHECKS = """
[[checks]]
method = "correct"
tolerance = 1e-6
parameters = { conductivity = [2, 7] }

[[checks]]
method = "too-warm"
tolerance = 0.04

[[checks]]
method = "too-warm"
tolerance = 0.02
"""


def run_pytest(directory):
    """Load the plugin by the module that the entry point names, whether or not that is installed."""
    module = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["entry-points"]["pytest11"]["chtverify"]
    environment = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-m", "pytest", "-p", module, "-v", "--strict-markers"]
    return subprocess.run(command, cwd=directory, env=environment, capture_output=True, text=True)


def test_each_check_is_one_test(tmp_path):
    for name in ("test_slab.cht.toml", "slab.cht.toml", "test_other.toml"):
        (tmp_path / name).write_text(SLAB_TOML + CHECKS)
    output = run_pytest(tmp_path).stdout
    assert "1 failed, 3 passed" in output
    assert "test_slab.cht.toml::correct conductivity=7 PASSED" in output
    assert "test_slab.cht.toml::too-warm (2) FAILED" in output
    assert ["0.01", "385", "388", "+3"] in [line.split() for line in output.splitlines()]


def test_bad_file_is_one_collection_error(tmp_path):
    (tmp_path / "test_slab.cht.toml").write_text(SLAB_TOML + CHECKS.replace('"too-warm"', '"too-wam"'))
    outcome = run_pytest(tmp_path)
    assert outcome.returncode == pytest.ExitCode.INTERRUPTED
    assert "1 error" in outcome.stdout
    assert "Did you mean 'too-warm'?" in outcome.stdout
    assert ".py" not in outcome.stdout.partition("ERRORS")[2]


def test_other_project_imports_nothing_and_may_have_a_module_named_compare(tmp_path):
    (tmp_path / "compare.py").write_text("")
    imported = "{'numpy', 'chtverify', 'pytest_chtverify'} & set(sys.modules)"
    (tmp_path / "test_own.py").write_text(f"import sys\ndef test_own(): assert {imported} == {{'pytest_chtverify'}}")
    assert "1 passed" in run_pytest(tmp_path).stdout
