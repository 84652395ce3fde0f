"""Finite elements by scikit-fem, from the set-up and the mesh alone. A fourth argument, P2, makes them quadratic.

chtverify study all -- python with_skfem.py "{case}" "{mesh}" "{out}"
"""

import sys

import meshio
import numpy as np
import skfem
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import bicgstab, spsolve
from scipy.spatial import cKDTree
from skfem.io.meshio import from_meshio
from study_files import exchange, first_guess, heating, inflow, read_case, read_mesh, value, weight, write_field

LACKING = {"momentum": "This adapter solves no flow."}
ELEMENTS = {  # by the dimension and the nodes of a cell
    (1, 2): ("line", skfem.ElementLineP1, skfem.ElementLineP2),
    (2, 3): ("triangle", skfem.ElementTriP1, skfem.ElementTriP2),
    (2, 4): ("quad", skfem.ElementQuad1, skfem.ElementQuad2),
    (3, 4): ("tetra", skfem.ElementTetP1, skfem.ElementTetP2),
    (3, 8): ("hexahedron", skfem.ElementHex1, skfem.ElementHex2),
}
setup, steps = read_case(sys.argv[1], LACKING)
nodes, groups = read_mesh(sys.argv[2])
degree = 2 if "P2" in sys.argv[4:] else 1


def nearest(among, places):
    return cKDTree(among.T).query(places.T)[1]


class Region:
    """Each region has its own unknowns, from `offset` on, so that the temperature can jump at a contact."""

    def __init__(self, name, offset):
        self.name, self.terms, self.offset = name, setup["regions"][name], offset
        self.used, cells = np.unique(groups[name], return_inverse=True)
        kind, *elements = ELEMENTS[len(nodes), groups[name].shape[1]]
        mesh = from_meshio(meshio.Mesh(nodes.T[self.used], {kind: cells.reshape(groups[name].shape)}))
        self.basis = skfem.Basis(mesh, elements[degree - 1](), intorder=2 * degree + 1)
        self.rows = slice(offset, offset + self.basis.N)
        self.sides = {side: faces for side in setup["boundaries"] if (faces := self.faces(side))}

    def faces(self, group, quadrature=None):
        """A basis on those of the group's faces that belong to this region, if any do."""
        own, mesh = groups[group][np.isin(groups[group], self.used).all(axis=1)], self.basis.mesh
        outer = mesh.boundary_facets()
        found = outer[nearest(mesh.p[:, mesh.facets[:, outer]].mean(axis=1), nodes[:, own].mean(axis=2))]
        return self.basis.boundary(found, intorder=2 * degree + 1, quadrature=quadrature) if len(found) else None

    def unknowns_on(self, faces):
        return self.offset + self.basis.get_dofs(faces.find).all()

    def values_at(self, faces, near, x):
        """The matrix that gives T on the faces: on the one nearest to `near`, at the point nearest to x."""
        mesh, mapping, element = self.basis.mesh, self.basis.mapping, self.basis.elem
        facets = faces.find[nearest(mesh.p[:, mesh.facets[:, faces.find]].mean(axis=1), near)]
        corners = mesh.p[:, mesh.facets[:, facets]]
        edges = (corners[:, [1, -1][: len(x) - 1]] - corners[:, :1]) if len(x) > 1 else 0 * corners
        along = np.einsum("nej,jn->en", np.linalg.pinv(edges.transpose(2, 0, 1)), x - corners[:, 0]).clip(0, 1)
        cells = mesh.f2t[0, facets]
        local = mapping.invF((corners[:, 0] + np.einsum("jen,en->jn", edges, along))[..., None], tind=cells)
        shapes = [element.gbasis(mapping, local, k, tind=cells)[0][:, 0] for k in range(self.basis.Nbfun)]
        rows, columns = np.tile(np.arange(len(cells)), len(shapes)), self.offset + self.basis.element_dofs[:, cells]
        return sparse.csr_array((np.ravel(shapes), (rows, columns.ravel())), shape=(len(cells), places.shape[1]))

    def equations(self, t, T, rate, past):
        """The matrix and the load of ρ c (rate·T − past + u·∇T) = ∇·(k∇T) + source, with properties at the given T."""
        x, terms = self.basis.global_coordinates(), self.terms
        here, before = (np.asarray(self.basis.interpolate(field[self.rows])) for field in (T, past))
        k, size = value(terms["conductivity"], x, t, here), weight(setup, x)
        capacity = value(terms.get("density", "0.0"), x, t, here) * value(terms.get("heat_capacity", "0.0"), x, t, here)
        flow = capacity * value(terms.get("velocity", ["0.0"]), x, t)
        gain = heating(terms, x, t) + capacity * before

        def energy(u, v, _):
            return size * ((k * u.grad * v.grad).sum(axis=0) + (capacity * rate * u + (flow * u.grad).sum(axis=0)) * v)

        matrix = skfem.BilinearForm(energy).assemble(self.basis)
        load = skfem.LinearForm(lambda v, _: size * gain * v).assemble(self.basis)
        for side, faces in self.sides.items():
            if {"heat_flux", "h", "emissivity"} & set(setup["boundaries"][side]):
                at = faces.global_coordinates()
                a, b = weight(setup, at) * inflow(setup["boundaries"][side], at, t, faces.interpolate(T[self.rows]))
                matrix += skfem.BilinearForm(lambda u, v, w: w.b * u * v).assemble(faces, b=b)
                load += skfem.LinearForm(lambda v, w: w.a * v).assemble(faces, a=a)
        return matrix, load


def in_sixths():
    """Gauss's rule on each sixth of a face. Faces that do not match have sizes of 2 to 3, so it integrates exactly."""
    points, weights = np.polynomial.legendre.leggauss(degree + 1)
    line = (np.arange(6)[:, None] + (1 + points) / 2).ravel() / 6, np.tile(weights, 6) / 12
    points, weights = (np.reshape(np.meshgrid(*[part] * (len(nodes) - 1)), (len(nodes) - 1, -1)) for part in line)
    return points, weights.prod(axis=0)


class Interface:
    """The heat that passes between two regions, at the quadrature points of the first one's faces."""

    def __init__(self, terms):
        first, second = (regions[name] for name in terms["between"])
        rule = in_sixths() if "non-matching-mesh" in setup["needs"] else None
        ours, theirs = first.faces(terms["faces"][0], rule), second.faces(terms["faces"][1])
        x = np.asarray(ours.global_coordinates())
        self.terms, self.x = terms, x.reshape(len(x), -1)
        middles, matching = x.mean(axis=2).repeat(x.shape[2], axis=1), len(ours.find) == len(theirs.find)
        self.first = first.values_at(ours, middles, self.x)
        self.second = second.values_at(theirs, middles if matching else self.x, self.x)
        self.areas = ours.dx.ravel() * weight(setup, self.x)
        self.radiation = exchange(terms, self.x, weight(setup, self.x) / weight(setup, (self.second @ places.T).T))
        self.conductance, self.joined = 0.0, None
        if "resistance" in terms:
            self.conductance = 1 / value(terms["resistance"], self.x)
        elif "emissivities" not in terms and matching:
            self.joined = first.unknowns_on(ours), second.unknowns_on(theirs)
        elif "emissivities" not in terms:  # a resistance that vanishes as fast as the elements' own error
            k = value(first.terms["conductivity"], self.x, 0.0, first_guess(setup, nodes, groups)).max()
            self.conductance = k / np.ptp(nodes, axis=1).min() * len(theirs.find) ** ((degree + 1) / (len(x) - 1))

    def equations(self, t, T):
        ours, theirs, jump = self.first @ T, self.second @ T, (self.first - self.second).T
        slopes = (
            sparse.diags(self.areas * (self.conductance + 4 * self.radiation * side**3)) for side in (ours, theirs)
        )
        released = (self.first + self.second).T @ (self.areas * value(self.terms.get("heat", "0.0"), self.x, t) / 2)
        matrix = jump @ (next(slopes) @ self.first - next(slopes) @ self.second)
        return matrix, released + jump @ (3 * self.areas * self.radiation * (ours**4 - theirs**4))


def merging():
    """The matrix that makes one unknown of those across a perfect contact, and of those at two periodic ends."""
    pairs = [interface.joined for interface in interfaces if interface.joined]
    for region in regions.values():
        for side, faces in region.sides.items():
            if other := setup["boundaries"][side].get("periodic"):
                pairs.append((region.unknowns_on(faces), region.unknowns_on(region.sides[other])))
    links = np.zeros((2, 0), int)
    for ours, theirs in pairs:
        shift = places[:, theirs].mean(axis=1, keepdims=True) - places[:, ours].mean(axis=1, keepdims=True)
        links = np.hstack([links, [ours, theirs[nearest(places[:, theirs], places[:, ours] + shift)]]])
    count = places.shape[1]
    merged = connected_components(sparse.coo_array((np.ones(links.shape[1]), links), (count, count)), False)[1]
    return sparse.csr_array((np.ones(count), (np.arange(count), merged))), merged


def solve(t, T, rate, past):
    """One time step, or with a rate of 0 the steady state. It iterates from T where the equations are nonlinear."""
    for _ in range(200):
        matrices, loads = zip(*(region.equations(t, T, rate, past) for region in regions.values()), strict=True)
        matrix, load = sparse.block_diag(matrices), np.concatenate(loads)
        for interface in interfaces:
            matrix, load = (a + b for a, b in zip((matrix, load), interface.equations(t, T), strict=True))
        new, free = np.empty(merge.shape[1]), np.ones(merge.shape[1], bool)
        new[merged] = T
        for rows, formula in fixed:
            new[merged[rows]], free[merged[rows]] = value(formula, places[:, rows], t), False
        matrix = (merge.T @ matrix @ merge).tocsr()
        matrix, residual = matrix[free][:, free], (merge.T @ load - matrix @ new)[free]
        if len(nodes) < 3:
            new[free] += spsolve(matrix, residual)
        else:  # a direct solve of a three-dimensional mesh takes minutes
            size = np.linalg.norm(residual) or 1.0  # BiCGStab takes a tiny residual for a breakdown
            change, failed = bicgstab(matrix, residual / size, rtol=1e-10, M=sparse.diags(1 / matrix.diagonal()))
            new[free] += np.nan if failed else size * change
        change, T = abs(new[merged] - T).max(), new[merged]
        if change < 1e-10 * abs(T).max() or not {"nonlinear", "radiation", "gap-radiation"} & set(setup["needs"]):
            return T
    sys.exit("The iteration did not converge.")


regions = {}
for name in setup["regions"]:
    regions[name] = Region(name, sum(region.basis.N for region in regions.values()))
places = np.hstack([region.basis.doflocs for region in regions.values()])
interfaces = [Interface(terms) for terms in setup["interfaces"].values()]
merge, merged = merging()
fixed = [
    (region.unknowns_on(faces), setup["boundaries"][side]["temperature"])
    for region in regions.values()
    for side, faces in region.sides.items()
    if "temperature" in setup["boundaries"][side]
]

if "time" in setup:  # BDF2, after one step of implicit Euler
    dt = setup["time"] / steps
    T = before = np.concatenate([value(region.terms["initial"], region.basis.doflocs) for region in regions.values()])
    for step in range(steps if dt else 0):
        rate, past = (1.5 / dt, (2 * T - before / 2) / dt) if step else (1 / dt, T / dt)
        before, T = T, solve((step + 1) * dt, 2 * T - before, rate, past)
else:
    T = np.full(places.shape[1], first_guess(setup, nodes, groups))
    T = solve(0.0, T, 0.0, 0 * T)
write_field(sys.argv[3], places, T, np.repeat(list(regions), [region.basis.N for region in regions.values()]))
