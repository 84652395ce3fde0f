"""The report's tables by station."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import chtverify
from chtverify.report.chapters import exhibits_of
from chtverify.report.station_tables import THIN_PLATE_SOLVERS, build_comparison_table
from problems.errors import SolverError


def test_columns_hold_each_method_and_its_local_difference():
    at, settings = [0.3, 2.0], {"prandtl": 0.05, "trailing_edge": 0.2}
    table = build_comparison_table("display", {"ratio": 3}, at, "asymptote", THIN_PLATE_SOLVERS, settings)
    assert table.header == ["Br_x", "exact", "asymptote", "Δ (%)", "numeric", "Δ (%)", "boundary-layer", "Δ (%)"]
    columns = np.array(table.rows, float).T
    exact = chtverify.solve("display", at=at, ratio=3).values
    model = chtverify.solve("display", method="boundary-layer", at=at, ratio=3, **settings).values
    assert_allclose(columns[:2], [at, exact], rtol=5e-6)  # six digits are printed
    assert_allclose(columns[6], model, rtol=1e-3)  # the digits that an accuracy of 1e-3 supports
    assert_allclose(columns[7], 100 * (model - exact) / exact, atol=5e-4)
    assert "ratio = 3" in table.caption
    assert "boundary-layer is the 2D model, with prandtl = 0.05; trailing_edge = 0.2" in table.caption


def test_value_that_is_not_finite_raises_solver_error(monkeypatch):
    monkeypatch.setattr("analytic.thin_plate.trevino.cooling_early", lambda problem, at, quantity: np.nan * at)
    with pytest.raises(SolverError, match="early gave a value that is not finite"):
        build_comparison_table("cooling", {}, [2.0], "early", {})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("problem", "table_count"),
    {
        "luikov": 1,
        "display": 1,
        "step-heating": 1,
        "cooling": 1,
        "thin-plate": 2,
        "thick-plate": 1,
        "hot-film": 1,
    }.items(),
)
def test_each_papers_chapter_has_table_in_which_numeric_matches_exact(problem, table_count):
    tables = [build() for build in exhibits_of(problem) if build.__module__.endswith("station_tables")]
    assert len(tables) == table_count
    for table in tables:
        differences = [float(row[table.header.index("numeric") + 1]) for row in table.rows]
        assert max(map(abs, differences)) < 0.1  # per cent: the loosest accuracy that a method numeric states
