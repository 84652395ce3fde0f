"""Hiemenz's plane flow, or Homann's round one, onto a conducting slab."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from problems.errors import require
from problems.flow.box import PROPERTIES, SlabAndBox
from problems.protocols import FieldOutput
from problems.set_up.formulas import filled, polynomials
from problems.set_up.geometry import Geometry
from problems.set_up.record import SetUp, Terms
from problems.si import AMBIENT, RISE, Inputs, Scales
from problems.solution import FLUID, SOLID, Array
from problems.specs import Spec
from problems.statement import parameter

SHAPE = Spec("plane, or about the axis y = 0", choices=("plane", "axisymmetric"))
CURVATURE = Spec("the slab's back has θ = 1 + curvature·y²", -10, 10)
POWER_LAW = 0.7  # of the gas's viscosity and conductivity, in its absolute temperature


@dataclass(frozen=True, kw_only=True)
class Stagnation(SlabAndBox):
    """u·∇u = −∇p + ∇²u/Re and Re Pr u·∇θ = ∇²θ, with u in aH, where v tends to a·y far from the wall.

    The fluid enters at x = 1 with θ = 0, and leaves at y = 1. With an `overheat` it is an ideal gas at Mach 0.
    """

    name = "stagnation"
    title = "Stagnation flow onto a conducting slab"
    sections = ("fluid", "solid", "stagnation")

    shape: str = parameter(SHAPE, "plane")
    reynolds: float = parameter(Spec("a H²/ν", 1, 400), 25.0)
    curvature: float = parameter(CURVATURE, 1.0)
    overheat: float = parameter(Spec("of an ideal gas: ΔT over the inflow's absolute temperature", -0.8, 5), 0.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        require(not (self.overheat and self.curvature), "a gas with an overheat needs curvature=0")

    @property
    def spread(self) -> int:
        """The number of directions in which the flow leaves."""
        return 1 + (self.shape == "axisymmetric")

    def area_at(self, chart: Array) -> Array:
        return np.maximum(chart[:, 0], 1e-6) ** (self.spread - 1)

    @classmethod
    def scaled(cls, given: Inputs) -> tuple[Self, Scales]:
        height, cold = given["stagnation.depth"], given["fluid.temperature"]
        speed, rise = given["stagnation.strain_rate"] * height, given["solid.outer_temperature"] - cold
        require(rise, "solid.outer_temperature must differ from fluid.temperature")
        groups = cls._groups(given, height) | {"curvature": given.get("stagnation.curvature", 0.0)}
        groups["reynolds"] = speed * height * given["fluid.density"] / given["fluid.viscosity"]
        groups["overheat"] = rise / cold * given.get("fluid.ideal_gas", False)
        return cls(**groups, shape=given.get("stagnation.shape", "plane")), cls._scales(given, height, speed, groups)

    def standard_si(self) -> dict[str, Any]:
        """H, ρ and a are 1, so that lengths, speeds and pressures are the dimensionless ones."""
        k = 1 / (self.reynolds * self.prandtl)
        cold, rise = AMBIENT, self.overheat * AMBIENT or RISE
        fluid = {"density": 1.0, "heat_capacity": 1.0, "viscosity": 1 / self.reynolds, "conductivity": k}
        tables: dict[str, dict[str, Any]] = {
            "fluid": fluid | {"temperature": cold, "ideal_gas": bool(self.overheat)},
            "solid": {"thickness": self.thickness, "conductivity": k / self.k_ratio, "outer_temperature": cold + rise},
            "stagnation": {"depth": 1.0, "strain_rate": 1.0, "shape": self.shape, "curvature": self.curvature},
        }
        return {f"{section}.{key}": value for section, table in tables.items() for key, value in table.items()}

    def set_up(self, given: Inputs, equations: str, reference: FieldOutput | None) -> SetUp:
        height, cold = given["stagnation.depth"], given["fluid.temperature"]
        regions: dict[str, Terms] = {
            name: {key: given.get(f"{name}.{key}") for key in PROPERTIES} for name in ("solid", "fluid")
        }
        for key, power in (("density", -1), ("viscosity", POWER_LAW), ("conductivity", POWER_LAW)):
            if self.overheat:
                regions["fluid"][key] = filled("{}*pow(T/{}, {})", regions["fluid"][key], cold, power)
        rise = given["solid.outer_temperature"] - cold
        back = filled("{} + {}*y*y", cold + rise, rise * self.curvature / height**2) if self.curvature else cold + rise
        sides: dict[str, Terms] = {"back": {"temperature": back}, "axis": {"symmetry": True}}
        sides |= self._open_sides(reference, height, cold) if reference else {}
        geometry = Geometry(self._blocks(height, "inflow", "axis", "side"), "xy")
        contact, coordinates = {"interface": {"between": ["solid", "fluid"]}}, ("cartesian", "axisymmetric")
        return SetUp(geometry, regions, sides, contact, coordinates=coordinates[self.spread - 1])

    def _open_sides(self, reference: FieldOutput, height: float, cold: float) -> dict[str, Terms]:
        """The inflow and the side y = H have the solution's own values."""

        def on_side(quantity: str, region: int, x: Array) -> Array:
            return reference(self, np.column_stack([x / height, 1 + 0 * x]), np.full(len(x), region), quantity)

        def profile(quantity: str, region: int = FLUID) -> str:
            ends = (0, height) if region == FLUID else (-self.thickness * height, 0)
            along_side = polynomials(lambda x: on_side(quantity, region, x)[None], "x", *ends)[0]
            # A similarity solution may not depend on y. The second term keeps this formula from giving it off the side.
            span = float(np.ptp(on_side(quantity, region, np.linspace(ends[0], ends[1], 9))))
            return f"{along_side} + {filled('{}*pow(y/{} - 1.0, 2.0)', span, height)}"

        u, v = (float(on_side(name, FLUID, np.array([height]))[0]) for name in "uv")
        return {
            "inflow": {"temperature": cold, "velocity": [u, filled("{}*y", v / height)]},
            "side": {"temperature": profile("temperature"), "velocity": [profile("u"), profile("v")]},
            "solid_side": {"temperature": profile("temperature", SOLID)},
        }
