"""What a problem may be, and what it has unless it says otherwise. Shared code asks for no more than this.

A problem has a protocol if it defines that protocol's methods, whether or not it derives from it. So the defaults
that go with those methods are in classes of their own, from which every `Problem` derives.

`Tabled`, `Similar`, `MadeUp` and `HasFlow` are plain classes, which a problem has only by deriving from them.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, ClassVar, Protocol, Self, runtime_checkable

import numpy as np

from problems.bands import Bands
from problems.choices import Choice
from problems.common.quadrature import wall_rule
from problems.common.tables import flattened, with_value
from problems.errors import InputError, require
from problems.set_up.record import SetUp
from problems.si import Inputs, Scales
from problems.solution import Array, Box, Field, Profile
from problems.specs import Spec

# The quantity from which a transient's energy balance takes its stored heat: the rate of change of the enthalpy per
# unit mass, or of a dimensionless θ. The function `<solver>_rate` beside a method's solver gives it, from one solve.
RATE_OF_CHANGE = "rate-of-change"

Output = Callable[[Any, Array, str], Array]  # a method's values for a problem, at positions, of a quantity
FieldOutput = Callable[..., Array]  # a problem's temperature in kelvin, or a named quantity, at points in their regions
FlowOutput = Callable[[Array], Field]  # a method's field at points of the fluid
Tables = dict[str, dict[str, Array]]  # columns by file name; those in (m) are given over the length, and scaled later


@runtime_checkable
class Scalable(Protocol):
    """It is dimensionless, and its parameters follow from the SI sections of a case file."""

    # Case files ask this of a class, and `issubclass` takes a protocol only if all its members are methods.
    @classmethod
    def scaled(cls, given: Inputs) -> tuple[Self, Scales]:
        raise NotImplementedError


class SIDefaults:
    """How a problem is stated in SI units. These defaults serve one that is `Scalable`, and refuse for any other."""

    name: ClassVar[str]
    sections: ClassVar[tuple[str, ...]] = ("fluid", "plate")  # of its case file

    def standard_si(self) -> dict[str, Any]:
        """One set of SI values with these parameters, for setting the problem up in a solver."""
        raise refusal(self.name, Scalable)

    @classmethod
    def from_si(cls, values: Mapping[str, Any]) -> tuple[Self, Scales]:
        """From SI values by "section.key"."""
        if not issubclass(cls, Scalable):
            raise refusal(cls.name, Scalable)
        # A similarity variable cannot be formed at time 0, but the units are the same at every time.
        is_initial = issubclass(cls, Similar) and issubclass(cls, Settles) and values.get(cls.time_key()) == 0
        given = Inputs(cls.name, {**values, cls.time_key(): 1.0} if is_initial else dict(values))
        problem: Any
        try:
            problem, scales = cls.scaled(given)
        except OverflowError, ZeroDivisionError:
            raise InputError("the SI values are too large or too small to form the dimensionless groups") from None
        unused = [key for key in values if key not in given.used]
        require(not unused, f"{cls.name} does not take {', '.join(unused)}")
        if is_initial:
            scales = replace(scales, coordinate=problem.locate_initial_state, inputs=dict(values))
        return problem, scales

    @classmethod
    def time_key(cls) -> str:
        """The name of the time among its SI values."""
        return f"{cls.sections[-1]}.time"

    def restated(self, inputs: Mapping[str, Any], changes: Mapping[str, Any]) -> tuple[Self, Scales]:
        """With some of its SI values changed, by dotted name. None removes one."""
        return self.from_si({name: value for name, value in {**inputs, **changes}.items() if value is not None})

    def listed(self, inputs: Mapping[str, Any]) -> dict[str, Any]:
        """Its SI values by dotted name."""
        return dict(inputs)


class Tabled(SIDefaults):
    """It has no dimensionless form: its parameters are SI values, and tables of them."""

    parts: ClassVar[dict[str, dict[str, Spec]]]  # the keys of each table

    @property
    def own_scales(self) -> Scales:
        raise NotImplementedError

    @classmethod
    def table_keys(cls) -> dict[str, dict[str, Spec]]:
        return cls.parts

    @classmethod
    def time_key(cls) -> str:
        return "time"

    def restated(self, inputs: Mapping[str, Any], changes: Mapping[str, Any]) -> tuple[Self, Scales]:
        for name, value in changes.items():
            inputs = with_value(inputs, name, value)
        problem = type(self)(**inputs)
        return problem, problem.own_scales

    def listed(self, inputs: Mapping[str, Any]) -> dict[str, Any]:
        return flattened(inputs)


class Similar:
    """Its one coordinate is a similarity variable, which mixes the position with the properties or the time.

    That variable spans decades. Only in SI units does the problem have a plate of some length.
    """

    def distance(self, at: Array) -> Array:
        """A power of the distance from the leading edge, in units that shrink to nothing at time 0."""
        raise NotImplementedError

    def compute_initial_values(self, at: Array) -> Array:
        """As in `HasInitialState`. The variable of a transient is 0 or infinite at time 0."""
        if not isinstance(self, Settles):
            return np.full_like(at, np.nan)
        with np.errstate(all="ignore"):
            return np.where(np.isposinf(self.distance(at)), np.asarray(self.starting_values(at)), np.nan)

    def locate_initial_state(self, x: Array) -> Array:
        """Return the variable at time 0, once for each of `x`."""
        ends = np.array([0, np.inf])
        return np.full(np.shape(x), ends[np.isfinite(self.compute_initial_values(ends))][0])


class MadeUp:
    """Its temperature is chosen, and its sources follow. So its reference does not answer to a change of a value."""


class FieldDefaults(Protocol):
    """The shape of a field, unless its problem says otherwise: plane, with the wall along y = 0."""

    name: ClassVar[str]
    regions: ClassVar[tuple[str, ...]] = ()
    field_quantities: ClassVar[tuple[str, ...]] = ("temperature",)
    angle_axis: ClassVar[int] = 0  # of `chart`, where the wall is `curved`

    def extent(self, length: float) -> str:
        """Its domain in words, for that unit of length."""
        return f"the regions {', '.join(self.region_names)}"

    def field_grid(self) -> Array:
        """Points that show the field: [row, column, coordinate], or [point, coordinate] in one dimension."""
        raise InputError(f"{self.name} has no grid of its own for a field: give the points")

    @property
    def region_names(self) -> tuple[str, ...]:
        return self.regions

    @property
    def curved(self) -> bool:
        return False

    @property
    def cylinder_radii(self) -> tuple[float, float] | None:
        """The inner and the outer radius, where the field depends on nothing but the distance from an axis."""
        return None

    @property
    def is_exact_at_nodes(self) -> bool:
        """Whether a sound scheme can give the exact temperature at its nodes, even one that is no polynomial."""
        return False

    @property
    def z_extent(self) -> float:
        """The length along z that holds all of a field in three dimensions."""
        return 0.0

    def chart(self, points: Array) -> Array:
        """The points' coordinates along the wall, across it from the wall, and then any other."""
        return points

    def wall_distance(self, points: Array) -> Array:
        return abs(self.chart(points)[:, 1])

    def on_whole_wall(self, points: Array, along_wall: Callable[[Array], Profile]) -> Profile:
        """A quantity of the wall at any of its points, from its values along the wall where z = 0."""
        return along_wall(self.chart(points)[:, 0])

    def area_at(self, chart: Array) -> Array | float:
        """The volume of a unit step in every coordinate of the chart."""
        return 1.0


@runtime_checkable
class HasField(FieldDefaults, Protocol):
    """It has a temperature throughout its `regions`, not only along a wall."""

    def locate(self, points: Array) -> Array:
        """The region of each point, or −1 outside. A point on the wall counts as fluid."""
        raise NotImplementedError


class HasFlow:
    """A solver must find its flow, so its field has the quantities u, v and pressure, which are judged too."""

    def weights_of_fluid(self, given: Inputs, y: Array, theta: Array) -> dict[str, Array]:
        """What a solver's pressure may hold beside the reference's, by the words for it."""
        return {}


@runtime_checkable
class HasSetUp(Protocol):
    """It states itself as regions, boundaries and interfaces. Sheets, meshes and solvers' cases follow from that."""

    def set_up(self, given: Inputs, equations: str, reference: FieldOutput | None) -> SetUp:
        """From its SI values. Without the `reference`, a start or an inlet that is taken from it is left out.

        It raises `Unstatable` for a case that the format cannot hold.
        """
        raise NotImplementedError


@runtime_checkable
class Banded(Protocol):
    """It can be meshed even where it has no set-up."""

    @property
    def bands(self) -> Bands | None:
        raise NotImplementedError


@runtime_checkable
class Described(Protocol):
    """It states its conditions in words, for the cases that have no set-up."""

    def conditions(self, given: Inputs, equations: str, box: Box | None) -> dict[str, str]:
        """The sheet's table of boundary and initial conditions, by where each holds."""
        raise NotImplementedError


@runtime_checkable
class HasTables(Protocol):
    """It hands a solver its starting field as a table."""

    def tables(self, output: FieldOutput) -> Tables:
        raise NotImplementedError


@runtime_checkable
class HasSources(Protocol):
    """It is made from formulas, and needs source terms in a solver."""

    def formulas(self) -> dict[str, Any]:
        """SymPy expressions by name."""
        raise NotImplementedError


class BalanceDefaults(Protocol):
    """What an energy balance needs beside the problem's own sum."""

    def imbalance_in_fluid(self, output: Output, field: FlowOutput, equations: str) -> float:
        """As `imbalance`, with the heat that the flow carries away, where the wall's balance would miss the fluid."""
        return 0.0

    def integral(self, output: Output, quantity: str, edges: list[float]) -> float:
        at, weights = wall_rule(edges, 60 if len(edges) < 10 else 20)
        return float(np.dot(weights, output(self, at, quantity)))


@runtime_checkable
class HasBalance(BalanceDefaults, Protocol):
    """The heat that enters it, leaves it and is stored in it can be summed from a method's output."""

    def imbalance(self, output: Output) -> float:
        """|heat to the flow + heat stored − heat supplied| over the heat supplied, by quadrature of the output.

        A conservative scheme closes its own discrete balance by construction, which would prove nothing.
        """
        raise NotImplementedError


@runtime_checkable
class HasNusselt(Protocol):
    """Its wall has a Nusselt number."""

    def nusselt_factor(self, at: Array) -> Array:
        """The factor that turns heat flux over wall temperature into the `nusselt` quantity."""
        raise NotImplementedError


@runtime_checkable
class Settles(Protocol):
    """It may start from a stated temperature and tend to a steady state."""

    def starting_values(self, at: Array) -> Array | None:
        raise NotImplementedError


@runtime_checkable
class HasInitialState(Protocol):
    """Its values at time 0 are stated, so no method is run for them. The plate is then at one temperature."""

    def compute_initial_values(self, at: Array) -> Array:
        """Return the scaled temperature, which is also the scaled heat flux. It is NaN where the time is not 0."""
        raise NotImplementedError


@runtime_checkable
class Leaks(Protocol):
    """Its reference can lose heat at the wall, as a faulty solver does. With a set-up, that needs no code."""

    def with_leak(self, share: float) -> tuple[Self, float, float]:
        """The problem whose temperature and heat flux, times the factors, are those with that share lost."""
        raise NotImplementedError


@runtime_checkable
class HasOtherConditions(Protocol):
    """A solver may have put another kind of condition on one of its faces."""

    def other_conditions(self, values: Mapping[str, Any]) -> list[Choice]:
        raise NotImplementedError


@runtime_checkable
class Reversible(Protocol):
    """Its reference can have the flow reversed, as a faulty solver does."""

    def with_flow_reversed(self) -> tuple[Self, float | None] | None:
        """A problem, and any position in which its solution must be mirrored."""
        raise NotImplementedError


_LACKING: dict[type, str] = {
    Scalable: "has no form in SI units",
    HasField: "has values along its wall only",
    HasSetUp: "has no set-up",
    HasBalance: "has no energy balance to check",
    HasNusselt: "has no Nusselt number",
}


def refusal(name: str, kind: type) -> InputError:
    """What a user is told who asks the problem of that name for something that it is not."""
    lacking = _LACKING.get(kind, f"is not a problem of the kind {kind.__name__}")
    return InputError(f"{name} {lacking}")
