"""CalculiX, as an example of a code that an input deck drives: it writes the deck, runs ccx and reads the result.

chtverify study all -- python with_calculix.py "{case}" "{mesh}" "{out}"
"""

import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
from scipy.spatial import cKDTree
from study_files import SIGMA, first_guess, read_case, read_mesh, skip, value, write_field

LACKING = {
    "advection": "CalculiX's solid elements carry no flow.",
    "gap-radiation": "CalculiX radiates between faces by view factors, which a slice of an endless gap does not have.",
    "resistance-varies-in-space": "CalculiX takes one gap conductance for each contact.",
}
ELEMENTS = {  # by their number of nodes: the name, and the nodes of each face in CalculiX's order
    4: ("C3D4", [[0, 1, 2], [0, 3, 1], [1, 3, 2], [2, 3, 0]]),
    6: ("C3D6", [[0, 1, 2], [3, 4, 5], [0, 1, 4, 3], [1, 2, 5, 4], [2, 0, 3, 5]]),
    8: ("C3D8", [[0, 1, 2, 3], [4, 7, 6, 5], [0, 4, 5, 1], [1, 5, 6, 2], [2, 6, 7, 3], [3, 7, 4, 0]]),
}
# CalculiX takes any residual below 1e-6 for zero, whatever its tolerances. So the deck's heat flows are in nanowatts.
WATT = 1e9
setup, steps = read_case(sys.argv[1], LACKING)
flat, groups = read_mesh(sys.argv[2])
zero = first_guess(setup, flat, groups)  # CalculiX prints seven digits, so its temperatures count from this one
regions, boundaries, interfaces = setup["regions"], setup["boundaries"], setup["interfaces"].values()


def card(keyword, rows=()):
    """CalculiX reads 20 characters of a number at most."""
    lines = (", ".join(f"{v:.13g}" if isinstance(v, float) else str(v) for v in row) for row in rows)
    return "".join(f"{line}\n" for line in (f"*{keyword}", *lines))


def loads(keyword, rows):
    return card(keyword, rows) if rows else ""


# Each region gets its own nodes behind a contact resistance. `origin` is the mesh's node that each one stands for.
origin, cells = np.arange(flat.shape[1]), {name: groups[name] for name in regions}
for terms in interfaces:
    if "resistance" in terms and terms["faces"][0] == terms["faces"][1]:
        shared, renamed = np.unique(groups[terms["faces"][0]]), np.arange(len(origin))
        renamed[shared] = len(origin) + np.arange(len(shared))
        origin, cells[terms["between"][1]] = np.append(origin, shared), renamed[cells[terms["between"][1]]]
    elif cKDTree(flat.T[groups[terms["faces"][0]].ravel()]).query(flat.T[groups[terms["faces"][1]]])[0].min() > 0:
        skip("CalculiX's contact bridges no gap.")

# A missing dimension becomes one element, whose width grows with the radius where that dimension is an angle.
nodes, own = flat[:, origin], len(origin)
radii = {"cylindrical": [0, None], "spherical": [0, 0], "axisymmetric": [1]}.get(setup["coordinates"], [None, None])
for radius in radii[: 3 - len(flat)]:
    half = np.ptp(flat, axis=1).max() / 100 + 0 * nodes[0] if radius is None else nodes[radius] / 10
    half, turn = np.maximum(half, 1e-5 * half.max()), -1 if len(nodes) == 1 else 1
    cells = {name: np.hstack([rows, rows[:, ::turn] + len(origin)]) for name, rows in cells.items()}
    nodes, origin = np.vstack([np.tile(nodes, 2), np.append(-half, half)]), np.tile(origin, 2)
elements, region_of = np.vstack(list(cells.values())), np.repeat(list(cells), [len(rows) for rows in cells.values()])
kind, FACES = ELEMENTS[elements.shape[1]]
places = flat[:, origin]  # where the formulas are evaluated


def faces_of(group, region=None):
    """The element, the face's number and its centre, for each face of the group."""
    found, on = [], np.isin(origin, groups[group])[elements] & (region_of == (region or region_of))[:, None]
    for number, face in enumerate(FACES, 1):
        rows = np.flatnonzero(on[:, face].all(axis=1))
        found += [(row + 1, number, places[:, elements[row, face]].mean(axis=1)) for row in rows]
    return found


def material(name, terms):
    k, capacity, density = (terms.get(key, "1.0") for key in ("conductivity", "heat_capacity", "density"))
    if re.search(r"\b[xyzt]\b", str([k, capacity, density])):
        skip("CalculiX takes properties that vary with the temperature alone.")
    T = np.linspace(zero / 4, 4 * zero, 4801) if "nonlinear" in setup["needs"] else np.array([300.0])
    axes = [*k, k[-1]][:3] if isinstance(k, list) else [k]
    deck = card(f"MATERIAL, NAME={name}") + card("DENSITY", [WATT * value(density, [T[:1]])])
    keyword = "CONDUCTIVITY, TYPE=ORTHO" if isinstance(k, list) else "CONDUCTIVITY"
    deck += card(keyword, zip(*(WATT * value(axes, [T], T=T)), T - zero, strict=True))
    deck += card("SPECIFIC HEAT", zip(value(capacity, [T], T=T), T - zero, strict=True))
    return deck + card(f"SOLID SECTION, ELSET={name}, MATERIAL={name}")


def contact(number, terms):
    """CalculiX's contact elements integrate over the overlap of each two faces, so the faces need not match."""
    if "resistance" not in terms and terms["faces"][0] == terms["faces"][1]:
        return ""
    # A perfect contact gets a resistance that vanishes as fast as the elements' own error.
    place = flat[:, groups[terms["faces"][0]][0, :1]]
    k = value(regions[terms["between"][0]]["conductivity"], place, T=zero).max()
    vanishing = np.ptp(flat, axis=1).min() / k / len(elements) ** (2 / len(flat))
    resistance = value(terms["resistance"], place).item() if "resistance" in terms else vanishing
    surfaces, deck = [f"side{number}{end}" for end in "ab"], ""
    for surface, group, region in zip(surfaces, terms["faces"], terms["between"], strict=True):
        deck += card(
            f"SURFACE, NAME={surface}", [(element, f"S{face}") for element, face, _ in faces_of(group, region)]
        )
    deck += card(f"SURFACE INTERACTION, NAME=contact{number}")
    deck += card("SURFACE BEHAVIOR, PRESSURE-OVERCLOSURE=TIED", [[1.0]]) + card("FRICTION", [[0.1, 1.0]])
    deck += card("GAP CONDUCTANCE", [(WATT / resistance, 0.0, 300.0)])
    return deck + card(f"CONTACT PAIR, INTERACTION=contact{number}, TYPE=SURFACE TO SURFACE", [surfaces[::-1]])


def periodic_equations():
    """Each node of a later end equals the node of its own region at the earlier end, unless it is held."""
    partner = np.arange(len(origin))
    for name, side in boundaries.items():
        for rows in cells.values() if side.get("periodic", name) < name else ():
            ends = (np.intersect1d(on_side[end], rows) for end in (name, side["periodic"]))
            later, earlier = (end[np.lexsort(nodes[:, end].round(12))] for end in ends)
            partner[later] = earlier
    held = np.concatenate([[], *(on_side[name] for name, side in boundaries.items() if "temperature" in side)])
    tied = np.setdiff1d(np.flatnonzero(partner != np.arange(len(origin))), held)
    return "".join(card("EQUATION", [[2], (node + 1, 11, 1.0, partner[partner[node]] + 1, 11, -1.0)]) for node in tied)


def step(t, dt, increments, last):
    """Increments of implicit Euler with the loads at t, or for a dt of 0 the steady state."""
    held, flux, film, radiation = [], [], [], []
    for name, terms in regions.items():
        rows = np.flatnonzero(region_of == name) if "source" in terms else np.zeros(0, int)
        sources = value(terms.get("source", "0.0"), places[:, elements[rows]].mean(axis=2), t)
        flux += [(row + 1, "BF", WATT * source) for row, source in zip(rows, sources, strict=True)]
    for terms, faces in heated:
        flux += [(element, f"S{face}", WATT * value(terms["heat"], x, t).item() / 2) for element, face, x in faces]
    for name, side in boundaries.items():
        if "temperature" in side:
            levels = value(side["temperature"], places[:, on_side[name]], t)
            held += [(node + 1, 11, 11, T - zero) for node, T in zip(on_side[name], levels, strict=True)]
        for element, face, x in loaded.get(name, ()):
            at = {key: value(formula, x, t).item() for key, formula in side.items()}
            flux += [(element, f"S{face}", WATT * at["heat_flux"])] if "heat_flux" in at else []
            film += [(element, f"F{face}", at["ambient"] - zero, WATT * at["h"])] if "h" in at else []
            radiation += (
                [(element, f"R{face}", at["surroundings"] - zero, at["emissivity"])] if "emissivity" in at else []
            )
    deck = card(f"STEP, INC={increments + 1}") + card(
        "CONTROLS, PARAMETERS=FIELD", [(1e-9, 1e-9, "", "", 1e-9, "", "", "")]
    )
    deck += card("CONTROLS, PARAMETERS=TIME INCREMENTATION", [(100, 100, 100, 200, 100, 100, "", 5, "", "")])
    deck += card("HEAT TRANSFER, DIRECT" + ", STEADY STATE" * (not dt) + solver, [(dt or 1.0, dt * increments or 1.0)])
    deck += loads("BOUNDARY", held) + loads("DFLUX", flux) + loads("FILM", film) + loads("RADIATE", radiation)
    return deck + loads(f"NODE PRINT, NSET=everywhere, FREQUENCY={increments + 1}", [["NT"]] * last) + card("END STEP")


def nodes_on(group):
    """By its faces, since the two regions of a contact each have their own copy of a node."""
    return np.unique(np.hstack([elements[element - 1, FACES[face - 1]] for element, face, _ in faces_of(group)]))


on_side = {name: nodes_on(name) for name in boundaries}
loaded = {name: faces_of(name) for name, side in boundaries.items() if {"heat_flux", "h", "emissivity"} & set(side)}
heated = [
    (terms, faces_of(group, region))
    for terms in interfaces
    for group, region in zip(terms["faces"], terms["between"], strict=True)
    if "heat" in terms
]
solver = ", SOLVER=ITERATIVE CHOLESKY" * (len(flat) == 3)  # a direct solve of a three-dimensional mesh takes minutes
start = np.full(len(origin), zero)
deck = card("NODE, NSET=everywhere", [(k + 1, *place) for k, place in enumerate(nodes.T)])
for name, terms in regions.items():
    rows = np.flatnonzero(region_of == name)
    deck += card(f"ELEMENT, TYPE={kind}, ELSET={name}", np.column_stack([rows, elements[rows]]) + 1)
    deck += material(name, terms)
    if "initial" in terms:
        start[cells[name]] = value(terms["initial"], places[:, cells[name]])
deck += "".join(contact(number, terms) for number, terms in enumerate(interfaces)) + periodic_equations()
deck += card(f"PHYSICAL CONSTANTS, ABSOLUTE ZERO={-zero}, STEFAN BOLTZMANN={WATT * SIGMA:.10g}")
deck += card("INITIAL CONDITIONS, TYPE=TEMPERATURE", enumerate(start - zero, 1))
# CalculiX steps by implicit Euler, so second order needs four times the steps with each level.
level = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))["level"]
count = steps * 2**level if "time" in setup else 1
dt = setup.get("time", 0.0) / count
if re.search(r"\bt\b", str(setup)):  # loads that vary in time are stated anew for each increment
    deck += "".join(step((k + 1) * dt, dt, 1, k == count - 1) for k in range(count))
else:
    deck += step(0.0, dt, count, True)
Path("deck.inp").write_text(deck)

subprocess.run(["ccx", "deck"], check=True)
printed = re.findall(r"(?m)^ +\d+ +(\S+) *$", Path("deck.dat").read_text())
T = zero + np.array(printed, float)[:own]  # the extruded copies of these nodes follow
used = [np.unique(rows[rows < own]) for rows in cells.values()]
write_field(sys.argv[3], places[:, np.hstack(used)], T[np.hstack(used)], np.repeat(list(cells), list(map(len, used))))
