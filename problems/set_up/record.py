"""The set-up itself, and what a solver must be able to do for it. docs/adapters.md states the format."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from problems.set_up.formulas import number, variables_of
from problems.set_up.geometry import Geometry

Terms = dict[str, Any]
Place = tuple[str, str, str]  # of a term: its section, the name of its region, boundary or interface, and its key
SECTIONS = ("regions", "boundaries", "interfaces")
MESH_KINDS = ("uniform", "distorted", "non-matching", "simplex")
FIRST_STEPS = 16  # in time, on the coarsest mesh
UNEVENNESS = 0.45  # the first of uneven steps is this much shorter than the mean, and the last this much longer
NEEDS = (
    *("source", "flux", "film", "contact", "contact-heat", "transient", "varying-boundary", "radial", "axisymmetric"),
    *("periodic", "advection", "anisotropy", "viscous-heating", "curved", "3d", "nonlinear", "radiation"),
    *(
        "gap-radiation",
        "momentum",
        "buoyancy",
        "variable-density",
        "distorted-mesh",
        "simplex-mesh",
        "non-matching-mesh",
    ),
)
UNITS = {
    **dict.fromkeys(("temperature", "initial", "ambient", "surroundings", "inflow_temperature"), "K"),
    **dict.fromkeys(("heat_flux", "heat"), "W/m²"),
    **{"conductivity": "W/(m K)", "density": "kg/m³", "heat_capacity": "J/(kg K)", "source": "W/m³"},
    **{"velocity": "m/s", "viscosity": "Pa s", "pressure": "Pa", "h": "W/(m² K)", "resistance": "m² K/W"},
    **{"expansion": "1/K", "reference_temperature": "K"},
    **dict.fromkeys(("emissivity", "emissivities"), ""),
}
_NEEDED_FOR = {
    "source": "source",
    "heat_flux": "flux",
    "h": "film",
    "resistance": "contact",
    "heat": "contact-heat",
    "periodic": "periodic",
    "velocity": "advection",
    "emissivity": "radiation",
    "emissivities": "gap-radiation",
    "expansion": "buoyancy",
}


def _as_formula(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_as_formula(part) for part in value]
    return value if isinstance(value, str | bool) else number(value)


@dataclass(frozen=True)
class Stepping:
    """What a study asks of a solver's time steps."""

    first_steps: int = FIRST_STEPS
    uneven: bool = False
    restarts: bool = False  # whether the solver must stop halfway, and go on from its own files

    def times(self, end: float, steps: int) -> list[float]:
        """At which the steps end. Uneven ones vary smoothly, so that a sound scheme keeps its order."""
        shares = np.arange(1, steps + 1) / steps
        if self.uneven:
            shares[:-1] -= UNEVENNESS * np.sin(np.pi * shares[:-1]) / np.pi
        return [float(share * end) for share in shares]


@dataclass(frozen=True)
class SetUp:
    """Terms may be given as numbers, and None leaves one out. A side that is given no condition is adiabatic."""

    geometry: Geometry
    regions: Mapping[str, Terms]
    boundaries: Mapping[str, Terms]
    interfaces: Mapping[str, Terms] = field(default_factory=dict)
    time: float | None = None
    coordinates: str = "cartesian"
    gravity: tuple[float, ...] | None = None
    is_strip: bool = False  # whether the solution depends on the first coordinate of a plane mesh alone
    stepping: Stepping = Stepping()
    wall_temperatures: Mapping[str, float] = field(default_factory=dict)  # of boundaries, where known with no solve

    def __post_init__(self) -> None:
        sides = [name for name, *_ in self.geometry.sides() if name not in self.interfaces]
        object.__setattr__(self, "boundaries", {name: self.boundaries.get(name, {}) for name in sides})
        for section in SECTIONS:
            stated = {
                name: {key: _as_formula(value) for key, value in terms.items() if value is not None}
                for name, terms in getattr(self, section).items()
            }
            object.__setattr__(self, section, stated)

    @property
    def dimension(self) -> int:
        """The number of coordinates that the solution depends on."""
        return 1 if self.is_strip else len(self.geometry.axes)

    def terms(self) -> dict[Place, Any]:
        return {
            (section, name, key): value
            for section in SECTIONS
            for name, terms in getattr(self, section).items()
            for key, value in terms.items()
        }

    def needs(self, mesh: str = "uniform") -> list[str]:
        regions, terms = self.regions.values(), self.terms()
        holds = {
            "transient": self.time is not None,
            "varying-boundary": any("t" in variables_of(v) for place, v in terms.items() if place[0] == "boundaries"),
            "radial": self.coordinates in ("cylindrical", "spherical"),
            "axisymmetric": self.coordinates == "axisymmetric",
            "anisotropy": any(isinstance(region["conductivity"], list) for region in regions),
            "viscous-heating": any("viscosity" in region and "velocity" in region for region in regions),
            "momentum": any("viscosity" in region and "velocity" not in region for region in regions),
            "curved": self.geometry.curved,
            "3d": len(self.geometry.axes) == 3,
            "nonlinear": any("T" in variables_of(formula) for formula in terms.values()),
            "variable-density": any(variables_of(region.get("density")) for region in regions),
            f"{mesh}-mesh": mesh != "uniform" and len(self.geometry.axes) > 1,  # a line has no other kinds
        }
        found = {_NEEDED_FOR[key] for _, _, key in terms if key in _NEEDED_FOR}
        found |= {"advection"} if holds["momentum"] else set()
        return sorted(found | {need for need, held in holds.items() if held})

    def with_flow_reversed(self) -> SetUp:
        regions = {name: dict(terms) for name, terms in self.regions.items()}
        for terms in regions.values():
            if "velocity" in terms:
                terms["velocity"] = [f"-({part})" for part in terms["velocity"]]
        return replace(self, regions=regions)

    def faces(self, interface: str, apart: bool) -> list[str]:
        return [self.geometry.faces(interface, region, apart) for region in self.interfaces[interface]["between"]]


def periodic(first: str, second: str) -> dict[str, Terms]:
    return {first: {"periodic": second}, second: {"periodic": first}}
