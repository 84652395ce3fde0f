"""The thick plate in a channel, under the steady laminar Navier–Stokes equations."""

from dataclasses import dataclass, replace
from typing import Any, Self

from problems.common.stream import TRANSITION
from problems.errors import require
from problems.protocols import FieldOutput, HasSetUp
from problems.set_up.formulas import filled, number, step, summed
from problems.set_up.geometry import Block, Geometry, Grading, Span, y_first
from problems.set_up.record import SetUp, Terms
from problems.si import Inputs, Scales
from problems.specs import Spec
from problems.statement import parameter
from problems.thick_plate.slab import Slab

FLOOR = Spec("the adiabatic floor beside the plate", choices=("slip", "no-slip"), condition=True)
TOP = Spec("slip is a wall; open is at constant pressure", choices=("slip", "open"), condition=True)


@dataclass(frozen=True, kw_only=True)
class ChannelPlate(Slab, HasSetUp):
    """The inlet has uniform velocity and temperature, the top is adiabatic, and the outlet has zero gradients."""

    name = "channel-plate"
    title = "Plate in a channel, by the Navier–Stokes equations"
    sections = ("fluid", "plate", "channel")

    reynolds: float = parameter(Spec("U L/ν", 10, TRANSITION))
    prandtl: float = parameter(Spec("Prandtl number", 0.01, 100))
    upstream: float = parameter(Spec("length ahead of the plate, over L", 1e-2, 100, or_zero=True), 0.5)
    downstream: float = parameter(Spec("length behind the plate, over L", 1e-2, 100, or_zero=True), 2.0)
    height: float = parameter(Spec("height of the channel, over L", 1e-2, 100), 0.5)
    upstream_floor: str = parameter(FLOOR, "slip")
    downstream_floor: str = parameter(FLOOR, "no-slip")
    top: str = parameter(TOP, "slip")

    @property
    def default_method(self) -> str:
        return "numeric"

    def cautions(self, equations: str) -> tuple[str, ...]:
        if self.upstream == 0:
            return ("the plate touches the inlet's fixed temperature, a singular corner where meshes converge slowly",)
        return ()

    @classmethod
    def scaled(cls, given: Inputs) -> tuple[Self, Scales]:
        parameters, scales = cls.slab_scales(given)
        require(given.get("fluid.flow", "laminar") == "laminar", "channel-plate is for laminar flow")
        for name in cls._box_names():
            value = given.get(f"channel.{name}")
            if value is not None:
                parameters[name] = value if isinstance(value, str) else value / scales.length
        return cls(**parameters), scales

    @classmethod
    def _box_names(cls) -> list[str]:
        return [name for name in cls.specs() if name not in Slab.specs()]

    def standard_si(self) -> dict[str, Any]:
        return super().standard_si() | {f"channel.{name}": getattr(self, name) for name in self._box_names()}

    @property
    def fluid_reach(self) -> tuple[float, float, float]:
        return -self.upstream, 1 + self.downstream, self.height

    def in_channel(self) -> ChannelPlate:
        return self

    def set_up(self, given: Inputs, equations: str, reference: FieldOutput | None) -> SetUp:
        fluid = {key: given[f"fluid.{key}"] for key in ("conductivity", "density", "heat_capacity", "viscosity")}
        floors: dict[str, Terms] = {"slip": {"symmetry": True}, "no-slip": {"velocity": [0, 0]}}
        ambient = given["fluid.temperature"]
        boundaries: dict[str, Terms] = {
            "inlet": {"temperature": ambient, "velocity": [given["fluid.velocity"], 0]},
            "outlet": {"pressure": 0},
            "top": floors["slip"] if self.top == "slip" else {"pressure": 0, "inflow_temperature": ambient},
            "floorUpstream": floors[self.upstream_floor],
            "floorDownstream": floors[self.downstream_floor],
            "bottom": {"temperature": given.get("plate.bottom_temperature"), "heat_flux": self._flux_below(given)},
        }
        regions = {"fluid": fluid, "solid": {"conductivity": given["plate.conductivity"]}}
        contact = {"interface": {"between": ["solid", "fluid"]}}
        return SetUp(self._geometry(given["plate.length"]), regions, boundaries, contact)

    def _flux_below(self, given: Inputs) -> float | str | None:
        if self.heating is None:
            return given.get("plate.heat_flux")
        length, terms = given["plate.length"], []
        for start, stop, first, last in self.heating.pieces() * [length, length, 1, 1]:
            level = filled("({} + {}*(x - {}))", first, (last - first) / (stop - start), start)
            terms.append(f"{number(first) if first == last else level}*({step('x', start)} - {step('x', stop)})")
        return summed(terms)

    def _geometry(self, length: float) -> Geometry:
        """Cells shrink towards the wall and towards the plate's corners, where the heat flux is infinite."""
        along = length * min(0.03, self.aspect / 2, 0.7 * self.reynolds**-0.375)
        thinnest = min(0.017, 0.3 * self.reynolds**-0.5 * min(self.prandtl ** (-1 / 3), 1.3), self.height / 4) * length
        first, last, top = (length * end for end in self.fluid_reach)
        at_inlet = along / 4 if self.upstream_floor == "no-slip" else None
        plate = Span(0, length, 3, ("inlet" * (not first), "outlet" * (last == length)), grading=Grading(along, along))
        floors = {
            "floorUpstream": Span(first, 0, 3, ("inlet", ""), grading=Grading(at_inlet, along)),
            "interface": plate,
            "floorDownstream": Span(length, last, 3, ("", "outlet"), grading=Grading(along)),
        }
        fluid = [
            Block("fluid", (Span(0, top, 3, (floor, "top"), grading=Grading(thinnest, even=1.5)), span))
            for floor, span in floors.items()
            if span.stop > span.start
        ]
        grading = Grading(None, min(along, 4 * thinnest), 0.3)
        depth = Span(-self.aspect * length, 0, 3, ("bottom", "interface"), grading=grading)
        return Geometry((*fluid, Block("solid", (depth, replace(plate, ends=("front", "back"))))), "yx", y_first)
