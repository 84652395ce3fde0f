"""Cell sizes and time steps that the user or a study states. They go before those that the points show."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from chtverify.verdict_files.request import Request
from compare.gci import mesh_sizes
from compare.measuring.measurement import Measurement
from problems.errors import require
from problems.solution import Array
from problems.statement import as_positions

NEARLY_HALVED = 0.3  # four cells have five nodes, and eight have nine: a ratio of 1.8


def sizes_of_options(request: Request, count: int) -> Array | None:
    """For that many meshes, from --cells or --steps."""
    options = request.options
    if options.cells is not None:
        flag = "--cells"
        sizes = np.asarray(mesh_sizes(as_positions(options.cells).tolist(), options.dimension))
    elif options.steps is not None:
        flag = "--steps"
        sizes = as_positions(options.steps)
    else:
        return None
    require(len(sizes) == count, f"{flag} needs one count for each of the {count} files")
    require((np.isfinite(sizes) & (sizes > 0)).all(), f"{flag} must be positive")
    return sizes


def with_stated_sizes(request: Request, measurement: Measurement, is_history: bool = False) -> Measurement:
    options, meshes = request.options, measurement.meshes
    if options.cells is None and (is_history or options.steps is not None):
        require(is_history or request.case.problem.transient, "--steps needs a case that depends on time")
        is_one_mesh = is_history or len({mesh.points for mesh in meshes}) == 1
        measurement = replace(measurement, in_time=True, one_direction=is_one_mesh)

    sizes = sizes_of_options(request, len(meshes))
    if sizes is not None:
        of_cells = f"the cell counts, in {options.dimension} dimensions"
        return _resized(measurement, sizes, "the time steps" if options.cells is None else of_cells)
    if not is_history and _levels_are_truer(request, measurement):
        return _resized(measurement, np.array(request.levels), "the levels, each twice as fine as the last")
    return measurement


def _levels_are_truer(request: Request, measurement: Measurement) -> bool:
    """Counts of nodes only approach the ratio of two, and a solver that writes fixed samples shows none."""
    meshes = measurement.meshes
    if request.levels is None or len(request.levels) != len(meshes) or len(meshes) < 2:
        return False
    ratios = np.array([coarse.size / fine.size for coarse, fine in pairwise(meshes)])
    nearly_halve = (abs(ratios - 2) < NEARLY_HALVED).all() and not np.allclose(ratios, 2)
    return bool(nearly_halve or np.allclose(ratios, 1))


def _resized(measurement: Measurement, sizes: Array, size_from: str) -> Measurement:
    meshes = [replace(mesh, size=float(size)) for mesh, size in zip(measurement.meshes, sizes, strict=True)]
    return replace(measurement, meshes=meshes, size_from=size_from)
