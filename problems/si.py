"""Values in SI units, and the scales between them and a dimensionless problem."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from problems.errors import require
from problems.solution import Array

# The standard set-up of a dimensionless problem: the fluid is at 300 K, and a unit of θ is 10 K.
AMBIENT, RISE, HEAT_CAPACITY = 300.0, 10.0, 1000.0

Factor = float | Callable[[Array], Array]


@dataclass(frozen=True)
class Unit:
    """The SI value at x is offset + factor(x) × the dimensionless quantity `source`."""

    source: str
    symbol: str
    factor: Factor = 1.0
    offset: float = 0.0

    def factor_at(self, x: Array) -> Array | float:
        return self.factor(x) if callable(self.factor) else self.factor


@dataclass(frozen=True)
class Scales:
    length: float
    ambient: float
    coordinate: Callable[[Array], Array]
    units: Mapping[str, Unit]
    groups: Mapping[str, float]
    inputs: Mapping[str, Any]
    cautions: tuple[str, ...] = ()
    velocity: float = 0.0  # in m/s, of a unit of the dimensionless one
    position: tuple[str, str] = ("x", "m")  # the name and unit of the coordinate along the wall
    fluid_stretch: float = 1.0  # the fluid's dimensionless y over y/L
    method_settings: Mapping[str, Any] = field(
        default_factory=dict
    )  # from the SI values, for each method that has them

    @property
    def stride(self) -> float:
        """A unit of the dimensionless position along the wall."""
        return self.length if self.position[1] == "m" else 1.0

    def dimensionless(self, points: Array) -> Array:
        scaled = points / self.length
        if self.fluid_stretch != 1:
            scaled[:, 1] *= np.where(scaled[:, 1] > 0, self.fluid_stretch, 1)
        return scaled

    def in_metres(self, points: Array) -> Array:
        scaled = points * self.length
        if self.fluid_stretch != 1:
            scaled[..., 1] /= np.where(scaled[..., 1] > 0, self.fluid_stretch, 1)
        return scaled


@dataclass
class Inputs:
    """SI values by "section.key". It remembers what was read, so that nothing given is silently ignored."""

    problem: str
    values: dict[str, Any]
    used: set[str] = field(default_factory=set)

    def get(self, key: str, default: Any = None) -> Any:
        self.used.add(key)
        return self.values.get(key, default)

    def __getitem__(self, key: str) -> Any:
        require(key in self.values, f"{self.problem} needs {key}")
        return self.get(key)

    def shown(self, key: str, unit: str) -> str:
        return f"{self[key]:.12g} {unit}"

    def one_of(self, *keys: str) -> str:
        given = [key for key in keys if key in self.values]
        require(len(given) == 1, f"{self.problem} needs exactly one of {' and '.join(keys)}")
        return given[0]


def kelvin(factor: Factor, offset: float, source: str = "temperature") -> Unit:
    return Unit(source, "K", factor, offset)


def flux_unit(factor: Factor, source: str = "heat-flux") -> Unit:
    return Unit(source, "W/m²", factor)


def standard_fluid(viscosity: float, prandtl: float) -> dict[str, Any]:
    properties = {"temperature": AMBIENT, "density": 1.0, "viscosity": viscosity, "heat_capacity": HEAT_CAPACITY}
    properties["conductivity"] = viscosity * HEAT_CAPACITY / prandtl
    return {f"fluid.{key}": value for key, value in properties.items()}
