"""A manufactured stack's joined temperatures, and the set-up that they solve."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from problems.common.formulas import values_of
from problems.errors import require
from problems.manufactured.calculus import product, slope_of, substituted
from problems.manufactured.closing import closed_face, conductivity_at, source_of
from problems.manufactured.stack_parts import Face, Layer
from problems.manufactured.stack_shape import Placed, Shape, Side
from problems.set_up.formulas import filled, printed
from problems.set_up.geometry import interface_names
from problems.set_up.record import SetUp, Terms
from problems.set_up.resolution import Resolution
from problems.solution import Array

SAMPLES = {1: 65, 2: 17, 3: 7}  # along each axis of a layer, where its formulas are tried
NO_FLUX = 1e-9  # of a layer's slopes, below which one through an insulated side is rounding


@dataclass(frozen=True, eq=False)
class Solved:
    """The layers' temperatures once they are joined. `time` is None for a steady case."""

    shape: Shape
    temperatures: Sequence[Any]
    faces: Mapping[str, Face]
    time: float | None

    def _samples(self, layer: int, side: Side | None = None) -> dict[str, Array]:
        """The variables on a grid in that layer or on that side of it, at some times."""
        shape = self.shape
        count = SAMPLES[len(shape.frame.axes)]
        lines = {axis: np.linspace(*pair, count) for axis, pair in zip(shape.other_axes, shape.along, strict=True)}
        lines[shape.frame.across] = np.linspace(shape.stack[layer].start, shape.stack[layer].stop, count)
        if side:
            lines[side.axis] = np.array([side.place])
        lines["t"] = np.linspace(0, self.time, 4) if self.time else np.zeros(1)
        samples = dict(zip(lines, np.array(list(itertools.product(*lines.values()))).T, strict=True))
        return samples | {"T": values_of(self.temperatures[layer], samples) + 0 * samples["t"]}

    def heat_flux(self, layer: int) -> Any:
        """Towards the last face."""
        frame, temperature = self.shape.frame, self.temperatures[layer]
        conductivity = self.shape.stack[layer].layer.conductivity[frame.axes.index(frame.across)]
        return product(-1, substituted(conductivity, "T", temperature), slope_of(temperature, frame.across))

    @cached_property
    def _inside(self) -> list[dict[str, Array]]:
        return [self._samples(layer) for layer in range(len(self.temperatures))]

    @cached_property
    def lowest(self) -> float:
        """Of the temperatures at the case's time; or lower, if they are all the same."""
        found = np.concatenate([each["T"][each["t"] == each["t"].max()] for each in self._inside])
        return float(found.min() if np.ptp(found) else found.min() - 1)

    def require_sound(self) -> None:
        for index, (placed, samples) in enumerate(zip(self.shape.stack, self._inside, strict=True)):
            layer = placed.layer
            name = f"layer {index + 1}"
            require(np.isfinite(samples["T"]).all(), f"{name}: its temperature is not finite throughout")
            positive = [("conductivity", each) for each in set(layer.conductivity)]
            positive += [("density", layer.density), ("heat_capacity", layer.heat_capacity)]
            positive += [("resistance", layer.contact.resistance)]
            for key, formula in positive:
                if formula is not None:
                    require(np.all(values_of(formula, samples) > 0), f"{name}: its {key} must be positive throughout")
        is_tied = any(face.derived != "heat_flux" or face.given for face in self.faces.values())
        require(
            is_tied or self.time is not None,
            "a steady state needs a fixed temperature, a film or radiation on a face; or give a time",
        )
        for name, side in self.shape.faces.items():
            if name not in self.faces and side.axis != self.shape.frame.across:
                self._require_no_flux(name, side)

    def _require_no_flux(self, name: str, side: Side) -> None:
        slope = slope_of(self.temperatures[side.layer], side.axis)
        through = np.max(np.abs(values_of(slope, self._samples(side.layer, side))))
        inside = np.max(np.abs(values_of(slope, self._inside[side.layer])))
        require(through <= NO_FLUX * inside, f"heat crosses the face {name}, so it needs a condition under [faces]")

    def set_up(self, resolution: Resolution) -> SetUp:
        shape = self.shape
        regions = {name: self._region(index) for index, name in enumerate(shape.names)}
        boundaries = {name: self._boundary(name, shape.faces[name]) for name in self.faces}
        interfaces = {}
        for index, name in enumerate(interface_names(len(shape.stack))):
            interfaces[name] = {"between": shape.names[index : index + 2], **self._contact(shape.stack[index])}
        return SetUp(
            resolution.applied_to(shape.geometry()),
            regions,
            boundaries,
            interfaces,
            self.time,
            shape.coordinates,
            is_strip=shape.is_strip,
            stepping=resolution.in_time,
            wall_temperatures={name: self._wall_temperature(name) for name in ("first", "last") if name in shape.faces},
        )

    def _wall_temperature(self, name: str) -> float:
        """In the middle of that face, at the case's time."""
        side = self.shape.faces[name]
        samples = self._samples(side.layer, side)
        at_the_end = samples["T"][samples["t"] == samples["t"].max()]
        return float(at_the_end[len(at_the_end) // 2])

    def _region(self, index: int) -> Terms:
        layer, temperature = self.shape.stack[index].layer, self.temperatures[index]
        source = source_of(self.shape.frame, layer, temperature)
        require(
            np.isfinite(values_of(source, self._inside[index])).all(),
            f"layer {index + 1}: its source is not finite throughout. On an axis, write formulas in the radius squared",
        )
        conductivity = [self._text(each) for each in layer.conductivity]
        return {
            "conductivity": conductivity[0] if len(set(conductivity)) == 1 else conductivity,
            "density": self._text(layer.density),
            "heat_capacity": self._text(layer.heat_capacity),
            "velocity": self._velocity(layer),
            "viscosity": self._text(layer.viscosity),
            "source": self._text(source) if source != 0 else None,
            "initial": None if self.time is None else self._text(substituted(temperature, "t", 0.0)),
        }

    def _velocity(self, layer: Layer) -> list[str | None] | None:
        if layer.velocity is None:
            return None
        velocity = list(layer.velocity)
        if self.shape.is_strip:
            velocity.append(0 * velocity[0])
        if angle := self.shape.angle:
            u, v = velocity[:2]
            velocity[:2] = math.cos(angle) * u - math.sin(angle) * v, math.sin(angle) * u + math.cos(angle) * v
        return [self._text(speed) for speed in velocity]

    def _boundary(self, name: str, side: Side) -> Terms:
        face, temperature = self.faces[name], self.temperatures[side.layer]

        def on_face(expression: Any) -> Any:
            return substituted(expression, side.axis, side.place)

        wall = on_face(temperature)
        conducted = None
        if face.derived != "temperature":
            slope = on_face(slope_of(temperature, side.axis))
            layer = self.shape.stack[side.layer].layer
            conductivity = conductivity_at(self.shape.frame, layer, side.axis, side.place, wall)
            conducted = product(-side.inwards, conductivity, slope)
        given = {key: on_face(term) for key, term in face.given.items()}
        terms = closed_face(Face(given, face.derived), wall, conducted)
        require(
            np.isfinite(values_of(terms[face.derived], self._samples(side.layer, side))).all(),
            f"faces.{name}: no real {face.derived} gives the heat flux that the temperature has there",
        )
        return {key: self._text(term) for key, term in terms.items()}

    def _contact(self, placed: Placed) -> Terms:
        contact = placed.layer.contact
        terms: Terms = {"emissivities": contact.emissivities}
        for key, formula in (("resistance", contact.resistance), ("heat", contact.heat)):
            if formula is not None:
                terms[key] = self._text(substituted(formula, self.shape.frame.across, placed.stop))
        return terms

    def _text(self, expression: Any) -> str | None:
        """As a set-up's formula, in the coordinates of the mesh."""
        if expression is None:
            return None
        text = printed(expression)
        if not self.shape.angle:
            return text
        cosine, sine = round(math.cos(self.shape.angle), 15), round(math.sin(self.shape.angle), 15)
        own = {"x": filled("({}*x + {}*y)", cosine, sine), "y": filled("({}*y - {}*x)", cosine, sine)}
        return re.sub(r"\b[xy]\b", lambda found: own[found[0]], text)
