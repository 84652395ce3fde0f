"""The shape of a problem as a mesher needs it: blocks, each a box in its own coordinates."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from problems.solution import Array


@dataclass(frozen=True)
class Grading:
    """The lengths within which cells shrink towards each end, and the weight of an even part."""

    start: float | None = None
    stop: float | None = None
    even: float = 0.0


@dataclass(frozen=True)
class Span:
    """One direction of a block, with its cells on the coarsest mesh.

    `ends` name a boundary or an interface. At an end with no name the region goes on in another block, and a span
    that is `closed` meets its own start.
    """

    start: float
    stop: float
    cells: int
    ends: tuple[str, str] = ("", "")
    closed: bool = False
    grading: Grading | None = None
    growth: float = 1.0  # of the cells' size from its start to its stop, which every level keeps


@dataclass(frozen=True)
class Block:
    region: str
    spans: tuple[Span, ...]  # across the interfaces, then along them


def in_order(*coordinates: Array) -> Array:
    return np.stack(coordinates, axis=-1)


def y_first(y: Array, x: Array, *z: Array) -> Array:
    return in_order(x, y, *z)


def polar(radius: Array, angle: Array) -> Array:
    return in_order(radius * np.cos(angle), radius * np.sin(angle))


@dataclass(frozen=True)
class Geometry:
    """`axes` name the blocks' coordinates, and `place` gives points in metres from them."""

    blocks: tuple[Block, ...]
    axes: str
    place: Callable[..., Array] = in_order
    shuffled: bool = False  # whether its meshes number their points and cells at random

    @property
    def curved(self) -> bool:
        return self.place is polar

    def sides(self) -> Iterator[tuple[str, Block, int, float]]:
        """Each named side of each block, with the direction that it crosses and its place along that."""
        for block in self.blocks:
            for axis, span in enumerate(block.spans):
                ends = zip(span.ends, (span.start, span.stop), strict=True)
                yield from ((name, block, axis, place) for name, place in ends if name)

    def regions_at(self, side: str) -> list[str]:
        return list(dict.fromkeys(block.region for name, block, _, _ in self.sides() if name == side))

    def faces(self, side: str, region: str, apart: bool) -> str:
        """The name of a region's faces on a side. Regions that are `apart`, or across a gap, each have their own."""
        places = [(block.region, place) for name, block, axis, place in self.sides() if name == side and not axis]
        others = [other for other, _ in places if other != region]
        is_gap = len({place for _, place in places}) > 1
        return f"{region}_to_{others[0]}" if others and (apart or is_gap) else side


def interface_names(regions: int) -> list[str]:
    """For regions that lie in a row."""
    return ["interface"] if regions == 2 else [f"interface{index}" for index in range(1, regions)]
