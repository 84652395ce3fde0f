"""Values and error estimates from three meshes of a second-order scheme, each twice as fine as the last."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from problems.errors import SolverError
from problems.solution import Array, Profile

Sampler = Callable[[Array], Array]
SAFETY = 1.5


@dataclass(frozen=True, eq=False)
class Refiner:
    """How a solver refines. It doubles its cells from `start` to at most `limit` until it meets `tolerance`.

    The tolerance is relative to the largest value asked for, or to `least_scale` if that is larger; None
    stands for the largest value at the `probes`. A difference between meshes that crosses zero says nothing
    of the error there, so differences count as their largest over nearby probes, or over all if `everywhere`.
    With `extrapolate`, the values are Richardson's unless the user sets the cells.
    """

    probes: Array
    start: int
    limit: int
    tolerance: float = 1e-4
    least_scale: float | None = None
    everywhere: bool = False
    extrapolate: bool = False

    def run(
        self, solve: Callable[[int], Sampler], at: Array, cells: int | None, judged: Array | None = None
    ) -> Profile:
        """`judged` marks the positions that must meet the tolerance; by default all."""
        count, places = cells or self.start, np.concatenate([self.probes, at])
        samples = [solve(count // divisor)(places) for divisor in (4, 2, 1)]
        while True:
            profile = self.estimate(samples[-3:], at, self.extrapolate and not cells)
            least = abs(samples[-1][: len(self.probes)]).max() if self.least_scale is None else self.least_scale
            reached = profile.error[... if judged is None else judged].max() / max(
                abs(profile.values).max(), least, 1e-300
            )
            if cells or reached <= self.tolerance:
                return profile
            if 2 * count > self.limit:
                note = (
                    f"the tolerance {self.tolerance:g} cannot be met: on the finest mesh, {count} cells, "
                    f"the estimated error is {reached:.1e} of the largest value"
                )
                return Profile(profile.values, profile.error, (note,))
            count *= 2
            samples.append(solve(count)(places))

    def estimate(self, samples: Sequence[Array], at: Array, extrapolate: bool) -> Profile:
        if not np.isfinite(np.array(samples)).all():
            raise SolverError("the discrete solution is not finite")
        (coarse, medium, fine), asked = samples, slice(len(self.probes), None)
        last, before = self._envelope(abs(fine - medium), at), self._envelope(abs(medium - coarse), at)
        # In both estimates, differences that shrink by less than four widen the error.
        if extrapolate:
            # The change of the extrapolated value covers its error if what is left is first order or better.
            values, earlier = fine + (fine - medium) / 3, medium + (medium - coarse) / 3
            gain = abs(medium - coarse)[: asked.start].max() / max(abs(fine - medium)[: asked.start].max(), 1e-300)
            error = self._envelope(abs(values - earlier), at) * SAFETY / np.clip(gain - 1, 0.1, SAFETY) + last / 30
            return Profile(values[asked], error + 1e-8 * abs(values[asked]).max())
        error = SAFETY * np.maximum(last, before / 4) / (np.clip(before / np.maximum(last, 1e-300), 1.3, 4) - 1)
        return Profile(fine[asked], error + 1e-11 * abs(fine[asked]).max())

    def _envelope(self, difference: Array, at: Array) -> Array:
        if self.everywhere:
            return np.full(len(at), difference.max())
        count, reach = self.probes.size, max(self.probes.size // 20, 2)
        windows = sliding_window_view(np.pad(difference[:count], reach, "edge"), 2 * reach + 1)
        return np.maximum(difference[count:], np.interp(at, self.probes, windows.max(axis=1)))
