import csv
import io
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chtverify import solve
from chtverify.output.table_formats import as_csv, as_latex, as_markdown
from compare.norms import norms, observed_order, richardson
from compare.pairs import run_check
from compare.plan import Check, Scan
from compare.ranges import measure_range
from compare.record import overall
from compare.tables import Table
from numeric.thin_plate import self_similar
from problems.solution import Profile
from problems.thin_plate import Luikov, ThinPlate

CHECK = Check("a", Luikov(), "numeric", "exact", 1e-4, "")


def test_norms_weigh_by_cell_size():
    at = np.linspace(0, 1, 2001) ** 4
    found = norms(at, at)
    assert (found.l1, found.l2, found.maximum, found.peak_at) == pytest.approx((1 / 2, 3**-0.5, 1, 1), rel=1e-5)


@given(st.floats(-3, 4), st.floats(1.2, 3))
def test_order_keeps_its_sign(order, ratio):
    sizes = [1, 1 / ratio, 0.1]
    assert observed_order(sizes, [size**order for size in sizes]) == pytest.approx(order, abs=1e-9)


@pytest.mark.parametrize("errors", [[1, math.nan, 0.1], [1, 0, 0], [1, math.inf, 1]])
def test_order_of_unusable_errors_is_nan(errors):
    assert math.isnan(observed_order([4, 2, 1], errors))


def test_richardson_removes_the_leading_term():
    assert richardson(np.array(5 + 0.09), np.array(5 + 0.01), 3, 2) == pytest.approx(5)


def test_nan_a_crash_and_a_flattering_estimate_all_fail(monkeypatch):
    right = self_similar.luikov
    for solver, cause in (
        (lambda p, at, q: Profile(np.nan * at, 0 * at), "nan"),
        (lambda p, at, q: 1 / 0, "ZeroDivisionError"),
        (lambda p, at, q: Profile(right(p, at, q).values, 0 * at), "estimate is too small"),
    ):
        monkeypatch.setattr(self_similar, "luikov", solver)
        result = run_check(CHECK)
        assert result.verdict == "fail"
        assert cause in result.message


def test_a_reference_less_accurate_than_the_tolerance_is_inconclusive():
    check = replace(CHECK, method="large-br", reference="numeric", span=(2, 10), tolerance=1e-6)
    assert run_check(check).verdict == "inconclusive"


def test_nothing_compared_is_no_pass():
    assert overall([]) == "inconclusive"


@pytest.mark.filterwarnings("ignore::problems.errors.RangeWarning")
def test_measured_ranges_end_where_the_error_crosses_the_level():
    ((_, brun),) = measure_range(Scan(Luikov(), "asymptote", (1e-3, 10))).within_5_percent
    formula = solve("luikov", method="asymptote", at=brun)
    assert formula.error / solve("luikov", at=brun).values == pytest.approx(0.05, rel=0.01)
    ((alpha, _),) = measure_range(Scan(ThinPlate(alpha=1), "large-alpha", (0.3, 10), "alpha")).within_1_percent
    formula = solve("thin-plate", method="large-alpha", alpha=alpha)
    assert formula.error.max() / solve("thin-plate", alpha=alpha).values.max() == pytest.approx(0.01, rel=0.01)


def test_users_text_stays_text():
    table = Table("", ["a", "b"], [["=cmd|x", "-1.5"], ["\\input{x} 5% $_\x1b[2J", "<b>|"]])
    assert list(csv.reader(io.StringIO(as_csv(table))))[1] == ["'=cmd|x", "-1.5"]
    assert r"\textbackslash{}input\{x\} 5\% \$\_" in as_latex(table)
    assert r"\<b\>\|" in as_markdown(table)
    assert "\x1b" not in table.text() + as_csv(table) + as_latex(table) + as_markdown(table)
