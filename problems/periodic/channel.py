"""A developed channel flow over a slab whose heating is periodic along it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from problems.choices import Choice, other_bottom
from problems.errors import require
from problems.periodic.base import Periodic
from problems.protocols import FieldOutput, HasOtherConditions, Output
from problems.set_up.formulas import filled, number
from problems.set_up.geometry import Block, Geometry, Span, y_first
from problems.set_up.record import SetUp, periodic
from problems.si import AMBIENT, RISE, Inputs, Scales
from problems.solution import FLUID, Array, Profile
from problems.specs import Spec
from problems.statement import parameter

PROFILE = Spec("the flow, whose mean speed is U", choices=("poiseuille", "couette", "plug"))
ENDS = Spec("of the mesh: a whole wave, periodic by default; or half a wave", choices=("periodic", "adiabatic"))


@dataclass(frozen=True, kw_only=True)
class PeriodicChannel(Periodic, HasOtherConditions):
    """The fluid fills 0 < y < 1 and the solid −thickness < y < 0. θ = 0 at the top.

    At the bottom θ, or the flux into the solid, is 1 + cos(2πx/wavelength − frequency·t) cos(2πz/spanwise_wavelength).
    """

    name = "periodic-channel"
    title = "Periodic channel over a slab"
    coordinate = "x/H"
    sections = ("fluid", "solid", "channel")

    wavelength: float = parameter(Spec("of the heating along x, over H", 1e-2, 1e3))
    profile: str = parameter(PROFILE, "poiseuille")
    bottom: str = parameter(
        Spec("what is fixed at the bottom", choices=("temperature", "flux"), condition=True), "temperature"
    )
    anisotropy: float = parameter(Spec("the solid's conductivity along x over that across", 1e-4, 1e4), 1.0)
    spanwise_wavelength: float | None = parameter(Spec("of the heating along z, over H; omit for 2D", 1e-2, 1e3), None)
    ends: str | None = parameter(ENDS, None)

    def __post_init__(self) -> None:
        super().__post_init__()
        symmetric = not (self.peclet or self.frequency)
        require(self.ends != "adiabatic" or symmetric, "adiabatic ends need a fluid at rest and steady heating")

    @property
    def period(self) -> float:
        return self.wavelength

    @property
    def wavenumber(self) -> float:
        return 2 * math.pi / self.wavelength

    @property
    def spanwise_wavenumber(self) -> float:
        return 2 * math.pi / (self.spanwise_wavelength or math.inf)

    @property
    def faces(self) -> tuple[float, float, float]:
        return 1.0, 0.0, -self.thickness

    @property
    def axes(self) -> str:
        return "xyz" if self.spanwise_wavelength else "xy"

    @property
    def z_extent(self) -> float:
        return (self.spanwise_wavelength or 0) / 2

    def least_covered(self, first: float) -> tuple[float, float]:
        return super().least_covered(0.0 if self.ends == "adiabatic" else first)

    def extent(self, length: float) -> str:
        return f"y from {-self.thickness * length:g} to {length:g}"

    def speed(self, across: Array) -> Array:
        return {"poiseuille": 6 * across * (1 - across), "couette": 2 * across, "plug": 1 + 0 * across}[self.profile]

    def shear_rate(self, across: Array) -> Array:
        return {"poiseuille": 6 - 12 * across, "couette": 2 + 0 * across, "plug": 0 * across}[self.profile]

    def along_and_across(self, points: Array) -> tuple[Array, Array]:
        return points[:, 0], points[:, 1]

    def point_at(self, along: Array, across: Array) -> Array:
        return np.stack([along, across], axis=-1)

    def velocity(self, points: Array, region: Array) -> Array:
        along = np.where(region == FLUID, self.speed(points[:, 1]), 0)
        return np.column_stack([along, np.zeros_like(along)])

    def spanwise_factor(self, points: Array) -> Array | float:
        return np.cos(self.spanwise_wavenumber * points[:, 2]) if points.shape[1] > 2 else 1.0

    def on_whole_wall(self, points: Array, along_wall: Callable[[Array], Profile]) -> Profile:
        """The wave fades along z, and the mean does not. Half a wave further on, the wave has the other sign."""
        x = points[:, 0]
        found = along_wall(np.append(x, x + self.wavelength / 2))
        here, opposite = np.split(found.values, 2)
        mean = (here + opposite) / 2
        error = np.maximum(*np.split(found.error, 2))
        return Profile(mean + (here - mean) * self.spanwise_factor(points), error, found.notes)

    def imbalance(self, output: Output) -> float:
        flux, solid = self.wall_means(output)
        generated, entering = self.generation * self.thickness, 1.0
        if self.bottom == "temperature":
            entering = (1 - solid) / (self.k_ratio * self.thickness) - generated / 2
        return abs(entering + generated - flux) / (abs(entering) + abs(generated))

    @classmethod
    def scaled(cls, given: Inputs) -> tuple[Self, Scales]:
        height, key = given["channel.height"], given.one_of("solid.bottom_temperature", "solid.heat_flux")
        fixed, across = key == "solid.bottom_temperature", given["solid.conductivity"]
        drive = given[key] - given["fluid.temperature"] if fixed else given[key] * height / given["fluid.conductivity"]
        groups, scales = cls.shared_scales(given, height, drive)
        span = given.get("channel.spanwise_wavelength")
        problem = cls(
            **groups,
            wavelength=given["channel.wavelength"] / height,
            profile=given.get("channel.profile", "poiseuille"),
            bottom="temperature" if fixed else "flux",
            anisotropy=given.get("solid.conductivity_along", across) / across,
            spanwise_wavelength=span and span / height,
            ends=given.get("channel.ends"),
        )
        return problem, scales

    def standard_si(self) -> dict[str, Any]:
        values = super().standard_si()
        values |= {"solid.heat_flux": RISE} if self.bottom == "flux" else {"solid.bottom_temperature": AMBIENT + RISE}
        if self.anisotropy != 1:
            values["solid.conductivity_along"] = self.anisotropy / self.k_ratio
        values |= {"channel.height": 1.0, "channel.wavelength": self.wavelength, "channel.profile": self.profile}
        if self.spanwise_wavelength:
            values["channel.spanwise_wavelength"] = self.spanwise_wavelength
        return values | ({"channel.ends": self.ends} if self.ends else {})

    def other_conditions(self, values: Mapping[str, Any]) -> list[Choice]:
        return other_bottom("solid", values)

    def set_up(self, given: Inputs, equations: str, reference: FieldOutput | None) -> SetUp:
        height, speed, cold = given["channel.height"], given["fluid.velocity"], given["fluid.temperature"]
        length, span = given["channel.wavelength"], given.get("channel.spanwise_wavelength")
        halves, depth = 1 if self.ends == "adiabatic" else 2, 4 if span else 8
        along = [Span(0, halves * length / 2, halves * (8 if span else 16), ("xmin", "xmax"))]
        along += [Span(0, halves * span / 2, halves * 6, ("zmin", "zmax"))] if span else []
        solid = Block("solid", (Span(-given["solid.thickness"], 0, depth, ("bottom", "interface")), *along))
        fluid = Block("fluid", (Span(0, height, 2 * depth, ("interface", "top")), *along))
        u = {
            "poiseuille": filled("{}*y*(1.0 - y/{})", 6 * speed / height, height),
            "couette": filled("{}*y", 2 * speed / height),
            "plug": number(speed),
        }[self.profile]
        phase, factor = filled("{}*x", 2 * math.pi / length), filled("*cos({}*z)", 2 * math.pi / span) if span else ""
        wave = self.wave(given, phase, factor)
        if self.bottom == "flux":
            bottom = {"heat_flux": filled("{}*{}", given["solid.heat_flux"], wave)}
        else:
            bottom = {"temperature": filled("{} + {}*{}", cold, given["solid.bottom_temperature"] - cold, wave)}
        boundaries = {"top": {"temperature": cold}, "bottom": bottom}
        boundaries |= periodic("xmin", "xmax") | periodic("zmin", "zmax") if halves == 2 else {}
        geometry, flow = Geometry((solid, fluid), "yxz"[: 1 + len(along)], y_first), [u, *["0.0"] * len(along)]
        set_up = self.shared_set_up(given, geometry, flow, boundaries)
        return self.started(set_up, reference, height, ("y", phase, factor))
