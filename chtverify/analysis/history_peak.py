"""Finds the times at which a transient case has its extreme temperatures."""

from collections.abc import Callable
from functools import cache

import numpy as np

from chtverify.analysis.peak_search import stretches
from chtverify.cases.case import Case
from compare.methods import METHODS
from problems.solution import Array, Envelope

TIME_FRACTIONS = np.linspace(0, 1, 9)  # of the case's time or period, where no solver gives an envelope
MAX_CANDIDATES, MAX_BISECTIONS = 3, 8
# Both are fractions of the range of temperatures: by how much the envelope's local maxima may be ranked wrongly, and
# the variation within a bracket at which bisection stops.
RANKING_MARGIN, BISECTION_TOLERANCE = 0.2, 1e-4
KINK_STEP = 1 / 64  # of the distance to the neighbouring time, at which the slope beside a kink is sampled


def list_switch_times(case: Case) -> Array:
    """Return the times, in the units of `case`, at which its heating or boundary conditions jump or bend."""
    fractions = np.array(case.problem.switch_fractions)
    return case.time * fractions[(fractions > 0) & (fractions < 1 - 1e-9)]


def compute_envelope(case: Case) -> Envelope:
    """Return the lowest and highest temperature over the history of `case`, roughly, by its cheapest model."""
    for method in METHODS[case.problem.name].values():
        if method.envelope_solver:
            envelope: Envelope = method.function(method.envelope_solver)(case.problem)
            unit, times = case.unit("temperature"), envelope.times * (case.time / envelope.times[-1])
            extremes = unit.offset + unit.factor_at(times) * np.array([envelope.minimum, envelope.maximum])
            return Envelope(np.append(times[:-1], case.time), extremes.min(axis=0), extremes.max(axis=0))
    inputs = case.scales.inputs if case.scales else {}
    period = next((value for name, value in inputs.items() if name.endswith(".period")), np.inf)
    times, positions = min(case.time, period) * TIME_FRACTIONS, np.concatenate(stretches(case))
    values = np.array([case.at_time(time).estimate(case.problem.default_method, positions).values for time in times])
    return Envelope(times, values.min(axis=1), values.max(axis=1))


def find_peak_times(case: Case, method: str) -> list[tuple[float, float]]:
    """Return each time at which the temperature by `method`, on its coarse mesh, may be highest.

    With each comes the step to the nearest time that was sampled, or 0 if the time is a switch or an end.
    """
    envelope, positions = compute_envelope(case), np.concatenate(stretches(case))
    times, heights = envelope.times, envelope.maximum
    temperature_range = heights.max() - envelope.minimum.min()
    kinks = np.array([0.0, case.time, *list_switch_times(case)])

    @cache
    def sample_with_error(time: float) -> tuple[float, float]:
        solution = case.at_time(time).solve_hottest_wall(method, positions, case.get_coarse_settings(method))
        index = solution.values.argmax()
        return float(solution.values[index]), float(solution.error[index])

    def sample(time: float) -> float:
        return sample_with_error(time)[0]

    def locate_peak(index: int) -> tuple[float, float]:
        before, best, after = _climb(sample, times.tolist(), index)
        nearest_kink = float(kinks[abs(kinks - best).argmin()])
        beside = (best + KINK_STEP * (neighbour - best) for neighbour in (before, after))
        if abs(nearest_kink - best) <= 1e-12 * case.time and all(sample(time) <= sample(best) for time in beside):
            return nearest_kink, 0.0
        return _bisect(sample, (before, best, after), BISECTION_TOLERANCE * temperature_range)

    padded = np.pad(heights, 1, constant_values=-np.inf)
    is_candidate = (heights >= padded[:-2]) & (heights > padded[2:])
    is_candidate &= heights >= heights.max() - RANKING_MARGIN * temperature_range
    ranked = np.argsort(-heights, kind="stable")
    peaks = dict(locate_peak(index) for index in ranked[is_candidate[ranked]][:MAX_CANDIDATES])
    lower_bound = max(value - error for value, error in map(sample_with_error, peaks))
    return [(time, step) for time, step in peaks.items() if sum(sample_with_error(time)) >= lower_bound]


def _climb(sample: Callable[[float], float], times: list[float], index: int) -> tuple[float, float, float]:
    """Return the local maximum of `sample` among `times` that is reached from `index`, between its neighbours."""
    while True:
        before, after = max(index - 1, 0), min(index + 1, len(times) - 1)
        best = max(index, before, after, key=lambda each: sample(times[each]))
        if best == index:
            return times[before], times[index], times[after]
        index = best


def _bisect(
    sample: Callable[[float], float], bracket: tuple[float, float, float], tolerance: float
) -> tuple[float, float]:
    """Narrow the `bracket` around the maximum of `sample`, and return its time and the shorter half of the bracket."""
    before, best, after = bracket
    for _ in range(MAX_BISECTIONS):
        left, right = (before + best) / 2, (best + after) / 2
        if sample(left) > max(sample(best), sample(right)):
            best, after = left, best
        elif sample(right) > sample(best):
            before, best = best, right
        else:
            before, after = left, right
        if sample(best) - min(sample(before), sample(after)) <= tolerance:
            break
    return best, min(best - before, after - best)
