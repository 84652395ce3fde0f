"""The properties of a fluid by name, and the limits within which a fluid keeps its phase and is incompressible."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from problems.errors import InputError, require

COOLPROP_NAMES = {"air": "Air", "water": "Water"}
ATMOSPHERE = 101325.0
PROPERTY_CODES = {"density": "D", "viscosity": "V", "conductivity": "L", "heat_capacity": "C"}
LIMIT_KEYS = ("fluid.speed_of_sound", "fluid.saturation_temperature", "fluid.freezing_temperature")
WATER_FREEZING, WATER_SATURATION = 273.15, 373.124  # in K, at one atmosphere
# Liquid water at one atmosphere has its properties within these ranges, and no other common fluid has all three.
WATER_RANGES = {"density": (955, 1005), "heat_capacity": (4150, 4230), "conductivity": (0.55, 0.69)}
MAX_GAS_DENSITY = 50.0  # kg/m³; the lightest liquid, hydrogen, has 71
MIN_GAS_HEAT_CAPACITY = 90.0  # J/(kg K), of radon; less than that belongs to no real gas
HEAT_CAPACITY_RATIO = 1.4  # of a gas that is given by its properties
PHASE_MARGIN = 0.05  # K; CoolProp cannot tell the phase on the saturation or melting line itself


@dataclass(frozen=True)
class NamedFluid:
    """Air or liquid water at `pressure`, whose free stream or inlet is at `temperature`."""

    name: str
    temperature: float
    pressure: float

    def __post_init__(self) -> None:
        self._require_tabulated(self.temperature)
        phase, accepted = ("gas", ("gas", "supercritical")) if self.name == "air" else ("liquid", ("liquid",))
        state = "T", self.temperature, "P", self.pressure, COOLPROP_NAMES[self.name]
        is_accepted = _import_coolprop().PhaseSI(*state).endswith(accepted)
        require(is_accepted, f"{self.name} is not a {phase} at {self.temperature:g} K and {self.pressure:g} Pa")

    def compute_properties(self, temperature: float) -> dict[str, float]:
        """Return the properties by dotted name. Beyond a phase boundary, they are those at that boundary."""
        limits = self.compute_limits()
        lowest = limits.get("fluid.freezing_temperature", -math.inf) + PHASE_MARGIN
        highest = limits.get("fluid.saturation_temperature", math.inf) - PHASE_MARGIN
        temperature = min(max(temperature, min(lowest, self.temperature)), max(highest, self.temperature))
        self._require_tabulated(temperature)
        return {f"fluid.{key}": self._look_up(code, "T", temperature) for key, code in PROPERTY_CODES.items()}

    def compute_limits(self) -> dict[str, float]:
        """Return those of `LIMIT_KEYS` that this fluid has."""
        limits = {"fluid.speed_of_sound": self._look_up("A", "T", self.temperature)}
        if self.name == "water":
            limits["fluid.freezing_temperature"] = WATER_FREEZING
            is_subcritical = self.pressure < self._get_constant("pcrit")
            saturation = self._look_up("T", "Q", 0) if is_subcritical else self._get_constant("Tcrit")
            limits["fluid.saturation_temperature"] = saturation
        return limits

    def _get_constant(self, code: str) -> float:
        return _import_coolprop().PropsSI(code, COOLPROP_NAMES[self.name])

    def _look_up(self, code: str, variable: str, value: float) -> float:
        try:
            return _import_coolprop().PropsSI(code, variable, value, "P", self.pressure, COOLPROP_NAMES[self.name])
        except ValueError:
            state = f"{variable} = {value:g} and {self.pressure:g} Pa"
            raise InputError(f"CoolProp has no properties of {self.name} at {state}") from None

    def _require_tabulated(self, temperature: float) -> None:
        min_temperature, max_temperature, max_pressure = map(self._get_constant, ("Tmin", "Tmax", "pmax"))
        require(
            min_temperature <= temperature <= max_temperature and self.pressure <= max_pressure,
            f"CoolProp knows {self.name} from {min_temperature:g} to {max_temperature:g} K and up to "
            f"{max_pressure:g} Pa, not at {temperature:g} K and {self.pressure:g} Pa",
        )


def _import_coolprop() -> Any:
    try:
        import CoolProp.CoolProp as coolprop
    except ImportError as error:
        raise InputError(
            f'a fluid by name needs CoolProp ({error}): pip install ".[fluids]", or give its properties'
        ) from None
    return coolprop


def is_gas(values: Mapping[str, Any]) -> bool:
    """Whether the fluid's properties among the SI `values` are those of a gas."""
    return values["fluid.density"] < MAX_GAS_DENSITY and values["fluid.heat_capacity"] > MIN_GAS_HEAT_CAPACITY


def estimate_limits(values: Mapping[str, Any]) -> dict[str, float]:
    """Return those of `LIMIT_KEYS` that follow from a fluid's stated properties: of an ideal gas, or of water."""
    if is_gas(values):
        enthalpy = values["fluid.heat_capacity"] * values["fluid.temperature"]
        return {"fluid.speed_of_sound": math.sqrt((HEAT_CAPACITY_RATIO - 1) * enthalpy)}
    is_water = all(low <= values[f"fluid.{key}"] <= high for key, (low, high) in WATER_RANGES.items())
    if is_water and WATER_FREEZING <= values["fluid.temperature"] < WATER_SATURATION:
        return {"fluid.freezing_temperature": WATER_FREEZING, "fluid.saturation_temperature": WATER_SATURATION}
    return {}
