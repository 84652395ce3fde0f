"""Bugs that pass `study all`, for `explore` to find.

A bug's `features` are those that a right finding must name. They are model-labelled, and were set down before `explore`
ran on it. Of the patterns that `|` joins, one must match.
"""

import copy
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from fnmatch import fnmatchcase

import numpy as np

from benchmarks.zoo import volumes
from benchmarks.zoo.bugs import Change, each, renamed, tables
from benchmarks.zoo.elements import Array
from benchmarks.zoo.grid import axis_across
from benchmarks.zoo.mesh_bugs import with_elements
from benchmarks.zoo.solver import Terms

ROUND = "radial|axisymmetric"
EXPOSED = "flux|film|radiation"
TWO_FILMS = "first-film|side-film last-film|side-film"
TWO_RADIATING = "first-radiation|side-radiation last-radiation|side-radiation"


@dataclass(frozen=True)
class Host:
    """A solver that can have bugs. `mesh` is what `explore` and `study` are told."""

    name: str
    solve: Callable[[Terms, Collection[str]], tuple[Array, Array]]
    mesh: str | None


VOLUMES = Host("volumes", volumes.solved, mesh=None)
MESHED_VOLUMES = Host("meshed-volumes", volumes.solved, mesh="uniform")
ELEMENTS = Host("elements", with_elements, mesh="uniform")


@dataclass(frozen=True)
class HiddenBug:
    """`how` is a switch in the solver, or a change that it makes to the set-up. `with_` is as for `explore`."""

    what: str
    features: str
    how: str | Change
    host: Host = VOLUMES
    with_: str = ""

    def solved(self, case: Terms) -> tuple[Array, Array]:
        with np.errstate(all="ignore"):
            if isinstance(self.how, str):
                return self.host.solve(case, [self.how])
            if self.host.solve is volumes.solved:  # a change may read the geometry, which a declined case may lack
                volumes.require_supported(case["setup"])
            case = copy.deepcopy(case)
            self.how(case["setup"])
            return self.host.solve(case, ())

    def is_named_by(self, features: Collection[str]) -> bool:
        for group in self.features.split():
            if not any(fnmatchcase(name, pattern) for name in features for pattern in group.split("|")):
                return False
        return True


def _number(formula: str) -> float | None:
    try:
        return float(formula)
    except ValueError:
        return None


def _having(setup: Terms, key: str) -> list[Terms]:
    return [terms for terms in tables(setup).values() if key in terms]


def _replaced(value: str | list[str], variable: str, by: str) -> str | list[str]:
    if isinstance(value, list):
        return [re.sub(rf"\b{variable}\b", f"({by})", part) for part in value]
    return re.sub(rf"\b{variable}\b", f"({by})", value)


def from_the_first(key: str) -> Change:
    """One value serves all tables that have the key."""

    def change(setup: Terms) -> None:
        holders = _having(setup, key)
        for terms in holders[1:]:
            terms[key] = holders[0][key]

    return change


def only_the_last(key: str) -> Change:
    def change(setup: Terms) -> None:
        for terms in _having(setup, key)[:-1]:
            del terms[key]

    return change


def dropped(key: str, beside: Collection[str] = (), without: Collection[str] = ()) -> Change:
    """From the tables that have all of some other keys, and none of some more."""

    def change(setup: Terms) -> None:
        for terms in _having(setup, key):
            if terms.keys() >= set(beside) and terms.keys().isdisjoint(without):
                del terms[key]

    return change


def with_variable(key: str, variable: str, form: str) -> Change:
    """In that term, the variable becomes a formula, which may name the table's other terms in braces."""

    def change(setup: Terms) -> None:
        for terms in _having(setup, key):
            terms[key] = _replaced(terms[key], variable, form.format(**terms))

    return change


def at_the_start(key: str) -> Change:
    return with_variable(key, "t", "0.0")


def at_the_centre(key: str) -> Change:
    """Of its region or boundary. An interface has the centre of its first region."""

    def change(setup: Terms) -> None:
        boxes = setup["geometry"]["regions"] | setup["geometry"]["boundaries"]
        for name, terms in tables(setup).items():
            if key in terms:
                box = boxes[terms["between"][0] if "between" in terms else name]
                for variable, (low, high) in zip("xyz", box, strict=False):
                    terms[key] = _replaced(terms[key], variable, repr((low + high) / 2))

    return change


def of_numbers(key: str, edit: Callable[[float], float]) -> Change:
    """A plain number takes another way through the solver than a formula does."""

    def change(setup: Terms) -> None:
        for terms in _having(setup, key):
            if (number := _number(terms[key])) is not None:
                terms[key] = repr(edit(number))

    return change


def two_materials(setup: Terms) -> None:
    regions = list(setup["regions"].values())
    for terms in regions[2:]:
        terms["conductivity"] = regions[1]["conductivity"]


def sources_by_interfaces(setup: Terms) -> None:
    reached = {name for terms in setup["interfaces"].values() for name in terms["between"]}
    for name, terms in setup["regions"].items():
        if name not in reached:
            terms.pop("source", None)


def z_like_y(setup: Terms) -> None:
    for terms in setup["regions"].values():
        if isinstance(terms["conductivity"], list):
            terms["conductivity"] = [*terms["conductivity"][:2], terms["conductivity"][1]]


def radius_first(setup: Terms) -> None:
    for terms in setup["regions"].values():
        if setup["coordinates"] == "axisymmetric" and isinstance(terms["conductivity"], list):
            terms["conductivity"].reverse()


def contacts_across_x(setup: Terms) -> None:
    if axis_across(setup) != 0:
        dropped("resistance")(setup)


def walls_keep_their_start(setup: Terms) -> None:
    """Only a wall that has a formula is ever updated."""
    regions = list(setup["regions"].values())
    for name, region in (("first", regions[0]), ("last", regions[-1])):
        terms = setup["boundaries"].get(name, {})
        if "time" in setup and _number(terms.get("temperature", "")) is not None:
            terms["temperature"] = region["initial"]


def flux_along_z(setup: Terms) -> None:
    """On a face at the top of z, a flux along the axis leaves."""
    for name, box in setup["geometry"]["boundaries"].items():
        terms = setup["boundaries"][name]
        if "heat_flux" in terms and len(box) == 3 and box[2][0] == box[2][1] > 0:
            terms["heat_flux"] = f"-({terms['heat_flux']})"


def plane_gaps_overwritten(setup: Terms) -> None:
    if setup["coordinates"] == "cartesian":
        dropped("emissivities", beside=["resistance"])(setup)


def emissivities_sorted(setup: Terms) -> None:
    for terms in _having(setup, "emissivities"):
        terms["emissivities"].sort(key=float, reverse=True)


def two_velocities(setup: Terms) -> None:
    for terms in _having(setup, "velocity"):
        terms["velocity"] = [*terms["velocity"][:2], "0.0"]


def thin_layers_merged(setup: Terms) -> None:
    """A layer with less than an eighth of the wall's thickness is taken for a sliver of the one before it."""
    thicknesses = [np.ptp(box[axis_across(setup)]) for box in setup["geometry"]["regions"].values()]
    regions = [setup["regions"][name] for name in setup["geometry"]["regions"]]
    for index in range(1, len(regions)):
        if thicknesses[index] < sum(thicknesses) / 8:
            regions[index]["conductivity"] = regions[index - 1]["conductivity"]


def sources_from_the_corner(setup: Terms) -> None:
    corner = min(box[0][0] for box in setup["geometry"]["regions"].values())
    if corner:
        with_variable("source", "x", f"x - {corner!r}")(setup)


def resistance_on_shared_faces(setup: Terms) -> None:
    for terms in _having(setup, "resistance"):
        if len(set(terms["faces"])) > 1 and "emissivities" not in terms:
            del terms["resistance"]


BY_ROW = {
    "regions": (
        HiddenBug("every contact has the first one's resistance", "many-regions contact", from_the_first("resistance")),
        HiddenBug(
            "every gap has the first one's emissivities", "many-regions gap-radiation", from_the_first("emissivities")
        ),
        HiddenBug("a contact's heat overwrites the last one's", "many-regions contact-heat", only_the_last("heat")),
        HiddenBug("the table of conductivities has two entries", "many-regions", two_materials),
        HiddenBug("sources are gathered along the interfaces", "one-region source", sources_by_interfaces),
    ),
    "space": (
        HiddenBug("a source is not given z", "3d source", renamed("source", "z", "0.0")),
        HiddenBug(
            "axisymmetric storage takes the outer radius", "axisymmetric transient", "storage at the outer radius"
        ),
        HiddenBug("a film on a sphere has a cylinder's area", "spherical film", "film on a cylinder"),
        HiddenBug("volumes take radii from the inner face", f"{ROUND} source|transient", "radii from the inner face"),
        HiddenBug("only faces normal to x get a resistance", "contact y-normal|z-normal", contacts_across_x),
    ),
    "time": (
        HiddenBug("the initial field is not given z", "3d transient", renamed("initial", "z", "0.0")),
        HiddenBug("a constant wall keeps the initial temperature", "sudden-start", walls_keep_their_start),
        HiddenBug("all steps count as equally long", "uneven-steps", "one length of step", with_="uneven-steps"),
        HiddenBug("BDF2 has the weights of even steps", "uneven-steps", "BDF2 for even steps", with_="uneven-steps"),
        HiddenBug("a restart resets the clock", "restart *-in-time", "restart resets the clock", with_="restart"),
        HiddenBug("a restart loses the older field", "restart", "restart loses the older field", with_="restart"),
    ),
    "faces": (
        HiddenBug("a film overwrites a flux", "flux-with-film", dropped("heat_flux", beside=["h"])),
        HiddenBug(
            "the branch for a film with radiation forgets the flux",
            "flux-with-film film-with-radiation",
            dropped("heat_flux", beside=["h", "emissivity"]),
        ),
        HiddenBug("every film has the first one's coefficient", TWO_FILMS, from_the_first("h")),
        HiddenBug("all faces see the first one's surroundings", TWO_RADIATING, from_the_first("surroundings")),
        HiddenBug("with no fixed temperature, a cell is pinned", "no-fixed-temperature steady", "a cell is pinned"),
        HiddenBug("a flux through a z face points along z", "3d flux", flux_along_z),
        HiddenBug("a film's half cell is measured along x", "film 2d|3d", "film's half cell along x"),
        HiddenBug("radiation takes the outer face's area", f"radiation {ROUND}", "radiation at the outer radius"),
    ),
    "interfaces": (
        HiddenBug(
            "a perfect contact releases no heat",
            "contact-heat",
            dropped("heat", without=["resistance", "emissivities"]),
        ),
        HiddenBug("a gap releases no heat", "gap-with-heat", dropped("heat", beside=["emissivities"])),
        HiddenBug("in a plane gap, conduction overwrites radiation", "contact-with-gap", plane_gaps_overwritten),
        HiddenBug("a gap's emissivities are sorted", f"gap-radiation {ROUND}", emissivities_sorted),
        HiddenBug(
            "contact heat takes the outer face's area", f"contact-heat {ROUND}", "contact heat at the outer radius"
        ),
    ),
    "terms": (
        HiddenBug("the conductivity along z is that along y", "anisotropy 3d", z_like_y),
        HiddenBug("axisymmetric conductivities are read radius first", "anisotropy axisymmetric", radius_first),
        HiddenBug("the velocity has two components", "z-flow", two_velocities),
        HiddenBug("viscous heating has ∂u/∂y alone", "viscous-heating", "shear of a channel"),
        HiddenBug("viscous heating lacks its cross terms", "viscous-heating", "shear without cross terms"),
        HiddenBug("viscous heating overwrites the source", "viscous-heating source", "viscous heating overwrites"),
    ),
    "direction": (
        HiddenBug("a constant flux loses its sign", "flux-out", of_numbers("heat_flux", abs)),
        HiddenBug("a constant source must be positive", "sink", of_numbers("source", lambda value: max(value, 0.0))),
        HiddenBug("contact heat loses its sign", "contact-sink", each("heat", "sqrt(pow({}, 2.0))")),
        HiddenBug("the velocity loses its sign", "backward-flow", each("velocity", "sqrt(pow({}, 2.0))")),
        HiddenBug("radiation only cools", "radiation", "radiation only cools"),
        HiddenBug("a film only cools", "film", "films only cool"),
        HiddenBug("a gap radiates only from its first face", "gap-radiation", "gaps radiate one way"),
    ),
    "variation": (
        HiddenBug("h is evaluated at t = 0", "film-varies-in-time", at_the_start("h")),
        HiddenBug(
            "the surroundings are evaluated at t = 0", "surroundings-varies-in-time", at_the_start("surroundings")
        ),
        HiddenBug("a resistance is evaluated at t = 0", "resistance-varies-in-time", at_the_start("resistance")),
        HiddenBug("the velocity is evaluated at t = 0", "velocity-varies-in-time", at_the_start("velocity")),
        HiddenBug("h is evaluated at the face's centre", "film-varies-in-space", at_the_centre("h")),
        HiddenBug("contact heat is evaluated at the centre", "contact-heat-varies-in-space", at_the_centre("heat")),
        HiddenBug(
            "k is evaluated at the region's centre", "conductivity-varies-in-space", at_the_centre("conductivity")
        ),
        HiddenBug("ρ is evaluated at the region's centre", "density-varies-in-space", at_the_centre("density")),
        HiddenBug(
            "h(T) takes the mean of wall and ambient",
            "film-varies-with-temperature",
            with_variable("h", "T", "(T + ({ambient}))/2.0"),
        ),
        HiddenBug(
            "ε(T) takes the surroundings' temperature",
            "emissivity-varies-with-temperature",
            with_variable("emissivity", "T", "{surroundings}"),
        ),
        HiddenBug(
            "a source takes room temperature for T", "source-varies-with-temperature", renamed("source", "T", "293.15")
        ),
    ),
    "range": (
        HiddenBug(
            "k(T) is clamped below 200 K",
            "cryogenic conductivity-varies-with-temperature",
            with_variable("conductivity", "T", "(T + 200.0 + sqrt(pow(T - 200.0, 2.0)))/2.0"),
        ),
        HiddenBug(
            "a fixed temperature below 100 is taken for Celsius",
            "cryogenic fixed-temperature",
            of_numbers("temperature", lambda value: value + 273.15 if value < 100 else value),
        ),
        HiddenBug("the temperature is limited to 1,500 K", "very-hot", "limited to 1500 K"),
        HiddenBug("a thin layer is merged into its neighbour", "thin-layer", thin_layers_merged),
    ),
    "mesh": (
        HiddenBug(
            "a source takes x from the grid's corner",
            "off-origin|radial source-varies-in-space",
            sources_from_the_corner,
        ),
        HiddenBug(
            "a cell's width is taken for the centres' distance", "graded-mesh", "width for distance", MESHED_VOLUMES
        ),
        HiddenBug(
            "volumes are those of an even grid",
            "graded-mesh source|transient",
            "volumes of an even grid",
            MESHED_VOLUMES,
        ),
        HiddenBug(
            "grid lines are taken in the nodes' order",
            "shuffled-mesh",
            "lines in the order of the nodes",
            MESHED_VOLUMES,
        ),
        HiddenBug("an edge's length is its larger extent", f"rotated {EXPOSED}", "edges along the axes", ELEMENTS),
        HiddenBug("a triangular face's area lacks its half", f"simplex-mesh 3d {EXPOSED}", "whole triangles", ELEMENTS),
        HiddenBug(
            "only shared faces get a resistance", "non-matching-mesh contact", resistance_on_shared_faces, ELEMENTS
        ),
    ),
}
ROW_OF = {bug: row for row, bugs in BY_ROW.items() for bug in bugs}
HIDDEN_BUGS = tuple(ROW_OF)
