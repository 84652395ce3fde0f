"""A plain finite-volume code with faults to switch on. It shares nothing with the package: not even the problems."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp
from scipy.sparse import coo_array
from scipy.sparse.linalg import spsolve

Array = NDArray[Any]


@dataclass(frozen=True)
class Faults:
    upwind: bool = False
    arithmetic: bool = False  # the mean of the two conductivities at the wall
    cell_as_wall: bool = False
    leak: float = 0.0  # the share of the solid's heat that never reaches the fluid


@dataclass
class Grid:
    """Rows run from the solid's far face to the fluid's. Arrays are [row, column]."""

    x: Array
    y: Array
    wall: int  # the first row of fluid
    k_across: Array
    k_along: Array
    stream: Array  # times the heat capacity, at the vertices
    periodic: bool = False
    polar: bool = False
    source: Any = 0.0
    sink: Any = 0.0  # per volume and unit of temperature; imaginary for a harmonic in time
    resistance: float = 0.0
    bottom_value: Any = None
    bottom_flux: Any = 0.0
    wall_flux: Any = 0.0


@dataclass(frozen=True)
class Result:
    along: Array
    wall: Array
    flux: Array
    points: Array
    values: Array


def _solve(g: Grid, faults: Faults) -> tuple[Array, Array, Array]:
    """The cells, and the temperature and flux on the fluid's side of the wall."""
    dx, dy, w = np.diff(g.x), abs(np.diff(g.y))[:, None], g.wall
    r_face, r = (abs(g.y[:, None]), abs(g.y[1:] + g.y[:-1])[:, None] / 2) if g.polar else (np.ones((len(g.y), 1)), 1.0)
    cell, volume = np.arange(dy.size * dx.size).reshape(dy.size, -1), r * dy * dx
    entries: list[tuple[Array, Array, Array]] = [(cell, cell, g.sink * volume + (g.k_across == 0))]
    load = g.source * volume + 0j

    def link(a: Array, b: Array, of_a: Array, of_b: Array, arrives: Any = 1.0) -> None:
        """The heat of_a·T[a] + of_b·T[b] leaves a for b."""
        entries.extend([(a, a, of_a), (a, b, of_b), (b, a, -arrives * of_a), (b, b, -arrives * of_b)])

    half = dy / np.maximum(2 * g.k_across, 1e-200)
    gaps = half[:-1] + half[1:]
    if faults.arithmetic:
        mean = (g.k_across[w - 1] + g.k_across[w]) / 2
        gaps[w - 1] = np.where(g.k_across[w - 1] > 0, (dy[w - 1] + dy[w]) / 2 / mean, gaps[w - 1])
    gaps[w - 1] += g.resistance
    conductance, rise = r_face[1:-1] * dx / gaps, -np.diff(g.stream, axis=1)
    share = dy[1:] / (dy[:-1] + dy[1:])
    arrives = 1 - faults.leak * (np.arange(1, len(dy)) == w)[:, None]
    link(cell[:-1], cell[1:], conductance + rise[1:-1] * share, rise[1:-1] * (1 - share) - conductance, arrives)

    flow, sideways = np.diff(g.stream, axis=0), r * dx / np.maximum(2 * g.k_along, 1e-200)
    inner, ahead = slice(None if g.periodic else -1), np.roll(np.arange(dx.size), -1)
    conductance = dy / (sideways + sideways[:, ahead])
    share = 1.0 * (flow[:, 1:] > 0) if faults.upwind else dx[ahead] / (dx + dx[ahead])
    parts = (cell, cell[:, ahead], conductance + flow[:, 1:] * share, flow[:, 1:] * (1 - share) - conductance)
    link(*(part[:, inner] for part in parts))
    if g.periodic:
        entries.append((cell[-1], cell[-1], r_face[-1] * dx / half[-1]))
    else:
        entries += [(cell[:, -1], cell[:, -1], flow[:, -1]), (cell[-1], cell[-1], np.maximum(rise[-1], 0))]
        entries.append((cell[w:, 0], cell[w:, 0], (dy / sideways)[w:, 0]))
    if g.bottom_value is not None:
        entries.append((cell[0], cell[0], r_face[0] * dx / half[0]))
        load[0] += r_face[0] * dx / half[0] * g.bottom_value
    load[0] += g.bottom_flux * dx * r_face[0] * (g.k_across[0] > 0)
    upward = half[w - 1] / (half[w - 1] + half[w])
    load[w - 1] += g.wall_flux * dx * (1 - upward)
    load[w] += g.wall_flux * dx * upward * (1 - faults.leak)

    rows, columns, weights = (np.concatenate([part.ravel() for part in parts]) for parts in zip(*entries, strict=True))
    matrix = coo_array((weights, (rows, columns))).tocsc()
    theta = spsolve(matrix, load.ravel() if load.imag.any() else load.real.ravel()).reshape(cell.shape)
    flux = ((theta[w - 1] - theta[w]) / gaps[w - 1] + g.wall_flux * upward) * (1 - faults.leak)
    return theta, theta[w] + (0 if faults.cell_as_wall else flux * half[w]), flux


def graded(length: float, cells: float, grading: float) -> Array:
    """From 0; the last cell is exp(grading) times the first."""
    t = np.linspace(0, 1, max(round(cells), 2) + 1)
    return length * (np.expm1(grading * t) / np.expm1(grading) if grading else t)


def _centres(lines: Array) -> Array:
    return (lines[1:] + lines[:-1]) / 2


def periodic(p: dict[str, Any], cells: int, grading: float, faults: Faults) -> Result:
    """The channel or, if there is an `inner`, the annulus; with `cells` along one wave."""
    ring, depth, ratio = "inner" in p, p["thickness"], p["k_ratio"]
    solid, fluid = graded(depth, cells / 4, grading), graded(1 - p["inner"] if ring else 1, cells / 2, grading)
    y = np.append(1 + solid[:0:-1], 1 - fluid) if ring else np.append(-solid[:0:-1], fluid)
    k = p["waves"] if ring else 2 * np.pi / p["wavelength"]
    x, wall, middle = np.linspace(0, 2 * np.pi / k, cells + 1), len(solid) - 1, _centres(y)[:, None]
    is_fluid, across = np.arange(len(middle))[:, None] >= wall, y.clip(None, 1) if ring else y.clip(0)
    if ring:
        gap = 1 / p["inner"] - p["inner"]
        stream, shear = (across**2 / 2 - np.log(across)) / gap, 2 / (gap * middle**2)
    else:
        stream, shear = {
            "poiseuille": (3 * across**2 - 2 * across**3, 6 - 12 * middle),
            "couette": (across**2, 2.0),
            "plug": (across, 0.0),
        }[p.get("profile", "poiseuille")]
    conductivity = np.where(is_fluid, 1, 1 / ratio) * np.ones(cells)
    along = conductivity * np.where(is_fluid, 1, p.get("anisotropy", 1))

    def part(heating: Any, source: Any, sink: Any) -> tuple[Array, Array, Array]:
        grid = Grid(
            x, y, wall, conductivity, along, p["peclet"] * np.outer(stream, np.ones_like(x)), True, ring, source, sink
        )
        grid.resistance = p.get("resistance", 0)
        setattr(grid, "bottom_flux" if p.get("bottom") == "flux" else "bottom_value", heating)
        return _solve(grid, faults)

    frequency = p.get("frequency", 0)
    source = np.where(is_fluid, p.get("brinkman", 0) * shear**2, p.get("generation", 0))
    wave = np.exp(1j * (k * _centres(x) - frequency * p.get("time", 0)))
    if frequency:
        storage = -1j * frequency * np.where(is_fluid, 1, 1 / p.get("capacity_ratio", 1))
        theta, on_wall, flux = ((a + b).real for a, b in zip(part(1, source, 0), part(wave, 0, storage), strict=True))
    else:
        theta, on_wall, flux = part(1 + wave.real, source, 0)
    u, v = np.meshgrid(_centres(x), middle)
    points = np.stack([v * np.cos(u), v * np.sin(u)] if ring else [u, v], axis=-1)
    return Result(_centres(x), on_wall, flux, points.reshape(-1, 2), theta.ravel())


def _over_plate(cells: int, grading: float, ahead: float, behind: float) -> Array:
    """Lines along x that close in on 0 and on 1."""
    half = graded(0.5, cells / 2, grading)

    def beside(length: float) -> Array:
        return graded(length, cells, grading + np.log(max(length, 1)) * 1.5)

    return np.concatenate([-beside(ahead)[:0:-1], half, 1 - half[-2::-1], 1 + beside(behind)[1:]])


def _result(grid: Grid, faults: Faults, flux_unit: float) -> Result:
    theta, wall, flux = _solve(grid, faults)
    points, present = np.stack(np.meshgrid(_centres(grid.x), _centres(grid.y)), axis=-1), grid.k_across > 0
    return Result(
        _centres(grid.x)[present[0]], wall[present[0]], flux[present[0]] * flux_unit, points[present], theta[present]
    )


def hot_film(p: dict[str, Any], cells: int, grading: float, faults: Faults) -> Result:
    x, solid = _over_plate(cells, grading, 20, 20) - 0.5, graded(p["depth"], cells / 2, grading)
    y = np.append(-solid[:0:-1], graded(3 * (200 / p["peclet"]) ** (1 / 3), cells, grading + 2))
    k_fluid = p["cole"] * p["peclet"] ** (-1 / 3)
    conductivity = np.outer(np.where(_centres(y) > 0, k_fluid, 1), np.ones(x.size - 1))
    stream = np.outer(k_fluid * p["peclet"] * y.clip(0) ** 2 / 2, np.ones_like(x))
    grid = Grid(x, y, len(solid) - 1, conductivity, conductivity, stream, wall_flux=1.0 * (abs(_centres(x)) < 0.5))
    return _result(grid, faults, 1.0)


def thick_plate(p: dict[str, Any], cells: int, grading: float, faults: Faults) -> Result:
    """Under the Blasius flow, with conduction along the stream, over a fixed temperature."""
    layer, solid = p["reynolds"] ** -0.5, graded(p["aspect"], cells / 2, grading)
    x = _over_plate(cells, grading, 10 * layer, 10 * layer)
    y = np.append(-solid[:0:-1], graded(20 * layer, cells, grading + 2))
    blasius = solve_ivp(
        lambda _, f: [f[1], f[2], -f[0] * f[2] / 2],
        (0, 12),
        [0, 0, 0.332057336215],
        rtol=1e-10,
        atol=1e-12,
        dense_output=True,
    ).sol
    thickness = layer * np.sqrt(x.clip(1e-30))
    eta = y.clip(0)[:, None] / thickness
    stream = thickness * (blasius(eta.clip(0, 12).ravel())[0].reshape(eta.shape) + (eta - 12).clip(0))
    conductivity = np.where(_centres(y)[:, None] > 0, p["k_ratio"], 1.0 * (abs(_centres(x) - 0.5) < 0.5))
    stream *= p["k_ratio"] * p["reynolds"] * p["prandtl"]
    return _result(
        Grid(x, y, len(solid) - 1, conductivity, conductivity, stream, bottom_value=1.0), faults, p["aspect"]
    )


def layers(case: dict[str, Any], cells: int, steps: int, euler: bool = False) -> tuple[Array, Array]:
    """Plane layers between two fixed temperatures: the centres, and their temperatures after each step, by BDF2."""

    def per_cell(name: str) -> Array:
        return np.repeat([layer.get(name, 0.0) for layer in case["layer"]], cells)

    dx = per_cell("thickness") / cells
    half = dx / per_cell("conductivity") / 2
    gaps = np.append(0, half) + np.append(half, 0)
    gaps[cells::cells] += per_cell("resistance")[::cells]
    matrix = np.diag(1 / gaps[1:] + 1 / gaps[:-1]) - np.diag(1 / gaps[1:-1], 1) - np.diag(1 / gaps[1:-1], -1)
    load = per_cell("generation") * dx
    load[[0, -1]] += np.array([case["first"]["temperature"], case["last"]["temperature"]]) / gaps[[0, -1]]
    inertia = per_cell("density") * per_cell("heat_capacity") * dx * steps / case.get("time", np.inf)
    first, later = (np.linalg.inv(matrix + np.diag(weight * inertia)) for weight in (1, 1.5))
    states = [per_cell("initial_temperature")]
    for step in range(steps):
        if euler or not step:
            states.append(first @ (load + inertia * states[-1]))
        else:
            states.append(later @ (load + inertia * (2 * states[-1] - states[-2] / 2)))
    return np.cumsum(dx) - dx / 2, np.array(states)
