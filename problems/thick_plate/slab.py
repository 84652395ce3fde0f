"""The plate that conducts in two dimensions, whatever flows over it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from problems.choices import Choice, other_bottom
from problems.common.heating import as_steady_heating, scaled_heating
from problems.common.stream import Stream, standard_stream
from problems.equations import ELLIPTIC, NAVIER_STOKES
from problems.errors import require
from problems.protocols import (
    HasBalance,
    HasField,
    HasNusselt,
    HasOtherConditions,
    Leaks,
    Output,
    Reversible,
    Scalable,
)
from problems.si import AMBIENT, RISE, Inputs, Scales, Unit, flux_unit, kelvin
from problems.solution import FLUID, SOLID, Array
from problems.specs import Spec
from problems.statement import ROUNDING, Problem, parameter


@dataclass(frozen=True, kw_only=True)
class Slab(Problem, Scalable, HasField, HasBalance, HasNusselt, Leaks, Reversible, HasOtherConditions):
    """Laplace's equation in 0 < x < 1 with adiabatic ends, heated from below and cooled from above."""

    coordinate = "x/L"
    regions = ("fluid", "solid")
    quantities: ClassVar = {
        "temperature": "ΔT k_s/(q₀ b) over a bottom flux, ΔT/(T_b − T∞) over a bottom temperature",
        "heat-flux": "q over q₀, or over k_s (T_b − T∞)/b",
        "nusselt": "Nu_x = h x/k_f",
        "biot": "Bi = h b/k_s",
        "mean-temperature": "the mean from the leading edge to x",
        "mean-heat-flux": "the mean from the leading edge to x",
        "mean-nusselt": "from the mean flux and mean temperature up to x",
        "mean-biot": "from the mean flux and mean temperature up to x",
    }

    reynolds: float = parameter(Spec("U L/ν", 1, 1e9))
    prandtl: float = parameter(Spec("Prandtl number", 1e-3, 1e4))
    k_ratio: float = parameter(Spec("k_f/k_s", 1e-6, 100))
    aspect: float = parameter(Spec("b/L, thickness over length", 1e-3, 10))
    bottom: str = parameter(
        Spec("what is fixed at the bottom", choices=("flux", "temperature"), condition=True), "flux"
    )
    below: float | None = parameter(Spec("depth in the plate over b, for temperatures; omit for the wall", 0, 1), None)
    heating: Any = None  # the bottom flux over q₀, a Heating once validated; None is uniform

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.heating is not None:
            require(self.bottom == "flux", "heating that varies is a flux: omit the bottom temperature")
            object.__setattr__(self, "heating", as_steady_heating(self.heating))

    def singular(self, quantity: str, at: Array) -> Array:
        if quantity.startswith("mean-"):
            return (at == 0) & (quantity != "mean-temperature")
        # At the trailing edge the flux is finite under a boundary layer only.
        return ((at == 0) | (at == 1)) & (quantity != "temperature")

    def positions(self, quantity: str, at: object) -> Array:
        require(not self.below or "temperature" in quantity, f"{quantity} is defined at the wall only: omit below")
        return super().positions(quantity, at)

    def nusselt_factor(self, at: Array) -> Array:
        return at / (self.k_ratio * self.aspect)

    @property
    def fluid_reach(self) -> tuple[float, float, float]:
        """The first and last x of the fluid, and its top."""
        return 0.0, 1.0, math.inf

    @property
    def layer_height(self) -> float:
        """Over L; above it the boundary layers have died out."""
        return max(10, 2 + 9 * self.prandtl**-0.5) * self.reynolds**-0.5

    def locate(self, points: Array) -> Array:
        (first, last, top), x, y = self.fluid_reach, points[:, 0], points[:, 1]
        slack = ROUNDING * (last - first)
        fluid = (x >= first - slack) & (x <= last + slack) & (y >= 0) & (y <= top * (1 + ROUNDING))
        solid = (abs(x - 0.5) <= 0.5 + slack) & (y < 0) & (y >= -self.aspect * (1 + ROUNDING))
        return np.where(fluid, FLUID, np.where(solid, SOLID, -1))

    def extent(self, length: float) -> str:
        first, last, top = (length * end for end in self.fluid_reach)
        fluid = f"x from {first:g} to {last:g} and y from 0 " + (f"to {top:g}" if top < math.inf else "up")
        return f"{fluid} in the fluid, and x from 0 to {length:g} and y down to {-self.aspect * length:g} in the plate"

    def field_grid(self) -> Array:
        (first, last, top), graded = self.fluid_reach, np.linspace(0, 1, 41) ** 2
        beside = [max(first, -1) * graded[::-2], 1 + min(last - 1, 2) * graded[::2]]
        x = np.unique(np.concatenate([*beside, np.sin(np.linspace(0, np.pi / 2, 61)) ** 2]))
        y = np.append(-self.aspect * graded[:0:-2], min(top, self.layer_height) * graded)
        return np.stack(np.meshgrid(x, y), axis=-1)

    @property
    def bounded(self) -> bool:
        return self.bottom == "temperature"

    @property
    def bends(self) -> tuple[float, ...]:
        return self.heating.bends() if self.heating else ()

    @property
    def singular_points(self) -> tuple[float, ...]:
        return 0.0, 1.0

    def corner_order(self, equations: str) -> float:
        """2λ, where θ goes as r^λ between a half plane of fluid and a quarter of solid: tan²(λπ/2) = 1 + 2 k_f/k_s."""
        elliptic = equations in (ELLIPTIC, NAVIER_STOKES)
        return 4 / math.pi * math.atan(math.sqrt(1 + 2 * self.k_ratio)) if elliptic else 2.0

    def with_leak(self, share: float) -> tuple[Self, float, float]:
        return replace(self, k_ratio=self.k_ratio / (1 - share)), 1.0, 1 - share

    def other_conditions(self, values: Mapping[str, Any]) -> list[Choice]:
        return other_bottom("plate", values)

    def with_flow_reversed(self) -> tuple[Self, float]:
        return self, 0.5

    def imbalance(self, output: Output) -> float:
        edges = sorted({0.0, 1.0, *self.bends})
        return abs(self.integral(output, "heat-flux", edges) / self.supplied(output) - 1)

    def supplied(self, output: Output) -> float:
        if self.bottom == "temperature":
            return 1 - self.integral(output, "temperature", [0, 1])
        heat = float(self.heating.total(np.ones(1), 0.0)[0]) if self.heating else 1.0
        require(heat, "the heating sums to zero, so there is no heat input to measure the balance against")
        return heat

    @staticmethod
    def slab_scales(given: Inputs) -> tuple[dict[str, Any], Scales]:
        """The parameters that every slab has, and its scales."""
        stream = Stream(given)
        key = given.one_of("plate.heat_flux", "plate.bottom_temperature", *{"heating"} & set(given.values))
        heating = scaled_heating(given[key], stream.length, 1.0) if key == "heating" else None
        fixed, conductance = key == "plate.bottom_temperature", stream.k_solid / stream.thickness
        drive = given[key] - stream.ambient if fixed else (1.0 if heating else given[key]) / conductance
        groups = {
            "reynolds": stream.reynolds,
            "prandtl": stream.prandtl,
            "k_ratio": stream.k_fluid / stream.k_solid,
            "aspect": stream.aspect,
        }
        units = {name: Unit(name, "") for name in Slab.quantities}
        for mean in ("", "mean-"):
            units[f"{mean}temperature"] = kelvin(drive, stream.ambient, f"{mean}temperature")
            units[f"{mean}heat-flux"] = flux_unit(drive * conductance, f"{mean}heat-flux")
        scales = Scales(
            stream.length,
            stream.ambient,
            stream.fraction,
            units,
            groups,
            given.values,
            velocity=given["fluid.velocity"],
        )
        return {**groups, "bottom": "temperature" if fixed else "flux", "heating": heating}, scales

    def standard_si(self) -> dict[str, Any]:
        require(self.heating is None, "state a case with heating that varies in SI units to export it")
        values = standard_stream(self.reynolds, self.prandtl)
        k_solid = values["fluid.conductivity"] / self.k_ratio
        values |= {"plate.thickness": self.aspect, "plate.conductivity": k_solid}
        if self.bottom == "flux":
            return values | {"plate.heat_flux": RISE * k_solid / self.aspect}
        return values | {"plate.bottom_temperature": AMBIENT + RISE}
