"""The values that a parameter or a setting may take."""

import math
import reprlib
from dataclasses import dataclass
from typing import Any

from problems.errors import InputError, require, unknown


@dataclass(frozen=True)
class Spec:
    meaning: str
    low: float = -math.inf
    high: float = math.inf
    choices: tuple[str, ...] = ()
    integer: bool = False
    or_zero: bool = False
    unit: str = ""  # in SI, where a case file may give the value with a unit of its own
    variable: str = ""  # in which the value may be a formula
    condition: bool = False  # whether its choices are boundary conditions

    @property
    def allowed(self) -> str:
        if self.choices:
            return " or ".join(self.choices)
        if self.low == -math.inf and self.high == math.inf:
            return "a finite number"
        prefix = "a whole number " if self.integer else "0, or " if self.or_zero else ""
        return f"{prefix}from {self.low:g} to {self.high:g}"

    def parse(self, name: str, value: Any) -> Any:
        """The value, which may be given as text, in its own type; InputError if it is not allowed."""
        if self.choices:
            if not isinstance(value, str) or value not in self.choices:
                raise unknown(name, value, self.choices)
            return value
        # NumPy would turn its truth values, complex numbers and short arrays into a float.
        kind = getattr(getattr(value, "dtype", None), "kind", "f")
        plain = not isinstance(value, bool) and kind not in "bc" and not getattr(value, "ndim", 0)
        try:
            number = float(value if plain else None)  # type: ignore[arg-type]
        except TypeError, ValueError, OverflowError:
            raise InputError(f"{name} must be a number, not {reprlib.repr(value)}") from None
        inside = self.low <= number <= self.high or (self.or_zero and number == 0)
        valid = math.isfinite(number) and inside and (number.is_integer() or not self.integer)
        require(valid, f"{name} must be {self.allowed}, not {number:g}")
        return int(number) if self.integer else number
