"""The named formulas of a case file or a sweep file."""

import re
from collections.abc import Mapping
from typing import Any

from pydantic import field_validator, model_validator

from chtverify.cases.toml_files import Section
from compare.methods import METHODS
from compare.methods.user_formula import UserFormula
from problems.errors import require

NAME_PATTERN = re.compile(r"[A-Za-z][A-Za-z0-9_-]{0,39}")
RESERVED_NAMES = ("energy", "table", "exact", "numeric")


class FormulaEntry(Section):
    """An expression, or in Python a function, and the quantity that it gives. A bare one gives the temperature."""

    expression: Any
    quantity: str = "temperature"

    @model_validator(mode="before")
    @classmethod
    def _expand_bare_expression(cls, data: Any) -> Any:
        return data if isinstance(data, dict) else {"expression": data}

    @field_validator("expression")
    @classmethod
    def _validate_expression(cls, expression: Any) -> Any:
        require(isinstance(expression, str) or callable(expression), "it must be a formula in quotes")
        return expression


def build_formulas(problem: str, entries: Mapping[str, FormulaEntry]) -> dict[str, UserFormula]:
    """Return the method of each entry. Expressions are parsed later, when the case's variables are known."""
    for name in entries:
        require(
            NAME_PATTERN.fullmatch(name),
            f"formula name {name!r:.60} must start with a letter, and have at most 40 ASCII letters, digits, - and _",
        )
        is_reserved = name in METHODS[problem] or name in RESERVED_NAMES
        require(not is_reserved, f"formula name {name!r} is that of a built-in method or reference: rename it")
    return {
        name: UserFormula.from_definition(name, entry.expression, entry.quantity) for name, entry in entries.items()
    }
