"""The shape of a manufactured stack: its coordinates, its layers' places, its faces and its blocks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from problems.manufactured.stack_parts import Layer
from problems.set_up.geometry import Block, Geometry, Span, interface_names
from problems.solution import Array

CELLS = {1: 16, 2: 8, 3: 4}  # along each axis of a layer, unless the case has a resolution


@dataclass(frozen=True)
class Frame:
    """The stack's coordinates. Areas grow as the `radius` to that `power`."""

    axes: str
    across: str
    radius: str = ""
    power: int = 0

    def area_ratio(self, inner: float, outer: float) -> float:
        """Of two faces across the stack."""
        return (inner / outer) ** self.power if self.radius == self.across else 1.0


@dataclass(frozen=True)
class Placed:
    """A layer between those two values of the coordinate across the stack."""

    layer: Layer
    start: float
    stop: float


@dataclass(frozen=True)
class Side:
    """Where a face lies: on which layer, at which place of which axis, and whether that axis points inwards."""

    layer: int
    axis: str
    place: float
    inwards: int  # 1 or −1


@dataclass(frozen=True, eq=False)
class Shape:
    frame: Frame
    coordinates: str
    stack: Sequence[Placed]
    along: Sequence[tuple[float, float]]
    angle: float  # in radians

    @property
    def other_axes(self) -> str:
        return self.frame.axes.replace(self.frame.across, "")

    @property
    def names(self) -> list[str]:
        return [f"layer{number}" for number in range(1, len(self.stack) + 1)]

    def _ends(self, layer: int, axis: str) -> tuple[str, str]:
        """Each layer has sides of its own, since the temperature may jump from one to the next."""
        prefix = f"{self.names[layer]}_" if len(self.stack) > 1 else ""
        return f"{prefix}{axis}min", f"{prefix}{axis}max"

    @cached_property
    def faces(self) -> dict[str, Side]:
        """Those that can take a condition, which an axis cannot."""
        across = self.frame.across
        faces = {
            "first": Side(0, across, self.stack[0].start, inwards=1),
            "last": Side(len(self.stack) - 1, across, self.stack[-1].stop, inwards=-1),
        }
        for layer in range(len(self.stack)):
            for axis, (low, high) in zip(self.other_axes, self.along, strict=True):
                at_low, at_high = self._ends(layer, axis)
                faces[at_low] = Side(layer, axis, low, inwards=1)
                faces[at_high] = Side(layer, axis, high, inwards=-1)
        return {name: side for name, side in faces.items() if side.place or side.axis != self.frame.radius}

    def turned(self, points: Array, angle: float) -> Array:
        """About z."""
        if not angle:
            return points
        cosine, sine = math.cos(angle), math.sin(angle)
        x, y = points[..., 0], points[..., 1]
        return np.concatenate([np.stack([cosine * x - sine * y, sine * x + cosine * y], axis=-1), points[..., 2:]], -1)

    @property
    def is_strip(self) -> bool:
        return self.coordinates == "cartesian" and not self.along

    def geometry(self) -> Geometry:
        cells = CELLS[len(self.frame.axes)]
        sides = ["first", *interface_names(len(self.stack)), "last"]
        blocks = []
        for index, (name, placed) in enumerate(zip(self.names, self.stack, strict=True)):
            spans = [Span(placed.start, placed.stop, cells, (sides[index], sides[index + 1]))]
            for axis, (low, high) in zip(self.other_axes, self.along, strict=True):
                spans.append(Span(low, high, cells, self._ends(index, axis)))
            if self.is_strip:
                spans.append(Span(0, (self.stack[-1].stop - self.stack[0].start) / 4, 4, ("ymin", "ymax")))
            blocks.append(Block(name, tuple(spans)))
        axes = "xy" if self.is_strip else self.frame.across + self.other_axes

        def place(*lines: Array) -> Array:
            return self.turned(np.stack([lines[axes.index(axis)] for axis in sorted(axes)], axis=-1), self.angle)

        return Geometry(tuple(blocks), axes, place)
