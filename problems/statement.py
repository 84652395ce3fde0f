"""What every problem statement has in common."""

from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field, fields
from typing import Any, ClassVar, Self

import numpy as np

from problems.errors import InputError, require, unknown
from problems.protocols import BalanceDefaults, FieldDefaults, SIDefaults, refusal
from problems.solution import Array
from problems.specs import Spec
from problems.wall import HasWall

MAX_POSITIONS = 5_000_000
MAX_POINTS = 20_000_000
ROUNDING = 1e-14  # a point this close to a face, over the size of the domain, lies on it


def parameter(spec: Spec, default: Any = MISSING) -> Any:
    return field(default=default, metadata={"spec": spec})


@dataclass(frozen=True, kw_only=True)
class Problem(HasWall, SIDefaults, FieldDefaults, BalanceDefaults):
    """Parameters, validated when it is made, and quantities along a wall. All else is in `problems.protocols`."""

    name: ClassVar[str]
    title: ClassVar[str]
    quantities: ClassVar[dict[str, str]]
    accuracy: ClassVar[float] = 1e-4  # that its method numeric states, over the largest value
    alternatives: ClassVar[dict[str, tuple[str, Spec]]] = {}  # names that `create_from` takes, each for a parameter

    def require[Kind](self, kind: type[Kind]) -> Kind:
        """The problem itself, or a refusal if it lacks that protocol."""
        if not isinstance(self, kind):
            raise refusal(self.name, kind)
        return self

    def __post_init__(self) -> None:
        defaults = self.defaults()
        for name, spec in self.specs().items():
            value = getattr(self, name)
            if value is not None or defaults.get(name, MISSING) is not None:
                object.__setattr__(self, name, spec.parse(name, value))

    @classmethod
    def specs(cls) -> dict[str, Spec]:
        return {f.name: f.metadata["spec"] for f in fields(cls) if "spec" in f.metadata}

    @classmethod
    def names(cls) -> list[str]:
        """Of all that a user may give."""
        return [f.name for f in fields(cls) if "internal" not in f.metadata]

    @classmethod
    def defaults(cls) -> dict[str, Any]:
        return {f.name: f.default for f in fields(cls) if f.default is not MISSING}

    @classmethod
    def create(cls, values: Mapping[str, Any]) -> Self:
        names = cls.names()
        for name in values:
            if name not in names:
                raise unknown(f"{cls.name} parameter", name, names)
        missing = [name for name in names if name not in values and name not in cls.defaults()]
        require(not missing, f"{cls.name} needs a value for {', '.join(missing)}")
        return cls(**values)

    @classmethod
    def create_from(cls, values: Mapping[str, Any]) -> Self:
        """As `create`, with any of the `alternatives` in place of its parameter."""
        return cls.create(values)

    @property
    def parameters(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.specs() if getattr(self, name) is not None}

    @property
    def default_method(self) -> str:
        return "exact"

    def accuracy_of(self, quantity: str) -> float:
        return self.accuracy

    def positions(self, quantity: str, at: Any) -> Array:
        """Validated positions as a flat array."""
        values = as_positions(at)
        low, high = self.limits
        outside = ~((values >= low) & (values <= high))
        if outside.any():
            raise InputError(f"{self.coordinate} must be from {low:g} to {high:g}, not {values[outside][0]:g}")
        singular = self.singular(quantity, values)
        if singular.any():
            where = f"{self.coordinate} = {values[singular][0]:g}"
            raise InputError(f"{quantity} is singular at {where}: leave that position out")
        return values

    @property
    def axes(self) -> str:
        """The coordinates that it depends on."""
        return "xy"

    @property
    def transient(self) -> bool:
        return bool(self.parameters.get("time"))

    def model_allowance(self, equations: str) -> float:
        """The fraction by which a sound Navier–Stokes solution may differ from one of those equations."""
        return 0.0

    def cautions(self, equations: str) -> tuple[str, ...]:
        """The assumptions of those equations that these parameters break."""
        return ()


def _as_numbers(given: Any, what: str) -> Array:
    try:
        array = np.asarray(given)
        if array.dtype.kind not in "bcmM" and not np.ma.is_masked(given):
            return np.array(array, dtype=float, ndmin=1)
    except TypeError, ValueError, OverflowError:
        pass
    raise InputError(f"{what} must be numbers")


def as_positions(at: Any) -> Array:
    values = _as_numbers(at, "positions")
    require(values.ndim == 1, "positions must be a flat list of numbers")
    require(0 < values.size <= MAX_POSITIONS, f"give from 1 to {MAX_POSITIONS:,} positions")
    return values


def as_points(given: Any, axes: str) -> Array:
    """A row for each point. A flat list is one point, or in one dimension one number to each."""
    points = _as_numbers(given, "points")
    if points.ndim == 1:
        points = points[:, None] if len(axes) == 1 else points[None]
    valid = points.ndim == 2 and min(len(axes), 2) <= points.shape[1] <= 3
    require(valid, f"points must have a row of {', '.join(axes)} for each, not the shape {points.shape}")
    require(0 < len(points) <= MAX_POINTS, f"give from 1 to {MAX_POINTS:,} points")
    require(np.isfinite(points).all(), "a point is NaN or infinite")
    return points
