"""The totals of a singular case are compared where its reference allows, and otherwise a pass says so."""

import json

import numpy as np
import pytest

import chtverify

LENGTH, THICKNESS = 4.0, 0.5
TUBE = {
    "problem": "heated-pipe",
    "parameters": {"peclet": 30, "k_ratio": 0.3, "thickness": THICKNESS, "length": LENGTH, "inlet": "uniform"},
}
# In the standard SI values the tube has a radius of 1 m, and its outer heat flux rises from 10 to 20 W/m².
OUTER_HEAT_FLOW = 15 * 2 * np.pi * (1 + THICKNESS) * LENGTH


def write_results(directory, case, length, compute_totals):
    """Write the wall temperature of `case` with a second-order error, beside the totals of each cell count."""
    results = []
    for count in (20, 40, 80):
        x = length * (np.arange(count) + 0.5) / count
        values = chtverify.solve(case, at=x).values * (1 + 0.5 / count**2)
        results.append(directory / str(count))
        results[-1].mkdir()
        np.savetxt(results[-1] / "wall.csv", np.column_stack([x, values]), header="x theta")
        (results[-1] / "totals.json").write_text(json.dumps({"boundaries": compute_totals(count)}))
    return results


@pytest.mark.slow
@pytest.mark.parametrize(("factor", "verdict"), [(1.0, "pass"), (1.01, "fail")])
def test_heat_flow_into_tube_with_entrance_is_compared(tmp_path, factor, verdict):
    results = write_results(tmp_path, TUBE, LENGTH, lambda count: {"outer": factor * OUTER_HEAT_FLOW * (1 + count**-2)})
    result = chtverify.check(TUBE, *results)
    assert (result.verdict, result.quantities["totals"].verdict) == (verdict, verdict)


@pytest.mark.slow
def test_pass_states_that_totals_were_not_compared(tmp_path):
    result = chtverify.check("thick-plate-flux", *write_results(tmp_path, "thick-plate-flux", 1, lambda _: {"top": 1}))
    assert result.verdict == "pass"
    assert result.explanation.endswith("totals.json was not compared, since this case has no exact totals.")
