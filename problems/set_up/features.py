"""The features of a set-up: its needs, and finer things in which a solver can be wrong. docs/explore.md lists them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from problems.set_up.boxes import corners_of, is_along_the_axes
from problems.set_up.formulas import evaluated, variables_of
from problems.set_up.record import SetUp, Terms
from problems.solution import Array

CRYOGENIC = 120.0  # K
VERY_HOT = 1200.0  # K
THIN = 8.0  # times a layer's thickness, from which another is thick beside it

# The word in a feature's name, for a key of the set-up.
CONDITIONS = {"temperature": "temperature", "heat_flux": "flux", "h": "film", "emissivity": "radiation"}
VARYING = {
    "conductivity": "conductivity",
    "density": "density",
    "heat_capacity": "capacity",
    "source": "source",
    "initial": "initial",
    "velocity": "velocity",
    "temperature": "temperature",
    "heat_flux": "flux",
    "h": "film",
    "ambient": "ambient",
    "emissivity": "emissivity",
    "surroundings": "surroundings",
    "resistance": "resistance",
    "heat": "contact-heat",
}
VARIATIONS = {"in-space": set("xyz"), "in-time": {"t"}, "with-temperature": {"T"}}
ON_ONE_FACE = {
    "flux-with-film": {"flux", "film"},
    "flux-with-radiation": {"flux", "radiation"},
    "film-with-radiation": {"film", "radiation"},
}
ON_ONE_INTERFACE = {
    "contact-with-heat": {"resistance", "heat"},
    "contact-with-gap": {"resistance", "emissivities"},
    "gap-with-heat": {"emissivities", "heat"},
}


@dataclass(frozen=True, eq=False)
class _Face:
    name: str
    place: str  # "first" or "last" across the layers, or "side"
    region: str
    centre: Array  # one row
    terms: Terms
    is_axis: bool


def features_of(set_up: SetUp, mesh: str = "uniform") -> list[str]:
    """With that kind of mesh. It solves nothing."""
    faces = list(_faces(set_up))
    found = set(set_up.needs(mesh))
    found.update(_of_regions(set_up))
    found.update(_of_space(set_up, faces))
    found.update(_of_faces([face for face in faces if not face.is_axis]))
    found.update(_of_time(set_up, faces))
    found.update(_of_terms(set_up))
    found.update(_of_temperatures(set_up, faces))
    return sorted(found)


def _faces(set_up: SetUp) -> Iterator[_Face]:
    """Without the sides of a strip, on which the solution does not depend."""
    geometry = set_up.geometry
    radius = {"cylindrical": 0, "spherical": 0, "axisymmetric": 1}.get(set_up.coordinates)
    for name, block, axis, place in geometry.sides():
        if name not in set_up.boundaries or axis >= set_up.dimension:
            continue
        centre = corners_of(geometry, block, axis, place).mean(axis=0, keepdims=True)
        end = "first" if place == block.spans[0].start else "last"
        is_axis = radius is not None and centre[0, radius] == 0
        yield _Face(name, "side" if axis else end, block.region, centre, set_up.boundaries[name], is_axis)


def _of_regions(set_up: SetUp) -> Iterator[str]:
    yield {1: "one-region", 2: "two-regions"}.get(len(set_up.regions), "many-regions")
    thicknesses = [block.spans[0].stop - block.spans[0].start for block in set_up.geometry.blocks]
    if max(thicknesses) > 0.999 * THIN * min(thicknesses):
        yield "thin-layer"
    for terms in set_up.interfaces.values():
        yield from (name for name, keys in ON_ONE_INTERFACE.items() if keys <= set(terms))


def _of_space(set_up: SetUp, faces: list[_Face]) -> Iterator[str]:
    geometry = set_up.geometry
    yield f"{set_up.dimension}d"
    yield set_up.coordinates
    if any(face.is_axis for face in faces):
        yield "axis"
    if geometry.shuffled:
        yield "shuffled-mesh"
    if any(span.grading or span.growth != 1 for block in geometry.blocks for span in block.spans):
        yield "graded-mesh"
    if geometry.curved:
        return
    yield f"{geometry.axes[0]}-normal"
    if not is_along_the_axes(geometry):
        yield "rotated"
    x = np.concatenate([corners_of(geometry, block)[:, 0] for block in geometry.blocks])
    if "radial" not in set_up.needs() and (x.min() > 0 or x.max() < 0):
        yield "off-origin"


def _of_faces(faces: list[_Face]) -> Iterator[str]:
    for face in faces:
        if "periodic" in face.terms:
            continue
        conditions = {word for key, word in CONDITIONS.items() if key in face.terms}
        if not conditions:
            conditions = {"insulated"}
            yield "insulated"
        yield from (f"{face.place}-{condition}" for condition in conditions)
        yield from (name for name, together in ON_ONE_FACE.items() if together <= conditions)
    has_fixed = any("temperature" in face.terms for face in faces)
    yield "fixed-temperature" if has_fixed else "no-fixed-temperature"


def _of_time(set_up: SetUp, faces: list[_Face]) -> Iterator[str]:
    if set_up.time is None:
        yield "steady"
        return
    if set_up.stepping.uneven:
        yield "uneven-steps"
    if set_up.stepping.restarts:
        yield "restart"
    if len({terms.get("initial") for terms in set_up.regions.values()}) > 1:
        yield "unequal-starts"
    for face in faces:
        initial = set_up.regions[face.region].get("initial", "")
        is_uniform = initial and not variables_of(initial)
        if is_uniform and "temperature" in face.terms:
            jump = _value(face.terms["temperature"], face.centre, 0.0) - _value(initial, face.centre, 0.0)
            if abs(jump) > 1e-6:
                yield "sudden-start"


def _of_terms(set_up: SetUp) -> Iterator[str]:
    for (_, name, key), formula in set_up.terms().items():
        if key not in VARYING:
            continue
        variables = variables_of(formula)
        for variation, causes in VARIATIONS.items():
            if variables & causes:
                yield f"{VARYING[key]}-varies-{variation}"
        if key == "source" and not variables and _value(formula, np.zeros((1, 1)), 0.0) < 0:
            yield "sink"
        if key == "heat" and _value(formula, _centre_of(set_up, name), set_up.time) < 0:
            yield "contact-sink"
        if key == "velocity" and name in set_up.regions:
            yield from _of_flow(set_up, formula, name)


def _of_flow(set_up: SetUp, velocity: list[str], region: str) -> Iterator[str]:
    block = next(block for block in set_up.geometry.blocks if block.region == region)
    centre = corners_of(set_up.geometry, block).mean(axis=0, keepdims=True)
    for axis, part in zip("xyz", velocity, strict=False):
        if part != "0.0":
            yield f"{axis}-flow"
            if _value(part, centre, set_up.time) < 0:
                yield "backward-flow"


def _of_temperatures(set_up: SetUp, faces: list[_Face]) -> Iterator[str]:
    """Which way the heat goes on the first and the last face, and how hot the case is."""
    own = list(set_up.wall_temperatures.values()) or _stated_temperatures(set_up, faces, "temperature", "initial")
    level = np.mean(own or _stated_temperatures(set_up, faces, "ambient", "surroundings") or [np.nan])
    if level < CRYOGENIC:
        yield "cryogenic"
    if level > VERY_HOT:
        yield "very-hot"
    for face in faces:
        if face.place == "side":
            continue
        if "heat_flux" in face.terms:
            is_drawn = _value(face.terms["heat_flux"], face.centre, set_up.time) < 0
            yield "flux-out" if is_drawn else "flux-in"
        wall = set_up.wall_temperatures.get(face.name, level)
        for key in ("ambient", "surroundings"):
            if own and key in face.terms:
                yield f"hot-{key}" if _value(face.terms[key], face.centre, set_up.time) > wall else f"cold-{key}"


def _stated_temperatures(set_up: SetUp, faces: list[_Face], *keys: str) -> list[float]:
    found = []
    for face in faces:
        terms = face.terms | set_up.regions[face.region]
        found += [_value(terms[key], face.centre, set_up.time) for key in keys if key in terms]
    return found


def _centre_of(set_up: SetUp, side: str) -> Array:
    _, block, axis, place = next(found for found in set_up.geometry.sides() if found[0] == side)
    return corners_of(set_up.geometry, block, axis, place).mean(axis=0, keepdims=True)


def _value(formula: str, point: Array, time: float | None) -> float:
    with np.errstate(all="ignore"):
        return float(evaluated(formula, point, time or 0.0)[0])
