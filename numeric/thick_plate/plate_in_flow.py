"""The mesh and the energy problem of a plate with fluid ahead of it, above it and behind it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from numeric.common.conjugate import Conjugate
from numeric.common.field_sampling import FieldRefiner, conjugate_sampler
from numeric.common.refinement import Sampler
from numeric.common.stretching import Stretch
from numeric.thick_plate.heat_shares import shared_out
from problems.solution import Array, FieldProfile
from problems.thick_plate.slab import Slab


@dataclass(frozen=True)
class Stretches:
    """The stretches of the mesh. Upstream and the slab are measured from the leading edge and the wall."""

    upstream: Stretch | None
    plate: Stretch
    downstream: Stretch | None
    slab: Stretch
    fluid: Stretch
    unit: int = 8  # all counts are whole when the plate's is a multiple of this

    def nodes(self, stretch: Stretch | None, cells: int) -> Array:
        """`cells` are those along the plate; the other stretches are as dense."""
        if stretch is None:
            return np.zeros(1)
        return stretch.nodes(max(round(cells * stretch.cells(self.unit / self.plate.extent, 2) / self.unit), 2))

    def along(self, x: Array) -> Array:
        """A continuous coordinate in which the mesh is uniform along each stretch."""
        ahead = self.upstream.coordinate(-x) if self.upstream else 0
        return (
            self.plate.coordinate(np.clip(x, 0, 1))
            - ahead
            + (self.downstream.coordinate(x - 1) if self.downstream else 0)
        )

    def across(self, y: Array) -> Array:
        return self.fluid.coordinate(y) - self.slab.coordinate(-y)

    def mesh(self, cells: int) -> tuple[Array, Array]:
        x = [
            -self.nodes(self.upstream, cells)[:0:-1],
            self.plate.nodes(cells),
            1 + self.nodes(self.downstream, cells)[1:],
        ]
        return np.concatenate(x), np.append(-self.nodes(self.slab, cells)[:0:-1], self.nodes(self.fluid, cells))


def energy_problem(plate: Slab, x: Array, y: Array, stream: Array, streamwise_conduction: bool = True) -> Conjugate:
    """`stream` is the stream function on the fluid's vertices, for a unit free stream. The solid has k = 1."""
    on_plate = (x[1:] > 0) & (x[:-1] < 1)
    heat_capacity = plate.k_ratio * plate.reynolds * plate.prandtl
    flux = np.ones(len(on_plate))
    if plate.heating:
        flux[on_plate] = shared_out(plate.heating, ((x[1:] + x[:-1]) / 2)[on_plate]) / np.diff(x)[on_plate]
    return Conjugate(
        x,
        y,
        conductivity=np.where((y[1:] > 0)[:, None], plate.k_ratio, 1.0 * on_plate),
        stream=np.pad(heat_capacity * stream, ((len(y) - len(stream), 0), (0, 0))),
        streamwise_conduction=streamwise_conduction,
        bottom_flux=flux / plate.aspect,
        bottom_temperature=1.0 if plate.bottom == "temperature" else None,
    )


def wall_table(plate: Slab, box: Stretches, problem: Conjugate, theta: Array) -> Array:
    """Three rows along the plate: its stretched coordinate, the temperature, and the flux times √(x(1 − x))."""
    x, y = problem.centres
    on_plate, row = (x > 0) & (x < 1), problem.wall_row
    temperature, heat, _ = (part[on_plate] for part in problem.wall(theta))
    edges = problem.x[(problem.x >= 0) & (problem.x <= 1)]
    if plate.below:
        column = CubicSpline(np.append(y[:row], 0), np.vstack([theta[:row, on_plate], temperature]))
        temperature = column(-plate.below * plate.aspect)
    flux = plate.aspect * heat / np.diff(2 * np.arcsin(np.sqrt(edges)))
    return np.array([box.plate.coordinate(x[on_plate]), temperature, flux])


def plate_field(
    box: Stretches,
    solved: Callable[[int], tuple[Conjugate, Array]],
    velocity: Callable[[int], tuple[Sampler, Sampler]] | None,
    points: Array,
    region: Array,
    cells: int | None,
    limit: int,
    tolerance: float,
) -> FieldProfile:
    """`velocity` gives samplers in the stretched coordinates."""
    x, y = points[:, 0], np.minimum(points[:, 1], box.fluid.length)
    refiner = FieldRefiner.on_cells(solved((cells or 64) // 4)[0], box.along, box.across, 64, limit, tolerance)
    return refiner.field(
        lambda count: conjugate_sampler(*solved(count), box.along, box.across),
        velocity,
        np.column_stack([box.along(x), box.across(y), region]),
        cells,
    )
