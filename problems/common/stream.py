"""A plate in a uniform stream, in SI units: what the thin and the thick plates share."""

from collections.abc import Callable
from typing import Any

import numpy as np

from problems.common.wall_law import LAWS
from problems.errors import require
from problems.si import Inputs, standard_fluid
from problems.solution import Array

TRANSITION = 5e5
# Below this Re or Re·Pr, a boundary layer's wall temperature is over 10 % of the rise from that by Navier–Stokes.
MIN_BOUNDARY_LAYER_PECLET = 100.0
LEADING_EDGE_OFFSET = 1e-12  # (x/L)^ν of the point that stands for the leading edge, where h is infinite
VELOCITY = 0.1  # of the standard set-up, whose plate is 1 m long
COUPLED = "no slip; temperature and heat flux continuous"
TURBULENT_FLOW = (
    "the boundary-layer equations, turbulent from x = 0, with ν_t = ν_i/(1 + (ν_i/ν_o)⁴)^(1/4) and Pr_t = 0.9; "
    "ν_i = (0.41·y·(1 − exp(−y⁺/26)))²·|∂u/∂y|, and ν_o = 0.0168·U × the displacement thickness"
)


class Stream:
    """The flow over a plate, and the plate's size."""

    def __init__(self, given: Inputs) -> None:
        require(given["fluid.velocity"] > 0, "fluid.velocity must be positive, not 0 m/s")
        self.given, self.ambient = given, given["fluid.temperature"]
        self.length, self.thickness = given["plate.length"], given["plate.thickness"]
        self.k_fluid, self.k_solid = given["fluid.conductivity"], given["plate.conductivity"]
        self.reynolds = given["fluid.density"] * given["fluid.velocity"] * self.length / given["fluid.viscosity"]
        self.prandtl = given["fluid.viscosity"] * given["fluid.heat_capacity"] / self.k_fluid
        self.aspect = self.thickness / self.length
        # Reading `values` does not mark the key as used, so a problem that has no transition point still refuses it.
        transition = given.values.get("fluid.transition_reynolds")
        if transition is None:
            self.flow = given.get("fluid.flow", "laminar")
        else:
            require(
                given.get("fluid.flow") != "laminar",
                'fluid.transition_reynolds makes the flow turbulent behind that point: omit fluid.flow = "laminar"',
            )
            self.flow = "turbulent" if self.reynolds > transition else "laminar"
        self.law = LAWS[self.flow]

    @property
    def k_along(self) -> float:
        """The plate's axial conductivity. `k_solid` is the transverse one."""
        return self.given.get("plate.conductivity_along", self.k_solid)

    def fraction(self, x: Array) -> Array:
        return x / self.length

    def group(self, x: Any) -> Any:
        """Re_x^m Pr^n"""
        return (self.reynolds * x / self.length) ** self.law.m * self.prandtl**self.law.prandtl_exponent

    def conductance(self, x: Any) -> Any:
        """k_f Re_x^m Pr^n/x, in W/(m² K). The leading edge is taken as a point just behind it."""
        x = np.maximum(x, LEADING_EDGE_OFFSET ** (1 / self.law.nu) * self.length)
        return self.k_fluid * self.group(x) / x

    @property
    def isothermal_h(self) -> float:
        return float(self.law.isothermal_nusselt * self.conductance(self.length))

    def uniform_flux_rise(self, flux: float) -> Callable[[Array], Array]:
        return lambda x: flux / (self.law.uniform_flux_nusselt * self.conductance(x))

    def brun(self, x: Array) -> Array:
        return self.conductance(x) * self.thickness / self.k_solid

    def heat_capacity(self) -> float:
        """Of the plate, per area."""
        return self.given["plate.density"] * self.given["plate.heat_capacity"] * self.thickness


def standard_stream(reynolds: float, prandtl: float) -> dict[str, Any]:
    return standard_fluid(VELOCITY / reynolds, prandtl) | {"fluid.velocity": VELOCITY, "plate.length": 1.0}


def describe_transition(reynolds: float, prandtl: float, flow: str) -> str:
    """Return the warning for a `flow` on the wrong side of transition, with its model error; or nothing."""
    if (reynolds > TRANSITION) == (flow == "turbulent"):
        return ""
    side, other = ("past", "turbulent") if flow == "laminar" else ("below", "laminar")
    nusselt = {
        name: law.isothermal_nusselt * reynolds**law.m * prandtl**law.prandtl_exponent for name, law in LAWS.items()
    }
    ratio = nusselt[other] / nusselt[flow]
    return (
        f"the Reynolds number is {reynolds:.3g}, {side} transition near {TRANSITION:g}, but the flow is taken as "
        f"{flow}; a {other} boundary layer transfers {ratio:.2g} times as much heat at the trailing edge"
    )


def describe_low_peclet(reynolds: float, prandtl: float) -> str:
    """Return the warning for a flow that is too slow to have a thin boundary layer; or nothing."""
    if min(reynolds, reynolds * prandtl) >= MIN_BOUNDARY_LAYER_PECLET:
        return ""
    return (
        f"the Reynolds number is {reynolds:.3g} and the Péclet number {reynolds * prandtl:.3g}, but a boundary layer "
        f"needs both above {MIN_BOUNDARY_LAYER_PECLET:g} to be within about 10 % of the rise"
    )


def thin_plate_cautions(biot: float, aspect: float) -> list[str]:
    if biot > 0.1 or aspect > 0.25:
        return [
            f"the plate is not thin (Biot number {biot:.2g}, aspect {aspect:.2g}): use thick-plate's exact or numeric"
        ]
    return []


def bottom_condition(given: Inputs) -> str:
    if given.get("plate.bottom_temperature"):
        return f"temperature {given.shown('plate.bottom_temperature', 'K')}"
    if given.get("plate.heat_flux"):
        return f"heat flux {given.shown('plate.heat_flux', 'W/m^2')} into the plate"
    return "the heating above"


def plate_conditions(given: Inputs, bottom: str) -> dict[str, str]:
    return {
        "flow": f"steady, 2D, {given.get('fluid.flow', 'laminar')}, constant properties, no gravity or dissipation",
        f"wall, y = 0, x from 0 to {given.shown('plate.length', 'm')}": COUPLED,
        f"bottom, y = −{given.shown('plate.thickness', 'm')}": bottom,
        "both ends of the plate": "adiabatic",
    }


def inlet_condition(given: Inputs) -> str:
    return (
        f"uniform velocity {given.shown('fluid.velocity', 'm/s')}, temperature {given.shown('fluid.temperature', 'K')}"
    )


def blasius_flow(given: Inputs) -> str:
    speed, diffusivity = given["fluid.velocity"], given["fluid.viscosity"] / given["fluid.density"]
    return (
        f"given, not solved for: u = {speed:.15g}·f′(η) and v = {(diffusivity * speed) ** 0.5 / 2:.15g}·(η·f′ − f)/√x, "
        f"with η = {(speed / diffusivity) ** 0.5:.15g}·y/√x; f‴ + f·f″/2 = 0, f(0) = f′(0) = 0, "
        f"f″(0) = 0.332057336215196. Ahead of x = 0 it is uniform"
    )


def describe_boundary_layer(given: Inputs) -> dict[str, str]:
    """Return the rows of a case specification that state the fluid of the 2D model."""
    stream = Stream(given)
    velocity = blasius_flow(given) if stream.flow == "laminar" else TURBULENT_FLOW
    if stream.flow == "turbulent" and (transition := given.get("fluid.transition_reynolds")):
        velocity = velocity.replace("turbulent from x = 0", f"turbulent from Ux/ν = {transition:.12g}")
    return {
        "velocity": velocity,
        "fluid": "conducts across the stream only: no conduction along x. In a transient it stores heat",
        "inlet, x = 0, and far from the wall": given.shown("fluid.temperature", "K"),
    }


def wall_law_conditions(given: Inputs) -> dict[str, str]:
    """The fluid as the wall law has it, and a box for a solver that resolves it instead."""
    stream = Stream(given)
    law, turbulent = stream.law, stream.flow == "turbulent"
    height = max(10, 2 + 9 * stream.prandtl**-0.5) * stream.reynolds**-0.5 + turbulent * stream.reynolds**-0.2
    return {
        "fluid, as the reference has it": (
            f"the wall gives off q(x) = {stream.isothermal_h * stream.length**law.nu:.15g}·x^(−{law.nu:.15g})·"
            f"[ΔT(0) + ∫₀ˣ (1 − (s/x)^{law.gamma:.15g})^(−{law.beta:.15g}) dΔT(s)] W/m², with ΔT the wall's excess "
            f"over {given.shown('fluid.temperature', 'K')}; no fluid mesh is needed"
        ),
        "if you solve for the flow: inlet, x = 0": inlet_condition(given),
        f"top, y = {height * stream.length:.3g} m": "open at constant pressure; free-stream temperature",
        f"outlet, x = {given.shown('plate.length', 'm')}": "zero gradients",
        "model": "the wall law is good to a few per cent against CFD; the top is beyond both boundary layers",
    }
