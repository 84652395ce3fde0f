"""Finite elements by scikit-fem for the periodic channel, on unstructured meshes that have nothing in common."""

from typing import Any

import numpy as np
import skfem
from scipy import sparse
from scipy.spatial import Delaunay

from benchmarks.verdicts.solver import Array, Faults

SMOOTHING = 4  # passes that move each point to the mean of its neighbours, as a mesh generator does


def _region(random: Any, length: float, low: float, high: float, along: int) -> Array:
    """Triangles as [triangle, corner, axis]. Points on the sides are evenly spaced, and the others at random."""
    rows = max(round((high - low) / length * along / 0.87), 1)
    x, y = np.meshgrid(np.linspace(0, length, along + 1), np.linspace(low, high, rows + 1))
    inner = np.pad(np.ones((rows - 1, along - 1), bool), 1).ravel()
    points = np.column_stack([x.ravel(), y.ravel()])
    points[inner] += random.uniform(-0.49, 0.49, (inner.sum(), 2)) * [length / along, (high - low) / rows]
    for _ in range(random.integers(SMOOTHING + 1)):
        starts, neighbours = Delaunay(points).vertex_neighbor_vertices
        means = np.add.reduceat(points[neighbours], starts[:-1]) / np.diff(starts)[:, None]
        points[inner] = (points + means)[inner] / 2
    return points[Delaunay(points).simplices]


def channel(p: dict[str, Any], along: int, degree: int, faults: Faults, seed: int) -> tuple[Array, Array]:
    """The unknowns' places and values. Of the faults it has `upwind`, as the diffusion that upwinding adds."""
    random, length = np.random.default_rng([seed, along]), p["wavelength"]
    triangles = np.vstack([_region(random, length, low, high, along) for low, high in ((-p["thickness"], 0), (0, 1))])
    nodes, cells = np.unique(triangles.reshape(-1, 2), axis=0, return_inverse=True)
    mesh = skfem.MeshTri(nodes.T.copy(), cells.reshape(-1, 3).T.copy())
    basis = skfem.Basis(mesh, (skfem.ElementTriP1, skfem.ElementTriP2)[degree - 1]())

    def energy(T: Any, v: Any, w: Any) -> Array:
        y = w.x[1]
        flow = p["peclet"] * (y > 0) * {"poiseuille": 6 * y * (1 - y), "couette": 2 * y, "plug": 1}[p["profile"]]
        added = faults.upwind * flow * length / along / 2 * T.grad[0] * v.grad[0]
        return np.where(y > 0, 1, 1 / p["k_ratio"]) * (T.grad * v.grad).sum(axis=0) + flow * T.grad[0] * v + added

    x, y = basis.doflocs
    keys = np.round([np.where(np.isclose(x, length), 0, x), y], 11).T + 0.0
    _, own, merged = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    merge = sparse.csr_array((np.ones(len(x)), (np.arange(len(x)), merged.ravel())))
    heated = np.isclose(y[own], -p["thickness"])
    held, T = np.flatnonzero(heated | np.isclose(y[own], 1)), heated * (1 + np.cos(2 * np.pi * x[own] / length))
    matrix = sparse.csr_matrix(merge.T @ skfem.BilinearForm(energy).assemble(basis) @ merge)
    return basis.doflocs.T, merge @ skfem.solve(*skfem.condense(matrix, 0 * T, x=T, D=held))
