"""The hot plate that is put into the flow (Treviño & Liñán)."""

from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from problems.common.stream import Stream
from problems.protocols import Settles
from problems.si import Inputs, Scales, flux_unit, kelvin
from problems.solution import Array
from problems.thin_plate.base import NUSSELT, SelfSimilar


@dataclass(frozen=True, kw_only=True)
class Cooling(SelfSimilar, Settles):
    """∂θ/∂τ = −Hθ from θ = 1."""

    name = "cooling"
    title = "Cooling of a plate without axial conduction"
    coordinate = "η"
    span = (1e-1, 1e4)
    quantities: ClassVar = {
        "temperature": "θ = (T − T∞)/(T_initial − T∞)",
        "heat-flux": "q over its initial value at the same place",
        "nusselt": NUSSELT,
    }

    @property
    def limits(self) -> tuple[float, float]:
        """The `domain` holds for η^ν, as it does for the coordinates of the other self-similar problems."""
        low, high = self.domain
        return low ** round(1 / self.law.nu), high ** round(1 / self.law.nu)

    def distance(self, at: Array) -> Array:
        return at**self.law.nu

    def starting_values(self, at: Array) -> Array:
        return np.ones_like(at)

    def nusselt_factor(self, at: Array) -> Array:
        return np.full_like(at, self.law.isothermal_nusselt)

    @property
    def bounded(self) -> bool:
        return True

    @classmethod
    def scaled(cls, given: Inputs) -> tuple[Self, Scales]:
        stream = Stream(given)
        problem, drive = cls(flow=stream.flow), given["plate.initial_temperature"] - stream.ambient
        time = problem.cooled_sides(given) * stream.isothermal_h * given["plate.time"] / stream.heat_capacity()
        flux = flux_unit(lambda x: drive * stream.law.isothermal_nusselt * stream.conductance(x))
        units = {"temperature": kelvin(drive, stream.ambient), "heat-flux": flux}
        return problem, problem.scales_in(stream, lambda x: stream.fraction(x) / time ** (1 / stream.law.nu), units)

    def standard_si(self) -> dict[str, Any]:
        return self.standard_plate("initial_temperature", time=0.5)

    def heating_below(self, given: Inputs) -> None:
        return None
