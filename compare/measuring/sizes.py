"""The cell sizes that the points of a series of meshes show. Only their ratios matter."""

from dataclasses import replace

import numpy as np

from compare.measuring.mesh import Mesh, distinct

REFINED = 1.1  # times the coarsest mesh's lines along an axis, from which the finest counts as refined along it


def refined_dimensions(meshes: list[Mesh]) -> int:
    """The number of axes along which the meshes of a field are refined."""
    by_points = sorted(meshes, key=lambda mesh: mesh.points)
    coarsest = _line_counts(by_points[0])
    if len(meshes) == 1:
        return min(len(coarsest), 2)
    finest = _line_counts(by_points[-1])
    refined = [fine > REFINED * coarse for coarse, fine in zip(coarsest, finest, strict=False)]
    return max(sum(refined), 1)


def _line_counts(mesh: Mesh) -> list[int]:
    assert mesh.at.chart is not None
    chart = mesh.at.chart[mesh.at.weights > 0]
    extent = abs(chart).max()
    return [len(distinct(column, extent)[0]) for column in chart.T]


def with_field_sizes(meshes: list[Mesh], dimension: int) -> list[Mesh]:
    """From the points that are judged."""
    return [replace(mesh, size=float(mesh.at.judged.sum()) ** (-1 / dimension)) for mesh in meshes]


def with_line_sizes(meshes: list[Mesh]) -> list[Mesh]:
    """From the cells, whole or in part, that each wall or history has on the stretches which all of them judge."""
    coarsest = min(meshes, key=lambda mesh: mesh.at.judged.sum())
    changes = np.flatnonzero(np.diff(coarsest.at.judged, prepend=False, append=False))
    low = max(mesh.at.x[0] for mesh in meshes)
    high = min(mesh.at.x[-1] for mesh in meshes)
    starts = np.clip(coarsest.at.x[changes[::2]], low, high)
    stops = np.clip(coarsest.at.x[changes[1::2] - 1], low, high)

    cells = []
    for mesh in meshes:
        rows = np.arange(mesh.at.x.size)
        cells.append((np.interp(stops, mesh.at.x, rows) - np.interp(starts, mesh.at.x, rows)).sum())
    if min(cells) <= 0:
        return meshes
    # The finest mesh gets one over its number of judged points.
    finest = meshes[int(np.argmax(cells))]
    unit = max(cells) / finest.at.judged.sum()
    return [replace(mesh, size=float(unit / count)) for mesh, count in zip(meshes, cells, strict=True)]
