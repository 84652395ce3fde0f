"""The mesh of a thin plate, graded towards both ends and towards every jump in the heating."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np
from scipy.interpolate import CubicSpline

from numeric.common.refinement import Sampler
from problems.common.wall_law import WallLaw
from problems.solution import Array

THINNEST = 1e-6  # a layer below this is left unresolved: its cells would drown in rounding


@dataclass(frozen=True)
class Grading:
    """A coordinate in which θ is smooth within each segment between two `edges`. The mesh is uniform in it."""

    nu: float
    edges: tuple[float, ...]  # 0, the jumps in the heating, and 1
    leading: float  # the width of the layer at the leading edge
    layer: float  # the width of the layers at the other edges
    knee: float  # the z down to which the mesh is geometric

    @classmethod
    def fit_to_layers(cls, law: WallLaw, alpha: float, edges: tuple[float, ...], time_scale: float | None) -> Self:
        """`time_scale` is the shortest time over which θ responds, other than by convection."""
        diffusion = min(math.sqrt(alpha * time_scale), 1.0) if time_scale else 1.0
        leading = min(alpha ** (1 / (2 - law.nu)), diffusion)
        layer = min(alpha ** (1 / (2 - law.beta)), diffusion)
        # A layer that all three meshes miss would escape the error estimate.
        onset = min(math.sqrt(time_scale), 1.0) if time_scale else 1.0
        knee = max(2 * law.nu * leading ** (law.nu / 2), 1e-4 * onset) if alpha else onset
        return cls(law.nu, edges, leading, layer, min(knee, 1.0))

    def compute_coordinate(self, x: Array, segment: Array) -> Array:
        """Return the coordinate at `x`, each in the segment of that index. It jumps from one segment to the next."""
        root = math.sqrt(self.leading)

        def grade_front(x: Array | float) -> Array:
            return np.arcsinh(((np.sqrt(x) + root) ** self.nu - root**self.nu) / self.knee)

        to_end = 1 - x + max(self.layer, THINNEST)
        total = grade_front(x) / min(float(grade_front(1.0)), 2.5) + x / 2 - np.sqrt(to_end) / 2
        if self.layer >= THINNEST:
            total -= np.log(to_end) / 12
        if len(self.edges) > 2:
            # Without conduction θ rises as distance^β behind a jump in the heating.
            edges, width = np.array(self.edges), self.layer + THINNEST / 10
            total += (segment > 0) * (abs(x - edges[segment]) + width) ** 0.2
            total -= (segment < len(edges) - 2) * (abs(edges[segment + 1] - x) + width) ** 0.2
        return total


@dataclass(frozen=True, eq=False)
class Mesh:
    grading: Grading
    nodes: Array  # values of z
    edge_indices: Array  # of the nodes that lie on the edges

    def interpolate(self, z: Array, values: Array, skip: int = 0) -> Sampler:
        """Return a spline in each segment through `values`, one at `z` for each node.

        It leaves out `skip` values at each jump in the heating.
        """
        grading, last = self.grading, len(self.nodes) - 1
        starts, ends = self.edge_indices[:-1], self.edge_indices[1:]
        parts = [slice(a + skip * (a > 0), b + 1 - skip * (b < last)) for a, b in zip(starts, ends, strict=True)]
        indices = np.concatenate([np.arange(part.start, part.stop) for part in parts])
        sizes = [part.stop - part.start for part in parts]
        x = np.minimum(z[indices] ** (1 / grading.nu), 1)
        knots = grading.compute_coordinate(x, np.repeat(np.arange(len(parts)), sizes))
        segment_knots = np.split(knots, np.cumsum(sizes)[:-1])
        splines = [CubicSpline(own, values[part]) for own, part in zip(segment_knots, parts, strict=True)]

        def sample(x: Array) -> Array:
            segment = np.searchsorted(grading.edges[1:-1], x)
            coordinate, result = grading.compute_coordinate(x, segment), np.empty_like(x)
            order = np.argsort(segment, kind="stable")
            groups = np.split(order, np.searchsorted(segment[order], np.arange(1, len(splines))))
            for spline, group in zip(splines, groups, strict=True):
                result[group] = spline(coordinate[group])
            return result

        def sample_causally(x: Array) -> Array:
            # Without conduction nothing is felt ahead of an edge, but the volume around the edge smears it.
            edges, result, step = np.array([*grading.edges[1:-1], np.inf]), sample(x), 10 * THINNEST
            close = (edges[np.searchsorted(edges, x)] - x < step) & (x > 2 * step)
            if close.any():
                result[close] = 2 * sample(x[close] - step) - sample(x[close] - 2 * step)
            return result

        return sample if grading.layer else sample_causally


@lru_cache(maxsize=32)
def build_mesh(grading: Grading, cell_count: int, min_segment_cells: int) -> Mesh:
    """Return a mesh of about `cell_count` cells, or of more if `min_segment_cells` requires it."""
    edges, segments = np.array(grading.edges), np.arange(len(grading.edges) - 1)
    starts = grading.compute_coordinate(edges[:-1], segments)
    lengths = grading.compute_coordinate(edges[1:], segments) - starts
    counts = np.maximum(np.round(cell_count * lengths / lengths.sum()), min_segment_cells).astype(int)
    edge_indices = np.append(0, np.cumsum(counts))
    segment = np.repeat(segments, counts)
    targets = starts[segment] + (np.arange(len(segment)) - edge_indices[segment]) * (lengths / counts)[segment]
    edge_z = edges**grading.nu
    low, width = edge_z[segment], np.diff(edge_z)[segment]
    for _ in range(60):
        width /= 2
        low += width * (grading.compute_coordinate((low + width) ** (1 / grading.nu), segment) < targets)
    nodes = np.append(low, 1.0)
    nodes[edge_indices] = edge_z
    return Mesh(grading, nodes, edge_indices)
