"""The meshes of a `ConjugatePlate`, graded towards every layer whose thickness follows from its parameters."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
from scipy.interpolate import CubicSpline

from numeric.common.refinement import Sampler
from numeric.common.stretching import Stretch
from numeric.thick_plate.boundary_layer import normal_mesh
from numeric.thick_plate.time_grid import TimeGrid, build_time_grid
from problems.solution import Array
from problems.thick_plate.conjugate_plate import ConjugatePlate, FreeStream

BASE_CELLS = 8  # each segment's cell count is a whole number at this resolution, so that it doubles exactly
MAX_EDGES, MAX_BENDS = 100, 42  # beyond these counts the heating's jumps, or its bends, get no nodes of their own
MAX_BASE_CELLS = 200  # in all segments together, beyond which the density is reduced
MAX_EXTENT = 20.0  # of the stretched coordinate, over which `cells` cells are spread; a longer one gets more cells
TRANSITION_WEIGHT = 3  # the density of cells behind a transition point, over that elsewhere
ROUGHNESS_WEIGHT = 2.0  # the extent for each radian of the heating's ripple
ROUGHNESS_SAMPLES = 50  # the number of the latest periods in which the ripple is measured
MIN_LEADING_LENGTH = 1e-14
MIN_EDGE_LENGTH = 1e-6


def estimate_laminar_nusselt(prandtl: float) -> float:
    """Return about Nu_x/√Re_x of an isothermal wall."""
    return min(prandtl ** (1 / 3), 1.5 * prandtl**0.5) / 3


def estimate_biot(stream: FreeStream) -> float:
    """Return about h b/k_s at the trailing edge."""
    turbulent = 0.0 if stream.is_laminar else 0.03 * stream.reynolds**0.3 * stream.prandtl**0.45
    return stream.coupling * max(estimate_laminar_nusselt(stream.prandtl), turbulent)


def compute_leading_length(axial_conduction: float, laminar_biot: float) -> float:
    """Return the distance from the leading edge within which the solid conducts better than the layer convects."""
    return min(axial_conduction / laminar_biot**2, (axial_conduction / laminar_biot) ** (2 / 3), 1.0)


@dataclass(frozen=True)
class PlateMesh:
    """The family of meshes of `plate`, by their resolution `cells`.

    With `has_exact_count` a mesh has `cells` axial cells. Otherwise it has more where the plate needs them: at
    breakpoints, under a rough table of heating, and over a wide range of lengths.
    """

    plate: ConjugatePlate
    has_exact_count: bool = False

    @cached_property
    def time_grid(self) -> TimeGrid | None:
        return build_time_grid(self.plate) if self.plate.time else None

    @cached_property
    def age(self) -> float:
        """The time since the heating last switched."""
        return self.time_grid.age if self.time_grid else math.inf

    @cached_property
    def _penetration(self) -> float:
        """The depth over b to which heat diffuses within `age`."""
        return math.sqrt(self.age / self.plate.capacity)

    @cached_property
    def _spreading_length(self) -> float:
        """The distance over which axial conduction spreads heat before the plate stores it or a face loses it."""
        plate = self.plate
        conductance = plate.capacity / self.age + plate.lower.biot + (plate.bottom_temperature is not None)
        for stream in plate.streams:
            conductance += min(stream.coupling * math.sqrt(stream.prandtl * stream.transit_time / self.age), 1.0)
        return math.sqrt(plate.axial_conduction / conductance) if conductance else math.inf

    @cached_property
    def _leading_length(self) -> float:
        plate = self.plate
        biot = sum(stream.coupling * estimate_laminar_nusselt(stream.prandtl) for stream in plate.streams)
        conduction_length = min(compute_leading_length(plate.axial_conduction, biot), self._spreading_length)
        # Without axial conduction θ varies where the local Biot number, biot/√x, is about 1; or in a transient, where
        # its product with the Fourier number is.
        variation_length = min(biot * (self._penetration**2 if plate.time else 1.0), 1.0) ** 2
        share = 1e-8 if plate.axial_conduction else 1e-5  # of that length, below which no layer is resolved
        return max(conduction_length, share * variation_length, MIN_LEADING_LENGTH)

    @cached_property
    def _edge_length(self) -> float:
        """The width of the layer at a jump in the heating, or at the trailing edge."""
        biot = sum(estimate_biot(stream) for stream in self.plate.streams)
        aspect = math.sqrt(self.plate.axial_conduction)
        convective_length = max((aspect**2 / biot) ** 0.6, aspect / biot**0.6)
        return min(max(min(convective_length, self._spreading_length), MIN_EDGE_LENGTH), 1.0)

    @cached_property
    def _transitions(self) -> list[float]:
        return [stream.transition_reynolds / stream.reynolds for stream in self.plate.streams]

    @cached_property
    def _breakpoints(self) -> list[tuple[float, float]]:
        """The interior positions where the solution is not smooth, each with the width of its layer."""
        if self.has_exact_count:
            return []
        candidates = [(x, min(x / 30, self._edge_length)) for x in self._transitions]
        positions = np.array(sorted(self._heating_breakpoints | {0.0, 1.0}))
        gaps = np.diff(positions)
        for x, shorter_gap in zip(positions[1:-1].tolist(), np.minimum(gaps[1:], gaps[:-1]), strict=True):
            # A patch narrower than the layer acts as a point source, behind which θ has a cusp.
            candidates.append((x, min(x, np.clip(shorter_gap, self._edge_length / 16, self._edge_length / 2))))
        breakpoints: list[tuple[float, float]] = []
        for x, width in sorted(candidates):
            if (breakpoints[-1][0] if breakpoints else 0.0) + 1e-9 < x < 1 - 1e-9:
                breakpoints.append((x, width))
        return breakpoints

    @cached_property
    def _heating_breakpoints(self) -> set[float]:
        """The heating's jumps and bends; or only its jumps, or nothing, if they are too many."""
        heating = self.plate.heating
        if not heating:
            return set()
        edges, bends = set(heating.edges(self.plate.time)), set(heating.bends())
        if len(edges) > MAX_EDGES:
            return set()
        return edges | bends if len(bends) <= MAX_BENDS else edges

    @cached_property
    def _roughness(self) -> float:
        """The wavenumber of the ripple in θ that is due to heating whose bends are too many to be breakpoints."""
        heating = self.plate.heating
        if self.has_exact_count or not heating or (bends := set(heating.bends())) <= self._heating_breakpoints:
            return 0.0
        x, switches = np.linspace(0, 1, 2 * len(bends)), self.time_grid.switches if self.time_grid else (0.0, 0.0)
        times = np.convolve(switches, [0.5, 0.5], "valid")[-ROUGHNESS_SAMPLES:]
        loads = np.diff([heating.total(x, time) for time in times])
        curvature = abs(np.diff(loads, 2)).mean(axis=1).max() / max(abs(loads).max(), 1e-300) / x[1] ** 2
        return math.sqrt(curvature / (1 + curvature * self._edge_length**2))

    @cached_property
    def segment_ends(self) -> Array:
        return np.array([0.0, *(x for x, _ in self._breakpoints), 1.0])

    @cached_property
    def _segments(self) -> list[Stretch]:
        widths = [self._leading_length, *(width for _, width in self._breakpoints), max(self._edge_length, 1e-3)]
        uniform_weight = (8.0 if self.plate.heating else 4.0) + ROUGHNESS_WEIGHT * self._roughness
        # θ has a term √x at the leading edge, which takes the fourth power to be second order there too.
        return [
            Stretch(length, *ends, powers=(2 if index else 4, 2), even=uniform_weight * length)
            for index, (length, ends) in enumerate(zip(np.diff(self.segment_ends), pairwise(widths), strict=True))
        ]

    @cached_property
    def _base_counts(self) -> list[int]:
        if self.has_exact_count:
            return [BASE_CELLS]
        extents = [segment.extent for segment in self._segments]
        density = BASE_CELLS / min(sum(extents), MAX_EXTENT)
        # Behind a transition point the wall temperature falls severalfold within a few layer thicknesses.
        weights = [TRANSITION_WEIGHT if start and start in self._transitions else 1 for start in self.segment_ends[:-1]]
        counts = density * np.multiply(weights, extents)
        counts *= min(MAX_BASE_CELLS / counts.sum(), 1.0)
        return [max(round(count), 2) for count in counts]

    def count_cells(self, cells: int) -> list[int]:
        """Return the number of axial cells in each segment, at the resolution `cells`."""
        return [max(round(count * cells / BASE_CELLS), 1) for count in self._base_counts]

    def build_axial_nodes(self, cells: int) -> Array:
        parts = zip(self.segment_ends, self._segments, self.count_cells(cells), strict=False)
        return np.concatenate([*(start + segment.nodes(count)[:-1] for start, segment, count in parts), [1.0]])

    def map_axial(self, x: Array) -> Array:
        """Return the coordinate in which the axial mesh is uniform. It is 0 at the leading edge."""
        coordinate = np.zeros_like(x)
        for start, segment in zip(self.segment_ends, self._segments, strict=False):
            coordinate += segment.coordinate(np.clip(x - start, 0, segment.length)) - segment.coordinate(np.zeros(1))
        return coordinate

    @cached_property
    def probes(self) -> Array:
        """Values of `map_axial` at which the solutions on two meshes are compared."""
        return self.map_axial(self.build_axial_nodes(160))

    def build_interpolant(self, x: Array, values: Array) -> Sampler:
        """Return a function of the coordinate `map_axial`, which is a cubic spline within each segment."""
        coordinate, ends = self.map_axial(x), np.searchsorted(x, self.segment_ends)
        splines = [CubicSpline(coordinate[a : b + 1], values[a : b + 1]) for a, b in pairwise(ends)]

        def interpolate(points: Array) -> Array:
            segment_index, result = np.searchsorted(coordinate[ends[1:-1]], points), np.empty_like(points)
            for index, spline in enumerate(splines):
                result[segment_index == index] = spline(points[segment_index == index])
            return result

        return interpolate

    @cached_property
    def depth_stretch(self) -> Stretch:
        """The grading from the upper face, over the whole depth or, if both faces have a layer, over half of it."""
        plate = self.plate
        aspect = math.sqrt(plate.axial_conduction)
        corner = min(self._leading_length, max(self._edge_length, 1e-3), 0.3) / aspect if aspect else 1e6
        inner_length = max(min(corner, self._penetration), 1e-6)
        is_mirrored = plate.lower.stream is not None or self._penetration < 1
        return Stretch(0.5 if is_mirrored else 1.0, inner_length, powers=(4, 2), even=1.0)

    def build_depth_steps(self, cells: int) -> Array:
        """Return the sizes of the cells across the slab, from the upper face down."""
        stretch = self.depth_stretch
        multiple = 1 if self.has_exact_count else min(math.ceil(stretch.extent / 4), 3)
        steps = np.diff(stretch.nodes(max(multiple * cells // 2, 5)))
        return steps if stretch.length == 1 else np.append(steps, steps[::-1])

    @cached_property
    def normal_cell_ratio(self) -> int:
        """The cells across a boundary layer for each unit of `cells`. It grows with the range of η to resolve."""
        meshes = [self.build_normal_nodes(stream, 64) for stream in self.plate.streams]
        log_ranges = [64 * math.log(eta[-1] / eta[-2]) for eta in meshes]
        return max(math.ceil(max(log_ranges) / 4), 2)

    def build_normal_nodes(self, stream: FreeStream, cells: int) -> Array:
        """Return η at the nodes of `cells` cells across the boundary layer of `stream`."""
        diffusion_time = self.age / stream.transit_time if stream.transit_time else math.inf
        thinnest_layer = 2 * math.sqrt(diffusion_time / stream.prandtl)
        if self._breakpoints:
            # The thermal layer that starts at a breakpoint grows as the cube root of the distance.
            shortest = min(self._edge_length, np.diff(self.segment_ends).min())
            thinnest_layer = min(thinnest_layer, 3 * (shortest / stream.prandtl) ** (1 / 3))
        return normal_mesh(cells, stream.prandtl, 0.0 if stream.is_laminar else stream.reynolds, thinnest_layer)


@lru_cache(maxsize=32)
def get_mesh(plate: ConjugatePlate, has_exact_count: bool = False) -> PlateMesh:
    """Return the shared instance, whose cached properties include the survey of a heating function."""
    return PlateMesh(plate, has_exact_count)
