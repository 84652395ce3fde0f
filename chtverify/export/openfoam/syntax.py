"""OpenFOAM's file syntax."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from chtverify.export.mesh_files import lines_of
from problems.solution import Array

Dictionary = dict[str, Any]


def entries(content: Mapping[str, Any], indent: str = "") -> str:
    return "".join(
        f"{indent}{key}\n{indent}{{\n{entries(value, indent + '    ')}{indent}}}\n"
        if isinstance(value, Mapping)
        else f"{indent}{key} {value};\n"
        for key, value in content.items()
    )


def foam_file(kind: str, name: str, body: str) -> str:
    return entries({"FoamFile": {"version": "2.0", "format": "ascii", "class": kind, "object": name}}) + "\n" + body


def listed(values: Array) -> str:
    """A field's value for each cell or face."""
    if values.ndim == 1:
        return f"nonuniform List<scalar> {len(values)}({lines_of('%r ', values)})"
    rows = np.pad(values, ((0, 0), (0, 3 - values.shape[1])))
    return f"nonuniform List<vector> {len(rows)}({lines_of('(%r %r %r) ', rows)})"


def as_files(dictionaries: Mapping[str, Dictionary]) -> dict[str, str]:
    """The text of each, by its path in the case."""
    kinds = {"U": "volVectorField", "phi": "surfaceScalarField", "g": "uniformDimensionedVectorField"}
    files = {}
    for path, content in dictionaries.items():
        name = path.rpartition("/")[2]
        kind = kinds.get(name, "volScalarField" if path.startswith("0/") else "dictionary")
        files[path] = foam_file(kind, name, entries(content))
    return files
