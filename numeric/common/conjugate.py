"""A conjugate energy problem on a tensor mesh, and what is read from its cell temperatures.

Solid and fluid share one mesh, and the flow is given. Two solvers take this description:
`numeric.common.sparse_energy` and `numeric.common.fipy_energy`. Arrays are indexed [row, column], rows from the bottom.
"""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property, partial

import numpy as np

from numeric.common.store import remembered
from problems.solution import Array


@dataclass(frozen=True, eq=False)
class Conjugate:
    """The fluid enters on the left at zero temperature. Edges without a condition conduct no heat.

    `stream` is the stream function at the vertices times the heat capacity, so every cell conserves mass.
    A conductivity of zero marks a cell that is not part of the domain.
    """

    x: Array
    y: Array  # the wall is the line y = 0
    conductivity: Array
    stream: Array
    streamwise_conduction: bool = True  # in the fluid
    bottom_flux: Array | float = 0.0
    bottom_temperature: float | None = None
    wall_heat: Array | None = None  # released on the wall, per column
    wall_held: Array | None = None  # the columns where the wall is held at 1
    reached: Array | None = None  # the cells that heat may reach; a solver may leave θ = 0 in the others
    cell_heat: Array | None = None

    @cached_property
    def wall_row(self) -> int:
        """The first row of fluid."""
        return int(np.searchsorted(self.y, 0))

    @cached_property
    def centres(self) -> tuple[Array, Array]:
        return (self.x[1:] + self.x[:-1]) / 2, (self.y[1:] + self.y[:-1]) / 2

    @cached_property
    def half_conductance(self) -> Array:
        """From each cell's centre to its upper or lower face."""
        return 2 * self.conductivity * np.diff(self.x) / np.diff(self.y)[:, None]

    @cached_property
    def held(self) -> Array:
        return np.zeros(len(self.x) - 1, bool) if self.wall_held is None else self.wall_held

    @cached_property
    def sources(self) -> tuple[Array, Array]:
        """The conditions as heat into each cell, gain − loss·θ."""
        half, row = self.half_conductance, self.wall_row
        gain = np.zeros_like(half) if self.cell_heat is None else self.cell_heat.copy()
        loss = (self.conductivity == 0).astype(float)
        if self.bottom_temperature is None:
            gain[0] += self.bottom_flux * np.diff(self.x) * (half[0] > 0)
        else:
            gain[0] += half[0] * self.bottom_temperature
            loss[0] += half[0]
        beside = half[row - 1 : row + 1]
        if self.wall_heat is not None:
            gain[row - 1 : row + 1] += self.wall_heat * beside / beside.sum(axis=0)
        gain[row - 1 : row + 1] += beside * self.held
        loss[row - 1 : row + 1] += beside * self.held
        loss[row:, 0] += self.inlet_conductance
        return gain, loss

    @cached_property
    def inlet_conductance(self) -> Array:
        row = self.wall_row
        return self.streamwise_conduction * 2 * self.conductivity[row:, 0] * np.diff(self.y)[row:] / np.diff(self.x)[0]

    def wall(self, theta: Array) -> tuple[Array, Array, Array]:
        """Per column: the wall's own temperature, and the heat that it sends into the fluid and the solid."""
        beside, cells = (array[self.wall_row - 1 : self.wall_row + 1] for array in (self.half_conductance, theta))
        released = 0 if self.wall_heat is None else self.wall_heat
        wall = np.where(self.held, 1, ((beside * cells).sum(axis=0) + released) / beside.sum(axis=0))
        solid, fluid = beside * (wall - cells)
        return wall, fluid, solid

    def imbalance(self, theta: Array) -> float:
        """The heat that leaves with the fluid or through the inlet, over the heat put in, less one."""
        row, (gain, loss) = self.wall_row, self.sources
        conducted = self.inlet_conductance @ theta[row:, 0]
        carried = np.diff(self.stream[:, -1]) @ theta[:, -1] + np.maximum(-np.diff(self.stream[-1]), 0) @ theta[-1]
        return float((carried + conducted) / ((gain - loss * theta).sum() + conducted) - 1)


def solved(problem: Conjugate, solver: Callable[[Conjugate], Array]) -> Array:
    """Within a run of the suite, each is solved once."""
    parts = (np.asarray(getattr(problem, part.name)) for part in fields(problem))
    digest = hashlib.sha256(b"|".join(b"none" if part.dtype == object else part.tobytes() for part in parts))
    return remembered(f"{solver.__module__} {digest.hexdigest()}", partial(solver, problem), bulky=True)
