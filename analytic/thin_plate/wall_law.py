"""The wall law for any distribution, and the fractional integral behind it.

Source: Lehtinen & Karvinen, eqs. 1 and 35; Treviño & Liñán, eqs. 1–2; Joneydi Shariatzadeh, eq. 1.
Range: a boundary layer that starts at x = 0, without pressure gradient, and Pr of about 1 or more.
Scaling: x in units of L, and flux in units of c Re_L^m Pr^n k_f/L times the unit of temperature.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import gamma, poch

from problems.common.survey import survey
from problems.common.wall_law import WallLaw
from problems.solution import Array, Profile

SAME_PLACE = 1e-9  # over the range; a cut this close to another, or to an end, could put a node on a singularity

Distribution = Callable[[float], float]
Integral = Callable[[float, list[float]], tuple[float, float]]  # from a position and the breaks ahead of it


def power_response(law: WallLaw, power: Array | float) -> Array:
    """μ(p) in H x^p = μ(p) x^(p−ν).

    >>> from problems.common.wall_law import LAWS
    >>> round(float(1 / power_response(LAWS["laminar"], 0.5)), 4)  # b of Treviño & Liñán, eq. 21
    0.7305
    """
    return gamma(1 - law.beta) * poch(1 - law.beta + power / law.gamma, law.beta)


def riemann_liouville(function: Distribution, order: float, at: Array, jumps: Sequence[float] = ()) -> Profile:
    """D^(−order) of a function (eq. 35), for order > 0."""

    def integral(z: float, breaks: list[float]) -> tuple[float, float]:
        return _weighted_mean(function, order, z, breaks)

    return _profile(integral, function, at, jumps).scaled(at**order / gamma(order + 1))


def temperature(law: WallLaw, flux: Distribution, at: Array, jumps: Sequence[float] = ()) -> Profile:
    """The wall temperature under a given flux (eq. 1): a fractional integral in x^γ."""
    power = 1 / law.gamma

    def integral(x: float, breaks: list[float]) -> tuple[float, float]:
        moved = [place**law.gamma for place in breaks]
        return _weighted_mean(lambda u: u ** (power - 1) * flux(u**power), law.beta, x**law.gamma, moved)

    factor = at ** (law.gamma * law.beta) / (gamma(1 + law.beta) * gamma(1 - law.beta))
    return _profile(integral, flux, at, jumps).scaled(factor)


def heat_flux(law: WallLaw, wall: Distribution, at: Array, jumps: Sequence[float] = ()) -> Profile:
    """The flux from a given wall temperature, integrated by parts so that no derivative is needed."""
    beta = law.beta

    def bracket(x: float, breaks: list[float]) -> tuple[float, float]:
        here = wall(x)

        def slope(v: float) -> float:
            # Closer than this, the difference quotient is rounding noise.
            gap = max(v ** (1 / (1 - beta)), 1e-9)
            return (here - wall(x * (1 - gap) ** (1 / law.gamma))) / gap

        cuts = [(1 - (place / x) ** law.gamma) ** (1 - beta) for place in breaks]
        value, error = _integrate(slope, cuts)
        return here + beta / (1 - beta) * value, error + 1e-12 * abs(here)

    return _profile(bracket, wall, at, jumps).scaled(at**-law.nu)


def _weighted_mean(function: Distribution, order: float, z: float, breaks: list[float]) -> tuple[float, float]:
    """The mean over 0 < ξ < z with the weight (z − ξ)^(order − 1), and its error."""
    # v = (1 − ξ/z)^order absorbs the kernel.
    cuts = [(1 - place / z) ** order for place in breaks]
    return _integrate(lambda v: function(z * _complement(v, 1 / order)), cuts)


def _complement(v: float, power: float) -> float:
    return float(-np.expm1(power * np.log(v)))


def _integrate(integrand: Distribution, cuts: list[float]) -> tuple[float, float]:
    from scipy.integrate import quad

    options = {"epsabs": 0, "epsrel": 1e-11, "limit": 200 + len(cuts), "full_output": True}
    value, error, _, *trouble = quad(integrand, 0, 1, points=cuts or None, **options)
    return value, error * (10 if trouble else 1)


def _breaks(function: Distribution, end: float, named: Sequence[float]) -> list[float]:
    """The named jumps, and the features that sampling finds. The quadrature's own first nodes are up to 7 % apart."""

    def value_at(x: float) -> float:
        # Sampling closes in on a singularity, which the quadrature can integrate without touching it.
        try:
            return function(x)
        except ArithmeticError, ValueError:
            return 0.0

    def sample(places: Array) -> Array:
        with np.errstate(all="ignore"):
            values = np.array([value_at(x) for x in places.tolist()], dtype=float).reshape(-1, 1)
        return np.where(np.isfinite(values), values, 0.0)

    features = survey(sample, end)
    found = features.places
    for peak in features.peaks:
        # Its tails would fall between the nodes of a long stretch beside it.
        for distance in (peak.end - peak.begin) * np.array([1, 8, 64]):
            found += [peak.begin - distance, peak.end + distance]
    breaks = list(named)
    for place in found:
        if all(abs(place - other) > SAME_PLACE * end for other in (0.0, end, *breaks)):
            breaks.append(place)
    return breaks


def _profile(integral: Integral, function: Distribution, at: Array, jumps: Sequence[float]) -> Profile:
    values, error = np.empty((2, at.size))
    surveyed = np.inf
    for index in np.argsort(-at):
        x = float(at[index])
        # One survey serves the positions down to half of its range.
        if x < surveyed / 2:
            surveyed = x
            breaks = _breaks(function, x, jumps)
        values[index], error[index] = integral(x, [place for place in breaks if 0 < place < x])
    unsure = error.max() > 1e-6 * abs(values).max()
    return Profile(values, error, ("the quadrature is rough: name the distribution's jumps",) if unsure else ())
