"""Natural convection in a cavity that is heated through a conducting wall."""

import math
from dataclasses import dataclass
from typing import Any, Self

from problems.errors import require
from problems.flow.box import PROPERTIES, SlabAndBox
from problems.protocols import FieldOutput
from problems.set_up.geometry import Geometry
from problems.set_up.record import SetUp, Terms
from problems.si import AMBIENT, RISE, Inputs, Scales
from problems.solution import Array
from problems.specs import Spec
from problems.statement import parameter

EXPANSION = 1e-4  # 1/K, in the standard SI values
NEARLY_LINEAR = 500  # a Rayleigh or Grashof number at which Newton's method converges from rest


@dataclass(frozen=True, kw_only=True)
class HeatedCavity(SlabAndBox):
    """u·∇u = −∇p + Pr ∇²u + Ra Pr θ e_y and u·∇θ = ∇²θ, with u in α_f/H.

    θ is 1 on the slab's back and 0 at x = width. Top and bottom are adiabatic, and no wall slips.
    """

    name = "heated-cavity"
    title = "Buoyant cavity beside a conducting wall"
    sections = ("fluid", "solid", "cavity")

    rayleigh: float = parameter(Spec("g β ΔT H³/(ν α_f), with ΔT across wall and fluid", 1e-3, 1.1e6), 2000.0)
    width: float = parameter(Spec("of the fluid, over H", 0.25, 4), 1.0)

    @property
    def depth(self) -> float:
        return self.width

    def heating_steps(self) -> list[float]:
        """Rayleigh numbers that double up to its own, from one at which the fluid hardly moves."""
        # Below Pr = 1, inertia makes the flow nonlinear before advection of heat does.
        doublings = math.ceil(math.log2(self.rayleigh / NEARLY_LINEAR / min(self.prandtl, 1)))
        return [self.rayleigh / 2**left for left in range(max(doublings, 0), -1, -1)]

    def weights_of_fluid(self, given: Inputs, y: Array, theta: Array) -> dict[str, Array]:
        lift = self.rayleigh * self.prandtl * y
        expansion = given["fluid.expansion"] * (given["solid.outer_temperature"] - given["fluid.temperature"])
        return {
            "without the weight of the cold fluid": 0 * y,
            "without the weight of fluid at the mean temperature": -lift / 2,
            "without the weight of the hot fluid": -lift,
            "without ρ g·x at the local density, as OpenFOAM's p_rgh is": -lift * theta,
            "with the fluid's weight": -lift / expansion,
        }

    @classmethod
    def scaled(cls, given: Inputs) -> tuple[Self, Scales]:
        height, density = given["cavity.height"], given["fluid.density"]
        rise = given["solid.outer_temperature"] - given["fluid.temperature"]
        require(rise > 0, "solid.outer_temperature must be above fluid.temperature, which is that of the cold wall")
        diffusivity = given["fluid.conductivity"] / density / given["fluid.heat_capacity"]
        lift = given["cavity.gravity"] * given["fluid.expansion"] * rise * height**3
        groups = cls._groups(given, height) | {"width": given["cavity.width"] / height}
        groups["rayleigh"] = lift * density / given["fluid.viscosity"] / diffusivity
        return cls(**groups), cls._scales(given, height, diffusivity / height, groups)

    def standard_si(self) -> dict[str, Any]:
        """H, ρ and α_f are 1, so that lengths, speeds and pressures are the dimensionless ones."""
        values = {f"fluid.{key}": 1.0 for key in PROPERTIES} | {"fluid.viscosity": self.prandtl}
        values |= {"fluid.temperature": AMBIENT, "fluid.expansion": EXPANSION, "solid.thickness": self.thickness}
        values |= {"solid.conductivity": 1 / self.k_ratio, "solid.outer_temperature": AMBIENT + RISE}
        gravity = self.rayleigh * self.prandtl / (EXPANSION * RISE)
        return values | {"cavity.height": 1.0, "cavity.width": self.width, "cavity.gravity": gravity}

    def set_up(self, given: Inputs, equations: str, reference: FieldOutput | None) -> SetUp:
        cold, still = given["fluid.temperature"], {"velocity": [0, 0]}
        regions: dict[str, Terms] = {
            name: {key: given.get(f"{name}.{key}") for key in (*PROPERTIES, "expansion")} for name in ("solid", "fluid")
        }
        regions["fluid"]["reference_temperature"] = cold
        sides: dict[str, Terms] = {"back": {"temperature": given["solid.outer_temperature"]}}
        sides |= {"cold": {"temperature": cold, **still}, "bottom": still, "top": still}
        geometry = Geometry(self._blocks(given["cavity.height"], "cold", "bottom", "top"), "xy")
        contact = {"interface": {"between": ["solid", "fluid"]}}
        return SetUp(geometry, regions, sides, contact, gravity=(0.0, -given["cavity.gravity"]))
