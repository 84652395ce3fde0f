"""Solvers on meshes. Shares no solver code with `analytic`."""

from collections.abc import Callable
from typing import Any

from problems.common.lazy_exports import import_export

_SOLVERS = {
    "solve_luikov": "thin_plate.self_similar.luikov",
    "solve_luikov_boundary_layer": "thick_plate.thin_problems.solve",
    "solve_display": "thin_plate.self_similar.display",
    "solve_display_boundary_layer": "thick_plate.thin_problems.solve",
    "solve_step_heating": "thin_plate.self_similar.step_heating",
    "solve_step_heating_boundary_layer": "thick_plate.thin_problems.solve",
    "solve_cooling": "thin_plate.self_similar.cooling",
    "solve_cooling_boundary_layer": "thick_plate.thin_problems.solve",
    "solve_thin_plate": "thin_plate.axial.solve",
    "solve_thin_plate_boundary_layer": "thick_plate.thin_problems.solve",
    "solve_channel_plate": "thick_plate.channel.solve",
    "solve_channel_plate_field": "thick_plate.channel.field",
    "solve_thick_plate": "thick_plate.marching.solve",
    "solve_thick_plate_field": "thick_plate.marching.field",
    "solve_thick_plate_elliptic": "thick_plate.elliptic.solve",
    "solve_thick_plate_elliptic_field": "thick_plate.elliptic.field",
    "solve_thick_plate_navier_stokes": "thick_plate.channel.solve_thick_plate",
    "solve_thick_plate_navier_stokes_field": "thick_plate.channel.thick_plate_field",
    "solve_hot_film": "hot_film.volumes.solve",
    "solve_hot_film_field": "hot_film.volumes.field",
    "solve_hot_film_fipy": "hot_film.volumes.solve_with_fipy",
    "solve_layers": "layers.volumes.solve",
    "solve_layers_field": "layers.volumes.field",
    "solve_layers_fipy": "layers.with_fipy.solve",
    "solve_layers_fipy_field": "layers.with_fipy.field",
    "solve_periodic_channel": "periodic.volumes.solve",
    "solve_periodic_channel_field": "periodic.volumes.field",
    "solve_periodic_channel_fipy": "periodic.with_fipy.solve",
    "solve_periodic_channel_fipy_field": "periodic.with_fipy.field",
    "solve_annulus": "periodic.volumes.solve",
    "solve_annulus_field": "periodic.volumes.field",
    "solve_heated_pipe": "pipe.volumes.solve",
    "solve_heated_pipe_field": "pipe.volumes.field",
    "solve_heated_cavity": "flow.volumes.solve",
    "solve_heated_cavity_field": "flow.volumes.field",
    "solve_stagnation": "flow.volumes.solve",
    "solve_stagnation_field": "flow.volumes.field",
    "solve_manufactured_differences": "manufactured.differences.solve",
}
__all__ = list(_SOLVERS)


def __getattr__(name: str) -> Callable[..., Any]:
    return import_export(__name__, _SOLVERS, name)


def __dir__() -> list[str]:
    return __all__
