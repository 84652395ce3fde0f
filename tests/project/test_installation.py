"""The package as pip installs it outside the checkout, and the Makefile's choice of interpreter."""

import os
import shutil
import subprocess
import sys
import tomllib

import pytest

from tests.support.paths import ROOT

PACKAGES = ("chtverify", "analytic", "numeric", "compare", "problems")


def build_wheel(directory):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", directory], cwd=ROOT, check=True)
    return next(directory.glob("*.whl"))


def build_git_url(directory):
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("this copy of the source is not a git repository")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.slow
@pytest.mark.parametrize("build_source", [build_wheel, build_git_url])
def test_installed_package_runs_its_suite_beside_a_users_benchmarks(tmp_path, build_source):
    site = tmp_path / "site"
    offline = "--no-index", "--no-deps", "--no-build-isolation"
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "-q", *offline, "-t", site, build_source(tmp_path)], check=True
    )
    assert all((site / package / "py.typed").is_file() for package in PACKAGES)

    (tmp_path / "benchmarks").mkdir()
    (tmp_path / "benchmarks" / "luikov-laminar.toml").write_text("not a case")
    script = f"import chtverify.cli as cli; assert cli.__file__.startswith({str(site)!r}); cli.main()"
    command = [sys.executable, "-c", script, "run", "luikov-laminar", "--quick"]
    subprocess.run(command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(site)}, check=True)
    assert (tmp_path / "reports" / "report.pdf").exists()


def test_required_python_is_that_of_the_version_file():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert project["requires-python"] == f">={(ROOT / '.python-version').read_text().strip()}"


def test_makefile_says_how_to_get_a_missing_interpreter(tmp_path):
    for name in ("Makefile", "pyproject.toml", "constraints.txt", ".python-version"):
        shutil.copy(ROOT / name, tmp_path)
    outcome = subprocess.run(["make", "run", "PYTHON=./absent"], cwd=tmp_path, capture_output=True, text=True)
    assert outcome.returncode == 2
    assert "uv python install 3.14" in outcome.stderr
    assert not (tmp_path / ".venv").exists()
