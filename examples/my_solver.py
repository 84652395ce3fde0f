"""Finite volumes for plane layers, with one seeded bug. A fourth argument, `mended`, takes it out.

chtverify study all -- python my_solver.py "{case}" "{level}" "{out}"
"""

import json
import sys
from pathlib import Path

import numpy as np

case, level, out = json.loads(Path(sys.argv[1]).read_text()), int(sys.argv[2]), sys.argv[3]
supported = case["problem"] == "layers" and case["parameters"]["shape"] == "plane"
if not supported or set(case["setup"]["needs"]) - {"source", "contact", "transient"}:
    sys.exit(77)  # not supported: shown as skipped
p, n = case["parameters"], 16 * 2**level


def per_cell(key):
    return np.repeat([float(layer.get(key, 0)) for layer in p["layer"]], n)


dx = per_cell("thickness") / n
half = dx / 2 / per_cell("conductivity")
resistance = np.append(half, 0) + np.append(0, half)  # of each face
share = 1 if "mended" in sys.argv[4:] else 0.95  # the bug
resistance[n::n] += [share * layer.get("resistance", 0) for layer in p["layer"]]

link = 1 / resistance
conduction = np.diag(link[:-1] + link[1:]) - np.diag(link[1:-1], 1) - np.diag(link[1:-1], -1)
heat = per_cell("generation") * dx
heat[[0, -1]] += link[[0, -1]] * [p["first"]["temperature"], p["last"]["temperature"]]

if "time" in p:  # BDF2, after one step of implicit Euler
    inertia = per_cell("density") * per_cell("heat_capacity") * dx * case["steps"] / p["time"]
    T = before = per_cell("initial_temperature")
    for step in range(case["steps"]):
        weight, past = (1.5, 2 * T - before / 2) if step else (1, T)
        before, T = T, np.linalg.solve(conduction + np.diag(weight * inertia), heat + inertia * past)
else:
    T = np.linalg.solve(conduction, heat)

x = p["start"] + np.cumsum(dx) - dx / 2
np.savetxt(out, np.column_stack([x, T]), delimiter=",", header="x,T", comments="")
