"""A whole adapter in one file: steady conduction by linear triangles. It needs only NumPy and SciPy.

chtverify study all -- python first_adapter.py "{case}" "{mesh}" "{out}"
"""

import json
import re
import sys
from pathlib import Path

# 1. Read the set-up, and decline a case that needs more than this solver has.
setup = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))["setup"]
if not setup or set(setup["needs"]) - {"source", "flux", "film", "curved", "distorted-mesh", "simplex-mesh"}:
    sys.exit(77)

import numpy as np  # noqa: E402  (a declined case ends sooner without it)
from scipy import sparse  # noqa: E402
from scipy.sparse.linalg import spsolve  # noqa: E402

# 2. Read the mesh: its nodes, and the elements of each named region and boundary.
sections = {k: v.splitlines()[1:] for k, v in re.findall(r"\$(\w+)\n(.*?)\$End", Path(sys.argv[2]).read_text(), re.S)}
names = {line.split()[1]: line.split('"')[1] for line in sections["PhysicalNames"]}
nodes, groups = np.loadtxt(sections["Nodes"])[:, 1:3], {name: [] for name in names.values()}
for words in map(str.split, sections["Elements"]):
    groups[names[words[3]]].append([int(word) - 1 for word in words[5:]])


def value(terms, key, points):
    """A formula of the set-up at those points. A key that is absent counts as 0."""
    functions = {name: getattr(np, name) for name in re.findall(r"(\w+)\(", terms.get(key, ""))}
    return eval(terms.get(key, "0.0"), functions, {"x": points[:, 0], "y": points[:, 1]}) + 0 * points[:, 0]


# 3. Solve. Here your own adapter writes your solver's input, and runs it.
matrix, load = sparse.csr_array((len(nodes), len(nodes))), np.zeros(len(nodes))
for name, terms in setup["regions"].items():
    cells = np.array(groups[name])
    cells = np.vstack([cells[:, :3], cells[:, [0, 2, 3]]]) if cells.shape[1] == 4 else cells
    edges, centres = nodes[np.roll(cells, 1, 1)] - nodes[np.roll(cells, -1, 1)], nodes[cells].mean(axis=1)
    areas = abs(np.linalg.det(edges[:, :2])) / 2
    blocks = edges @ edges.swapaxes(1, 2) * (value(terms, "conductivity", centres) / (4 * areas))[:, None, None]
    matrix += sparse.csr_array((blocks.ravel(), (cells.repeat(3, 1).ravel(), np.tile(cells, 3).ravel())), matrix.shape)
    np.add.at(load, cells, (value(terms, "source", centres) * areas / 3)[:, None])

T, free = np.zeros(len(nodes)), np.ones(len(nodes), bool)
for name, terms in setup["boundaries"].items():
    faces = np.array(groups[name])
    ends, shares = faces.ravel(), (np.linalg.norm(nodes[faces[:, 1]] - nodes[faces[:, 0]], axis=1) / 2).repeat(2)
    flux, h, ambient = (value(terms, key, nodes[ends]) for key in ("heat_flux", "h", "ambient"))
    matrix += sparse.csr_array((h * shares, (ends, ends)), matrix.shape)
    np.add.at(load, ends, (flux + h * ambient) * shares)
    if "temperature" in terms:
        T[ends], free[ends] = value(terms, "temperature", nodes[ends]), False
T[free] = spsolve(matrix[free][:, free], (load - matrix @ T)[free])

# 4. Write the temperatures.
np.savetxt(sys.argv[3], np.column_stack([nodes, T]), delimiter=",", header="x,y,T", comments="")
