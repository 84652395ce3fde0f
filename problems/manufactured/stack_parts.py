"""A layer and a face of a manufactured stack, from a case file's tables."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from problems.common.formulas import parse
from problems.errors import naming, require, unknown
from problems.layers.parts import EMISSIVITY
from problems.specs import Spec

DERIVED = "derived"  # in place of the value that closes a face's condition
FORMULA = Spec("a formula")
LENGTH = Spec("", 1e-12, 1e9, unit="m")
LAYER_KEYS = {
    "thickness": LENGTH,
    **dict.fromkeys(("temperature", "conductivity", "density", "heat_capacity", "source"), FORMULA),
    **dict.fromkeys(("velocity", "viscosity", "resistance", "contact_heat"), FORMULA),
    "gap_width": LENGTH,
    "emissivities": EMISSIVITY,
}
FACE_KEYS = ("temperature", "heat_flux", "h", "ambient", "emissivity", "surroundings")
CLOSING_KEYS = ("temperature", "heat_flux", "ambient", "surroundings")
MAY_DEPEND_ON_T = ("conductivity", "heat_capacity", "source", "h", "emissivity")


@dataclass(frozen=True)
class Contact:
    """Between a layer and the next. Its formulas are SymPy expressions, or None."""

    resistance: Any
    heat: Any
    emissivities: tuple[float, ...] | None
    width: float

    @property
    def is_perfect(self) -> bool:
        """Whether the temperature is continuous."""
        return self.resistance is None and self.emissivities is None


@dataclass(frozen=True)
class Layer:
    """Its formulas are SymPy expressions, or None. `source` is the part that the user adds to the derived one."""

    thickness: float
    temperature: Any
    conductivity: tuple[Any, ...]  # along each axis
    density: Any
    heat_capacity: Any
    source: Any
    velocity: tuple[Any, ...] | None
    viscosity: Any
    contact: Contact


@dataclass(frozen=True)
class Face:
    """Its given terms as SymPy expressions, and the key of the one that is derived."""

    given: Mapping[str, Any]
    derived: str


def parse_layer(name: str, table: Any, axes: str, variables: str) -> Layer:
    """`variables` are those that its formulas may hold, beside T."""
    _require_table(name, table, LAYER_KEYS)

    def formula(key: str) -> Any:
        return _formula(key, table[key], variables) if key in table else None

    def along_each_axis(key: str) -> tuple[Any, ...]:
        is_list = isinstance(table[key], list | tuple) and len(table[key]) == len(axes)
        require(is_list, f"{key} must be a list with a formula for each of {', '.join(axes)}")
        return tuple(_formula(key, part, variables) for part in table[key])

    with naming(name):
        for key in ("thickness", "temperature", "conductivity"):
            require(key in table, f"it needs a {key}")
        if "t" in variables or "velocity" in table:
            require({"density", "heat_capacity"} <= set(table), "a time or a flow needs its density and heat_capacity")
        require("velocity" in table or "viscosity" not in table, "a viscosity heats a given flow: give its velocity")
        is_anisotropic = isinstance(table["conductivity"], list | tuple)
        return Layer(
            thickness=LENGTH.parse("thickness", table["thickness"]),
            temperature=formula("temperature"),
            conductivity=along_each_axis("conductivity") if is_anisotropic else (formula("conductivity"),) * len(axes),
            density=formula("density"),
            heat_capacity=formula("heat_capacity"),
            source=formula("source"),
            velocity=along_each_axis("velocity") if "velocity" in table else None,
            viscosity=formula("viscosity"),
            contact=Contact(formula("resistance"), formula("contact_heat"), _emissivities(table), _gap_width(table)),
        )


def _emissivities(table: Mapping[str, Any]) -> tuple[float, ...] | None:
    if "emissivities" not in table:
        return None
    pair = table["emissivities"]
    require(isinstance(pair, list | tuple) and len(pair) == 2, "emissivities must be two numbers, such as [0.8, 0.3]")
    return tuple(EMISSIVITY.parse("emissivities", each) for each in pair)


def _gap_width(table: Mapping[str, Any]) -> float:
    require(("gap_width" in table) == ("emissivities" in table), "a gap needs both gap_width and emissivities")
    return LENGTH.parse("gap_width", table["gap_width"]) if "gap_width" in table else 0.0


def parse_face(name: str, table: Any, variables: str) -> Face:
    _require_table(name, table, FACE_KEYS)
    with naming(name):
        derived = [key for key, value in table.items() if value == DERIVED]
        is_closed = len(derived) == 1 and derived[0] in CLOSING_KEYS
        require(is_closed, f'exactly one of {", ".join(CLOSING_KEYS)} must be "{DERIVED}"; omit an insulated face')
        require("temperature" not in table or len(table) == 1, "a fixed temperature takes no other term")
        for first, second in (("h", "ambient"), ("emissivity", "surroundings")):
            require((first in table) == (second in table), f"give {first} and {second} together")
        given = {key: _formula(key, value, variables) for key, value in table.items() if value != DERIVED}
    return Face(given, derived[0])


def _require_table(name: str, table: Any, keys: Any) -> None:
    require(isinstance(table, Mapping), f"{name} must be a table of {', '.join(keys)}")
    for key in table:
        if key not in keys:
            raise unknown(f"{name} key", key, keys)


def _formula(key: str, text: Any, variables: str) -> Any:
    from problems.common.formula_functions import extremes_in

    expression = parse(key, text, [*variables, "T"] if key in MAY_DEPEND_ON_T else list(variables))
    require(not extremes_in(expression), f"{key} must be smooth, so it takes neither min nor max")
    return expression
