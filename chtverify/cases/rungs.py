"""The rungs of the ladder and of the tracks: named cases of which each adds one term to an earlier one."""

from dataclasses import dataclass

LADDER, ALL = "ladder", "all"


@dataclass(frozen=True)
class Rung:
    """`parameter` is the value that sets the size of the `term`, by the name that overrides it."""

    case: str
    term: str
    parameter: str


RUNGS = (
    Rung("ladder-1-two-layers", "the jump in conductivity", "layer.1.conductivity"),
    Rung("ladder-2-contact", "contact resistance", "layer.1.resistance"),
    Rung("ladder-3-transient", "heat capacity", "layer.2.heat_capacity"),
    Rung("ladder-4-conduction", "conduction along the wall", "wavelength"),
    Rung("ladder-5-advection", "advection", "peclet"),
    Rung("ladder-6-anisotropy", "anisotropic conduction", "anisotropy"),
    Rung("ladder-7-curved", "the curved wall", "inner"),
    Rung("ladder-8-unsteady", "time dependence with flow", "capacity_ratio"),
    Rung("ladder-9-spanwise", "the third dimension", "spanwise_wavelength"),
)


@dataclass(frozen=True)
class TreeRung:
    """It has its parent's needs, and one more at most.

    `value` is the term of the set-up that sets the size of what it adds. It is not run once its parent, or one of
    those that it comes `after`, has failed.
    """

    case: str
    term: str
    value: str
    parent: str | None
    after: tuple[str, ...] = ()
    mesh: str | None = None  # the kind that it is about

    @property
    def track(self) -> str:
        return self.case.partition("-")[0]


def _track(track: str, *rows: tuple[str, ...]) -> list[TreeRung]:
    """Each row is a name, a term, a value, and the rungs that it builds on. A dot marks one of the first track."""

    def named(name: str) -> str:
        return f"conduction-{name[1:]}" if name.startswith(".") else f"{track}-{name}"

    rungs = []
    for name, term, value, *earlier in rows:
        parent, *after = [*map(named, earlier)] or [""]
        mesh = "simplex" if name == "tetrahedra" else name.removesuffix("-mesh") if name.endswith("-mesh") else None
        rungs.append(TreeRung(named(name), term, value, parent or None, tuple(after), mesh))
    return rungs


TREE = (
    *_track(
        "conduction",
        ("two-layers", "the jump in conductivity", "layer1.conductivity"),
        ("source", "a heat source", "layer1.source", "two-layers"),
        ("flux", "a heat flux on a boundary", "first.heat_flux", "two-layers"),
        ("film", "a film", "last.h", "two-layers"),
        ("contact", "contact resistance", "interface.resistance", "two-layers"),
        ("contact-heat", "heat released in a contact", "interface.heat", "contact"),
        ("transient", "heat capacity", "layer1.heat_capacity", "source"),
        ("unequal-starts", "regions that start at different temperatures", "layer1.initial", "contact", "transient"),
        ("varying-temperature", "a wall temperature that varies in time", "first.temperature", "transient"),
        ("varying-flux", "a heat flux that varies in time", "first.heat_flux", "varying-temperature", "flux"),
        (
            "varying-ambient",
            "an ambient temperature that varies in time",
            "first.ambient",
            "varying-temperature",
            "film",
        ),
        ("cylinder", "cylindrical coordinates", "layer1.conductivity", "two-layers"),
        ("sphere", "spherical coordinates", "layer1.conductivity", "cylinder"),
        ("rod-source", "a source around an axis", "layer1.source", "cylinder", "source"),
        ("tube-film", "a film on a cylinder", "last.h", "cylinder", "film"),
        ("shell-flux", "a heat flux on a sphere", "first.heat_flux", "sphere", "flux"),
        ("tube-contact", "contact resistance on a cylinder", "interface.resistance", "cylinder", "contact"),
        ("ball-transient", "heat capacity in a sphere", "layer1.heat_capacity", "rod-source", "sphere", "transient"),
        ("conductivity-law", "a conductivity that depends on T", "layer1.conductivity", "two-layers"),
        ("capacity-law", "a heat capacity that depends on T", "layer1.heat_capacity", "transient"),
        ("along-wall", "conduction along the wall", "solid.conductivity.x", "two-layers"),
        ("anisotropy", "anisotropic conduction", "solid.conductivity.x", "along-wall"),
        ("3d", "the third dimension", "solid.conductivity.z", "along-wall"),
        ("curved", "a curved wall", "solid.conductivity", "along-wall"),
        ("distorted-mesh", "skewed cells", "solid.conductivity", "along-wall"),
        ("simplex-mesh", "triangles", "solid.conductivity", "along-wall"),
        ("tetrahedra", "tetrahedra", "solid.conductivity", "3d", "simplex-mesh"),
        ("non-matching-mesh", "faces that do not match", "solid.conductivity", "along-wall"),
    ),
    *_track(
        "advection",
        ("duct", "advection, with an inlet and an outlet", "fluid.velocity", ".flux", ".along-wall"),
        ("pipe", "axisymmetric coordinates", "fluid.velocity", "duct"),
        ("periodic", "periodic boundaries", "fluid.velocity", "duct"),
        ("viscous-heating", "viscous heating", "fluid.viscosity", "periodic"),
        ("curved", "a flow that turns", "fluid.velocity", ".curved", "duct"),
        ("source", "a source that varies from place to place, in a flow", "fluid.source", ".source", "duct"),
        ("capacity-law", "a flow whose heat capacity depends on T", "fluid.heat_capacity", "source", ".capacity-law"),
        ("transient", "heat capacity in a flow", "fluid.density", "source", ".transient"),
    ),
    *_track(
        "radiation",
        ("surroundings", "radiation to the surroundings", "last.emissivity", ".two-layers"),
        ("with-film", "radiation and a film on one face", "last.h", "surroundings", ".film"),
        ("with-flux", "radiation and a heat flux on one face", "first.heat_flux", "surroundings", ".flux"),
        ("transient", "radiation that changes in time", "last.emissivity", ".transient", "surroundings"),
        ("tube", "radiation from a cylinder", "last.emissivity", "surroundings", ".cylinder"),
        ("gap", "radiation across a gap", "interface.emissivities", ".two-layers"),
        ("gap-cylinder", "a gap between cylinders", "interface.emissivities", "gap", ".cylinder"),
        ("gap-sphere", "a gap between spheres", "interface.emissivities", "gap-cylinder", ".sphere"),
        ("gap-gas", "conduction across a radiating gap", "interface.resistance", "gap-cylinder", ".tube-contact"),
    ),
    *_track(
        "flow",
        ("stagnation", "the momentum equations", "fluid.viscosity", ".along-wall"),
        ("axisymmetric", "momentum about an axis", "fluid.viscosity", "stagnation"),
        (
            "hot-gas",
            "a gas whose density, viscosity and conductivity vary",
            "fluid.density",
            "stagnation",
            ".conductivity-law",
        ),
        ("buoyancy", "buoyancy", "fluid.expansion", "stagnation"),
    ),
)
TRACKS = {ALL: TREE} | {
    name: tuple(rung for rung in TREE if rung.track == name) for name in dict.fromkeys(r.track for r in TREE)
}
