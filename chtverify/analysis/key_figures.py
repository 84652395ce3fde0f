"""What an engineer asks of a case: how hot, where, how well cooled, and how soon."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache, partial
from operator import itemgetter
from typing import Any

import numpy as np

from chtverify.analysis.history_peak import find_peak_times
from chtverify.analysis.peak_search import Found, highest, stretches
from chtverify.cases.case import COEFFICIENT, COMPLETE_METHOD, Case
from compare.methods import find_method
from problems.common.quadrature import wall_rule
from problems.errors import InputError, require
from problems.protocols import Settles, Similar
from problems.solution import Array, Profile
from problems.specs import Spec

type Peak = dict[str, float]  # the temperature, where it is at, its error, and perhaps its time

FRACTION, USUAL_FRACTION = Spec("", 0.001, 0.999), 0.9
FOREVER = 1e9  # times the stated time, for a problem that has no steady form
SETTLED = 1e-7  # of a rise time, at which its search stops


def key_figures(case: Case, method: str | None, settings: Mapping[str, Any], fraction: Any = None) -> dict[str, Any]:
    """Those that the case has. A `fraction` that is asked for in vain is refused."""
    problem, chosen = case.problem, find_method(case.problem.name, case.choose_method(method))
    figures = chosen.function(chosen.details)(problem, chosen.name, **chosen.parse(settings)) if chosen.details else {}
    if chosen.kind == "formula":  # it may not cover the whole wall
        method, settings = problem.default_method, {}
    if (case.scales or not isinstance(problem, Similar)) and not problem.only_fields:
        figures |= compute_peaks(case, method, settings)
    if case.scales and "nusselt" in problem.quantities:
        with suppress(InputError):
            figures["heat_transfer_coefficient"] = mean_coefficient(case, method, settings)
    if fraction is not None:
        figures["rise_time"] = rise_time(case, method, settings, FRACTION.parse("fraction", fraction))
    elif case.time:
        with suppress(InputError):
            figures["rise_time"] = rise_time(case, method, settings, USUAL_FRACTION)
    return figures


def compute_peaks(case: Case, method: str | None, settings: Mapping[str, Any]) -> dict[str, Peak]:
    """Return the `peak` at the case's own time and, for a transient, the `history_peak` up to that time."""
    if find_method(case.problem.name, case.choose_method(method)).kind == "formula":  # it may not cover the wall
        method, settings = case.problem.default_method, {}
    last = peak(case, method, settings)
    if not case.time:
        return {"peak": last}
    method = case.choose_method(method)

    def compute_peak_at(time: float) -> Peak:
        return {"time": time} | (last if time == case.time else peak(case.at_time(time), method, settings))

    candidates = [
        _refine_smooth_peak(compute_peak_at, time, step) if step else compute_peak_at(time)
        for time, step in find_peak_times(case, method)
    ]
    return {"peak": last, "history_peak": max(candidates, key=itemgetter("temperature"))}


def _refine_smooth_peak(compute_peak_at: Callable[[float], Peak], time: float, step: float) -> Peak:
    """Return the peak at the vertex of the parabola through three times. Its error includes the gain from that step."""
    samples = [compute_peak_at(time + shift) for shift in (-step, 0.0, step)]
    before, middle, after = (sample["temperature"] for sample in samples)
    curvature, slope = 2 * middle - before - after, (after - before) / 2
    if curvature > abs(slope):
        samples.append(compute_peak_at(time + step * slope / curvature))
        gain = slope**2 / (2 * curvature)
    else:  # the vertex is outside the three times, and is taken to lie within eight steps
        gain = 8 * abs(slope)
    best = max(samples, key=itemgetter("temperature"))
    return best | {"error": best["error"] + gain}


def peak(case: Case, method: str | None, settings: Mapping[str, Any]) -> dict[str, float]:
    found = highest(lambda at: case.solve_hottest_wall(method, at, settings), stretches(case))
    is_similar = isinstance(case.problem, Similar) and case.choose_method(method) != COMPLETE_METHOD
    if case.scales and is_similar and case.scales.ambient > found.value:
        # The similarity variable cannot reach the leading edge, where the wall is at the fluid's temperature.
        return {"at": 0.0, "temperature": case.scales.ambient, "error": 0.0}
    return {"at": found.at, "temperature": found.value, "error": found.error}


def peak_warnings(case: Case, figures: Mapping[str, Any]) -> tuple[str, ...]:
    """The peak may come from another method or quantity than the solution that is shown beside it."""
    if "peak" not in figures:
        return ()
    hottest = figures["peak"]
    return case.below_zero(Profile(np.array(hottest["temperature"]), np.array(hottest["error"])))


def _temperature(case: Case, method: str | None, settings: Mapping[str, Any], at: Array) -> Profile:
    found = case.solve(method, at, "temperature", settings)
    return Profile(found.values, found.error)


def mean_coefficient(case: Case, method: str | None, settings: Mapping[str, Any]) -> dict[str, float]:
    """The wall's mean flux over its mean excess temperature, in W/(m² K)."""
    assert case.scales
    require(case.wall and not case.problem.smooth, f"the mean {COEFFICIENT} needs a plate")
    edges = sorted(
        {0.0, 1.0, *(point for point in (*case.problem.singular_points, *case.problem.bends) if 0 < point < 1)}
    )
    (fine, weights), (rough, rough_weights) = wall_rule(edges, 48), wall_rule(edges, 32)

    def mean(quantity: str, zero: float) -> tuple[float, float]:
        found = case.solve(method, case.stride * np.append(fine, rough), quantity, settings)
        value, coarser = weights @ found.values[: fine.size], rough_weights @ found.values[fine.size :]
        return value - zero, weights @ found.error[: fine.size] + abs(value - coarser)

    (flux, flux_error), (excess, error) = mean("heat-flux", 0), mean(case.problem.wall_excess()[0], case.scales.ambient)
    require(abs(excess) > 2 * error, "the wall is at the fluid's temperature")
    return {
        "mean": float(flux / excess),
        "error": float((flux_error + abs(flux / excess) * error) / (abs(excess) - error)),
    }


def rise_time(case: Case, method: str | None, settings: Mapping[str, Any], fraction: float) -> dict[str, float]:
    """When the largest distance from the steady temperature has fallen to 1 − `fraction` of what it was at first."""
    parts, unit, time = stretches(case), case.unit("temperature"), case.time or 1.0

    def at_the_start(at: Array) -> Profile:
        scaled = case.scales.coordinate(at) if case.scales else at
        start = case.problem.starting_values(scaled) if isinstance(case.problem, Settles) else None
        if start is None:
            raise InputError("a rise time needs a case that starts at a stated temperature and settles")
        return Profile(unit.offset + unit.factor_at(at) * start, 0 * at)

    def at_time(time: float | None) -> Callable[[Array], Profile]:
        return partial(_temperature, case.at_time(time), method, settings)

    def apart(first: Profile, second: Profile) -> Profile:
        return Profile(abs(first.values - second.values), first.error + second.error)

    at_the_start(parts[0])
    steady = at_time(FOREVER * time if isinstance(case.problem, Similar) else None)
    rise = highest(lambda at: apart(steady(at), at_the_start(at)), parts)
    require(rise.value > 2 * rise.error, "the case starts at its steady temperature")
    at, level = np.concatenate(parts), (1 - fraction) * rise.value

    def excess_at(at: Array) -> Callable[[float], float]:
        end = steady(at)
        return cache(lambda log_time: float(apart(end, at_time(math.exp(log_time))(at)).values.max() - level))

    def furthest_at(log_time: float) -> Found:
        return highest(lambda at: apart(steady(at), at_time(math.exp(log_time))(at)), parts)

    # The time is found on fixed points. Then the place is searched for at that time, and the time found again.
    root = _crossing(excess_at(at), math.log(time), 1.5, 1e-4, fraction)
    excess = excess_at(np.union1d(at, furthest_at(root).rivals))
    root = _crossing(excess, root, 1e-3, SETTLED, fraction)
    left = furthest_at(root)
    doubt = left.error + (1 - fraction) * rise.error + max(left.value - level - excess(root), 0)
    width = min(0.015 * doubt / max(abs(excess(root + 0.01)), 1e-300), 0.01) + 2 * SETTLED
    while width < 30 and not excess(root - width) > doubt > -doubt > excess(root + width):
        width *= 2  # where one layer has settled and another has not begun to, the distance hardly changes
    return {"fraction": fraction, "time": math.exp(root), "error": math.exp(root) * math.expm1(width)}


def _crossing(excess: Callable[[float], float], start: float, step: float, tolerance: float, fraction: float) -> float:
    """The logarithm of the time at which the excess, which falls, is zero."""
    from scipy.optimize import brentq

    step = math.copysign(step, excess(start))
    for _ in range(50):
        if excess(start + step) * step <= 0:
            return float(brentq(excess, start, start + step, xtol=tolerance))
        start, step = start + step, math.copysign(min(4 * abs(step), 1.5), step)
    raise InputError(f"the case does not reach {fraction:g} of its steady rise")
