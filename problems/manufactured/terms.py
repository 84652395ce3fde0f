"""A region's formulas, and the source and interface jumps that make them a solution."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, ClassVar

from problems.common.formulas import parse
from problems.errors import require, unknown
from problems.specs import Spec


@dataclass(frozen=True)
class Region:
    """SymPy expressions. Conductivity and capacity may hold the symbol T."""

    keys: ClassVar = dict.fromkeys(
        ("temperature", "conductivity", "capacity", "density", "velocity"), Spec("a formula")
    )

    temperature: Any
    conductivity: Any
    capacity: Any
    velocity: tuple[Any, ...]
    density: float = 1.0  # the set-up splits the capacity into this and a heat capacity

    @classmethod
    def parse(cls, name: str, given: Any, axes: str) -> Region:
        require(isinstance(given, Mapping), f"{name} must be a table of {', '.join(cls.keys)}")
        for key in given:
            if key not in cls.keys:
                raise unknown(f"[{name}] key", key, cls.keys)
        require({"temperature", "conductivity"} <= set(given), f"{name} needs a temperature and a conductivity")
        velocity = given.get("velocity", [0] * len(axes))
        valid = isinstance(velocity, list | tuple) and len(velocity) == len(axes)
        require(valid, f"{name}.velocity must be a list of {len(axes)} formulas, one for each dimension of the box")
        temperature = parse(f"{name}.temperature", given["temperature"], [*axes, "t"])
        require(
            not _has_kink_in_space(temperature),
            f"{name}.temperature takes min and max of t alone: no source in a volume gives a kink in space",
        )
        return cls(
            temperature,
            parse(f"{name}.conductivity", given["conductivity"], [*axes, "t", "T"]),
            parse(f"{name}.capacity", given.get("capacity", 1), [*axes, "t", "T"]),
            tuple(parse(f"{name}.velocity", part, [*axes, "t"]) for part in velocity),
            Spec("", 1e-12, 1e15).parse(f"{name}.density", given.get("density", 1)),
        )

    def at_its_temperature(self, expression: Any) -> Any:
        from sympy import Symbol

        return expression.xreplace({Symbol("T"): self.temperature})


def _has_kink_in_space(expression: Any) -> bool:
    from problems.common.formula_functions import extremes_in

    return any(symbol.name != "t" for call in extremes_in(expression) for symbol in call.free_symbols)


def gradient(expression: Any, axes: str) -> list[Any]:
    from sympy import Symbol

    return [expression.diff(Symbol(axis)) for axis in axes]


def dot(first: Any, second: Any) -> Any:
    return sum(a * b for a, b in zip(first, second, strict=True))


@lru_cache(maxsize=16)
def source(region: Region, axes: str) -> Any:
    """ρc (T_t + u·∇T) − ∇·(k∇T)"""
    *slopes, rate = gradient(region.temperature, axes + "t")
    *k_slopes, k_rise = gradient(region.conductivity, axes + "T")
    curvature = sum(gradient(slope, axis)[0] for slope, axis in zip(slopes, axes, strict=True))
    conducted = region.conductivity * curvature + dot(k_slopes, slopes) + k_rise * dot(slopes, slopes)
    return region.at_its_temperature(region.capacity * (rate + dot(region.velocity, slopes)) - conducted)


def normal(interface: Any, axes: str) -> list[Any]:
    """From the fluid into the solid."""
    from sympy import sqrt

    slopes = gradient(interface, axes)
    return [slope / sqrt(dot(slopes, slopes)) for slope in slopes]


def normal_flux(region: Region, interface: Any, axes: str) -> Any:
    slope = dot(gradient(region.temperature, axes), normal(interface, axes))
    return -region.at_its_temperature(region.conductivity) * slope
