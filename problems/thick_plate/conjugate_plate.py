"""The 2D model of which every plate under a boundary layer is a case. It holds parameters only."""

import math
from dataclasses import dataclass

from problems.common.heating import Heating


@dataclass(frozen=True, kw_only=True)
class FreeStream:
    """A steady boundary layer along one face. With η = y √(Re/x), and primes for ∂/∂η, its temperature obeys

        x·transit_time·∂θ/∂t + x u ∂θ/∂x = ((1/prandtl + ν_t/(ν Pr_t)) θ′)′ + (f + 2x ∂f/∂x) θ′/2,   u = f′.

    The fluid is at `temperature` far from the wall and at t = 0. It removes the heat flux −coupling·θ′(0)/√x.

    Attributes:
        prandtl: The Prandtl number.
        coupling: (k_f/k_s)(b/L)√Re, where k_s is the plate's transverse conductivity.
        reynolds: U L/ν. Only the eddy viscosity ν_t depends on it.
        transition_reynolds: ν_t is zero where U x/ν is at most this. 0 is turbulent flow, and infinity laminar flow.
        transit_time: L/U in the model's unit of time. 0 makes the boundary layer quasi-steady.
        temperature: θ of the free stream.
    """

    prandtl: float
    coupling: float
    reynolds: float
    transition_reynolds: float = math.inf
    transit_time: float = 0.0
    temperature: float = 0.0

    @property
    def is_laminar(self) -> bool:
        return self.transition_reynolds >= self.reynolds


@dataclass(frozen=True, kw_only=True)
class Face:
    """One face of the plate. In addition to what its stream removes, it loses the heat flux

        biot·(θ − fluid_temperature) + radiation·((θ + ambient)⁴ − (surroundings + ambient)⁴).

    The default is an adiabatic face.
    """

    stream: FreeStream | None = None
    biot: float = 0.0
    fluid_temperature: float = 0.0
    radiation: float = 0.0
    ambient: float = 0.0
    surroundings: float = 0.0

    @property
    def is_adiabatic(self) -> bool:
        return not (self.stream or self.biot or self.radiation)


@dataclass(frozen=True, kw_only=True)
class ConjugatePlate:
    """A slab with adiabatic ends, 0 < x < 1 in units of its length L and 0 < ζ < 1 in units of its thickness b:

        capacity·∂θ/∂t = axial_conduction·∂²θ/∂x² + ∂²θ/∂ζ².

    The unit of heat flux is k_s/b times the unit of θ. `capacity` fixes the unit of time.

    Attributes:
        axial_conduction: (b/L)² times the axial conductivity over the transverse one.
        upper: The face ζ = 0, which has a stream.
        lower: The face ζ = 1.
        heat_flux: The heat flux released at the lower face, which `heating` multiplies.
        heating: A distribution in x and t. None is 1 everywhere from t = 0 on.
        bottom_temperature: A fixed θ of the lower face, in place of `lower` and `heat_flux`.
        time: The time at which the solution is required. None is the steady state.
        capacity: The diffusion time b² ρ c/k_s in the model's unit of time.
        initial_temperature: The uniform θ of the slab at t = 0.
    """

    axial_conduction: float
    upper: Face
    lower: Face = Face()
    heat_flux: float = 0.0
    heating: Heating | None = None
    bottom_temperature: float | None = None
    time: float | None = None
    capacity: float = 1.0
    initial_temperature: float = 0.0

    @property
    def faces(self) -> tuple[Face, Face]:
        return self.upper, self.lower

    @property
    def streams(self) -> list[FreeStream]:
        return [face.stream for face in self.faces if face.stream]
