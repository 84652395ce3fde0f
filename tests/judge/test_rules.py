"""What a verdict must not depend on, and the faults that hide from a plain L2 order."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chtverify
from benchmarks.verdicts import elements, solver
from benchmarks.verdicts.solver import Faults
from benchmarks.verdicts.trials import _rounded

P = {"peclet": 14, "k_ratio": 0.3, "thickness": 0.45, "wavelength": 3.2, "profile": "poiseuille"}
CASE = {"problem": "periodic-channel", "parameters": P}
TRUTHS = {"sound": "pass", "upwind": "fail", "property": "fail"}


@cache
def series(truth, kind="volumes"):
    values, faults = P | ({"k_ratio": 0.303} if truth == "property" else {}), Faults(upwind=truth == "upwind")
    if kind == "volumes":
        return [(found.points, found.values) for n in (24, 48, 96) for found in [solver.periodic(values, n, 0, faults)]]
    return [elements.channel(values, n // int(kind[1]), int(kind[1]), faults, 3) for n in (32, 64, 128)]


def exact(points):
    return chtverify.field(CASE, points).values


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["volumes", "P1", "P2"])
@pytest.mark.parametrize("truth", TRUTHS)
@settings(max_examples=3)
@given(seed=st.integers(0, 99))
def test_the_last_bit_the_order_of_rows_and_repeated_points_change_nothing(kind, truth, seed):
    random, meshes = np.random.default_rng(seed), []
    for points, values in series(truth, kind):
        rows = random.permutation(np.append(np.arange(len(values)), np.flatnonzero(abs(points[:, 0] - 1.1) < 0.3)))
        meshes.append((np.nextafter(points, random.choice([-9.0, 9.0], points.shape))[rows], values[rows]))
    plain, shaken = chtverify.check(CASE, *series(truth, kind)), chtverify.check(CASE, *meshes)
    assert plain.verdict == shaken.verdict == TRUTHS[truth]
    assert shaken.order == pytest.approx(plain.order, abs=1e-3)


@pytest.mark.parametrize("bias", [0, 2e-3])
@given(st.sampled_from([("mm", 1e3), ("cm", 1e2), ("m", 1)]), st.sampled_from([("K", 0), ("C", 273.15)]))
@settings(max_examples=6)
def test_units_change_nothing(bias, length, temperature):
    meshes = []
    for cells in (10, 20, 40):
        x = 0.037 * (np.arange(cells) + 0.5) / cells
        T = chtverify.solve("conduction-source", at=x).values + 400 * (bias + np.sin(90 * x) / cells**2)
        meshes.append((x * length[1], T - temperature[1]))
    found = chtverify.check("conduction-source", *meshes, x_unit=length[0], value_unit=temperature[0])
    assert found.verdict == ("fail" if bias else "pass")


@pytest.mark.parametrize("digits", [3, 4, 5, 6, 8])
@pytest.mark.parametrize("truth", TRUTHS)
def test_fewer_digits_never_reverse_a_verdict(truth, digits):
    found = chtverify.check(CASE, *((points, _rounded(values, digits)) for points, values in series(truth)))
    assert found.verdict == TRUTHS[truth] or (found.verdict == "inconclusive" and digits < 6)
    assert found.verdict != "inconclusive" or "digits" in found.explanation


def test_first_order_at_one_place_fails_and_is_located():
    meshes = []
    for (points, values), cells in zip(series("sound"), (24, 48, 96), strict=True):
        nearest = np.linalg.norm(points - [2.1, -0.45], axis=1).argmin()
        meshes.append((points, values + 0.6 / cells * (np.arange(len(values)) == nearest)))
    found = chtverify.check(CASE, *meshes)
    assert (found.verdict, found.order > 1.7) == ("fail", True)
    assert "2.1" in found.diagnoses[0].message or "2.08" in found.diagnoses[0].message


@pytest.mark.parametrize(
    "sizes", [(3e-3, 2e-4, 1.2e-5), (4e-3, 3e-5, 2e-9), (4e-7, 6e-9, 5e-9)], ids=["fourth order", "spectral", "floor"]
)
def test_fast_convergence_passes_and_states_its_bias(sizes):
    meshes = [
        (points, exact(points) + size * np.sin((3 + 2 * k) * points[:, 0] + points[:, 1]))
        for k, ((points, _), size) in enumerate(zip(series("sound"), sizes, strict=True))
    ]
    found = chtverify.check(CASE, *meshes)
    assert found.verdict == "pass"
    bias = 1.1 * found.detectable_bias * meshes[-1][1].max()
    assert chtverify.check(CASE, *((points, values + bias) for points, values in meshes)).verdict == "fail"


@pytest.mark.parametrize(
    ("kept", "words"), [(lambda y: y < 0, "only the solid"), (lambda y: abs(y) < 0.13, "only a part of the field")]
)
def test_the_verdict_says_when_only_a_part_was_judged(kept, words):
    meshes = [(points[kept(points[:, 1])], values[kept(points[:, 1])]) for points, values in series("sound")]
    assert words in chtverify.check(CASE, *meshes).explanation


def test_check_only_says_consistent_with():
    (cause,) = (found for found in chtverify.check(CASE, *series("property")).diagnoses if found.parameter == "k_ratio")
    assert "consistent with" in cause.message
    assert cause.value == pytest.approx(0.303, rel=1e-3)


def test_a_result_that_is_far_off_fails_whatever_unit_it_resembles():
    x = 0.037 * (np.arange(20) + 0.5) / 20
    wrong = chtverify.solve("conduction-source", at=x).values - 273.15
    assert chtverify.check("conduction-source", (x, wrong), value_unit="K").verdict == "fail"


def test_an_order_between_first_and_second_is_no_pass():
    meshes = [
        (points, exact(points) + 2e-3 / 2 ** (1.45 * k) * np.sin((3 + 2 * k) * points[:, 0] + points[:, 1]))
        for k, (points, _) in enumerate(series("sound"))
    ]
    found = chtverify.check(CASE, *meshes)
    assert (found.verdict, found.order) == ("inconclusive", pytest.approx(1.45, abs=0.05))


def test_a_series_that_passes_only_as_its_digits_happen_to_fall_is_inconclusive():
    found = chtverify.check(CASE, *((points, values.round(4)) for points, values in series("sound")))
    assert (found.verdict, "write more of them" in found.explanation) == ("inconclusive", True)
