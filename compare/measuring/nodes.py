"""The points of all pieces of one mesh in one table, and the reference beside them."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from compare.measuring.located import Located
from compare.measuring.mesh import SAME, Places, distinct, place_numbers
from compare.measuring.target import Target
from compare.measuring.weights import weights_of
from problems.solution import Array, Profile


@dataclass(frozen=True, eq=False)
class Nodes:
    """Each array has a row for each point."""

    points: Array  # in the user's units
    scaled: Array  # dimensionless
    chart: Array  # dimensionless, along the wall and across it
    region: Array  # or −1 outside
    other_region: Array  # differs from `region` on an interface, where the point may belong to either
    on_wall: Array
    weights: Array
    values: Array
    rounding: Array

    @classmethod
    def of(cls, pieces: Sequence[Located]) -> Nodes:
        width = min(piece.points.shape[1] for piece in pieces)  # one file may have a z that another lacks
        scaled = np.vstack([piece.points[:, :width] for piece in pieces])
        return cls(
            points=np.vstack([piece.sample.points[:, :width] for piece in pieces]),
            scaled=scaled,
            chart=pieces[0].target.chart(scaled),
            region=np.concatenate([piece.sides.first for piece in pieces]),
            other_region=np.concatenate([piece.sides.last for piece in pieces]),
            on_wall=np.concatenate([piece.on_wall for piece in pieces]),
            weights=np.concatenate([weights_of(piece, pieces) for piece in pieces]),
            values=np.concatenate([piece.sample.values for piece in pieces]),
            rounding=np.concatenate([piece.sample.rounding for piece in pieces]),
        )

    def __len__(self) -> int:
        return len(self.values)

    def select(self, rows: Array) -> Nodes:
        """By a mask, or by row numbers."""
        return Nodes(**{column.name: getattr(self, column.name)[rows] for column in fields(self)})

    @property
    def places(self) -> Places:
        return Places(self.points, self.region)

    @property
    def along(self) -> Array:
        return self.chart[:, 0]

    @property
    def across(self) -> Array:
        if self.chart.shape[1] < 2:
            return np.zeros(len(self))
        return self.chart[:, 1]


def source_of(pieces: Sequence[Located]) -> str:
    return " + ".join(dict.fromkeys(piece.sample.source for piece in pieces))


def with_reference(target: Target, nodes: Nodes) -> tuple[Nodes, Profile]:
    """The nodes, each once and each in one region, and the reference at them."""
    nodes, reference = _on_nearer_side(target, nodes)
    rows = _rows_without_repeats(nodes, abs(nodes.values - reference.values))
    return nodes.select(rows), Profile(reference.values[rows], reference.error[rows], reference.notes)


def _on_nearer_side(target: Target, nodes: Nodes) -> tuple[Nodes, Profile]:
    """Where the reference jumps at an interface, a value there takes the side that is nearer to it."""
    count = len(nodes)
    either = np.flatnonzero(nodes.region != nodes.other_region)
    # One call serves both sides, since each call may solve the reference anew.
    points = np.vstack([nodes.points, nodes.points[either]])
    regions = np.append(nodes.region, nodes.other_region[either]).astype(int)
    found = target.evaluate(Places(points, regions))

    own, other = found.values[either], found.values[count:]
    # Without a true jump, rounding would choose the side.
    jumps = abs(other - own) > SAME * np.ptp(found.values[:count]) + 2 * found.error[count:]
    is_nearer = abs(nodes.values[either] - other) < abs(nodes.values[either] - own)
    switching = np.flatnonzero(jumps & is_nearer)

    rows = np.arange(count)
    rows[either[switching]] = count + switching
    region = regions[rows]
    reference = Profile(found.values[rows], found.error[rows], found.notes)
    return replace(nodes, region=region, other_region=region), reference


def _rows_without_repeats(nodes: Nodes, errors: Array) -> Array:
    """In a fixed order. Of points that the pieces of a parallel run repeat, the worst stands for all."""
    extent = abs(nodes.chart).max()
    regions = (np.arange(nodes.region.max() + 1), nodes.region)
    place = place_numbers([regions, *(distinct(column, extent) for column in nodes.chart.T)])
    order = np.lexsort((-errors, nodes.weights == 0, place))
    is_first_of_its_place = np.diff(place[order], prepend=-1) > 0
    return order[is_first_of_its_place]
