"""`study all`: its tree of rungs, and what a pass and a failure say."""

import json
import re
import sys
from pathlib import Path

import numpy as np
import pytest

import chtverify
from benchmarks.zoo import trials
from benchmarks.zoo.bugs import BUGS, tables
from benchmarks.zoo.trials import solved
from chtverify.cases.opening import open_case
from chtverify.cases.rungs import TREE
from problems.set_up.data import set_up_data
from problems.set_up.record import NEEDS
from tests.support.programs import pdf_text
from tests.support.studies import SEEDED, script

RUNGS = {rung.case: rung for rung in TREE}
each_rung = pytest.mark.parametrize("name", RUNGS)


def set_up(name):
    return open_case(name, {})[0].in_si().set_up()


def needs(name):
    return set(set_up(name).needs(RUNGS[name].mesh or "uniform"))


def bug(words):
    (found,) = (each for each in BUGS if words in each.what)
    return found


@each_rung
def test_a_rung_adds_one_need_to_those_that_it_builds_on(name):
    earlier = [before for before in (RUNGS[name].parent, *RUNGS[name].after) if before]
    assert all(list(RUNGS).index(before) < list(RUNGS).index(name) for before in earlier)
    added = needs(name) - set().union(*map(needs, earlier))
    assert len(added) <= 1 or added == {"momentum", "advection"}  # a flow that is solved also carries heat


def test_the_rungs_cover_every_need():
    assert set(NEEDS) == set().union(*map(needs, RUNGS))


@each_rung
def test_no_value_is_one_or_equals_another(name):
    data = set_up_data(set_up(name))
    numbers = [
        float(formula)
        for terms in tables(data).values()
        for key, formula in terms.items()
        if key
        not in (
            "initial",
            "temperature",
            "reference_temperature",
            "ambient",
            "surroundings",
        )  # a smooth start needs equal temperatures
        and re.fullmatch(r"[\d.e+-]+", str(formula))
        and float(formula)
    ]
    assert 1 not in [*numbers, data.get("time")]
    assert len(set(numbers)) == len(numbers)


@pytest.mark.slow
@each_rung
def test_a_sound_code_passes_and_one_per_cent_in_the_added_value_fails(name):
    where, key, *axis = RUNGS[name].value.split(".")

    def wrong(case, level):
        terms = tables(case["setup"])[where]
        if axis:
            along = (
                terms[key] if isinstance(terms[key], list) else [terms[key]] * (2 + ("3d" in case["setup"]["needs"]))
            )
            terms[key] = [f"{1 + 0.01 * (each == axis[0])}*({part})" for each, part in zip("xyz", along, strict=False)]
        else:
            terms[key] = [f"1.01*({k})" for k in terms[key]] if isinstance(terms[key], list) else f"1.01*({terms[key]})"
        return solved(case)

    assert chtverify.study(name, lambda case, level: solved(case), mesh="uniform").verdict == "pass"
    assert chtverify.study(name, wrong, mesh="uniform", experiments=False).verdict == "fail"


@pytest.mark.slow
def test_one_study_finds_two_bugs_and_blames_no_descendant():
    found = trials.studied([bug("radiation to the surroundings lacks"), bug("a film on a hollow cylinder")])
    assert [trial.name for trial in found.failures] == ["conduction-tube-film", "radiation-tube"]
    assert all(trial.term in found.explanation for trial in found.failures)


@pytest.mark.slow
def test_a_failure_stops_its_own_branch_only(cli):
    outcome = cli("study", "conduction", "--", *SEEDED)
    data = json.loads(Path("reports/study.json").read_text())
    verdicts = {rung["case"].removeprefix("conduction-"): rung for rung in data["rungs"]}
    assert outcome.returncode == 1
    assert [failure["case"] for failure in data["failures"]] == ["conduction-contact"]
    assert "layer 1 resistance 5.0 % lower" in data["failures"][0]["cause"]
    assert "builds on conduction-contact" in verdicts["unequal-starts"]["explanation"]
    assert verdicts["transient"]["verdict"] == "pass"
    first_page, whole = pdf_text("reports/study.pdf", "-l", "1"), pdf_text("reports/study.pdf")
    assert all(words in first_page for words in ("Command:", "numpy", "No rung that passed tests"))
    assert all(words in whole for words in ("Equation or condition", "Largest error", "own meshes"))


def only_sources(case, level):
    if set(case["setup"]["needs"]) - {"source"}:
        raise NotImplementedError
    return solved(case)


def test_a_pass_names_what_is_untested():
    found = chtverify.study("conduction", only_sources, mesh="uniform")
    assert found.verdict == "pass"
    assert set(found.untested) == set(NEEDS) - {"source"}
    assert all(need in str(found).splitlines()[-1].partition("Untested:")[2] for need in found.untested)


@pytest.mark.slow
def test_strict_allows_only_the_skips_that_were_asked_for():
    others = [need for need in NEEDS if need != "source"]
    assert chtverify.study("all", only_sources, mesh="uniform", strict=True, without=others).verdict == "pass"
    found = chtverify.study(
        "all", only_sources, mesh="uniform", strict=True, without=[n for n in others if n != "film"]
    )
    assert found.verdict == "fail"
    assert "conduction-film" in found.explanation


def test_an_unknown_need_is_refused(cli):
    cli("study", "all", "--without=radiatoin", "--", sys.executable, "{case}", "{out}").assert_refused("radiation")


@pytest.mark.slow
def test_a_rung_of_a_track_needs_the_whole_field():
    def solve_interface_only(case, level):
        if case["name"] != "advection-periodic":
            raise NotImplementedError
        points, values = solved(case)
        return points[points[:, 1] == 0], values[points[:, 1] == 0]

    assert chtverify.study("advection-periodic", solve_interface_only, mesh="uniform").verdict == "pass"
    found = chtverify.study("advection", solve_interface_only, mesh="uniform")
    assert found.verdict == "inconclusive"
    assert "needs the whole field, and only the wall" in str(found)


def only(names, solver):
    def chosen(case, level):
        if case["name"].removeprefix("conduction-") not in names:
            raise NotImplementedError
        return solver(case, level)

    return chosen


def test_an_inconclusive_rung_is_no_pass_and_tests_nothing():
    def few_digits_for_the_source(case, level):
        points, values = solved(case)
        return points, values.round(0 if case["name"] == "conduction-source" else 12)

    found = chtverify.study("conduction", only(["two-layers", "source"], few_digits_for_the_source), mesh="uniform")
    assert [trial.verdict for trial in found.rungs if trial.verdict != "skipped"] == ["pass", "inconclusive"]
    assert found.verdict == "inconclusive"
    assert "source" in found.untested


def exact_across(case, level):
    """A solver with a mesh of its own, and no error."""
    x = np.linspace(0, sum(layer["thickness"] for layer in case["si"]["layer"]), 20 * 2**level + 1)
    return x, chtverify.solve(case["name"], at=x).values


def test_a_solver_with_its_own_mesh_is_not_credited_with_ours(cli):
    heedless = "import json; c = json.load(open(sys.argv[1])); c['setup']['needs'] = []"
    cli(
        "study",
        "conduction-source",
        "--mesh=distorted",
        "--",
        *script(f"{heedless}; open(sys.argv[1], 'w').write(json.dumps(c))"),
    )
    data = json.loads(Path("reports/study.json").read_text())
    assert (data["verdict"], "distorted-mesh" in data["untested"]) == ("pass", True)


def test_strict_does_not_excuse_the_rungs_of_meshes():
    others = [need for need in NEEDS if need != "distorted-mesh"]
    found = chtverify.study("conduction", only(["two-layers"], exact_across), strict=True, without=others)
    assert "conduction-distorted-mesh" in [trial.name for trial in found.missing]
