"""The shipped maps whose reference is the 2D mesh solver."""

import math

import pytest
from scipy.special import erfcx

from chtverify.cases.shipped import shipped_sweeps
from chtverify.cases.sweep_file import read_sweep
from compare.sweep.measure import measure_point

MAP_NAMES = [name for name in shipped_sweeps() if read_sweep(name).study.reference == "boundary-layer"]


@pytest.mark.slow
@pytest.mark.parametrize("name", MAP_NAMES)
def test_map_in_report_crosses_five_per_cent(name):
    sweep = read_sweep(name).coarse(4)
    measurements = [measure_point(sweep.study, sweep.point(index))[0] for index in range(sweep.size)]
    assert {(each.status, each.kind) for each in measurements} == {("ok", "model")}
    assert max(each.uncertainty for each in measurements) < 1e-3  # the accuracy that boundary-layer states
    assert min(each.error for each in measurements) < 0.05 < max(each.error for each in measurements)


def test_quasi_steady_map_matches_semi_infinite_fluid_at_early_time():
    prandtl, storage, time = 7.0, 0.8, 1e-4
    # The fluid's effusivity over the plate's heat capacity, with the papers' Nu_x = 0.332 Re_x^(1/2) Pr^(1/3).
    ratio = math.sqrt(prandtl * storage) / (0.332 * prandtl ** (1 / 3))
    stored = (2 * math.sqrt(time / math.pi) - (1 - erfcx(ratio * math.sqrt(time))) / ratio) / ratio
    point = {"prandtl": prandtl, "time": time, "fluid_storage": storage, "alpha": 0.01}
    (measurement,) = measure_point(read_sweep("quasi-steady").study, point)
    # The quasi-steady plate has θ = time within time/2, which is 0.2 % of this error. The solver's accuracy is 1e-3.
    assert measurement.error == pytest.approx(time / stored - 1, abs=1e-3)
