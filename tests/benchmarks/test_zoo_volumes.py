"""The zoo's finite-volume solver, and the hunt for its hidden bugs."""

import numpy as np
import pytest

import chtverify
from benchmarks.exploring.hunts import Hunt, searched
from benchmarks.zoo import volumes
from benchmarks.zoo.hidden_bugs import BY_ROW, HIDDEN_BUGS
from benchmarks.zoo.terms import Patch, Term
from chtverify.exploring.features import completed, with_choice
from chtverify.exploring.made_up_cases import made_up_case
from chtverify.exploring.materials import Draw
from chtverify.exploring.vocabulary import FEATURES, ROWS


def bug_named(what):
    return next(bug for bug in HIDDEN_BUGS if bug.what == what)


def test_a_term_follows_time_and_temperature():
    x = np.array([1.0, 2.0])
    patch = Patch((x,), np.ones(2))
    term = Term([("sin(x)*t + pow(T, 2.0)*sin(x)", patch), ("-3.0", patch)])
    for t, T in ((0.0, 1.0), (2.0, 1.0), (2.0, 5.0)):
        assert term.at(t, np.full(4, T)) == pytest.approx([*(np.sin(x) * (t + T**2)), -3, -3])


@pytest.mark.parametrize(
    "choices",
    [
        "spherical source-varies-in-space gap-radiation contact-heat last-film uneven-steps",
        "axisymmetric two-regions contact y-flow side-radiation conductivity-varies-with-temperature",
    ],
)
def test_the_solver_is_of_second_order(choices):
    features = completed(frozenset())
    for choice in choices.split():
        features = with_choice(features, choice)
    case = made_up_case(Draw(features, "0"))
    (rung,) = chtverify.study(case, lambda case, level: volumes.solved(case)).rungs
    assert rung.verdict == "pass"
    assert rung.result.order == pytest.approx(2, abs=0.2)


def test_the_bugs_lie_in_every_row_and_name_real_features():
    assert list(BY_ROW) == list(ROWS)
    for bug in HIDDEN_BUGS:
        assert bug.is_named_by(FEATURES), bug.what
        assert not bug.is_named_by([]), bug.what


@pytest.mark.slow
def test_a_hidden_bug_is_found_with_its_features():
    bug = bug_named("a film overwrites a flux")
    (fault,) = searched(bug).faults
    hunt = Hunt(bug, rungs_against=[], fault=fault)
    assert hunt.is_right
    assert not hunt.further_choices
