"""A layer, a gap and an outer face, in SI units, from a case file's tables."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from itertools import pairwise
from typing import Any, ClassVar, Self

from problems.common.formulas import is_formula, is_list_as_text, parse
from problems.errors import InputError, naming, require, unknown
from problems.layers.laws import Rows, Stated, law, varies
from problems.set_up.record import Terms
from problems.specs import Spec

LARGEST = 1e15
SIGMA = 5.670374419e-8  # W/(m² K⁴)
EMISSIVITY = Spec("", 1e-12, 1)
MOST_ROWS = 500
VARIABLES = {"t": "time", "T": "temperature"}


def _table(key: str, given: Any, spec: Spec) -> Rows:
    variable = VARIABLES[spec.variable]
    pairs = all(isinstance(row, list | tuple) and len(row) == 2 for row in given)
    require(pairs, f"each row of the table of {key} must be a pair, [{variable}, value]")
    require(2 <= len(given) <= MOST_ROWS, f"the table of {key} must have from 2 to {MOST_ROWS} rows")
    place_spec = Spec("", -1e30, 1e30)
    rows = tuple((place_spec.parse(f"a {variable} of {key}", x), spec.parse(key, value)) for x, value in given)
    for (before, _), (after, _) in pairwise(rows):
        require(
            before < after,
            f"the {variable}s in the table of {key} must rise, but {after:g} follows {before:g}; "
            "write a step as two rows close together",
        )
    return rows


def _as_lists(value: Any) -> Any:
    return [_as_lists(part) for part in value] if isinstance(value, tuple) else value


def _for_set_up(value: Stated, variable: str) -> float | str | None:
    return None if value is None else law(value, variable).for_set_up()


@dataclass(frozen=True)
class Part:
    keys: ClassVar[dict[str, Spec]]

    @classmethod
    def parse(cls, name: str, given: Any) -> Self:
        if isinstance(given, cls):
            return given
        require(isinstance(given, Mapping), f"{name} must be a table of {', '.join(cls.keys)}")
        with naming(name):
            for key in given:
                if key not in cls.keys:
                    raise unknown("key", key, cls.keys)
            values = {key: cls._value(key, value) for key, value in given.items() if value is not None}
            cls.require_complete(values)
        return cls(**values)

    @classmethod
    def _value(cls, key: str, value: Any) -> Any:
        spec = cls.keys[key]
        if spec.variable and isinstance(value, list | tuple):
            return _table(key, value, spec)
        is_table_in_another_form = isinstance(value, Mapping) or is_list_as_text(value)
        if spec.variable and is_table_in_another_form:
            row = f"[{VARIABLES[spec.variable]}, value]"
            raise InputError(f"give a table of {key} as a list of pairs, in a case file or in Python: [{row}, ...]")
        if spec.variable and is_formula(value):
            expression = parse(key, value, [spec.variable])
            if expression.free_symbols:
                return value
            value = float(expression)
        return spec.parse(key, value)

    @classmethod
    def require_complete(cls, values: Mapping[str, Any]) -> None:
        raise NotImplementedError

    def stated(self) -> dict[str, Any]:
        """The table that gives this part."""
        defaults = self.__dataclass_fields__
        return {key: _as_lists(value) for key, value in asdict(self).items() if value != defaults[key].default}


@dataclass(frozen=True)
class Gap(Part):
    """It stores no heat. The first emissivity is that of the earlier layer."""

    keys: ClassVar = {
        "width": Spec("", 1e-12, 1e9, unit="m"),
        "conductivity": Spec("", 0, LARGEST, unit="W/(m K)"),
        "emissivities": EMISSIVITY,
    }

    width: float
    conductivity: float = 0.0
    emissivities: tuple[float, float] | None = None

    @classmethod
    def _value(cls, key: str, value: Any) -> Any:
        if key != "emissivities":
            return super()._value(key, value)
        require(
            isinstance(value, list | tuple) and len(value) == 2,
            "emissivities must be two numbers, one for each side of the gap, such as [0.8, 0.3]",
        )
        return tuple(EMISSIVITY.parse(key, each) for each in value)

    @classmethod
    def require_complete(cls, values: Mapping[str, Any]) -> None:
        require("width" in values, "it needs a width")
        require(values.get("conductivity") or "emissivities" in values, "it needs a conductivity or emissivities")

    def conductance(self, radius: float, power: int) -> float:
        """Per area of its first face, which lies at that radius."""
        ratio = self.width / radius if power else 0.0
        length = (self.width, radius * math.log1p(ratio), self.width / (1 + ratio))[power]
        return self.conductivity / length

    def exchange(self, radius: float, power: int) -> float:
        """The factor of T₁⁴ − T₂⁴, per area of its first face."""
        if self.emissivities is None:
            return 0.0
        (first, second), areas = self.emissivities, (radius / (radius + self.width)) ** power if power else 1.0
        return SIGMA / (1 / first + areas * (1 / second - 1))


@dataclass(frozen=True)
class Layer(Part):
    """`resistance`, `contact_heat` and `gap` belong to the contact with the next layer."""

    keys: ClassVar = {
        "thickness": Spec("", 1e-12, 1e9, unit="m"),
        "conductivity": Spec("", 1e-20, LARGEST, unit="W/(m K)", variable="T"),
        "density": Spec("", 1e-12, LARGEST, unit="kg/m^3"),
        "heat_capacity": Spec("", 1e-12, LARGEST, unit="J/(kg K)", variable="T"),
        "initial_temperature": Spec("", -1e30, 1e30, unit="K"),
        "generation": Spec("", -1e30, 1e30, unit="W/m^3"),
        "resistance": Spec("", 0, LARGEST, unit="m^2 K/W"),
        "contact_heat": Spec("", -1e30, 1e30, unit="W/m^2"),
        "gap": Spec("a table"),
    }

    thickness: float
    conductivity: Any  # a number, the text of a formula in T, or the rows of a table
    density: float | None = None
    heat_capacity: Any = None
    initial_temperature: float | None = None
    generation: float = 0.0
    resistance: float = 0.0
    contact_heat: float = 0.0
    gap: Gap | None = None

    @classmethod
    def _value(cls, key: str, value: Any) -> Any:
        return Gap.parse(key, value) if key == "gap" else super()._value(key, value)

    @classmethod
    def require_complete(cls, values: Mapping[str, Any]) -> None:
        require({"thickness", "conductivity"} <= set(values), "it needs a thickness and a conductivity")
        touches = values.get("resistance") or values.get("contact_heat")
        require(not (touches and "gap" in values), "a layer with a gap takes neither resistance nor contact_heat")

    def stated(self) -> dict[str, Any]:
        return super().stated() | ({"gap": self.gap.stated()} if self.gap else {})

    @property
    def linear(self) -> bool:
        return not (self.gap or varies(self.conductivity) or varies(self.heat_capacity))

    @property
    def capacity(self) -> float:
        """ρc of a linear layer, or 0 where a steady case leaves it out."""
        return (self.density or 0) * (self.heat_capacity or 0)

    def region(self, transient: bool) -> Terms:
        keys = ("conductivity", "density", "heat_capacity")
        properties = {key: _for_set_up(getattr(self, key), "T") for key in keys}
        if not transient and varies(self.heat_capacity):
            del properties["heat_capacity"]  # it has no effect, and would make the case look nonlinear
        return properties | {
            "source": self.generation or None,
            "initial": self.initial_temperature if transient else None,
        }

    def contact(self, radius: float, power: int) -> Terms:
        if self.gap:
            conductance = self.gap.conductance(radius, power)
            return {"resistance": 1 / conductance if conductance else None, "emissivities": self.gap.emissivities}
        return {"resistance": self.resistance or None, "heat": self.contact_heat or None}


@dataclass(frozen=True)
class Face(Part):
    """It takes in heat_flux + h (ambient − T) + emissivity·σ (surroundings⁴ − T⁴), unless its temperature is fixed."""

    keys: ClassVar = {
        "temperature": Spec("", -1e30, 1e30, unit="K", variable="t"),
        "heat_flux": Spec("", -1e30, 1e30, unit="W/m^2", variable="t"),
        "h": Spec("", 0, LARGEST, unit="W/(m^2 K)"),
        "ambient": Spec("", -1e30, 1e30, unit="K", variable="t"),
        "emissivity": EMISSIVITY,
        "surroundings": Spec("", 0, 1e30, unit="K", variable="t"),
    }

    temperature: Any = None  # a number, the text of a formula in t, or the rows of a table
    heat_flux: Any = None
    h: float | None = None
    ambient: Any = None
    emissivity: float | None = None
    surroundings: Any = None

    @classmethod
    def require_complete(cls, values: Mapping[str, Any]) -> None:
        paired = ("h" in values) == ("ambient" in values) and ("emissivity" in values) == ("surroundings" in values)
        kinds = "temperature, or any of heat_flux, h with ambient, and emissivity with surroundings"
        valid = paired and ("temperature" not in values or len(values) == 1)
        require(valid, f"give {kinds}; not {' and '.join(sorted(values))}")

    @property
    def linear(self) -> bool:
        """Whether it has one kind of condition, which is constant and linear in T."""
        return not (self.emissivity or self.histories or (self.h and self.heat_flux))

    @property
    def histories(self) -> list[Stated]:
        """Its values that vary in time."""
        return [value for value in asdict(self).values() if varies(value)]

    @property
    def levels(self) -> list[Any]:
        """The temperatures that this face ties the solid to."""
        found = self.temperature, self.ambient if self.h else None, self.surroundings
        return [level for level in found if level is not None]

    def boundary(self) -> Terms:
        unused = ("h", "ambient") * (not self.h) + ("heat_flux",) * (not self.heat_flux)
        return {key: _for_set_up(getattr(self, key), "t") for key in self.stated() if key not in unused}
