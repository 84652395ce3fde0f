"""A solution that the user makes up for a stack of layers, in any coordinates and with any faces and contacts."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from problems.common.formulas import values_of
from problems.errors import InputError, require, unknown
from problems.manufactured.stack_parts import LAYER_KEYS, Face, parse_face, parse_layer
from problems.manufactured.stack_shape import Frame, Placed, Shape
from problems.protocols import FieldOutput, HasField, HasSetUp, MadeUp, Tabled
from problems.set_up.record import SetUp
from problems.set_up.resolution import Resolution
from problems.si import Inputs, Scales, flux_unit, kelvin
from problems.solution import Array
from problems.specs import Spec
from problems.statement import ROUNDING, Problem, parameter

if TYPE_CHECKING:
    from problems.manufactured.stack_set_up import Solved

MOST_LAYERS = 8
COORDINATES = ("cartesian", "cylindrical", "spherical", "axisymmetric")
RADII = {"cylindrical": ("x", 1), "spherical": ("x", 2), "axisymmetric": ("y", 1)}  # each with the power of its areas
POSITION = Spec("", -1e9, 1e9, unit="m")


@dataclass(frozen=True, kw_only=True)
class Stack(Problem, Tabled, MadeUp, HasField, HasSetUp):
    """ρc (T_t + u·∇T) = ∇·(k∇T) + source in each layer. The source, and one value on each face, are derived.

    Its formulas are in the stack's own coordinates, which `rotation` turns about z. Solvers return T − `datum`.
    """

    name = "manufactured"
    title = "Manufactured solution"
    coordinate = "x"
    domain = (-math.inf, math.inf)
    quantities: ClassVar = {"temperature": "T"}
    field_quantities = ("temperature", "heat-flux")
    regions = ("layer",)
    smooth = True
    only_fields = True
    flux_direction = "towards the last face"
    parts: ClassVar = {"layer": LAYER_KEYS, "resolution": Resolution.keys}

    coordinates: str = parameter(Spec("of a stack", choices=COORDINATES), "cartesian")
    across: str = parameter(Spec("the axis that crosses the layers of a stack", choices=("x", "y", "z")), "x")
    start: float = parameter(Spec("position or radius of a stack's first face, m", -1e9, 1e9, unit="m"), 0.0)
    rotation: float = parameter(Spec("of a stack about z, degrees", -180, 180), 0.0)
    time: float | None = parameter(Spec("since the start, s; omit for steady", 0, 1e12, unit="s"), None)
    along: Any = field(default=(), metadata={"allowed": "up to two pairs", "meaning": "a stack's other axes"})
    layer: Any
    faces: Any = None
    resolution: Any = None

    def __post_init__(self) -> None:
        super().__post_init__()
        count = len(self.layer) if isinstance(self.layer, list | tuple) else 0
        require(0 < count <= MOST_LAYERS, f"layer must be a list of 1 to {MOST_LAYERS} tables, each under [[layer]]")
        require(isinstance(self.faces, Mapping | None), "faces must hold a table for each face that is not insulated")
        object.__setattr__(self, "along", _pairs(self.along))
        object.__setattr__(self, "resolution", Resolution.parse(self.resolution, count, self._other_mesh_axes))
        self._require_possible_shape()
        self.solved.require_sound()

    def _require_possible_shape(self) -> None:
        require(self.across in self.axes, f"across must be one of {', '.join(self.axes)}; give along for more axes")
        if self.coordinates == "axisymmetric":
            require(len(self.axes) == 2, "an axisymmetric stack has x and y: give one pair in along")
        elif self.coordinates != "cartesian":
            require(len(self.axes) == 1, f"a {self.coordinates} stack has its radius alone: omit along")
        if self.frame.radius:
            require(self.box[self.axes.index(self.frame.radius)][0] >= 0, "a radius cannot be negative")
        last = self.stack[-1].layer.contact
        require(last.is_perfect and last.heat is None, "the last layer has no contact after it")
        if self.rotation:
            require(self.coordinates == "cartesian" and self.along, "only a Cartesian stack with along can be rotated")
            is_isotropic = all(len(set(placed.layer.conductivity)) == 1 for placed in self.stack)
            require(is_isotropic, "a set-up has conductivities along x, y and z only, so a rotated layer takes one")

    @property
    def axes(self) -> str:
        return "xyz"[: 1 + len(self.along)]

    @property
    def _other_mesh_axes(self) -> int:
        """Plane layers are meshed as a strip."""
        return len(self.along) or int(self.coordinates == "cartesian")

    @property
    def _variables(self) -> str:
        return self.axes if self.time is None else f"{self.axes}t"

    @cached_property
    def frame(self) -> Frame:
        return Frame(self.axes, self.across, *RADII.get(self.coordinates, ("", 0)))

    @cached_property
    def stack(self) -> list[Placed]:
        stack, widths = [], [self.start]
        for number, table in enumerate(self.layer, 1):
            layer = parse_layer(f"layer {number}", table, self.axes, self._variables)
            stack.append(Placed(layer, math.fsum(widths), math.fsum([*widths, layer.thickness])))
            widths += [layer.thickness, layer.contact.width]
        return stack

    @cached_property
    def box(self) -> list[tuple[float, float]]:
        """A pair for each axis, before any rotation."""
        box = list(self.along)
        box.insert(self.axes.index(self.across), (self.stack[0].start, self.stack[-1].stop))
        return box

    @cached_property
    def shape(self) -> Shape:
        return Shape(self.frame, self.coordinates, self.stack, self.along, math.radians(self.rotation))

    @cached_property
    def solved(self) -> Solved:
        # These load SymPy, which no other problem should wait for.
        from problems.manufactured.closing import joined_temperatures
        from problems.manufactured.stack_set_up import Solved

        faces: dict[str, Face] = {}
        for name, table in (self.faces or {}).items():
            if name not in self.shape.faces:
                raise unknown("face", name, self.shape.faces)
            faces[name] = parse_face(f"faces.{name}", table, self._variables)
        insulated = ("first" not in faces, "last" not in faces)
        return Solved(self.shape, joined_temperatures(self.frame, self.stack, insulated), faces, self.time)

    def values(self, expression: Any, points: Array) -> Array:
        require(points.shape[1] >= len(self.axes), f"this case's points need {', '.join(self.axes)}")
        variables = dict(zip(self.axes, self.chart(points).T, strict=False))
        return values_of(expression, variables | {"t": self.time or 0.0}) + np.zeros(len(points))

    @property
    def datum(self) -> float:
        """About the lowest temperature, so that no error is measured against absolute kelvin."""
        return self.solved.lowest

    @property
    def parameters(self) -> dict[str, Any]:
        tables = {
            "along": [list(pair) for pair in self.along],
            "layer": self.layer,
            "faces": self.faces,
            "resolution": self.resolution.stated(),
        }
        return super().parameters | {name: table for name, table in tables.items() if table}

    @property
    def own_scales(self) -> Scales:
        units = {"temperature": kelvin(1.0, self.datum), "heat-flux": flux_unit(1.0)}
        return Scales(1.0, self.datum, lambda x: x, units, {}, self.parameters, velocity=1.0)

    @property
    def shown(self) -> tuple[float, float]:
        return self.box[0]

    @property
    def limits(self) -> tuple[float, float]:
        return self.shown

    @property
    def wall(self) -> tuple[float, float]:
        return self.shown

    @property
    def gaps(self) -> list[tuple[float, float]]:
        if self.across != "x":
            return []
        ends = [(before.stop, after.start) for before, after in zip(self.stack, self.stack[1:], strict=False)]
        return [(low, high) for low, high in ends if high > low]

    @property
    def smooth_spans(self) -> list[tuple[float, float]]:
        return [(placed.start, placed.stop) for placed in self.stack] if self.across == "x" else []

    def singular(self, quantity: str, at: Array) -> Array:
        return self.locate(self.on_middle_line(at)) < 0

    @property
    def region_names(self) -> tuple[str, ...]:
        return tuple(f"layer {number}" for number in range(1, len(self.stack) + 1))

    @property
    def z_extent(self) -> float:
        return sum(high - low for low, high in self.box[2:])

    def extent(self, length: float) -> str:
        ranges = ", ".join(
            f"{axis} from {low:g} to {high:g}" for axis, (low, high) in zip("xyz", self.box, strict=False)
        )
        return f"{ranges}, turned by {self.rotation:g}° about z" if self.rotation else ranges

    def chart(self, points: Array) -> Array:
        """In the stack's own coordinates."""
        return self.shape.turned(points, -self.shape.angle)

    def on_middle_line(self, at: Array) -> Array:
        """Along x. Where that runs along the layers, it lies in the first, since the middle may be a gap."""
        middles = [(low + high) / 2 for low, high in self.box]
        middles[self.axes.index(self.across)] = (self.stack[0].start + self.stack[0].stop) / 2
        own = np.column_stack([at, *(np.full_like(at, middle) for middle in middles[1:])])
        return self.shape.turned(own, self.shape.angle)

    def _position_across(self, points: Array) -> Array:
        if points.shape[1] < len(self.axes):
            raise InputError(f"this case's points need {', '.join(self.axes)}")
        return self.chart(points)[:, self.axes.index(self.across)]

    def locate(self, points: Array) -> Array:
        """A point on a contact counts to the earlier layer."""
        slack = 10 * ROUNDING * abs(np.array(self.box)).max()
        position = self._position_across(points)
        region = np.full(len(points), -1)
        for index, placed in reversed(list(enumerate(self.stack))):
            region[(position >= placed.start - slack) & (position <= placed.stop + slack)] = index
        for column, (low, high) in zip(self.chart(points).T, self.box, strict=False):
            region[(column < low - slack) | (column > high + slack)] = -1
        return region

    def wall_distance(self, points: Array) -> Array:
        ends = [end for placed in self.stack for end in (placed.start, placed.stop)]
        return abs(self._position_across(points)[:, None] - ends[1:-1]).min(axis=1, initial=np.inf)

    def area_at(self, chart: Array) -> Array | float:
        if not self.frame.radius:
            return 1.0
        axis = self.axes.index(self.frame.radius)
        return np.maximum(chart[:, axis], 1e-6 * self.box[axis][1]) ** self.frame.power

    def field_grid(self) -> Array:
        if len(self.axes) == 1:
            return np.concatenate([np.linspace(each.start, each.stop, 101) for each in self.stack])[:, None]
        shown = sorted({0, self.axes.index(self.across) or 1})
        lines = [np.linspace(*pair, 80) if axis in shown else np.mean(pair) for axis, pair in enumerate(self.box)]
        own = np.stack(np.meshgrid(*lines), axis=-1).reshape(-1, len(self.axes))
        return self.shape.turned(own, self.shape.angle).reshape(80, 80, -1)

    def set_up(self, given: Inputs, equations: str, reference: FieldOutput | None) -> SetUp:
        return self._set_up

    @cached_property
    def _set_up(self) -> SetUp:
        return self.solved.set_up(self.resolution)


def _pairs(given: Any) -> tuple[tuple[float, float], ...]:
    are_pairs = isinstance(given, list | tuple) and all(isinstance(p, list | tuple) and len(p) == 2 for p in given)
    require(are_pairs and len(given) <= 2, "along must be up to two pairs, such as [[0, 0.2], [0, 0.1]]")
    pairs = tuple((POSITION.parse("along", low), POSITION.parse("along", high)) for low, high in given)
    require(all(low < high for low, high in pairs), "each pair of along must rise: give it as [from, to]")
    return pairs
