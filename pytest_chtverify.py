"""The pytest plugin: each check of a file named `test_*.cht.toml` is one test.

pytest loads it in every session of an environment that has chtverify. So it lies outside the package, whose import
fails in a project that has its own module `compare` or `numeric`, and it imports that package only for such a file.
"""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from compare.plan import Check

FILE_PATTERN = "test_*.cht.toml"


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", f"chtverify: a check of a file named {FILE_PATTERN}")


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> CaseFileCollector | None:
    return CaseFileCollector.from_parent(parent, path=file_path) if file_path.match(FILE_PATTERN) else None


class CaseFileCollector(pytest.File):
    def collect(self) -> Iterator[CheckItem]:
        """Yield a test for each check. A file that is not valid is one collection error, without a traceback."""
        try:
            from chtverify.cases.case_file import read_case
            from chtverify.cases.plans import build_plan
            from compare.tables import printable
            from problems.errors import InputError
        except ImportError as error:
            raise self.CollectError(f"chtverify failed to load: {error}") from None
        try:
            plan = build_plan(read_case(self.path), self.path, quick=False)
        except InputError as error:
            raise self.CollectError(printable(str(error))) from None
        name_counts: Counter[str] = Counter()
        for check in plan.checks:
            name = printable(check.name.partition("/")[2]).replace("::", ":")
            name_counts[name] += 1
            suffix = f" ({name_counts[name]})" if name_counts[name] > 1 else ""
            yield CheckItem.from_parent(self, name=name + suffix, check=check)


class CheckItem(pytest.Item):
    def __init__(self, *, check: Check, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.check = check
        self.add_marker("chtverify")

    def runtest(self) -> None:
        """Fail with the table by station, unless the verdict is a pass."""
        from chtverify.comparing.comparison import MethodComparison
        from compare.pairs import run_check

        result = run_check(self.check)
        if result.verdict != "pass":
            pytest.fail(f"{MethodComparison.from_check_result(result)}\n{result.traceback}".rstrip(), pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, self.name
