"""Finite volumes by FiPy, from the set-up and the mesh alone.

chtverify study all -- python with_fipy.py "{case}" "{mesh}" "{out}"
"""

import sys

import fipy
import numpy as np
from fipy.meshes.mesh import Mesh
from fipy.meshes.mesh1D import Mesh1D
from fipy.meshes.mesh2D import Mesh2D
from study_files import exchange, first_guess, heating, inflow, read_case, read_mesh, value, weight, write_field

SKEWED = "FiPy's diffusion term is consistent only where a face is normal to the line between its two cells."
LACKING = {
    "distorted-mesh": SKEWED,
    "simplex-mesh": SKEWED,
    "non-matching-mesh": "FiPy cannot couple faces that do not match.",
    "momentum": "This adapter solves no flow.",
}
CELL_FACES = {
    1: [[0], [1]],
    2: [[0, 1], [1, 2], [2, 3], [3, 0]],
    3: [[0, 3, 2, 1], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]],
}
setup, steps = read_case(sys.argv[1], LACKING)
nodes, groups = read_mesh(sys.argv[2])
if len(nodes) == 1:  # FiPy takes the faces and cells of a line to be numbered from left to right
    rank = nodes[0].argsort().argsort()
    nodes = np.sort(nodes)
    groups = {name: np.sort(np.sort(rank[rows], axis=1), axis=0) for name, rows in groups.items()}

# FiPy knows a cell by its faces. `named` gives the faces of each boundary and interface.
cells = np.vstack([groups[name] for name in setup["regions"]])
region_of = np.repeat(list(setup["regions"]), [len(groups[name]) for name in setup["regions"]])
sides = {name: rows for name, rows in groups.items() if name not in setup["regions"]}
listed = [cells[:, CELL_FACES[len(nodes)]].reshape(-1, cells.shape[1] // 2), *sides.values()]
_, unique, ids = np.unique(np.sort(np.vstack(listed)), axis=0, return_index=True, return_inverse=True)
of_cells, *of_sides = np.split(ids.ravel(), np.cumsum([len(rows) for rows in listed])[:-1])
named = dict(zip(sides, map(np.sort, of_sides), strict=True))
mesh = (Mesh1D, Mesh2D, Mesh)[len(nodes) - 1](nodes, np.vstack(listed)[unique].T, of_cells.reshape(len(cells), -1).T)

centres, middles, normals = mesh.cellCenters.value, mesh.faceCenters.value.copy(), np.array(mesh.faceNormals)
areas = np.array(mesh._faceAreas) * weight(setup, middles)
mean_weight = (2 * weight(setup, centres) + weight(setup, nodes)[cells].mean(axis=1)) / 3  # Simpson's rule
if len(nodes) == 1:  # FiPy takes a line to have no gap, and so gives the cell behind one a wrong volume
    mean_weight *= np.ptp(nodes[0, cells], axis=1) / mesh.cellVolumes
beside = np.array(
    [mesh.faceCellIDs[0], np.ma.filled(mesh.faceCellIDs[1], mesh.faceCellIDs[0])]
)  # each face's two cells
depths = abs(((centres[:, beside] - middles[:, None]) * normals[:, None]).sum(axis=0))
inner, far_areas = np.array(mesh.interiorFaces), areas.copy()

# The two sides of a gap, and two periodic ends, become one face. They are paired in the order of their places.
for name, faces in named.items():
    offsets = middles[:, faces] - middles[:, faces].min(axis=1, keepdims=True)
    named[name] = faces[np.lexsort((offsets / np.ptp(nodes)).round(8))]
seams = [terms["faces"] for terms in setup["interfaces"].values() if len(set(terms["faces"])) == 2]
seams += [(name, side["periodic"]) for name, side in setup["boundaries"].items() if side.get("periodic", "") > name]
for ours, theirs in (map(named.get, seam) for seam in seams):
    if len(nodes) == 1:  # FiPy takes a line to have no gap, and so turns this face inwards
        mesh._areaProjections[:, theirs] *= -1
    mesh._connectFaces(ours, theirs)
    beside[1, ours], depths[1, ours], far_areas[ours], inner[ours] = (
        beside[0, theirs],
        depths[0, theirs],
        areas[theirs],
        True,
    )


def by_region(function, places, cells):
    """function(a region's terms, places, which of them), for places that belong to those cells."""
    found = np.zeros(places.shape)
    for name, terms in setup["regions"].items():
        here = region_of[cells] == name
        found[:, here] = function(terms, places[:, here], here)
    return found


def in_cells(key, t, T):
    """A row for each axis, since a conductivity may differ between them."""
    return by_region(lambda terms, x, here: value(terms.get(key, "0.0"), x, t, T[here]), centres, slice(None))


def equation(t, T, surfaces, rate, past):
    """ρ c (rate·T − past + u·∇T) = ∇·(k∇T) + source, with the properties at T and radiation at the surfaces' T.

    With it comes a function that gives the temperature on both sides of each face, from that of the cells.
    """
    capacity = in_cells("density", t, T)[0] * in_cells("heat_capacity", t, T)[0]
    halves = depths / (in_cells("conductivity", t, T)[:, beside] * normals[:, None] ** 2).sum(axis=0)  # m² K/W
    halves[1] *= areas / np.where(far_areas > 0, far_areas, 1)
    contact, released = np.zeros((2, len(areas)))
    for terms in setup["interfaces"].values():
        faces = named[terms["faces"][0]]
        x, (a, b) = middles[:, faces], surfaces[:, faces]
        passing = exchange(terms, x, areas[faces] / far_areas[faces]) * (a**2 + b**2) * (a + b)
        passing += 1 / value(terms["resistance"], x) if "resistance" in terms else 0
        contact[faces], released[faces] = 1 / passing if passing.all() else 0, value(terms.get("heat", "0.0"), x, t)
    conductance = inner / (halves.sum(axis=0) + contact)
    shares = released * conductance * (halves[::-1] + contact / 2)  # of a contact's heat, for each of its cells

    # On a boundary the face's temperature is level + slope × its cell's.
    level, slope = np.zeros(len(areas)), np.ones(len(areas))
    for name, terms in setup["boundaries"].items():
        faces = named[name]
        a, b = inflow(terms, middles[:, faces], t, surfaces[0, faces])
        level[faces], slope[faces] = np.array([a * halves[0, faces], 1 + 0 * a]) / (1 + b * halves[0, faces])
        if "temperature" in terms:
            level[faces], slope[faces] = value(terms["temperature"], middles[:, faces], t), 0
    flow = by_region(lambda terms, x, _: value(terms.get("velocity", "0.0"), x, t), middles, beside[0])
    flow *= capacity[beside].mean(axis=0) * weight(setup, middles)
    outflow = (flow * normals).sum(axis=0) * mesh._faceAreas
    through = ~inner * (areas / halves[0] - outflow)

    def per_volume(on_faces, side=0):
        return np.bincount(beside[side], on_faces, len(T)) / mesh.cellVolumes

    source = by_region(lambda terms, x, _: heating(terms, x, t), centres, slice(None))[0] + capacity * past
    gain = mean_weight * source + per_volume(through * level + areas * shares[0]) + per_volume(areas * shares[1], 1)
    loss = mean_weight * capacity * rate + per_volume(through * (1 - slope))
    loss += per_volume(inner * outflow, 1) - per_volume(inner * outflow)  # u·∇T is ∇·(uT) less T ∇·u
    k = conductance * weight(setup, middles) * mesh._cellDistances
    carried = fipy.CentralDifferenceConvectionTerm(fipy.FaceVariable(mesh, value=inner * flow, rank=1))
    left = carried + fipy.ImplicitSourceTerm(fipy.CellVariable(mesh, value=loss))
    right = fipy.DiffusionTerm(fipy.FaceVariable(mesh, value=k)) + fipy.CellVariable(mesh, value=gain)

    def on_faces(T):
        inwards = shares + conductance * (T[beside[::-1]] - T[beside])
        return np.where(inner, T[beside] + halves * inwards, level + slope * T[beside[0]])

    return left == right, on_faces


def solve(t, T, surfaces, rate, past):
    """One time step, or with a rate of 0 the steady state. It iterates from T where the equations are nonlinear."""
    solver = fipy.LinearLUSolver(tolerance=1e-14, iterations=2)
    if len(nodes) == 3:  # a direct solve of a three-dimensional mesh takes minutes
        solver = fipy.LinearBicgstabSolver(tolerance=1e-12, iterations=10_000, precon=fipy.JacobiPreconditioner())
    relaxation = 0.5 if "gap-radiation" in setup["needs"] else 1  # a gap's conductance would swing from side to side
    for _ in range(200):
        (balance, on_faces), unknown = equation(t, T, surfaces, rate, past), fipy.CellVariable(mesh, value=T.copy())
        balance.solve(unknown, solver=solver)
        change, T = abs(unknown.value - T).max(), unknown.value
        surfaces = surfaces + relaxation * (on_faces(T) - surfaces)
        if change < 1e-10 * abs(T).max() or not {"nonlinear", "radiation", "gap-radiation"} & set(setup["needs"]):
            return T, surfaces
    sys.exit("The iteration did not converge.")


if "time" in setup:  # BDF2, after one step of implicit Euler. FiPy's own TransientTerm is first order.
    dt = setup["time"] / steps
    T = before = in_cells("initial", 0.0, centres[0])[0]
    surfaces = T[beside]
    for step in range(steps if dt else 0):
        rate, past = (1.5 / dt, (2 * T - before / 2) / dt) if step else (1 / dt, T / dt)
        before, (T, surfaces) = T, solve((step + 1) * dt, 2 * T - before, surfaces, rate, past)
else:
    T = np.full(len(cells), first_guess(setup, nodes, groups))
    T, _ = solve(0.0, T, T[beside], 0.0, 0.0)
write_field(sys.argv[3], centres, T, region_of)
