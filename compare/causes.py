"""What a diagnosis can say of a failure, as records. `compare.wording.causes` has the sentence for each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto


class Kind(Enum):
    # What the result shows. These blame nothing.
    OTHER_LIMIT = auto()
    UNEXPLAINED = auto()
    NOT_RECURRING = auto()
    ERROR_GROWS = auto()
    BELOW_REQUIRED_ORDER = auto()
    SLOW = auto()
    SLOW_AT_A_PLACE = auto()
    SLOW_IN_STEP_OR_MESH = auto()
    SLOW_AND_LOCAL_IN_TIME = auto()
    MAYBE_TOO_COARSE = auto()
    OSCILLATION = auto()
    WRONG_NUMBER = auto()
    UNBALANCED_TOTALS = auto()

    # Mistakes whose effect on the reference fits the error.
    WRONG_VALUE = auto()
    WRONG_LEVEL = auto()
    WRONG_FACTOR = auto()
    WRONG_END_TIME = auto()
    STRAY_VALUE = auto()
    OTHER_OPTION = auto()
    OTHER_CONDITION = auto()
    MISSING_TERM = auto()
    WRONG_SIGN = auto()
    MISSING_RADIUS = auto()
    STEADY_STATE = auto()
    CELSIUS_IN_RADIATION = auto()
    CELSIUS_IN_LAW = auto()
    FROZEN_LAW = auto()
    UNUSED_EMISSIVITY = auto()
    SWAPPED_EMISSIVITIES = auto()
    WRONG_GAP_RADIATION = auto()
    LEAK = auto()
    REVERSED_FLOW = auto()
    SHIFTED_TIME = auto()
    SHIFTED_ORIGIN = auto()
    REVERSED_COORDINATE = auto()
    WRONG_SCALE = auto()
    WRONG_UNIT = auto()
    CONVERTED_TWICE = auto()
    OFF_THE_WALL = auto()

    # Faults with no shape of their own, which look like one of those mistakes.
    LOOSE_COUPLING = auto()
    FIXED_STEP = auto()

    # Faults that the result shows directly.
    MODEL_ERROR = auto()
    TOO_COARSE = auto()
    SINGULAR_EDGE = auto()
    UNREFINED_CELL = auto()
    STRAIGHT_EDGES = auto()
    UNCOUPLED = auto()
    FLIPPED_AT_THE_WALL = auto()
    MIRRORED = auto()
    PER_FACE = auto()
    RINGING = auto()
    RINGING_AT_A_FACE = auto()
    SCALED_TOTALS = auto()
    SLOW_AT_THE_INTERFACE = auto()
    SLOW_IN_THE_MAPPING = auto()
    FAULT_IN_THE_MAPPING = auto()
    SLOW_IN_THE_BULK = auto()
    SLOW_IN_TIME = auto()

    # Faults that only an experiment shows.
    STEPS_IGNORED = auto()
    SLOW_ON_MESH_KIND = auto()
    FAULT_ON_MESH_KIND = auto()
    SLOW_CONVECTION = auto()
    FAULT_IN_ADVECTION = auto()
    SLOW_AT_THE_JUMP = auto()
    SLOW_IN_TERM = auto()
    FAULT_IN_TERM = auto()


OBSERVATIONS = {
    Kind.OTHER_LIMIT,
    Kind.UNEXPLAINED,
    Kind.NOT_RECURRING,
    Kind.ERROR_GROWS,
    Kind.BELOW_REQUIRED_ORDER,
    Kind.SLOW,
    Kind.SLOW_AT_A_PLACE,
    Kind.SLOW_IN_STEP_OR_MESH,
    Kind.SLOW_AND_LOCAL_IN_TIME,
    Kind.MAYBE_TOO_COARSE,
    Kind.OSCILLATION,
    Kind.WRONG_NUMBER,
    Kind.UNBALANCED_TOTALS,
}


class Change(Enum):
    """What an experiment changed."""

    OTHER_VALUES = auto()
    DOUBLED_STEPS = auto()
    ONE_MORE_STEP = auto()
    UNIFORM_MESH = auto()
    FASTER_STEP = auto()
    FLOW_STOPPED = auto()
    FLOW_REVERSED = auto()
    EQUAL_CONDUCTIVITIES = auto()
    TERM_REMOVED = auto()


@dataclass(frozen=True)
class Experiment:
    """One that bore a cause out."""

    change: Change
    residual: float | None = None  # of the same mistake's fit to the changed case


@dataclass(frozen=True)
class Location:
    """Where the error is largest. It has either a `point` or a `time`."""

    part: str
    error: float  # over the largest value
    point: tuple[float, ...] = ()
    time: float | None = None


@dataclass(frozen=True)
class Cause:
    """One thing that a diagnosis says. Each kind fills the fields that its sentence needs."""

    kind: Kind
    parameter: str | None = None
    which: tuple[str, ...] = ()  # what else tells it from others of its kind: an option, a unit, two regions
    value: float | str | None = None  # that the solver seems to have used
    stated: float | None = None  # the value that would be no mistake
    unit: str = ""
    amount: float = 0.0  # of a fitted mistake, on its suspect's own scale
    residual: float | None = None  # the share of the error that a fitted mistake leaves unexplained
    numbers: Mapping[str, float] = field(default_factory=dict)  # others that its sentence quotes
    needs: frozenset[str] = frozenset()  # of the case, so that only its own terms are offered
    location: Location | None = None
    ruled_out: tuple[Cause, ...] = ()
    untried: int = 0  # how many other mistakes or experiments were left out, to bound the work
    experiment: Experiment | None = None

    @property
    def identity(self) -> tuple[Kind, str | None, tuple[str, ...]]:
        """What stays the same when one mistake is fitted to two cases."""
        return self.kind, self.parameter, self.which

    @property
    def blames(self) -> bool:
        return self.kind not in OBSERVATIONS

    @property
    def scales_all_conduction(self) -> bool:
        """No temperature can tell that from the inverse factor on every other term."""
        return self.parameter == "every conductivity"

    @property
    def is_fitted(self) -> bool:
        return self.residual is not None


def rivals_of(cause: Cause, causes: Sequence[Cause]) -> list[Cause]:
    """The others that would explain the same failure."""
    return [other for other in causes if other.blames and other is not cause]


def is_confirmed(cause: Cause, causes: Sequence[Cause]) -> bool:
    """Whether an experiment bore it out, and told it from every rival."""
    if cause.experiment is None or cause.untried or cause.scales_all_conduction:
        return False
    # A solver may ignore `steps` because it chooses its own, and fail for another reason.
    return cause.kind is not Kind.STEPS_IGNORED and not rivals_of(cause, causes)
