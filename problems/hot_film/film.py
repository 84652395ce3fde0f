"""A flush heater on an insulated slab, under a linear shear flow (Stein & Johansson)."""

import math
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from problems.common.heating import Heating, Patch, Patches, as_steady_heating, scaled_heating
from problems.common.stream import COUPLED
from problems.errors import require
from problems.protocols import Described, HasBalance, HasField, Leaks, Output, Reversible, Scalable
from problems.si import RISE, Inputs, Scales, Unit, flux_unit, kelvin, standard_fluid
from problems.solution import FLUID, SOLID, Array, Box
from problems.specs import Spec
from problems.statement import ROUNDING, Problem, parameter

REACH = 100.0  # in film lengths, within which other heating may lie
ONE_FILM = Patches((Patch(-0.5, 0.5, 1.0, 0.0, math.inf),))


@dataclass(frozen=True, kw_only=True)
class HotFilm(Problem, Scalable, HasField, HasBalance, Described, Leaks, Reversible):
    """Pe y θ_x = ∇²θ in the fluid, ∇²θ = 0 in the slab, and unit heat released on |x| < 1/2, or any `heating`.

    Without `peclet`, the fluid's y stands for Pe^(1/3) y/L, in which the field is the same at every Pe.
    """

    name = "hot-film"
    title = "Hot film on a conducting substrate"
    coordinate = "x/L"
    domain = (-1e7, 1e7)
    span = (-2.0, 5.0)
    sections = ("fluid", "plate", "film")
    regions = ("fluid", "solid")
    accuracy = 1e-3
    quantities: ClassVar = {
        "temperature": "k_s ΔT/Q, with Q the power per unit span",
        "heat-flux": "q L/Q into the fluid",
        "shear": "the shear that the method infers from the true power and overheat, over the true shear; in Pa in SI",
        "fluid-share": "the share of the heat that enters the fluid where it is released; the rest takes the slab",
    }

    cole: float = parameter(Spec("Λ = (k_f/k_s) Pe^(1/3)", 1e-3, 1e4))
    depth: float = parameter(Spec("D/L, slab thickness over film length", 1e-2, 1e4))
    peclet: float | None = parameter(
        Spec("shear rate × L²/diffusivity; omit for no streamwise conduction", 1e-2, 1e12), None
    )
    source: str = parameter(
        Spec("what is uniform on the film", choices=("uniform", "isothermal"), condition=True), "uniform"
    )
    heating: Any = None  # the release over Q/L, a Heating once validated; None is the one film

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.heating is not None:
            require(self.source == "uniform", "give either heating or an isothermal film, not both")
            object.__setattr__(self, "heating", as_steady_heating(self.heating, REACH))

    @property
    def release(self) -> Heating:
        """Of a film that is not isothermal."""
        return self.heating or ONE_FILM

    @property
    def power(self) -> float:
        return float(self.release.total(np.full(1, np.inf), 0.0)[0])

    @property
    def edges(self) -> tuple[float, ...]:
        """Where the release begins, ends or jumps."""
        pieces = self.release.pieces()
        live = pieces[pieces[:, 2:].any(axis=1), :2]
        ends = np.setxor1d(live[:, 0], live[:, 1])
        return tuple(np.unique(np.round([*ends, *self.release.edges(None)], 12)).tolist())

    def require_one_film(self, what: str) -> None:
        require(self.heating is None, f"{what} is for a single film: omit heating")

    @property
    def shown(self) -> tuple[float, float]:
        return self.edges[0] + 0.5 + self.span[0], self.edges[-1] - 0.5 + self.span[1]

    def accuracy_of(self, quantity: str) -> float:
        return 1e-2 if quantity == "heat-flux" else self.accuracy

    def singular(self, quantity: str, at: Array) -> Array:
        return np.isin(at, self.edges) & (quantity == "heat-flux")

    def positions(self, quantity: str, at: Any) -> Array:
        require(
            quantity != "fluid-share" or self.power,
            "the heating sums to zero, so the shares of heat into the fluid and the solid are undefined",
        )
        return super().positions(quantity, at)

    def grid(self, points: int, span: tuple[float, float] | None = None) -> Array:
        low, high = span or self.shown
        at = np.sinh(np.linspace(np.arcsinh(low), np.arcsinh(high), points))
        at[[0, -1]] = low, high
        return at

    @property
    def wall(self) -> None:
        return None

    def least_covered(self, first: float) -> tuple[float, float]:
        return self.edges[0], self.edges[-1]

    def locate(self, points: Array) -> Array:
        x, y = points[:, 0], points[:, 1]
        inside = (np.maximum(abs(x), y) <= self.domain[1]) & (y >= -self.depth * (1 + ROUNDING))
        return np.where(inside, np.where(y >= 0, FLUID, SOLID), -1)

    def extent(self, length: float) -> str:
        return f"y from {-self.depth * length:g} up, within {self.domain[1] * length:g} of the film"

    def field_grid(self) -> Array:
        graded, top = np.linspace(0, 1, 31) ** 2, 6 * (self.peclet or 1.0) ** (-1 / 3)
        y = np.append(-min(self.depth, max(top, 3)) * graded[:0:-1], top * graded)
        return np.stack(np.meshgrid(self.grid(121), y), axis=-1)

    @property
    def bends(self) -> tuple[float, ...]:
        return self.heating.bends() if self.heating else ()

    @property
    def singular_points(self) -> tuple[float, ...]:
        return self.edges

    def corner_order(self, equations: str) -> float:
        return 1.0

    @property
    def reach(self) -> float:
        """The slab's depth, its length as a fin, and the fluid's length of diffusion: about 1/η₁ of eq. 74."""
        return math.hypot(
            2 * self.depth / math.pi, (self.depth / (0.729 * self.cole)) ** 0.6, (self.peclet or math.inf) ** -0.5
        )

    def with_leak(self, share: float) -> tuple[Self, float, float]:
        return replace(self, cole=self.cole / (1 - share)), 1.0, 1 - share

    def with_flow_reversed(self) -> tuple[Self, float]:
        return self, 0.0

    def imbalance(self, output: Output) -> float:
        require(self.power, "the heating sums to zero, so there is no heat input to measure the balance against")
        # The flux falls as x^(−8/3) downstream, so the part left out is about 1e-5 at this reach.
        reach, edges = np.geomspace(0.1, 1e3 * max((self.depth / self.cole) ** 0.6, 1), 8), self.edges
        bends = [bend for bend in np.round(self.bends, 12).tolist() if edges[0] < bend < edges[-1]]
        cuts = sorted({*(edges[0] - reach), *edges, *bends, *(edges[-1] + reach)})
        return abs(self.integral(output, "heat-flux", cuts) / self.power - 1)

    @classmethod
    def scaled(cls, given: Inputs) -> tuple[Self, Scales]:
        length, k_solid, k_fluid = given["film.length"], given["plate.conductivity"], given["fluid.conductivity"]
        rate, viscosity, density = _shear_rate(given), given["fluid.viscosity"], given["fluid.density"]
        peclet = rate * length**2 * density * given["fluid.heat_capacity"] / k_fluid
        given.used.add("fluid.flow")
        groups = {
            "cole": k_fluid / k_solid * peclet ** (1 / 3),
            "depth": given["plate.thickness"] / length,
            "peclet": peclet,
        }
        problem = cls(
            cole=groups["cole"],
            depth=groups["depth"],
            peclet=peclet if given.get("film.streamwise_conduction", True) else None,
            source=given.get("film.source", "uniform"),
            heating=scaled_heating(given["heating"], length, 1.0) if "heating" in given.values else None,
        )
        # With heating, Q/L is 1 W/m², so that its levels stay as they are.
        power, ambient = length if problem.heating else given["film.power"], given["fluid.temperature"]
        units = {
            "temperature": kelvin(power / k_solid, ambient),
            "heat-flux": flux_unit(power / length),
            "shear": Unit("shear", "Pa", rate * viscosity),
            "fluid-share": Unit("fluid-share", ""),
        }
        stretch = 1.0 if problem.peclet else peclet ** (1 / 3)
        scales = Scales(length, ambient, lambda x: x / length, units, groups, given.values)
        return problem, replace(scales, velocity=rate * length / stretch, fluid_stretch=stretch)

    def standard_si(self) -> dict[str, Any]:
        require(self.heating is None, "state a case with heating that varies in SI units to export it")
        peclet = self.peclet or 1e3
        k_solid = peclet ** (1 / 3) / self.cole
        return standard_fluid(1e-3, 1.0) | {
            "fluid.shear_rate": 1e-3 * peclet,
            "plate.thickness": self.depth,
            "plate.conductivity": k_solid,
            "film.length": 1.0,
            "film.power": RISE * k_solid,
            "film.source": self.source,
            "film.streamwise_conduction": self.peclet is not None,
        }

    def conditions(self, given: Inputs, equations: str, box: Box | None) -> dict[str, str]:
        half, ambient = f"{given['film.length'] / 2:.12g} m", given.shown("fluid.temperature", "K")
        kind = "uniformly" if self.source == "uniform" else "so that the film is at one temperature"
        assert box
        length, scales = given["film.length"], self.scaled(given)[1]
        flow = f"u = {_shear_rate(given):.12g}/s × y, v = 0"
        return {
            "fluid, y > 0": flow + "; no conduction along x" * (self.peclet is None),
            **(
                {"films, y = 0": "release the heating above"}
                if self.heating
                else {f"film, y = 0, x within {half} of 0": f"releases {given.shown('film.power', 'W/m')} {kind}"}
            ),
            "rest of the wall, y = 0": COUPLED,
            f"bottom, y = −{given.shown('plate.thickness', 'm')}": "adiabatic",
            f"inlet, x = {box.inlet * length:.6g} m": f"fluid at {ambient}; the slab's end is adiabatic",
            f"top, y = {box.top * length / scales.fluid_stretch:.6g} m": "adiabatic",
            f"outlet, x = {box.outlet * length:.6g} m": "zero gradient in fluid and slab, never a fixed temperature",
            "truncation": f"from x = {self.shown[0] * length:.6g} to {self.shown[1] * length:.6g} m, this box changes "
            f"the wall temperature by at most {box.cost:.0e} of its largest rise",
        }


def _shear_rate(given: Inputs) -> float:
    key = given.one_of("fluid.shear_rate", "fluid.wall_shear")
    return given[key] / (given["fluid.viscosity"] if key == "fluid.wall_shear" else 1)
