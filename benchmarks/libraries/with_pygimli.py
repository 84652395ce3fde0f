"""pyGIMLi's solveFiniteElements, with its implicit Euler steps."""

import logging

import numpy as np
import pygimli as pg

from benchmarks.libraries.body import Body, Case, Field, field, value

logging.getLogger("pyGIMLi").setLevel(logging.ERROR)  # it warns of a Courant number even where steps are implicit


def solve(case: Case, level: int, dynamic: bool = False) -> Field:
    body = Body(case, able="transient source flux film", unable="2d unequal-starts source-varies-in-time")
    [x] = body.edges
    mesh = pg.createGrid(x=x)
    conditions = {}
    for side in body.sides():
        marker = 2 if side.is_upper else 1
        fixed, flux, h, ambient = (
            float(value(side.terms, key, [side.place])) for key in ("temperature", "heat_flux", "h", "ambient")
        )
        if "temperature" in side.terms:
            conditions.setdefault("Dirichlet", {})[marker] = fixed
        if "heat_flux" in side.terms:
            conditions.setdefault("Neumann", {})[marker] = flux
        if "h" in side.terms:
            conditions.setdefault("Robin", {})[marker] = [h, ambient]
    k = body.inside("conductivity", body.centres)
    source = body.inside("source", body.centres)
    if body.times is None:
        return field([x], np.array(pg.solver.solveFiniteElements(mesh, a=k, f=source, bc=conditions)))

    capacity = body.capacity(body.centres)
    history = pg.solver.solveFiniteElements(
        mesh,
        a=k,
        f=source,
        c=lambda cell: float(capacity[cell.id()]),
        bc=conditions,
        times=body.times,
        u0=body.inside("initial", [x]),
        dynamic=dynamic,
    )
    return field([x], history[-1])
