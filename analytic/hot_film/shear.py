"""The inverse problem: the shear that a film's power and overheat stand for.

The materials and the geometry are known, so Λ is the one unknown; the shear rate goes as Λ³, and so does Pe.
"""

import math
from dataclasses import replace

import numpy as np

from analytic.hot_film.inversion import fluid_share, on_wall, overheat
from analytic.hot_film.stein import LEVEQUE
from problems.errors import InputError
from problems.hot_film.film import HotFilm
from problems.solution import Array, Profile


def at_cole(film: HotFilm, cole: float) -> HotFilm:
    """The same sensor in a faster or slower flow."""
    return replace(film, cole=cole, peclet=film.peclet and film.peclet * (cole / film.cole) ** 3)


def infer_cole(sensor: HotFilm, measured: float) -> tuple[float, float]:
    """Λ at which the film's mean k_s ΔT/Q is `measured`, and its relative error. Only `sensor`'s flow is ignored."""
    from scipy.optimize import brentq

    specs = HotFilm.specs()
    low, high = specs["cole"].low, specs["cole"].high
    if sensor.peclet:
        low = max(low, sensor.cole * (specs["peclet"].low / sensor.peclet) ** (1 / 3))
        high = min(high, sensor.cole * (specs["peclet"].high / sensor.peclet) ** (1 / 3))
    low, high = math.log(low) + 1e-9, math.log(high) - 1e-9

    def excess(log_cole: float) -> float:
        return math.log(overheat(at_cole(sensor, math.exp(log_cole)))[0] / measured)

    # Every path but the direct one cools the film, so the root lies below the adiabatic wall's Λ.
    high = min(high, math.log(1.3 / (LEVEQUE * measured)))
    if high <= low or excess(low) < 0:
        raise InputError("the overheat is too high for this power: even the weakest flow would cool the film more")
    if excess(high) > 0:
        raise InputError("the overheat is too low for this power: no flow within the model's range cools so well")
    root = brentq(excess, low, high, xtol=1e-11)
    value, error = overheat(at_cole(sensor, math.exp(root)))
    step = math.copysign(1e-3, low + high - 2 * root)
    return math.exp(root), error / value / abs(excess(root + step) / step) + 2e-11


def exact(film: HotFilm, at: Array, quantity: str) -> Profile:
    """The method `exact`. Its quantity `shear` is the inferred shear over the true one."""
    if quantity == "fluid-share":
        return fluid_share(film).scaled(np.ones_like(at))
    if quantity != "shear":
        return on_wall(film, at, quantity)
    film.require_one_film("shear")
    cole, error = infer_cole(film, overheat(film)[0])
    return Profile(np.full_like(at, (cole / film.cole) ** 3), np.full_like(at, 3 * error))
