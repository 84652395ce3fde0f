"""Exact solutions of the periodic channel and the annulus: a mean in closed form, and one complex mode.

The mode obeys a linear equation with polynomial coefficients, so it is its own Taylor series. That is continued
in short steps from the cold face to the heated one. The mode grows that way, so no error is amplified.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, singledispatch
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial

from analytic.common.piecewise import Piecewise, in_blocks
from analytic.periodic.taylor import Equation, continued
from problems.periodic.annulus import Annulus
from problems.periodic.base import Periodic
from problems.periodic.channel import PeriodicChannel
from problems.solution import FLUID, SOLID, Array, FieldProfile, Profile

ROUNDING = 4 * np.finfo(float).eps
S = Polynomial([0, 1])  # the coordinate across


@dataclass(frozen=True)
class Mean:
    """θ in each region, and q at the wall. `size` is the sum of the terms that may cancel in them."""

    fluid: Callable[[Array], Array]
    solid: Callable[[Array], Array]
    flux: float
    size: float


@singledispatch
def _mean(problem: Periodic) -> Mean:
    raise NotImplementedError


@singledispatch
def _equations(problem: Periodic) -> tuple[Equation, Equation, bool]:
    """The mode's equation in the fluid and in the solid, and whether the heated face fixes its flux."""
    raise NotImplementedError


def _channel_flow(channel: PeriodicChannel) -> Polynomial:
    return {"poiseuille": 6 * S - 6 * S**2, "couette": 2 * S, "plug": S**0}[channel.profile]


@_mean.register
def _(channel: PeriodicChannel) -> Mean:
    ratio, depth, generation = channel.k_ratio, channel.thickness, channel.generation
    viscous = -channel.brinkman * (_channel_flow(channel).deriv() ** 2).integ(2)  # with no flux at the wall
    viscous -= viscous(1)
    if channel.bottom == "flux":
        flux = 1 + generation * depth
    else:
        flux = (1 - viscous(0) + ratio * generation * depth**2 / 2) / (1 + channel.resistance + ratio * depth)
    solid = viscous(0) + flux * (1 + channel.resistance - ratio * S) - ratio * generation * S**2 / 2
    size = np.abs(viscous.coef).sum() + Polynomial(np.abs(solid.coef))(depth)
    return Mean(viscous + flux * (1 - S), solid, flux, size)


@_equations.register
def _(channel: PeriodicChannel) -> tuple[Equation, Equation, bool]:
    k, spanwise = channel.wavenumber, channel.spanwise_wavenumber**2
    fluid = k**2 + spanwise + 1j * (k * channel.signed_peclet * _channel_flow(channel) - channel.frequency)
    solid = channel.anisotropy * k**2 + spanwise - 1j * channel.frequency * channel.k_ratio / channel.capacity_ratio
    return Equation(fluid), Equation(solid * S**0), channel.bottom == "flux"


@_mean.register
def _(ring: Annulus) -> Mean:
    ratio, inner, outer = ring.k_ratio, ring.inner, 1 + ring.thickness
    heating = ring.brinkman / (1 / inner - inner) ** 2

    def viscous(r: Any) -> Array:
        """With no flux at the wall."""
        return heating * (inner**-2 - 1 / r**2 - 2 * np.log(r / inner))

    def generated(r: Any) -> Array:
        return ratio * ring.generation * (np.log(r) / 2 - (r**2 - 1) / 4)

    in_series = ring.resistance - math.log(inner) + ratio * math.log(outer)
    flux = float(1 - viscous(1.0) - generated(outer)) / in_series
    at_wall = viscous(1.0) + flux * (ring.resistance - math.log(inner))
    return Mean(
        lambda r: viscous(r) + flux * np.log(r / inner),
        lambda r: at_wall + ratio * flux * np.log(r) + generated(r),
        flux,
        1 + abs(heating) * 3 / inner**2 + abs(ratio * ring.generation) * outer * ring.thickness,
    )


@_equations.register
def _(ring: Annulus) -> tuple[Equation, Equation, bool]:
    swirl = ring.waves * ring.signed_peclet / (1 / ring.inner - ring.inner)
    fluid = ring.waves**2 + 1j * (swirl * (1 - S**2) - ring.frequency * S**2)
    solid = ring.waves**2 - 1j * ring.frequency * ring.k_ratio / ring.capacity_ratio * S**2
    return Equation(fluid, polar=True), Equation(solid, polar=True), False


@dataclass(frozen=True)
class Mode:
    regions: tuple[Piecewise, Piecewise]
    flux: complex


def _mode(problem: Periodic, reach: float) -> Mode:
    (cold, wall, hot), (in_fluid, in_solid, fixed_flux) = problem.faces, _equations(problem)
    outward = math.copysign(1, hot - cold)
    fluid = continued(in_fluid, cold, wall, 0, outward, reach)
    flux = outward * fluid.slope
    solid = continued(
        in_solid, wall, hot, fluid.value + problem.resistance * flux, problem.k_ratio * fluid.slope, reach
    )
    drive = outward * solid.slope / problem.k_ratio if fixed_flux else solid.value
    decay = math.exp(-solid.growth) / drive
    return Mode((fluid.scaled(decay), solid.scaled(1 / drive)), flux * decay)


@dataclass(frozen=True)
class Exact:
    mean: Mean
    mode: Mode
    amplitude: float
    temperature_error: float
    flux_error: float


@lru_cache(maxsize=64)
def _solve(problem: Periodic) -> Exact:
    """Two lengths of step share neither truncation nor rounding, so their difference measures both."""
    mean, mode, other = _mean(problem), _mode(problem, 0.5), _mode(problem, 0.7)
    pairs = [(ours(ours.edges), theirs(ours.edges)) for ours, theirs in zip(mode.regions, other.regions, strict=True)]
    amplitude, change = (max(abs(ours - k * theirs).max() for ours, theirs in pairs) for k in (0, 1))
    steps = sum(len(region.edges) for region in mode.regions)
    in_series = abs(problem.faces[0] - problem.faces[1]) + problem.resistance + problem.k_ratio * problem.thickness
    return Exact(
        mean,
        mode,
        amplitude,
        3 * change + ROUNDING * (4 * mean.size + steps * amplitude),
        3 * abs(mode.flux - other.flux)
        + ROUNDING * (4 * (abs(mean.flux) + mean.size / in_series) + steps * abs(mode.flux)),
    )


def _phase(problem: Periodic, along: Array) -> tuple[Array, Array]:
    """The wave's phase factor, and the rounding of its argument."""
    turned, elapsed = problem.wavenumber * along, problem.frequency * problem.time
    # As one sum, a late time would round each position's phase differently, and the wave would gain a mean.
    phase = np.exp(1j * turned) * np.exp(-1j * elapsed)
    return phase, ROUNDING * (abs(turned) + elapsed)


def exact(problem: Periodic, at: Array, quantity: str) -> Profile:
    found, (phase, slip), wall = _solve(replace(problem, time=0.0)), _phase(problem, at), np.array(problem.faces[1:2])
    if quantity == "heat-flux":
        return Profile(found.mean.flux + (found.mode.flux * phase).real, found.flux_error + abs(found.mode.flux) * slip)
    side = SOLID if quantity == "solid-temperature" else FLUID
    mean = (found.mean.fluid, found.mean.solid)[side](wall)
    return Profile(
        mean + (found.mode.regions[side](wall) * phase).real, found.temperature_error + found.amplitude * slip
    )


def field(problem: Periodic, points: Array, region: Array) -> FieldProfile:
    """A point may lie a little outside its region, into which the solution is continued."""
    found = _solve(replace(problem, time=0.0))

    def block(points: Array, region: Array) -> tuple[Array, Array]:
        along, across = problem.along_and_across(points)
        phase, slip = _phase(problem, along)
        phase *= problem.spanwise_factor(points)
        values = np.empty(len(points))
        for side, mean in ((FLUID, found.mean.fluid), (SOLID, found.mean.solid)):
            here = np.flatnonzero(region == side)
            values[here] = mean(across[here]) + (found.mode.regions[side](across[here]) * phase[here]).real
        return values, found.temperature_error + found.amplitude * slip

    values, error = in_blocks(block, points, region)
    return FieldProfile(values, error, velocity=problem.velocity(points, region))
