"""Couette flow inside a solid ring whose heating is periodic around it."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from problems.periodic.base import Periodic
from problems.protocols import FieldOutput, Output
from problems.set_up.formulas import filled
from problems.set_up.geometry import Block, Geometry, Span, polar
from problems.set_up.record import SetUp
from problems.si import AMBIENT, RISE, Inputs, Scales
from problems.solution import FLUID, Array
from problems.specs import Spec
from problems.statement import parameter

WAVES = Spec("number of waves of the heating around the ring", 1, 200, integer=True)


@dataclass(frozen=True, kw_only=True)
class Annulus(Periodic):
    """The fluid fills inner < r < 1 and the solid 1 < r < 1 + thickness; H is the interface's radius.

    The inner cylinder has θ = 0 and turns anticlockwise at the speed U. Outside, θ = 1 + cos(waves·φ − frequency·t).
    """

    name = "annulus"
    title = "Couette flow inside a solid ring"
    coordinate = "φ"
    sections = ("fluid", "solid", "annulus")

    inner: float = parameter(Spec("radius of the inner cylinder, over H", 1e-2, 0.99))
    waves: int = parameter(WAVES)

    @property
    def period(self) -> float:
        return 2 * math.pi

    @property
    def wavenumber(self) -> float:
        return self.waves

    @property
    def faces(self) -> tuple[float, float, float]:
        return self.inner, 1.0, 1 + self.thickness

    @property
    def curved(self) -> bool:
        return True

    def area_at(self, chart: Array) -> Array:
        return 1 + chart[:, 1]

    def extent(self, length: float) -> str:
        return f"the distance from the origin from {self.inner * length:g} to {(1 + self.thickness) * length:g}"

    def speed(self, across: Array) -> Array:
        return (1 / across - across) / (1 / self.inner - self.inner)

    def shear_rate(self, across: Array) -> Array:
        return -2 / across**2 / (1 / self.inner - self.inner)

    def along_and_across(self, points: Array) -> tuple[Array, Array]:
        return np.arctan2(points[:, 1], points[:, 0]), np.hypot(points[:, 0], points[:, 1])

    def point_at(self, along: Array, across: Array) -> Array:
        return np.stack([across * np.cos(along), across * np.sin(along)], axis=-1)

    def velocity(self, points: Array, region: Array) -> Array:
        radius = np.hypot(points[:, 0], points[:, 1])
        rate = np.where(region == FLUID, self.speed(radius) / radius, 0)
        return np.column_stack([-rate * points[:, 1], rate * points[:, 0]])

    def imbalance(self, output: Output) -> float:
        flux, solid = self.wall_means(output)
        outer = 1 + self.thickness
        generated = self.generation * (outer**2 - 1) / 2  # all heat is per radian
        conducted = ((1 - solid) / self.k_ratio + generated / 2) / math.log(outer)
        entering = conducted - self.generation * outer**2 / 2
        return abs(entering + generated - flux) / (abs(entering) + abs(generated))

    @classmethod
    def scaled(cls, given: Inputs) -> tuple[Self, Scales]:
        radius = given["annulus.radius"]
        groups, scales = cls.shared_scales(given, radius, given["solid.outer_temperature"] - given["fluid.temperature"])
        problem = cls(**groups, inner=given["annulus.inner_radius"] / radius, waves=given["annulus.waves"])
        return problem, replace(scales, coordinate=lambda angle: angle, position=("φ", "rad"))

    def standard_si(self) -> dict[str, Any]:
        ring = {"annulus.radius": 1.0, "annulus.inner_radius": self.inner, "annulus.waves": self.waves}
        return super().standard_si() | {"solid.outer_temperature": AMBIENT + RISE} | ring

    def set_up(self, given: Inputs, equations: str, reference: FieldOutput | None) -> SetUp:
        radius, inner, cold = given["annulus.radius"], given["annulus.inner_radius"], given["fluid.temperature"]
        ring = Span(0, self.period, 32 * self.waves, closed=True)
        fluid = Block("fluid", (Span(inner, radius, 8, ("inner", "interface")), ring))
        solid = Block("solid", (Span(radius, radius + given["solid.thickness"], 8, ("interface", "outer")), ring))
        rate = filled("{}*({}/(x*x + y*y) - 1.0)", given["fluid.velocity"] * inner / (radius**2 - inner**2), radius**2)
        phase, rise = filled("{}*atan2(y, x)", self.waves), given["solid.outer_temperature"] - cold
        outer = filled("{} + {}*{}", cold, rise, self.wave(given, phase, ""))
        boundaries = {"inner": {"temperature": cold}, "outer": {"temperature": outer}}
        geometry, flow = Geometry((fluid, solid), "rφ", polar), [f"-y*{rate}", f"x*{rate}"]
        set_up = self.shared_set_up(given, geometry, flow, boundaries)
        return self.started(set_up, reference, radius, ("sqrt(x*x + y*y)", phase, ""))
