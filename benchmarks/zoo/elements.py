"""A Gmsh file, and linear elements on it. It shares no code with the package."""

import re
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Array = NDArray[Any]
CORNERS = np.array([(x, y, z) for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))])
GAUSS = 0.5 + np.array([-1, 1]) / 12**0.5


def read_gmsh(path: str) -> tuple[Array, dict[str, Array], Array]:
    """The nodes, the elements of each named group, and the periodic pairs of nodes."""
    text = {k: body.splitlines()[1:] for k, body in re.findall(r"\$(\w+)\n(.*?)\$End", Path(path).read_text(), re.S)}
    names = {line.split()[1]: line.split('"')[1] for line in text["PhysicalNames"]}
    rows: dict[str, list[str]] = {}
    for line in text["Elements"]:
        *_, tag, _, nodes = line.split(maxsplit=5)
        rows.setdefault(names[tag], []).append(nodes)
    pairs = [line.split() for line in text.get("Periodic", ()) if line.count(" ") == 1]
    nodes = np.loadtxt(text["Nodes"])[:, 1 : 1 + max(int(line[0]) for line in text["PhysicalNames"])]
    groups = {name: np.loadtxt(lines, int, ndmin=2) - 1 for name, lines in rows.items()}
    return nodes, groups, np.array(pairs, int).reshape(-1, 2) - 1


def _reference(dimension: int, count: int) -> tuple[Array, Array, Array]:
    """Weights [point], shapes [point, node] and their slopes [point, node, axis]."""
    if not dimension:
        return np.ones(1), np.ones((1, 1)), np.zeros((1, 1, 0))
    if count == dimension + 1 > 2:
        near = (1 - (count + 1) ** -0.5) / count
        shapes = near + (1 - count * near) * np.eye(count)
        slopes = np.tile(np.vstack([-np.ones(dimension), np.eye(dimension)]), (count, 1, 1))
        return np.full(count, 1 / np.prod(np.arange(1, count + 1))), shapes, slopes
    points, corners = np.array(list(product(GAUSS, repeat=dimension))), CORNERS[:count, :dimension]
    factors = np.where(corners, points[:, None], 1 - points[:, None])
    shapes = factors.prod(axis=2)
    return np.full(len(points), 1 / len(points)), shapes, shapes[..., None] / factors * (2 * corners - 1)


@dataclass(frozen=True, eq=False)
class Elements:
    """`sizes` and `x` are [element, point], and `gradients` [element, point, node, axis]."""

    rows: Array
    shapes: Array
    sizes: Array
    x: Array
    gradients: Array

    @classmethod
    def of(cls, nodes: Array, rows: Array, dimension: int, flaw: str = "") -> Elements:
        weights, shapes, slopes = _reference(dimension, rows.shape[1])
        jacobian = np.einsum("eai,qaj->eqij", nodes[rows], slopes)
        sizes = weights * np.sqrt(np.linalg.det(jacobian.swapaxes(2, 3) @ jacobian))
        gradients = np.zeros(0)
        if dimension == nodes.shape[1]:
            if flaw == "square cells" and rows.shape[1] == 4 and dimension == 2:
                lengths = np.linalg.norm(jacobian, axis=2, keepdims=True)
                turned = jacobian[..., :1] / lengths[..., :1]
                jacobian = np.concatenate([turned, turned[:, :, ::-1] * [[-1], [1]]], axis=3) * lengths
            gradients = slopes @ np.linalg.inv(jacobian)
        return cls(rows, shapes, sizes, np.einsum("eai,qa->eqi", nodes[rows], shapes), gradients)

    def at_points(self, values: Array) -> Array:
        return values[self.rows] @ self.shapes.T

    def vector(self, weighed: Array, count: int) -> Array:
        return np.bincount(self.rows.ravel(), (weighed @ self.shapes).ravel(), count)

    def mass(self, weighed: Array) -> Array:
        return (self.shapes.T * weighed[:, None]) @ self.shapes

    def matrix(self, blocks: Array, count: int) -> Any:
        places = self.rows.repeat(self.rows.shape[1], axis=1).ravel(), np.tile(self.rows, self.rows.shape[1]).ravel()
        return sparse.csr_array((blocks.ravel(), places), (count, count))
