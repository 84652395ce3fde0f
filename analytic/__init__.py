"""Closed forms, series and asymptotes. Shares no solver code with `numeric`."""

from collections.abc import Callable
from typing import Any

from problems.common.lazy_exports import import_export

_SOLVERS = {
    "solve_luikov": "thin_plate.self_similar.luikov",
    "solve_luikov_boundary_layer_exact": "thick_plate.conjugate_plate.solve",
    "solve_luikov_small_br": "thin_plate.lehtinen.power_series",
    "solve_luikov_large_br": "thin_plate.lehtinen.luikov_large_br",
    "solve_luikov_asymptote": "thin_plate.lehtinen.luikov_asymptote",
    "solve_display": "thin_plate.self_similar.display",
    "solve_display_boundary_layer_exact": "thick_plate.conjugate_plate.solve",
    "solve_display_small_br": "thin_plate.lehtinen.display_small_br",
    "solve_display_large_br": "thin_plate.lehtinen.display_large_br",
    "solve_display_asymptote": "thin_plate.lehtinen.display_asymptote",
    "solve_step_heating": "thin_plate.self_similar.step_heating",
    "solve_step_heating_boundary_layer_exact": "thick_plate.conjugate_plate.solve",
    "solve_step_heating_small_k": "thin_plate.lehtinen.power_series",
    "solve_step_heating_constant_h": "thin_plate.lehtinen.constant_h",
    "solve_step_heating_early": "thin_plate.trevino.heating_early",
    "solve_step_heating_late": "thin_plate.trevino.heating_late",
    "solve_step_heating_steady": "thin_plate.trevino.heating_steady",
    "solve_cooling": "thin_plate.self_similar.cooling",
    "solve_cooling_boundary_layer_exact": "thick_plate.conjugate_plate.solve",
    "solve_cooling_early": "thin_plate.trevino.cooling_early",
    "solve_cooling_late": "thin_plate.trevino.cooling_late",
    "solve_thin_plate": "thin_plate.axial.exact",
    "solve_thin_plate_boundary_layer_exact": "thick_plate.conjugate_plate.solve",
    "solve_thin_plate_large_alpha": "thin_plate.trevino.large_alpha",
    "solve_thin_plate_large_alpha_transient": "thin_plate.trevino.large_alpha_transient",
    "solve_thin_plate_outer": "thin_plate.trevino.outer",
    "solve_thin_plate_leading_edge": "thin_plate.trevino.leading_edge",
    "solve_thin_plate_trailing_edge": "thin_plate.trevino.trailing_edge",
    "solve_thin_plate_composite": "thin_plate.trevino.composite",
    "solve_thin_plate_dtm": "thin_plate.joneydi.series",
    "solve_thick_plate": "thick_plate.galerkin.exact",
    "solve_thick_plate_field": "thick_plate.field.exact",
    "solve_thick_plate_linear": "thick_plate.adair.linear",
    "solve_thick_plate_quadratic": "thick_plate.adair.quadratic",
    "solve_thick_plate_cubic": "thick_plate.adair.cubic",
    "solve_thick_plate_luikov": "thick_plate.thin_models.luikov",
    "solve_thick_plate_thin_plate": "thick_plate.thin_models.thin",
    "solve_thick_plate_wall_law": "thick_plate.galerkin.wall_law",
    "solve_hot_film": "hot_film.shear.exact",
    "solve_hot_film_field": "hot_film.field.exact",
    "solve_hot_film_leading": "hot_film.stein.leading",
    "solve_hot_film_downstream": "hot_film.stein.downstream",
    "solve_hot_film_upstream_pole": "hot_film.stein.upstream_pole",
    "solve_hot_film_upstream_series": "hot_film.stein.upstream_series",
    "solve_hot_film_upstream_limit": "hot_film.stein.upstream_limit",
    "solve_hot_film_adiabatic": "hot_film.stein.adiabatic",
    "solve_hot_film_calibration": "hot_film.stein.calibration",
    "solve_layers": "layers.laplace.exact",
    "solve_layers_field": "layers.laplace.field",
    "solve_periodic_channel": "periodic.modes.exact",
    "solve_periodic_channel_field": "periodic.modes.field",
    "solve_annulus": "periodic.modes.exact",
    "solve_annulus_field": "periodic.modes.field",
    "solve_heated_pipe": "pipe.solution.exact",
    "solve_heated_pipe_field": "pipe.solution.field",
    "solve_heated_cavity": "flow.cavity.exact",
    "solve_heated_cavity_field": "flow.cavity.field",
    "solve_stagnation": "flow.stagnation.exact",
    "solve_stagnation_field": "flow.stagnation.field",
    "solve_manufactured": "manufactured.formulas.exact",
    "solve_manufactured_field": "manufactured.formulas.field",
}
__all__ = list(_SOLVERS)


def __getattr__(name: str) -> Callable[..., Any]:
    return import_export(__name__, _SOLVERS, name)


def __dir__() -> list[str]:
    return __all__
