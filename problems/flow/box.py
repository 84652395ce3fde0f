"""What the cavity and the stagnation flow share: a box of fluid, with a conducting slab on its side x = 0."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from problems.protocols import HasField, HasFlow, HasSetUp, Scalable
from problems.set_up.geometry import Block, Span
from problems.si import Inputs, Scales, Unit, flux_unit, kelvin
from problems.solution import FLUID, SOLID, Array
from problems.specs import Spec
from problems.statement import ROUNDING, Problem, parameter

PROPERTIES = ("conductivity", "density", "heat_capacity", "viscosity")
CELLS, SLAB_CELLS = 12, 4  # on the coarsest mesh


@dataclass(frozen=True, kw_only=True)
class SlabAndBox(Problem, Scalable, HasField, HasFlow, HasSetUp):
    """The slab fills −thickness < x < 0, 0 < y < 1, and has ∇²θ = 0. Pressure counts from the middle of the fluid."""

    coordinate = "y/H"
    regions = ("fluid", "solid")
    smooth = True
    accuracy = 1e-3
    quantities: ClassVar = {
        "temperature": "θ on the interface",
        "heat-flux": "from the wall into the fluid, in k_f ΔT/H",
    }
    field_quantities = ("temperature", "u", "v", "pressure")

    prandtl: float = parameter(Spec("ν/α_f", 0.01, 100), 0.71)
    k_ratio: float = parameter(Spec("k_f/k_s", 1e-9, 100), 0.2)
    thickness: float = parameter(Spec("of the slab, over H", 1e-3, 5), 0.2)

    @property
    def depth(self) -> float:
        """Of the fluid, along x."""
        return 1.0

    def chart(self, points: Array) -> Array:
        return points[:, 1::-1] if points.shape[1] > 1 else points

    def locate(self, points: Array) -> Array:
        x, y = points[:, 0], points[:, 1]
        inside = (abs(y - 0.5) <= 0.5 + ROUNDING) & (x >= -self.thickness - ROUNDING) & (x <= self.depth + ROUNDING)
        return np.where(inside, np.where(x >= -ROUNDING, FLUID, SOLID), -1)

    def extent(self, length: float) -> str:
        return f"x from {-self.thickness * length:g} to {self.depth * length:g}, and y from 0 to {length:g}"

    def field_grid(self) -> Array:
        x = np.append(self.thickness * np.linspace(-1, -1e-9, 9), np.linspace(0, self.depth, 49))
        return np.stack(np.meshgrid(x, np.linspace(0, 1, 49), indexing="ij"), axis=-1)

    @staticmethod
    def _groups(given: Inputs, height: float) -> dict[str, float]:
        given.used |= {"solid.density", "solid.heat_capacity"}
        k = given["fluid.conductivity"]
        return {
            "prandtl": given["fluid.viscosity"] * given["fluid.heat_capacity"] / k,
            "k_ratio": k / given["solid.conductivity"],
            "thickness": given["solid.thickness"] / height,
        }

    @staticmethod
    def _scales(given: Inputs, height: float, speed: float, groups: dict[str, float]) -> Scales:
        cold = given["fluid.temperature"]
        rise = given["solid.outer_temperature"] - cold
        units = {"temperature": kelvin(rise, cold), "heat-flux": flux_unit(given["fluid.conductivity"] * rise / height)}
        units |= {name: Unit(name, "m/s", speed) for name in "uv"}
        units["pressure"] = Unit("pressure", "Pa", given["fluid.density"] * speed**2)
        return Scales(height, cold, lambda y: y / height, units, groups, given.values, (), speed, ("y", "m"))

    def _blocks(self, height: float, far: str, low: str, high: str) -> tuple[Block, Block]:
        """With the names of the fluid's three outer sides."""
        slab = Span(-self.thickness * height, 0, SLAB_CELLS, ("back", "interface"))
        fluid = Span(0, self.depth * height, CELLS, ("interface", far))
        along = (Span(0, height, CELLS, (f"{prefix}{low}", f"{prefix}{high}")) for prefix in ("solid_", ""))
        return Block("solid", (slab, next(along))), Block("fluid", (fluid, next(along)))
