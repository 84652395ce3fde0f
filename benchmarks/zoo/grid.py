"""A tensor grid for each region of a set-up. Its unknowns lie in the cells' centres and on the regions' faces."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from benchmarks.zoo.elements import Array, read_gmsh
from benchmarks.zoo.solver import Terms
from benchmarks.zoo.terms import Patch

LOW, HIGH = 0, -1  # the ends of an axis, as indices
RADIUS = {"cylindrical": 0, "spherical": 0, "axisymmetric": 1}
SAME_PLACE = 1e-9  # of a region's width


def axis_across(setup: Terms) -> int:
    return next(axis for axis, name in enumerate("xyz") if f"{name}-normal" in setup["features"])


def joined(arrays: Iterable[Array], kind: type = float) -> Array:
    return np.concatenate([np.zeros(0, kind), *(array.ravel() for array in arrays)])


def even_lines(setup: Terms, cells: dict[str, list[int]]) -> dict[str, list[Array]]:
    """For each region, the places of its cells' faces along each axis."""
    geometry = setup["geometry"]
    lines = {}
    for region, box in geometry["regions"].items():
        across, *counts = cells[region]
        counts.insert(axis_across(setup), across)
        axes = range(geometry["dimension"])
        lines[region] = [np.linspace(box[axis][LOW], box[axis][HIGH], counts[axis] + 1) for axis in axes]
    return lines


def mesh_lines(setup: Terms, mesh: str, flaws: Collection[str]) -> dict[str, list[Array]]:
    """The same, from a mesh whose cells are boxes."""
    nodes, groups, _ = read_gmsh(mesh)
    lines: dict[str, list[Array]] = {}
    for region in setup["geometry"]["regions"]:
        lines[region] = []
        for places in nodes[np.unique(groups[region])].T[: setup["geometry"]["dimension"]]:
            _, first = np.unique(np.round((places - places.min()) / np.ptp(places), 9), return_index=True)
            if "lines in the order of the nodes" in flaws:
                first[1:-1].sort()
            lines[region].append(places[first])
    return lines


@dataclass(frozen=True, eq=False)
class Side:
    """The faces at one end of a region."""

    region: str
    axis: int
    end: int
    nodes: Array
    patch: Patch


@dataclass(frozen=True, eq=False)
class Links:
    """The faces of a region that are normal to one axis, each with the node below it and the node above."""

    region: str
    axis: int
    below: Array
    above: Array
    distances: Array
    shares: Array  # of the node above, in the temperature of the face
    patch: Patch


class Grid:
    """The cells are numbered first. Faces in perfect contact share a node, and so do periodic ones."""

    def __init__(self, setup: Terms, lines: dict[str, list[Array]], flaws: Collection[str]) -> None:
        self.setup = setup
        self.lines = lines
        self.flaws = flaws
        self.dimension: int = setup["geometry"]["dimension"]
        self.across = axis_across(setup)
        self.radius = RADIUS.get(setup["coordinates"])
        self.power = 2 if setup["coordinates"] == "spherical" else 1
        self.count = 0
        self.cells = {region: self._patch(region) for region in lines}
        self._cell_nodes = {region: self._new_nodes(patch) for region, patch in self.cells.items()}
        self.cell_count = self.count
        self.sides: dict[tuple[str, int, int], Side] = {}
        for region in lines:
            for axis in range(self.dimension):
                self._add_side(region, axis, LOW)
                self._add_side(region, axis, HIGH)
        self.links = [self._links(region, axis) for region in lines for axis in range(self.dimension)]

    def spread(self, values: Array, axis: int) -> Array:
        """Shaped so that they vary along that axis."""
        return values.reshape([-1 if each == axis else 1 for each in range(self.dimension)])

    def cell_coordinate(self, axis: int) -> Array:
        return joined(np.broadcast_to(patch.coordinates[axis], patch.sizes.shape) for patch in self.cells.values())

    def cell_widths(self, axis: int) -> Array:
        widths = {region: self.spread(np.diff(lines[axis]), axis) for region, lines in self.lines.items()}
        return joined(np.broadcast_to(widths[region], patch.sizes.shape) for region, patch in self.cells.items())

    def extent(self, axis: int) -> tuple[float, float]:
        places = joined(lines[axis] for lines in self.lines.values())
        return places.min(), places.max()

    def terms_on(self, side: Side) -> Terms:
        """Those of the boundary that holds it, if any does."""
        own = [[lines[LOW], lines[HIGH]] for lines in self.lines[side.region]]
        slack = SAME_PLACE * max(high - low for low, high in own)
        own[side.axis] = [own[side.axis][side.end]] * 2
        for name, box in self.setup["geometry"]["boundaries"].items():
            is_flat = box[side.axis][LOW] == box[side.axis][HIGH]
            pairs = zip(own, box, strict=False)
            if is_flat and all(low - slack <= ours[LOW] and ours[HIGH] <= high + slack for ours, (low, high) in pairs):
                return self.setup["boundaries"][name]
        return {}

    def sides_between(self, regions: Sequence[str]) -> list[Side]:
        return [self.sides[key] for key in self._facing(regions)]

    def _facing(self, regions: Sequence[str]) -> list[tuple[str, int, int]]:
        first, second = regions
        if self.lines[first][self.across][LOW] < self.lines[second][self.across][LOW]:
            return [(first, self.across, HIGH), (second, self.across, LOW)]
        return [(first, self.across, LOW), (second, self.across, HIGH)]

    def _new_nodes(self, patch: Patch) -> Array:
        nodes = self.count + np.arange(patch.sizes.size).reshape(patch.sizes.shape)
        self.count += nodes.size
        return nodes

    def _add_side(self, region: str, axis: int, end: int) -> None:
        key = region, axis, end
        patch = self._patch(region, axis, self.lines[region][axis][[end]])
        twins = []
        if end == HIGH and "periodic" in self.terms_on(self.sides[region, axis, LOW]):
            twins.append((region, axis, LOW))
        for terms in self.setup["interfaces"].values():
            facing = self._facing(terms["between"])
            if key in facing and "resistance" not in terms and "emissivities" not in terms:
                twins += [other for other in facing if other in self.sides]
        nodes = self.sides[twins[0]].nodes if twins else self._new_nodes(patch)
        self.sides[key] = Side(region, axis, end, nodes, patch)

    def _patch(self, region: str, normal: int | None = None, places: Array | None = None) -> Patch:
        """The region's cells, or its faces at those places along the normal."""
        coordinates = []
        sizes = np.ones([1] * self.dimension)
        for axis, lines in enumerate(self.lines[region]):
            if axis == normal and places is not None:
                points = places
                measures = places**self.power if axis == self.radius else np.ones(len(places))
            else:
                points = (lines[1:] + lines[:-1]) / 2
                measures = self._measures(lines, axis, of_volumes=normal is None)
            coordinates.append(self.spread(points, axis))
            sizes = sizes * self.spread(measures, axis)
        return Patch(tuple(coordinates), sizes)

    def _measures(self, lines: Array, axis: int, of_volumes: bool) -> Array:
        if of_volumes and "volumes of an even grid" in self.flaws:
            lines = np.linspace(lines[LOW], lines[HIGH], len(lines))
        if axis != self.radius:
            return np.diff(lines)
        if of_volumes and "radii from the inner face" in self.flaws:
            lines = lines - self.extent(axis)[LOW]
        return np.diff(lines ** (self.power + 1)) / (self.power + 1)

    def _links(self, region: str, axis: int) -> Links:
        lines = self.lines[region][axis]
        low = self.sides[region, axis, LOW]
        high = self.sides[region, axis, HIGH]
        chain = np.concatenate([low.nodes, self._cell_nodes[region], high.nodes], axis)
        places = np.concatenate([lines[:1], (lines[1:] + lines[:-1]) / 2, lines[-1:]])
        distances = np.diff(places)
        shares = (lines - places[:-1]) / distances
        if "width for distance" in self.flaws:
            distances[1:-1] = np.diff(lines)[:-1]
        if "film's half cell along x" in self.flaws:
            for side in (low, high):
                if "h" in self.terms_on(side):
                    distances[side.end] = np.diff(self.lines[region][0])[side.end] / 2
        patch = self._patch(region, axis, lines)
        return Links(
            region=region,
            axis=axis,
            below=np.delete(chain, HIGH, axis),
            above=np.delete(chain, LOW, axis),
            distances=np.broadcast_to(self.spread(distances, axis), patch.sizes.shape),
            shares=np.broadcast_to(self.spread(shares, axis), patch.sizes.shape),
            patch=patch,
        )
