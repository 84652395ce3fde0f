"""The errors of the finest meshes at the coarsest one's points, so that they can be compared and extrapolated."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from compare.measuring.mesh import Mesh, Places, rms
from compare.verdict_rules.interpolation import interpolated
from problems.solution import Array

# Places at which the meshes are compared. In a history, each is a solve of its own when causes are fitted.
MOST_ON_A_WALL = 200
MOST_IN_A_HISTORY = 16
MOST_IN_A_FIELD = 2000
CLEAR_CELLS = 1.1  # of the coarsest mesh: the cell at a singular point has no order, however large it is


@dataclass(frozen=True, eq=False)
class Series:
    """Errors, and the `reference`, are over the finest mesh's `scale`."""

    sizes: Array  # coarse to fine
    errors: Array  # [mesh, probe]
    reference: Array
    weights: Array
    noise: float  # of the files' digits, in L2
    doubt: float
    scale: float
    places: Places

    def norm(self, values: Array) -> float:
        return rms(values, self.weights)


def series_of(meshes: list[Mesh]) -> Series | None:
    """From up to three meshes, coarse to fine. None if they have too little in common."""
    coarse, scale = meshes[0], meshes[-1].scale
    rows = _shared_rows(meshes)
    if len(rows) < 3 and not coarse.at.are_numbers:
        return None
    errors = [(coarse.data.values - coarse.data.reference)[rows]]
    for mesh in meshes[1:]:
        errors.append(_errors_at(mesh, coarse, rows))
    return Series(
        sizes=np.array([mesh.size for mesh in meshes]),
        errors=np.array(errors) / scale,
        reference=coarse.data.reference[rows] / scale,
        weights=coarse.at.weights[rows],
        noise=max(mesh.noise for mesh in meshes) / scale,
        doubt=max(mesh.rms(mesh.data.doubt) for mesh in meshes) / scale,
        scale=scale,
        places=coarse.at.places[rows],
    )


def _shared_rows(meshes: list[Mesh]) -> Array:
    """The rows of the coarsest mesh at which all are compared."""
    at = meshes[0].at
    if at.are_numbers:
        return np.arange(len(at.x))
    if at.chart is None:
        return _rows_on_a_line(meshes)
    return _rows_in_a_field(meshes)


def _rows_on_a_line(meshes: list[Mesh]) -> Array:
    at = meshes[0].at
    start = max(mesh.at.x[0] for mesh in meshes)
    end = min(mesh.at.x[-1] for mesh in meshes)
    is_clear = at.clearance > CLEAR_CELLS * np.gradient(at.x)
    rows = np.flatnonzero((at.x >= start) & (at.x <= end) & at.judged & is_clear)
    most = MOST_ON_A_WALL if at.places.times is None else MOST_IN_A_HISTORY
    return rows[:: len(rows) // most + 1]


def _rows_in_a_field(meshes: list[Mesh]) -> Array:
    """A field's points come in one order whatever the file's, so the same ones are chosen."""
    shared = meshes[0].at.judged.copy()
    for mesh in meshes[1:]:
        shared &= np.isin(_regions(meshes[0]), _regions(mesh)[mesh.at.judged])
    rows = np.flatnonzero(shared)
    if len(rows) <= MOST_IN_A_FIELD:
        return rows
    return np.sort(np.random.default_rng(0).choice(rows, MOST_IN_A_FIELD, replace=False))


def _regions(mesh: Mesh) -> Array:
    assert mesh.at.places.region is not None
    return mesh.at.places.region


def _errors_at(mesh: Mesh, coarse: Mesh, rows: Array) -> Array:
    """A finer mesh's error at those rows of the coarse one."""
    error = mesh.data.values - mesh.data.reference
    if mesh.at.are_numbers:
        return error[rows]
    if mesh.at.chart is None or coarse.at.chart is None:
        return CubicSpline(mesh.at.x, error)(coarse.at.x[rows])
    found = np.empty(len(rows))
    for region in np.unique(_regions(coarse)[rows]):
        known = (_regions(mesh) == region) & (mesh.at.weights > 0)
        asked = _regions(coarse)[rows] == region
        found[asked] = interpolated(mesh.at.chart[known], error[known], coarse.at.chart[rows[asked]])
    return found
