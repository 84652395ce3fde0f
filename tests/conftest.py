import json
import subprocess
import sys

import pytest
from hypothesis import Phase, settings
from threadpoolctl import threadpool_limits

from chtverify.cli import main
from chtverify.commands.ending import INTERNAL_FAULT, TRACEBACK

pytest.register_assert_rewrite("tests.support")

PHASES = (Phase.explicit, Phase.generate)  # shrinking a failure would run the solvers for minutes
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None, phases=PHASES)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def one_blas_thread():
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be limited)

    with threadpool_limits(1):
        yield


@pytest.fixture(autouse=True, scope="session")
def own_store(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CHTVERIFY_CACHE", str(tmp_path_factory.mktemp("store")))
        yield


class Outcome(subprocess.CompletedProcess):
    @property
    def json(self):
        return json.loads(self.stdout)

    def assert_refused(self, cause):
        assert self.returncode == 2
        assert cause in self.stderr
        assert "Traceback" not in self.stderr
        assert not self.stdout


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Runs the command line in this process, from an empty folder. A fault of our own fails the test, unless seeded."""
    monkeypatch.chdir(tmp_path)

    def run(*words, seeded_fault=False):
        monkeypatch.setenv(TRACEBACK, "" if seeded_fault else "1")
        monkeypatch.setattr(sys, "argv", ["chtverify", *map(str, words)])
        with pytest.raises(SystemExit) as stop:
            main()
        outcome = Outcome(words, stop.value.code, *capsys.readouterr())
        assert seeded_fault or outcome.returncode != INTERNAL_FAULT, outcome.stderr
        return outcome

    return run
