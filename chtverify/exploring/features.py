"""Which features can occur together, and which follow from others. A case is drawn as the set of all its features.

Some features are choices. The others follow from those, and so do some choices: a case in two dimensions is
manufactured, so it has a source that varies in space. `completed` gives all that a set of choices amounts to, which is
just what `features_of` then finds in the case's set-up.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache

from chtverify.exploring.vocabulary import PLACES
from problems.set_up.features import ON_ONE_FACE

Features = frozenset[str]

MADE_UP = "source-varies-in-space"  # every case that has it is manufactured, and every other is of the problem layers
MECHANISMS = ("flux", "film", "radiation")
FLOWS = ("x-flow", "y-flow", "z-flow")
RADIAL = ("cylindrical", "spherical")
WIDE = ("2d", "3d", "axisymmetric")
SEVERAL = ("two-regions", "many-regions")
MESH_KINDS = ("distorted-mesh", "simplex-mesh", "non-matching-mesh")


def _anywhere(condition: str) -> tuple[str, ...]:
    return tuple(f"{place}-{condition}" for place in PLACES)


def _at_an_end(condition: str) -> tuple[str, ...]:
    return f"first-{condition}", f"last-{condition}"


_IN_TIME = ("transient",)
_MADE_UP = (MADE_UP,)

# Each choice, with what it requires: one of each group. Those that cost a solver most come first.
REQUIRES: dict[str, tuple[tuple[str, ...], ...]] = {
    "3d": (_MADE_UP,),
    "transient": (),
    "2d": (_MADE_UP,),
    "axisymmetric": (_MADE_UP,),
    "many-regions": (),
    "two-regions": (),
    MADE_UP: (("source",),),
    "source": (),
    "cylindrical": (),
    "spherical": (),
    "axis": ((*RADIAL, "axisymmetric"),),
    "y-normal": (WIDE,),
    "z-normal": (("3d",),),
    **{f"{end}-{condition}": () for end in ("first", "last") for condition in (*MECHANISMS, "insulated")},
    **{f"side-{condition}": (WIDE,) for condition in (*MECHANISMS, "insulated")},
    "contact": (SEVERAL,),
    "contact-heat": (SEVERAL,),
    "gap-radiation": (SEVERAL,),
    "thin-layer": (SEVERAL,),
    "anisotropy": (WIDE,),
    "x-flow": (_MADE_UP,),
    "y-flow": (WIDE,),
    "z-flow": (("3d",),),
    "viscous-heating": (("velocity-varies-in-space",), WIDE),
    "backward-flow": (FLOWS,),
    "flux-out": (_at_an_end("flux"),),
    "hot-ambient": (_at_an_end("film"),),
    "hot-surroundings": (_at_an_end("radiation"),),
    "sink": (("source",),),
    "contact-sink": (("contact-heat",),),
    "sudden-start": (_IN_TIME,),
    "unequal-starts": (_IN_TIME, SEVERAL),
    "uneven-steps": (_IN_TIME,),
    "restart": (_IN_TIME,),
    "conductivity-varies-with-temperature": (),
    "conductivity-varies-in-space": (_MADE_UP,),
    "capacity-varies-with-temperature": ((*_IN_TIME, *FLOWS),),
    "capacity-varies-in-space": (_MADE_UP, _IN_TIME),
    "density-varies-in-space": (_MADE_UP, _IN_TIME),
    "source-varies-with-temperature": (_MADE_UP,),
    "velocity-varies-in-space": (FLOWS,),
    "velocity-varies-in-time": (FLOWS, _IN_TIME),
    "temperature-varies-in-time": (_IN_TIME,),
    "flux-varies-in-space": (_anywhere("flux"), WIDE),
    "flux-varies-in-time": (_anywhere("flux"), _IN_TIME),
    "film-varies-in-space": (_anywhere("film"), WIDE),
    "film-varies-in-time": (_anywhere("film"), _IN_TIME, _MADE_UP),
    "film-varies-with-temperature": (_anywhere("film"), _MADE_UP),
    "ambient-varies-in-time": (_anywhere("film"), _IN_TIME),
    "emissivity-varies-in-space": (_anywhere("radiation"), WIDE),
    "emissivity-varies-with-temperature": (_anywhere("radiation"), _MADE_UP),
    "surroundings-varies-in-space": (_anywhere("radiation"), WIDE),
    "surroundings-varies-in-time": (_anywhere("radiation"), _IN_TIME),
    "resistance-varies-in-space": (("contact",), WIDE),
    "resistance-varies-in-time": (("contact",), _IN_TIME, _MADE_UP),
    "contact-heat-varies-in-space": (("contact-heat",), WIDE),
    "contact-heat-varies-in-time": (("contact-heat",), _IN_TIME, _MADE_UP),
    "cryogenic": (),
    "very-hot": (),
    "off-origin": (),
    "rotated": (("2d", "3d"),),
    "graded-mesh": (),
    "shuffled-mesh": (),
    "distorted-mesh": (),
    "simplex-mesh": (),
    "non-matching-mesh": (SEVERAL,),
}
CHOICES = tuple(REQUIRES)

ONE_AT_MOST = ((*WIDE, *RADIAL), SEVERAL, MESH_KINDS, ("y-normal", "z-normal"), ("cryogenic", "very-hot"))
# No case has a choice from the first group of a pair together with one from the second.
CONFLICTS = (
    *(((f"{place}-insulated",), [f"{place}-{each}" for each in MECHANISMS]) for place in PLACES),
    (RADIAL, (*MESH_KINDS, "off-origin")),
    (("rotated",), ("anisotropy",)),
    (_MADE_UP, ("sink", "sudden-start")),
    (("density-varies-in-space",), FLOWS),
    (("sudden-start",), ("capacity-varies-with-temperature",)),  # only a scheme in the enthalpy keeps its order there
)


def _excluded_by(name: str) -> set[str]:
    excluded: set[str] = set()
    for group in ONE_AT_MOST:
        if name in group:
            excluded.update(group)
    for first, second in CONFLICTS:
        if name in first:
            excluded.update(second)
        if name in second:
            excluded.update(first)
    return excluded - {name}


_EXCLUDES = {name: _excluded_by(name) for name in CHOICES}


def choices_in(features: Features) -> list[str]:
    """Those that cost a solver most come first."""
    choices = [name for name in CHOICES if name in features]
    if "axisymmetric" in features:  # which has two dimensions by itself
        return [name for name in choices if name != "2d"]
    return choices


def essential_choices(features: Features) -> list[str]:
    """Those that do not follow from the others."""
    choices = choices_in(features)
    return [name for name in choices if name not in (completed(frozenset(choices) - {name}) or ())]


def _first(group: Sequence[str]) -> str:
    return group[0]


def with_choice(features: Features, name: str, pick: Callable[[Sequence[str]], str] = _first) -> Features | None:
    """With that choice and what it requires, and without what those exclude. `pick` takes one of a group."""
    chosen = set(choices_in(features))
    wanted = [name]
    while wanted:
        choice = wanted.pop()
        chosen -= _EXCLUDES[choice]
        chosen.add(choice)
        wanted += [pick(group) for group in REQUIRES[choice] if not _has(chosen, group)]
    found = completed(frozenset(chosen))
    return found if found and name in found else None


def toggled(features: Features, names: Iterable[str]) -> Features | None:
    """Without those choices that it has, and with those that it lacks. None if that changes nothing, or is no case."""
    found = completed(frozenset(choices_in(features)) ^ frozenset(names))
    return None if found == features else found


@lru_cache(maxsize=200_000)
def completed(choices: Features) -> Features | None:
    """All features of the case with those choices, less any whose requirement is unmet. None if there is no case."""
    chosen = set(choices)
    _drop_unsupported(chosen)
    if not _is_possible(chosen):
        return None
    found = chosen | _of_space(chosen)
    found |= _of_faces(found)
    found |= _of_contacts(found)
    found |= _of_flow(found)
    found |= _of_closing(found) if MADE_UP in found else _of_driving(found)
    found -= _without_effect(found)
    found |= _of_directions(found)
    found |= _of_variation(found)
    return frozenset(found) if _has_one_solution(found) else None


def _has(features: set[str], names: Iterable[str]) -> bool:
    return not features.isdisjoint(names)


def _drop_unsupported(chosen: set[str]) -> None:
    while True:
        for end in _ends_without_a_choice(chosen):
            chosen -= {f"{end}-{condition}" for condition in (*MECHANISMS, "insulated")}
        unsupported = {name for name in chosen if any(map(chosen.isdisjoint, REQUIRES[name]))}
        if not (_has(chosen, WIDE) or _flows_radially(chosen)):  # along one line, a plane flow cannot vary
            unsupported |= chosen & {"velocity-varies-in-space"}
        if "rotated" in chosen and not {"x-flow", "y-flow"} <= chosen:  # a turned flow has both components
            unsupported |= chosen & {"x-flow", "y-flow"}
        if not unsupported:
            return
        chosen -= unsupported


def axis_across(features: Features | set[str]) -> str:
    """The one that crosses the layers."""
    return "y" if "y-normal" in features else "z" if "z-normal" in features else "x"


def _starts_on_axis(features: Features | set[str]) -> bool:
    return "axis" in features and not features.isdisjoint((*RADIAL, "y-normal"))


def _ends_without_a_choice(chosen: set[str]) -> list[str]:
    """An axis has no condition. An inlet has a fixed temperature, or a steady case could have two solutions."""
    ends = ["first"] if _starts_on_axis(chosen) else []
    if f"{axis_across(chosen)}-flow" in chosen:
        ends.append("last" if "backward-flow" in chosen else "first")
    return ends


def _enters_through_a_side(features: set[str]) -> bool:
    return _has(features, set(FLOWS) - {f"{axis_across(features)}-flow"})


def _flows_radially(chosen: set[str]) -> bool:
    return ("x-flow" in chosen and _has(chosen, RADIAL)) or {"y-flow", "axisymmetric"} <= chosen


def _is_possible(chosen: set[str]) -> bool:
    if any(_EXCLUDES[name] & chosen for name in chosen):
        return False
    if f"{axis_across(chosen)}-flow" in chosen and _has(chosen, SEVERAL):  # no flow crosses an interface
        return False
    if _flows_radially(chosen) and _has(chosen, ("axis", "viscous-heating")):
        return False
    # The problem layers has no gap with heat in it.
    return MADE_UP in chosen or not {"gap-radiation", "contact-heat"} <= chosen


def _of_space(chosen: set[str]) -> set[str]:
    found = set()
    for default, others in (
        ("one-region", SEVERAL),
        ("1d", WIDE),
        ("cartesian", (*RADIAL, "axisymmetric")),
        ("x-normal", ("y-normal", "z-normal")),
        ("steady", _IN_TIME),
    ):
        if not _has(chosen, others):
            found.add(default)
    if _has(chosen, RADIAL):
        found.add("radial")
    if "axisymmetric" in chosen:
        found.add("2d")
    return found


def places_of(features: Features | set[str]) -> list[str]:
    """Those of the first face, the last face and the sides that the case has."""
    places = ["last"]
    if not _starts_on_axis(features):
        places.insert(0, "first")
    if "1d" not in features:
        places.append("side")
    return places


def mechanisms_at(features: Features | set[str], place: str) -> list[str]:
    return [each for each in MECHANISMS if f"{place}-{each}" in features]


def closing_term(mechanisms: list[str]) -> str:
    """The one that a manufactured case derives, on a face that has those."""
    for mechanism, term in (("film", "ambient"), ("flux", "flux"), ("radiation", "surroundings")):
        if mechanism in mechanisms:
            return term
    return "temperature"


def _of_faces(features: set[str]) -> set[str]:
    found = set()
    for place in places_of(features):
        mechanisms = mechanisms_at(features, place)
        found.update(mechanisms)
        found.update(name for name, together in ON_ONE_FACE.items() if together <= set(mechanisms))
        if f"{place}-insulated" in features:
            found.add("insulated")
        elif not mechanisms:
            found |= {f"{place}-temperature", "fixed-temperature"}
    if _enters_through_a_side(features):
        found |= {"side-temperature", "fixed-temperature"}
    if "fixed-temperature" not in found:
        found.add("no-fixed-temperature")
    return found


def _of_contacts(features: set[str]) -> set[str]:
    together = {
        "contact-with-heat": {"contact", "contact-heat"},
        "contact-with-gap": {"contact", "gap-radiation"},
        "gap-with-heat": {"gap-radiation", "contact-heat"},
    }
    return {name for name, parts in together.items() if parts <= features}


def _of_flow(features: set[str]) -> set[str]:
    if _flows_radially(features):  # it slows as its area grows
        return {"advection", "velocity-varies-in-space"}
    return {"advection"} if _has(features, FLOWS) else set()


def _of_closing(features: set[str]) -> set[str]:
    """What a manufactured case derives varies wherever its temperature does."""
    terms = [
        closing_term(mechanisms_at(features, place))
        for place in places_of(features)
        if f"{place}-insulated" not in features
    ]
    if _enters_through_a_side(features):
        terms.append("temperature")
    found: set[str] = set()
    if "1d" not in features:
        found.update(f"{term}-varies-in-space" for term in terms)
    if "transient" in features:
        found.update(f"{term}-varies-in-time" for term in (*terms, "source"))
        found.add("initial-varies-in-space")
        if "one-region" not in features:
            found.add("unequal-starts")
    return found


def _of_driving(features: set[str]) -> set[str]:
    """Layers with nothing else to heat or cool them get a source, or start from another temperature."""
    if _has(features, ("source", "flux", "contact-heat")):
        return set()
    if "steady" in features:
        tied_faces = [place for place in places_of(features) if f"{place}-insulated" not in features]
        return {"source"} if len(tied_faces) < 2 else set()
    if _has(features, ("film", "radiation")):
        return set()
    if "fixed-temperature" not in features:
        return {"source"}
    if "temperature-varies-in-time" in features:
        return set()
    return {"source"} if _has(features, _EXCLUDES["sudden-start"]) else {"sudden-start"}


def _without_effect(features: set[str]) -> set[str]:
    """Choices that find nothing to act on."""
    found = set()
    if "fixed-temperature" not in features:
        found |= {"sudden-start", "temperature-varies-in-time"}
    if MADE_UP not in features and not _has(features, ("contact", "gap-radiation")):
        found.add("unequal-starts")  # a node that two regions share would have no one initial temperature
    if not _has_own_level(features):
        found |= {"hot-ambient", "hot-surroundings"}
    return found


def _has_own_level(features: set[str]) -> bool:
    """Whether the set-up shows how hot the body is, and so which way a film acts."""
    return _has(features, (MADE_UP, "transient", "fixed-temperature"))


def _of_directions(features: set[str]) -> set[str]:
    found = set()
    if _has(features, _at_an_end("flux")) and "flux-out" not in features:
        found.add("flux-in")
    for mechanism, term in (("film", "ambient"), ("radiation", "surroundings")):
        if _has_own_level(features) and _has(features, _at_an_end(mechanism)) and f"hot-{term}" not in features:
            found.add(f"cold-{term}")
    return found


def _of_variation(features: set[str]) -> set[str]:
    found = set()
    if any(name.endswith("with-temperature") for name in features):
        found.add("nonlinear")
    if _has(
        features, (f"{term}-varies-in-time" for term in ("temperature", "flux", "film", "ambient", "surroundings"))
    ):
        found.add("varying-boundary")
    if "density-varies-in-space" in features:
        found.add("variable-density")
    return found


def _has_one_solution(features: set[str]) -> bool:
    return _has(features, ("transient", "fixed-temperature", "film", "radiation"))
