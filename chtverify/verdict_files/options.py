"""The options of a verdict. `check`, `study` and their commands all take these."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

from chtverify.readers.samples import Reading
from chtverify.verdict_files.flow import FLOW
from compare.verdict_rules.question import CLOSE, FLOOR, Question
from problems.errors import require, unknown
from problems.specs import Spec

ORDER = Spec("", 0.5, 10)
# The options of the reading that are text. A column's number counts as text.
TEXTS = ("quantity", "x", "y", "z", "value", "heat_flux", *FLOW, "region", "zone", "x_unit", "value_unit", "radius")
READING = tuple(each.name for each in fields(Reading) if each.name != "known")


@dataclass(frozen=True, kw_only=True)
class Options:
    tolerance: float | None = None
    window: Sequence[float] | None = None
    order: float | None = None
    time_order: float | None = None
    floor: float | None = None
    cells: Sequence[float] | None = None
    dimension: int = 2
    steps: Sequence[float] | None = None
    probe: Sequence[float] | float | None = None
    method: str | None = None
    rtol: float | None = None
    dimensionless: bool = False
    reading: Reading = field(default_factory=Reading)

    @classmethod
    def names(cls) -> list[str]:
        """Of all keywords, with those for reading files."""
        return [*(each.name for each in fields(cls) if each.name != "reading"), *READING]

    @classmethod
    def defaults(cls) -> dict[str, Any]:
        """Of all keywords."""
        options = cls()
        return {name: getattr(options.reading if name in READING else options, name) for name in cls.names()}

    @classmethod
    def of(cls, /, **keywords: Any) -> Options:
        """It finds their mistakes before any file is read or any solver is run."""
        own: dict[str, Any] = {}
        for_reading: dict[str, Any] = {}
        for name, value in keywords.items():
            if name not in cls.names():
                raise unknown("option", name, [*cls.names(), "parameters"])
            if name not in READING:
                own[name] = value
            elif name == "value" and isinstance(value, Mapping):
                for_reading[name] = ",".join(f"{block}={array}" for block, array in value.items())
            elif name in TEXTS and value is not None:
                for_reading[name] = str(value)
            else:
                for_reading[name] = value
        options = cls(reading=Reading(**for_reading), **own)
        require(options.cells is None or options.steps is None, "give either --cells or --steps, not both")
        options.readings()
        options.question()
        return options

    def question(self) -> Question:
        return Question(
            tolerance=CLOSE if self.tolerance is None else Spec("", 1e-14, 1).parse("tolerance", self.tolerance),
            closeness=self.tolerance is not None,
            order=None if self.order is None else ORDER.parse("order", self.order),
            time_order=None if self.time_order is None else ORDER.parse("time-order", self.time_order),
            floor=FLOOR if self.floor is None else Spec("", 1e-14, FLOOR).parse("floor", self.floor),
        )

    def readings(self) -> list[Reading]:
        """One for each of the quantities, which commas separate."""
        reading = self.reading
        names = [name.strip() for name in str(reading.quantity).split(",")]
        for name in names:
            comparable = name in FLOW or (name.endswith(("temperature", "heat-flux")) and "mean" not in name)
            require(comparable, "check compares temperature or heat-flux, and of a solved flow u, v or pressure")
        is_for_one = reading.value or reading.value_unit or reading.negate
        require(
            len(names) == 1 or not is_for_one,
            "--value, --value-unit and --negate are for one quantity: check each alone",
        )
        role = reading.role
        require(
            not (reading.value and role in replace(reading, value=None).selectors),
            f"--value and --{role} both name the column of the {role}: give one of them",
        )
        return [replace(reading, quantity=name) for name in names]
