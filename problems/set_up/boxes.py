"""A set-up's regions and boundaries as boxes, for a solver that makes its own grid."""

from itertools import product
from typing import Any

import numpy as np

from problems.set_up.geometry import Block, Geometry
from problems.set_up.record import SetUp
from problems.solution import Array


def corners_of(geometry: Geometry, block: Block, axis: int | None = None, place: float = 0.0) -> Array:
    """In metres: those of the block, or of its face on which that coordinate has that place."""
    ends = [(place, place) if k == axis else (span.start, span.stop) for k, span in enumerate(block.spans)]
    return geometry.place(*np.array(list(product(*ends)), float).T)


def is_along_the_axes(geometry: Geometry) -> bool:
    if geometry.curved:
        return False
    corners = corners_of(geometry, geometry.blocks[0])
    return all(len(np.unique(column)) == 2 for column in corners.T)


def boxes_of(set_up: SetUp) -> dict[str, Any] | None:
    """The `geometry` of docs/adapters.md. None unless the regions are boxes along the axes."""
    geometry = set_up.geometry
    if not is_along_the_axes(geometry):
        return None
    regions: dict[str, list[Array]] = {}
    for block in geometry.blocks:
        regions.setdefault(block.region, []).append(corners_of(geometry, block))
    boundaries: dict[str, list[Array]] = {name: [] for name in set_up.boundaries}
    for name, block, axis, place in geometry.sides():
        if name in boundaries:
            boundaries[name].append(corners_of(geometry, block, axis, place))
    return {
        "dimension": set_up.dimension,
        "regions": {name: _box_around(parts) for name, parts in regions.items()},
        "boundaries": {name: _box_around(parts) for name, parts in boundaries.items()},
    }


def _box_around(parts: list[Array]) -> list[list[float]]:
    return [[float(column.min()), float(column.max())] for column in np.vstack(parts).T]
