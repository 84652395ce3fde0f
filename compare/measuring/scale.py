"""The one scale against which all errors of a quantity are measured, printed and judged."""

from dataclasses import replace

from compare.measuring.measurement import Measurement
from compare.measuring.mesh import Mesh


def apply_common_scale(measurement: Measurement, has_window: bool) -> Measurement:
    """Give every mesh the reference's largest magnitude over the whole case. Single numbers have theirs already."""
    if measurement.numbers:
        return measurement
    target, meshes = measurement.target, measurement.meshes
    is_temperature = target.quantity.endswith("temperature")
    scale = max(_compute_largest_value(mesh, is_temperature) for mesh in meshes)

    # Samples that cover a wall or a field show its largest value themselves.
    layout = meshes[0].at
    is_partial = has_window or layout.places.times is not None or bool(layout.only)
    has_finite_peak = is_temperature or (target.problem.smooth and target.quantity.endswith("heat-flux"))
    is_on_manufactured_wall = target.problem.only_fields and not is_temperature
    has_whole_case = has_finite_peak and not is_on_manufactured_wall and not target.in_similarity_variable
    if has_whole_case and is_partial:
        scale = max(scale, target.compute_largest_value(layout.places))
    return replace(measurement, meshes=[replace(mesh, common_scale=scale) for mesh in meshes])


def _compute_largest_value(mesh: Mesh, is_temperature: bool) -> float:
    """A heat flux is infinite at a singular point, so only its judged values count."""
    return float(abs(mesh.data.reference).max()) if is_temperature else mesh.scale
