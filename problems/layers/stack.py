"""Plane, cylindrical or spherical layers in contact, stated in SI units."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Any, ClassVar

import numpy as np

from problems.choices import Choice
from problems.common.quadrature import wall_rule
from problems.errors import InputError, Unsolvable, require
from problems.layers.integrals import Integral
from problems.layers.laws import Stated, Table, history, law, require_positive
from problems.layers.parts import SIGMA, Face, Gap, Layer
from problems.layers.pieces import plain_intervals
from problems.protocols import (
    RATE_OF_CHANGE,
    FieldOutput,
    HasBalance,
    HasField,
    HasOtherConditions,
    HasSetUp,
    Output,
    Settles,
    Tabled,
)
from problems.set_up.geometry import Block, Geometry, Span, interface_names
from problems.set_up.record import SetUp
from problems.set_up.resolution import Resolution
from problems.si import Inputs, Scales, flux_unit, kelvin
from problems.solution import Array
from problems.specs import Spec
from problems.statement import ROUNDING, Problem, as_positions, parameter

MAX_LAYERS = 100
SHAPES = ("plane", "cylinder", "sphere")
DIED_OUT = 1e-3  # of the flux that the initial differences would drive; a smaller one is not refined for
OVERSHOOT = 0.01  # of the range of temperatures, by which a discrete solution may leave the true range
MAX_BALANCE_BIOT = 10  # above it, a face's condition would amplify the error of its temperature in a balance
HIGH_PEAK = 10  # times a property's values on either side, from which a refusal names a peak
THINNEST = 1e-9  # of a layer, or of the depth that heat has reached, over its distance from the origin


@dataclass(frozen=True, kw_only=True)
class Layers(Problem, Tabled, HasField, HasBalance, Settles, HasSetUp, HasOtherConditions):
    """ρc T_t = r^(−n) (rⁿ k T_r)_r + generation in each layer, with n = 0, 1 or 2.

    Across a contact T drops by resistance × the mean of the two fluxes, and the flux rises by contact_heat.
    k and c may depend on T, a face may radiate or vary in time, and a gap may lie between two layers.
    Solvers return T − `datum`, so that no error is measured against absolute kelvin.
    """

    name = "layers"
    title = "Layers in contact"
    coordinate = "position (m)"
    domain = (-math.inf, math.inf)
    quantities: ClassVar = {
        "temperature": "T; on a contact, that of the earlier layer",
        "heat-flux": "q towards the last face; on a contact, that of the earlier layer",
        "next-temperature": "T; on a contact, that of the later layer",
        "next-heat-flux": "q; on a contact, that of the later layer",
    }
    regions = ("layer",)
    smooth = True
    angle_axis = 1
    flux_direction = "towards the last face"
    parts: ClassVar = {
        "first": Face.keys,
        "last": Face.keys,
        "layer": Layer.keys,
        "layer.gap": Gap.keys,
        "resolution": Resolution.keys,
    }

    shape: str = parameter(Spec("of the layers", choices=SHAPES), "plane")
    start: float = parameter(Spec("position or radius of the first face, m", -1e9, 1e9, unit="m"), 0.0)
    time: float | None = parameter(
        Spec("since the start, s; omit for steady", 1e-30, 1e20, or_zero=True, unit="s"), None
    )
    first: Any = None  # a Face once validated
    last: Any = None
    layer: Any  # a tuple of Layer once validated
    resolution: Any = None  # a Resolution once validated

    def __post_init__(self) -> None:
        super().__post_init__()
        count = len(self.layer) if isinstance(self.layer, list | tuple) else 0
        require(0 < count <= MAX_LAYERS, f"layer must be a list of 1 to {MAX_LAYERS} tables, each under [[layer]]")
        object.__setattr__(self, "layer", tuple(Layer.parse(f"layer {i}", v) for i, v in enumerate(self.layer, 1)))
        for name in ("first", "last"):
            given = getattr(self, name)
            object.__setattr__(self, name, Face.parse(name, {} if given is None else given))
        object.__setattr__(self, "resolution", Resolution.parse(self.resolution, count, other_axes=int(not self.power)))
        self._require_solvable()

    def _require_solvable(self) -> None:
        outermost, faces = self.layer[-1], (self.first, self.last)
        require(
            not (outermost.resistance or outermost.contact_heat),
            "the last layer has no contact after it: omit its resistance and contact_heat",
        )
        require(not outermost.gap, "the last layer has no gap after it: let the last face radiate")
        if self.power:
            require(self.start >= 0, f"the radius of a {self.shape} cannot start at {self.start:g}")
            has_face = self.first.levels or self.first.heat_flux
            require(self.start or not has_face, f"a solid {self.shape} has no first face: omit first, or give start")
        if self.time is None:
            steady = not any(face.histories for face in faces)
            require(steady, "a face's formula or table in t needs a time: give the parameter time")
            tied = any(face.levels for face in faces)
            require(tied, "a steady state needs a fixed temperature, a film or radiation on a face; or give a time")
        for formula in (*self.first.histories, *self.last.histories):
            require(np.isfinite(history(formula, self.time or 0)).all(), f"{formula!r:.60} is not finite at every time")
        for index, layer in enumerate(self.layer, 1):
            stores = layer.density and layer.heat_capacity and layer.initial_temperature is not None
            require(self.time is None or stores, f"layer {index} needs density, heat_capacity and initial_temperature")
        if self.time is not None:
            reached = [np.array([layer.initial_temperature]) for layer in self.layer]
            for index, face in ((0, self.first), (-1, self.last)):
                if face.temperature is not None:
                    reached[index] = np.append(reached[index], history(face.temperature, self.time))
            self.require_sound([temperatures - self.datum for temperatures in reached])
        require(not self.radiates or self.datum >= 0, f"radiation needs temperatures in kelvin, not {self.datum:g}")
        for index, (layer, span) in enumerate(zip(self.layer, self.spans, strict=True), 1):
            reach, thinnest = THINNEST * abs(span).max(), min(layer.thickness, layer.gap.width if layer.gap else np.inf)
            require(thinnest > reach, f"layer {index} is too thin to be told from its position")
            require(self.depth_reached(layer) > reach, f"the time is too early to resolve in layer {index}")

    def require_sound(self, reached: Sequence[Array]) -> None:
        """Refuses unless the properties are positive over the temperatures, less the datum, that each layer reaches."""
        for index, (layer, theta) in enumerate(zip(self.layer, reached, strict=True), 1):
            for key in self.properties:
                name = f"the {key.replace('_', ' ')} of layer {index}"
                require_positive(getattr(layer, key), name, self.datum + theta.min(), self.datum + theta.max())

    def beyond_tables(self, reached: Sequence[Array]) -> tuple[str, ...]:
        """A warning for each table of a property that ends short of the temperatures which its layer reaches."""
        notes = []
        for index, (layer, theta) in enumerate(zip(self.layer, reached, strict=True), 1):
            coldest, hottest = self.datum + theta.min(), self.datum + theta.max()
            for key in self.properties:
                table = law(getattr(layer, key), "T")
                if not isinstance(table, Table):
                    continue
                low, high = table.places[[0, -1]]
                if max(low - coldest, hottest - high) > OVERSHOOT * (hottest - coldest):
                    notes.append(
                        f"layer {index} has temperatures from {coldest:.4g} to {hottest:.4g} K, but its table of "
                        f"{key} runs from {low:g} to {high:g} K; beyond it, the nearest row's value was taken"
                    )
        return tuple(notes)

    def unsolved(self, reached: Sequence[Array], finding: str) -> Unsolvable:
        """The refusal for a solver that got stuck at those temperatures, with the likeliest cause."""
        coldest, hottest = (self.datum + pick(np.concatenate(reached, axis=None)) for pick in (np.min, np.max))
        if self.radiates and coldest < 0.02 * self.guesses[0]:
            return Unsolvable(f"{finding}: the temperature falls to 0 K, so more heat is drawn than can arrive")
        margin = 0.02 * (hottest - coldest) + 1e-3 * abs(hottest)
        try:
            self.require_sound([np.array([theta.min() - margin, theta.max() + margin]) for theta in reached])
        except Unsolvable as cause:
            return Unsolvable(f"{finding}: {cause}")
        stuck = f"{finding}: the iteration does not converge, at temperatures up to {hottest:.4g}"
        return Unsolvable("; ".join([stuck, *self._peaks(coldest, hottest)]))

    def _peaks(self, coldest: float, hottest: float) -> list[str]:
        """The properties that rise far above their usual value between those temperatures."""
        peaks = []
        for index, layer in enumerate(self.layer, 1):
            for key in self.properties:
                stated = law(getattr(layer, key), "T")
                temperatures = stated.samples(coldest, hottest)
                values = stated.at(temperatures)
                factor = values.max() / max(values[0], values[-1])
                if factor > HIGH_PEAK:
                    at = temperatures[values.argmax()]
                    peaks.append(f"the {key} of layer {index} has a {factor:.0f}-fold peak at {at:.5g} K: widen it")
        return peaks

    @property
    def linear(self) -> bool:
        """Whether the Laplace transform solves it."""
        return all(part.linear for part in (self.first, self.last, *self.layer))

    @property
    def radiates(self) -> bool:
        return bool(
            self.first.emissivity or self.last.emissivity or any(a.gap and a.gap.emissivities for a in self.layer)
        )

    @property
    def power(self) -> int:
        return SHAPES.index(self.shape)

    @cached_property
    def spans(self) -> Array:
        """The first and the last face of each layer."""
        widths = [width for layer in self.layer for width in (layer.thickness, layer.gap.width if layer.gap else 0.0)]
        return np.array([math.fsum([self.start, *widths[:count]]) for count in range(len(widths))]).reshape(-1, 2)

    @cached_property
    def edges(self) -> Array:
        """The outer faces and the contacts. A gap counts by its middle."""
        return np.concatenate([self.spans[:1, 0], (self.spans[:-1, 1] + self.spans[1:, 0]) / 2, self.spans[-1:, 1]])

    @cached_property
    def contacts(self) -> Array:
        """Rows of conductance, factor of T₁⁴ − T₂⁴ and released heat, per area. Perfect contact has conductance 0."""
        rows = [
            (a.gap.conductance(end, self.power), a.gap.exchange(end, self.power), 0)
            if a.gap
            else (a.resistance and 1 / a.resistance, 0, a.contact_heat)
            for a, end in zip(self.layer[:-1], self.spans[:-1, 1].tolist(), strict=True)
        ]
        return np.array(rows, float).reshape(-1, 3).T

    @cached_property
    def _levels(self) -> Array:
        """Every temperature that the case states."""
        initial = [layer.initial_temperature for layer in self.layer if self.time is not None]
        return np.concatenate(
            [history(level, self.time or 0) for level in (*self.first.levels, *self.last.levels, *initial)]
        )

    @cached_property
    def datum(self) -> float:
        """The lowest temperature that the case states."""
        return float(self._levels.min())

    @property
    def guesses(self) -> list[float]:
        """Temperatures from which to look for a steady state. A formula may hold at some of them only."""
        highest = max(float(self._levels.max()), 100.0 * self.radiates)
        return [highest, (highest + self.datum) / 2, *(highest + rise for rise in (100, 300, 1000, 3000))]

    @cached_property
    def intervals(self) -> Array:
        """Times from the start to the end, between which the faces' histories are plain."""
        return plain_intervals([*self.first.histories, *self.last.histories], self.time or 0)

    @property
    def switch_fractions(self) -> tuple[float, ...]:
        return tuple(self.intervals / self.time) if self.time else ()

    @property
    def shortest_time(self) -> float | None:
        return self.time and float(np.diff(self.intervals).min())

    @property
    def first_flux(self) -> float:
        return float(history(self.first.heat_flux, self.time or 0)[-1])

    @property
    def properties(self) -> tuple[str, ...]:
        """The keys of a layer that may depend on T, as far as they bear on this case."""
        return ("conductivity",) if self.time is None else ("conductivity", "heat_capacity")

    @property
    def has_kinks(self) -> bool:
        """Whether the slope of k or c may jump, as a table's does."""
        return not all(law(getattr(layer, key), "T").is_smooth for layer in self.layer for key in self.properties)

    def _sound_temperature(self, layer: Layer, key: str) -> float:
        """One that the layer may well have, and at which that property is positive if it is so at any of them."""
        tried = np.array(self.guesses if self.time is None else [layer.initial_temperature])
        values = law(getattr(layer, key), "T").at(tried)
        return float(tried[np.argmax((values > 0) & (values < np.inf))])

    def _typical(self, layer: Layer, key: str) -> float:
        value = float(law(getattr(layer, key), "T").at(np.array(self._sound_temperature(layer, key))))
        return value if 0 < value < np.inf else 1.0

    def integrals(self, key: str) -> list[Integral]:
        """Of that property over the temperature, for each layer."""
        return [_integral(getattr(layer, key), self.datum, self._sound_temperature(layer, key)) for layer in self.layer]

    @property
    def resistance(self) -> float:
        """About that of all layers in series, without their contacts."""
        return sum(layer.thickness / self._typical(layer, "conductivity") for layer in self.layer)

    def least_size(self, quantity: str) -> float:
        """Of a quantity that has died out: a thousandth of what the stated temperatures would drive."""
        drive = DIED_OUT * max(float(np.ptp(self._levels)), 1)
        across = self.resistance + sum(layer.resistance for layer in self.layer)
        if quantity == RATE_OF_CHANGE:
            return drive / across / (sum((layer.density or 0.0) * layer.thickness for layer in self.layer) or 1.0)
        return drive if quantity == "temperature" else drive / across

    def crossing_time(self, layer: Layer) -> float:
        """thickness²/α at the start."""
        capacity = (layer.density or 0) * self._typical(layer, "heat_capacity")
        return layer.thickness**2 * capacity / self._typical(layer, "conductivity")

    def depth_reached(self, layer: Layer, time: float | None = None) -> float:
        """√(αt), by default at the case's own time."""
        return layer.thickness * math.sqrt((time or self.time) / self.crossing_time(layer)) if self.time else math.inf

    @property
    def parameters(self) -> dict[str, Any]:
        tables = {name: getattr(self, name).stated() for name in ("first", "last", "resolution")}
        stated = {name: table for name, table in tables.items() if table}
        return super().parameters | stated | {"layer": [layer.stated() for layer in self.layer]}

    @property
    def own_scales(self) -> Scales:
        units = {
            name: flux_unit(1.0, name) if "flux" in name else kelvin(1.0, self.datum, name) for name in self.quantities
        }
        return Scales(1.0, self.datum, lambda x: x, units, {}, self.parameters, position=(self._letter, "m"))

    @property
    def _letter(self) -> str:
        return "r" if self.power else "x"

    @property
    def shown(self) -> tuple[float, float]:
        return float(self.edges[0]), float(self.edges[-1])

    @property
    def wall(self) -> tuple[float, float]:
        return self.shown

    @property
    def _slack(self) -> float:
        return ROUNDING * float(abs(self.edges).max())

    @property
    def limits(self) -> tuple[float, float]:
        return self.shown[0] - self._slack, self.shown[1] + self._slack

    def layer_at(self, at: Array, quantity: str = "temperature") -> Array:
        """The index of the layer that the quantity is taken from."""
        nudge = self._slack if quantity.startswith("next-") else -self._slack
        return np.searchsorted(self.edges[1:-1], at + nudge)

    def _in_gap(self, at: Array) -> Array:
        low, high = self.spans[self.layer_at(at)].T
        return ((at < low - self._slack) | (at > high + self._slack)) & (at > self.edges[0]) & (at < self.edges[-1])

    def singular(self, quantity: str, at: Array) -> Array:
        if self.time != 0 or "flux" not in quantity:
            return self._in_gap(at)
        faces = self.spans.ravel()
        on_face = np.searchsorted(faces, at - self._slack) != np.searchsorted(faces, at + self._slack, "right")
        return on_face | self._in_gap(at)

    def positions(self, quantity: str, at: Any) -> Array:
        for inside in (values := as_positions(at))[self._in_gap(values)][:1]:
            raise InputError(f"{self._letter} = {inside:g} m lies in a gap, which has no {quantity}")
        return super().positions(quantity, values)

    @property
    def gaps(self) -> list[tuple[float, float]]:
        return [(low, high) for low, high in self.spans.ravel()[1:-1].reshape(-1, 2).tolist() if high > low]

    @property
    def smooth_spans(self) -> list[tuple[float, float]]:
        """A contact's own position counts to the earlier layer."""
        return [(low + 2 * self._slack * bool(k), high) for k, (low, high) in enumerate(self.spans.tolist())]

    def starting_values(self, at: Array) -> Array | None:
        return None if self.time is None else self.initial(self.locate(at[:, None]), "temperature")

    def initial(self, index: Array, quantity: str) -> Array:
        """The values at time 0 in those layers."""
        rises = np.array([layer.initial_temperature - self.datum for layer in self.layer])
        return np.zeros(index.shape) if "flux" in quantity else rises[index]

    @property
    def region_names(self) -> tuple[str, ...]:
        return tuple(f"layer {index + 1}" for index in range(len(self.layer)))

    @property
    def axes(self) -> str:
        return "x"

    def extent(self, length: float) -> str:
        gaps = "".join(f", with a gap from {low:g} to {high:g}" for low, high in self.gaps)
        return f"{self._letter} from {self.shown[0]:g} to {self.shown[1]:g}{gaps}"

    def position_of(self, points: Array) -> Array:
        """A cylinder's axis is z, and a sphere's centre the origin. A single coordinate is the radius."""
        used = points[:, : self.power + 1]
        return used[:, 0] if used.shape[1] == 1 else np.sqrt(np.einsum("ij,ij->i", used, used))

    def locate(self, points: Array) -> Array:
        at, (low, high) = self.position_of(points), self.limits
        return np.where((at >= low) & (at <= high) & ~self._in_gap(at), self.layer_at(at), -1)

    def field_grid(self) -> Array:
        inset = np.linspace(1e-9, 1, max(400 // len(self.layer), 9))
        return (self.spans[:, :1] + np.diff(self.spans) * inset).reshape(-1, 1)

    @property
    def curved(self) -> bool:
        return self.power > 0

    @property
    def cylinder_radii(self) -> tuple[float, float] | None:
        return self.shown if self.shape == "cylinder" else None

    @property
    def is_exact_at_nodes(self) -> bool:
        # By Kirchhoff's transform, this holds for linear elements even where k depends on T.
        return not self.transient and not self.curved

    def chart(self, points: Array) -> Array:
        if not self.power or points.shape[1] < 2:
            return points
        radius, angle = self.position_of(points), np.arctan2(points[:, 1], points[:, 0])
        rest = points[:, 2:] / (np.maximum(radius, 1e-300)[:, None] if self.power == 2 else 1)
        # Angles times the outer radius, so that all three are lengths.
        return np.column_stack([radius, angle * self.edges[-1], rest * (self.edges[-1] if self.power == 2 else 1)])

    def wall_distance(self, points: Array) -> Array:
        at, contacts = self.position_of(points), np.concatenate([[-np.inf], self.spans.ravel()[1:-1], [np.inf]])
        after = np.searchsorted(contacts, at)
        return np.minimum(at - contacts[after - 1], contacts[after] - at)

    def area_at(self, chart: Array) -> Array:
        return np.maximum(abs(chart[:, 0]), 1e-6 * self.layer[0].thickness) ** self.power

    def other_conditions(self, values: Mapping[str, Any]) -> list[Choice]:
        choices = []
        conductance = 1 / self.resistance
        for name in ("last",) if self.power and not self.start else ("first", "last"):
            for kind, unit, size in (("temperature", "K", self.datum or 1.0), ("heat_flux", "W/m²", conductance)):
                if kind not in getattr(self, name).stated():
                    words = f"with a fixed {kind.replace('_', ' ')} on the {name} face, in {unit},"
                    choices.append(Choice(f"{name}.{kind}", partial(_face, name, kind, size), words))
        return choices

    def imbalance(self, output: Output) -> float:
        areas, n = self.edges**self.power, self.power
        flows = list(areas[[0, -1]] * output(self, self.edges[[0, -1]], "heat-flux") * (1, -1))
        for index, layer in enumerate(self.layer):
            low, high = self.spans[index]
            flows += [layer.generation * (high ** (n + 1) - low ** (n + 1)) / (n + 1), layer.contact_heat * high**n]
        if self.time:
            points = 60 if self.linear else 400  # where k or c peaks, the stored heat has a steep front
            rules = [wall_rule([low, (low + high) / 2, high], points) for low, high in self.spans.tolist()]
            at, weights = np.hstack(rules)
            densities = np.repeat([layer.density for layer in self.layer], at.size // len(self.layer))
            stored = weights * at**n * densities * output(self, at, RATE_OF_CHANGE)
            flows += [-stored[stored > 0].sum(), -stored[stored < 0].sum()]
        require(any(flows), "no heat flows, so there is no balance to check")
        # Once a transient has died out, the flows are rounding, and count against the flow that drove it.
        least = self.least_size("heat-flux") * areas[-1] if self.time else 0.0
        residuals = [sum(flows)]
        if self.time:
            # A solver may derive its flux from its rate of change. The faces' conditions are independent of both.
            walls = output(self, self.edges[[0, -1]], "temperature") + self.datum
            inflows = areas[[0, -1]] * [
                self._compute_inflow(*pair) for pair in zip((self.first, self.last), walls, strict=True)
            ]
            residuals.append(sum(flows) + np.nansum(inflows - flows[:2]))
        return float(2 * np.abs(residuals).max() / max(sum(map(abs, flows)), least))

    def _compute_inflow(self, face: Face, wall: float) -> float:
        """Return the flux into `face` by its condition at the temperature `wall`, or NaN if that is ill-conditioned."""
        heat_flux, ambient, surroundings = (
            float(law(value, "t").at(np.array(self.time)))
            for value in (face.heat_flux, face.ambient, face.surroundings)
        )
        h, radiating = face.h or 0.0, SIGMA * (face.emissivity or 0.0)
        if face.temperature is not None or (h + 4 * radiating * wall**3) * self.resistance > MAX_BALANCE_BIOT:
            return math.nan
        return heat_flux + h * (ambient - wall) + radiating * (surroundings**4 - wall**4)

    def set_up(self, given: Inputs, equations: str, reference: FieldOutput | None) -> SetUp:
        """Plane layers are a strip, and the others a line of radii."""
        names, contacts = [name.replace(" ", "") for name in self.region_names], interface_names(len(self.layer))
        sides, spans = ["first", *contacts, "last"], self.spans.tolist()
        strip = () if self.power else (Span(0, (spans[-1][1] - spans[0][0]) / 4, 4, ("ymin", "ymax")),)
        across = [Span(low, high, 16, (sides[k], sides[k + 1])) for k, (low, high) in enumerate(spans)]
        blocks = tuple(Block(name, (span, *strip)) for name, span in zip(names, across, strict=True))
        return SetUp(
            self.resolution.applied_to(Geometry(blocks, "x" if self.power else "xy")),
            {name: layer.region(self.time is not None) for name, layer in zip(names, self.layer, strict=True)},
            {"first": self.first.boundary(), "last": self.last.boundary()},
            {
                name: {"between": names[k : k + 2], **self.layer[k].contact(spans[k][1], self.power)}
                for k, name in enumerate(contacts)
            },
            self.time,
            ("cartesian", "cylindrical", "spherical")[self.power],
            is_strip=not self.power,
            stepping=self.resolution.in_time,
        )


@lru_cache(maxsize=256)
def _integral(value: Stated, datum: float, anchor: float) -> Integral:
    return Integral(law(value, "T"), datum, anchor)


def _face(name: str, kind: str, unit: float, size: float) -> dict[str, Any]:
    return {f"{name}.{kind}": size * unit} | {f"{name}.{other}": None for other in Face.keys if other != kind}
