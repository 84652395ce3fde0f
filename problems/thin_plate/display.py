"""The plate that is heated on one face and cooled on both (Lehtinen & Karvinen)."""

from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from problems.common.stream import VELOCITY, Stream
from problems.si import Inputs, Scales, flux_unit, kelvin
from problems.solution import Array
from problems.specs import Spec
from problems.statement import parameter
from problems.thin_plate.base import NUSSELT, SelfSimilar


@dataclass(frozen=True, kw_only=True)
class Display(SelfSimilar):
    """H T₂ = T₁ − T₂ above and H T₁ = A (1 − T₁ + T₂) on the heated side below."""

    name = "display"
    title = "Display: heated on one face, cooled on both"
    coordinate = "Br_x"
    keeps_drop_across = True
    quantities: ClassVar = {
        "temperature": "θ_q = (T₁ − T₂)/ΔT_q, with ΔT_q the rise if all heat left through the upper face",
        "upper-temperature": "(T₂ − T∞)/ΔT_q",
        "lower-temperature": "(T₁ − T∞)/ΔT_q, the heated face",
        "heat-flux": "q/φ″ on the upper face",
        "nusselt": NUSSELT + " on the upper face",
    }

    ratio: float = parameter(Spec("A, convective resistance of the lower face over the upper", 1e-6, 1e6), 1.0)

    def nusselt_factor(self, at: Array) -> Array:
        return np.full_like(at, self.law.uniform_flux_nusselt)

    def wall_excess(self) -> tuple[str, float, float]:
        return "upper-temperature", 1.0, 0.0

    @classmethod
    def scaled(cls, given: Inputs) -> tuple[Self, Scales]:
        stream, heating, velocity = Stream(given), given["plate.heat_flux"], given["fluid.velocity"]
        problem = cls(flow=stream.flow, ratio=(velocity / given.get("fluid.lower_velocity", velocity)) ** stream.law.m)
        faces = {
            face: kelvin(stream.uniform_flux_rise(heating), stream.ambient, face)
            for face in ("lower-temperature", "upper-temperature")
        }
        units = {"temperature": faces["lower-temperature"], **faces, "heat-flux": flux_unit(heating)}
        return problem, problem.scales_in(stream, stream.brun, units)

    def standard_si(self) -> dict[str, Any]:
        return self.standard_plate("heat_flux") | {"fluid.lower_velocity": VELOCITY * self.ratio ** (-1 / self.law.m)}

    def cooled_sides(self, given: Inputs) -> int:
        return 2
