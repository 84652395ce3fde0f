"""What the adapters share: declining a case, and reading a set-up as a box with a grid."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fnmatch import filter as matching
from typing import Any

import numpy as np

Case = dict[str, Any]
Terms = dict[str, Any]
Points = Sequence[np.ndarray | float]  # x, then y and z where the case has them
Field = tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True)
class Side:
    axis: int
    is_upper: bool
    place: float
    box: list[list[float]]  # along the layers, each has its own part of a side
    terms: Terms

    def holds(self, points: Points) -> np.ndarray:
        within = [(start <= x) & (x <= stop) for x, (start, stop) in zip(points, self.box, strict=False)]
        return np.all(within, axis=0)


class Body:
    """Declines a case with a need that is not in `able`, or with a feature that matches a pattern in `unable`."""

    def __init__(self, case: Case, able: str, unable: str = "") -> None:
        setup = case["setup"]
        if not setup or "geometry" not in setup or set(setup["needs"]) - set(able.split()):
            raise NotImplementedError
        if any(matching(setup["features"], pattern) for pattern in unable.split()):
            raise NotImplementedError
        self.setup = setup
        self.features = setup["features"]
        self.dimension = setup["geometry"]["dimension"]
        self.normal = next(axis for axis, name in enumerate("xyz") if f"{name}-normal" in self.features)
        self.edges = [self._edges(case["cells"], axis) for axis in range(self.dimension)]
        self.centres = [(edges[:-1] + edges[1:]) / 2 for edges in self.edges]
        self.times = np.linspace(0, setup["time"], case["steps"] + 1) if "time" in setup else None

    def _edges(self, cells: dict[str, list[int]], axis: int) -> np.ndarray:
        boxes = self.setup["geometry"]["regions"]
        start = min(box[axis][0] for box in boxes.values())
        stop = max(box[axis][1] for box in boxes.values())
        if axis == self.normal:
            count = sum(counts[0] for counts in cells.values())
        else:
            along = [other for other in range(self.dimension) if other != self.normal]
            count = next(iter(cells.values()))[1 + along.index(axis)]
        return np.linspace(start, stop, count + 1)

    def sides(self) -> Iterator[Side]:
        """Without the sides of a strip, on which the solution does not depend."""
        for name, box in self.setup["geometry"]["boundaries"].items():
            for axis, (start, stop) in enumerate(box[: self.dimension]):
                if start == stop:
                    is_upper = bool(start > self.centres[axis][0])
                    yield Side(axis, is_upper, start, box, self.setup["boundaries"][name])

    def inside(self, key: str, points: Points, t: float = 0.0, axis: int = 0, T: float = np.nan) -> np.ndarray:
        """A term of the regions at those points. Of a term with a formula for each axis, that of `axis`."""
        found = 0.0
        for name, terms in self.setup["regions"].items():
            start, stop = self.setup["geometry"]["regions"][name][self.normal]
            margin = 1e-9 * (stop - start)
            is_here = (points[self.normal] > start - margin) & (points[self.normal] < stop + margin)
            found = np.where(is_here, value(terms, key, points, t, axis, T), found)
        return found

    def capacity(self, points: Points) -> np.ndarray:
        return self.inside("density", points) * self.inside("heat_capacity", points)

    def constant(self, key: str) -> float:
        """A term that is the same everywhere."""
        return float(self.inside(key, [centres[0] for centres in self.centres]))


def value(terms: Terms, key: str, points: Points, t: float = 0.0, axis: int = 0, T: float = np.nan) -> np.ndarray:
    """A formula of the set-up at those points. A key that is absent counts as 0."""
    formula = terms.get(key, "0.0")
    if isinstance(formula, list):
        formula = formula[axis]
    functions = {name: getattr(np, name) for name in re.findall(r"(\w+)\(", formula)}
    variables = dict(zip("xyz", points, strict=False))
    return eval(formula, functions, {"t": t, "T": T, **variables}) + 0 * sum(points)


def lattice(lines: Sequence[np.ndarray]) -> list[np.ndarray]:
    return list(np.meshgrid(*lines, indexing="ij"))


def on_side(lines: Sequence[np.ndarray], side: Side) -> list[np.ndarray]:
    """The points of that lattice, moved onto the side. They have one dimension fewer."""
    moved = list(lines)
    moved[side.axis] = np.array([side.place])
    return [coordinate.squeeze(side.axis) for coordinate in lattice(moved)]


def field(points: Points, temperatures: np.ndarray) -> Field:
    return np.column_stack([np.ravel(coordinate) for coordinate in points]), np.ravel(temperatures)
