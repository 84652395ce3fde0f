"""Migrates a case file of an earlier `format_version` to the current one, with the meaning that it had."""

from typing import Any

from chtverify.units import has_unit
from problems.common.tables import flattened

FORMAT_VERSION = 2
SIMPLEST_MODEL = "default"  # as a case's `method`: the problem's own default, whatever the case's values are


def migrate_case(contents: dict[str, Any], version: int) -> dict[str, Any]:
    """Return the `contents` of a file that states that `version`, as the current version writes them."""
    return _migrate_from_version_1(contents) if version == 1 else contents


def _migrate_from_version_1(contents: dict[str, Any]) -> dict[str, Any]:
    """In version 1 a tube had a rising heat flux and a developed inlet, and each problem had one default method.

    `export` and `explore` wrote bare numbers in SI units. Their files pin that method and the unit kelvin. A file with
    a unit or a fluid's name was written by hand, so its values are checked as those of any other file are.
    """
    migrated = dict(contents)
    if isinstance(contents.get("pipe"), dict):
        migrated["pipe"] = {"heating": "rising", "inlet": "axis"} | contents["pipe"]
    values = flattened(contents)
    has_named_fluid = any(name in values for name in ("fluid", "fluid.name", "fluid.fluid", "flow.fluid"))
    has_temperature_units = any(has_unit(value) for name, value in values.items() if _is_temperature_key(name))
    if has_named_fluid or has_temperature_units:
        return migrated
    return {"method": SIMPLEST_MODEL, "temperature_unit": "K"} | migrated


def _is_temperature_key(name: str) -> bool:
    return name.endswith(("temperature", "ambient", "surroundings"))
