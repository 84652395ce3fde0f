"""The method `boundary-layer-exact`: a linear, laminar `ConjugatePlate` by the Laplace transform and spectral elements.

The elements shrink geometrically towards both edges. Each step in `DEGREES` raises every resolution at once: the
degree along the plate and across the layer, the number of elements at each edge, and the inversion's terms and damping.
The error is the change over the last step, plus the inversion's own estimate.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from analytic.thick_plate.euler_inversion import EulerInversion
from analytic.thick_plate.layer_transform import build_normal_grid
from analytic.thick_plate.plate_transform import PlateTransform
from analytic.thick_plate.spectral_elements import AxialMesh
from problems.common.heating import Patches
from problems.errors import InputError, require
from problems.solution import Array, Profile
from problems.thick_plate.conjugate_plate import ConjugatePlate
from problems.thin_plate.base import WallLawProblem
from problems.thin_plate.conjugate_form import ConjugateForm, FurtherGroups, Variable, build_conjugate_form

TOLERANCE = 1e-6
DEGREES = (5, 7, 9, 11, 14)
MAX_DEGREE_WITH_STORAGE = 11  # each node of the inversion then needs its own response of the fluid
GRADING = 3.0  # the ratio of the sizes of neighbouring elements
# Without axial conduction, the wall upstream of this fraction of a position's σ needs no finer elements.
UPSTREAM_FRACTION = 1e-2
# With it, θ grows as the square root of the distance from the leading corner, and converges only as elements shrink.
CORNER_FRACTION = 3e-3
MIN_TRAILING_WIDTH = 1e-7  # 1 − σ has nine digits left there
MAX_ELEMENTS = 50
MAX_SWITCHES = 8
_ALTERNATIVE = "use the method boundary-layer"


@dataclass(frozen=True, eq=False)
class _Level:
    """A variable as element values of `mesh`, with the error of its inversion."""

    mesh: AxialMesh
    profile: Profile


def solve(problem: WallLawProblem, at: Array, quantity: str, rtol: float = TOLERANCE, **groups: Any) -> Profile:
    """Return `quantity` of `problem` at `at`. `groups` are the fields of `FurtherGroups`."""
    return solve_form(build_conjugate_form(problem, at, quantity, FurtherGroups(**groups)), rtol)


def solve_form(form: ConjugateForm, rtol: float = TOLERANCE) -> Profile:
    """Return the quantity of `form`, refined until its error is within `rtol` of its largest value."""
    _validate_plate(form.plate)
    plates, sigma = _split_heating(form.plate), np.sqrt(form.x)
    is_parabolic = not form.plate.axial_conduction
    # The value is rounded down to a power of GRADING, so that similar positions share their solutions.
    min_sigma = GRADING ** math.floor(math.log(sigma.min(), GRADING)) if is_parabolic and sigma.min() else 0.0
    has_storage = form.plate.time and any(stream.transit_time for stream in form.plate.streams)
    last_level = DEGREES.index(MAX_DEGREE_WITH_STORAGE) if has_storage else len(DEGREES) - 1
    for level in range(1, last_level + 1):
        parts = [_estimate_variable(plate, form.variable, level, min_sigma, sigma) for plate in plates]
        values, error, plate_peak = (np.sum(each, axis=0) for each in zip(*parts, strict=True))
        profile = Profile(values, error).scaled(form.factor, form.offset)
        if form.is_local:
            relative_error = profile.error.max() / max(abs(profile.values).max(), 1e-300)
        else:
            relative_error = error.max() / max(plate_peak, 1e-300)
        profile = replace(profile, error=profile.error + np.spacing(abs(profile.values)))
        if relative_error <= rtol:
            return profile
    note = (
        f"rtol = {rtol:g} cannot be met: at degree {DEGREES[last_level]} the estimated error is "
        f"{relative_error:.1e} of the largest value"
    )
    return replace(profile, notes=(note,))


def _validate_plate(plate: ConjugatePlate) -> None:
    for stream in plate.streams:
        require(
            stream.is_laminar,
            f"boundary-layer-exact needs laminar flow, but a stream with Re = {stream.reynolds:.3g} is turbulent "
            f"from Re_x = {stream.transition_reynolds:.3g}; {_ALTERNATIVE}",
        )
    require(
        not any(face.radiation for face in plate.faces),
        f"boundary-layer-exact does not take radiation, which is nonlinear; {_ALTERNATIVE}",
    )


def _split_heating(plate: ConjugatePlate) -> list[ConjugatePlate]:
    """Return plates with constant heating whose solutions sum to that of `plate`: one for each switch in time."""
    heating = plate.heating
    if heating is None:
        return [plate]
    if not isinstance(heating, Patches) or any((patch.begin, patch.end) != (0, 1) for patch in heating.patches):
        raise InputError(f"boundary-layer-exact takes heating only as patches over the whole plate; {_ALTERNATIVE}")
    steps = {0.0: 0.0}
    for patch in heating.patches:
        for time, change in ((patch.on, patch.level), (patch.off, -patch.level)):
            steps[time] = steps.get(time, 0.0) + change * plate.heat_flux
    first = replace(plate, heating=None, heat_flux=steps.pop(0.0))
    end = plate.time or 0.0
    later = [replace(_remove_loads(first), heat_flux=flux, time=end - on) for on, flux in steps.items() if on < end]
    require(
        len(later) <= MAX_SWITCHES,
        f"the heating switches {len(later)} times; boundary-layer-exact takes at most {MAX_SWITCHES}; {_ALTERNATIVE}",
    )
    return [first, *later]


def _remove_loads(plate: ConjugatePlate) -> ConjugatePlate:
    """Return `plate` with every given temperature set to zero."""
    upper, lower = (
        replace(face, fluid_temperature=0.0, stream=face.stream and replace(face.stream, temperature=0.0))
        for face in plate.faces
    )
    bottom = None if plate.bottom_temperature is None else 0.0
    return replace(plate, upper=upper, lower=lower, initial_temperature=0.0, bottom_temperature=bottom)


def _estimate_variable(
    plate: ConjugatePlate, variable: Variable, level: int, min_sigma: float, sigma: Array
) -> tuple[Array, Array, float]:
    """Return `variable` at `sigma`, its error there, and its largest magnitude on the plate."""
    coarse, fine = (_solve_level(plate, variable, each, min_sigma) for each in (level - 1, level))
    mesh, values = fine.mesh, fine.profile.values
    change = abs(values - coarse.mesh.interpolate(coarse.profile.values, mesh.sigma))
    # The change oscillates within an element, so each position gets the largest one in its element.
    element_errors = (change + fine.profile.error).reshape(len(mesh.elements), -1).max(axis=1)
    return mesh.interpolate(values, sigma), element_errors[mesh.locate(sigma)], float(abs(values).max())


@lru_cache(maxsize=128)
def _solve_level(plate: ConjugatePlate, variable: Variable, level: int, min_sigma: float) -> _Level:
    degree = DEGREES[level]
    inversion = EulerInversion(term_count=12 + 2 * degree, damping=17.0 + 1.5 * level)
    # The nodes of higher frequency have too little weight to need a mesh of their own.
    frequency = inversion.damping / plate.time if plate.time else 0.0
    leading, trailing = _estimate_edge_scales(plate, variable, frequency, min_sigma)
    edges = _plan_edges(leading, trailing if plate.axial_conduction else None, level)
    mesh = AxialMesh(_bisect_at_fronts(edges, plate), degree)
    grids = {
        stream: build_normal_grid(stream.prandtl, 1 + 2 * degree, frequency * stream.transit_time, trailing)
        for stream in plate.streams
    }
    transform = PlateTransform(plate, mesh, grids)
    if plate.time:
        return _Level(mesh, inversion.invert(lambda s: transform.evaluate(s, variable), plate.time))
    values = transform.evaluate(0.0, variable)
    return _Level(mesh, Profile(values, 1e-12 * abs(values)))


def _plan_edges(leading: float, trailing: float | None, level: int) -> Array:
    """Return the edges in σ of elements that resolve the scale `leading`, and `trailing` unless it is None."""
    leading_count = max(math.ceil(-math.log(leading, GRADING)), 0) + level + 1
    trailing_count = max(math.ceil(-math.log(trailing, GRADING)), 0) + level if trailing else 0
    count = leading_count + trailing_count + 2 * (len(DEGREES) - level)  # at the last level, to refuse early
    require(
        count <= MAX_ELEMENTS,
        f"boundary-layer-exact needs {count} elements to resolve x/L = {leading**2:.1e}, "
        f"above its limit of {MAX_ELEMENTS}; narrow the range of positions, or {_ALTERNATIVE}",
    )
    upstream = 0.6 * GRADING ** -np.arange(leading_count, -1, -1.0)
    downstream = 1 - 0.4 * GRADING ** -np.arange(1.0, trailing_count + 1)
    return np.concatenate([[0.0], upstream, downstream, [1.0]])


def _bisect_at_fronts(edges: Array, plate: ConjugatePlate) -> Array:
    """Bisect the elements in which a thermal layer changes from pure conduction to its quasi-steady form.

    That front moves downstream at about a quarter of the velocity at the thermal layer's edge.
    """
    left, right = edges[:-1], edges[1:]
    has_front = np.zeros(left.size, bool)
    for stream in plate.streams:
        if plate.time and stream.transit_time:
            front = math.sqrt(plate.time / stream.transit_time * min(stream.prandtl ** (-1 / 3), 1))
            has_front |= (right > 0.3 * front) & (left < 1.2 * front) & (right > 1.2 * left)
    return np.union1d(edges, np.sqrt(left * right)[has_front])


def _estimate_edge_scales(
    plate: ConjugatePlate, variable: Variable, frequency: float, min_sigma: float
) -> tuple[float, float]:
    """Return the smallest scales in σ on which the solution varies at the leading edge and at the trailing edge."""
    biots = [stream.coupling * min(stream.prandtl ** (1 / 3), stream.prandtl**0.5) / 3 for stream in plate.streams]
    storage = frequency * max(stream.transit_time for stream in plate.streams)
    front = 1 / math.sqrt(1 + storage)  # behind it, the fluid from the leading edge has not arrived
    penetration = 1 / math.sqrt(1 + plate.capacity * frequency)  # in thicknesses
    if not plate.axial_conduction:
        return max(min(front, min(biots) * penetration), UPSTREAM_FRACTION * min_sigma), 1.0
    thickness = math.sqrt(plate.axial_conduction)
    leading = min(front, math.sqrt(thickness * penetration), CORNER_FRACTION * thickness / max(biots))
    if variable is Variable.TEMPERATURE_DROP:  # its singular part is not small in a thin plate, as that of θ is
        leading = min(leading, CORNER_FRACTION**1.5 * math.sqrt(thickness))
    biot = sum(biots) / front
    loss = biot + biot**2 + plate.capacity * frequency + min(plate.lower.biot, 1)
    loss += plate.bottom_temperature is not None
    return leading, max(thickness / math.sqrt(loss), MIN_TRAILING_WIDTH)
