import json
from pathlib import Path

import pytest

from chtverify.report.chapters import exhibits_of
from chtverify.report.figure_files import realise
from compare.methods import METHODS
from compare.tables import Table
from tests.support.programs import HOSTILE, pdf_text

CASE = f"""problem = "luikov"
title = '{HOSTILE}'
[[checks]]
name = '{HOSTILE}'
method = "numeric"
tolerance = {{}}
"""


def test_solve_as_json(cli):
    found = cli("solve", "thin-plate", "flow=turbulent", "alpha=1", "--at=0,0.5,1", "--format", "json").json
    assert found["at"] == [0, 0.5, 1]
    assert found["values"][0] == pytest.approx(0.7719491533932, rel=1e-10)
    assert 0 < max(found["error"]) < 1e-10


def test_solve_plots_and_warns_on_standard_error(cli):
    outcome = cli("solve", "luikov", "--method", "asymptote", "--plot", "wall.png")
    assert outcome.returncode == 0
    assert "outside its range" in outcome.stderr
    assert Path("wall.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("problem", METHODS)
def test_list_shows_every_method_with_its_source(cli, problem):
    text = cli("list", problem).stdout
    assert all(method.name in text and method.source in text for method in METHODS[problem].values())


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("solve lukov", "Did you mean 'luikov'"),
        ("list thinplate", "Did you mean 'thin-plate'"),
        ("solve luikov --method exakt", "Did you mean 'exact'"),
        ("solve thin-plate alfa=1", "Did you mean 'alpha'"),
        ("solve luikov flow=turbulant", "Did you mean 'turbulent'"),
        ("solve thin-plate", "needs a value for alpha"),
        ("solve thin-plate alpha=-1", "alpha must be"),
        ("solve thin-plate alpha=nan", "not nan"),
        ("solve thin-plate alpha=1 alpha=2", "twice"),
        ("solve thin-plate alpha=1 --at=1.5", "from 0 to 1"),
        ("solve thin-plate alpha=1 --at=0 --quantity heat-flux", "singular"),
        ("solve luikov --at=nan", "not nan"),
        ("solve luikov --at=a", "numbers"),
        ("solve step-heating sides=1.5", "whole number"),
        ("solve luikov cells=1000000 --method numeric", "16 to 131072"),
        ("solve luikov cells=64", "unknown exact setting"),
        ("solve luikov --plot wall.doc", ".png"),
        ("solve missing.toml", "cannot read"),
        ("run nowhere", "unknown problem or case"),
    ],
)
def test_bad_input_gets_one_message(cli, words, cause):
    outcome = cli(*words.split())
    outcome.assert_refused(cause)
    assert outcome.stderr.count("\n") == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("problem = ", "not valid TOML"),
        ("", "problem: is missing"),
        ('problem = "luikov"\n[paramters]', "Did you mean 'parameters'"),
        ('format_version = 9\nproblem = "luikov"', "format_version 9"),
        (CASE.format("nan"), "tolerance"),
        (CASE.format(1) + 'reference = "numeric"', "against itself"),
        (CASE.format(1) + "order = { levels = [64, 32, 16] }", "must increase"),
    ],
)
def test_a_bad_case_file_is_refused_before_anything_is_written(cli, text, cause):
    Path("case.toml").write_text(text)
    cli("run", "case.toml").assert_refused(cause)
    assert not Path("reports").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_case_files_in_other_encodings(cli, encoding):
    Path("case.toml").write_bytes('# 20 °C\r\nproblem = "luikov"\r\n'.encode(encoding))
    assert cli("solve", "case.toml", "--at=1", "--format=json").json["values"] == pytest.approx([0.2779684890573])


@pytest.mark.slow
def test_a_failing_case_does_not_stop_the_others(cli):
    Path("bad.toml").write_text(CASE.format(1e-9))
    Path("good.toml").write_text(CASE.format(1e-4))
    outcome = cli("run", "bad.toml", "good.toml", "--jobs", 2)
    assert outcome.returncode == 1
    results = json.loads(Path("reports/results.json").read_text())
    assert results["format_version"] == 1
    assert [check["verdict"] for check in results["checks"]] == ["fail", "pass"]
    assert {"name", "problem", "kind", "error", "tolerance", "order"} <= set(results["checks"][0])
    assert all(Path(f"reports/errors.{suffix}").stat().st_size for suffix in ("csv", "md", "tex"))
    assert "FAIL" in pdf_text("reports/report.pdf", "-l", "1")
    text = pdf_text("reports/report.pdf")
    assert HOSTILE in text
    assert all(part in text for part in ("The case bad.toml", "The case good.toml", "Versions and settings"))


def test_a_report_that_cannot_be_written_leaves_the_old_one(cli):
    Path("good.toml").write_text(CASE.format(1e-4))
    Path("reports/results.json").mkdir(parents=True)
    Path("reports/report.pdf").write_text("old")
    assert cli("run", "good.toml", "--quick").returncode == 2
    assert Path("reports/report.pdf").read_text() == "old"
    assert len(list(Path("reports").iterdir())) == 2


EXHIBITS = [make for problem in METHODS for make in exhibits_of(problem)]


@pytest.mark.slow
@pytest.mark.parametrize("make", EXHIBITS, ids=lambda make: make.__name__)
def test_every_exhibit_is_a_table_or_a_vector_figure(make):
    drawn = realise(make, "name")
    if isinstance(drawn, Table):
        assert drawn.rows
        return
    assert "<path" in drawn.svg and "<image" not in drawn.svg
    assert " = " in drawn.parameters
    assert len(drawn.data.splitlines()) > 20
