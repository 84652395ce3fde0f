"""A condition or an option that a solver may have chosen otherwise than the case."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Choice:
    """`changes` gives the values that replace the case's, for a size near 1 of the new condition."""

    name: str
    changes: Callable[[float], dict[str, Any]]
    words: str
    is_condition: bool = True
    rescales: bool = False  # whether it changes the unit of a dimensionless result


def other_bottom(table: str, values: Mapping[str, Any]) -> list[Choice]:
    """A fixed temperature below a slab in place of its heat flux, or the reverse."""
    flux, level = f"{table}.heat_flux", f"{table}.bottom_temperature"
    if flux not in values and level not in values:
        return []
    conductance, ambient = values[f"{table}.conductivity"] / values[f"{table}.thickness"], values["fluid.temperature"]
    if flux in values:
        words = "with a fixed temperature at the bottom, in K,"
        return [Choice(level, lambda size: {level: ambient + size * values[flux] / conductance, flux: None}, words)]
    words = "with a fixed heat flux at the bottom, in W/m²,"
    return [Choice(flux, lambda size: {flux: size * (values[level] - ambient) * conductance, level: None}, words)]
