"""Fits an error with what each suspect would do to the reference, within a bound on the work."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from compare.causes import Cause
from compare.measuring.suspects import Candidates, OutOfWorkError, Suspect, Work
from compare.verdict_rules.series import Series
from problems.errors import InputError, SolverError
from problems.solution import Array

# Residuals, as shares of the error.
ALWAYS_FITS = 0.02  # what a true cause leaves even on fine meshes
NEVER_FITS = 0.25  # however uncertain the error is
WORTH_REFINING = 0.5  # after a linear fit
SAME_RESIDUAL = 0.005  # causes that are closer than this keep the order of the suspects, the likelier first
BEHIND_BEST = 2.0  # times the best residual, up to which another cause cannot be told from the best
DETERMINED = 0.05  # what a factor of e on a value must still change, for the result to show that value
CURVATURE = 4.0  # times the amount: the most that a linear fit leaves of a true cause

ITERATIONS = 10
LONGEST_STRIDE = 1.5  # in the logarithm of a factor
WORK = 5.0  # for one diagnosis
KEPT_FOR_REFINING = 0.25  # of the work
MOST_TIMES = 8  # of a history, where each is a solve of its own
REFUSALS = (InputError, SolverError, OverflowError)  # of an amount that the problem does not allow


@dataclass(frozen=True, eq=False)
class Fit:
    """The suspect was last solved for `solved_amount`. From there, a straight line of that `slope` gives `amount`."""

    suspect: Suspect
    solved_amount: float
    shape: Array
    slope: Array
    amount: float
    residual: float

    @property
    def is_settled(self) -> bool:
        size = abs(self.amount)
        close_enough = max(2e-3 * size, 0.05 * min(size, self.suspect.step or 0.0), 1e-9)
        return abs(self.amount - self.solved_amount) <= close_enough

    def cause(self) -> Cause:
        cause = replace(self.suspect.cause, amount=self.amount, residual=self.residual)
        if self.suspect.value_at is None:
            return cause
        return replace(cause, value=float(self.suspect.value_at(self.amount)))


@dataclass(frozen=True, eq=False)
class Fitter:
    """Gauss–Newton on a suspect's one amount, with secants for slopes, so that large differences are fitted too."""

    series: Series
    error: Array
    allowed: float  # the largest residual of a cause that fits

    @cached_property
    def size(self) -> float:
        """Where the values are far smaller than the reference, it is they that must be explained."""
        values = self.error + self.series.reference
        if self.series.norm(values) < ALWAYS_FITS**2 * self.series.norm(self.error):  # they are none at all
            return self.series.norm(self.error)
        return max(min(self.series.norm(self.error), self.series.norm(values)), 1e-300)

    def linear(self, suspect: Suspect) -> Fit | None:
        """None if the case does not allow that mistake."""
        nothing = np.zeros_like(self.error)
        try:
            start = self._shape(suspect, 0.0) if suspect.is_switch else nothing
            fit = Fit(suspect, 0.0, start, nothing, 0.0, self.series.norm(self.error - start) / self.size)
            if suspect.step is not None:
                fit = self._secant(fit, suspect.step)
        except REFUSALS:
            return None
        return fit if np.isfinite(fit.residual) else None

    def refined(self, fit: Fit) -> Fit | None:
        """None unless an amount is found that the result determines."""
        suspect = fit.suspect
        stride = LONGEST_STRIDE if suspect.is_factor else np.inf
        for _ in range(ITERATIONS):
            if fit.is_settled:
                is_vague = suspect.is_factor and self.series.norm(fit.slope) < DETERMINED * self.size
                return None if is_vague else fit
            correction = float(np.clip(fit.amount - fit.solved_amount, -stride, stride))
            if self._is_hopeless(fit) or abs(fit.solved_amount + correction) > suspect.reach:
                return None
            try:
                fit = self._secant(fit, fit.solved_amount + correction)
            except REFUSALS:
                if abs(correction) < (suspect.step or 0.0):
                    return None
                fit = replace(fit, amount=fit.solved_amount + correction / 2)
        return None

    def _is_hopeless(self, fit: Fit) -> bool:
        """Whether the straight line leaves more than its own curvature could make up for."""
        left = fit.residual * self.size / self.series.norm(self.error)
        way_to_go = abs(fit.amount - fit.solved_amount)
        return not left <= min(WORTH_REFINING, 2 * self.allowed + CURVATURE * way_to_go)

    def _shape(self, suspect: Suspect, amount: float) -> Array:
        return suspect.change(amount) / self.series.scale

    def _secant(self, last: Fit, amount: float) -> Fit:
        shape = self._shape(last.suspect, amount)
        slope = (shape - last.shape) / (amount - last.solved_amount)
        correction = _best_multiple(self.series, slope, self.error - shape)
        residual = self.series.norm(self.error - shape - correction * slope) / self.size
        return Fit(last.suspect, amount, shape, slope, amount + correction, residual)


@dataclass
class Search:
    """What came of trying the suspects."""

    causes: list[Cause] = field(default_factory=list)  # those that fit, the best first
    ruled_out: list[Cause] = field(default_factory=list)
    untried: int = 0


def search(
    candidates: Candidates,
    series: Series,
    error: Array,
    uncertainty: float,
    work: float = WORK,
    wanted: Callable[[Cause], bool] = lambda cause: True,
) -> Search:
    """Tries the `wanted` suspects on an error that is given at the series' places."""
    series, error = _with_fewer_times(series, error)
    allowed = min(ALWAYS_FITS + uncertainty / max(series.norm(error), 1e-300), NEVER_FITS)
    fitter = Fitter(series, error, allowed)
    budget = Work(work)
    found = Search()
    for group in candidates.groups(series.places, budget):
        suspects = [suspect for suspect in group if wanted(suspect.cause)]
        fits = _best_of(_fits(fitter, suspects, budget, found), allowed)
        if fits:
            lookalikes = dict.fromkeys(kind for fit in fits for kind in fit.suspect.lookalikes)
            found.causes = [replace(fit.cause(), untried=found.untried) for fit in fits]
            found.causes += [Cause(kind) for kind in lookalikes]
            break
    return found


def _fits(fitter: Fitter, suspects: Sequence[Suspect], work: Work, found: Search) -> list[Fit]:
    """Each suspect gets a linear fit, and then the most promising are refined first. `found` keeps the count."""
    kept_back = KEPT_FOR_REFINING * work.left
    work.left -= kept_back
    linear = []
    for suspect in suspects:
        try:
            fit = fitter.linear(suspect)
        except OutOfWorkError:
            found.untried += 1
            continue
        if fit:
            linear.append(fit)
    work.left += kept_back

    refined = {}
    for first in sorted(linear, key=lambda fit: fit.residual):
        try:
            fit = fitter.refined(first)
        except OutOfWorkError:
            found.untried += 1
            continue
        refined[first] = fit
    fits = []
    for first in (first for first in linear if first in refined):
        fit = refined[first]
        if fit and fit.residual <= fitter.allowed:
            fits.append(fit)
        else:
            found.ruled_out.append(first.suspect.cause)
    return fits


def _best_of(fits: list[Fit], allowed: float) -> list[Fit]:
    """The best, and those that the data cannot tell from it."""
    if not fits:
        return []
    best = min(fit.residual for fit in fits)
    limit = min(max(BEHIND_BEST * best, ALWAYS_FITS), allowed)
    fits = [fit for fit in fits if fit.residual <= limit]
    # A value that is fitted to what a switch sets it to is the same cause, said less well.
    switched = {fit.suspect.cause.parameter for fit in fits if fit.suspect.step is None} - {None}
    fits = [fit for fit in fits if fit.suspect.step is None or fit.suspect.cause.parameter not in switched]
    # A mistake that fits with no amount to choose is the less likely to fit by chance.
    return sorted(fits, key=lambda fit: (fit.suspect.step is not None, round(fit.residual / SAME_RESIDUAL)))


def sits_at_interface(candidates: Candidates, series: Series, slow_term: Array) -> bool | None:
    """Whether a first-order term has the shape of a thin resistance at the wall. None if nothing could show it."""
    series, slow_term = _with_fewer_times(series, slow_term)
    residuals = []
    for group in candidates.groups(series.places, Work(WORK)):
        for suspect in (suspect for suspect in group if suspect.at_interface and suspect.step):
            try:
                shape = suspect.change(suspect.step or 0.0)
            except (*REFUSALS, OutOfWorkError):
                continue
            left = slow_term - _best_multiple(series, shape, slow_term) * shape
            residuals.append(series.norm(left) / series.norm(slow_term))
        if residuals:
            return min(residuals) <= NEVER_FITS
    return None


def _best_multiple(series: Series, shape: Array, wanted: Array) -> float:
    size = float(series.weights @ shape**2)
    return float(series.weights @ (shape * wanted)) / size if size > 0 else 0.0


def _with_fewer_times(series: Series, error: Array) -> tuple[Series, Array]:
    if series.places.times is None or len(error) <= MOST_TIMES:
        return series, error
    rows = np.linspace(0, len(error) - 1, MOST_TIMES).round().astype(int)
    fewer = replace(
        series,
        errors=series.errors[:, rows],
        reference=series.reference[rows],
        weights=series.weights[rows],
        places=series.places[rows],
    )
    return fewer, error[rows]
