"""Values and error estimates at any point of a two-dimensional solution, from three meshes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.interpolate import NdBSpline, make_interp_spline
from scipy.ndimage import maximum_filter

from numeric.common.conjugate import Conjugate
from numeric.common.refinement import Refiner, Sampler
from problems.solution import FLUID, SOLID, Array, FieldProfile

NEIGHBOURS = 5  # probes each way over which a difference between meshes counts as its largest
Chart = Callable[[Array], Array]  # to a coordinate in which the mesh is uniform


def tensor_spline(columns: Array, rows: Array, values: Array) -> Any:
    """A bicubic through values[row, column], which takes rows of (column's, row's) coordinate."""
    first = make_interp_spline(rows, values, k=min(3, len(rows) - 1))
    both = make_interp_spline(columns, first.c.T, k=min(3, len(columns) - 1))
    return NdBSpline((both.t, first.t), both.c, (both.k, first.k))


def by_region(fluid: Sampler, solid: Sampler) -> Sampler:
    """A sampler of rows whose last entry is the region."""

    def sample(places: Array) -> Array:
        values = np.zeros(len(places))
        for side, sampler in ((FLUID, fluid), (SOLID, solid)):
            here = places[:, -1] == side
            values[here] = sampler(places[here, :-1])
        return values

    return sample


def conjugate_sampler(problem: Conjugate, theta: Array, along: Chart, across: Chart) -> Sampler:
    """The wall's own temperature closes each region."""
    (x, y), row, wall = problem.centres, problem.wall_row, problem.wall(theta)[0]
    solid, u, v = problem.conductivity[0] > 0, along(x), across(np.insert(y, row, 0))
    values = np.insert(theta, row, wall, axis=0)
    return by_region(
        tensor_spline(u, v[row:], values[row:]), tensor_spline(u[solid], v[: row + 1], values[: row + 1, solid])
    )


@dataclass(frozen=True, eq=False)
class FieldRefiner(Refiner):
    """Its `probes` are a grid of `columns` and `rows`; like the places asked for, each is (column, row, region)."""

    columns: Any = None
    rows: Any = None

    @classmethod
    def over(cls, columns: Array, rows: Array, region: Array, start: int, limit: int, tolerance: float) -> FieldRefiner:
        probes = np.stack([*np.meshgrid(columns, rows), region], axis=-1).reshape(-1, 3)
        return cls(probes, start, limit, tolerance, extrapolate=True, columns=columns, rows=rows)

    @classmethod
    def on_cells(
        cls, coarse: Conjugate, along: Chart, across: Chart, start: int, limit: int, tolerance: float
    ) -> FieldRefiner:
        """With a probe in each cell of a coarse mesh, and on its lines."""
        x, y = (np.sort(np.append(lines, mid)) for lines, mid in zip((coarse.x, coarse.y), coarse.centres, strict=True))
        ends = coarse.x[:-1][coarse.conductivity[0] > 0][0], coarse.x[1:][coarse.conductivity[0] > 0][-1]
        region = np.where(y[:, None] >= 0, FLUID, np.where((x >= ends[0]) & (x <= ends[1]), SOLID, -1))
        return cls.over(along(x), across(y), region, start, limit, tolerance)

    def _envelope(self, difference: Array, at: Array) -> Array:
        count = len(self.probes)
        widest = maximum_filter(difference[:count].reshape(len(self.rows), -1), NEIGHBOURS)
        column, row = (np.searchsorted(axis[1:-1], at[:, k]) for k, axis in enumerate((self.columns, self.rows)))
        return np.maximum(difference[count:], widest[row, column])

    def field(
        self,
        temperature: Callable[[int], Sampler],
        velocity: Callable[[int], tuple[Sampler, Sampler]] | None,
        places: Array,
        cells: int | None,
        judged: Array | None = None,
    ) -> FieldProfile:
        """The velocity comes from the three meshes on which the temperature has settled."""
        counts: list[int] = []

        def recorded(count: int) -> Sampler:
            counts.append(count)
            return temperature(count)

        found = self.run(recorded, places, cells, judged if judged is not None and judged.any() else None)
        if velocity is None:
            return FieldProfile(found.values, found.error, found.notes)
        everywhere = np.concatenate([self.probes, places])
        moving = everywhere[:, -1] == FLUID
        u, v = (
            self.estimate([sampler(everywhere[:, :-1]) * moving for sampler in samplers], places, not cells)
            for samplers in zip(*map(velocity, counts[-3:]), strict=True)
        )
        error = np.hypot(u.error, v.error) * (places[:, -1] == FLUID)
        return FieldProfile(found.values, found.error, found.notes, np.column_stack([u.values, v.values]), error)
