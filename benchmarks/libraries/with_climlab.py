"""climlab's Diffusion process, which takes a flux on each face and implicit Euler steps."""

import climlab
import numpy as np
from climlab.domain.domain import _Domain
from climlab.dynamics import Diffusion

from benchmarks.libraries.body import Body, Case, Field, value

DAY = 86_400.0


def solve(case: Case, level: int) -> Field:
    body = Body(
        case,
        able="transient flux varying-boundary",
        unable="steady 2d *-regions fixed-temperature capacity-varies-*",
    )
    [edges], [centres] = body.edges, body.centres
    # It lists every step of a year, so time is stretched until a step lasts a day.
    scale = body.times[1] / DAY / (body.constant("density") * body.constant("heat_capacity"))
    axis = climlab.Axis("abstract", points=centres, bounds=edges)
    T = climlab.Field(body.inside("initial", [centres]), domain=_Domain(axes=axis))
    process = Diffusion(state={"T": T}, K=scale * body.inside("conductivity", [edges]), timestep=DAY)
    for t in body.times[1:]:
        along_x = np.zeros(len(edges))
        for side in body.sides():
            inwards = value(side.terms, "heat_flux", [side.place], t)
            if side.is_upper:
                along_x[-1] = -inwards
            else:
                along_x[0] = inwards
        process.prescribed_flux = scale * along_x
        process.step_forward()
    return centres, np.array(process.state["T"])
