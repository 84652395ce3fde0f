"""A solution that the user makes up for two regions, with the sources that it needs."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property, partial
from typing import Any, ClassVar

import numpy as np

from problems.bands import Bands, Direction
from problems.common.formulas import parse, values_of
from problems.common.sampling import Fineness, revealing_samples
from problems.errors import InputError, require, unknown
from problems.manufactured.set_up import stated
from problems.manufactured.stack import Stack
from problems.manufactured.terms import Region, dot, gradient, normal, normal_flux, source
from problems.protocols import Banded, Described, FieldOutput, HasField, HasSetUp, HasSources, MadeUp, Tabled
from problems.set_up.formulas import Unstatable
from problems.set_up.record import SetUp
from problems.si import Inputs, Scales, Unit, flux_unit, kelvin
from problems.solution import FLUID, SOLID, Array, Box
from problems.specs import Spec
from problems.statement import ROUNDING, Problem, parameter

SAMPLES = {1: 1000, 2: 60, 3: 16}  # along each axis, where the formulas are tried
BETWEEN_SAMPLES = Fineness(first_cells=8, share=0.5, most_cells=200, follow_tails=False)
NIL = 1e-9  # of its terms, below which a jump or a divergence is rounding
BLOCK = 20_000  # points at a time, since every part of a formula keeps its values


@dataclass(frozen=True, kw_only=True)
class Manufactured(Problem, Tabled, MadeUp, HasField, HasSources, HasSetUp, Banded, Described):
    """ρc (T_t + u·∇T) − ∇·(k∇T) = source in each region. The fluid is where `interface` is negative.

    Positions lie on the line along x through the middle of the box. Solvers return T − `datum`.
    """

    name = "manufactured"
    title = "Manufactured solution"
    coordinate = "x"
    domain = (-math.inf, math.inf)
    quantities: ClassVar = {"temperature": "T", "source": "ρc (T_t + u·∇T) − ∇·(k∇T)"}
    field_quantities = ("temperature", "source", "heat-flux")
    regions = ("fluid", "solid")
    smooth = True
    only_fields = True
    parts: ClassVar = {"fluid": Region.keys, "solid": Region.keys, **Stack.parts}

    time: float = parameter(Spec("at which the formulas are taken", -1e12, 1e12), 0.0)
    box: Any = field(metadata={"allowed": "one to three pairs", "meaning": "from and to, along x, y and z"})
    interface: Any = field(metadata={"allowed": "a formula", "meaning": "negative in the fluid"})
    fluid: Any
    solid: Any

    @classmethod
    def names(cls) -> list[str]:
        """With those of the other form of a manufactured case."""
        return list(dict.fromkeys([*super().names(), *Stack.names()]))

    @classmethod
    def create(cls, values: Mapping[str, Any]) -> Any:
        """A case with layers is a `Stack`."""
        if "layer" in values:
            return Stack.create(values)
        own = [each.name for each in fields(cls)]
        for name in values:
            if name not in cls.names():
                raise unknown(f"{cls.name} parameter", name, cls.names())
            require(name in own, f"{name} belongs to a stack, which needs [[layer]]")
        missing = [name for name in own if name not in values and name not in cls.defaults()]
        require(not missing, f"{cls.name} needs a value for {', '.join(missing)}")
        return cls(**values)

    def __post_init__(self) -> None:
        super().__post_init__()
        pairs = isinstance(self.box, list | tuple) and all(
            isinstance(p, list | tuple) and len(p) == 2 for p in self.box
        )
        require(pairs and 1 <= len(self.box) <= 3, "box must be one to three pairs, such as [[0, 2], [0, 1]]")
        box = [[Spec("", -1e9, 1e9).parse("box", end) for end in pair] for pair in self.box]
        require(
            all(low < high for low, high in box), "each pair of box must rise: give it as [from, to], with from < to"
        )
        object.__setattr__(self, "box", box)
        for index, (name, region) in enumerate(zip(self.regions, self.both, strict=True)):
            points = self._samples[self.locate(self._samples) == index]
            require(len(points), f"the interface leaves no {name} in the box")
            self.values(region.temperature, points, f"{name}.temperature")
            conductivity = self.values(region.at_its_temperature(region.conductivity), points, f"{name}.conductivity")
            require((conductivity > 0).all(), f"{name}.conductivity must be positive throughout the {name}")

    @cached_property
    def both(self) -> tuple[Region, Region]:
        return Region.parse("fluid", self.fluid, self.axes), Region.parse("solid", self.solid, self.axes)

    @cached_property
    def level_set(self) -> Any:
        return parse("interface", self.interface, self.axes)

    @property
    def axes(self) -> str:
        return "xyz"[: len(self.box)]

    def values(self, expression: Any, points: Array, name: str = "", time: float | None = None) -> Array:
        """With a `name`, they must be finite."""
        require(points.shape[1] >= len(self.axes), f"this case's points need {', '.join(self.axes)}")
        found = np.empty(len(points))
        for start in range(0, len(points), BLOCK):
            variables = dict(zip(self.axes, points[start : start + BLOCK].T, strict=False))
            found[start : start + BLOCK] = values_of(expression, variables | {"t": self.time if time is None else time})
        for point in points[~np.isfinite(found)][: bool(name)]:
            raise InputError(f"{name} is not finite at ({', '.join(f'{value:g}' for value in point)})")
        return found

    def _grid(self, count: int) -> Array:
        return np.stack(np.meshgrid(*(np.linspace(low, high, count) for low, high in self.box), indexing="ij"), axis=-1)

    @cached_property
    def _samples(self) -> Array:
        grid = self._grid(SAMPLES[len(self.box)]).reshape(-1, len(self.box))
        return np.concatenate([grid, self._narrow_features])

    @cached_property
    def _narrow_features(self) -> Array:
        """Points within any pulse or peak of the formulas, which the even grid might step over."""
        box = {axis: (low, high) for axis, (low, high) in zip(self.axes, self.box, strict=True)}
        box["t"] = (self.time, self.time)
        formulas = [self.level_set]
        for region in self.both:
            formulas += [region.temperature, region.at_its_temperature(region.conductivity), *region.velocity]
        varying = dict.fromkeys(formula for formula in formulas if formula.free_symbols)
        found = [revealing_samples(formula, box, BETWEEN_SAMPLES).points[:, :-1] for formula in varying]
        return np.unique(np.concatenate([np.zeros((0, len(self.box))), *found]), axis=0)

    def _crossing_pairs(self) -> Iterator[Array]:
        """Pairs of points along each axis: the grid's neighbours, and each narrow feature with the box's faces."""
        grid = self._grid(SAMPLES[len(self.box)])
        for axis, faces in enumerate(self.box):
            lines = np.moveaxis(grid, axis, 0)
            yield np.array([part.reshape(-1, len(self.box)) for part in (lines[:-1], lines[1:])])
            for face in faces:
                on_face = self._narrow_features.copy()
                on_face[:, axis] = face
                yield np.array([self._narrow_features, on_face])

    @cached_property
    def on_interface(self) -> Array:
        """By bisection between samples in different regions."""
        ends = [pair[:, self.locate(pair[0]) != self.locate(pair[1])] for pair in self._crossing_pairs()]
        first, second = np.concatenate(ends, axis=1)
        for _ in range(52):
            middle = (first + second) / 2
            same = (self.locate(middle) == self.locate(first))[:, None]
            first, second = np.where(same, middle, first), np.where(same, second, middle)
        return first

    @cached_property
    def datum(self) -> float:
        """About the lowest temperature, so that no error is measured against absolute kelvin."""
        region = self.locate(self._samples)
        found = np.concatenate(
            [self.values(r.temperature, self._samples[region == i]) for i, r in enumerate(self.both)]
        )
        return float(found.min() - (np.ptp(found) <= NIL * abs(found).max()) * max(abs(found).max(), 1))

    @property
    def parameters(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("box", "interface", "time", "fluid", "solid")}

    @property
    def own_scales(self) -> Scales:
        units = {"temperature": kelvin(1.0, self.datum), "source": Unit("source", "W/m³"), "heat-flux": flux_unit(1.0)}
        return Scales(1.0, self.datum, lambda x: x, units, {}, self.parameters, velocity=1.0)

    @property
    def shown(self) -> tuple[float, float]:
        return self.box[0][0], self.box[0][1]

    @property
    def limits(self) -> tuple[float, float]:
        return self.shown

    @property
    def wall(self) -> tuple[float, float]:
        return self.shown

    @property
    def transient(self) -> bool:
        return any(gradient(region.temperature, "t")[0] != 0 for region in self.both)

    @property
    def z_extent(self) -> float:
        return sum(high - low for low, high in self.box[2:])

    def on_middle_line(self, at: Array) -> Array:
        return np.column_stack([at, *(np.full_like(at, np.mean(pair)) for pair in self.box[1:])])

    def locate(self, points: Array) -> Array:
        level, (low, high) = self.values(self.level_set, points), np.transpose(self.box)
        slack, used = ROUNDING * abs(np.array(self.box)).max(), points[:, : len(self.box)]
        inside = ((used >= low - slack) & (used <= high + slack)).all(axis=1) & np.isfinite(level)
        return np.where(inside, np.where(level <= 0, FLUID, SOLID), -1)

    def wall_distance(self, points: Array) -> Array:
        slopes = gradient(self.level_set, self.axes)
        return np.nan_to_num(abs(self.values(self.level_set / dot(slopes, slopes) ** 0.5, points)), nan=np.inf)

    def extent(self, length: float) -> str:
        return ", ".join(
            f"{axis} from {low:g} to {high:g}" for axis, (low, high) in zip(self.axes, self.box, strict=True)
        )

    def field_grid(self) -> Array:
        if len(self.box) == 1:
            return self._grid(401)
        x, y = np.meshgrid(*(np.linspace(low, high, 80) for low, high in self.box[:2]))
        return np.stack([x, y, *(np.full_like(x, np.mean(pair)) for pair in self.box[2:])], axis=-1)

    @property
    def bands(self) -> Bands | None:
        """Only where the interface is a plane across one axis."""
        slopes = gradient(self.level_set, self.axes)
        crossed = [axis for axis, slope in enumerate(slopes) if slope != 0]
        if len(crossed) != 1 or not slopes[crossed[0]].is_number:
            return None
        axis, cells = crossed[0], 4 if len(self.box) == 3 else 8
        others = [i for i in range(len(self.box)) if i != axis]
        return Bands(
            (self.box[axis][0], round(float(self.on_interface[0, axis]), 13), self.box[axis][1]),
            self.regions if slopes[axis] > 0 else self.regions[::-1],
            (cells, cells),
            (f"{self.axes[axis]}min", f"{self.axes[axis]}max"),
            tuple(
                Direction(self.box[i][0], self.box[i][1], 2 * cells, (f"{'xyz'[i]}min", f"{'xyz'[i]}max"))
                for i in others
            ),
            lambda *lines: np.stack([*lines[1 : axis + 1], lines[0], *lines[axis + 1 :]], axis=-1),
        )

    def formulas(self) -> dict[str, Any]:
        from problems.common.formula_functions import without_extremes

        found = {"interface_level": self.level_set}
        for name, region in zip(self.regions, self.both, strict=True):
            found |= {f"{name}_{key}": getattr(region, key) for key in ("temperature", "conductivity", "capacity")}
            found |= {f"{name}_velocity_{axis}": part for axis, part in zip(self.axes, region.velocity, strict=True)}
            found[f"{name}_source"] = source(region, self.axes)
        leaving, entering = (normal_flux(region, self.level_set, self.axes) for region in self.both)
        found["temperature_jump"] = self.both[SOLID].temperature - self.both[FLUID].temperature
        found["flux_jump"] = entering - leaving
        return {name: without_extremes(formula) for name, formula in found.items()}

    def cautions(self, equations: str) -> tuple[str, ...]:
        return self._cautions

    @cached_property
    def _cautions(self) -> tuple[str, ...]:
        """Sampling the formulas takes up to a second, and a comparison asks for each side and mesh."""
        notes, wall, region, leftover = [], self.on_interface, self.locate(self._samples), self._leftover
        size = float(np.ptp(self.box, axis=1).max())
        for index, (name, part) in enumerate(zip(self.regions, self.both, strict=True)):
            inside = self._samples[region == index]
            speed = max(leftover([u], inside) for u in part.velocity)
            if left := leftover(
                [gradient(u, a)[0] for u, a in zip(part.velocity, self.axes, strict=True)], inside, speed / size
            ):
                notes.append(
                    f"the {name}'s flow is not divergence-free (up to {left:.3g}); the source is for u·∇T, not ∇·(uT)"
                )
            if left := leftover([dot(part.velocity, normal(self.level_set, self.axes))], wall, speed):
                notes.append(f"the {name}'s flow crosses the interface, at up to {left:.3g}")
        for what, left in zip(("temperature", "heat flux"), self._jumps(self.time), strict=True):
            name = what.removeprefix("heat ")
            notes += [f"the {what} jumps at the interface by up to {left:.3g}: impose {name}_jump"] * bool(left)
        return tuple(notes)

    def _leftover(self, terms: list[Any], points: Array, scale: float = 0.0, time: float | None = None) -> float:
        """The largest sum of the terms, or 0 if that is rounding."""
        found = np.nan_to_num([self.values(term, points, time=time) for term in terms])
        left = float(abs(found.sum(axis=0)).max())
        return left * (left > NIL * max(abs(found).max(), scale))

    def _jumps(self, time: float) -> tuple[float, float]:
        """The largest of the temperature and of the heat flux, across the interface."""
        (fluid, solid), wall, region = self.both, self.on_interface, self.locate(self._samples)
        leftover = partial(self._leftover, time=time)
        heat = max(leftover([part.temperature], self._samples[region == k]) for k, part in enumerate(self.both))
        flux = leftover([fluid.at_its_temperature(fluid.conductivity)], wall) * heat / np.ptp(self.box, axis=1).max()
        leaving, entering = (normal_flux(part, self.level_set, self.axes) for part in self.both)
        return leftover([solid.temperature, -fluid.temperature], wall, heat), leftover([entering, -leaving], wall, flux)

    def set_up(self, given: Inputs, equations: str, reference: FieldOutput | None) -> SetUp:
        bands, end = self.bands, self.time if self.transient else None
        if bands is None:
            raise Unstatable("this case has no mesh, because its interface is not a plane normal to one axis")
        if end is not None and end < 0:
            raise Unstatable("the case's time lies before the start at t = 0")
        jumps = np.max([self._jumps(self.time * share) for share in ((0, 0.37, 0.71, 1) if end else (1,))], axis=0)
        if jumps[0]:
            raise Unstatable("the case's temperature jumps at the interface")
        across = bands.ends[0][0]
        geometry = bands.geometry(1.0, across + self.axes.replace(across, ""))
        heat = self.formulas()["flux_jump"] if jumps[1] else None
        return stated(dict(zip(self.regions, self.both, strict=True)), geometry, heat, self.time, self.transient)

    def conditions(self, given: Inputs, equations: str, box: Box | None) -> dict[str, str]:
        return {
            "each region": "ρc (T_t + u·∇T) − ∇·(k∇T) = source; `chtverify export --sources` writes the functions",
            "interface": "T_solid − T_fluid = temperature_jump, and flux_jump is released there",
            f"box, {self.extent(1)}": "the temperature's formula on every face",
            "time": f"start from the formulas; the reference is at {self.time:.12g}" if self.transient else "steady",
        }
