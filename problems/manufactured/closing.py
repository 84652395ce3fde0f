"""From the temperatures that a user chooses for a stack to a solution: joined layers, sources and faces' values."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from problems.layers.parts import SIGMA
from problems.manufactured.calculus import (
    difference,
    over_variable,
    polynomial,
    power,
    product,
    quotient,
    slope_of,
    substituted,
    total,
)
from problems.manufactured.stack_parts import Contact, Face, Layer
from problems.manufactured.stack_shape import Frame, Placed


@dataclass
class _End:
    """A layer's temperature and its slope on one of its faces across the stack, as expressions in the rest."""

    value: Any
    slope: Any


def joined_temperatures(frame: Frame, stack: Sequence[Placed], insulated: tuple[bool, bool]) -> list[Any]:
    """Each layer's own temperature, plus the cubic that makes it meet its contacts and any insulated end."""
    own = [(_end(frame, placed, placed.start), _end(frame, placed, placed.stop)) for placed in stack]
    needed = [(_End(first.value, first.slope), _End(last.value, last.slope)) for first, last in own]
    if insulated[0]:
        needed[0][0].slope = 0
    if insulated[1]:
        needed[-1][1].slope = 0
    for index in range(len(stack) - 1):
        _join(frame, stack[index], stack[index + 1], needed[index][1], needed[index + 1][0])
    return [_corrected(frame, *each) for each in zip(stack, own, needed, strict=True)]


def _end(frame: Frame, placed: Placed, place: float) -> _End:
    temperature = placed.layer.temperature
    slope = slope_of(temperature, frame.across)
    # SymPy gathers like terms here, since every later formula holds these many times.
    return _End(*(substituted(each, frame.across, place).doit() for each in (temperature, slope)))


def _join(frame: Frame, before: Placed, after: Placed, near: _End, far: _End) -> None:
    """At a perfect contact the later layer follows the earlier. At any other, both slopes follow from the jump."""
    contact = before.layer.contact
    area_ratio = frame.area_ratio(before.stop, after.start)
    heat = 0 if contact.heat is None else substituted(contact.heat, frame.across, before.stop)
    near_conductivity = conductivity_at(frame, before.layer, frame.across, before.stop, near.value)
    if contact.is_perfect:
        far.value = near.value
        leaving = product(-1, near_conductivity, near.slope)
    else:
        crossing = _crossing(frame, contact, before.stop, area_ratio, near.value, far.value)
        leaving = difference(crossing, product(0.5, heat))
        near.slope = quotient(product(-1, leaving), near_conductivity)
    arriving = product(area_ratio, total([leaving, heat]))
    far.slope = quotient(
        product(-1, arriving), conductivity_at(frame, after.layer, frame.across, after.start, far.value)
    )


def conductivity_at(frame: Frame, layer: Layer, axis: str, place: float, temperature: Any) -> Any:
    """Along that axis, on a face across it."""
    on_face = substituted(layer.conductivity[frame.axes.index(axis)], axis, place)
    return substituted(on_face, "T", temperature)


def _crossing(frame: Frame, contact: Contact, place: float, area_ratio: float, near: Any, far: Any) -> Any:
    """The flux that the contact passes, per area of its first face."""
    fluxes = []
    if contact.resistance is not None:
        fluxes.append(quotient(near - far, substituted(contact.resistance, frame.across, place)))
    if contact.emissivities:
        first, second = contact.emissivities
        fluxes.append(product(SIGMA / (1 / first + area_ratio * (1 / second - 1)), _radiated(near, far)))
    return total(fluxes)


def _radiated(hot: Any, cold: Any) -> Any:
    return difference(power(hot, 4), power(cold, 4))


def _corrected(frame: Frame, placed: Placed, own: tuple[_End, _End], needed: tuple[_End, _End]) -> Any:
    """By Hermite's cubics, each of which changes one value or slope and leaves the other three."""
    width = placed.stop - placed.start
    if frame.radius == frame.across and placed.start == 0:  # a smooth temperature is even about an axis
        changes = [(own[1].slope, needed[1].slope, [0, 0, -0.5 / width, 0, 0.5 / width**3])]
    else:
        changes = [
            (own[0].value, needed[0].value, [1, 0, -3 / width**2, 2 / width**3]),
            (own[0].slope, needed[0].slope, [0, 1, -2 / width, 1 / width**2]),
            (own[1].slope, needed[1].slope, [0, 0, -1 / width, 1 / width**2]),
        ]
    terms = [placed.layer.temperature]
    for has, needs, coefficients in changes:
        if needs is not has:
            terms.append(product(difference(needs, has), polynomial(frame.across, placed.start, coefficients)))
    return total(terms)


def source_of(frame: Frame, layer: Layer, temperature: Any) -> Any:
    """ρc (T_t + u·∇T) − ∇·(k∇T) − viscous heating. Only the layer's own part of it still depends on T."""
    slopes = [slope_of(temperature, axis) for axis in frame.axes]
    rates = [slope_of(temperature, "t")]
    if layer.velocity:
        rates += [product(speed, slope) for speed, slope in zip(layer.velocity, slopes, strict=True)]
    gains = []
    for axis, conductivity, slope in zip(frame.axes, layer.conductivity, slopes, strict=True):
        curvature = slope_of(slope, axis)
        if axis == frame.radius:
            curvature = total([curvature, product(frame.power, over_variable(slope, axis))])
        gains.append(product(conductivity, curvature))
        gains.append(product(slope_of(conductivity, axis), slope))
        gains.append(product(slope_of(conductivity, "T"), power(slope, 2)))
    if layer.velocity and layer.viscosity is not None:
        gains.append(product(layer.viscosity, _dissipation(frame, layer.velocity)))
    own = 0 if layer.source is None else layer.source
    has_capacity = layer.density is not None and layer.heat_capacity is not None
    stored = product(layer.density, layer.heat_capacity, total(rates)) if has_capacity else 0
    derived = difference(stored, total([*gains, own]))
    return total([substituted(derived, "T", temperature), own])


def _dissipation(frame: Frame, velocity: Sequence[Any]) -> Any:
    """Of an incompressible flow, over its viscosity."""
    gradient = [[slope_of(speed, axis) for axis in frame.axes] for speed in velocity]
    axes = range(len(frame.axes))
    terms = [product(gradient[i][j], total([gradient[i][j], gradient[j][i]])) for i in axes for j in axes]
    if frame.radius:
        hoop_strain = over_variable(velocity[frame.axes.index(frame.radius)], frame.radius)
        terms.append(product(2 * frame.power, power(hoop_strain, 2)))
    return total(terms)


def closed_face(face: Face, wall: Any, conducted: Any) -> dict[str, Any]:
    """The face's terms, with the derived one. `wall` is its temperature, and `conducted` the flux that enters."""
    if face.derived == "temperature":
        return {"temperature": wall}
    given = {key: substituted(term, "T", wall) for key, term in face.given.items()}
    brought = [given.get("heat_flux", 0)]
    if "ambient" in given:
        brought.append(product(given["h"], difference(given["ambient"], wall)))
    if "surroundings" in given:
        brought.append(product(SIGMA, given["emissivity"], _radiated(given["surroundings"], wall)))
    missing = difference(conducted, total(brought))

    if face.derived == "heat_flux":
        derived = missing
    elif face.derived == "ambient":
        derived = total([wall, quotient(missing, given["h"])])
    else:
        derived = power(total([power(wall, 4), quotient(missing, product(SIGMA, given["emissivity"]))]), 0.25)
    return {**face.given, face.derived: derived}
