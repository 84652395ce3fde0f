"""What the thin plates under the wall law share."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from problems.common.stream import (
    Stream,
    bottom_condition,
    describe_boundary_layer,
    plate_conditions,
    standard_stream,
    wall_law_conditions,
)
from problems.common.wall_law import FLOW, LAWS, WallLaw
from problems.equations import BOUNDARY_LAYER, THIN_PLATE
from problems.protocols import Described, HasNusselt, Reversible, Scalable, Similar
from problems.si import AMBIENT, HEAT_CAPACITY, RISE, Inputs, Scales, Unit
from problems.solution import Array, Box
from problems.statement import Problem, parameter

WALL_LAW_ERROR = 0.03  # against the boundary-layer equations at Pr near 1
LOWER_TEMPERATURE = "lower-temperature"
HEATED_FACE = "the same on the heated face, which differs in the 2D model only"
NUSSELT = "Nu_x/(Re_x^m Pr^n)"


@dataclass(frozen=True, kw_only=True)
class WallLawProblem(Problem, Scalable, HasNusselt, Described, Reversible):
    keeps_drop_across: ClassVar[bool] = False  # whether the two faces may differ in temperature
    neglects_conduction_along: ClassVar[bool] = True

    flow: str = parameter(FLOW, "laminar")

    @property
    def law(self) -> WallLaw:
        return LAWS[self.flow]

    def scales_in(self, stream: Stream, coordinate: Callable[[Array], Array], units: dict[str, Unit]) -> Scales:
        biot = stream.isothermal_h * stream.thickness / stream.k_solid
        alpha = stream.k_along / stream.k_solid * stream.aspect**2 / biot
        groups = {
            "reynolds": stream.reynolds,
            "prandtl": stream.prandtl,
            "aspect": stream.aspect,
            "biot": biot,
            "alpha": alpha,
        }
        units["nusselt"] = Unit("nusselt", "", stream.group)

        def clipped(x: Array) -> Array:
            return np.clip(coordinate(x), *self.limits)

        scales = Scales(stream.length, stream.ambient, clipped, units, groups, stream.given.values)
        trailing_edge = float(coordinate(np.array(stream.length)))
        return replace(scales, method_settings=self._derive_method_settings(stream, biot, trailing_edge))

    def _derive_method_settings(self, stream: Stream, biot: float, trailing_edge: float) -> dict[str, Any]:
        """Return the groups of the 2D model that this problem omits. Each problem takes those that it lacks."""
        given = stream.given
        settings = {
            "prandtl": stream.prandtl,
            "reynolds": stream.reynolds,
            "aspect": stream.aspect,
            "anisotropy": stream.k_along / stream.k_solid,
            "biot": biot,
            "trailing_edge": trailing_edge,
        }
        if transition := given.get("fluid.transition_reynolds"):
            settings["transition"] = transition
        if "plate.time" in given.used and given.get("plate.time"):
            transit_time = stream.length / given["fluid.velocity"]
            settings["fluid_storage"] = transit_time * stream.isothermal_h / stream.heat_capacity()
            settings["cooled_faces"] = self.cooled_sides(given)
        return settings

    def standard_plate(self, drive: str, alpha: float = 1e-6, time: float | None = None) -> dict[str, Any]:
        """A plate thin enough for its model, on which the solution changes over the whole length."""
        reynolds, across = 1e5 if self.flow == "laminar" else 1e7, self.keeps_drop_across
        values = standard_stream(reynolds, 1.0) | {"fluid.flow": self.flow}
        h = self.law.isothermal_nusselt * reynolds**self.law.m * values["fluid.conductivity"]
        thickness = 1e-3 if across else min(math.sqrt(1e-4 * alpha), 1e-3)
        plate = {
            "thickness": thickness,
            "conductivity": 3 * h * thickness if across else alpha * h / thickness,
            drive: RISE * h if drive == "heat_flux" else AMBIENT + RISE,
        }
        if time:
            plate |= {
                "density": 1000.0,
                "heat_capacity": HEAT_CAPACITY,
                "time": time * 1000.0 * HEAT_CAPACITY * thickness / h,
            }
        return values | {f"plate.{key}": value for key, value in plate.items()}

    @property
    def singular_points(self) -> tuple[float, ...]:
        return (0.0,)

    def model_allowance(self, equations: str) -> float:
        return WALL_LAW_ERROR

    def resolve_quantity(self, quantity: str, equations: str) -> str:
        is_uniform_across = equations == THIN_PLATE and not self.keeps_drop_across
        return "temperature" if quantity == LOWER_TEMPERATURE and is_uniform_across else quantity

    def with_flow_reversed(self) -> tuple[Self, float]:
        return self, 0.5

    def cooled_sides(self, given: Inputs) -> int:
        return int(given.get("plate.sides", 1))

    def heating_below(self, given: Inputs) -> str | None:
        return bottom_condition(given)

    def conditions(self, given: Inputs, equations: str, box: Box | None) -> dict[str, str]:
        heating = self.heating_below(given)
        bottom = heating or "adiabatic"
        if self.cooled_sides(given) == 2:
            lower = given.get("fluid.lower_velocity", given["fluid.velocity"])
            bottom = f"a second stream at {lower:.12g} m/s, coupled like the first"
            bottom += f"; this face releases {heating}" if heating else ""
        rows = plate_conditions(given, bottom)
        if equations == BOUNDARY_LAYER:
            rows |= describe_boundary_layer(given) | {"plate": "conducts along x and across"}
        else:
            across = "its faces may differ in temperature" if self.keeps_drop_across else "at one temperature across"
            along = "no conduction along x" if self.neglects_conduction_along else "conducts along x"
            rows |= wall_law_conditions(given) | {"plate, as the reference has it": f"{across}; {along}"}
        if given.get("plate.time"):
            start = given.get("plate.initial_temperature", given["fluid.temperature"])
            rows["time"] = f"the plate starts at {start:.12g} K; the reference is at {given.shown('plate.time', 's')}"
        return rows


@dataclass(frozen=True, kw_only=True)
class SelfSimilar(WallLawProblem, Similar):
    domain = (1e-20, 1e20)
    span = (1e-2, 1e3)
    axis_scale = "log"

    @property
    def scanned(self) -> tuple[float, float]:
        return 1e-3, 1e5

    def grid(self, points: int, span: tuple[float, float] | None = None) -> Array:
        return np.geomspace(*(span or self.shown), points)

    def measure(self, at: Array) -> Array:
        return np.log(at)

    @property
    def wall(self) -> None:
        return None

    def distance(self, at: Array) -> Array:
        """x^ν, in the units that leave the equation free of parameters."""
        return 1 / (self.law.isothermal_nusselt * at)
