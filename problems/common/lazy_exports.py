"""Lets a package export functions whose modules it imports on first use."""

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any


def import_export(package: str, exports: Mapping[str, str], name: str) -> Callable[..., Any]:
    """Return the function `name` of `package`. `exports` maps each name to a dotted path within the package."""
    if name not in exports:
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    module, _, function = exports[name].rpartition(".")
    return getattr(import_module(f"{package}.{module}"), function)
