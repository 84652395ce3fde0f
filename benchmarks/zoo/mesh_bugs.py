"""The finite-element solver, with bugs in the areas of its boundary faces."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from benchmarks.zoo.elements import Array, Elements
from benchmarks.zoo.solver import Solver, Terms


def with_elements(case: Terms, flaws: Collection[str] = ()) -> tuple[Array, Array]:
    """The nodes and their temperatures."""
    if "momentum" in case["setup"]["needs"]:
        raise NotImplementedError("it takes a given flow")
    if "times" in case:
        raise NotImplementedError("it takes even steps")
    solver = Solver(case["setup"], case["mesh"], flaws)
    solver.sides = [(terms, region, _measured(faces, solver.nodes, flaws)) for terms, region, faces in solver.sides]
    return solver.nodes, solver.solve(case["steps"])


def _measured(faces: Elements, nodes: Array, flaws: Collection[str]) -> Elements:
    corners = faces.rows.shape[1]
    if "whole triangles" in flaws and corners == 3:
        return replace(faces, sizes=2 * faces.sizes)
    if "edges along the axes" in flaws and corners == 2:
        extents = np.ptp(nodes[faces.rows], axis=1)
        shares = extents.max(axis=1) / np.linalg.norm(extents, axis=1)
        return replace(faces, sizes=faces.sizes * shares[:, None])
    return faces
