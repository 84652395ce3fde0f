"""A one-dimensional code that makes its own grid: finite volumes in layers of a wall, a pipe or a sphere.

chtverify explore -- python own_grid.py "{case}" "{out}"
"""

import json
import re
import sys
from pathlib import Path

# 1. Read the case, and decline it if it needs more than this solver has.
case = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
setup = case["setup"]
ABLE = {"radial", "transient", "source", "flux", "film", "varying-boundary", "variable-density"}
if not setup or "geometry" not in setup or "1d" not in setup["features"] or set(setup["needs"]) - ABLE:
    sys.exit(77)

import numpy as np  # noqa: E402  (a declined case ends sooner without it)
from scipy.linalg import solve_banded  # noqa: E402

# 2. Make the grid. A region's box starts with its extent in x, and its cells with their count along x.
boxes = setup["geometry"]["regions"]
edges = {name: np.linspace(*box[0], case["cells"][name][0] + 1) for name, box in boxes.items()}
centres = {name: (x[:-1] + x[1:]) / 2 for name, x in edges.items()}
widths = np.concatenate([np.diff(x) for x in edges.values()])
cells = np.concatenate(list(centres.values()))
faces = np.append(cells - widths / 2, cells[-1] + widths[-1] / 2)
power = {"cartesian": 0, "cylindrical": 1, "spherical": 2}[setup["coordinates"]]
areas = faces**power
volumes = np.diff(faces ** (power + 1)) / (power + 1)


def value(terms: dict[str, str], key: str, x: np.ndarray, t: float) -> np.ndarray:
    """A formula of the set-up at those places. A key that is absent counts as 0."""
    formula = terms.get(key, "0.0")
    functions = {name: getattr(np, name) for name in re.findall(r"(\w+)\(", formula)}
    return eval(formula, functions, {"x": x, "t": t}) + 0 * x


def in_cells(key: str, t: float = 0.0) -> np.ndarray:
    return np.concatenate([value(setup["regions"][name], key, x, t) for name, x in centres.items()])


# 3. Solve. Here your own adapter writes your solver's input, and runs it.
def solve(t: float, storage: np.ndarray | float, past: np.ndarray | float) -> np.ndarray:
    """The T for which storage·(T − past) = ∇·(k∇T) + source."""
    halves = widths / (2 * in_cells("conductivity", t))  # the resistance from a cell's centre to its face
    links = areas[1:-1] / (halves[:-1] + halves[1:])
    diagonal = volumes * storage + np.append(links, 0) + np.append(0, links)
    load = volumes * (storage * past + in_cells("source", t))
    for name, terms in setup["boundaries"].items():
        start, stop = setup["geometry"]["boundaries"][name][0]
        if start != stop:  # a side of the strip, which is insulated
            continue
        end = 0 if start < cells[0] else -1
        fixed, flux, h, ambient = (value(terms, key, start, t) for key in ("temperature", "heat_flux", "h", "ambient"))
        if "temperature" in terms:
            diagonal[end] += areas[end] / halves[end]
            load[end] += areas[end] / halves[end] * fixed
        else:
            share = areas[end] / (1 + h * halves[end])
            diagonal[end] += share * h
            load[end] += share * (flux + h * ambient)
    return solve_banded((1, 1), [np.append(0, -links), diagonal, np.append(-links, 0)], load)


if "time" in setup:  # BDF2, after one step of implicit Euler
    dt = setup["time"] / case["steps"]
    capacity = in_cells("density") * in_cells("heat_capacity")
    before = in_cells("initial")
    T = solve(dt, capacity / dt, before)
    for step in range(2, case["steps"] + 1):
        before, T = T, solve(step * dt, 1.5 * capacity / dt, (4 * T - before) / 3)
else:
    T = solve(0.0, 0.0, 0.0)

# 4. Write the temperatures.
np.savetxt(sys.argv[2], np.column_stack([cells, T]), delimiter=",", header="x,T", comments="")
