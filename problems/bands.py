"""The shape of a problem whose regions lie side by side, as a mesher needs it."""

from collections.abc import Callable
from dataclasses import dataclass

from problems.set_up.geometry import Block, Geometry, Span, interface_names
from problems.solution import Array


@dataclass(frozen=True)
class Direction:
    """One that runs along the interfaces. `ends` name its two boundaries; without any it closes on itself."""

    start: float
    stop: float
    cells: int
    ends: tuple[str, str] | None = None


@dataclass(frozen=True)
class Bands:
    """Counts of cells are those of the coarsest mesh. `place` gives points from the coordinates across and along."""

    edges: tuple[float, ...]
    names: tuple[str, ...]
    cells: tuple[int, ...]
    ends: tuple[str, str]
    along: tuple[Direction, ...]
    place: Callable[..., Array]

    def geometry(self, length: float, axes: str = "") -> Geometry:
        """With coordinates in units of that length."""
        count = len(self.names)
        sides = [self.ends[0], *interface_names(count), self.ends[1]]
        along = [Span(d.start, d.stop, d.cells, d.ends or ("", ""), not d.ends) for d in self.along]
        across = [Span(self.edges[k], self.edges[k + 1], self.cells[k], (sides[k], sides[k + 1])) for k in range(count)]
        blocks = tuple(Block(name, (span, *along)) for name, span in zip(self.names, across, strict=True))
        return Geometry(blocks, axes or "xyz"[: 1 + len(along)], lambda *lines: length * self.place(*lines))
