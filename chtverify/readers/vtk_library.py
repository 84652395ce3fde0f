"""VTK's modules, from cvista: a build without rendering, at a quarter of the size."""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

# cvista has no wheel for an Intel Mac, which gets VTK itself.
PACKAGE = "cvista" if find_spec("cvista") or not find_spec("vtkmodules") else "vtkmodules"


def vtk_module(name: str) -> Any:
    return import_module(f"{PACKAGE}.{name}")
