"""The bugs. One is a switch in the solver, or a change that the solver makes to the set-up as it reads it.

`rung` was set down with each bug: the one that adds the term at fault. `source` names the project that had a bug of
this kind; that match is model-labelled, from the bug's report.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from benchmarks.zoo.solver import Terms

Change = Callable[[Terms], object]


@dataclass(frozen=True)
class Bug:
    what: str
    rung: str
    how: str | Change
    source: str = ""


def tables(setup: Terms) -> dict[str, Terms]:
    return setup["regions"] | setup["boundaries"] | setup["interfaces"]


def each(key: str, form: str | None, where: str = "", given: str = "") -> Change:
    """The term becomes that form of itself, or goes; in all tables, or in those so named or with that other key."""

    def change(setup: Terms) -> None:
        for name, terms in tables(setup).items():
            if key in terms and where in name and (not given or given in terms or given in setup["needs"]):
                old = terms.pop(key)
                if form:
                    parts = [form.format(f"({part})", **terms) for part in (old if isinstance(old, list) else [old])]
                    terms[key] = parts if isinstance(old, list) else parts[0]

    return change


def edited(key: str, edit: Callable[[Any], Any]) -> Change:
    return lambda setup: [terms.update({key: edit(terms[key])}) for terms in tables(setup).values() if key in terms]


def renamed(key: str, variable: str, to: str) -> Change:
    return edited(key, lambda old: re.sub(rf"\b{variable}\b", to, old) if isinstance(old, str) else old)


def from_first_region(key: str) -> Change:
    def change(setup: Terms) -> None:
        first, *others = setup["regions"].values()
        for terms in others if key in first else ():
            terms[key] = first[key]

    return change


def along(axis: int, factor: float, region: str = "solid") -> Change:
    """That region's conductivity along one axis."""

    def change(setup: Terms) -> None:
        dimension = 2 + ("3d" in setup["needs"])
        if (terms := setup["regions"].get(region)) and axis < dimension:
            k = terms["conductivity"]
            terms["conductivity"] = k = list(k) if isinstance(k, list) else [k] * dimension
            k[axis] = f"{factor}*({k[axis]})"

    return change


def coordinates(stated: str, taken: str) -> Change:
    return lambda setup: setup.update(coordinates=taken if setup["coordinates"] == stated else setup["coordinates"])


def gravity(taken: Callable[[float, float], list[float]]) -> Change:
    return lambda setup: "gravity" in setup and setup.update(gravity=taken(*setup["gravity"]))


def _listed(edit: Callable[[list[str]], Any]) -> Callable[[Any], Any]:
    return lambda value: edit(value) if isinstance(value, list) else value


_CONDUCTION = [
    Bug("the neighbour's conductivity at a jump", "two-layers", "neighbour's conductivity", "MOOSE"),
    Bug("the arithmetic mean of conductivities at a jump", "two-layers", "arithmetic mean"),
    Bug("the wall temperature is imposed one cell in", "two-layers", "wall value one cell in", "OPM"),
    Bug("every region has the first one's conductivity", "two-layers", from_first_region("conductivity")),
    Bug("wall temperatures are 0.15 K too low", "two-layers", each("temperature", "{} - 0.15")),
    Bug("one region's conductivity is 2 % high", "two-layers", each("conductivity", "1.02*{}", "layer2")),
    Bug("the source is left out", "source", each("source", None)),
    Bug("the source has the wrong sign", "source", each("source", "-{}")),
    Bug("the sources are shifted by one region", "source", from_first_region("source"), "ASPECT"),
    Bug("the source is divided by the conductivity", "source", each("source", "{}/({conductivity})")),
    Bug("the heat flux never reaches the face", "flux", each("heat_flux", None), "EnergyPlus"),
    Bug("a heat flux is taken as watts", "flux", "flux in watts", "OpenFOAM"),
    Bug("the heat flux counts outwards", "flux", each("heat_flux", "-{}")),
    Bug("the film's flux has the wrong sign", "film", each("h", "-{}"), "FESTIM"),
    Bug("the film's ambient is taken in Celsius", "film", each("ambient", "{} - 273.15")),
    Bug("the film's coefficient is 2 % low", "film", each("h", "0.98*{}")),
    Bug("contact resistance is ignored", "contact", each("resistance", "1e-9*{}"), "EnergyPlus"),
    Bug("contact resistance counts on both sides", "contact", each("resistance", "2.0*{}")),
    Bug("a contact loses 3 % of the heat", "contact", "leaking contact"),
    Bug("a contact's heat is all released on one side", "contact-heat", "heat on one side"),
    Bug("a contact's heat is released on both sides in full", "contact-heat", each("heat", "2.0*{}")),
    Bug("the stored heat lacks its density", "transient", "stored no density", "pyopmspe11"),
    Bug("every region has the first one's heat capacity", "transient", from_first_region("heat_capacity"), "Flow360"),
    Bug("implicit Euler in place of BDF2", "transient", "Euler"),
    Bug("BDF2 starts without a step of Euler", "transient", "BDF2 from the start"),
    Bug("the run ends a step early", "transient", "a step short"),
    Bug("the time step is not refined", "transient", "fixed step"),
    Bug("every region starts as the first one does", "unequal-starts", from_first_region("initial"), "Flow360"),
    Bug("the wall temperature lags by a step", "varying-temperature", "lagged temperature", "FEALPy"),
    Bug("the wall temperature keeps its first value", "varying-temperature", renamed("temperature", "t", "0.0")),
    Bug("the heat flux lags by a step", "varying-flux", "lagged heat_flux"),
    Bug("the ambient temperature lags by a step", "varying-ambient", "lagged ambient"),
    Bug("a cylinder is solved as a plane", "cylinder", coordinates("cylindrical", "cartesian"), "FiPy"),
    Bug("a sphere is solved as a cylinder", "sphere", coordinates("spherical", "cylindrical")),
    Bug("a source gets the volumes of flat cells", "rod-source", "flat source", "FiPy"),
    Bug("a film on a hollow cylinder lacks its radius", "tube-film", each("h", "{}/x", given="radial"), "MOOSE"),
    Bug("a heat flux lacks its radius", "shell-flux", "flat flux"),
    Bug("a contact lacks its radius", "tube-contact", "flat contact"),
    Bug("stored heat gets the volumes of flat cells", "ball-transient", "flat storage"),
    Bug(
        "a table of conductivity has no effect", "conductivity-law", renamed("conductivity", "T", "500.0"), "EnergyPlus"
    ),
    Bug("conductivity is looked up in Celsius", "conductivity-law", renamed("conductivity", "T", "(T - 273.15)")),
    Bug("the nonlinear iteration stops early", "conductivity-law", "few iterations"),
    Bug("stored heat is c(T) times T", "capacity-law", "stored c(T)·T", "MOOSE"),
    Bug("heat capacity lags by a step", "capacity-law", "lagged properties", "OPM"),
    Bug("heat capacity keeps its starting value", "capacity-law", renamed("heat_capacity", "T", "310.0")),
    Bug("the solid does not conduct along the wall", "along-wall", along(0, 1e-9)),
    Bug(
        "the axes of an anisotropic conductivity are swapped",
        "anisotropy",
        edited("conductivity", _listed(lambda k: k[::-1])),
    ),
    Bug("only the first of the conductivities is read", "anisotropy", edited("conductivity", _listed(lambda k: k[0]))),
    Bug("conduction along z is 3 % low", "3d", along(2, 0.97)),
    Bug("cells are taken to have right angles", "distorted-mesh", "square cells"),
    Bug("one region's tetrahedra have twice their volume", "tetrahedra", "simplex volume"),
    Bug("a non-matching interface takes the nearest node", "non-matching-mesh", "nearest node"),
]
_ADVECTION = [
    Bug("advection has the wrong sign", "duct", each("velocity", "-{}"), "BlackBear"),
    Bug("advection is right only for a density of 1", "duct", "carried no density", "Kratos"),
    Bug("the mean speed counts the solid too", "duct", each("velocity", "1.41*{}"), "nekRS"),
    Bug("upwinding", "duct", "upwind"),
    Bug("the outlet has zero gradient", "duct", each("heat_flux", None, "outlet")),
    Bug(
        "a moving fluid does not conduct along the flow",
        "duct",
        lambda s: "advection" in s["needs"] and along(0, 1e-9, "fluid")(s),
    ),
    Bug("an axisymmetric case is solved as a plane one", "pipe", coordinates("axisymmetric", "cartesian")),
    Bug("advection lacks its radius", "pipe", "flat advection"),
    Bug("periodic ends are not joined", "periodic", "ends not joined"),
    Bug("viscous heating is left out", "viscous-heating", each("viscosity", None, given="velocity")),
    Bug("viscous heating is doubled", "viscous-heating", each("viscosity", "2.0*{}", given="velocity")),
    Bug(
        "the velocity's second component has the wrong sign",
        "curved",
        edited("velocity", lambda u: [u[0], f"-({u[1]})", *u[2:]]),
    ),
    Bug("the source is left out where the fluid moves", "source", each("source", None, given="velocity"), "Lethe"),
    Bug("the source is taken at a corner of each cell", "source", "source at a corner"),
    Bug("the flow carries c(T) times T", "capacity-law", "carried c(T)·T", "MOOSE"),
    Bug("a source that varies in time lags by a step", "transient", "lagged source"),
]
_RADIATION = [
    Bug(
        "emissivity switches radiation on, but never multiplies it",
        "surroundings",
        each("emissivity", "1.0"),
        "Cantera",
    ),
    Bug("the radiant flux never arrives", "surroundings", each("emissivity", "0.0"), "OpenFOAM"),
    Bug("radiation takes Celsius", "surroundings", "Celsius"),
    Bug("the surroundings send nothing back", "surroundings", each("surroundings", "0.0")),
    Bug(
        "radiation goes to the film's ambient",
        "with-film",
        each("surroundings", "{ambient}", given="ambient"),
        "OpenFOAM",
    ),
    Bug("radiation replaces the film", "with-film", each("h", "0.0", given="emissivity")),
    Bug(
        "a heater never reaches a face that radiates",
        "with-flux",
        each("heat_flux", None, given="emissivity"),
        "EnergyPlus",
    ),
    Bug("radiation is linearised about the last step", "transient", "lagged radiation"),
    Bug("a radiating gap is insulated", "gap", each("emissivities", "1e-9"), "MOOSE"),
    Bug("a gap's emissivity is the product of the two", "gap", "product of emissivities"),
    Bug("a curved gap has the emissivity of parallel plates", "gap-cylinder", "gap between plates", "MOOSE"),
    Bug("a gap's emissivities are swapped", "gap-cylinder", edited("emissivities", lambda e: e[::-1])),
    Bug("the flux, not the heat, is conserved across a gap", "gap-cylinder", "flux unchanged by the gap"),
    Bug("a gap between spheres is taken as one between cylinders", "gap-sphere", "gap of cylinders", "MOOSE"),
    Bug("a radiating gap does not conduct", "gap-gas", each("resistance", None, given="emissivities")),
    Bug("radiation to the surroundings lacks its radius", "tube", each("emissivity", "{}/x", given="radial")),
]
_FLOW = [
    Bug("the viscosity is 2 % high", "stagnation", each("viscosity", "1.02*{}", given="momentum")),
    Bug("ν is taken for μ", "stagnation", each("viscosity", "{}/({density})", given="momentum")),
    Bug("the flow has no inertia", "stagnation", "no inertia"),
    Bug("momentum is upwinded", "stagnation", "upwind momentum"),
    Bug("the fluid slips on the interface", "stagnation", "slip"),
    Bug("the wall's shear is taken over a whole cell", "stagnation", "wall shear over a whole cell"),
    Bug("a line of symmetry has no slip", "stagnation", "symmetry without slip"),
    Bug("the pressure is written over the density", "stagnation", "kinematic pressure"),
    Bug("the radial momentum lacks the hoop stress", "axisymmetric", "no hoop stress"),
    Bug("a gas has c_v for c_p", "hot-gas", each("heat_capacity", "{}/1.4", given="variable-density")),
    Bug("the viscosity keeps its inflow value", "hot-gas", renamed("viscosity", "T", "310.0")),
    Bug("the density keeps its inflow value", "hot-gas", renamed("density", "T", "310.0")),
    Bug("the stress lacks −⅔ μ ∇·u", "hot-gas", "no dilatation"),
    Bug("gravity is 3 % high", "buoyancy", gravity(lambda x, y: [x, 1.03 * y])),
    Bug("buoyancy has the wrong sign", "buoyancy", gravity(lambda x, y: [x, -y])),
    Bug("gravity acts along x", "buoyancy", gravity(lambda x, y: [y, x])),
    Bug("buoyancy lacks its density", "buoyancy", each("expansion", "{}/({density})")),
    Bug(
        "the expansion is one over the reference temperature",
        "buoyancy",
        each("expansion", "1.0/({reference_temperature})"),
    ),
    Bug("a face takes the buoyancy of the cell below", "buoyancy", "buoyancy of the cell below"),
]
BUGS = [
    Bug(bug.what, f"{track}-{bug.rung}", bug.how, bug.source)
    for track, bugs in (
        ("conduction", _CONDUCTION),
        ("advection", _ADVECTION),
        ("radiation", _RADIATION),
        ("flow", _FLOW),
    )
    for bug in bugs
]
