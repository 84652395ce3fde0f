"""Units written as text."""

import math
import numbers
import re
import sys
from collections.abc import Sequence
from functools import cache
from typing import Any

from problems.errors import InputError, naming, require
from problems.specs import Spec

_VALUE = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*")
_ALIASES = {"M": "m", "MM": "mm", "℃": "degC", "℉": "degF", "Pas": "Pa s", "mPas": "mPa s", "Ns/m2": "Pa s"}
ANGLES = {"rad": 1.0, "radian": 1.0, "radians": 1.0} | dict.fromkeys(("deg", "degree", "degrees", "°"), math.pi / 180)
_DEGREES = r"(?:°|º|˚|(?i:deg(?:rees?)?)\.?)[ _]?"
_SCALES = {"c": "degC", "f": "degF", "k": "K", "r": "degR"}
_SCALE = re.compile(rf"(?:{_DEGREES}|o)?(?i:(c)(?:elsius|entigrade)?|(f)(?:ahrenheit)?|(k)(?:elvins?)?|(r)(?:ankine)?)")
# Pint takes half a second to load, which the commonest units need not wait for.
_COMMON = {
    ("cm", "m"): (1e-2, 0.0),
    ("mm", "m"): (1e-3, 0.0),
    ("um", "m"): (1e-6, 0.0),
    ("min", "s"): (60.0, 0.0),
    ("degC", "K"): (1.0, 273.15),
    ("K", "ΔK"): (1.0, 0.0),
}


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def is_length(unit: str) -> bool:
    return bool(re.fullmatch(r"[mcdnuµμ]?m|in|inch|ft|microns?", unit))


def _readings(unit: str) -> list[str]:
    """For Pint: the unit as it stands, then as engineers mean W/mK, with all that follows the slash below the line."""
    text = unit.replace("**", "^").replace("²", "2").replace("³", "3").replace("−", "-").replace("⋅", " ")
    text = re.sub(rf"{_DEGREES}([CFK])\b", lambda found: f" {_SCALES[found[1].lower()]}", text)
    text = re.sub(r"(?<=[\w)])[-.·](?=[^\W\d])|-(?= )", " ", text)
    text = re.sub(r"(?<=[a-zA-Z])\^?(-?\d)(?![\d^])", r"^\1 ", text)
    above, slash, below = text.partition("/")
    below = re.sub(r"\b([cm]?m|k?g|ft|lb)(K|C|F|s)\b", r"\1 \2", re.sub(r"[/()*]", " ", below))
    below = re.sub(r"\b([CF])\b", r"deg\1", below)
    return [text, f"{above}/({below})"] if slash else [text]


def conversion(unit: str, target: str) -> tuple[float, float]:
    """The factor and offset from a unit to an SI one. The target ΔK is a difference of temperatures."""
    scale = _SCALE.fullmatch(unit) if target.endswith("K") else None
    text = _SCALES[next(filter(None, scale.groups())).lower()] if scale else _ALIASES.get(unit, unit)
    if text == target:
        return 1.0, 0.0
    if (text, target) in _COMMON:
        return _COMMON[text, target]
    cause = "is not a known unit"
    for reading in _readings(text):
        # Pint evaluates arithmetic, so digits may stand only as single exponents.
        plain = re.fullmatch(r"(1/)?([^\W\d]|[ °*/().·]|(?<=[a-zA-Z])\^-?\d )+", reading)
        require(plain and len(reading) < 60 and reading.replace("1/", "").isprintable(), f"{unit!r} is not a unit")
        registry = _registry()
        try:
            zero, one = (registry.Quantity(value, reading).to(target.lstrip("Δ")).magnitude for value in (0.0, 1e6))
            # To Pint an angle is a plain number, which would scale the value in silence.
            angular = "radian" in str(registry.Quantity(1.0, reading).to_base_units().units)
        except Exception as fault:  # Pint's parser raises many kinds
            cause = f"cannot be converted to {target}" if "Dimensionality" in type(fault).__name__ else cause
            continue
        require(not angular or target == "1/s", f"{unit!r} holds an angle, and cannot be converted to {target}")
        return float(f"{(one - zero) / 1e6:.15g}"), 0.0 if target.startswith("Δ") else zero
    raise InputError(f"{unit!r} {cause}")


def split_value(value: Any) -> tuple[float, str] | None:
    """Return the number and the unit of `value`, whose unit may be empty; or None if it is no finite number."""
    if isinstance(value, str):
        match = _VALUE.fullmatch(value)
        return (float(match[1]), match[2]) if match and math.isfinite(float(match[1])) else None
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    return (float(value), "") if is_number and abs(value) <= sys.float_info.max else None


def has_unit(value: Any) -> bool:
    parts = split_value(value)
    return bool(parts and parts[1])


def convert_positions(positions: Sequence[Any], target: str) -> list[float]:
    """Return `positions` in the unit `target`, "m" or "rad". Each is a number, or text with or without a unit."""
    parts = [split_value(position) for position in positions]
    for position, part in zip(positions, parts, strict=True):
        require(part, f"a position must be a number with or without a unit, not {position!r}")
    numbers_and_units = [part for part in parts if part]
    if any(unit for _, unit in numbers_and_units):
        for number, unit in numbers_and_units:
            require(unit or not number, f"the position {number:g} has no unit, but others have: give each its unit")
    if target == "rad":
        for _, unit in numbers_and_units:
            require(not unit or unit in ANGLES, f"{unit!r} is not a unit of an angle: write deg or rad")
        return [number * ANGLES.get(unit, 1.0) for number, unit in numbers_and_units]
    return [to_si("position", position, target) for position in positions]


def to_si(name: str, value: Any, target: str) -> float:
    """A bare number is taken as SI already; text is a number and its unit."""
    if isinstance(value, str) and (found := _VALUE.fullmatch(value)):
        require(not found[2].startswith(","), f"{name}: write {value!r} with a decimal point")
        with naming(name):
            factor, offset = conversion(found[2] or target, target)
        value = float(found[1]) * factor + offset
    return Spec("").parse(name, value)
