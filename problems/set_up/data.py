"""A set-up as a solver gets it. docs/adapters.md states the format."""

from typing import Any

from problems.common.tables import flattened
from problems.set_up.boxes import boxes_of
from problems.set_up.features import features_of
from problems.set_up.record import SetUp
from problems.set_up.subexpressions import MAX_PARSER_LENGTH, split_formula


def set_up_data(set_up: SetUp, mesh: str = "uniform") -> dict[str, Any]:
    """With that kind of mesh."""
    data: dict[str, Any] = {
        "coordinates": set_up.coordinates,
        "needs": set_up.needs(mesh),
        "features": features_of(set_up, mesh),
    }
    if set_up.time is not None:
        data["time"] = set_up.time
    if set_up.gravity:
        data["gravity"] = list(set_up.gravity)
    data["regions"] = set_up.regions
    data["boundaries"] = set_up.boundaries
    data["interfaces"] = {}
    for name, terms in set_up.interfaces.items():
        faces = set_up.faces(name, apart=mesh == "non-matching")
        data["interfaces"][name] = {"between": terms["between"], "faces": faces, **terms}
    if boxes := boxes_of(set_up):
        data["geometry"] = boxes
    long_formulas = {
        path: split_formula(value)
        for path, value in flattened(data).items()
        if isinstance(value, str) and len(value) > MAX_PARSER_LENGTH
    }
    if long_formulas:
        data["long_formulas"] = long_formulas
    return data
