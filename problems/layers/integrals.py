"""The integral of a property over the temperature: the enthalpy ∫c dT, and Kirchhoff's potential ∫k dT.

A solver that works with differences of these feels the whole of a peak in c or k, even where no node and no step
lies within the peak.
"""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from problems.errors import Unsolvable
from problems.layers.laws import Constant, Law
from problems.layers.pieces import DEGREE, cuts_of, series_on
from problems.solution import Array

TOLERANCE = 1e-12  # of the property, well below the accuracy that the exact solution states
FIRST_REACH = 256.0  # K on each side of the anchor; it grows fourfold whenever more is asked for
FURTHEST = 1e12  # K from the anchor; only a diverging iteration asks for more
# From a Chebyshev series to powers of the distance from the start of its piece, over the piece's width.
TO_POWERS = np.transpose(
    [
        np.pad(Chebyshev.basis(k, domain=[0, 1]).convert(kind=Polynomial).coef, (0, DEGREE - k))
        for k in range(DEGREE + 1)
    ]
)


class Integral:
    """A function of θ = T − datum. It is NaN beyond a temperature at which the property has no value."""

    def __init__(self, function: Law, datum: float, anchor: float) -> None:
        """The integral counts from the temperature `anchor`, at which the property must be sound."""
        self._law = function
        self._datum = datum
        self._anchor = anchor
        self._cuts = np.array([anchor])
        self._powers = np.zeros((0, DEGREE + 1))  # of the property, a row for each piece
        self._polynomials: Any = None

    def slope(self, theta: Array) -> Array:
        """The property itself."""
        return self._law.at(theta + self._datum)

    def at(self, theta: Array) -> Array:
        if isinstance(self._law, Constant):
            return self._law.value * theta
        self._cover(theta.min() + self._datum, theta.max() + self._datum)
        return self._polynomials(theta)

    def inverse(self, wanted: Array, guess: Array, low: Array | float, high: Array | float) -> Array:
        """The θ between low and high at which it has those values, by Newton's method within a shrinking bracket."""
        theta = guess
        for _ in range(100):
            excess = self.at(theta) - wanted
            low = np.where(excess <= 0, theta, low)
            high = np.where(excess < 0, high, theta)
            with np.errstate(all="ignore"):
                newton = theta - excess / self.slope(theta)
            settled = abs(newton - theta) <= 1e-13 * (abs(theta) + abs(self._datum))
            if settled.all():
                return newton
            theta = np.where(settled | ((low < newton) & (newton < high)), newton, (low + high) / 2)
        return theta

    def share_as_expected(self, theta: Array, change: Array) -> Array:
        """How much of a change in θ can be taken before a peak moves the integral far more than its slope promises."""
        shares = np.ones(theta.shape)
        if isinstance(self._law, Constant):
            return shares
        held, expected = self.at(theta), self.slope(theta) * change
        far = ~(abs(self.at(theta + change) - held) <= 1.5 * abs(expected) + 1e-12 * abs(held))
        if far.any():
            low, high = np.sort([theta[far], theta[far] + change[far]], axis=0)
            stop = self.inverse(held[far] + expected[far], theta[far], low, high)
            shares[far] = (stop - theta[far]) / change[far]
        return shares

    def _cover(self, coldest: float, hottest: float) -> None:
        known = len(self._cuts)
        while coldest <= self._cuts[0] and self._anchor - self._cuts[0] < FURTHEST:
            reach = max(4 * (self._anchor - self._cuts[0]), FIRST_REACH)
            cuts, powers = self._pieces(self._anchor - reach, self._cuts[0])
            self._cuts = np.append(cuts[:-1], self._cuts)
            self._powers = np.vstack([powers, self._powers])
        while not len(self._powers) or (hottest >= self._cuts[-1] and self._cuts[-1] - self._anchor < FURTHEST):
            reach = max(4 * (self._cuts[-1] - self._anchor), FIRST_REACH)
            cuts, powers = self._pieces(self._cuts[-1], self._anchor + reach)
            self._cuts = np.append(self._cuts, cuts[1:])
            self._powers = np.vstack([self._powers, powers])
        if len(self._cuts) > known:
            self._polynomials = self._integrated()

    def _pieces(self, low: float, high: float) -> tuple[Array, Array]:
        """The cuts from low to high, and the property's powers between them."""
        usual = abs(float(self._law.at(np.array(self._anchor))))
        try:
            cuts = cuts_of(self._law, low, high, TOLERANCE, TOLERANCE * usual)
        except Unsolvable:  # which matters only if the solution reaches these temperatures
            return np.array([low, high]), np.full((1, DEGREE + 1), np.nan)
        with np.errstate(all="ignore"):
            series = np.array([series_on(self._law, start, end) for start, end in pairwise(cuts)])
            series[abs(series) < 1e-15 * abs(series[:, :1])] = 0  # rounding, which would only raise the degree
            return cuts, series @ TO_POWERS.T

    def _integrated(self) -> Any:
        from scipy.interpolate import PPoly

        widths = np.diff(self._cuts)
        degree = np.flatnonzero(np.nan_to_num(self._powers).any(axis=0)).max(initial=0)
        exponents = np.arange(1, degree + 2)
        with np.errstate(all="ignore"):
            terms = self._powers[:, : degree + 1] * widths[:, None] / exponents
            gains = terms.sum(axis=1)
            # Summed away from the anchor, so that a pole or a gap far from it spoils nothing near it.
            below = np.searchsorted(self._cuts, self._anchor)
            at_cuts = np.concatenate([-np.cumsum(gains[:below][::-1])[::-1], [0.0], np.cumsum(gains[below:])])
            coefficients = np.column_stack([at_cuts[:-1], terms / widths[:, None] ** exponents])
        return PPoly.construct_fast(coefficients.T[::-1].copy(), self._cuts - self._datum, extrapolate=False)
