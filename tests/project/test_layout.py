"""Shared code asks the problem, no test imports another, and a user's module cannot hide a package in silence."""

import ast
import re
import subprocess
import sys

import pytest

from problems.catalogue import PROBLEMS
from problems.statement import Problem
from tests.support.paths import ROOT, TESTS

TYPES = {base.__name__ for p in PROBLEMS.values() for base in p.__mro__ if issubclass(base, Problem)} - {"Problem"}


def problem_tests(source):
    """The lines that compare something with a problem's name, or test for its type."""
    for node in ast.walk(ast.parse(source)):
        is_type_test = isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("isinstance", "issubclass")
        if is_type_test or isinstance(node, ast.Compare):
            for part in ast.walk(node):
                if getattr(part, "id", "") in TYPES or (isinstance(part, ast.Constant) and part.value in PROBLEMS):
                    yield node.lineno


def test_shared_code_tests_no_problems_name_or_type():
    assert list(problem_tests("isinstance(p, Slab | int)\np.name in ('cooling',)\nx == 'cool'")) == [1, 2]
    files = [path for package in ("compare", "chtverify") for path in (ROOT / package).rglob("*.py")]
    assert [(path.name, line) for path in files for line in problem_tests(path.read_text())] == []


@pytest.mark.parametrize("name", ["compare.py", "numeric/__init__.py"])
def test_a_module_that_hides_a_package_is_named(tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("raise SystemExit('it was run')")
    run = subprocess.run([sys.executable, "-c", "import chtverify"], cwd=tmp_path, capture_output=True, text=True)
    assert f"{tmp_path / name} hides" in run.stderr


def test_a_plain_folder_of_that_name_does_no_harm(tmp_path):
    (tmp_path / "compare").mkdir()
    subprocess.run([sys.executable, "-c", "import chtverify; chtverify.solve('luikov')"], cwd=tmp_path, check=True)


def test_the_three_packages_have_the_same_families():
    packages = ("problems", "analytic", "numeric")
    stated, exact, meshed = ({path.parent.name for path in (ROOT / name).glob("*/__init__.py")} for name in packages)
    assert stated - {"set_up"} == exact == meshed
    assert {problem.__module__.split(".")[1] for problem in PROBLEMS.values()} == exact - {"common"}


def imported_modules(source):
    """The dotted names that a source imports, anywhere in it."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module or ''}.{alias.name}" for alias in node.names)


def imported_tests(source):
    """Those of its imports that name a test file, a test or a conftest."""
    return [name for name in imported_modules(source) if re.search(r"(^|\.)(test_|conftest)", name)]


@pytest.mark.parametrize(
    "line",
    [
        "import test_cli",
        "from tests.compare.test_gci import CELLS",
        "from tests.compare import test_gci",
        "from . import test_gci",
        "def late():\n    from .conftest import Outcome",
    ],
)
def test_an_import_of_a_test_is_seen_in_each_form(line):
    assert imported_tests(line)


def test_no_test_imports_another():
    found = {path.name: imported_tests(path.read_text(encoding="utf-8")) for path in TESTS.rglob("*.py")}
    assert {file: names for file, names in found.items() if names} == {}


def test_what_the_tests_share_is_in_one_folder():
    others = [path for path in TESTS.rglob("*.py") if not re.match("test_|conftest|__init__", path.name)]
    assert {path.parent for path in others} == {TESTS / "support"}


def test_each_folder_of_tests_is_a_package():
    """Otherwise pytest puts it on the path, where a folder of tests could hide the package that it mirrors."""
    folders = {path.parent for path in TESTS.rglob("test_*.py")}
    assert [folder for folder in folders if not (folder / "__init__.py").exists()] == []
