"""What the name of a column or an array says that it holds. `roles.py` adds what its values show, and decides."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from enum import IntEnum
from functools import lru_cache

from chtverify.units import ANGLES, is_length, to_si


class Claim(IntEnum):
    """How a name speaks of a role. Among names that speak of it alike, none is preferred."""

    ALLOWS = 1  # u may be a temperature
    STATES = 2
    FLAGGED = 3  # the user has named the column


Claims = Mapping[str, Claim]  # by role. A name that says nothing has none

NO_RESULT = "no result"  # the role of an exact, analytic, reference or initial value, and of an error
NUMBERING = "numbering"  # of nodes, cells or rows
OTHER = "other"  # a quantity that is never judged


_POINT = "points?|coords?|coordinates?|position|pos|centroid|cellcent(?:er|re)s?|c"
_VELOCITY = "u|v|vel|velocity"
# The stems of vectors whose components are numbered, and the names of those components.
_VECTORS = ((f"{_POINT}|x", ("x", "y", "z")), (_VELOCITY, ("ux", "uy", "uz")))


def _axis(letter: str) -> str:
    return rf"{letter}|{letter}/[lh]|({_POINT}){letter}|{letter}(coord(inate)?|pos(ition)?|location)"


_SIDE = "wall|w|s|f|fluid|solid|surface|interface"
# Patterns of whole names, in small letters and without their spaces and signs.
_STATING = {
    **{letter: _axis(letter) for letter in "xyz"},
    "radius": r"r|radius",
    "coordinate": _axis("x") + "|chi|χ",
    "temperature": (
        rf"(static|wall|surface|interface|fluid|solid|lower|upper)?(t|temp|temperature)({_SIDE})?|theta|θ|"
        r"t(h|num|fem?|fv|fd|sol|solver|calc|sim|cfd|new)"
    ),
    "heat-flux": r"(wall|surface|boundary|total|totalsurface)?(heatflux|flux|q)(wall|w)?",
    "u": rf"u|({_VELOCITY})x|(x|u)vel(ocity)?|velocityu",
    "v": rf"v|({_VELOCITY})y|(y|v)vel(ocity)?|velocityv",
    "pressure": r"prgh",
    "time": r"(flow|physical|solution|sim(ulation)?|fds|cur)?time(s|sec|seconds|scalarvariable)?|t",
    "step": r"(time|iteration|load|[in])?step(s|number|no|scalarvariable)?|(time)?iter(ation)?s?|cycle|increment|frame",
    "region": r"region|zone|block|material|subdomain|domain|phase|side",
    "cells": r"#?(n|no|num|numberof|total|active)?(cells?|elem(ent)?s?)(count)?",
    "size": r"h|h=.*|h(min|max)|d[xyt]|δ[xyt]|delta[xyt]?|(cell|mesh|grid|element)?(size|spacing|width)|timestep",
    NUMBERING: r"(node|point|cell|element|vertex|global|row)?(ids?|index|number|no|nr|label)|node|vertex|vtk.*",
    OTHER: r"k|[uvw][xyz012]|w|velocity.*|epsilon|omega|nut|rho|density|(cpu|wall|clock|delta)time",
}
_ALLOWING = {
    "radius": r"position",
    "coordinate": r"position|dist(ance)?|(arc|curve)?length|depth|s|direction.*|at|brx?|K|eta|η|r|radius|phi|φ|angle",
    "temperature": r"u|uh|u(num|fem|sol)|sol|solution|numerical|computed",
    "pressure": r"p|(static)?pres(s|sure)?",  # beside p_rgh, OpenFOAM's p has lost digits to the fluid's weight
    "time": r"(elapsed|total|step)time",
    "cells": r"n|#?(n|no|num|numberof|total)?(nodes|points|dofs?)(count)?",
    "step": r"callcount",  # all that Elmer's steady runs have
}

# Single words of a name.
_TEMPERATURE = {"temperature", "temperatures", "temp", "theta", "θ"}
_COUNTED = {"cells", "elements", "nodes", "points", "dofs", "dof", "unknowns"}
_MEASURED = {"size", "spacing", "width", "length"}
_SUMMARIES = {"total", "stagnation", "adjacent", "mean", "avg", "average", "max", "min", "maximum", "minimum", "bulk"}
_PARTS = {"radiation", "radiative", "convective", "conductive", "magnitude", "0"}
_COMPONENTS = {"x", "y", "z", "1", "2"}
_OF_THE_SURROUNDINGS = {"ambient", "amb", "inf", "freestream", "inlet", "surroundings", "external", "ext", "bc"}
_OF_A_MATERIAL = {"melt", "melting", "sat", "saturation", "solidus", "liquidus"}
_DERIVED = re.compile(r"flux|grad.*|loads?|derivative|dot|ddt|rate|laplacian|rms|prime|variance|correction|adjoint")
_NO_RESULT_IN_A_WORD = re.compile(r"exact|analyt|theor|referen|manufactured|initial|error|residual")
_NO_RESULT = re.compile(
    r"[tu]?(ex|ana|ref|err|init?|old|prev)|[tu]e|e|ic|mms|true|truth|expected|previous|guess|diff|difference|deviation"
)

_SUFFIX = r"[ _/](?:in )?(mm|cm|um|μm|m|K|deg ?[CFK]|°[CFK]|C|[Cc]elsius|[Kk]elvin|deg|rad)$"
_TEMPERATURE_UNIT = re.compile(r"(°|º|deg\.? ?)?[CFK]|(?i:celsius|kelvin|fahrenheit)")
_SECONDS = ("s", "ms")
_NUMBER = r"(\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?)"
TIME_STATEMENT = (
    rf"(?<![^\W_])(?:t *[=:]|(?:[Tt]ime|TIME) *[=: ]) *{_NUMBER}(?![\d:./-]| +\d| *(?:[mcuµ]?m|°?[CK])\b)"
    r" *(s|ms|min|h)?(?:ec\w*|utes?|ours?)?(?![A-Za-z])"
)
_TIME_STAMP = re.compile(rf"[ _,(\[@]*(?:at )?{TIME_STATEMENT}[)\]]?|(?:^|[ _(@]+)(?:at )?{_NUMBER} ?(s|ms|min)\)?$")


def parse_time(match: re.Match[str]) -> float:
    """Return the time in seconds, from a match whose groups are a number and an optional unit."""
    return to_si("time", " ".join(filter(None, match.groups())).replace(",", "."), "s")


def parse_time_stamp(name: str) -> float | None:
    """Return the time in a column name such as `T @ t=10`, `t=10` or `T_10s`."""
    match = _TIME_STAMP.search(name)
    return parse_time(match) if match else None


def split_unit(name: str) -> tuple[str, str]:
    """`Probe: Temperature (degC) @ t=1` is Temperature in degC. So is COMSOL's `Temperature (degC), Probe 1`."""
    name = _TIME_STAMP.sub("", unicodedata.normalize("NFKC", name).partition(" @")[0])
    name = re.sub(r"(?<=\)), (Point: .*|[^()]*)$", "", name).rpartition(": ")[2].strip()
    found = re.search(r"\s*\(((?:[^()]|\([^()]*\))*)\)$|\s*\[([^\[\]]*)\]$", name) or re.search(_SUFFIX, name)
    unit = next((group for group in found.groups() if group), "").strip() if found else ""
    if not found or "=" in name or unit in ("X", "Y", "Z", "x", "y", "z", "0") or re.fullmatch(r"[-\d., ]{3,}", unit):
        return name, ""
    return name[: found.start()].rstrip(" ,"), "" if unit in ("-", "1") else unit


def simplified(name: str) -> str:
    """Without its unit, spaces and signs, and in small letters."""
    name, unit = split_unit(name)
    if unit.lower() in ANGLES and name.lower() in ("theta", "θ"):
        return "angle"
    if name == "K":  # Treviño's variable, where a small k is a field
        return name
    return re.sub(r"[\s_\-:.\[\]()]", "", name).lower()


def _words(text: str) -> list[str]:
    """`gradT_fem2` has grad, T, fem and 2. A number such as 0.5e-3 is one word."""
    return re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\dA-Z_]+|\d+(?:\.\d+)?(?:[eE][-+]?\d+)?", text)


def names_no_result(title: str) -> bool:
    """Of a block, a sheet or a file. Short words do not count, since a part may be called anything."""
    return bool(_NO_RESULT_IN_A_WORD.search(title.lower()))


def claims_of_header(names: Sequence[str]) -> list[Claims]:
    """Return the claims of each name. The components of a vector count from its lowest index, which is 0 or 1."""
    claims = [claims_of(name) for name in names]
    for stems, components in _VECTORS:
        matches = [re.fullmatch(rf"({stems})([0-3])", simplified(name)) for name in names]
        for column, match in enumerate(matches):
            indices = {int(other[2]) for other in matches if match and other and other[1] == match[1]}
            if match and len(indices) > 1 and min(indices) < 2 and int(match[2]) - min(indices) < 3:
                claims[column] = claims_of(components[int(match[2]) - min(indices)])
    return claims


@lru_cache(maxsize=4096)
def claims_of(name: str) -> Claims:
    title = name.partition(" @")[0]
    words = {word.lower() for word in _words(title)}
    if names_no_result(title) or any(_NO_RESULT.fullmatch(word) for word in words):
        return {NO_RESULT: Claim.STATES}

    bare, unit = split_unit(name)
    claims = {}
    for claim, patterns in ((Claim.ALLOWS, _ALLOWING), (Claim.STATES, _STATING)):
        for role, pattern in patterns.items():
            if re.fullmatch(pattern, simplified(name)):
                claims[role] = claim
    if bare == "T" and unit not in _SECONDS:
        claims["time"] = Claim.ALLOWS
    if not claims:
        claims = _claims_of_words(bare, unit)
    if "temperature" in claims and words & _SUMMARIES:  # as in Elmer's `max: temperature`
        del claims["temperature"]
    return {role: claim for role, claim in claims.items() if _unit_fits(unit, role, claim)}


def _claims_of_words(name: str, unit: str) -> dict[str, Claim]:
    """Of a name that is none of the usual ones, such as T_steel."""
    written = _words(name)
    words = {word.lower() for word in written}
    if "heatflux" in "".join(written).lower():
        is_a_part = words & (_SUMMARIES | _PARTS | _COMPONENTS)
        return {OTHER if is_a_part else "heat-flux": Claim.STATES}
    if any(_DERIVED.fullmatch(word) for word in words):
        return {} if "flux" in words and not words & _TEMPERATURE else {OTHER: Claim.STATES}
    if words & (_OF_THE_SURROUNDINGS | _OF_A_MATERIAL):
        return {}
    if (words & _TEMPERATURE or "T" in written) and "/" not in unit:
        return {} if words & _PARTS else {"temperature": Claim.STATES}
    if "temperature" in name.lower() or written[:1] == ["t"] or _TEMPERATURE_UNIT.fullmatch(unit):
        return {"temperature": Claim.ALLOWS}
    if unit in _SECONDS:
        return {"duration": Claim.STATES}
    if words & _MEASURED:
        return {"size": Claim.STATES} if words & {"cell", "element"} else {}
    return {"cells": Claim.ALLOWS} if words & _COUNTED else {}


def _unit_fits(unit: str, role: str, claim: Claim) -> bool:
    """A stated temperature keeps any other unit, so that the message is about that unit."""
    if not unit:
        return True
    if role == "size":
        return unit == "s" or is_length(unit)
    if unit in _SECONDS:
        return role in ("time", "step", "duration", OTHER)
    if role == "time":
        return not _TEMPERATURE_UNIT.fullmatch(unit)
    return role != "temperature" or claim is Claim.STATES or "/" not in unit
