"""Nonlinear layers by finite volumes around nodes: fluxes from ∫k dT, BDF2 in ∫c dT, and Newton's method."""

from collections import deque
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.linalg.lapack import dgtsv

from numeric.common.backward_difference import differentiate_at_end
from numeric.common.refinement import Sampler
from numeric.common.stretching import Stretch
from problems.errors import require
from problems.layers.laws import law
from problems.layers.parts import SIGMA
from problems.layers.stack import Layers
from problems.protocols import RATE_OF_CHANGE
from problems.solution import Array, Envelope

MOST_WORK = 30_000_000  # nodes × steps, about half a minute
ENVELOPE_CELLS, ENVELOPE_STEPS = 32, 32
EARLY = 0.2  # the share of the steps that still grow


def lines_of(problem: Layers, cells: int) -> Array:
    """[layer, node], graded to each face."""
    lines = []
    for (low, _), layer in zip(problem.spans, problem.layer, strict=True):
        depth = min(problem.depth_reached(layer, problem.shortest_time), layer.thickness)
        inner = min(depth, low) if problem.power and low else depth
        lines.append(low + Stretch(layer.thickness, inner, depth, (1, 1)).nodes(cells))
    return np.array(lines)


class Volumes:
    """Temperatures count from the datum, as [layer, node]. Two layers in perfect contact have one unknown there."""

    def __init__(self, problem: Layers, cells: int) -> None:
        self.problem, self.lines, n = problem, lines_of(problem, cells), problem.power
        self.middles = (self.lines[:, 1:] + self.lines[:, :-1]) / 2
        bounds = np.hstack([self.lines[:, :1], self.middles, self.lines[:, -1:]])
        low, high = bounds[:, :-1], bounds[:, 1:]
        self.volumes = (high - low) * sum(low**k * high ** (n - k) for k in range(n + 1)) / (n + 1)
        self.jumps = np.array([bool(layer.resistance or layer.gap) for layer in problem.layer[:-1]], bool)
        self.unknown = np.cumsum([0, *(cells + self.jumps)])[:, None] + np.arange(cells + 1)
        self.conductance, self.exchange, released = problem.contacts * self.lines[:-1, -1] ** n
        self.load = self.volumes * [[layer.generation] for layer in problem.layer]
        self.load[:-1, -1] += released / 2
        self.load[1:, 0] += released / 2
        self.masses = self.volumes * [[layer.density or 0.0] for layer in problem.layer]
        self.integrals = {name: problem.integrals(name) for name in problem.properties}

    def material(self, name: str, theta: Array) -> Array:
        """The conductivity or the heat capacity."""
        return np.array([integral.slope(own) for integral, own in zip(self.integrals[name], theta, strict=True)])

    def integrated(self, name: str, theta: Array) -> Array:
        return np.array([integral.at(own) for integral, own in zip(self.integrals[name], theta, strict=True)])

    def flux(self, theta: Array) -> Array:
        return -np.diff(self.integrated("conductivity", theta)) / np.diff(self.lines)

    def heat(self, theta: Array) -> Array:
        """That each volume holds."""
        return self.masses * self.integrated("heat_capacity", theta)

    def correction(self, time: float, theta: Array, sink: Array | float, sink_slope: Array | float) -> Array:
        """Newton's, where each volume also loses the heat `sink`."""
        problem, unknown, kelvin = self.problem, self.unknown, theta + self.problem.datum
        areas = self.middles**problem.power / np.diff(self.lines)
        k = self.material("conductivity", theta)
        # The flow from each unknown to the next, and its slopes with the one before and the one after it.
        flow, before, after = np.zeros((3, unknown[-1, -1]))
        flow[unknown[:, :-1]] = self.middles**problem.power * self.flux(theta)
        before[unknown[:, :-1]] = areas * k[:, :-1]
        after[unknown[:, :-1]] = -areas * k[:, 1:]
        a, b, gaps = kelvin[:-1, -1], kelvin[1:, 0], unknown[:-1, -1][self.jumps]
        flow[gaps] = (self.conductance * (theta[:-1, -1] - theta[1:, 0]) + self.exchange * (a**4 - b**4))[self.jumps]
        before[gaps], after[gaps] = (
            s * (self.conductance + 4 * self.exchange * T**3)[self.jumps] for s, T in ((1, a), (-1, b))
        )
        gain = np.bincount(unknown.ravel(), (self.load - sink).ravel()) - np.diff(flow, prepend=0, append=0)
        diagonal = (
            np.bincount(unknown.ravel(), (sink_slope + 0 * theta).ravel()) + np.append(before, 0) - np.append(0, after)
        )
        lower, upper, at = -before, after, np.array(time)
        for end, face, beside in ((0, problem.first, upper), (-1, problem.last, lower)):
            wall, area, radiating = (
                kelvin[end, end],
                self.lines[end, end] ** problem.power,
                SIGMA * (face.emissivity or 0),
            )
            film = (face.h or 0) * (law(face.ambient, "t").at(at) - wall)
            radiated = radiating * (law(face.surroundings, "t").at(at) ** 4 - wall**4)
            gain[end] += area * (law(face.heat_flux, "t").at(at) + film + radiated)
            diagonal[end] += area * ((face.h or 0) + 4 * radiating * wall**3)
            if face.temperature is not None:
                gain[end], diagonal[end], beside[end] = law(face.temperature, "t").at(at) - wall, 1, 0
        return dgtsv(lower, diagonal, upper, gain)[3][unknown]

    def settled(
        self, time: float, theta: Array, old: Array | None, weight: float, past: Array | float
    ) -> tuple[Array, bool]:
        """Where each volume stores weight·(its heat since `old`) − past; and whether Newton's method got there."""
        if not self._is_sound(theta):
            return theta, False
        held_before = 0.0 if old is None else self.heat(old)
        last = np.inf
        for _ in range(150):
            if old is None:
                change = self.correction(time, theta, 0.0, 0.0)
            else:
                sink = weight * (self.heat(theta) - held_before) - past
                change = self.correction(
                    time, theta, sink, weight * self.masses * self.material("heat_capacity", theta)
                )
            size = abs(change).max() / max(abs(theta).max(), 1e-3)
            if size < 1e-9 or last / 2 < size < 1e-7:
                return theta + change, True
            if self.problem.radiates:
                change /= max((abs(change) / (theta + self.problem.datum)).max() / 0.3, 1)
            for _ in range(40):
                if self._is_sound(theta + change):
                    break
                change /= 2
            else:
                break
            theta, last = theta + self._short_of_peaks(theta, change), size
        return theta, False

    def _is_sound(self, theta: Array) -> bool:
        values = np.array([self.material(name, theta) for name in self.problem.properties])
        return bool((values > 0).all() and np.isfinite(values).all())

    def _short_of_peaks(self, theta: Array, change: Array) -> Array:
        """The change, cut at each node that it would carry across a peak of k or c."""
        shares = np.ones(self.unknown[-1, -1] + 1)
        for integrals in self.integrals.values():
            for index, integral in enumerate(integrals):
                own = self.unknown[index]
                shares[own] = np.minimum(shares[own], integral.share_as_expected(theta[index], change[index]))
        return change * shares[self.unknown]


@dataclass(frozen=True, eq=False)
class Solved:
    volumes: Volumes
    theta: Array
    reached: Array  # a row of temperatures for each layer, among which are the lowest and the highest that it had
    enthalpy_rate: Array  # per unit mass
    envelope: Envelope | None = None  # of a transient, at each step


def _steady(volumes: Volumes) -> Solved:
    problem, failures = volumes.problem, []
    for guess in problem.guesses:
        theta, settled = volumes.settled(0.0, np.full(volumes.lines.shape, guess - problem.datum), None, 0.0, 0.0)
        if settled:
            return Solved(volumes, theta, theta, np.zeros_like(theta))
        failures.append(theta)
    raise problem.unsolved(list(max(failures, key=lambda theta: float(np.ptp(theta)))), "no steady state was found")


def _marched(volumes: Volumes, steps: int) -> Solved:
    """The first steps are short, since the start need not fit the faces."""
    problem, (first, *later) = volumes.problem, pairwise(volumes.problem.intervals)
    even = np.linspace(0, 1, steps + 1)
    times = [
        first[1] * even**2 * (1 + EARLY) / (even + EARLY),
        *(np.linspace(*ends, max(steps // 2, 2) + 1)[1:] for ends in later),
    ]
    lengths = np.diff(ends := np.concatenate(times))
    require(
        volumes.lines.size * len(lengths) <= MOST_WORK,
        "this number of cells and time steps would take too long: use fewer",
    )
    theta = 0 * volumes.lines + [[layer.initial_temperature - problem.datum] for layer in problem.layer]
    low, high, gained, rise = theta, theta, 0 * theta, 0 * theta
    levels, extremes = deque([theta], maxlen=3), [(theta.min(), theta.max())]
    for count, (time, step) in enumerate(zip(ends[1:], lengths, strict=True)):
        ratio, guess = step / lengths[count - 1] * bool(count), np.zeros(volumes.unknown[-1, -1] + 1)
        guess[volumes.unknown] = theta + rise * min(ratio, 1) * (count > 3)
        weight, past = (1 + 2 * ratio) / (1 + ratio) / step, ratio**2 / (1 + ratio) / step * gained
        new, settled = volumes.settled(time, guess[volumes.unknown], theta, weight, past)
        if not settled:  # BDF2 overshoots a fast decay, perhaps to below 0 K, and implicit Euler never does
            guess[volumes.unknown] = theta
            new, settled = volumes.settled(time, guess[volumes.unknown], theta, 1 / step, 0.0)
        if not settled:
            raise problem.unsolved(list(new), f"the solution cannot be continued past t = {time - step:.6g} s")
        theta, gained, rise = new, volumes.heat(new) - volumes.heat(theta), new - theta
        low, high = np.minimum(low, theta), np.maximum(high, theta)
        levels.append(theta)
        extremes.append((theta.min(), theta.max()))
    enthalpies = [volumes.integrated("heat_capacity", level) for level in levels]
    envelope = Envelope(ends, *np.transpose(extremes))
    return Solved(volumes, theta, np.hstack([low, high]), differentiate_at_end(lengths.tolist(), enthalpies), envelope)


@lru_cache(maxsize=12)
def _solution(problem: Layers, cells: int, steps: int) -> Solved:
    volumes = Volumes(problem, cells)
    with np.errstate(all="ignore"):
        solved = _marched(volumes, steps) if problem.time else _steady(volumes)
    problem.require_sound(list(solved.reached))
    return solved


def compute_envelope(problem: Layers) -> Envelope:
    """Return the extreme θ of a transient, linear or not, at each step of a coarse march."""
    envelope = _solution(problem, ENVELOPE_CELLS, ENVELOPE_STEPS).envelope
    assert envelope
    return envelope


def sampler(problem: Layers, cells: int, steps: int, quantity: str) -> Sampler:
    solved = _solution(problem, cells, steps)
    if quantity == "temperature":
        return by_layer(solved.volumes.lines, solved.theta)
    if quantity == RATE_OF_CHANGE:
        return by_layer(solved.volumes.lines, solved.enthalpy_rate)
    return by_layer(solved.volumes.middles, solved.volumes.flux(solved.theta))


def warnings(problem: Layers, cells: int, steps: int) -> tuple[str, ...]:
    return problem.beyond_tables(list(_solution(problem, cells, steps).reached))


def by_layer(where: Array, values: Array) -> Sampler:
    """It takes rows of (position, layer)."""

    def sample(places: Array) -> Array:
        order, result = np.argsort(places[:, 1], kind="stable"), np.empty(len(places))
        for index, here in enumerate(np.split(order, np.searchsorted(places[order, 1], np.arange(1, len(where))))):
            result[here] = CubicSpline(where[index], values[index])(places[here, 0])
        return result

    return sample
