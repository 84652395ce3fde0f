"""What a series of meshes shows: its errors, their order and their limit."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from compare.measuring.mesh import Mesh
from compare.measuring.target import Target
from compare.norms import observed_order
from compare.verdict_rules.findings import Remedy
from compare.verdict_rules.limit import ABOVE_NOISE, SETTLES, Limit, limit_of
from compare.verdict_rules.parts import Part, parts_of
from compare.verdict_rules.series import Series, series_of

DISTINCT = 1.02  # the least ratio of two mesh sizes that are not the same
# The limit's distance from the reference, over its uncertainty.
AGREES = 0.6
DIFFERS = 2.0
GROWS = 1.1  # times a coarser mesh's error
PLAINLY_FIRST = 1.25  # corners hold many sound second-order codes to about 1.5
BELOW_CORNERS = 0.25  # how far under the order that its corners allow a sound code may lie on coarse meshes
DOUBLE_PRECISION = 1e-14  # of the largest value


@dataclass(frozen=True, eq=False)
class Evidence:
    target: Target
    meshes: list[Mesh]  # coarse to fine
    floor: float

    @classmethod
    def of(cls, target: Target, meshes: list[Mesh], floor: float) -> Evidence:
        def rank(mesh: Mesh) -> tuple[float, float]:
            # Among meshes of one size the worst comes last, so that it is the one judged.
            return -round(math.log(mesh.size), 2), abs(mesh.error).max()

        return cls(target, sorted(meshes, key=rank), floor)

    @property
    def finest(self) -> Mesh:
        return self.meshes[-1]

    @property
    def distinct(self) -> bool:
        return all(coarse.size >= DISTINCT * fine.size for coarse, fine in pairwise(self.meshes))

    @cached_property
    def identical(self) -> bool:
        """Whether one result seems to be given twice. A single number may well be the same on each mesh."""
        if self.finest.at.are_numbers:
            return False
        return any(np.array_equal(a.data.values, b.data.values) for a, b in pairwise(self.meshes))

    @cached_property
    def series(self) -> Series | None:
        """Of the three finest meshes, if they make one; else of the finest alone."""
        of_three = series_of(self.meshes[-3:]) if len(self.meshes) >= 3 and self.distinct else None
        return of_three or series_of(self.meshes[-1:])

    @cached_property
    def limit(self) -> Limit | None:
        if self.series is None or len(self.series.sizes) < 3:
            return None
        return limit_of(self.series, self.target.problem.smooth)

    def require_series(self) -> Series:
        assert self.series
        return self.series

    def require_limit(self) -> Limit:
        assert self.limit
        return self.limit

    @cached_property
    def parts(self) -> list[Part]:
        return parts_of(self.meshes[-3:], self.require_series(), self.target.region_names)

    @cached_property
    def errors(self) -> list[float]:
        """The L2 error of each mesh."""
        return [mesh.rms(mesh.error) for mesh in self.meshes]

    @cached_property
    def resolution(self) -> float:
        """The error below which the reference's own error and the files' digits hide the finest mesh's."""
        mesh = self.finest
        return (mesh.rms(mesh.data.doubt) + ABOVE_NOISE * mesh.noise) / mesh.scale + DOUBLE_PRECISION

    def pair_orders(self, errors: list[float]) -> list[float]:
        """From each mesh to the next."""
        sizes = pairwise(mesh.size for mesh in self.meshes)
        return [observed_order(pair, values) for pair, values in zip(sizes, pairwise(errors), strict=True)]

    def order_of(self, errors: list[float]) -> float | None:
        """Against the reference, from all meshes. None where the errors are hidden, or are a solver's own rounding."""
        if not self.distinct or not errors[-1] > self.resolution:
            return None
        falls = all(order > SETTLES for order in self.pair_orders(errors)[-2:])
        if self.errors[-1] <= self.floor and not falls:
            return None
        order = observed_order([mesh.size for mesh in self.meshes], errors)
        return None if math.isnan(order) else order

    @property
    def order(self) -> float | None:
        return self.order_of(self.errors)

    @property
    def mesh_order(self) -> float | None:
        return self.limit.order if self.limit else None

    @cached_property
    def largest_error(self) -> float:
        return float(abs(self.finest.error[self.finest.at.judged]).max())

    @property
    def largest_doubt(self) -> float:
        return float(self.finest.data.doubt[self.finest.at.judged].max() / self.finest.scale)

    @property
    def limit_agrees(self) -> bool:
        return self.limit is not None and self.limit.distance <= AGREES * self.limit.uncertainty

    @property
    def limit_differs(self) -> bool:
        return self.limit is not None and self.limit.distance > max(DIFFERS * self.limit.uncertainty, self.floor)

    @property
    def settles(self) -> bool:
        return self.limit is not None and (self.limit.order is None or self.limit.order > SETTLES)

    @property
    def error_grows(self) -> bool:
        """The meshes do not settle, and the finest is worse than every coarser one, or than the last by far."""
        *coarser, finest = self.errors
        if not coarser or self.finest.at.are_numbers or self.settles or self.order is None:
            return False
        return finest > GROWS * min(max(coarser), 2 * coarser[-1])

    @property
    def plainly_first_order(self) -> bool:
        """Not where singular corners could be the cause, nor where two errors merely cancel on the coarser meshes."""
        seen = self.mesh_order if self.limit else self.order
        if seen is None or self.order is None or not self.pair_orders(self.errors)[-1] < 1.5:
            return False
        sound = self.target.problem.corner_order(self.target.equations)
        if sound < 2 and (sound <= 1 + BELOW_CORNERS or self.target.quantity == "heat-flux"):
            return False
        return SETTLES < seen < min(PLAINLY_FIRST, sound - BELOW_CORNERS)

    @property
    def within_model_error(self) -> bool:
        allowance = self.target.problem.model_allowance(self.target.equations)
        return self.limit is not None and float(np.percentile(abs(self.limit.values), 90)) < allowance

    def remedy(self, hidden: bool = False) -> Remedy:
        """What takes most of the uncertainty away. With `hidden`, that is not the meshes' coarseness."""
        series = self.require_series()
        if hidden:
            return Remedy.BETTER_REFERENCE if series.doubt > series.noise else Remedy.MORE_DIGITS
        if series.doubt > self.require_limit().uncertainty / 2:
            return Remedy.BETTER_REFERENCE
        return Remedy.FINER_MESH
