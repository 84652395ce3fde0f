"""PyBaMM's finite volumes, which it uses for the heat in a cell and the diffusion in a particle."""

import os

os.environ.setdefault("PYBAMM_DISABLE_TELEMETRY", "true")

import numpy as np
import pybamm

from benchmarks.libraries.body import Body, Case, Field, value

SYSTEMS = {"cartesian": "cartesian", "cylindrical": "cylindrical polar", "spherical": "spherical polar"}


def solve(case: Case, level: int) -> Field:
    body = Body(case, able="radial transient source flux film", unable="steady 2d *-regions *-varies-*")
    [edges], [centres] = body.edges, body.centres
    k = body.constant("conductivity")
    capacity = body.constant("density") * body.constant("heat_capacity")
    T = pybamm.Variable("T", domain="body")
    model = pybamm.BaseModel()
    model.rhs = {T: (pybamm.div(k * pybamm.grad(T)) + body.constant("source")) / capacity}
    model.initial_conditions = {T: pybamm.Scalar(body.constant("initial"))}
    conditions = dict.fromkeys(("left", "right"), (pybamm.Scalar(0), "Neumann"))
    for side in body.sides():
        name = "right" if side.is_upper else "left"
        fixed, flux, h, ambient = (
            float(value(side.terms, key, [side.place])) for key in ("temperature", "heat_flux", "h", "ambient")
        )
        if "temperature" in side.terms:
            conditions[name] = (pybamm.Scalar(fixed), "Dirichlet")
        else:
            inwards = flux + h * (ambient - pybamm.boundary_value(T, name))
            conditions[name] = (inwards / k if side.is_upper else -inwards / k, "Neumann")
    model.boundary_conditions = {T: conditions}

    r = pybamm.SpatialVariable("r", domain=["body"], coord_sys=SYSTEMS[body.setup["coordinates"]])
    geometry = {"body": {r: {"min": pybamm.Scalar(edges[0]), "max": pybamm.Scalar(edges[-1])}}}
    mesh = pybamm.Mesh(geometry, {"body": pybamm.Uniform1DSubMesh}, {r: len(centres)})
    pybamm.Discretisation(mesh, {"body": pybamm.FiniteVolume()}).process_model(model)
    ends = [0, body.times[-1]]
    solution = pybamm.IDAKLUSolver(rtol=1e-10, atol=1e-10).solve(model, ends, t_interp=ends)
    return centres, np.array(solution.y)[:, -1]
