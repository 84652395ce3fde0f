"""The largest value of a function along a case's wall, with the error of the search added to its own."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from chtverify.cases.case import Case
from problems.solution import Array, Profile

EVEN = 401  # points over the whole wall
# Of each stretch. They close in on both ends, where a layer may be as thin as it likes.
SHARES = np.unique([*np.linspace(0, 1, 17), *(ends := np.geomspace(1e-9, 0.04, 20)), *(1 - ends)])
RIVALS, POINTS, ROUNDS = 100, 33, 7  # the local peaks that are closed in on; the points to each neighbour; how often
HEADROOM = 4


@dataclass(frozen=True)
class Found:
    at: float
    value: float
    error: float
    rivals: Array  # the places of all the peaks that were closed in on


def stretches(case: Case) -> list[Array]:
    """Rising points on each part of the wall where the temperature is smooth. It may jump from one to the next."""
    even, problem = case.grid("temperature", EVEN), case.problem
    cuts = case.stride * np.array(problem.singular_points)
    spans = problem.smooth_spans or pairwise([even[0], *np.sort(cuts[(cuts > even[0]) & (cuts < even[-1])]), even[-1]])
    even = np.union1d(even, case.stride * np.array(problem.bends))
    return [
        np.union1d((low + (high - low) * SHARES).clip(low, high), [high, *even[(even > low) & (even < high)]])
        for low, high in spans
    ]


def highest(function: Callable[[Array], Profile], parts: list[Array]) -> Found:
    """Each round asks for all the points again, so that a mesh solver gives them from one mesh."""
    at, part = np.concatenate(parts), np.repeat(np.arange(len(parts)), [len(each) for each in parts])
    for _ in range(ROUNDS):
        at, part = _apart(at, part)
        found, index = function(at), np.arange(len(at))
        before, after = index - (np.diff(part, prepend=-1) == 0), index + (np.diff(part, append=-1) == 0)
        values, beside = found.values, found.values[[before, after]]
        peaks, best = np.flatnonzero((values >= beside).all(axis=0)), int(values.argmax())
        # Between its neighbours a peak rises by less than a few times its height above the lower of them.
        hope = values[peaks] + HEADROOM * (values[peaks] - beside[:, peaks].min(axis=0))
        missed, rivals = hope.max() - values[best], np.argsort(-hope)[: min(RIVALS, (hope >= values[best]).sum())]
        peaks = peaks[rivals]
        answer = Found(
            float(at[best]), float(values[best]), float(found.error[[best, *peaks]].max() + missed), at[peaks]
        )
        if missed <= found.error[best] / 10 + 2 * HEADROOM * np.spacing(abs(values[best])):
            break
        inner = np.linspace(at[[before[peaks], peaks]], at[[peaks, after[peaks]]], POINTS)
        at, part = np.append(at, inner), np.append(part, np.broadcast_to(part[peaks], inner.shape))
    return answer


def _apart(at: Array, part: Array) -> tuple[Array, Array]:
    """In order, without a point that lies far closer to the last than to the next: it would hide the slope there."""
    part, at = np.unique([part, at], axis=1)
    gaps = np.where(np.diff(part) == 0, np.diff(at), 0)
    twins = np.flatnonzero(gaps[1:-1] < np.minimum(gaps[:-2], gaps[2:]) / 3) + 2
    twins = twins[gaps[twins - 1] > 0]
    return np.delete(at, twins), np.delete(part, twins)
