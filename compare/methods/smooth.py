"""The methods of the bounded problems that solve the full equations."""

from dataclasses import replace

from compare.methods.method import Method
from problems.equations import CONDUCTION, FULL_ENERGY, NAVIER_STOKES
from problems.specs import Spec

IN_LAYERS = {
    "cells": Spec("cells in each layer; omit to refine and extrapolate", 16, 16_384, integer=True),
    "steps": Spec("time steps; by default half the cells, or as many if nonlinear", 4, 16_384, integer=True),
}
ALONG_WAVE = {"cells": Spec("cells along one wave; omit to refine and extrapolate", 16, 512, integer=True)}
ALONG_PIPE = {
    "cells": Spec(
        "cells across each region and along the pipe, where a uniform inlet has twice as many; omit to refine",
        16,
        512,
        integer=True,
    )
}
IN_BOX = {"cells": Spec("cells along each side of the fluid; omit to refine", 32, 256, integer=True)}
IN_PERIOD = {"steps": Spec("time steps in a period; half the cells by default", 8, 4096, integer=True)}


def _exact(module: str, equations: str, source: str, holds: str) -> Method:
    solver = f"analytic.{module}"
    return Method("exact", "exact", f"{solver}.exact", equations, source, holds, field_solver=f"{solver}.field")


def _on_mesh(name: str, module: str, equations: str, source: str, settings: dict[str, Spec]) -> Method:
    solver, holds = f"numeric.{module}", "1e-4 of the largest value"
    return Method(
        name, "numeric", f"{solver}.solve", equations, source, holds, settings, field_solver=f"{solver}.field"
    )


_PERIODIC = [
    _exact("periodic.modes", FULL_ENERGY, "a mean and one mode, by Taylor series", "1e-10 of the largest value"),
    _on_mesh("numeric", "periodic.volumes", FULL_ENERGY, "finite volumes and Crank–Nicolson", ALONG_WAVE | IN_PERIOD),
]
_WITH_FLOW = replace(
    _on_mesh("numeric", "flow.volumes", NAVIER_STOKES, "staggered finite volumes for flow and heat", IN_BOX),
    range="1e-3 of the largest value",
)

TABLE = {
    "layers": [
        _exact(
            "layers.laplace",
            CONDUCTION,
            "Laplace transform and Legendre series; if nonlinear, spectral elements",
            "1e-10 of the largest rise for Fo ≥ 1e-4; 1e-8 if nonlinear",
        ),
        replace(
            _on_mesh(
                "numeric", "layers.volumes", CONDUCTION, "finite volumes, second order in space and time", IN_LAYERS
            ),
            envelope_solver="numeric.layers.nonlinear.compute_envelope",
        ),
        _on_mesh("fipy", "layers.with_fipy", CONDUCTION, "FiPy on the same mesh", IN_LAYERS),
    ],
    "periodic-channel": [
        *_PERIODIC,
        _on_mesh("fipy", "periodic.with_fipy", FULL_ENERGY, "FiPy on the same mesh, harmonic in time", ALONG_WAVE),
    ],
    "annulus": _PERIODIC,
    "heated-pipe": [
        _exact(
            "pipe.solution",
            FULL_ENERGY,
            "closed form; with a uniform inlet, spectral elements in r and exponentials in x",
            "rounding; with a uniform inlet, 1e-6 of the largest θ",
        ),
        replace(
            _on_mesh("numeric", "pipe.volumes", FULL_ENERGY, "finite volumes, second order", ALONG_PIPE),
            range="1e-4 of the largest value; with a uniform inlet, 1e-3 of the largest heat flux",
        ),
    ],
    "heated-cavity": [
        replace(
            _exact(
                "flow.cavity", NAVIER_STOKES, "Galerkin in Legendre polynomials", "1e-8 of ΔT to Ra = 3000; 1e-6 to 1e6"
            ),
            settings={"degree": Spec("of the polynomials; omit to refine", 12, 64, integer=True)},
        ),
        _WITH_FLOW,
    ],
    "stagnation": [
        _exact("flow.stagnation", NAVIER_STOKES, "Chebyshev collocation", "1e-10 of ΔT"),
        replace(_WITH_FLOW, with_sides_of="numeric.flow.volumes.with_sides_of"),
    ],
    "manufactured": [
        _exact("manufactured.formulas", FULL_ENERGY, "the case's formulas, differentiated by SymPy", "rounding"),
        Method(
            "differences",
            "numeric",
            "numeric.manufactured.differences.solve",
            FULL_ENERGY,
            "central differences of the formulas",
            "1e-4 of the largest value",
            {"cells": Spec("steps of the differences across the box; omit to refine", 16, 4096, integer=True)},
            quantities=("source",),
        ),
    ],
}
