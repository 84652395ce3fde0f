"""No command overwrites what is not its own, and none hangs or crashes when a resource runs out."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from compare import workers
from tests.support.paths import ROOT

OPENFOAM, STORED = ROOT / "examples" / "openfoam", ROOT / "tests" / "stored" / "version-1"
CHECK = ("check", OPENFOAM / "A.toml", OPENFOAM / "A-1.raw", "--tolerance=0.05")
linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's limits and devices")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "outputs"),
    [
        ((*CHECK, "--junit=out/junit"), "junit check.json check.pdf"),
        (("export", "ladder-8-unsteady"), "case.toml case-sheet.md reference.csv field.csv initial.csv"),
        (("run", "luikov-laminar", "--quick"), "report.pdf results.json errors.csv summary.md ranges.tex"),
        (("run", "luikov-laminar", "--quick"), "figures/luikov-convergence.svg figures/luikov-convergence.csv"),
        (("sweep", STORED / "sweep.toml", "--jobs=1"), "sweep.csv map.png map.pdf"),
        *((("solve", "luikov", f"--plot=out/a.{form}"), f"a.{form}") for form in ("png", "svg", "pdf")),
    ],
)
def test_a_command_replaces_its_own_files_only(cli, words, outputs):
    words = [*words, *["--out=out"] * (words[0] != "solve")]
    assert cli(*words).returncode == cli(*words).returncode == (words[0] == "sweep")  # that one has a point that fails
    contents = {path: path.read_bytes() for path in (Path("out") / name for name in outputs.split())}
    for path, ours in contents.items():
        path.write_text("x,T\n0,300\n")
        cli(*words).assert_refused(f"{path} is not an earlier output")
        assert path.read_text() == "x,T\n0,300\n"
        path.write_bytes(ours)


def test_a_glob_after_junit_destroys_no_result(cli):
    files = [shutil.copy(OPENFOAM / f"A-{level}.raw", ".") for level in (1, 2, 3)]
    cli("check", OPENFOAM / "A.toml", "--junit", *files).assert_refused("would be overwritten")
    os.link(files[0], "link")
    cli("check", OPENFOAM / "A.toml", *files, "--junit=link").assert_refused("is an input")
    cli(*CHECK, "--junit=reports/check.json").assert_refused("two outputs")
    assert Path(files[0]).read_bytes() == (OPENFOAM / "A-1.raw").read_bytes()


def test_an_exported_case_that_was_edited_is_the_users(cli):
    cli("export", "luikov-laminar", "--out=out")
    case = Path("out/case.toml")
    case.write_text(edited := case.read_text().replace("300.0", "301.0"))
    cli("export", "luikov-laminar", "--out=out").assert_refused("case.toml is not an earlier output")
    assert cli("export", case, "--out=out").returncode == 0
    assert case.read_text() == edited


@pytest.mark.parametrize("mistake", ["missing.csv", "--tolerance=a", "--no-such-flag"])
def test_bad_input_leaves_no_pass_standing(cli, mistake):
    assert cli(*CHECK, "--no-report", "--junit", "junit.xml").returncode == 0
    assert cli(*CHECK, mistake, "--junit", "junit.xml").returncode == 2
    assert ElementTree.parse("junit.xml").find("testsuite").get("errors") == "1"


@pytest.mark.parametrize(
    "text", ["[a" + ".a" * 2_000_000 + "]", "a=" + "[" * 5000, "a=" + "{b=" * 40 + "1" + "}" * 40], ids=len
)
def test_deep_toml_is_refused(cli, text):
    Path("deep.toml").write_text(f'problem = "thin-plate"\n{text}')
    cli("solve", "deep.toml").assert_refused("deep.toml")


def run(*words, **options):
    command = [sys.executable, "-m", "chtverify", *map(str, words)]
    return subprocess.run(command, timeout=60, **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options})


def limited(name, amount):
    import resource

    return {"preexec_fn": lambda: resource.setrlimit(getattr(resource, name), (amount, amount))}


@pytest.mark.slow
@linux
def test_a_full_disk(tmp_path):
    with open("/dev/full", "wb") as full:
        printed = run("solve", "luikov", stdout=full)
    (tmp_path / "reference.csv").write_text(old := "x (m),error of q (W/m^2)\n")
    written = run("export", "luikov-laminar", "--out", tmp_path, **limited("RLIMIT_FSIZE", 4000))
    for outcome in (printed, written):
        assert (outcome.returncode, outcome.stderr.count(b"\n"), outcome.stderr[:19]) == (2, 1, b"error: cannot write")
    assert [path.read_text() for path in tmp_path.iterdir()] == [old]


@pytest.mark.slow
@linux
def test_exhausted_memory(tmp_path):
    (tmp_path / "long.csv").write_text("x,T\n" + "0.5,300\n" * 20_000_000)
    outcome = run("inspect", tmp_path / "long.csv", **limited("RLIMIT_AS", 900_000_000))
    assert (outcome.returncode, outcome.stderr) == (2, b"error: there is not enough memory for this input\n")


@pytest.mark.parametrize("form", ["json", "csv"])
def test_output_for_programs_is_utf8_on_any_console(form):
    outcome = run("list", "thin-plate", "--format", form, env={**os.environ, "PYTHONIOENCODING": "cp1252"})
    assert "α ≥ 5" in outcome.stdout.decode("utf-8")


def test_windows_gets_61_workers_at_most(monkeypatch):
    monkeypatch.setattr(workers, "ProcessPoolExecutor", lambda jobs, *rest: jobs)
    monkeypatch.setattr(workers.sys, "platform", "win32")
    assert workers.process_pool(128) == 61


def test_resuming_names_the_release_that_solved_the_points(cli):
    shutil.copytree(STORED, "stored")
    assert "release 0.1.0" in cli("sweep", "stored/sweep.toml", "--out=stored", "--jobs=1").stderr
    assert "release" not in [cli("sweep", "stored/sweep.toml", "--out=new", "--jobs=1") for _ in range(2)][1].stderr
