"""The assumptions about the flow that a case's SI values violate, whatever its temperatures turn out to be."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from chtverify.cases.fluids import is_gas
from problems.common.stream import describe_transition

MAX_MACH = 0.3
TUBE_TRANSITION = 2300.0
LAMINAR_TUBE_NUSSELT = {"round": 48 / 11, "flat": 140 / 17}
TYPICAL_VISCOSITY = {"gas": 2e-5, "liquid": 1e-3}  # Pa s, of air and of water
# A film's temperature in a turbulent flow is 5 % below that in a linear shear flow at this length in wall units, or at
# 90 Pr^(1/4) if that is larger. By van Driest's mixing length it is 160, 144, 210 and 274 at Pr = 0.7, 3, 30 and 100.
MAX_FILM_WALL_UNITS = 150.0


@dataclass(frozen=True)
class Violation:
    """`message` names the quantity, its value and the limit. `remedy` says what the user can state instead."""

    message: str
    remedy: str = ""
    is_stated: bool = False  # whether the case itself asks for the assumption


def find_flow_violations(inputs: Mapping[str, Any], fluid_limits: Mapping[str, float]) -> list[Violation]:
    """Return the violations among `inputs`, which are SI values by dotted name."""
    violations = list(_check_mach_number(inputs, fluid_limits))
    for key, check in (("plate.length", _check_plate), ("pipe.radius", _check_tube), ("film.length", _check_film)):
        if key in inputs:
            violations += check(inputs)
    return violations


def compute_plate_groups(inputs: Mapping[str, Any]) -> tuple[float, float, float]:
    """Return the Reynolds numbers of a plate's slower and faster stream, and the Prandtl number."""
    per_velocity = inputs["fluid.density"] * inputs["plate.length"] / inputs["fluid.viscosity"]
    slower, faster = _get_velocity_range(inputs)
    return per_velocity * slower, per_velocity * faster, _compute_prandtl(inputs, inputs["fluid.viscosity"])


def _compute_prandtl(inputs: Mapping[str, Any], viscosity: float) -> float:
    return viscosity * inputs["fluid.heat_capacity"] / inputs["fluid.conductivity"]


def _get_velocity_range(inputs: Mapping[str, Any]) -> tuple[float, float]:
    upper = inputs.get("fluid.velocity", 0.0)
    lower = inputs.get("fluid.lower_velocity", upper)
    return min(upper, lower), max(upper, lower)


def _check_mach_number(inputs: Mapping[str, Any], fluid_limits: Mapping[str, float]) -> Iterator[Violation]:
    speed_of_sound = fluid_limits.get("fluid.speed_of_sound", math.inf)
    mach = _get_velocity_range(inputs)[1] / speed_of_sound
    if mach > MAX_MACH:
        yield Violation(
            f"the Mach number is {mach:.3g} at a speed of sound of {speed_of_sound:.4g} m/s, above the limit of "
            f"{MAX_MACH:g} for incompressible flow without viscous heating"
        )


def _check_plate(inputs: Mapping[str, Any]) -> Iterator[Violation]:
    _, reynolds, prandtl = compute_plate_groups(inputs)
    message = describe_transition(reynolds, prandtl, inputs.get("fluid.flow", "laminar"))
    if message and "fluid.transition_reynolds" not in inputs:
        yield Violation(message, 'state fluid.flow = "turbulent" or "laminar"', is_stated="fluid.flow" in inputs)


def _check_tube(inputs: Mapping[str, Any]) -> Iterator[Violation]:
    shape, phase = inputs.get("pipe.shape", "round"), "gas" if is_gas(inputs) else "liquid"
    viscosity = inputs.get("fluid.viscosity", TYPICAL_VISCOSITY[phase])
    hydraulic_diameter = inputs["pipe.radius"] * (2 if shape == "round" else 4)
    reynolds = inputs["fluid.density"] * inputs["fluid.velocity"] * hydraulic_diameter / viscosity
    is_stated = inputs.get("fluid.flow") == "laminar"
    if inputs.get("fluid.flow") == "turbulent":
        yield Violation(f'fluid.flow is "turbulent" at a Reynolds number of {reynolds:.5g}, but a tube is laminar here')
    if reynolds <= TUBE_TRANSITION or (is_stated and "fluid.viscosity" not in inputs):
        return
    message = f"the Reynolds number is {reynolds:.5g}, above the limit of {TUBE_TRANSITION:g} for a laminar tube"
    if "fluid.viscosity" not in inputs:
        yield Violation(
            f"at the {viscosity:g} Pa s of a typical {phase}, {message}",
            'give fluid.viscosity, or state fluid.flow = "laminar"',
        )
        return
    ratio = _compute_gnielinski_nusselt(reynolds, _compute_prandtl(inputs, viscosity)) / LAMINAR_TUBE_NUSSELT[shape]
    if ratio > 1:  # the correlation does not hold for liquid metals
        message += f"; by Gnielinski's correlation, developed turbulent flow transfers {ratio:.3g} times as much heat"
    yield Violation(message, 'state fluid.flow = "laminar" if it is', is_stated)


def _compute_gnielinski_nusselt(reynolds: float, prandtl: float) -> float:
    friction = (0.79 * math.log(reynolds) - 1.64) ** -2 / 8
    return friction * (reynolds - 1000) * prandtl / (1 + 12.7 * math.sqrt(friction) * (prandtl ** (2 / 3) - 1))


def _check_film(inputs: Mapping[str, Any]) -> Iterator[Violation]:
    viscosity = inputs["fluid.viscosity"]
    shear_rate = inputs.get("fluid.shear_rate") or inputs["fluid.wall_shear"] / viscosity
    wall_units = inputs["film.length"] * math.sqrt(shear_rate * inputs["fluid.density"] / viscosity)
    limit = max(MAX_FILM_WALL_UNITS, 90 * _compute_prandtl(inputs, viscosity) ** 0.25)
    if wall_units > limit and inputs.get("fluid.flow") != "laminar":
        yield Violation(
            f"the film is {wall_units:.0f} wall units long, above the limit of {limit:.0f} at which its "
            "thermal boundary layer leaves the viscous sublayer of a turbulent flow",
            'state fluid.flow = "laminar" if it is',
        )
