"""The constants of the wall law (Lehtinen & Karvinen, eq. 1 and Table 1).

In scaled form the heat flux from a wall at temperature θ(x) is

    Hθ = x^(−ν) [θ(0) + ∫₀ˣ (1 − (s/x)^γ)^(−β) θ′(s) ds].
"""

import math
from dataclasses import dataclass

from problems.specs import Spec


@dataclass(frozen=True)
class WallLaw:
    constant: float
    gamma: float
    beta: float
    prandtl_exponent: float

    @property
    def m(self) -> float:
        """The exponent of the Reynolds number."""
        return self.gamma * (1 - self.beta)

    @property
    def nu(self) -> float:
        """Under a uniform flux the wall temperature grows as x^ν."""
        return 1 - self.m

    @property
    def isothermal_nusselt(self) -> float:
        """c in Nu = c Re^m Pr^n."""
        return self.constant * self.gamma * math.sin(math.pi * self.beta) / math.pi

    @property
    def uniform_flux_nusselt(self) -> float:
        """Cγ/B(β, 1/γ), the scale in eqs. 4 and 31."""
        beta, power = self.beta, 1 / self.gamma
        return self.constant * self.gamma * math.gamma(beta + power) / (math.gamma(beta) * math.gamma(power))


LAWS = {
    "laminar": WallLaw(constant=1.605, gamma=3 / 4, beta=1 / 3, prandtl_exponent=1 / 3),
    "turbulent": WallLaw(constant=0.293, gamma=9 / 10, beta=1 / 9, prandtl_exponent=3 / 5),
}
FLOW = Spec("state of the boundary layer", choices=tuple(LAWS))


def wall_law_cautions(prandtl: float) -> list[str]:
    return [f"the wall law needs Pr of about 1 or more, not {prandtl:.3g}"] if prandtl < 0.5 else []
