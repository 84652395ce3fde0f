"""PyFVTool's finite volumes in one and two dimensions, with its implicit Euler steps."""

from itertools import pairwise

import numpy as np
import pyfvtool as pf

from benchmarks.libraries.body import Body, Case, Field, Side, field, lattice, on_side, value

SIDES = (("left", "right"), ("bottom", "top"))
CURVED = {"cylindrical": pf.CylindricalGrid1D, "spherical": pf.SphericalGrid1D, "axisymmetric": pf.CylindricalGrid2D}
ABLE = "radial axisymmetric transient source flux film varying-boundary variable-density anisotropy advection"


def solve(case: Case, level: int) -> Field:
    body = Body(case, able=ABLE)
    if "advection" in body.features and "one-region" not in body.features:  # a face has only one ρ c u
        raise NotImplementedError
    axes = [1, 0] if "axisymmetric" in body.features else list(range(body.dimension))  # its radius comes first
    grid = CURVED.get(body.setup["coordinates"], (pf.Grid1D, pf.Grid2D)[body.dimension - 1])
    mesh = grid(*(body.edges[axis] for axis in axes))
    points = lattice(body.centres)

    def in_cells(values: np.ndarray) -> pf.CellVariable:
        return pf.CellVariable(mesh, values.transpose(axes))

    def on_faces(parts: list[np.ndarray]) -> pf.FaceVariable:
        unused = [np.array([])] * (3 - len(parts))
        return pf.FaceVariable(mesh, *parts, *unused)

    def carried(axis: int, t: float) -> np.ndarray:
        lines = list(body.centres)
        lines[axis] = body.edges[axis]
        faces = lattice(lines)
        return (body.capacity(faces) * body.inside("velocity", faces, t, axis)).transpose(axes)

    T = in_cells(body.inside("initial", points))
    k = [body.inside("conductivity", points, axis=axis) for axis in range(body.dimension)]
    means = [pf.harmonicMean(in_cells(k[axis])) for axis in axes]
    parts = [getattr(mean, name) for mean, name in zip(means, ("_xvalue", "_yvalue"), strict=False)]
    conduction = pf.diffusionTerm(on_faces(parts))

    def terms_at(t: float) -> list:
        for side in body.sides():
            face = getattr(T.BCs, SIDES[axes.index(side.axis)][side.is_upper])
            places = on_side(body.centres, side)
            beside = k[side.axis].take(-1 if side.is_upper else 0, side.axis)
            for name, number in zip("abc", _condition(side, places, beside, t), strict=True):
                setattr(face, name, np.where(side.holds(places), number, getattr(face, name)))
        terms = [-conduction, pf.constantSourceTerm(in_cells(body.inside("source", points, t)))]
        if "advection" in body.features:  # u·∇T is ∇·(uT) less T ∇·u
            convection = pf.convectionTerm(on_faces([carried(axis, t) for axis in axes]))
            spreading = np.reshape(convection @ np.ones(convection.shape[0]), mesh.dims + 2)
            inner = (slice(1, -1),) * body.dimension
            terms += [convection, -pf.linearSourceTerm(pf.CellVariable(mesh, spreading[inner]))]
        return terms

    if body.times is None:
        pf.solvePDE(T, terms_at(0.0))
    else:
        capacity = in_cells(body.capacity(points))
        for before, t in pairwise(body.times):
            pf.solvePDE(T, [pf.transientTerm(T, t - before, capacity), *terms_at(t)])
    return field(points, np.array(T.value).transpose(axes))


def _condition(side: Side, places: list[np.ndarray], k: np.ndarray, t: float) -> tuple:
    """a, b and c in a ∂T/∂x + b T = c, where x runs along the axis on either side."""
    fixed, flux, h, ambient = (
        value(side.terms, key, places, t) for key in ("temperature", "heat_flux", "h", "ambient")
    )
    if "temperature" in side.terms:
        return 0.0, 1.0, fixed
    return k if side.is_upper else -k, h, flux + h * ambient
