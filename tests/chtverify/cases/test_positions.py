"""Positions with units."""

import math

import pytest

import chtverify
from tests.support.paths import EXAMPLES


@pytest.mark.parametrize(
    ("case", "text", "expected"),
    [
        ("nafems-t2", "0,25 mm,8cm,1.5 in", [0, 0.025, 0.08, 0.0381]),
        ("nafems-t2", "0.02, 0.07", [0.02, 0.07]),
        (EXAMPLES / "oil-ring.toml", "45 deg,0.3 rad,120°", [math.pi / 4, 0.3, 2 * math.pi / 3]),
    ],
)
def test_positions_are_converted(cli, case, text, expected):
    assert cli("solve", case, "--at", text, "--format=json").json["at"] == pytest.approx(expected)
    assert chtverify.solve(case, at=text.split(",")).at == pytest.approx(expected)


@pytest.mark.parametrize(
    ("case", "text", "cause"),
    [
        ("nafems-t2", "0.01,20 mm", "give each its unit"),
        ("nafems-t2", "3 K", "cannot be converted to m"),
        ("nafems-t2", "end", "a position must be a number"),
        (EXAMPLES / "oil-ring.toml", "3 mm", "not a unit of an angle"),
        ("luikov", "3 mm", "--at takes numbers"),
    ],
)
def test_bad_position_is_refused(cli, case, text, cause):
    cli("solve", case, "--at", text).assert_refused(cause)
