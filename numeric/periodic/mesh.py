"""The mesh of the periodic channel or the annulus, and what is read from its cell temperatures.

It spans one wave. Arrays are indexed [row, column], with rows from the cold face to the heated one.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline

from numeric.common.field_sampling import by_region, tensor_spline
from numeric.common.refinement import Sampler
from numeric.common.stretching import Stretch
from problems.periodic.base import Periodic
from problems.solution import Array

GHOSTS = 8  # columns repeated at each end, over which a spline forgets that it has an end


@dataclass(frozen=True)
class PeriodicMesh:
    problem: Periodic
    cells: int  # along one wave

    @property
    def anisotropy(self) -> float:
        return getattr(self.problem, "anisotropy", 1.0)

    @property
    def spanwise(self) -> float:
        return getattr(self.problem, "spanwise_wavenumber", 0.0)

    @property
    def fixed_flux(self) -> bool:
        return getattr(self.problem, "bottom", "") == "flux"

    def _stretches(self) -> tuple[Stretch, Stretch]:
        """Graded by the depth to which the wave reaches, and by the radius."""
        p = self.problem
        (cold, wall, hot), k = p.faces, p.wavenumber
        speed, shear = (abs(float(f(np.array(wall)))) * k * p.peclet for f in (p.speed, p.shear_rate))
        in_fluid = (k**2 + self.spanwise**2 + p.frequency + speed + shear ** (2 / 3)) ** -0.5
        storage = p.frequency * p.k_ratio / p.capacity_ratio
        in_solid = (self.anisotropy * (k / hot if p.curved else k) ** 2 + self.spanwise**2 + storage) ** -0.5
        return (
            Stretch(abs(wall - cold), cold / 3 if p.curved else None, in_fluid, (1, 1), even=1.0),
            Stretch(p.thickness, 1.0 if p.curved else None, in_solid, (1, 1), even=0.5),
        )

    @cached_property
    def _lines(self) -> tuple[Array, Array]:
        # Counts in proportion to `cells` keep a family of meshes similar.
        fluid, solid = (s.nodes(max(round(s.cells(2, 4) * self.cells / 16), 2)) for s in self._stretches())
        cold, wall, hot = self.problem.faces
        sign = math.copysign(1, hot - cold)
        return cold + sign * fluid, wall + sign * solid

    @cached_property
    def faces(self) -> Array:
        return np.append(self._lines[0][:-1], self._lines[1])

    @property
    def wall_row(self) -> int:
        """The first row of solid."""
        return len(self._lines[0]) - 1

    @property
    def heights(self) -> Array:
        return abs(np.diff(self.faces))

    @property
    def centres(self) -> Array:
        return (self.faces[1:] + self.faces[:-1]) / 2

    @property
    def step(self) -> float:
        return 2 * math.pi / self.problem.wavenumber / self.cells

    @property
    def along(self) -> Array:
        return (np.arange(self.cells) + 0.5) * self.step

    def radius(self, across: Array) -> Array:
        """The length of a unit step along."""
        return across if self.problem.curved else np.ones_like(across)

    def per_row(self, fluid: Array | float, solid: float) -> Array:
        return np.where(np.arange(len(self.heights)) < self.wall_row, fluid, solid)

    @property
    def conductivity(self) -> Array:
        return self.per_row(1, 1 / self.problem.k_ratio)

    @property
    def capacity(self) -> Array:
        return self.per_row(1, 1 / self.problem.capacity_ratio)

    @property
    def source(self) -> Array:
        """Heat per volume."""
        p = self.problem
        return self.per_row(p.brinkman * p.shear_rate(self.centres) ** 2, p.generation)

    def on_wall(self, theta: Array, quantity: str) -> Sampler:
        row, resistance = self.wall_row, self.problem.resistance
        fluid, solid = (self.heights / self.conductivity)[row - 1 : row + 1] / 2
        flux = (theta[row] - theta[row - 1]) / (fluid + resistance + solid)
        sides = {"temperature": theta[row - 1] + fluid * flux, "solid-temperature": theta[row] - solid * flux}
        values = sides.get(quantity, flux)
        closed = np.append(self.along, self.along[0] + self.cells * self.step)
        return CubicSpline(closed, np.append(values, values[0]), bc_type="periodic")

    def inside(self, theta: Array) -> Sampler:
        """Takes rows of (along, across, region)."""
        columns = (np.arange(-GHOSTS, self.cells + GHOSTS) + 0.5) * self.step
        wrapped = np.pad(theta, ((0, 0), (GHOSTS, GHOSTS)), "wrap")

        def spline(rows: Array) -> Sampler:
            rows = rows[np.argsort(self.centres[rows])]
            return tensor_spline(columns, self.centres[rows], wrapped[rows])

        return by_region(*map(spline, np.split(np.arange(len(theta)), [self.wall_row])))
