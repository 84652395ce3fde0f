"""The plate whose uniform heating is switched on (Lehtinen & Karvinen; Treviño & Liñán)."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from problems.common.stream import Stream
from problems.protocols import Settles
from problems.si import Inputs, Scales, flux_unit, kelvin
from problems.solution import Array
from problems.specs import Spec
from problems.statement import parameter
from problems.thin_plate.base import HEATED_FACE, LOWER_TEMPERATURE, NUSSELT, SelfSimilar


@dataclass(frozen=True, kw_only=True)
class StepHeating(SelfSimilar, Settles):
    """∂θ/∂τ = 1 − Hθ from θ = 0."""

    name = "step-heating"
    title = "Step heating of a plate without axial conduction"
    coordinate = "K"
    span = (1e-2, 1e2)
    quantities: ClassVar = {
        "temperature": "θ_ns, the temperature rise over its steady value",
        LOWER_TEMPERATURE: HEATED_FACE,
        "heat-flux": "the fraction of the heating that the flow takes up",
        "nusselt": NUSSELT,
    }

    sides: int = parameter(Spec("number of cooled faces", 1, 2, integer=True), 2)

    @property
    def wetted_temperatures(self) -> tuple[str, ...]:
        return ("temperature", LOWER_TEMPERATURE)[: self.sides]

    def distance(self, at: Array) -> Array:
        return super().distance(self.sides * at)

    def starting_values(self, at: Array) -> Array:
        return 0 * at

    def nusselt_factor(self, at: Array) -> Array:
        return np.full_like(at, self.law.uniform_flux_nusselt)

    @classmethod
    def scaled(cls, given: Inputs) -> tuple[Self, Scales]:
        stream = Stream(given)
        problem = cls(flow=stream.flow, sides=given.get("plate.sides", 2))
        per_side, exposure = given["plate.heat_flux"] / problem.sides, given["plate.time"] / stream.heat_capacity()
        rise = kelvin(stream.uniform_flux_rise(per_side), stream.ambient)
        units = {
            "temperature": rise,
            LOWER_TEMPERATURE: replace(rise, source=LOWER_TEMPERATURE),
            "heat-flux": flux_unit(per_side),
        }
        return problem, problem.scales_in(stream, lambda x: exposure * stream.conductance(x), units)

    def standard_si(self) -> dict[str, Any]:
        return self.standard_plate("heat_flux", time=0.5) | {"plate.sides": self.sides}

    def cooled_sides(self, given: Inputs) -> int:
        return self.sides
