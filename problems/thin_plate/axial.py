"""The heated thin plate that conducts along its length (Treviño & Liñán; Joneydi Shariatzadeh)."""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, ClassVar, Self

import numpy as np

from problems.common.heating import as_heating, scaled_heating
from problems.common.quadrature import wall_rule
from problems.common.stream import Stream
from problems.errors import InputError, require
from problems.layers.parts import SIGMA
from problems.protocols import RATE_OF_CHANGE, HasBalance, HasInitialState, Output, Settles
from problems.si import Inputs, Scales, flux_unit, kelvin
from problems.solution import Array, Box
from problems.specs import Spec
from problems.statement import parameter
from problems.thin_plate.base import HEATED_FACE, LOWER_TEMPERATURE, NUSSELT, WallLawProblem

# The parameters that add a term to the papers' equation.
EXTRA_TERMS = ("lower_temperature", "back_convection", "radiation")
# Each of these parameters, or SI keys, has no meaning without its partner.
_PARAMETER_PARTNERS = {
    "back_temperature": "back_convection",
    "radiation": "ambient",
    "ambient": "radiation",
    "surroundings": "radiation",
}
_KEY_PARTNERS = {"plate.back_temperature": "plate.back_h", "plate.surroundings": "plate.emissivity"}
_HEATING_KEYS = {"plate.heat_flux", "heating"}
_DRIVING_TEMPERATURES = ("fluid.lower_temperature", "plate.back_temperature", "plate.surroundings")


@dataclass(frozen=True, kw_only=True)
class ThinPlate(WallLawProblem, HasBalance, Settles, HasInitialState):
    """A plate at one temperature across its thickness, with θ′ = 0 at both ends and θ = 0 at τ = 0.

        ∂θ/∂τ = αθ″ + heating − Hθ + lower_share·lower_temperature·χ^(−ν)
                − back_convection·(θ − back_temperature)
                − radiation·((θ + ambient)⁴ − (surroundings + ambient)⁴)

    A parameter that is None counts as zero, except that `heating` is then 1. Temperatures are measured from the upper
    stream's, whose absolute temperature is `ambient`. With two `sides`, Hθ is the sum over both streams: the upper one
    takes up (1 − lower_share)·Hθ, and the lower one lower_share·H(θ − lower_temperature). `radiation` is the sum over
    the wetted faces.
    """

    name = "thin-plate"
    title = "Heated thin plate with axial conduction"
    coordinate = "χ"
    neglects_conduction_along = False
    quantities: ClassVar = {
        "temperature": "θ = c Re^m Pr^n k_f (T − T∞)/(q L)",
        LOWER_TEMPERATURE: HEATED_FACE,
        "heat-flux": "wall flux over the heating q",
        "nusselt": NUSSELT,
    }

    alpha: float = parameter(Spec("α, axial conduction over convection", 1e-30, 1e12, or_zero=True))
    time: float | None = parameter(Spec("τ since the heating began; omit for steady", 1e-9, 1e12, or_zero=True), None)
    heating: Any = None  # a Heating once validated; None is uniform, and so is a number, which is the level
    sides: int | None = parameter(Spec("number of faces in a stream; 1 by default", 1, 2, integer=True), None)
    lower_share: float | None = parameter(Spec("the lower stream's share of H; 1/2 by default", 1e-6, 1 - 1e-6), None)
    lower_temperature: float | None = parameter(Spec("θ of the lower stream", -1e15, 1e15), None)
    back_convection: float | None = parameter(Spec("h of the back face over the stream's at χ = 1", 0, 1e9), None)
    back_temperature: float | None = parameter(Spec("θ of the fluid behind the back face", -1e15, 1e15), None)
    radiation: float | None = parameter(Spec("coefficient of (θ + ambient)⁴ in the heat loss", 0, 1e30), None)
    ambient: float | None = parameter(Spec("absolute temperature of the stream, in units of θ", 0, 1e15), None)
    surroundings: float | None = parameter(Spec("θ of the radiating surroundings", -1e15, 1e15), None)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.heating is not None:
            heating = self.heating
            with suppress(InputError):  # a number, which the command line gives as text
                heating = {"patches": [{"level": Spec("").parse("heating", heating)}]}
            heating = as_heating(heating)
            require(self.time is not None or not heating.timed, "heating that varies in time needs the parameter time")
            object.__setattr__(self, "heating", heating)
        for name, partner in _PARAMETER_PARTNERS.items():
            require(getattr(self, name) is None or getattr(self, partner) is not None, f"{name} needs {partner}")
        if self.lower_share is not None or self.lower_temperature is not None:
            require(self.sides != 1, "a lower stream needs sides = 2, not 1")
            object.__setattr__(self, "sides", 2)
            object.__setattr__(self, "lower_share", self.lower_share or 0.5)
        require(self.sides != 2 or self.back_convection is None, "a convective back face needs sides = 1, not 2")
        absolute = (self.surroundings or 0.0) + (self.ambient or 0.0)
        require(absolute >= 0, f"surroundings + ambient = {absolute:g} is below absolute zero")

    @property
    def extra_terms(self) -> tuple[str, ...]:
        """The names of the nonzero parameters that add a term to the papers' equation."""
        return tuple(name for name in EXTRA_TERMS if getattr(self, name))

    @property
    def default_method(self) -> str:
        return "exact" if self.heating is None and not self.extra_terms else "numeric"

    def require_uniform(self) -> None:
        """Raise InputError unless the plate obeys the papers' equation, which `exact` and the formulas solve."""
        terms = " or ".join(self.extra_terms)
        require(not terms, f"exact and the formulas do not take {terms}: use the method numeric")
        require(self.heating is None, "only the method numeric takes heating that varies")

    def compute_surface_loss(self, theta: Array) -> tuple[Array, Array]:
        """Return the heat flux that radiation and the back face remove at `theta`, and its derivative by θ."""
        convection, radiation = self.back_convection or 0.0, self.radiation or 0.0
        surroundings, ambient = self.surroundings or 0.0, self.ambient or 0.0
        # An iterate below absolute zero emits nothing, which keeps the loss monotone.
        emitting = np.maximum(theta, -ambient)
        plate, far = emitting + ambient, surroundings + ambient
        # The factored difference of fourth powers does not cancel when `ambient` is far above θ.
        radiated = radiation * (emitting - surroundings) * (plate + far) * (plate**2 + far**2)
        loss = convection * (theta - (self.back_temperature or 0.0)) + radiated
        return loss, convection + 4 * radiation * plate**3

    @property
    def mixed_temperature(self) -> float:
        """lower_share·lower_temperature: the uniform θ at which the two streams together take up no heat."""
        return (self.lower_share or 0.0) * (self.lower_temperature or 0.0)

    def integrate_lower_stream(self, at: Array) -> Array:
        """Return the integral of lower_share·lower_temperature·χ^(−ν) from the leading edge to each of `at`."""
        return self.mixed_temperature * at**self.law.m / self.law.m

    def singular(self, quantity: str, at: Array) -> Array:
        return (at == 0) & (not quantity.endswith("temperature"))

    def starting_values(self, at: Array) -> Array | None:
        return None if self.heating and self.heating.timed else 0 * at

    def compute_initial_values(self, at: Array) -> Array:
        return np.full_like(at, 0.0 if self.time == 0 else np.nan)

    def nusselt_factor(self, at: Array) -> Array:
        return self.law.isothermal_nusselt * at**self.law.nu

    @classmethod
    def scaled(cls, given: Inputs) -> tuple[Self, Scales]:
        stream, time = Stream(given), given.get("plate.time")
        streams = _scale_streams(given, stream)
        upper_share = 1 - streams.get("lower_share", 0.5) if streams.get("sides") == 2 else 1.0
        h = stream.isothermal_h / upper_share
        rate = h / stream.heat_capacity() if time is not None else 1.0
        given.used |= {"plate.density", "plate.heat_capacity"}
        flux, heating = _scale_heating(given, stream, rate)
        axial_conductivity = given.get("plate.conductivity_along", stream.k_solid)
        problem = cls(
            flow=stream.flow,
            alpha=axial_conductivity * stream.thickness / (h * stream.length**2),
            time=time and time * rate,
            heating=heating,
            **streams,
            **_scale_extra_terms(given, h, flux / h, streams.get("sides", 1)),
        )
        units = {"temperature": kelvin(flux / h, stream.ambient), "heat-flux": flux_unit(flux * upper_share)}
        units[LOWER_TEMPERATURE] = replace(units["temperature"], source=LOWER_TEMPERATURE)
        return problem, problem.scales_in(stream, stream.fraction, units)

    def standard_si(self) -> dict[str, Any]:
        require(self.heating is None, "state a case with heating that varies in SI units to export it")
        require(not self.extra_terms, f"state a case with {' and '.join(self.extra_terms)} in SI units to export it")
        if self.sides != 2:
            return self.standard_plate("heat_flux", self.alpha or 1e-12, self.time)
        # α, τ and the heating are relative to both streams, and those of the standard plate to the upper one.
        upper_share = 1 - (self.lower_share or 0.5)
        values = self.standard_plate(
            "heat_flux", (self.alpha or 1e-12) / upper_share, self.time and self.time * upper_share
        )
        values["plate.heat_flux"] /= upper_share
        values["fluid.lower_velocity"] = values["fluid.velocity"] * (1 / upper_share - 1) ** (1 / self.law.m)
        return values | {"plate.sides": 2}

    def cooled_sides(self, given: Inputs) -> int:
        return self.sides or 1

    def heating_below(self, given: Inputs) -> str | None:
        return super().heating_below(given) if _HEATING_KEYS & given.values.keys() else None

    def conditions(self, given: Inputs, equations: str, box: Box | None) -> dict[str, str]:
        rows, ambient = super().conditions(given, equations, box), given["fluid.temperature"]
        if self.lower_temperature:
            rows["second stream"] = f"free-stream temperature {given.shown('fluid.lower_temperature', 'K')}"
        if self.back_convection:
            rows["bottom, in addition"] = (
                f"convection with h = {given.shown('plate.back_h', 'W/(m^2 K)')} "
                f"to {given.get('plate.back_temperature', ambient):.12g} K"
            )
        if self.radiation:
            rows["each face in a stream, in addition"] = (
                f"grey radiation with emissivity {given['plate.emissivity']:.12g} "
                f"to surroundings at {given.get('plate.surroundings', ambient):.12g} K"
            )
        return rows

    @property
    def switch_fractions(self) -> tuple[float, ...]:
        end = self.time
        return tuple(time / end for time in self.heating.switches(end)) if self.heating and end else ()

    @property
    def wetted_temperatures(self) -> tuple[str, ...]:
        return ("temperature", LOWER_TEMPERATURE)[: self.sides or 1]

    @property
    def bends(self) -> tuple[float, ...]:
        return self.heating.bends() if self.heating else ()

    @property
    def singular_points(self) -> tuple[float, ...]:
        return 0.0, 1.0, *(self.heating.edges(self.time) if self.heating else ())

    def imbalance(self, output: Output) -> float:
        """Return the residual over the largest heat flow, or over the mean supply if that is larger."""
        require(self.time != 0, "no heat has flowed at time 0, so there is no balance to check")
        cuts = sorted({*self.singular_points, *self.bends})
        supplied, gross_supply = self._integrate_supply()
        flows = [
            -supplied,
            -float(self.integrate_lower_stream(np.array(1.0))),
            self.integral(output, "heat-flux", cuts),
        ]
        if self.radiation or self.back_convection:
            at, weights = wall_rule(cuts)
            flows.append(float(weights @ self.compute_surface_loss(output(self, at, "temperature"))[0]))
        # Surroundings or a back fluid that drive the plate count as a supply, although the net loss may be small.
        driving_loss = float(self.compute_surface_loss(np.array(0.0))[0])
        scale = max(gross_supply, *map(abs, [*flows, driving_loss]))
        require(scale, "no heat flows, so there is no balance to check")
        stored = self.integral(output, RATE_OF_CHANGE, cuts) if self.time else 0.0
        return abs(sum(flows) + stored) / scale

    def _integrate_supply(self) -> tuple[float, float]:
        """Return the integral of the heating at the plate's time, and that of its magnitude, then or on average."""
        if self.heating is None:
            return 1.0, 1.0
        edges = sorted(set(self.singular_points))
        x = np.interp(np.arange(32 * len(edges) - 31) / 32, np.arange(len(edges)), edges)

        def integrate_magnitude(time: float) -> float:
            return float(abs(np.diff(self.heating.total(x, time))).sum())

        moment, mean_magnitude = 0.0, 0.0
        if self.time:
            switches = [time for time in self.heating.switches(self.time) if 0 < time < self.time * (1 - 1e-9)]
            periods = list(pairwise(sorted({0.0, self.time, *switches})))
            mean_magnitude = sum((b - a) * integrate_magnitude((a + b) / 2) for a, b in periods) / self.time
            # Just inside the last period, since the heating may switch at this very time.
            moment = self.time - 1e-7 * (self.time - periods[-1][0])
        return float(self.heating.total(x, moment)[-1]), max(integrate_magnitude(moment), mean_magnitude)


def _scale_streams(given: Inputs, stream: Stream) -> dict[str, Any]:
    """Return `sides` and `lower_share`, each only if it differs from its default."""
    has_lower_stream = bool({"fluid.lower_velocity", "fluid.lower_temperature"} & given.values.keys())
    if given.get("plate.sides", 2 if has_lower_stream else 1) == 1:
        require(not has_lower_stream, "fluid.lower_velocity and fluid.lower_temperature need plate.sides = 2, not 1")
        return {}
    require("plate.back_h" not in given.values, "plate.back_h needs a plate with a stream on one side only")
    if "fluid.lower_velocity" not in given.values:
        return {"sides": 2}
    ratio = (given["fluid.lower_velocity"] / given["fluid.velocity"]) ** stream.law.m
    return {"sides": 2, "lower_share": ratio / (1 + ratio)}


def _scale_heating(given: Inputs, stream: Stream, rate: float) -> tuple[float, Any]:
    """Return the unit of heat flux in W/m², and the parameter `heating` in that unit."""
    if not _HEATING_KEYS & given.values.keys() and any(key in given.values for key in _DRIVING_TEMPERATURES):
        return 1.0, 0.0
    if given.one_of("plate.heat_flux", "heating") == "heating":
        return 1.0, scaled_heating(given["heating"], stream.length, rate)
    flux = given["plate.heat_flux"]
    # An absolute temperature needs a positive unit of θ.
    return (-flux, -1.0) if flux < 0 and given.get("plate.emissivity") else (flux, None)


def _scale_extra_terms(given: Inputs, h: float, theta_unit: float, side_count: int) -> dict[str, Any]:
    """Return the parameters of the extra terms. `h` is the unit of conductance, and `theta_unit` is in kelvin."""
    for key, partner in _KEY_PARTNERS.items():
        require(key not in given.values or partner in given.values, f"{key} needs {partner}")
    ambient = given["fluid.temperature"]
    parameters = {
        key.partition(".")[2]: (given[key] - ambient) / theta_unit
        for key in _DRIVING_TEMPERATURES
        if key in given.values
    }
    if "plate.back_h" in given.values:
        parameters["back_convection"] = given["plate.back_h"] / h
    if emissivity := given.get("plate.emissivity"):
        parameters["radiation"] = side_count * emissivity * SIGMA * theta_unit**3 / h
        parameters["ambient"] = ambient / theta_unit
    else:
        parameters.pop("surroundings", None)
    return parameters
