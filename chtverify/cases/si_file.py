"""The SI sections of a case file: their keys, and values with units written as text."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from chtverify.cases.fluids import COOLPROP_NAMES
from chtverify.units import to_si
from problems.common.formulas import is_formula, is_list_as_text
from problems.common.tables import flattened, with_value
from problems.common.wall_law import FLOW
from problems.errors import require, unknown
from problems.flow import stagnation
from problems.periodic.annulus import WAVES
from problems.periodic.channel import ENDS, PROFILE
from problems.pipe.heated import HEATING, INLET, SHAPE
from problems.protocols import Scalable, Tabled
from problems.specs import Spec
from problems.statement import Problem
from problems.thick_plate.channel import FLOOR, TOP

# Each key's SI unit, or what else it may be. A difference of temperatures has the unit ΔK.
KEYS: dict[str, dict[str, str | Spec | type[bool]]] = {
    "fluid": {
        "name": Spec("", choices=tuple(COOLPROP_NAMES)),
        "flow": FLOW,
        "velocity": "m/s",
        "lower_velocity": "m/s",
        "lower_temperature": "K",
        "transition_reynolds": Spec("", 1e3, 1e9),
        "shear_rate": "1/s",
        "wall_shear": "Pa",
        "temperature": "K",
        "pressure": "Pa",
        "speed_of_sound": "m/s",
        "saturation_temperature": "K",
        "freezing_temperature": "K",
        "density": "kg/m^3",
        "viscosity": "Pa s",
        "conductivity": "W/(m K)",
        "heat_capacity": "J/(kg K)",
        "viscous_heating": bool,
        "expansion": "1/K",
        "ideal_gas": bool,
    },
    "solid": {
        "thickness": "m",
        "conductivity": "W/(m K)",
        "conductivity_along": "W/(m K)",
        "density": "kg/m^3",
        "heat_capacity": "J/(kg K)",
        "generation": "W/m^3",
        "resistance": "m^2 K/W",
        "heat_flux": "W/m^2",
        "bottom_temperature": "K",
        "outer_temperature": "K",
    },
    "plate": {
        "length": "m",
        "thickness": "m",
        "conductivity": "W/(m K)",
        "density": "kg/m^3",
        "heat_capacity": "J/(kg K)",
        "heat_flux": "W/m^2",
        "bottom_temperature": "K",
        "initial_temperature": "K",
        "conductivity_along": "W/(m K)",
        "emissivity": Spec("", 0, 1),
        "surroundings": "K",
        "back_h": "W/(m^2 K)",
        "back_temperature": "K",
        "time": "s",
        "sides": Spec("", 1, 2, integer=True),
    },
    "film": {
        "length": "m",
        "power": "W/m",
        "overheat": "ΔK",
        "source": Spec("", choices=("uniform", "isothermal")),
        "streamwise_conduction": bool,
    },
    "channel": {
        "upstream": "m",
        "downstream": "m",
        "height": "m",
        "upstream_floor": FLOOR,
        "downstream_floor": FLOOR,
        "top": TOP,
        "profile": PROFILE,
        "ends": ENDS,
        "wavelength": "m",
        "spanwise_wavelength": "m",
        "period": "s",
        "time": "s",
    },
    "cavity": {"height": "m", "width": "m", "gravity": "m/s^2"},
    "stagnation": {"depth": "m", "strain_rate": "1/s", "shape": stagnation.SHAPE, "curvature": stagnation.CURVATURE},
    "pipe": {"radius": "m", "length": "m", "shape": SHAPE, "heating": HEATING, "inlet": INLET},
    "annulus": {"radius": "m", "inner_radius": "m", "waves": WAVES, "period": "s", "time": "s"},
}
_SIGNED = ("plate.heat_flux", "solid.heat_flux")
_MAY_BE_ZERO = (
    "channel.upstream",
    "channel.downstream",
    "channel.time",
    "annulus.time",
    "plate.time",
    "plate.surroundings",
    "fluid.velocity",
    "solid.resistance",
)
_HEATING = {"x": "m", "from": "m", "to": "m", "times": "s", "on": "s", "off": "s", "level": "W/m^2", "values": "W/m^2"}


def si_values(sections: Mapping[str, Mapping[str, Any]], heating: Any) -> dict[str, Any]:
    """Plain SI values by "section.key"."""
    values = {}
    for section, entries in sections.items():
        for key, value in entries.items():
            if key not in KEYS[section]:
                raise unknown(f"[{section}] key", key, KEYS[section])
            values[f"{section}.{key}"] = parse_entry(f"{section}.{key}", value)
    if heating is not None:
        values["heating"] = _heating_in_si("", heating)
    return values


def parse_entry(name: str, value: Any) -> Any:
    section, key = name.split(".")
    kind = KEYS[section][key]
    if isinstance(kind, Spec):
        return kind.parse(name, value)
    if not isinstance(kind, str):
        require(isinstance(value, bool), f"{name} must be true or false")
        return value
    number = to_si(name, value, kind)
    if name in _SIGNED:
        require(number != 0, f"{name} must not be zero")
    elif name != "solid.generation":
        require(number > 0 or (number == 0 and name in _MAY_BE_ZERO), f"{name} must be positive, not {number:g} {kind}")
    return number


def _spec_of(statement: type[Problem], name: str) -> Spec:
    """Of a value in a problem's own tables."""
    assert issubclass(statement, Tabled)
    *homes, key = [part for part in name.split(".") if not part.isdigit()] or [""]
    keys = statement.table_keys().get(".".join(homes), {}) if homes else statement.specs()
    return keys.get(key, Spec(""))


def get_spec(statement: type[Problem], name: str) -> Spec:
    """Return the specification of the SI value with that dotted `name`, or an empty one if there is none."""
    if issubclass(statement, Tabled):
        return _spec_of(statement, name)
    section, _, key = name.partition(".")
    kind = KEYS[section].get(key)
    return Spec("", unit=kind if isinstance(kind, str) else "")


def unit_of(statement: type[Problem], name: str) -> str:
    """The SI unit of the value with that dotted name."""
    if issubclass(statement, Tabled):
        return _spec_of(statement, name).unit
    section, key = name.partition(".")[0], name.rpartition(".")[2]
    kind = KEYS[section][key] if section in KEYS else "(m, s, W/m^2)"
    return kind if isinstance(kind, str) else ""


def possible_names(problem: Problem | type[Problem], stated: Iterable[str]) -> list[str]:
    """The dotted names of all SI values that a case with those stated ones could have."""
    statement: Any = problem if isinstance(problem, type) else type(problem)
    if issubclass(statement, Scalable):
        return [f"{section}.{key}" for section in statement.sections for key in KEYS[section]]
    keys, homes = statement.table_keys(), {name.rpartition(".")[0] for name in stated}
    homes |= {table for table in keys if "." not in table} - {home.partition(".")[0] for home in homes}
    return [f"{home}.{key}" for home in sorted(homes) for key in keys.get(re.sub(r"\.\d+", "", home), ())]


def with_units_converted(statement: type[Problem], tables: dict[str, Any]) -> dict[str, Any]:
    """The tables of a problem that is stated in SI units itself, with each value that has a unit made a number."""
    for name, value in flattened(tables).items():
        spec = _spec_of(statement, name)
        rows = value.tolist() if hasattr(value, "tolist") else value
        is_law = spec.variable and (is_formula(value) or is_list_as_text(value))
        if isinstance(value, str) and spec.unit and not is_law:
            require(
                not is_formula(value),
                f"{name} takes a number, with or without a unit, and no formula: {value!r:.60}",
            )
            tables = with_value(tables, name, to_si(name, value, spec.unit))
        elif spec.variable and isinstance(rows, list | tuple):
            tables = with_value(tables, name, [_row_in_si(name, row, spec) for row in rows])
    return tables


def _row_in_si(name: str, row: Any, spec: Spec) -> Any:
    """Of a table in the time or the temperature. What is no pair is left for the problem to refuse."""
    if not isinstance(row, list | tuple) or len(row) != 2:
        return row
    return [to_si(name, row[0], "s" if spec.variable == "t" else "K"), to_si(name, row[1], spec.unit)]


def _heating_in_si(key: str, value: Any) -> Any:
    if isinstance(value, Mapping):
        require(key != "patches" or "level" in value, "a heating patch in SI units needs a level")
        return {name: _heating_in_si(name, part) for name, part in value.items()}
    if isinstance(value, list):
        return [_heating_in_si(key, part) for part in value]
    return to_si(f"heating.{key}", value, _HEATING[key]) if key in _HEATING else value
