"""A plate that conducts in two dimensions, under a boundary layer (Adair & Alimbayev)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from problems import equations as models
from problems.common.quadrature import wall_rule
from problems.common.stream import (
    TURBULENT_FLOW,
    blasius_flow,
    bottom_condition,
    describe_low_peclet,
    describe_transition,
    plate_conditions,
    thin_plate_cautions,
    wall_law_conditions,
)
from problems.common.wall_law import FLOW, LAWS, WallLaw, wall_law_cautions
from problems.errors import require
from problems.protocols import Described, FieldOutput, FlowOutput, HasSetUp, Output
from problems.set_up.formulas import Unstatable
from problems.set_up.record import SetUp
from problems.si import Inputs, Scales
from problems.solution import Box
from problems.specs import Spec
from problems.statement import parameter
from problems.thick_plate.channel import ChannelPlate
from problems.thick_plate.conjugate_plate import ConjugatePlate, Face, FreeStream
from problems.thick_plate.slab import Slab

TURBULENCE_MODELS = 0.1  # by which they differ in the heat transfer of a flat plate
BRUN = Spec("conjugate parameter Br_L", 1e-8, 1e6)


@dataclass(frozen=True, kw_only=True)
class ThickPlate(Slab, HasSetUp, Described):
    name = "thick-plate"
    title = "Thick plate under a boundary layer"
    alternatives: ClassVar = {"brun": ("k_ratio", BRUN)}

    flow: str = parameter(FLOW, "laminar")

    @classmethod
    def with_brun(cls, brun: float, **parameters: Any) -> Self:
        """The plate whose k_ratio gives this Brun number, k_ratio·aspect·Re^m·Pr^n."""
        plate = cls.create({**parameters, "k_ratio": 1.0})
        return replace(plate, k_ratio=brun * plate.law.isothermal_nusselt / plate.biot)

    @classmethod
    def create_from(cls, values: Mapping[str, Any]) -> Self:
        return cls.with_brun(**values) if "brun" in values else cls.create(values)

    @classmethod
    def scaled(cls, given: Inputs) -> tuple[Self, Scales]:
        parameters, scales = cls.slab_scales(given)
        return cls(**parameters, flow=given.get("fluid.flow", "laminar")), scales

    def standard_si(self) -> dict[str, Any]:
        return super().standard_si() | {"fluid.flow": self.flow}

    def set_up(self, given: Inputs, equations: str, reference: FieldOutput | None) -> SetUp:
        if equations != models.NAVIER_STOKES:
            raise Unstatable("this case's fluid is unbounded, except with --method navier-stokes")
        return self.in_channel().set_up(given, equations, reference)

    def conditions(self, given: Inputs, equations: str, box: Box | None) -> dict[str, str]:
        rows, length = plate_conditions(given, bottom_condition(given)), given["plate.length"]
        if box is None:
            return rows | wall_law_conditions(given)
        ambient = given.shown("fluid.temperature", "K")
        velocity = blasius_flow(given) if self.flow == "laminar" else TURBULENT_FLOW
        rows["velocity"] = f"{velocity}. field.csv holds its values"
        if equations == models.ELLIPTIC:
            rows["fluid"] = "conducts in every direction; the floor beside the plate is adiabatic"
            top = "adiabatic; the flow leaves with zero gradient of temperature"
        else:
            rows["fluid"], top = "conducts across the stream only: no conduction along x", ambient
        return rows | {
            f"inlet, x = {box.inlet * length:.12g} m": ambient,
            f"top, y = {box.top * length:.12g} m": top,
            f"outlet, x = {box.outlet * length:.12g} m": "zero gradient of temperature",
            "truncation": f"this box changes the wall temperature by at most {box.cost:.0e} of its largest rise",
        }

    @property
    def layer_height(self) -> float:
        return super().layer_height + (self.flow == "turbulent") * self.reynolds**-0.2

    @property
    def law(self) -> WallLaw:
        return LAWS[self.flow]

    @property
    def biot(self) -> float:
        """h b/k_s at the trailing edge of an isothermal wall, by the wall law."""
        law = self.law
        nusselt = law.isothermal_nusselt * self.reynolds**law.m * self.prandtl**law.prandtl_exponent
        return self.k_ratio * self.aspect * nusselt

    @property
    def default_method(self) -> str:
        return "exact" if self.flow == "laminar" else "numeric"

    def require_laminar(self) -> None:
        require(self.flow == "laminar", "this method is for laminar flow; numeric and wall-law take turbulent flow")

    def build_conjugate_plate(self) -> ConjugatePlate:
        """Return this plate as a case of the 2D model, with the same units of θ and heat flux."""
        stream = FreeStream(
            prandtl=self.prandtl,
            coupling=self.k_ratio * self.aspect * math.sqrt(self.reynolds),
            reynolds=self.reynolds,
            transition_reynolds=math.inf if self.flow == "laminar" else 0.0,
        )
        plate = ConjugatePlate(axial_conduction=self.aspect**2, upper=Face(stream=stream))
        if self.bottom == "temperature":
            return replace(plate, bottom_temperature=1.0)
        return replace(plate, heat_flux=1.0, heating=self.heating)

    def in_channel(self) -> ChannelPlate:
        """The same plate with a wake behind it, in a box that is open far above."""
        self.require_laminar()
        shared = {name: getattr(self, name) for name in Slab.names()}
        return ChannelPlate(**shared, upstream=4, downstream=4, height=8, downstream_floor="slip", top="open")

    def imbalance_in_fluid(self, output: Output, field: FlowOutput, equations: str) -> float:
        if equations != models.BOUNDARY_LAYER:  # the fluid then also conducts heat away
            return 0.0
        y, weights = wall_rule([0, *self.layer_height * np.geomspace(1e-5, 1, 16)], 12)
        found = field(np.column_stack([np.ones_like(y), y]))
        carried = self.k_ratio * self.reynolds * self.prandtl * weights @ (found.velocity[:, 0] * found.values)
        return float(abs(self.aspect * carried / self.supplied(output) - 1))

    def model_allowance(self, equations: str) -> float:
        if equations in (models.ELLIPTIC, models.NAVIER_STOKES):
            return 0.0
        if self.flow != "laminar":
            return TURBULENCE_MODELS
        # The trailing edge acts at order Re^(−3/8), and conduction along the stream at order Pe^(−1/2).
        return self.reynolds**-0.375 + 2 * (self.reynolds * min(self.prandtl, 1)) ** -0.5

    def cautions(self, equations: str) -> tuple[str, ...]:
        notes = [describe_transition(self.reynolds, self.prandtl, self.flow)]
        if equations not in (models.ELLIPTIC, models.NAVIER_STOKES):
            notes.append(describe_low_peclet(self.reynolds, self.prandtl))
        if equations in (models.ACROSS, models.THIN_PLATE, models.WALL_LAW):
            notes += wall_law_cautions(self.prandtl)
        if equations == models.THIN_PLATE and self.bottom == "flux":
            notes += thin_plate_cautions(self.biot, self.aspect)
        return tuple(filter(None, notes))
