"""Exact solution of the hot film, by inverting its transform along rays on which the integrand decays.

Heat released upstream of a position is integrated along a ray that leans over the cut. Heat released
downstream takes a ray that starts just short of the first pole, which keeps the relative accuracy
of the exponentially small temperatures far upstream.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from analytic.common.slab import unit_rule
from analytic.hot_film import film_source
from analytic.hot_film.film_source import Response, Source, isothermal_source, ray_rule
from analytic.hot_film.transform import direct_share, first_pole, transfer
from problems.hot_film.film import HotFilm
from problems.solution import Array, Profile

MODES = (32, 48, 72, 108, 162, 244)
ACCURACY = 1e-6
MOST_PAIRS = 1_000_000  # of a piece and a point, at a time
ROUNDING = 2e-13  # of the Airy functions and the sums

_first_pole = lru_cache(maxsize=256)(first_pole)
Spectrum = Callable[[Array, Array], Array]  # of the signed p and the indices of the positions


def _at_wall(film: HotFilm, quantity: str) -> Response:
    return lambda p: transfer(film, p, quantity)[:, None]


def _invert(
    film: HotFilm, response: Response, side: int, near: Array, far: Array, spectrum: Spectrum, heights: int = 1
) -> tuple[Array, Array]:
    """The effect [position, height] of heat released between the distances `near` and `far`, and its error.

    The heat lies upstream if `side` is 1.
    """
    pole, direction = _first_pole(film), np.exp(0.25j * np.pi * (2 + side))
    # Positions share a ray when their scales agree within a factor of four.
    scales = np.minimum(pole / 2, 4.0 ** -np.ceil(np.log(np.maximum(far, 1)) / np.log(4)))
    values, error = np.zeros((2, near.size, heights))
    for scale in np.unique(scales):
        group = np.flatnonzero(scales == scale)
        r, weights = ray_rule(1 / 10, 70 / max(near[group].min(), 1e-27) / scale)
        p = (scale if side > 0 else pole - scale) + scale * r * direction
        kernel = (scale * weights * direction / np.pi)[:, None] * response(p)
        for part in np.array_split(group, group.size // 1000 + 1):
            terms = np.exp(side * np.outer(near[part], p)) * spectrum(side * p, part)
            values[part], size = (terms @ kernel).imag, abs(terms) @ abs(kernel) + 1e-300
            # Halving the step squares the relative error of the trapezoid rule.
            doubled = abs(2 * (terms[:, ::2] @ kernel[::2]).imag - values[part]) / size
            error[part] = size * (10 * doubled**2 + ROUNDING * (1 + (side < 0) * pole / scale))
    return values, error


def _first_moment(z: Array) -> Array:
    """∫₀¹ t exp(zt) dt"""
    series = np.polynomial.polynomial.polyval(
        z * (abs(z) < 0.1), [1 / (math.factorial(n) * (n + 2)) for n in range(10)]
    )
    return np.where(abs(z) < 0.1, series, (np.exp(z) - np.expm1(z) / z) / z)


def from_given_release(film: HotFilm, at: Array, response: Response, heights: int = 1) -> tuple[Array, Array]:
    """Each straight piece of the release acts from upstream, from downstream, or in part from both."""
    found, pieces = np.zeros((2, at.size, heights)), film.release.pieces()
    for some in np.array_split(pieces, min(len(pieces), len(pieces) * at.size * heights // MOST_PAIRS + 1)):
        for side in (1, -1):
            near_end, far_end, near_level, far_level = some.T[[1, 0, 3, 2]] if side > 0 else some.T
            position, piece = np.nonzero(side * (at[:, None] - far_end) > 0)
            near, far = np.maximum(side * (at[position] - near_end[piece]), 0), side * (at[position] - far_end[piece])
            width = abs(near_end - far_end)[piece]
            length = np.minimum(far, width)
            rise = (far_level - near_level)[piece] * length / width
            start = far_level[piece] - rise

            def spectrum(p: Array, part: Array, known: Array = np.array([length, start, rise])) -> Array:  # noqa: B008
                length, start, rise = known[:, part, None]
                even = start * np.expm1(length * p) / p
                return even + rise * length * _first_moment(length * p) if rise.any() else even

            for total, part in zip(found, _invert(film, response, side, near, far, spectrum, heights), strict=True):
                np.add.at(total, position, part)
    return found[0], found[1]


def beside_film(film: HotFilm, source: Source, at: Array, response: Response, heights: int = 1) -> tuple[Array, Array]:
    """The effect of that source ahead of the film and behind it. Positions on the film are left at zero."""
    found = np.zeros((2, at.size, heights))
    for side in (1, -1):
        chosen = side * at > 0.5
        distances, strengths = source.seen_from(side)

        def spectrum(p: Array, _: Array, distances: Array = distances, strengths: Array = strengths) -> Array:
            return np.exp(np.outer(p, distances)) @ strengths

        near, far = side * at[chosen] - 0.5, side * at[chosen] + 0.5
        found[:, chosen] = _invert(film, response, side, near, far, spectrum, heights)
    return found[0], found[1]


def _uniform(film: HotFilm, at: Array, quantity: str) -> Profile:
    values, error = (part[:, 0] for part in from_given_release(film, at, _at_wall(film, quantity)))
    return Profile(values + direct_share(film) * film.release.at(at) if quantity == "heat-flux" else values, error)


def _isothermal(film: HotFilm, source: Source, at: Array, quantity: str) -> Profile:
    values, error = (part[:, 0] for part in beside_film(film, source, at, _at_wall(film, quantity)))
    heated = abs(at) <= 0.5
    values[heated] = source.film_temperature
    if quantity == "heat-flux" and heated.any():
        values[heated] = film_source.flux_on_film(film, source, at[heated])
    return Profile(values, error)


def converged_sources(film: HotFilm) -> tuple[Source, Source]:
    """Two successive sources whose film temperatures agree well within ACCURACY, if any do."""
    fine = isothermal_source(film, MODES[0])
    for modes in MODES[1:]:
        rough, fine = fine, isothermal_source(film, modes)
        if abs(rough.film_temperature / fine.film_temperature - 1) < ACCURACY / 10:
            break
    return rough, fine


def overheat(film: HotFilm) -> tuple[float, float]:
    """The film's mean temperature, and its error."""
    if film.source == "isothermal":
        rough, fine = (source.film_temperature for source in converged_sources(film))
        return fine, 2 * abs(fine - rough) + 1e-11 * fine

    def spectrum(p: Array, _: Array) -> Array:
        # The pairs of points on the film a distance t apart have the weight 1 − t.
        return np.where(abs(p) < 1e-3, 1 / 2 + p / 6 + p**2 / 24 + p**3 / 120, (np.expm1(p) / p - 1) / p)

    halves = [_invert(film, _at_wall(film, "temperature"), side, np.zeros(1), np.ones(1), spectrum) for side in (1, -1)]
    return sum(values[0, 0] for values, _ in halves), sum(10 * error[0, 0] for _, error in halves)


def on_wall(film: HotFilm, at: Array, quantity: str) -> Profile:
    if film.source == "uniform":
        profile = _uniform(film, at, quantity)
    else:
        sources = converged_sources(film)
        rough, fine = (_isothermal(film, source, at, quantity) for source in sources)
        error = (
            fine.error
            + 2 * abs(fine.values - rough.values)
            + abs(fine.values) * 2 * overheat(film)[1] / overheat(film)[0]
        )
        if quantity == "heat-flux":
            # On the film the modes left out oscillate; the last ones kept bound them.
            last = abs(sources[1].coefficients[-8:]).sum()
            error += (abs(at) < 0.5) * last / np.sqrt(abs(0.25 - at**2))
        profile = Profile(fine.values, error)
    lost = quantity == "temperature" and (abs(profile.values) < 1e-280).any()
    return Profile(profile.values, profile.error, ("far upstream the temperature underflows to zero",) if lost else ())


def fluid_share(film: HotFilm) -> Profile:
    """Section 2: the flux summed over the heated wall. A coarser rule gives the quadrature's error."""
    cuts = np.unique(film.release.pieces()[:, :2])
    middles = (cuts[1:] + cuts[:-1]) / 2
    heated = (film.release.at(middles) != 0) | (film.release.at((middles + cuts[1:]) / 2) != 0)
    begin, width, sums = cuts[:-1][heated, None], np.diff(cuts)[heated, None], []
    for points in (32, 48) if len(begin) < 10 else (6, 8):
        t, weights = unit_rule(points)
        # An isothermal film's flux goes as 1/√distance at its edges, which the sine takes up.
        at, weights = begin + width * np.sin(np.pi * t / 2) ** 2, width * np.pi / 2 * np.sin(np.pi * t) * weights
        flux = on_wall(film, at.ravel(), "heat-flux")
        sums.append(np.array([flux.values, flux.error]) @ weights.ravel())
    (rough, _), (fine, doubt) = sums
    return Profile(np.array(fine), np.array(doubt + 2 * abs(fine - rough))).scaled(1 / film.power)
