"""The table [resolution] of a case in layers: how a study divides space and time on its coarsest level."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, ClassVar

from problems.errors import naming, require, unknown
from problems.set_up.geometry import Block, Geometry
from problems.set_up.record import FIRST_STEPS, Stepping
from problems.specs import Spec

COUNT = Spec("", 1, 4096, integer=True)


@dataclass(frozen=True)
class Resolution:
    keys: ClassVar[dict[str, Spec]] = {
        "across": COUNT,
        "along": COUNT,
        "growth": Spec("", 0.05, 20),
        "numbering": Spec("", choices=("ordered", "random")),
        "steps": Spec("", 2, 100_000, integer=True),
        "stepping": Spec("", choices=("even", "uneven")),
        "restart": Spec("", choices=("never", "halfway")),
    }

    across: tuple[int, ...] = ()  # cells in each layer
    along: tuple[int, ...] = ()  # cells along each other axis of the mesh
    growth: float = 1.0  # of the cells' size, from one end of a layer to the other
    numbering: str = "ordered"
    steps: int = FIRST_STEPS
    stepping: str = "even"
    restart: str = "never"

    @classmethod
    def parse(cls, given: Any, layers: int, other_axes: int) -> Resolution:
        if isinstance(given, cls):
            given = given.stated()
        require(isinstance(given, Mapping | None), f"resolution must be a table of {', '.join(cls.keys)}")
        lengths = {"across": layers, "along": other_axes}
        values = {}
        with naming("resolution"):
            for key, value in (given or {}).items():
                if key not in cls.keys:
                    raise unknown("key", key, cls.keys)
                if key not in lengths:
                    values[key] = cls.keys[key].parse(key, value)
                    continue
                fits = isinstance(value, list | tuple) and len(value) == lengths[key]
                require(fits, f"{key} must be a list of {lengths[key]} counts of cells")
                values[key] = tuple(COUNT.parse(key, count) for count in value)
        return cls(**values)

    def stated(self) -> dict[str, Any]:
        """The table that gives it."""
        defaults = asdict(Resolution())
        changed = {key: value for key, value in asdict(self).items() if value != defaults[key]}
        return {key: list(value) if isinstance(value, tuple) else value for key, value in changed.items()}

    def applied_to(self, geometry: Geometry) -> Geometry:
        """The geometry has one block for each layer."""
        blocks = []
        for index, block in enumerate(geometry.blocks):
            across, *along = block.spans
            if self.across:
                across = replace(across, cells=self.across[index])
            if self.along:
                along = [replace(span, cells=cells) for span, cells in zip(along, self.along, strict=True)]
            spans = tuple(replace(span, growth=self.growth) for span in (across, *along))
            blocks.append(Block(block.region, spans))
        return replace(geometry, blocks=tuple(blocks), shuffled=self.numbering == "random")

    @property
    def in_time(self) -> Stepping:
        return Stepping(self.steps, uneven=self.stepping == "uneven", restarts=self.restart == "halfway")
