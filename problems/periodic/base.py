"""What the periodic channel and the annulus share: a fluid and a solid in contact, heated by a mean and one wave.

    fluid       θ_t + peclet u·∇θ = ∇²θ + brinkman (shear rate)²
    solid       θ_t/capacity_ratio = ∇²θ/k_ratio + generation
    interface   q is continuous, and θ_solid − θ_fluid = resistance·q

Time is in H²/α_f, and q, from the wall into the fluid, in k_f ΔT/H. The flows solve the Navier–Stokes equations.
"""

import math
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np

from problems.errors import require
from problems.protocols import (
    FieldOutput,
    HasBalance,
    HasField,
    HasSetUp,
    HasTables,
    Output,
    Reversible,
    Scalable,
    Tables,
)
from problems.set_up.formulas import filled, polynomials
from problems.set_up.geometry import Geometry
from problems.set_up.record import SetUp, Terms
from problems.si import AMBIENT, RISE, Inputs, Scales, flux_unit, kelvin
from problems.solution import FLUID, SOLID, Array
from problems.specs import Spec
from problems.statement import ROUNDING, Problem, parameter

TABLE_ROWS = 1001  # in each region; a cubic spline through them is far finer than any mesh that they start


@dataclass(frozen=True, kw_only=True)
class Periodic(Problem, Scalable, HasField, HasBalance, HasTables, HasSetUp, Reversible):
    """`along` is the periodic coordinate, and `across` the other one: y, or the radius."""

    domain = (-1e6, 1e6)
    regions = ("fluid", "solid")
    quantities: ClassVar = {
        "temperature": "θ on the fluid's side of the wall",
        "solid-temperature": "θ on the solid's side of the wall",
        "heat-flux": "q H/(k_f ΔT), from the wall into the fluid",
    }
    smooth = True

    peclet: float = parameter(Spec("U H/α_f", 0, 1e5))
    k_ratio: float = parameter(Spec("k_f/k_s", 1e-6, 1e4))
    thickness: float = parameter(Spec("of the solid, over H", 1e-3, 100))
    resistance: float = parameter(Spec("contact resistance × k_f/H", 0, 1e4), 0.0)
    brinkman: float = parameter(Spec("μ U²/(k_f ΔT), viscous heating", -1e4, 1e4), 0.0)
    generation: float = parameter(Spec("heat generated in the solid × H²/(k_f ΔT)", -1e6, 1e6), 0.0)
    frequency: float = parameter(Spec("ω H²/α_f of the heating; 0 is steady", 0, 1e5), 0.0)
    capacity_ratio: float = parameter(Spec("(ρc)_f/(ρc)_s", 1e-6, 1e4), 1.0)
    time: float = parameter(Spec("t α_f/H²", 0, 1e6), 0.0)
    backwards: bool = field(default=False, metadata={"internal": True})  # only for naming a solver's fault

    @property
    def period(self) -> float:
        """Of the geometry, in the coordinate along the wall."""
        raise NotImplementedError

    @property
    def wavenumber(self) -> float:
        raise NotImplementedError

    @property
    def faces(self) -> tuple[float, float, float]:
        """Where the cold face, the interface and the heated face lie across."""
        raise NotImplementedError

    def speed(self, across: Array) -> Array:
        raise NotImplementedError

    def shear_rate(self, across: Array) -> Array:
        raise NotImplementedError

    def along_and_across(self, points: Array) -> tuple[Array, Array]:
        raise NotImplementedError

    def point_at(self, along: Array, across: Array) -> Array:
        raise NotImplementedError

    def velocity(self, points: Array, region: Array) -> Array:
        """Over U."""
        raise NotImplementedError

    def spanwise_factor(self, points: Array) -> Array | float:
        return 1.0

    @property
    def shown(self) -> tuple[float, float]:
        return 0.0, self.period

    @property
    def wall(self) -> tuple[float, float] | None:
        return None

    def least_covered(self, first: float) -> tuple[float, float]:
        return first, first + math.pi / self.wavenumber  # half a wave holds all of it

    def locate(self, points: Array) -> Array:
        cold, wall, hot = self.faces
        along, across = self.along_and_across(points)
        depth, slack = (across - wall) * math.copysign(1, hot - wall), ROUNDING * max(abs(cold), abs(hot))
        inside = (depth >= -abs(cold - wall) - slack) & (depth <= self.thickness + slack) & (abs(along) <= 1e6)
        return np.where(inside, np.where(depth <= slack, FLUID, SOLID), -1)

    def field_grid(self) -> Array:
        cold, wall, hot = self.faces
        across = np.append(np.linspace(cold, wall, 33), np.linspace(wall + 1e-9 * (hot - wall), hot, 33))
        return self.point_at(*np.meshgrid(np.linspace(0, self.period, 97), across))

    @property
    def transient(self) -> bool:
        return self.frequency > 0

    def chart(self, points: Array) -> Array:
        if points.shape[1] < 2:
            return points
        along, across = self.along_and_across(points)
        return np.column_stack([along, across - self.faces[1], points[:, 2:]])

    def with_flow_reversed(self) -> tuple[Self, None] | None:
        return (replace(self, backwards=True), None) if self.peclet else None

    @property
    def signed_peclet(self) -> float:
        return -self.peclet if self.backwards else self.peclet

    def wall_means(self, output: Output) -> tuple[float, float]:
        """The mean flux through the wall, and the mean temperature of its solid side."""
        # The trapezoid rule is exact for a wave that is sampled four times.
        at = np.linspace(0, 2 * np.pi / self.wavenumber, 4, endpoint=False)
        flux, solid = (float(output(self, at, quantity).mean()) for quantity in ("heat-flux", "solid-temperature"))
        return flux, solid

    @classmethod
    def shared_scales(cls, given: Inputs, length: float, drive: float) -> tuple[dict[str, Any], Scales]:
        """The parameters of this class and the scales, from H and ΔT."""
        require(drive, "the heated face must not be at the fluid's temperature")
        k_fluid, speed, cold = given["fluid.conductivity"], given["fluid.velocity"], given["fluid.temperature"]
        capacity = given["fluid.density"] * given["fluid.heat_capacity"]
        diffusion_time, period = capacity * length**2 / k_fluid, given.get(f"{cls.sections[-1]}.period")
        groups = {
            "peclet": speed * diffusion_time / length,
            "k_ratio": k_fluid / given["solid.conductivity"],
            "thickness": given["solid.thickness"] / length,
            "resistance": given.get("solid.resistance", 0) * k_fluid / length,
            "generation": given.get("solid.generation", 0) * length**2 / (k_fluid * drive),
            "time": given.get(f"{cls.sections[-1]}.time", 0) / diffusion_time,
        }
        given.used |= {"fluid.viscosity", "solid.density", "solid.heat_capacity"}
        if given.get("fluid.viscous_heating"):
            groups["brinkman"] = given["fluid.viscosity"] * speed**2 / (k_fluid * drive)
        if period:
            groups["frequency"] = 2 * math.pi * diffusion_time / period
            groups["capacity_ratio"] = capacity / (given["solid.density"] * given["solid.heat_capacity"])
        units = {name: kelvin(drive, cold, name) for name in ("temperature", "solid-temperature")}
        units["heat-flux"] = flux_unit(k_fluid * drive / length)
        return groups, Scales(length, cold, lambda x: x / length, units, groups, given.values, velocity=speed)

    def standard_si(self) -> dict[str, Any]:
        """H, k_f and (ρc)_f are 1, so that lengths, times and speeds are the dimensionless ones."""
        require(self.brinkman >= 0, "a negative brinkman needs a cooled solid: state the case in SI units")
        require(self.peclet or not self.brinkman, "a fluid at rest has no viscous heating: set brinkman=0")
        values = {
            "fluid.velocity": self.peclet,
            "fluid.temperature": AMBIENT,
            "fluid.density": 1.0,
            "fluid.heat_capacity": 1.0,
            "fluid.conductivity": 1.0,
            "fluid.viscosity": self.brinkman * RISE / self.peclet**2 if self.brinkman else 1.0,
            "fluid.viscous_heating": bool(self.brinkman),
            "solid.thickness": self.thickness,
            "solid.conductivity": 1 / self.k_ratio,
            "solid.density": 1.0,
            "solid.heat_capacity": 1 / self.capacity_ratio,
        }
        optional = {
            "solid.resistance": self.resistance,
            "solid.generation": self.generation * RISE,
            f"{self.sections[-1]}.period": self.frequency and 2 * math.pi / self.frequency,
            f"{self.sections[-1]}.time": self.time,
        }
        return values | {key: value for key, value in optional.items() if value}

    def wave(self, given: Inputs, phase: str, factor: str) -> str:
        """1 + the heating's cosine, from the formulas of its phase along the wall and of any factor along z."""
        period = given.get(f"{self.sections[-1]}.period")
        return f"(1.0 + cos({phase}{filled(' - {}*t', 2 * math.pi / period) if period else ''}){factor})"

    def shared_set_up(self, given: Inputs, geometry: Geometry, flow: list[str], boundaries: dict[str, Terms]) -> SetUp:
        fluid, solid = (
            {key: given.get(f"{name}.{key}") for key in ("conductivity", "density", "heat_capacity")}
            for name in self.regions
        )
        if self.peclet:
            fluid |= {"velocity": flow, "viscosity": given["fluid.viscosity"] if self.brinkman else None}
        solid["source"] = given.get("solid.generation") or None
        if (along := given.get("solid.conductivity_along", solid["conductivity"])) != solid["conductivity"]:
            solid["conductivity"] = [along, *[solid["conductivity"]] * (len(flow) - 1)]
        contact = {"between": ["solid", "fluid"], "resistance": given.get("solid.resistance") or None}
        time = given.get(self.time_key(), 0.0) if self.frequency else None
        return SetUp(geometry, {"fluid": fluid, "solid": solid}, boundaries, {"interface": contact}, time)

    def started(
        self, set_up: SetUp, reference: FieldOutput | None, length: float, formulas: tuple[str, str, str]
    ) -> SetUp:
        """With the reference at t = 0, from H and the formulas of the coordinate across, the phase and the factor."""
        if not (self.frequency and reference):
            return set_up
        regions, (across, phase, factor) = dict(set_up.regions), formulas
        for block in set_up.geometry.blocks:
            index, span = self.regions.index(block.region), block.spans[0]
            parts = partial(self._start, reference, index, length)
            mean, cosine, sine = polynomials(parts, across, span.start, span.stop)
            start = f"{mean} + (({cosine})*cos({phase}) + ({sine})*sin({phase})){factor}"
            regions[block.region] = regions[block.region] | {"initial": start}
        return replace(set_up, regions=regions)

    def _start(self, reference: FieldOutput, region: int, length: float, across: Array) -> Array:
        """The mean, and the amplitudes of the cosine and the sine, at t = 0. `across` is in metres if `length` is H."""
        starting, regions = replace(self, time=0.0), np.full(len(across), region)
        crest, quarter, trough = (
            reference(starting, self.point_at(np.full_like(across, phase / self.wavenumber), across / length), regions)
            for phase in (0, np.pi / 2, np.pi)
        )
        mean = (crest + trough) / 2
        return np.array([mean, crest - mean, quarter - mean])

    def tables(self, output: FieldOutput) -> Tables:
        if not self.frequency:
            return {}
        lines = [np.linspace(self.faces[region], self.faces[region + 1], TABLE_ROWS) for region in (FLUID, SOLID)]
        parts = np.hstack([self._start(output, region, 1.0, across) for region, across in enumerate(lines)])
        columns = {
            "region": np.repeat(self.regions, TABLE_ROWS),
            f"{'r' if self.curved else 'y'} (m)": np.hstack(lines),
        }
        return {"initial.csv": columns | dict(zip(("mean (K)", "cosine (K)", "sine (K)"), parts, strict=True))}
