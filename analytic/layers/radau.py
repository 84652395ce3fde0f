"""Solves the equations of `Elements`: the steady state by Newton's method, and a transient by Radau IIA."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre
from scipy.linalg.lapack import dgbsv, zgbtrf, zgbtrs
from scipy.optimize import brentq

from analytic.layers.elements import Elements, differentiation
from problems.errors import Unsolvable
from problems.solution import Array

STAGES = 6  # for the order 11
GUESSED_TERMS = 3  # higher ones would carry a rough step far astray
MOST_ITERATIONS = 30  # in one step
MIXED = 4  # of the last iterates, into the next
SETTLED = 1e-12  # of the largest θ, at which an iteration stops
STALLED = 1e-9  # below which a change that no longer shrinks is rounding
MOST_WORK = 2_500_000  # nodes × tried steps of one march, some twenty seconds
MOST_UNSETTLED = 1000  # steps of one march whose iteration fails; each costs far more than one that settles
SHORTEST_STEP = 1e-12  # of the time


class OutOfWorkError(Unsolvable):
    """A march has used up its steps, as a finer one would."""


def _valid(elements: Elements, theta: Array) -> bool:
    """Whether the equations make sense at these temperatures."""
    problem = elements.problem
    if problem.radiates and theta.min() + problem.datum < 0:
        return False
    values = np.array([elements.material(name, theta) for name in problem.properties])
    return bool((values > 0).all() and np.isfinite(values).all())


def steady(elements: Elements, start: Array | None) -> Array:
    problem, failures = elements.problem, []
    guesses = [np.full(elements.count, T - problem.datum) for T in problem.guesses]
    for theta in guesses if start is None else [start, *guesses]:
        last = np.inf
        for _ in range(200 if _valid(elements, theta) else 0):
            change = dgbsv(elements.degree, elements.degree, elements.stiffness(theta), elements.gain(0.0, theta))[2]
            size = abs(change).max() / max(abs(theta).max(), 1e-3)
            if size < SETTLED or last / 2 < size < STALLED:
                return theta + change
            damped = _damped(elements, theta, change)
            if damped is None:
                break
            theta, last = theta + damped, size
        failures.append(theta)
    stuck = next((theta for theta in failures if _valid(elements, theta)), failures[0])
    raise problem.unsolved(elements.in_layers(stuck), "no steady state was found")


def _damped(elements: Elements, theta: Array, change: Array) -> Array | None:
    """Newton's change, cut so that no radiating temperature halves, k stays positive, and no node leaps a peak."""
    if elements.problem.radiates:
        change = change * min(0.5 / (abs(change) / (theta + elements.problem.datum)).max(), 1)
    for _ in range(40):
        if _valid(elements, theta + change):
            break
        change = change / 2
    else:
        return None
    shares = np.ones(elements.count)
    for potential, own in zip(elements.integrals["conductivity"], elements.layers, strict=True):
        nodes = elements.nodes[own]
        shares[nodes] = np.minimum(shares[nodes], potential.share_as_expected(theta[nodes], change[nodes]))
    return shares * change


@dataclass(frozen=True, eq=False)
class Scheme:
    times: Array  # of the stages, as shares of the step
    rates: Array  # the matrix from the stages' rises to their rates
    values: Array  # one of each conjugate pair of its eigenvalues
    vectors: Array
    inverse: Array  # the matching rows of the inverse of all its eigenvectors
    to_series: Array  # from the stages' rises to their Legendre series over the step


@cache
def _scheme() -> Scheme:
    times = (1 + (legendre.Legendre.basis(STAGES) - legendre.Legendre.basis(STAGES - 1)).roots().real) / 2
    times[-1] = 1
    rates = differentiation(np.append(0, times))[1:, 1:]
    values, vectors = np.linalg.eig(rates)
    upper = values.imag > 0
    to_series = np.linalg.inv(legendre.legvander(2 * np.append(0, times) - 1, STAGES))[:, 1:]
    return Scheme(times, rates, values[upper], vectors[:, upper], np.linalg.inv(vectors)[upper], to_series)


def _newton_solver(elements: Elements, theta: Array, step: float) -> Callable[[Array], Array]:
    """From the stages' residuals to their corrections, with the Jacobian at θ for all stages."""
    scheme, p = _scheme(), elements.degree
    band = np.tile(elements.stiffness(theta).T, (len(scheme.values), 1)).astype(complex).T
    capacity = elements.held(elements.material("heat_capacity", theta))
    band[2 * p] += np.outer(scheme.values / step, capacity).ravel()
    factors, pivots, _ = zgbtrf(band, p, p, overwrite_ab=True)

    def correction(residual: Array) -> Array:
        solved = zgbtrs(factors, p, p, (scheme.inverse @ residual).ravel(), pivots)[0]
        return 2 * (scheme.vectors @ solved.reshape(len(scheme.values), -1)).real

    return correction


def _accelerated(iterates: list[Array], changes: list[Array]) -> Array:
    """Anderson's mixture of the iterates: the one whose change would be least."""
    differences = np.diff(changes, axis=0).reshape(len(changes) - 1, changes[0].size)
    if not len(differences):
        return iterates[-1]
    lengths = np.linalg.norm(differences, axis=1) + 1e-300
    unit = differences / lengths[:, None]
    weights = np.linalg.lstsq(unit @ unit.T, unit @ changes[-1].ravel(), rcond=1e-12)[0] / lengths
    return iterates[-1] - np.tensordot(weights, np.diff(iterates, axis=0), 1)


def _step(elements: Elements, start: float, end: float, theta: Array, guess: Array, settled: float) -> Array | None:
    """The rise of θ at each stage, or None if the iteration does not settle."""
    scheme, step = _scheme(), end - start
    times = end - step * (1 - scheme.times)
    before = elements.integrated("heat_capacity", theta)
    correction = _newton_solver(elements, theta + guess[STAGES // 2], step)
    rises, iterates, changes, sizes = guess, [], [], [np.inf] * 3
    for _ in range(MOST_ITERATIONS):
        stages = theta + rises
        stored = elements.held(elements.integrated("heat_capacity", stages) - before)
        change = correction(elements.gain(times, stages) - scheme.rates @ stored / step)
        size = abs(change).max() / max(abs(stages).max(), 1e-3)
        if size < settled or sizes[-2] / 2 < size < STALLED:
            return rises + change if _valid(elements, stages + change) else None
        if not size < sizes[-3]:
            return None
        sizes.append(size)
        iterates.append(rises + change)
        changes.append(change)
        rises = _accelerated(iterates[-MIXED:], changes[-MIXED:])
    return None


def _roughness(elements: Elements, theta: Array, rises: Array) -> float:
    """The highest Legendre term of the step's polynomial in time, as a mean across the layers, over the largest θ."""
    top = _scheme().to_series[-1] @ rises
    mean = np.average(abs(top[elements.nodes]).mean(axis=1), weights=elements.width)
    return float(mean / max(abs(theta + rises).max(), 1e-3))


def start(elements: Elements) -> Array:
    """A node that two layers share gets the temperature at which they hold the same heat as before."""
    problem, theta = elements.problem, np.zeros(elements.count)
    theta[elements.nodes] = elements.per_piece("initial_temperature") - problem.datum
    for index in np.flatnonzero(elements.before == elements.after):
        theta[elements.before[index]] = _mixed(elements, int(index))
    return theta


def _mixed(elements: Elements, contact: int) -> float:
    problem, piece = elements.problem, elements.layers[contact].stop
    initial = [layer.initial_temperature - problem.datum for layer in problem.layer[contact : contact + 2]]
    masses = elements.masses[piece - 1, -1], elements.masses[piece, 0]
    enthalpies = elements.integrals["heat_capacity"][contact : contact + 2]

    def gained(theta: float) -> float:
        sides = zip(masses, enthalpies, initial, strict=True)
        return sum(mass * np.diff(enthalpy.at(np.array([own, theta])))[0] for mass, enthalpy, own in sides)

    low, high = sorted(initial)
    return brentq(gained, low, high) if gained(low) < 0 < gained(high) else initial[1]


@dataclass(frozen=True, eq=False)
class Marched:
    theta: Array  # at the last time
    enthalpy_rate: Array  # then, per unit mass, at the nodes of each piece
    extremes: Array  # the lowest and the highest θ that each node had, once the start's wiggles were gone


def _continued(rises: Array, ratio: float) -> Array:
    """A guess at the next step's rises, from the smoothest terms of the last step's polynomial."""
    if ratio > 3:
        return 0 * rises
    series = _scheme().to_series[:GUESSED_TERMS] @ rises
    ahead = legendre.legvander(1 + 2 * ratio * _scheme().times, GUESSED_TERMS - 1) - 1
    return ahead @ series


def march(elements: Elements, times: Array, roughest: float) -> Marched:
    """A step is halved if it does not settle, or if its last term is too rough."""
    problem, theta = elements.problem, start(elements)
    settled = max(roughest**2 / 10, SETTLED)  # well below the step's own error
    rises, last_step = np.zeros((STAGES, elements.count)), np.inf
    initial = np.array([theta, theta])
    reached, extremes = initial, initial
    pending = list(pairwise(times.tolist()))[::-1]
    unsettled = 0
    for _ in range(MOST_WORK // elements.count):
        now, then = pending.pop()
        guess = _continued(rises, (then - now) / last_step) if now > times[1] else 0 * rises
        tried = _step(elements, now, then, theta, guess, settled)
        if tried is None:
            unsettled += 1
            if then - now <= SHORTEST_STEP * then or unsettled > MOST_UNSETTLED:
                break
        may_halve = now > 0 and then - now > 1e-4 * min(then, problem.shortest_time or 0)
        if tried is None or (may_halve and _roughness(elements, theta, tried) > roughest):
            pending += [((now + then) / 2, then), (now, (now + then) / 2)]
            continue
        before, rises, last_step = theta, tried, then - now
        theta = theta + rises[-1]
        reached = _widened(reached, theta)
        if then > problem.intervals[1] / 100:
            extremes = _widened(extremes, theta)
        if not pending:
            problem.require_sound(elements.in_layers(reached))
            gained = elements.integrated("heat_capacity", before + rises) - elements.integrated("heat_capacity", before)
            rate = np.tensordot(_scheme().rates[-1], gained, 1) / last_step
            return Marched(theta, rate, extremes)
    refusal = problem.unsolved(elements.in_layers(theta), f"the solution cannot be continued past t = {now:.6g} s")
    if then - now <= SHORTEST_STEP * then:
        raise refusal
    raise OutOfWorkError(str(refusal))


def _widened(extremes: Array, theta: Array) -> Array:
    return np.array([np.minimum(extremes[0], theta), np.maximum(extremes[1], theta)])
