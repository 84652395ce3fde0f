"""The unit of a case's temperatures: applies `temperature_unit`, and refuses a bare value that may be in °C."""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from chtverify.units import conversion, split_value, to_si
from problems.common.formulas import is_formula, is_list_as_text
from problems.errors import InputError, naming
from problems.layers.laws import history
from problems.specs import Spec

CRYOGENIC_LIMIT = 200.0  # in kelvin; a bare value below it is more often in °C
TABLE_CRYOGENIC_LIMIT = 100.0  # handbooks' tables of properties in kelvin often start here
CRYOGEN_RANGES = ((1.0, 4.5), (77.0, 78.0))  # in kelvin: liquid helium and deep space; liquid nitrogen
ROOM_CELSIUS = (10.0, 45.0)
ROOM_KELVIN = (250.0, 400.0)
ZERO_CELSIUS = 273.15


@dataclass(frozen=True)
class StatedTemperature:
    """One temperature as the case writes it. A formula or a table counts by its first value."""

    name: str
    number: float
    unit: str  # empty if the number is bare
    is_scalar: bool = True
    is_in_property_table: bool = False

    @property
    def is_low(self) -> bool:
        return self.number < (TABLE_CRYOGENIC_LIMIT if self.is_in_property_table else CRYOGENIC_LIMIT)

    @property
    def has_offset_unit(self) -> bool:
        """Whether it is in °C or °F."""
        return bool(self.unit) and conversion(self.unit, "K")[1] != 0

    @property
    def is_evidently_cryogenic(self) -> bool:
        if self.unit:
            return self.is_low and not self.has_offset_unit
        return any(low <= self.number <= high for low, high in CRYOGEN_RANGES)

    @property
    def is_evidently_kelvin(self) -> bool:
        """Whether the number is near room temperature in kelvin, or is a whole number of °C converted to kelvin."""
        is_converted = abs(math.remainder(self.number - ZERO_CELSIUS, 1.0)) < 1e-9
        return is_converted or ROOM_KELVIN[0] <= self.number <= ROOM_KELVIN[1]


def attach_temperature_unit(value: Any, spec: Spec, unit: str) -> Any:
    """Return `value` with `unit` applied to each bare temperature in it. `spec` says where those are."""
    factor, offset = conversion(unit, "K")
    is_temperature = spec.unit == "K"
    if spec.variable and isinstance(value, list | tuple):
        return [_attach_to_row(row, (spec.variable == "T", is_temperature), unit) for row in value]
    if not (spec.variable and is_formula(value)):
        return _attach_to_number(value, unit) if is_temperature else value
    if (factor, offset) == (1, 0) or is_list_as_text(value):
        return value
    if is_temperature:
        return f"{offset!r} + ({value})" + f"*{factor!r}" * (factor != 1)
    return re.sub(r"\bT\b", f"((T - {offset!r})/{factor!r})" if factor != 1 else f"(T - {offset!r})", value)


def _attach_to_row(row: Any, is_temperature: tuple[bool, bool], unit: str) -> Any:
    if not _is_pair(row):
        return row
    return [_attach_to_number(cell, unit) if flag else cell for cell, flag in zip(row, is_temperature, strict=True)]


def _attach_to_number(value: Any, unit: str) -> Any:
    parts = split_value(value)
    return f"{parts[0]!r} {unit}" if parts and not parts[1] else value


def _is_pair(row: Any) -> bool:
    return isinstance(row, list | tuple) and len(row) == 2


def collect_temperatures(values: Mapping[str, tuple[Any, Spec]]) -> list[StatedTemperature]:
    """Return the temperatures among `values`, which maps each dotted name to its value and specification.

    A malformed value is skipped: the problem refuses it with its own message.
    """
    return [temperature for name, entry in values.items() for temperature in _parse_temperatures(name, *entry)]


def _parse_temperatures(name: str, value: Any, spec: Spec) -> Iterator[StatedTemperature]:
    is_property = spec.variable == "T"
    if spec.variable and isinstance(value, list | tuple) and (is_property or spec.unit == "K"):
        cells = [split_value(row[0 if is_property else 1]) for row in value if _is_pair(row)]
        has_units = any(cell[1] for cell in cells if cell)
        for number, unit in filter(None, cells if has_units else cells[:1]):
            to_si(name, f"{number!r} {unit}", "K")  # refuses an unknown unit
            yield StatedTemperature(name, number, unit, is_scalar=False, is_in_property_table=is_property)
    elif spec.unit != "K" or is_list_as_text(value):
        return
    elif spec.variable and is_formula(value):
        with naming(name):
            initial = float(history(value, 0.0)[0])
        if math.isfinite(initial):
            yield StatedTemperature(name, initial, "", is_scalar=False)
    elif parts := split_value(value):
        to_si(name, value, "K")  # refuses an unknown unit
        yield StatedTemperature(name, *parts)


def is_on_any_scale(temperatures: Collection[StatedTemperature]) -> bool:
    """Whether nothing says that `temperatures` are in kelvin, so that they may be in °C, rises or concentrations."""
    return not any(each.unit for each in temperatures) and any(each.is_low for each in temperatures)


def require_unambiguous(temperatures: Collection[StatedTemperature], overridden: Collection[str]) -> None:
    """Refuse the first bare temperature that is plausibly in °C.

    `overridden` names the values that came from a keyword or the command line. Those are in SI units by convention,
    whatever units the file uses, so only a low one is refused.
    """
    has_units = any(each.unit for each in temperatures)
    in_celsius = [each for each in temperatures if each.has_offset_unit]
    celsius_names = {each.name for each in in_celsius}
    # A table of properties is copied from a handbook, so its unit says nothing about the case's other temperatures.
    has_celsius = any(not each.is_in_property_table for each in in_celsius)
    is_cryogenic = not in_celsius and any(each.is_evidently_cryogenic for each in temperatures)
    for each in temperatures:
        if each.unit:
            continue
        if (has_celsius or each.name in celsius_names) and each.name not in overridden:
            is_ambiguous = not each.is_evidently_kelvin
        elif is_cryogenic:
            is_ambiguous = has_units and ROOM_CELSIUS[0] <= each.number <= ROOM_CELSIUS[1]
        else:
            is_deep_space = each.number == 0 and each.name.endswith("surroundings")
            is_ambiguous = each.is_low and not is_deep_space
        if is_ambiguous:
            raise InputError(_describe_ambiguity(each))


def _describe_ambiguity(temperature: StatedTemperature) -> str:
    name, number = temperature.name, f"{temperature.number:.12g}"
    if not temperature.is_scalar:
        return (
            f"{name} has the temperature {number} without a unit, which may be °C or kelvin: "
            'state temperature_unit = "degC" or temperature_unit = "K" at the top of the case'
        )
    if temperature.number < 0:
        return f'{name} = {number} has no unit, and must be positive in kelvin: write "{number} degC"'
    return f'{name} = {number} has no unit, and may be in °C: write "{number} degC" or "{number} K"'
