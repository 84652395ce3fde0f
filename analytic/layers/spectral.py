"""Nonlinear layers to eight digits. Degree, pieces and steps are refined together until two solutions agree."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.polynomial import chebyshev

from analytic.common.piecewise import Piecewise, in_blocks
from analytic.common.slab import unit_rule
from analytic.layers import radau
from analytic.layers.elements import Elements, lobatto
from problems.errors import Unsolvable
from problems.layers.laws import varies
from problems.layers.stack import Layers
from problems.protocols import RATE_OF_CHANGE
from problems.solution import Array, Profile

ACCURACY = 1e-8  # of the largest value
# Polynomials converge slowly where the slope of k or c jumps, and the flux, which needs a rate, more slowly still.
ACCURACY_WITH_KINKS = {"temperature": 1e-6, "heat-flux": 1e-4}
USELESS = 1e-4  # beyond which there is no result
SAFETY = 1.5  # times the difference from the last solution, which is far less accurate
ROUNDING = 1e-11  # of the largest value: what the iterations leave


@dataclass(frozen=True)
class Resolution:
    degree: int
    even: int  # pieces in a layer
    finest: float  # the smallest piece over the depth that heat reaches
    steps: int  # the least in a plain interval of time
    roughest: float  # of a step: about the square root of its error


RESOLUTIONS = (
    Resolution(degree=10, even=2, finest=0.2, steps=3, roughest=1e-4),
    Resolution(degree=12, even=3, finest=0.03, steps=5, roughest=1e-5),
    Resolution(degree=14, even=5, finest=4e-3, steps=8, roughest=3e-7),
    Resolution(degree=16, even=8, finest=1e-3, steps=14, roughest=2e-8),
    Resolution(degree=18, even=12, finest=2e-4, steps=28, roughest=1e-9),
    Resolution(degree=20, even=24, finest=4e-5, steps=64, roughest=1e-10),
)


@dataclass(frozen=True, eq=False)
class Solved:
    """A series in each layer, for each quantity and for Kirchhoff's potential."""

    elements: Elements
    series: dict[str, list[Piecewise]]
    notes: tuple[str, ...]

    def values(self, quantity: str, layer: int, at: Array) -> Array:
        found = self.series[quantity][layer](at)
        if quantity != "temperature" or not varies(self.elements.problem.layer[layer].conductivity):
            return found
        # The temperature's own series cannot follow a kink in k, so it serves as a first guess only.
        margin = abs(self.series[quantity][layer].coefficients[1:]).sum(axis=0).max()
        potential = self.elements.integrals["conductivity"][layer]
        return potential.inverse(self.series["potential"][layer](at), found, found - margin, found + margin)


def _aim(problem: Layers, quantity: str) -> float:
    return ACCURACY_WITH_KINKS[quantity] if problem.has_kinks else ACCURACY


def _times(problem: Layers, steps: int, finest: float) -> Array:
    """They grow from the time that heat needs to cross the smallest piece, since the start need not fit the faces."""
    times = np.unique(np.concatenate([np.linspace(a, b, steps + 1) for a, b in pairwise(problem.intervals)]))
    first = finest**2 * min(times[1], *(problem.crossing_time(layer) for layer in problem.layer))
    growth = 1 + 6 / (steps + 1) ** 0.7
    early = times[2] / growth ** np.arange(np.ceil(np.log(times[2] / first) / np.log(growth)), 0, -1)
    return np.concatenate([[0], early, times[2:]])


def _flux(elements: Elements, theta: Array, storing: Array | float, at: Array) -> Array:
    """At those shares of each piece, from the heat released on the way. A thin layer's gradient would be rounding."""
    problem, (unit, weights), n = elements.problem, unit_rule(elements.degree + 2), elements.problem.power
    nodes, degree = 2 * lobatto(elements.degree)[0] - 1, elements.degree
    sources = np.broadcast_to(elements.generation - storing, elements.radii.shape)
    series = chebyshev.chebfit(nodes, sources.T, degree)

    def released(shares: Array) -> Array:
        inside = np.outer(shares, unit)
        areas = (elements.low[:, None, None] + elements.width[:, None, None] * inside) ** n
        return np.outer(elements.width, shares) * ((chebyshev.chebval(2 * inside - 1, series) * areas) @ weights)

    gains = released(np.ones(1))[:, 0]
    gains[[own.stop - 1 for own in elements.layers[:-1]]] += problem.contacts[2] * problem.spans[:-1, 1] ** n
    entering = np.cumsum(gains) - gains
    if problem.first.levels:  # the flow through the first face is that which gives the drops of temperature
        flows = entering[:, None] + released((1 + nodes) / 2)
        k = elements.material("conductivity", theta).mean(axis=1)
        resistances = elements.volumes / (k[:, None] * elements.radii ** (2 * n))
        potential = elements.integrated("conductivity", theta)
        drops = (potential[:, 0] - potential[:, -1]) / k
        entering += (drops.sum() - (flows * resistances).sum()) / resistances.sum()
    else:
        entering += problem.first_flux * problem.start**n
    return (entering[:, None] + released(at)) / (elements.low[:, None] + np.outer(elements.width, at)) ** n


def _solve(problem: Layers, resolution: Resolution, rough: Solved | None) -> Solved | None:
    """None if it would take too long to improve on the rough solution."""
    if problem.time:
        elements = Elements(problem, resolution.degree, resolution.even, resolution.finest)
        times = _times(problem, resolution.steps, resolution.finest)
        if rough and elements.count * len(times) > radau.MOST_WORK:
            return None
        marched = radau.march(elements, times, resolution.roughest)
        return _as_series(elements, marched.theta, marched.enthalpy_rate, marched.extremes)
    elements = Elements(problem, resolution.degree, resolution.even, 10 * resolution.finest)
    start = None
    if rough:
        start = np.zeros(elements.count)
        for layer, own in enumerate(elements.layers):
            start[elements.nodes[own]] = rough.values("temperature", layer, elements.radii[own])
    theta = radau.steady(elements, start)
    problem.require_sound(elements.in_layers(theta))
    return _as_series(elements, theta, np.zeros(elements.radii.shape), theta)


def _as_series(elements: Elements, theta: Array, enthalpy_rate: Array, reached: Array) -> Solved:
    problem, degree = elements.problem, elements.degree
    storing = elements.per_piece("density") * enthalpy_rate if problem.time else 0.0
    nodes, at = 2 * lobatto(degree)[0] - 1, chebyshev.chebpts1(degree + 8)
    coefficients = {
        "temperature": chebyshev.chebfit(nodes, theta[elements.nodes].T, degree),
        "potential": chebyshev.chebfit(nodes, elements.integrated("conductivity", theta).T, degree),
        "heat-flux": chebyshev.chebfit(at, _flux(elements, theta, storing, (1 + at) / 2).T, len(at) - 1),
        RATE_OF_CHANGE: chebyshev.chebfit(nodes, enthalpy_rate.T, degree),
    }
    series: dict[str, list[Piecewise]] = {name: [] for name in coefficients}
    for own, end in zip(elements.layers, problem.spans[:, 1], strict=True):
        edges = np.append(elements.low[own], end)
        for name, of_pieces in coefficients.items():
            series[name].append(Piecewise(edges, of_pieces[:, own], chebyshev=True))
    return Solved(elements, series, problem.beyond_tables(elements.in_layers(reached)))


def _errors(problem: Layers, fine: Solved, rough: Solved) -> dict[str, tuple[float, float]]:
    """For each quantity its error and its size. A flux that has died out counts against the one that drove it."""
    places, found = [fine.elements.radii[own].ravel() for own in fine.elements.layers], {}
    for quantity in ("temperature", "heat-flux", RATE_OF_CHANGE):
        new = np.concatenate([fine.values(quantity, layer, at) for layer, at in enumerate(places)])
        old = np.concatenate([rough.values(quantity, layer, at) for layer, at in enumerate(places)])
        size = max(abs(new).max(), problem.least_size(quantity))
        found[quantity] = SAFETY * abs(new - old).max() + ROUNDING * size, size
    # The flux is found from drops of temperature, which are known to their own rounding.
    error, size = found["heat-flux"]
    return found | {"heat-flux": (error + 1e-14 * found["temperature"][1] / problem.resistance, size)}


@lru_cache(maxsize=32)
def _refined(problem: Layers) -> tuple[Solved, dict[str, tuple[float, float]]]:
    best, errors = None, None
    refusal: Unsolvable | None = None
    with np.errstate(all="ignore"):
        for resolution in RESOLUTIONS:
            try:
                solved = _solve(problem, resolution, best)
            except radau.OutOfWorkError as fault:
                refusal = fault
                break
            except Unsolvable as fault:
                # A coarse solution can overshoot into temperatures that the true one never has.
                if refusal and (errors or resolution in RESOLUTIONS[2:]):
                    raise
                refusal = fault
                continue
            if solved is None:
                break
            best, errors = solved, best and _errors(problem, solved, best)
            if errors and all(
                error <= _aim(problem, name) * size for name, (error, size) in errors.items() if name != RATE_OF_CHANGE
            ):
                break
    if not (best and errors and errors["temperature"][0] <= USELESS * errors["temperature"][1]):
        raise refusal or Unsolvable("the solution does not converge as it is refined: is a property nearly a step?")
    return best, errors


def in_layers(problem: Layers, at: Array, index: Array, quantity: str) -> Profile:
    solved, errors = _refined(problem)

    def block(at: Array, index: Array) -> tuple[Array]:
        values = np.empty(len(at))
        for layer in np.unique(index):
            values[index == layer] = solved.values(quantity, layer, at[index == layer])
        return (values,)

    error, size = errors[quantity]
    notes = solved.notes
    if quantity != RATE_OF_CHANGE and error > _aim(problem, quantity) * size:
        notes += (f"exact reaches only {error / size:.1e} of the largest {quantity} here",)
    return Profile(in_blocks(block, at, index)[0], np.full(len(at), error), notes)
