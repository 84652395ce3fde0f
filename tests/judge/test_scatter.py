"""Correct solvers whose orders scatter pass, and a fault on the same meshes does not."""

import numpy as np
import pytest

import chtverify
from benchmarks.verdicts import elements, trials
from benchmarks.verdicts.solver import Faults

PARAMETERS = {"peclet": 14, "k_ratio": 0.3, "thickness": 0.45, "wavelength": 3.2, "profile": "poiseuille"}
CASE = {"problem": "periodic-channel", "parameters": PARAMETERS}


@pytest.mark.slow
@pytest.mark.parametrize("seed", [58, 89, 145])
def test_linear_elements_pass_with_a_low_order_on_the_finer_pair(seed):
    result = trials.on_triangles(seed, "sound", degree=1, digits=8).result
    _, medium, fine = result.grids
    assert np.log(medium.l2_error / fine.l2_error) / np.log(medium.size / fine.size) < 1.3
    assert result.verdict == "pass"


@pytest.mark.slow
@pytest.mark.parametrize("seed", [23, 47, 97])
def test_wrong_property_with_similar_orders_does_not_pass(seed):
    assert trials.on_triangles(seed, "property", degree=1, digits=8).result.verdict != "pass"


@pytest.mark.slow
def test_noise_of_too_low_an_order_is_not_taken_for_scatter():
    random, meshes = np.random.default_rng(0), []
    for count in (24, 48, 96):
        points, values = elements.channel(PARAMETERS, count, 1, Faults(), seed=0)
        meshes.append((points, values + 10 * random.standard_normal(len(values)) / count**1.45))
    assert chtverify.check(CASE, *meshes).verdict == "inconclusive"


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 72])
def test_singular_flux_passes_if_its_error_falls_although_the_meshes_show_no_order(seed):
    correct = trials.run(seed, "sound", smooth=False).result
    assert (correct.verdict, correct.mesh_order < 0.5) == ("pass", True)
    assert trials.run(seed, "property", smooth=False).result.verdict != "pass"
