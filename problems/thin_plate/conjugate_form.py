"""The five thin-plate problems as cases of `ConjugatePlate`, and their quantities in terms of its solution.

The unit of time is ρ c b/h, where h is the heat transfer coefficient at the trailing edge of an isothermal wall by
Lighthill's superposition integral: that of the upper stream, or for `thin-plate` that of both streams together.
"""

import math
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from problems.common.stream import LEADING_EDGE_OFFSET
from problems.errors import require
from problems.solution import Array
from problems.thick_plate.conjugate_plate import ConjugatePlate, Face, FreeStream
from problems.thin_plate.axial import ThinPlate
from problems.thin_plate.base import LOWER_TEMPERATURE, SelfSimilar, WallLawProblem
from problems.thin_plate.cooling import Cooling
from problems.thin_plate.display import Display
from problems.thin_plate.luikov import Luikov
from problems.thin_plate.step_heating import StepHeating

DEFAULT_REYNOLDS = {"laminar": 1e5, "turbulent": 1e7}
MAX_TURBULENT_REYNOLDS = 1e10


@dataclass(frozen=True, kw_only=True)
class FurtherGroups:
    """The dimensionless groups that a thin-plate problem omits. They are the settings of `boundary-layer`.

    The defaults are the limit that the problem assumes, so each group that is set adds one effect.
    """

    prandtl: float = 1.0
    reynolds: float | None = None
    transition: float | None = None
    aspect: float = 0.0
    anisotropy: float = 1.0
    biot: float = 1e-8
    fluid_storage: float = 0.0
    trailing_edge: float | None = None
    cooled_faces: int = 1


class Variable(Enum):
    """A function of x in the solution of a `ConjugatePlate`."""

    UPPER_TEMPERATURE = auto()
    LOWER_TEMPERATURE = auto()
    TEMPERATURE_DROP = auto()  # the lower face's θ minus the upper face's
    REDUCED_FLUX = auto()  # √x times the heat flux into the upper stream


@dataclass(frozen=True, eq=False)
class ConjugateForm:
    """The requested quantity is offset + factor × `variable` of `plate` at the positions `x`.

    `is_local` says that the positions stand for values of a similarity variable. The quantity's scale is then its
    largest value at those positions, and not on the whole plate.
    """

    plate: ConjugatePlate
    x: Array
    variable: Variable
    factor: Array | float = 1.0
    offset: float = 0.0
    is_local: bool = False


def build_conjugate_form(problem: WallLawProblem, at: Array, quantity: str, groups: FurtherGroups) -> ConjugateForm:
    """Return the 2D plate of `problem` with those `groups`, and how `quantity` at `at` follows from its solution."""
    if isinstance(problem, ThinPlate):
        return _build_thin_plate(problem, at, quantity, groups)
    assert isinstance(problem, SelfSimilar)
    return replace(_build_self_similar(problem, at, quantity, groups), is_local=groups.trailing_edge is None)


def _build_self_similar(problem: SelfSimilar, at: Array, quantity: str, groups: FurtherGroups) -> ConjugateForm:
    edge_distance, x = _locate_positions(problem, at, groups.trailing_edge)
    at_leading_edge = x.min() ** problem.law.nu < 2 * LEADING_EDGE_OFFSET
    require(
        quantity != "heat-flux" or not at_leading_edge,
        "heat-flux is singular at the leading edge, x = 0: leave that position out",
    )
    match problem:
        case Luikov():
            return _build_luikov(problem, x, quantity, replace(groups, biot=1 / edge_distance))
        case Display():
            return _build_display(problem, x, quantity, replace(groups, biot=1 / edge_distance))
        case StepHeating():
            return _build_step_heating(problem, x, quantity, groups, 1 / (problem.sides * edge_distance))
    assert isinstance(problem, Cooling)
    return _build_cooling(problem, x, quantity, groups, 1 / (groups.cooled_faces * edge_distance))


def _locate_positions(problem: SelfSimilar, at: Array, trailing_edge: float | None) -> tuple[float, Array]:
    """Return `problem.distance` at the trailing edge, and x/L at each of `at`."""
    distances = problem.distance(at)
    if trailing_edge is None:
        edge_distance = max(distances.max(), problem.distance(np.array(problem.span)).max())
    else:
        edge_distance = problem.distance(problem.positions("temperature", trailing_edge))[0]
        require(
            distances.max() <= edge_distance * (1 + 1e-9),
            f"{problem.coordinate} = {at[distances.argmax()]:g} lies behind trailing_edge = {trailing_edge:g}",
        )
    return float(edge_distance), np.minimum(distances / edge_distance, 1) ** (1 / problem.law.nu)


def _build_stream(problem: WallLawProblem, groups: FurtherGroups, conductance_ratio: float = 1.0) -> FreeStream:
    """Return the stream whose h is `conductance_ratio` times the upper stream's, because of its velocity."""
    law = problem.law
    velocity_ratio = conductance_ratio ** (1 / law.m)
    upper_reynolds = groups.reynolds or DEFAULT_REYNOLDS[problem.flow]
    upper_nusselt = law.isothermal_nusselt * upper_reynolds**law.m * groups.prandtl**law.prandtl_exponent
    reynolds = upper_reynolds * velocity_ratio
    stream = FreeStream(
        prandtl=groups.prandtl,
        coupling=groups.biot / upper_nusselt * math.sqrt(reynolds),
        reynolds=reynolds,
        transition_reynolds=groups.transition or (math.inf if problem.flow == "laminar" else 0.0),
        transit_time=groups.fluid_storage / velocity_ratio,
    )
    require(
        stream.is_laminar or reynolds <= MAX_TURBULENT_REYNOLDS,
        f"a turbulent stream has Re = {reynolds:.3g}, above the limit of {MAX_TURBULENT_REYNOLDS:g}",
    )
    return stream


def _build_plate(problem: SelfSimilar, groups: FurtherGroups, face_count: int = 1) -> ConjugatePlate:
    """Return the unheated plate with the same stream on `face_count` faces."""
    face = Face(stream=_build_stream(problem, groups))
    return ConjugatePlate(
        axial_conduction=groups.anisotropy * groups.aspect**2,
        upper=face,
        lower=face if face_count == 2 else Face(),
        capacity=groups.biot,
    )


def _compute_uniform_flux_rise(problem: SelfSimilar, x: Array) -> Array:
    """Return θ by the superposition integral where one stream removes the heat flux `biot`."""
    law = problem.law
    return law.isothermal_nusselt / law.uniform_flux_nusselt * x**law.nu


def _build_luikov(problem: Luikov, x: Array, quantity: str, groups: FurtherGroups) -> ConjugateForm:
    plate = replace(_build_plate(problem, groups), bottom_temperature=1.0)
    if quantity == "heat-flux":
        return ConjugateForm(plate, x, Variable.REDUCED_FLUX, x**-0.5)
    # The two variables sum to 1. A relative tolerance on the smaller one holds for both.
    if groups.biot > 1:
        return ConjugateForm(plate, x, Variable.UPPER_TEMPERATURE, factor=-1.0, offset=1.0)
    return ConjugateForm(plate, x, Variable.TEMPERATURE_DROP)


def _build_display(problem: Display, x: Array, quantity: str, groups: FurtherGroups) -> ConjugateForm:
    lower = Face(stream=_build_stream(problem, groups, 1 / problem.ratio))
    plate = replace(_build_plate(problem, groups), lower=lower, heat_flux=groups.biot)
    if quantity == "heat-flux":
        return ConjugateForm(plate, x, Variable.REDUCED_FLUX, x**-0.5 / groups.biot)
    variable = {
        "temperature": Variable.TEMPERATURE_DROP,
        "upper-temperature": Variable.UPPER_TEMPERATURE,
        "lower-temperature": Variable.LOWER_TEMPERATURE,
    }[quantity]
    return ConjugateForm(plate, x, variable, 1 / _compute_uniform_flux_rise(problem, x))


def _build_step_heating(
    problem: StepHeating, x: Array, quantity: str, groups: FurtherGroups, time: float
) -> ConjugateForm:
    plate = replace(_build_plate(problem, groups, problem.sides), heat_flux=groups.biot, time=time)
    if quantity == "heat-flux":
        return ConjugateForm(plate, x, Variable.REDUCED_FLUX, problem.sides * x**-0.5 / groups.biot)
    return ConjugateForm(plate, x, _select_face(quantity), problem.sides / _compute_uniform_flux_rise(problem, x))


def _build_cooling(problem: Cooling, x: Array, quantity: str, groups: FurtherGroups, time: float) -> ConjugateForm:
    plate = replace(_build_plate(problem, groups, groups.cooled_faces), initial_temperature=1.0, time=time)
    if quantity == "heat-flux":
        return ConjugateForm(plate, x, Variable.REDUCED_FLUX, x ** (problem.law.nu - 0.5) / groups.biot)
    return ConjugateForm(plate, x, Variable.UPPER_TEMPERATURE)


def _build_thin_plate(problem: ThinPlate, x: Array, quantity: str, groups: FurtherGroups) -> ConjugateForm:
    face_count = problem.sides or 1
    lower_share = (problem.lower_share or 0.5) if face_count == 2 else 0.0
    upper_share = 1 - lower_share
    total_biot = groups.biot / upper_share
    groups = replace(groups, fluid_storage=groups.fluid_storage / upper_share)
    upper = Face(
        stream=_build_stream(problem, groups),
        radiation=total_biot * (problem.radiation or 0.0) / face_count,
        ambient=problem.ambient or 0.0,
        surroundings=problem.surroundings or 0.0,
    )
    if face_count == 2:
        stream = _build_stream(problem, groups, lower_share / upper_share)
        lower = replace(upper, stream=replace(stream, temperature=problem.lower_temperature or 0.0))
    else:
        back_biot = total_biot * (problem.back_convection or 0.0)
        lower = Face(biot=back_biot, fluid_temperature=problem.back_temperature or 0.0)
    plate = ConjugatePlate(
        axial_conduction=problem.alpha * total_biot,
        upper=upper,
        lower=lower,
        heat_flux=total_biot,
        heating=problem.heating,
        time=problem.time,
        capacity=total_biot,
    )
    if quantity == "heat-flux":
        return ConjugateForm(plate, x, Variable.REDUCED_FLUX, x**-0.5 / groups.biot)
    return ConjugateForm(plate, x, _select_face(quantity))


def _select_face(quantity: str) -> Variable:
    return Variable.LOWER_TEMPERATURE if quantity == LOWER_TEMPERATURE else Variable.UPPER_TEMPERATURE
