"""What a rule can find, and the verdict that each finding means."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

from compare.verdict_rules.limit import Limit
from problems.solution import Array


class Code(Enum):
    CONVERGES = auto()
    AT_FLOOR = auto()
    CONVERGES_IN_ONE_DIRECTION = auto()
    CLOSE = auto()
    CLOSE_BUT_FOR_MODEL_ERROR = auto()

    OTHER_LIMIT = auto()
    LOW_ORDER = auto()
    LOW_ORDER_AT_A_PLACE = auto()
    BELOW_REQUIRED_ORDER = auto()
    DIVERGES = auto()
    GROSS_AT_AN_EDGE = auto()
    NOT_CLOSE = auto()

    ORDER_FALLS_SHORT = auto()
    LARGEST_FALLS_SHORT = auto()
    REMAINDER_MAY_STAY = auto()
    BIAS_COULD_HIDE = auto()
    ERRORS_HIDDEN = auto()
    FIRST_ORDER_IN_A_PART = auto()
    NOT_SETTLED = auto()
    LIMIT_UNDECIDED = auto()
    MODEL_ERROR = auto()
    REFERENCE_TOO_UNCERTAIN = auto()
    IDENTICAL_MESHES = auto()
    NO_SERIES = auto()
    RUNS_AGREE = auto()
    TOO_FEW_MESHES = auto()
    NO_ORDER = auto()
    TOO_FEW_POINTS = auto()
    DOMAIN_NOT_COVERED = auto()
    FIELD_IS_PARTIAL = auto()
    FLOW_IS_MISSING = auto()


PASSES = {
    Code.CONVERGES,
    Code.AT_FLOOR,
    Code.CONVERGES_IN_ONE_DIRECTION,
    Code.CLOSE,
    Code.CLOSE_BUT_FOR_MODEL_ERROR,
}
TOO_SLOW = {Code.LOW_ORDER, Code.LOW_ORDER_AT_A_PLACE, Code.BELOW_REQUIRED_ORDER}
FAILURES = TOO_SLOW | {Code.OTHER_LIMIT, Code.DIVERGES, Code.GROSS_AT_AN_EDGE, Code.NOT_CLOSE}


class Remedy(Enum):
    """What would settle an inconclusive finding."""

    FINER_MESH = auto()
    MORE_DIGITS = auto()
    BETTER_REFERENCE = auto()


@dataclass(frozen=True, eq=False)
class Finding:
    code: Code
    numbers: Mapping[str, float] = field(default_factory=dict)  # that its sentence quotes
    parts: tuple[str, ...] = ()  # the regions, totals or quantities that it is about, if not the whole
    limit: Limit | None = None  # where the meshes tend to something else than the reference
    slow_term: Array | None = None  # the shape of the part of the error that falls too slowly, at the series' places
    remedy: Remedy | None = None
    detectable_bias: float | None = None
    left: float | None = None  # of a pass: a difference that refining does not remove, but that is below the floor
    order: float | None = None  # of a pass: the order that met a required one
    accepted_order: int | None = None  # of too low an order: the highest that would pass if it were asked for
    limit_may_be_right: bool = False  # of too low an order: whether asking for first order would not fail

    @property
    def verdict(self) -> str:
        if self.code in PASSES:
            return "pass"
        if self.code in FAILURES:
            return "fail"
        return "inconclusive"
