"""Steady conduction by FiPy, on a plane, cylindrical or spherical grid that it makes from a list of spacings.

chtverify explore -- python fipy_spacings.py "{case}" "{out}"
"""

import json
import sys
from pathlib import Path

# 1. Take one material with constant values, in one dimension, and decline the rest.
case = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
setup = case["setup"]
if not setup or set(setup["needs"]) - {"radial", "source", "flux"}:
    sys.exit(77)
if not {"1d", "one-region"} <= set(setup["features"]) or any("varies" in name for name in setup["features"]):
    sys.exit(77)

import fipy  # noqa: E402  (a declined case ends sooner without it)
import numpy as np  # noqa: E402

# 2. Make the grid.
[(name, region)] = setup["regions"].items()
start, stop = setup["geometry"]["regions"][name][0]
count = case["cells"][name][0]
spacings = [(stop - start) / count] * count
grids = {"cartesian": fipy.Grid1D, "cylindrical": fipy.CylindricalGrid1D, "spherical": fipy.SphericalGrid1D}
mesh = grids[setup["coordinates"]](dx=spacings) + np.array([[start]])

# 3. Solve. A face with no condition is insulated.
T = fipy.CellVariable(mesh)
source = fipy.CellVariable(mesh, value=float(region.get("source", 0)))
for side, faces in (("first", mesh.facesLeft), ("last", mesh.facesRight)):
    terms = setup["boundaries"].get(side, {})
    if "temperature" in terms:
        T.constrain(float(terms["temperature"]), faces)
    if "heat_flux" in terms:
        source += (faces * float(terms["heat_flux"]) * mesh.faceNormals).divergence
equation = fipy.DiffusionTerm(float(region["conductivity"])) + source == 0
equation.solve(T, solver=fipy.LinearLUSolver(tolerance=1e-14))

# 4. Write the temperatures.
np.savetxt(sys.argv[2], np.column_stack([mesh.x.value, T.value]), delimiter=",", header="x,T", comments="")
