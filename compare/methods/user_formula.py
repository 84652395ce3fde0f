"""A user's formula or correlation, as a method."""

import inspect
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from compare.methods.method import Method
from problems.common.formulas import parse, values_of
from problems.errors import InputError, SolverError, require, unknown
from problems.solution import Array

POSITION_VARIABLE = "x"
FUNCTION_SOURCE = "Python function"


class FormulaError(SolverError):
    """A user's function raised an exception, or returned something other than one real value for each position."""


@dataclass(frozen=True, kw_only=True)
class UserFormula(Method):
    """One quantity in the case's own units. `definition` is an expression, or a function of the positions.

    It declares no equations, so its difference from any other method is a model error.
    """

    definition: str | Callable[..., Any]

    @classmethod
    def from_definition(cls, name: str, definition: str | Callable[..., Any], quantity: str) -> UserFormula:
        source = " ".join(definition.split()) if isinstance(definition, str) else FUNCTION_SOURCE
        return cls(
            name, "formula", "", f"formula {name}", source, "none", quantities=(quantity,), definition=definition
        )

    @property
    def quantity(self) -> str:
        assert self.quantities
        return self.quantities[0]

    def validate_variables(self, available: Collection[str]) -> None:
        """Raise InputError if the definition is malformed, or needs a variable that is not `available`."""
        if isinstance(self.definition, str):
            _parse_expression(self.name, self.definition, tuple(available))
            return
        for name in _get_keyword_names(self.definition):
            if name not in available:
                raise InputError(f"formula {self.name}: {unknown('variable', name, available)}")

    def compute_values(self, variables: Mapping[str, Array | float]) -> Array:
        """Return one value for each position in `variables["x"]`."""
        positions = np.asarray(variables[POSITION_VARIABLE])
        if isinstance(self.definition, str):
            expression = _parse_expression(self.name, self.definition, tuple(variables))
            return values_of(expression, variables) + np.zeros_like(positions)
        # Copies, because the function may modify its arguments.
        keywords = {name: _copy_value(variables[name]) for name in _get_keyword_names(self.definition)}
        try:
            with np.errstate(all="ignore"):
                values = np.asanyarray(self.definition(positions.copy(), **keywords))
        except Exception as error:
            raise FormulaError(f"{self.name} raised {type(error).__name__}: {error}") from error
        if values.dtype.kind not in "fiu":
            raise FormulaError(f"{self.name} must return real numbers, not values of dtype {values.dtype}")
        if values.shape != positions.shape:
            raise FormulaError(
                f"{self.name} returned the shape {values.shape} for positions of shape {positions.shape}"
            )
        return np.ma.filled(values.astype(float), np.nan)


def _copy_value(value: Array | float) -> Array | float:
    return value.copy() if isinstance(value, np.ndarray) else value


@lru_cache(maxsize=256)
def _parse_expression(name: str, text: str, variables: tuple[str, ...]) -> Any:
    require(text.strip(), f"formula {name}: the expression is empty")
    return parse(f"formula {name}", text, variables)


def _get_keyword_names(function: Callable[..., Any]) -> list[str]:
    """Return the keyword-only parameters without a default value. Each receives the variable of its name."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except TypeError, ValueError:  # some built-in functions have no signature
        return []
    return [
        parameter.name
        for parameter in parameters
        if parameter.kind is parameter.KEYWORD_ONLY and parameter.default is parameter.empty
    ]
