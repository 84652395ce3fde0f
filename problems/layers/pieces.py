"""Cuts a law into pieces on which it is a polynomial. A solver that follows them steps over no pulse or peak."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.polynomial import chebyshev

from problems.errors import Unsolvable
from problems.layers.laws import Formula, Law, Stated, law
from problems.solution import Array

DEGREE = 16
NODES = chebyshev.chebpts1(DEGREE + 1)
TO_SERIES = np.linalg.inv(chebyshev.chebvander(NODES, DEGREE))
BETWEEN_NODES = chebyshev.chebpts2(DEGREE + 2)
NARROWEST = 1e-13  # of a piece, over its distance from zero or over the whole range
ROUNDING = 1e-13  # of a law's values
MOST_PIECES = 1000
PLAIN_IN_TIME = 1e-8  # the accuracy that the exact solution states
GROWTH = 4  # of an interval in time over the one before it


def series_on(function: Law, low: float, high: float) -> Array:
    """The Chebyshev series that interpolates it."""
    return TO_SERIES @ function.at((low + high + NODES * (high - low)) / 2)


def cuts_of(function: Law, low: float, high: float, tolerance: float, negligible_area: float) -> Array:
    """From low to high. On each piece the series misses the law by that share of its range there, or by that area."""
    first_cuts = np.unique([low, *function.kinks(low, high), high])
    if not isinstance(function, Formula):
        return first_cuts
    samples = function.samples(low, high)
    narrowest = NARROWEST * max(abs(low), abs(high))

    def is_plain(start: float, end: float) -> bool:
        inside = samples[np.searchsorted(samples, start) : np.searchsorted(samples, end)]
        places = np.append(BETWEEN_NODES, (2 * inside - start - end) / (end - start))
        values = function.at((start + end + places * (end - start)) / 2)
        if not np.isfinite(values).any():
            return True
        with np.errstate(all="ignore"):
            missed = abs(chebyshev.chebval(places, series_on(function, start, end)) - values).max()
            # Rounding a place moves the value along its slope.
            blurred = 32 * np.spacing(max(abs(start), abs(end))) / (end - start)
            allowed = (tolerance + blurred) * np.ptp(values) + ROUNDING * abs(values).max()
        return bool(np.isfinite(missed) and (missed <= allowed or missed * (end - start) <= negligible_area))

    cuts = [low]
    pending = list(pairwise(first_cuts.tolist()))[::-1]
    while pending and len(cuts) <= MOST_PIECES:
        start, end = pending.pop()
        if end - start <= narrowest or is_plain(start, end):
            cuts.append(end)
        else:
            middle = (start + end) / 2
            pending += [(middle, end), (start, middle)]
    if pending:
        where = f"{function.variable} = {low:.6g} and {cuts[-1]:.6g}"
        raise Unsolvable(f"{function.text!r:.60} changes too often between {where} to be resolved")
    return np.array(cuts)


@lru_cache(maxsize=256)
def _cuts_in_time(value: Stated, end: float) -> Array:
    function = law(value, "t")
    times = function.samples(0.0, end)
    values = function.at(times)
    mean = np.trapezoid(values, times) / end
    area = np.trapezoid(abs(values - mean), times)
    cuts = cuts_of(function, 0.0, end, PLAIN_IN_TIME, PLAIN_IN_TIME * area)
    for start, stop in pairwise(cuts):
        rise = np.ptp(function.at(start + (stop - start) * (1 + BETWEEN_NODES) / 2))
        if stop - start <= NARROWEST * end and not rise * (stop - start) <= PLAIN_IN_TIME * area:
            raise Unsolvable(f"{value!r:.60} is unbounded, or changes too fast to be resolved, near t = {start:.6g}")
    return cuts


def plain_intervals(values: Iterable[Stated], end: float) -> Array:
    """Times from 0 to the end, between which each history is plain. They widen by degrees after a short one."""
    if not end:
        return np.zeros(2)
    cuts = np.unique(np.concatenate([[0.0, end], *(_cuts_in_time(value, end) for value in values)]))
    apart = np.diff(cuts, append=np.inf) > NARROWEST * end / 4
    cuts = np.union1d(0.0, cuts[apart])
    times = cuts[:2].tolist()
    for cut in cuts[2:].tolist():
        while cut - times[-1] > 1.5 * GROWTH * (times[-1] - times[-2]):
            times.append(times[-1] + GROWTH * (times[-1] - times[-2]))
        times.append(cut)
    if len(times) > MOST_PIECES:
        raise Unsolvable(
            f"the faces' histories need over {MOST_PIECES} intervals of time: give fewer rows, or an earlier time"
        )
    return np.array(times)
