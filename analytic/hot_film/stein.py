"""The asymptotes of Stein & Johansson, corrected as docs/errata.md lists."""

import math

import numpy as np
from scipy.special import betainc, gammainc

from analytic.hot_film.inversion import converged_sources, overheat
from analytic.hot_film.transform import AIRY_SLOPE, poles_without_fluid_conduction
from problems.errors import require
from problems.hot_film.film import HotFilm
from problems.solution import Array

LINE_SOURCE = 1 / (AIRY_SLOPE * math.gamma(1 / 3))  # Λ θ x^(2/3) behind a line source
LEVEQUE = (81 / 8) ** (1 / 3) / math.gamma(1 / 3)  # Q/(k_s ΔT Λ) of an isothermal film on an adiabatic wall


def _moments(film: HotFilm) -> tuple[float, ...]:
    """∫ q dx, ∫ x q dx and ∫ x² q dx. Simpson's rule is exact for a straight piece."""
    if film.source == "isothermal":
        return 1.0, *converged_sources(film)[1].moments()
    begin, end, first, last = film.release.pieces().T
    middle = (begin + end) / 2
    return tuple(
        (end - begin) @ (first * begin**n + 2 * (first + last) * middle**n + last * end**n) / 6 for n in range(3)
    )


def downstream_terms(film: HotFilm, at: Array) -> list[Array]:
    """Convection (eq. 48), the source's first moment (49), the slab (65), the second moment, then the two
    leading terms of conduction in the fluid (section 5.2)."""
    last = max(film.edges[-1], 0)
    require((at > last).all(), f"a downstream formula needs positions behind the film, x/L > {last:g}")
    power, first, second = _moments(film)
    cole, c, inverse_peclet = film.cole, AIRY_SLOPE, 1 / (film.peclet or math.inf)
    leading = LINE_SOURCE / cole * at ** (-2 / 3)
    return [
        leading * power,
        leading * 2 * first / (3 * at),
        power * film.depth / (cole * c) ** 2 / math.gamma(-4 / 3) * at ** (-7 / 3),
        leading * 5 * second / (9 * at**2),
        power * inverse_peclet ** (4 / 3) / (2 * c**2 * cole * math.gamma(-7 / 3)) * at ** (-10 / 3),
        2 * power * film.depth * inverse_peclet ** (2 / 3) / (c * cole**2 * math.gamma(-8 / 3)) * at ** (-11 / 3),
    ]


def leading(film: HotFilm, at: Array, quantity: str) -> Array:
    return downstream_terms(film, at)[0]


def downstream(film: HotFilm, at: Array, quantity: str, terms: int = 3, first: int = 1) -> Array:
    """The sum of the terms from `first` to `terms`."""
    require(first <= terms, "the setting first cannot be larger than the setting terms")
    return np.sum(downstream_terms(film, at)[first - 1 : terms], axis=0)


def _seen_from_ahead(film: HotFilm, rates: Array) -> Array:
    """∫ q exp(−η s) ds for each rate η, with s counted from where the heating begins: f̂ of eq. 79."""
    pieces = film.release.pieces()
    begin, end, first, last = pieces[pieces[:, 2:].any(axis=1)].T
    z = np.outer(rates, end - begin)
    mean, ramp = gammainc(1, z) / z, gammainc(2, z) / z**2  # of exp(−zt) and t exp(−zt) on 0 < t < 1
    return (np.exp(-np.outer(rates, begin - film.edges[0])) * (first * mean + (last - first) * ramp)) @ (end - begin)


def upstream_series(film: HotFilm, at: Array, quantity: str, terms: int = 200) -> Array:
    """Eqs. 74–76, which neglect streamwise conduction in the fluid."""
    _require_upstream(film, at)
    poles, slopes = poles_without_fluid_conduction(film, terms)
    if film.source == "isothermal":
        distances, strengths = converged_sources(film)[1].seen_from(-1)
        spectrum = np.exp(-np.outer(poles, distances)) @ strengths
    else:
        spectrum = _seen_from_ahead(film, poles)
    residues = zip(poles, spectrum / slopes, strict=True)
    return sum((residue * np.exp(pole * (at - film.edges[0])) for pole, residue in residues), np.zeros_like(at))


def upstream_pole(film: HotFilm, at: Array, quantity: str) -> Array:
    return upstream_series(film, at, quantity, terms=1)


def upstream_limit(film: HotFilm, at: Array, quantity: str) -> Array:
    """The first pole when it lies at π/2d, which needs Λ d^(2/3) ≫ 1 (eq. 77): eq. 80, or with heating eq. 79."""
    _require_upstream(film, at)
    rate = np.pi / (2 * film.depth)
    source, origin = (_seen_from_ahead(film, np.array([rate]))[0], film.edges[0]) if film.heating else (1.0, 0.0)
    return source * rate ** (1 / 3) / (film.depth * (film.cole * AIRY_SLOPE) ** 2) * np.exp(rate * (at - origin))


def _require_upstream(film: HotFilm, at: Array) -> None:
    first = film.edges[0]
    require((at < first).all(), f"an upstream formula needs positions ahead of the film, x/L < {first:g}")


def adiabatic(film: HotFilm, at: Array, quantity: str) -> Array:
    """The limit Λ → ∞, in which the slab carries no heat."""
    film.require_one_film("adiabatic")
    run = np.maximum(at + 0.5, 0)
    if film.source == "uniform":
        return 3 * LINE_SOURCE / film.cole * (np.cbrt(run) - np.cbrt(np.maximum(run - 1, 0)))
    return (at >= -0.5) * betainc(2 / 3, 1 / 3, 1 / np.maximum(run, 1)) / (LEVEQUE * film.cole)


def calibrated_cole(measured: float) -> float:
    """Eqs. 84–86: Λ from the film's k_s ΔT/Q, as if all its heat went straight into the fluid."""
    return 1 / (LEVEQUE * measured)


def calibration(film: HotFilm, at: Array, quantity: str) -> Array:
    film.require_one_film("calibration")
    return np.full_like(at, (calibrated_cole(overheat(film)[0]) / film.cole) ** 3)
