"""Developed laminar flow in a thick-walled pipe, or between two plates, that is heated from outside."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.polynomial import Polynomial

from problems.common.quadrature import wall_rule
from problems.errors import require
from problems.protocols import FieldOutput, FlowOutput, HasBalance, HasField, HasSetUp, Output, Scalable
from problems.set_up.formulas import filled
from problems.set_up.geometry import Block, Geometry, Grading, Span, y_first
from problems.set_up.record import SetUp, Terms
from problems.si import AMBIENT, RISE, Inputs, Scales, flux_unit, kelvin
from problems.solution import FLUID, SOLID, Array
from problems.specs import Spec
from problems.statement import ROUNDING, Problem, parameter

SHAPE = Spec("a pipe, or a plane duct whose half height is the radius", choices=("round", "flat"))
HEATING = Spec(
    "of the outside: rising is q (1 + x/length), and uniform is q; the default is uniform in SI units, else rising",
    choices=("rising", "uniform"),
)
INLET = Spec(
    "a uniform stream at θ = 0, or the developed profile with θ = 0 on its axis or in its bulk; the default is uniform "
    "in SI units, else axis",
    choices=("axis", "bulk", "uniform"),
)
R = Polynomial([0, 1])


@dataclass(frozen=True)
class Radial:
    """A polynomial in r, and a multiple of log r."""

    polynomial: Polynomial
    logarithm: float = 0.0

    def __call__(self, r: Array) -> Array:
        return self.polynomial(r) + (self.logarithm * np.log(r) if self.logarithm else 0)

    def formula(self, radius: float, factor: float, offset: float) -> str:
        """Of offset + factor × its value at r = y/radius."""
        terms = np.array((offset + factor * self.polynomial).coef, float).tolist()
        powers = [
            filled("{}*pow(y/{}, {})", c, radius, n) if n else filled("{}", c)
            for n, c in enumerate(terms)
            if c or not n
        ]
        logarithm = [filled("{}*log(y/{})", factor * self.logarithm, radius)] * bool(self.logarithm)
        return filled(" + ".join(powers + logarithm))


@dataclass(frozen=True, kw_only=True)
class HeatedPipe(Problem, Scalable, HasField, HasBalance, HasSetUp):
    """peclet·u θ_x = ∇²θ in the fluid, r < 1, and ∇²θ/k_ratio + generation = 0 in the wall. y is the radius r.

    The flux into the wall's outside is 1 + x/length, or 1 if the heating is uniform. θ is in q·radius/k_f.

    With a uniform inlet, the stream arrives at θ = 0: θ_x = peclet·u θ at x = 0, which is Danckwerts's condition. The
    wall's ends are adiabatic, and θ_x = 0 at the outlet. θ goes as ρ² log ρ at a distance ρ from the corners, so it and
    its gradient are continuous there. A second-order scheme keeps its order once its mesh resolves `corner_scale`.

    Otherwise the inlet has a given θ, and the outlet a given θ_x: those of the developed state
    θ = a x² + B(r) x + C(r). At the inlet θ is zero on the axis, or else in the bulk, the mean weighted by the flow.
    """

    name = "heated-pipe"
    title = "Heated pipe with a thick wall"
    coordinate = "x/radius"
    domain = (0.0, 1e4)
    regions = ("fluid", "solid")
    sections = ("fluid", "solid", "pipe")
    quantities: ClassVar = {
        "temperature": "θ on the wall's inside, in q·radius/k_f",
        "heat-flux": "from the wall into the fluid, over the flux q that is applied at x = 0",
    }

    peclet: float = parameter(Spec("mean speed × radius/α_f", 1e-3, 1e5))
    k_ratio: float = parameter(Spec("k_f/k_s", 1e-6, 1e4))
    thickness: float = parameter(Spec("of the wall, over the radius", 1e-3, 100))
    length: float = parameter(Spec("over the radius", 1e-2, 1e4))
    generation: float = parameter(Spec("heat generated in the wall × radius/q", -1e6, 1e6), 0.0)
    shape: str = parameter(SHAPE, "round")
    heating: str | None = parameter(HEATING, None)
    inlet: str | None = parameter(INLET, None)

    @property
    def ramp(self) -> float:
        """The rise of the applied flux from the inlet to the outlet, over q."""
        return 0.0 if self.heating == "uniform" else 1.0

    @property
    def has_entrance(self) -> bool:
        """Whether the fluid enters at one temperature, so that its profile develops along the pipe."""
        return self.inlet == "uniform"

    @property
    def corner_scale(self) -> float:
        """The smallest length scale at the interface's ends. Within peclet^(−1/2), conduction outweighs advection."""
        return float(min(1, self.thickness, self.length, self.peclet**-0.5))

    @property
    def smooth(self) -> bool:  # type: ignore[override]
        """Whether a correct scheme shows its design order on any mesh. An entrance needs one that is graded."""
        return not self.has_entrance

    @property
    def singular_points(self) -> tuple[float, ...]:
        return () if self.smooth else (0.0, self.length)

    def corner_order(self, equations: str) -> float:
        """Return 1 where a mesh may miss the start of the thermal boundary layer, whose θ goes as x^(1/3)."""
        return 2.0 if self.smooth else 1.0

    def accuracy_of(self, quantity: str) -> float:
        """Return the accuracy that numeric states. The entrance's flux peaks at the inlet, with an infinite slope."""
        return 1e-3 if self.has_entrance and quantity == "heat-flux" else self.accuracy

    @property
    def power(self) -> int:
        """Of r in an area."""
        return int(self.shape == "round")

    @property
    def speed(self) -> Polynomial:
        """Over the mean."""
        return (self.power + 3) / 2 * (1 - R**2)

    @cached_property
    def developed(self) -> tuple[float, tuple[Radial, Radial], tuple[Radial, Radial]]:
        """a, and B and C in the fluid and in the wall. They give the inlet and the outlet their conditions."""
        m, k, outer, flow = self.power, self.k_ratio, 1 + self.thickness, self.peclet * self.speed

        def with_laplacian(source: Polynomial) -> Polynomial:
            return Polynomial([0, 0, *(c / ((n + 2) * (n + 1 + m)) for n, c in enumerate(source.coef.tolist()))])

        def in_wall(fluid: Polynomial, source: float) -> Radial:
            """It continues the fluid's value and flux, and has that Laplacian."""
            particular = with_laplacian(source * R**0)
            slope, level = k * fluid.deriv()(1) - particular.deriv()(1), fluid(1) - particular(1)
            return Radial(particular + level, slope) if m else Radial(particular + level + slope * (R - 1))

        a = self.ramp * (m + 1) * outer**m / (2 * self.length * self.peclet)
        sink, rising = 2 * a + k * self.generation, with_laplacian(2 * a * flow)
        first_flux = outer**m + sink * (outer ** (m + 1) - 1) / ((m + 1) * k)
        b = rising + (first_flux - with_laplacian(flow * rising - 2 * a).deriv()(1)) * (m + 1) / self.peclet
        c = with_laplacian(flow * b - 2 * a)
        if self.inlet == "bulk":
            c -= (m + 1) * (R**m * self.speed * c).integ()(1)
        return a, (Radial(b), in_wall(b, 0.0)), (Radial(c), in_wall(c, -sink))

    def inlet_temperature(self, region: int) -> Radial:
        return self.developed[2][region]

    def outlet_slope(self, region: int) -> Radial:
        slope = self.developed[1][region]
        return Radial(slope.polynomial + 2 * self.developed[0] * self.length, slope.logarithm)

    @property
    def shown(self) -> tuple[float, float]:
        return 0.0, self.length

    @property
    def limits(self) -> tuple[float, float]:
        return 0.0, self.length * (1 + ROUNDING)

    @property
    def wall(self) -> tuple[float, float]:
        return self.shown

    def radius_of(self, points: Array) -> Array:
        return np.linalg.norm(points[:, 1 : 2 + self.power], axis=1)

    def chart(self, points: Array) -> Array:
        return points if points.shape[1] < 2 else np.column_stack([points[:, 0], self.radius_of(points) - 1])

    def area_at(self, chart: Array) -> Array:
        return np.maximum(1 + chart[:, 1], 1e-6) ** self.power

    def locate(self, points: Array) -> Array:
        r, along = self.radius_of(points), abs(points[:, 0] / self.length - 0.5) <= 0.5 + ROUNDING
        inside = along & (r <= (1 + self.thickness) * (1 + ROUNDING))
        return np.where(inside, np.where(r <= 1 + ROUNDING, FLUID, SOLID), -1)

    def extent(self, length: float) -> str:
        return f"x from 0 to {self.length * length:g}, and the radius y up to {(1 + self.thickness) * length:g}"

    def field_grid(self) -> Array:
        x, fluid_radii = np.linspace(0, self.length, 81), np.linspace(0, 1, 33)
        if self.has_entrance:  # the thermal boundary layer starts at the inlet, on the wall
            x, fluid_radii = x * (x / self.length), fluid_radii * (2 - fluid_radii)
        r = np.append(fluid_radii, 1 + self.thickness * np.linspace(1e-9, 1, 17))
        return np.stack(np.meshgrid(x, r), axis=-1)

    def velocity(self, points: Array, region: Array) -> Array:
        along = np.where(region == FLUID, self.speed(self.radius_of(points)), 0)
        return np.column_stack([along, 0 * along])

    def _list_heat_inputs(self) -> list[float]:
        """Return the heat that enters the wall, per length of pipe: by its outside, by generation, and by its ends."""
        outer, m = 1 + self.thickness, self.power
        section = (outer ** (m + 1) - 1) / (m + 1)
        through_ends = 0.0 if self.has_entrance else 2 * self.developed[0] * section / self.k_ratio
        return [(1 + self.ramp / 2) * outer**m, self.generation * section, through_ends]

    def _compute_imbalance(self, heat: float) -> float:
        """Return the relative difference between `heat`, over the whole length, and what enters the wall."""
        inputs = self._list_heat_inputs()
        return abs(sum(inputs) - heat / self.length) / sum(map(abs, inputs))

    def imbalance(self, output: Output) -> float:
        """Return the imbalance of the wall, which passes all the heat that enters it to the fluid."""
        edges = [0, self.length]
        if self.has_entrance:
            distances = np.geomspace(self.corner_scale / 100, self.length / 2, 20)
            edges = [0, *distances, *(self.length - distances[-2::-1]), self.length]
        return self._compute_imbalance(self.integral(output, "heat-flux", edges))

    def imbalance_in_fluid(self, output: Output, field: FlowOutput, equations: str) -> float:
        """Return the imbalance of the whole pipe, where only the outlet's enthalpy flow takes heat out of it."""
        if not self.has_entrance:
            return 0.0
        depths, weights = wall_rule([0, *np.geomspace(self.corner_scale / 10, 1, 12)], 20)
        radii = 1 - depths
        outlet = field(np.column_stack([np.full_like(radii, self.length), radii]))
        enthalpy_flux = self.peclet * outlet.velocity[:, 0] * outlet.values
        return self._compute_imbalance(float(weights @ (enthalpy_flux * radii**self.power)))

    @classmethod
    def scaled(cls, given: Inputs) -> tuple[Self, Scales]:
        radius, k, flux, speed = (
            given[key] for key in ("pipe.radius", "fluid.conductivity", "solid.heat_flux", "fluid.velocity")
        )
        require(speed > 0, "fluid.velocity must be positive, not 0 m/s")
        groups = {
            "peclet": speed * radius * given["fluid.density"] * given["fluid.heat_capacity"] / k,
            "k_ratio": k / given["solid.conductivity"],
            "thickness": given["solid.thickness"] / radius,
            "length": given["pipe.length"] / radius,
            "generation": given.get("solid.generation", 0) * radius / flux,
        }
        given.used |= {"fluid.viscosity", "fluid.flow", "solid.density", "solid.heat_capacity"}
        cold, shape = given["fluid.temperature"], given.get("pipe.shape", "round")
        units = {"temperature": kelvin(flux * radius / k, cold), "heat-flux": flux_unit(flux)}
        heating, inlet = given.get("pipe.heating", "uniform"), given.get("pipe.inlet", "uniform")
        inputs = given.values | {"pipe.heating": heating, "pipe.inlet": inlet}
        scales = Scales(radius, cold, lambda x: x / radius, units, groups, inputs, velocity=speed)
        problem = cls(**groups, shape=shape, heating=heating, inlet=inlet)
        return problem, replace(scales, cautions=problem._inlet_cautions(cold, flux * radius / k))

    def _inlet_cautions(self, stated: float, rise: float) -> tuple[str, ...]:
        """Warns of a heated inlet that is colder than stated, or a cooled one that is warmer. `rise` is θ's unit."""
        if self.has_entrance or (self.heating, self.inlet) == ("uniform", "bulk"):
            return ()
        theta = self.inlet_temperature(SOLID)(np.linspace(1, 1 + self.thickness, 101))
        if self.inlet != "bulk":  # beside a bulk value, some of the fluid must lie on either side
            theta = np.append(theta, self.inlet_temperature(FLUID)(np.linspace(0, 1, 101)))
        if theta.min() >= 0:
            return ()
        side = "below" if rise > 0 else "above"
        heating = "is uniform" if self.heating == "uniform" else "doubles along the pipe"
        return (
            f"the inlet lies up to {abs(rise * theta.min()):.3g} K {side} fluid.temperature, {stated:g} K. It has the "
            f"developed profile of a heat flux that {heating}, and fluid.temperature is that of its "
            f'{self.inlet}. For a fluid that enters at one temperature, give pipe.inlet = "uniform"',
        )

    def standard_si(self) -> dict[str, Any]:
        """The radius, k_f and (ρc)_f are 1, so that lengths and speeds are the dimensionless ones."""
        fluid = {
            "velocity": self.peclet,
            "temperature": AMBIENT,
            "density": 1.0,
            "heat_capacity": 1.0,
            "conductivity": 1.0,
            "flow": "laminar",
        }
        solid = {"thickness": self.thickness, "conductivity": 1 / self.k_ratio, "heat_flux": RISE}
        solid |= {"generation": self.generation * RISE} if self.generation else {}
        tables: dict[str, dict[str, Any]] = {"fluid": fluid, "solid": solid}
        tables["pipe"] = {"radius": 1.0, "length": self.length, "shape": self.shape}
        tables["pipe"] |= {"heating": self.heating or "rising", "inlet": self.inlet or "axis"}
        return {f"{section}.{key}": value for section, table in tables.items() for key, value in table.items()}

    def _build_geometry(self, given: Inputs) -> Geometry:
        """Return the two blocks. A thermal entrance grades them towards the interface and both ends."""
        radius, length = given["pipe.radius"], given["pipe.length"]
        fluid = Span(0, radius, 12, ("axis", "interface"))
        wall = Span(radius, radius + given["solid.thickness"], 8, ("interface", "outer"))
        axial = Span(0, length, 24, ("inlet", "outlet"))
        if self.has_entrance:
            scale = radius * self.corner_scale
            fluid = replace(fluid, grading=Grading(stop=scale, even=1.0))
            wall = replace(wall, grading=Grading(start=scale))
            axial = replace(axial, grading=Grading(scale, max(scale, length / 100), even=3.0))
        wall_axial = replace(axial, ends=("wall_inlet", "wall_outlet"))
        return Geometry((Block("fluid", (fluid, axial)), Block("solid", (wall, wall_axial))), "yx", y_first)

    def _state_developed_ends(self, given: Inputs) -> dict[str, Terms]:
        """Return the developed state's temperature at the inlet, and its conducted flux at the outlet."""
        radius, flux = given["pipe.radius"], given["solid.heat_flux"]
        rise, boundaries = flux * radius / given["fluid.conductivity"], dict[str, Terms]()
        for index, prefix in enumerate(("", "wall_")):
            inlet = self.inlet_temperature(index).formula(radius, rise, given["fluid.temperature"])
            outlet = self.outlet_slope(index).formula(radius, (1, 1 / self.k_ratio)[index] * flux, 0)
            boundaries |= {f"{prefix}inlet": {"temperature": inlet}, f"{prefix}outlet": {"heat_flux": outlet}}
        return boundaries

    def set_up(self, given: Inputs, equations: str, reference: FieldOutput | None) -> SetUp:
        radius, flux, speed = given["pipe.radius"], given["solid.heat_flux"], given["fluid.velocity"]
        regions: dict[str, Terms] = {
            name: {key: given.get(f"{name}.{key}") for key in ("conductivity", "density", "heat_capacity")}
            for name in self.regions
        }
        regions["fluid"]["velocity"] = [Radial(self.speed).formula(radius, speed, 0), 0]
        regions["solid"]["source"] = given.get("solid.generation") or None
        applied = filled("{}*(1.0 + x/{})", flux, given["pipe.length"]) if self.ramp else flux
        boundaries: dict[str, Terms] = {"outer": {"heat_flux": applied}}
        if self.has_entrance:  # Danckwerts's condition is a convective one, with h = ρc·u
            mean_h = given["fluid.density"] * given["fluid.heat_capacity"] * speed
            h = Radial(self.speed).formula(radius, mean_h, 0)
            boundaries["inlet"] = {"h": h, "ambient": given["fluid.temperature"]}
        elif reference:  # the ends follow from the solution, and so from every other value
            boundaries |= self._state_developed_ends(given)
        contact, coordinates = {"interface": {"between": ["solid", "fluid"]}}, ("cartesian", "axisymmetric")[self.power]
        return SetUp(self._build_geometry(given), regions, boundaries, contact, coordinates=coordinates)
