"""The features that a generated case can have, each with the words for it. docs/explore.md lists them."""

from problems.set_up.features import CONDITIONS

PLACES = {"first": "the first face", "last": "the last face", "side": "the sides"}
_ON_A_FACE = {"temperature": "a fixed temperature", "flux": "a heat flux", "film": "a film", "radiation": "radiation"}
_TERMS = {
    "conductivity": ("a conductivity", "in-space", "with-temperature"),
    "density": ("a density", "in-space"),
    "capacity": ("a heat capacity", "in-space", "with-temperature"),
    "source": ("a source", "in-space", "in-time", "with-temperature"),
    "initial": ("an initial temperature", "in-space"),
    "velocity": ("a velocity", "in-space", "in-time"),
    "temperature": ("a fixed temperature", "in-space", "in-time"),
    "flux": ("a heat flux", "in-space", "in-time"),
    "film": ("a film coefficient", "in-space", "in-time", "with-temperature"),
    "ambient": ("an ambient temperature", "in-space", "in-time"),
    "emissivity": ("an emissivity", "in-space", "with-temperature"),
    "surroundings": ("a temperature of the surroundings", "in-space", "in-time"),
    "resistance": ("a contact resistance", "in-space", "in-time"),
    "contact-heat": ("contact heat", "in-space", "in-time"),
}


def _on_faces() -> dict[str, str]:
    words = {}
    for place, where in PLACES.items():
        for condition in CONDITIONS.values():
            words[f"{place}-{condition}"] = f"{_ON_A_FACE[condition]} on {where}"
        words[f"{place}-insulated"] = f"no heat through {where}"
    return words


def _variations() -> dict[str, str]:
    words = {}
    for term, (noun, *ways) in _TERMS.items():
        for way in ways:
            words[f"{term}-varies-{way}"] = f"{noun} that varies {way.replace('-', ' ')}"
    return words


ROWS = {
    "regions": {"one-region": "one region", "two-regions": "two regions", "many-regions": "three or four regions"},
    "space": {
        "1d": "one dimension",
        "2d": "two dimensions",
        "3d": "three dimensions",
        "cartesian": "Cartesian coordinates",
        "cylindrical": "cylindrical coordinates",
        "spherical": "spherical coordinates",
        "radial": "a radius as the only coordinate",
        "axisymmetric": "axisymmetric coordinates",
        "axis": "the axis or the centre in the domain",
        "x-normal": "layers across x",
        "y-normal": "layers across y",
        "z-normal": "layers across z",
    },
    "time": {
        "steady": "a steady state",
        "transient": "stored heat",
        "sudden-start": "a fixed temperature that differs from the initial one",
        "unequal-starts": "regions that start differently",
        "uneven-steps": "uneven time steps",
        "restart": "a restart",
    },
    "faces": {
        **_on_faces(),
        "fixed-temperature": "a fixed temperature",
        "no-fixed-temperature": "no fixed temperature",
        "insulated": "an insulated face",
        "flux": "a heat flux",
        "film": "a film",
        "radiation": "radiation",
        "flux-with-film": "a heat flux and a film on one face",
        "flux-with-radiation": "a heat flux and radiation on one face",
        "film-with-radiation": "a film and radiation on one face",
    },
    "interfaces": {
        "contact": "contact resistance",
        "contact-heat": "heat released in a contact",
        "gap-radiation": "a radiating gap",
        "contact-with-heat": "resistance and heat in one contact",
        "contact-with-gap": "a gap that radiates and conducts",
        "gap-with-heat": "heat released in a gap",
    },
    "terms": {
        "source": "a source",
        "anisotropy": "anisotropic conduction",
        "advection": "a flow",
        "x-flow": "a flow along x",
        "y-flow": "a flow along y",
        "z-flow": "a flow along z",
        "viscous-heating": "viscous heating",
    },
    "direction": {
        "flux-in": "a heat flux that enters",
        "flux-out": "a heat flux that leaves",
        "cold-ambient": "a film that cools",
        "hot-ambient": "a film that heats",
        "cold-surroundings": "radiation that cools",
        "hot-surroundings": "radiation that heats",
        "sink": "a negative source",
        "contact-sink": "heat taken up in a contact",
        "backward-flow": "a flow against its axis",
    },
    "variation": {
        **_variations(),
        "nonlinear": "a term that depends on T",
        "varying-boundary": "a boundary value that varies in time",
        "variable-density": "a density that varies",
    },
    "range": {
        "cryogenic": "cryogenic temperatures",
        "very-hot": "temperatures near 2,000 K",
        "thin-layer": "a thin layer beside a thick one",
    },
    "mesh": {
        "off-origin": "a domain away from the origin",
        "rotated": "a rotated domain",
        "graded-mesh": "a graded mesh",
        "shuffled-mesh": "a mesh that is numbered at random",
        "distorted-mesh": "skewed cells",
        "simplex-mesh": "triangles or tetrahedra",
        "non-matching-mesh": "faces that do not match",
    },
}
WORDS = {name: words for row in ROWS.values() for name, words in row.items()}
FEATURES = tuple(WORDS)
ON_REQUEST = ("uneven-steps", "restart")
OF_OUR_MESH = ("rotated", "graded-mesh", "shuffled-mesh", "distorted-mesh", "simplex-mesh", "non-matching-mesh")
