"""Steady flow and heat by Taylor–Hood elements in scikit-fem, from the set-up and the mesh alone.

chtverify study flow -- python flow_with_skfem.py "{case}" "{mesh}" "{out}"
"""

import sys

import meshio
import numpy as np
import skfem
from scipy.sparse.linalg import splu
from skfem.helpers import ddot, dot, grad, mul, sym_grad
from skfem.io.meshio import from_meshio
from study_files import read_case, read_mesh, skip, value, weight

KNOWN = {"momentum", "advection", "axisymmetric", "buoyancy", "variable-density", "nonlinear", "distorted-mesh"}
setup, _ = read_case(sys.argv[1], {})
if (
    "momentum" not in setup["needs"]
    or set(setup["needs"]) - KNOWN
    or any("pressure" in b for b in setup["boundaries"].values())
):
    skip("This adapter solves steady flows whose velocity is given on every boundary, and nothing else.")
nodes, groups = read_mesh(sys.argv[2])
cells = [groups[name] for name in setup["regions"]]
mesh = from_meshio(meshio.Mesh(nodes.T, {"quad": np.vstack(cells)}))
numbers = np.split(np.arange(mesh.nelements), np.cumsum([len(each) for each in cells])[:-1])
heat = {
    name: skfem.Basis(mesh, skfem.ElementQuad2(), elements=own, intorder=5)
    for name, own in zip(setup["regions"], numbers, strict=True)
}
((name, fluid),) = (pair for pair in setup["regions"].items() if "viscosity" in pair[1])
flow = skfem.Basis(
    mesh, skfem.ElementVector(skfem.ElementQuad2()) * skfem.ElementQuad1(), elements=heat[name].tind, intorder=5
)
x = np.asarray(flow.global_coordinates())
bending = (setup["coordinates"] == "axisymmetric") / x[1]


def faces(group):
    return np.flatnonzero(np.isin(mesh.facets, groups[group]).all(axis=0))


def divergence(u):
    return grad(u)[0, 0] + grad(u)[1, 1] + bending * u[1]


def momentum_and_mass(u, p, v, q, w):
    """`w.carrier` is the mass flux, and `w.thinning` is ∇ρ/ρ."""
    strain = ddot(sym_grad(u), sym_grad(v)) + bending**2 * u[1] * v[1] - divergence(u) * divergence(v) / 3
    momentum = dot(mul(grad(u), w.carrier), v) + 2 * w.viscosity * strain - p * divergence(v)
    return (momentum - q * (divergence(u) + dot(u, w.thinning))) * weight(setup, x)


@skfem.LinearForm
def residual(v, q, w):
    return momentum_and_mass(w.u, w.p, v, q, w) - dot(w.force, v) * weight(setup, x)


@skfem.BilinearForm
def energy(T, s, w):
    return (w.k * dot(grad(T), grad(s)) + dot(w.carrier, grad(T)) * s) * weight(setup, w.x)


# The fixed values. The interface has no slip, and a line of symmetry no flow across it.
state, T = np.zeros(flow.N), np.zeros(heat[name].N)
held, fixed = [flow.get_dofs(faces(side)).all(["u^1^1", "u^2^1"]) for side in setup["interfaces"]], []
for side, terms in setup["boundaries"].items():
    for axis, formula in enumerate(terms.get("velocity", [None, "0.0"] if "symmetry" in terms else [])):
        if formula:
            held.append(flow.get_dofs(faces(side)).all(f"u^{axis + 1}^1"))
            state[held[-1]] = value(formula, flow.doflocs[:, held[-1]])
    if "temperature" in terms:
        fixed.append(heat[name].get_dofs(faces(side)).all())
        T[fixed[-1]] = value(terms["temperature"], heat[name].doflocs[:, fixed[-1]])
fixed = np.unique(np.concatenate(fixed))
T[np.setdiff1d(np.arange(len(T)), fixed)] = T[fixed].min()
corners = np.unique(groups[name])
free = np.setdiff1d(flow.element_dofs, [*np.concatenate(held), flow.nodal_dofs[2, corners[len(corners) // 2]]])

# Flow and heat take turns. The flow's matrix is renewed only at first, and then corrects the residual.
for turn in range(200):
    (u, p), warmth = flow.interpolate(state), heat[name].interpolate(T)
    at = np.asarray(warmth)
    density, viscosity, capacity = (value(fluid[key], x, T=at) for key in ("density", "viscosity", "heat_capacity"))
    lift = value(fluid.get("expansion", "0.0"), x) * (at - value(fluid.get("reference_temperature", "0.0"), x))
    terms = {"carrier": density * u, "viscosity": viscosity}
    terms["thinning"] = value(fluid["density"], x, T=at + 1e-30j).imag / 1e-30 / density * grad(warmth)
    if turn in (0, 2):
        factors = splu(skfem.BilinearForm(momentum_and_mass).assemble(flow, **terms)[free][:, free].tocsc())
    force = -np.multiply.outer(setup.get("gravity", [0, 0]), density * lift)
    state[free] -= factors.solve(residual.assemble(flow, u=u, p=p, force=force, **terms)[free])
    matrix = 0
    for region, basis in heat.items():
        k = value(
            setup["regions"][region]["conductivity"], basis.global_coordinates(), T=np.asarray(basis.interpolate(T))
        )
        carrier = capacity * density * flow.interpolate(state)[0] if region == name else np.array([0 * k, 0 * k])
        matrix += energy.assemble(basis, k=k, carrier=carrier)
    before, T = T, skfem.solve(*skfem.condense(matrix, 0 * T, T, D=fixed))
    if turn > 2 and abs(T - before).max() < 1e-9 * np.ptp(T):
        break
else:
    sys.exit("Flow and heat did not converge.")

table = np.vstack([nodes, T[heat[name].nodal_dofs], state[flow.nodal_dofs]]).T
np.savetxt(sys.argv[3], table, delimiter=",", header="x,y,T,u,v,p", comments="")
