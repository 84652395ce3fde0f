"""The errors of one part of a result on three meshes: their norms, their orders, and their remainders.

This file only measures. `rule.py` says what the measurements must be.
"""

import math
from dataclasses import dataclass, replace
from enum import Enum, IntEnum, auto
from itertools import product

import numpy as np

from compare.measuring.mesh import SAME, Mesh, rms
from compare.verdict_rules.series import Series
from problems.solution import Array

COARSE, MEDIUM, FINE = 0, 1, 2
TINY = 1e-100  # stands for an error of zero, which has no logarithm
NEARLY_AS_LARGE = 0.8  # of a mesh's largest error: with that much near a place, its largest error counts as there
BELLS = 9  # along each axis; each is then about as wide as a cell of the coarsest exported mesh
LEAST_PROBES = 3  # in a region that is judged apart


class Side(IntEnum):
    """How the files' rounding and the reference's own error are counted."""

    FOR_THE_SOLVER = -1
    AS_WRITTEN = 0
    AGAINST_THE_SOLVER = 1

    @property
    def opposite(self) -> Side:
        return Side(-self)


class Norm(Enum):
    L2 = auto()
    LARGEST = auto()


@dataclass(frozen=True)
class Blur:
    """What hides the true error. Both sizes are L2 norms."""

    rounding: float
    reference_error: float
    chance: float  # the share of the rounding that may survive in a mean over the points

    def on_l2(self, size: float, side: Side, amplified: float = 1.0, with_reference: bool = True) -> float:
        """The least or the largest that an L2 norm can truly be. An extrapolation amplifies the rounding."""
        rounding = amplified * self.rounding
        if side is Side.FOR_THE_SOLVER:  # rounding is unrelated to the error, so their squares add
            size = math.sqrt(max(size * size - (1 + self.chance) * rounding * rounding, 0.0))
        doubt = self.chance * rounding
        if with_reference:
            doubt += self.reference_error
        return max(size + side * doubt, TINY)

    def on_largest(self, size: float, side: Side) -> float:
        largest_rounding = math.sqrt(3) * self.rounding  # it is spread evenly up to its bound
        return max(size + side * (largest_rounding + self.reference_error), TINY)


@dataclass(frozen=True)
class Summary:
    """Of the errors at all points of one mesh."""

    mean: float
    deviation: float
    lowest: float
    highest: float

    def with_bias(self, bias: float) -> Summary:
        return Summary(self.mean + bias, self.deviation, self.lowest + bias, self.highest + bias)


@dataclass(frozen=True, eq=False)
class Remainders:
    """What is left of the error after Richardson extrapolation, on the coarser pair of meshes and on the finer."""

    part: Part
    extrapolation: Array  # a row of weights of the three meshes for each pair

    def of(self, errors: Array) -> Array:
        return self.extrapolation @ errors

    def shrinkage_at(self, order: float) -> float:
        """The factor by which an error of that order makes them shrink from the coarser pair to the finer."""
        coarser, finer = self.of(self.part.sizes**order)
        return float(coarser / finer)

    @property
    def shrinkage(self) -> float:
        """The factor that best turns the finer remainder into the coarser one."""
        coarser, finer = self.of(self.part.probed)
        weighted = self.part.weights * finer
        return float(weighted @ coarser / max(weighted @ finer, TINY))

    def size(self, side: Side) -> float:
        """Of the finer one."""
        _, finer = self.of(self.part.probed)
        amplified = float(np.linalg.norm(self.extrapolation[1]))
        return self.part.blur.on_l2(self.part.norm(finer), side, amplified)

    def misfit(self, most_shrinkage: float, side: Side) -> float:
        """How far the coarser one is from the finer one times any factor from 1 to that."""
        coarser, finer = self.of(self.part.probed)
        factor = min(max(self.shrinkage, 1.0), most_shrinkage)
        amplified = float(np.linalg.norm(self.extrapolation[0] - most_shrinkage * self.extrapolation[1]))
        return self.part.blur.on_l2(self.part.norm(coarser - factor * finer), side, amplified, with_reference=False)


@dataclass(frozen=True, eq=False)
class Part:
    """The whole of a result, one of its regions, or one of its totals."""

    name: str  # empty for the whole
    has_shape: bool  # false for single numbers
    sizes: Array  # of the cells, from coarse to fine
    summaries: list[Summary]
    probed: Array  # [mesh, probe]: the errors at places that the three meshes share
    weights: Array  # of the probes
    blur: Blur
    peak_stays_from: int  # the coarsest mesh from which on the largest error sits at one place

    @property
    def is_whole(self) -> bool:
        return not self.name

    def with_bias(self, bias: float) -> Part:
        """As if that had been added to every value."""
        summaries = [summary.with_bias(bias) for summary in self.summaries]
        return replace(self, summaries=summaries, probed=self.probed + bias)

    def norm(self, at_probes: Array) -> float:
        return math.sqrt(self.weights @ at_probes**2 / self.weights.sum())

    def error(self, norm: Norm, mesh: int, side: Side = Side.AS_WRITTEN) -> float:
        summary = self.summaries[mesh]
        if norm is Norm.L2:
            return self.blur.on_l2(math.hypot(summary.mean, summary.deviation), side)
        return self.blur.on_largest(max(-summary.lowest, summary.highest), side)

    def refinement(self, coarser: int, finer: int) -> float:
        return float(self.sizes[coarser] / self.sizes[finer])

    def order(self, norm: Norm, coarser: int, finer: int, side: Side = Side.AS_WRITTEN, floor: float = 0.0) -> float:
        """Of the error beyond the floor. It is infinite if the finer mesh has none."""
        before = self.error(norm, coarser, side.opposite) - floor
        after = self.error(norm, finer, side) - floor
        if after <= 0:
            return math.inf
        if before <= 0:
            return -math.inf
        return (math.log(before) - math.log(after)) / math.log(self.refinement(coarser, finer))

    def change(self, coarser: int, finer: int, side: Side) -> float:
        """The L2 difference between two meshes."""
        difference = self.norm(self.probed[coarser] - self.probed[finer])
        return self.blur.on_l2(difference, side, amplified=math.sqrt(2), with_reference=False)

    def remainders(self, removed_order: float) -> Remainders:
        coarse, medium, fine = self.sizes**removed_order
        coarser_pair = np.array([-medium, coarse, 0.0]) / (coarse - medium)
        finer_pair = np.array([0.0, -fine, medium]) / (medium - fine)
        return Remainders(self, np.array([coarser_pair, finer_pair]))


@dataclass(frozen=True, eq=False)
class PointErrors:
    """Of one part on one mesh, with a row of `places` for each error."""

    errors: Array
    weights: Array
    places: Array

    def summary(self) -> Summary:
        mean = float(np.average(self.errors, weights=self.weights if self.weights.any() else None))
        deviation = rms(self.errors - mean, self.weights)
        return Summary(mean, deviation, float(self.errors.min()), float(self.errors.max()))

    def local_means(self, low: Array, high: Array) -> Array:
        """Under Gaussian bells whose centres make a grid from corner to corner of that box."""
        bells_by_axis = []
        for axis in np.flatnonzero(high - low > SAME * (high - low).max()):
            shares = (self.places[:, axis] - low[axis]) / (high[axis] - low[axis])
            distances = shares * (BELLS - 1) - np.arange(BELLS)[:, None]
            bells_by_axis.append(np.exp(-(distances**2)))
        means = []
        for bells in product(*bells_by_axis):
            weights = self.weights * np.prod(bells, axis=0)
            means.append(weights @ self.errors / max(weights.sum(), TINY))
        return np.array(means)

    def peaks_near(self, place: Array) -> bool:
        """Whether its largest error, or nearly that, is at the point nearest to the place or at a neighbour."""
        axes = min(self.places.shape[1], len(place))
        distances = np.linalg.norm(self.places[:, :axes] - place[:axes], axis=1)
        count = min(3**axes, len(distances))
        nearest = np.argpartition(distances, count - 1)[:count]
        return bool(abs(self.errors[nearest]).max() > NEARLY_AS_LARGE * abs(self.errors).max())


def _peak_stays_from(meshes: list[PointErrors]) -> int:
    place = meshes[FINE].places[abs(meshes[FINE].errors).argmax()]
    if not meshes[MEDIUM].peaks_near(place):
        return FINE
    return COARSE if meshes[COARSE].peaks_near(place) else MEDIUM


def _point_errors(mesh: Mesh, members: Array, scale: float) -> PointErrors:
    places = mesh.at.x[:, None] if mesh.at.chart is None else mesh.at.chart
    differences = (mesh.data.values - mesh.data.reference) / scale
    return PointErrors(differences[members], mesh.at.weights[members], places[members])


def _part(name: str, meshes: list[Mesh], members: list[Array], series: Series, probes: Array) -> Part:
    """`members` mark its points on each mesh, and `probes` its places in the series."""
    errors = [_point_errors(mesh, own, series.scale) for mesh, own in zip(meshes, members, strict=True)]
    # Three standard deviations of a mean over the rounded values, of which equal ones count once.
    different_values = len(np.unique(meshes[COARSE].data.values[members[COARSE]]))
    chance = min(3 / math.sqrt(different_values), 1.0)
    return Part(
        name=name,
        has_shape=not meshes[FINE].at.are_numbers,
        sizes=series.sizes,
        summaries=[each.summary() for each in errors],
        probed=series.errors[:, probes],
        weights=series.weights[probes],
        blur=Blur(series.noise, series.doubt, chance),
        peak_stays_from=FINE if name else _peak_stays_from(errors),
    )


def parts_of(meshes: list[Mesh], series: Series, regions: tuple[str, ...]) -> list[Part]:
    """The whole, and then each region that all three meshes have points in, or each number."""
    weighty = series.weights > 0
    parts = [_part("", meshes, [mesh.at.judged for mesh in meshes], series, weighty)]
    probes_of: dict[str, Array] = {}
    if meshes[FINE].at.are_numbers:
        probes_of = meshes[FINE].at.parts
    elif series.places.region is not None and len(regions) > 1:
        for index, name in enumerate(regions):
            probes = weighty & (series.places.region == index)
            if probes.sum() >= LEAST_PROBES and all(name in mesh.at.parts for mesh in meshes):
                probes_of[name] = probes
    for name, probes in probes_of.items():
        parts.append(_part(name, meshes, [mesh.at.parts[name] for mesh in meshes], series, probes))
    return parts


def in_local_means(whole: Part, meshes: list[Mesh], scale: float) -> Part:
    """The whole, with the meshes compared by local means of their errors, and not at points.

    An error of first order in one row of cells is of second order in such a mean, so it leaves no remainder.
    """
    errors = [_point_errors(mesh, mesh.at.judged, scale) for mesh in meshes]
    axes = min(each.places.shape[1] for each in errors)
    low = errors[FINE].places[:, :axes].min(axis=0)
    high = errors[FINE].places[:, :axes].max(axis=0)
    probed = np.array([each.local_means(low, high) for each in errors])
    return replace(whole, probed=probed, weights=np.ones(probed.shape[1]))


def about_the_limit(whole: Part, limit: Array) -> Part:
    """The whole, with its errors measured from the meshes' own limit and not from the reference."""
    probed = whole.probed - limit
    places = np.arange(len(limit))[:, None]  # the meshes share their probes, so a probe's number is its place
    errors = [PointErrors(row, whole.weights, places) for row in probed]
    return replace(
        whole,
        summaries=[each.summary() for each in errors],
        probed=probed,
        blur=replace(whole.blur, reference_error=0.0),
        peak_stays_from=_peak_stays_from(errors),
    )
