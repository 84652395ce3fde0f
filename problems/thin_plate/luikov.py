"""The plate over a fixed temperature, with no conduction along it (Lehtinen & Karvinen)."""

from dataclasses import dataclass
from typing import Any, ClassVar, Self

from problems.common.stream import Stream
from problems.si import Inputs, Scales, flux_unit, kelvin
from problems.solution import Array
from problems.thin_plate.base import NUSSELT, SelfSimilar


@dataclass(frozen=True, kw_only=True)
class Luikov(SelfSimilar):
    """H(1 − θ_T) = θ_T."""

    name = "luikov"
    title = "Luikov plate: fixed temperature below, flow above"
    coordinate = "Br_x"
    keeps_drop_across = True
    quantities: ClassVar = {
        "temperature": "θ_T = (T_b − T)/(T_b − T∞)",
        "heat-flux": "q b/(k_s (T_b − T∞))",
        "nusselt": NUSSELT,
    }

    def nusselt_factor(self, at: Array) -> Array:
        return 1 / at

    def wall_excess(self) -> tuple[str, float, float]:
        return "temperature", -1.0, 1.0

    @property
    def bounded(self) -> bool:
        return True

    @classmethod
    def scaled(cls, given: Inputs) -> tuple[Self, Scales]:
        stream, bottom = Stream(given), given["plate.bottom_temperature"]
        problem, drive = cls(flow=stream.flow), bottom - stream.ambient
        flux = flux_unit(drive * stream.k_solid / stream.thickness)
        return problem, problem.scales_in(
            stream, stream.brun, {"temperature": kelvin(-drive, bottom), "heat-flux": flux}
        )

    def standard_si(self) -> dict[str, Any]:
        return self.standard_plate("bottom_temperature")
