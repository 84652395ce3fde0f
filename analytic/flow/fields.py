"""From two spectral solutions, a coarser and a finer, to values with their errors."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from problems.flow.box import SlabAndBox
from problems.solution import FLUID, Array, FieldProfile, Profile

Values = Callable[[str, Array, Array], Array]  # of a quantity, at points in their regions
SAFETY, ROUNDING = 2.0, 1e-12


@dataclass(frozen=True, eq=False)
class Pair:
    problem: SlabAndBox
    coarse: Values
    fine: Values

    def _gap(self, quantity: str, points: Array, region: Array) -> float:
        """A difference that crosses zero says nothing of the error there, so the largest counts everywhere."""
        found = self.fine(quantity, points, region)
        return float(SAFETY * abs(found - self.coarse(quantity, points, region)).max() + ROUNDING * abs(found).max())

    def error(self, quantity: str) -> float:
        grid = self.problem.field_grid()[::2, ::2].reshape(-1, 2)
        return self._gap(quantity, grid, self.problem.locate(grid))

    def shortfall(self, promised: float) -> tuple[str, ...]:
        """The warning, if θ's error is larger than that."""
        error = self.error("temperature")
        if error <= promised:
            return ()
        return (f"the flow is not resolved: θ is good to {error:.0e} only",)

    def on_wall(self, at: Array, quantity: str) -> Profile:
        asked, probes = ((np.column_stack([0 * y, y]), np.full(len(y), FLUID)) for y in (at, np.linspace(0, 1, 65)))
        return Profile(self.fine(quantity, *asked), np.full(len(at), self._gap(quantity, *probes)))

    def field(self, points: Array, region: Array, quantity: str) -> FieldProfile:
        flows, velocity = region == FLUID, np.column_stack([self.fine(name, points, region) for name in "uv"])
        error = self.error(quantity) * (flows | (quantity == "temperature"))
        doubt = np.hypot(self.error("u"), self.error("v")) * flows
        return FieldProfile(self.fine(quantity, points, region), error, velocity=velocity, velocity_error=doubt)
