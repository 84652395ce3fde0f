"""The flow in the channel, on a mesh of its own that is graded wherever the floor changes."""

from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import pairwise

import numpy as np
from scipy.interpolate import CubicSpline

from numeric.common.navier_stokes import Channel, MomentumBalance
from numeric.common.store import remembered
from numeric.common.stretching import Stretch
from problems.solution import Array
from problems.thick_plate.channel import ChannelPlate

COARSEST = 16
DENSITY = 1.0  # cells per unit of the stretched coordinate on the coarsest mesh


@dataclass(frozen=True)
class FlowBox:
    """All that the flow depends on. The floor is no-slip from `grip[0]` to `grip[1]`."""

    reynolds: float
    inlet: float
    outlet: float
    height: float
    grip: tuple[float, float]
    open_top: bool

    @classmethod
    def of(cls, plate: ChannelPlate) -> FlowBox:
        inlet, outlet = -plate.upstream, 1 + plate.downstream
        grip = (
            inlet if plate.upstream_floor == "no-slip" else 0.0,
            outlet if plate.downstream_floor == "no-slip" else 1.0,
        )
        return cls(plate.reynolds, inlet, outlet, plate.height, grip, plate.top == "open")

    def stretches(self) -> tuple[list[tuple[float, Stretch]], Stretch]:
        # Stronger grading would put cells in the stream that are too thin for a fourth-order equation in ψ.
        edge = min(max(15 / self.reynolds, 2e-3), 0.1, self.height / 2)
        inner = dict.fromkeys(self.grip, edge) | {self.outlet: max((self.outlet - 1) / 2, edge)}
        along = [
            (
                start,
                Stretch(end - start, inner.get(start), inner.get(end), (2, 1 if end == self.outlet else 2), even=1.0),
            )
            for start, end in pairwise(sorted({self.inlet, *self.grip, self.outlet}))
        ]
        return along, Stretch(self.height, min(edge, 2 * np.sqrt(edge / self.reynolds)), None, even=1.0)

    def mesh(self, cells: int) -> tuple[Array, Array]:
        def nodes(stretch: Stretch, density: float) -> Array:
            return stretch.nodes(max(round(stretch.cells(density, 4) * cells / COARSEST), 3))

        along, across = self.stretches()
        x = np.concatenate([[self.inlet], *(start + nodes(stretch, DENSITY)[1:] for start, stretch in along)])
        return x, nodes(across, 1.3 * DENSITY)

    def unknowns(self, cells: int) -> int:
        along, across = self.stretches()
        return round(
            sum(s.cells(DENSITY, 4) for _, s in along) * across.cells(1.3 * DENSITY, 4) * (cells / COARSEST) ** 2
        )


@dataclass(frozen=True, eq=False)
class Flow:
    x: Array
    y: Array
    stream: Array

    def on(self, x: Array, y: Array) -> Array:
        """ψ on another mesh. Any ψ conserves mass, so interpolation cannot spoil that."""
        return CubicSpline(self.x, CubicSpline(self.y, self.stream)(y), axis=1)(x)


@lru_cache(maxsize=24)
def solve_flow(box: FlowBox, cells: int) -> Flow:
    return Flow(*box.mesh(cells), remembered(f"{box!r} {cells}", partial(_stream, box, cells), bulky=True))


def _stream(box: FlowBox, cells: int) -> Array:
    """Each mesh starts from the solution on one half as fine."""
    x, y = box.mesh(cells)
    if cells >= 2 * COARSEST:
        guess = solve_flow(box, cells // 2).on(x, y)
    else:
        thickness = 2.5 * np.sqrt(np.maximum(x - box.grip[0], 0) / box.reynolds) + 1e-30
        guess = thickness * (np.logaddexp(y[:, None] / thickness, -y[:, None] / thickness) - np.log(2))  # u = tanh
        guess *= 1 if box.open_top else box.height / guess[-1]
    guess[0], guess[:, 0] = 0, y
    centres = (x[1:] + x[:-1]) / 2
    channel = Channel(x, y, box.reynolds, (centres > box.grip[0]) & (centres < box.grip[1]), box.open_top)
    return MomentumBalance(channel).solve(guess)
