"""Flow and heat by staggered finite volumes, from the set-up and the lines of an even mesh. `flaws` switch bugs on.

Arrays are [along x, along y]. The solid lies on x < 0.
"""

from collections.abc import Collection
from itertools import product

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from benchmarks.zoo.elements import Array, read_gmsh
from benchmarks.zoo.solver import Terms, value

REACH = 2  # cells, of any balance


def _mid(values: Array, axis: int = 0) -> Array:
    return (np.delete(values, 0, axis) + np.delete(values, -1, axis)) / 2


def _grid(x: Array, y: Array) -> Array:
    return np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1)


def _on_faces(values: Array, ends: list[Array | None], step: float, axis: int) -> tuple[Array, Array]:
    """Values and slopes. An end that is None has no slope."""
    inner = np.moveaxis(values, axis, 0)
    low, high = (inner[k] if end is None else 2 * end - inner[k] for k, end in zip((0, -1), ends, strict=True))
    padded = np.moveaxis(np.vstack([low, inner, high]), 0, axis)
    return _mid(padded, axis), np.diff(padded, axis=axis) / step


class Flow:
    def __init__(self, setup: Terms, mesh: str, flaws: Collection[str]) -> None:
        nodes, groups, _ = read_gmsh(mesh)
        self.setup, self.flaws, self.fluid = setup, flaws, setup["regions"]["fluid"]
        self.x, self.y = (np.unique(line.round(13)) for line in nodes.T)
        self.wall, self.dx, self.dy = int((self.x < 0).sum()), self.x[-1] - self.x[-2], self.y[1]
        self.centres, self.radius = _grid(_mid(self.x), _mid(self.y)), self.y ** (setup["coordinates"] != "cartesian")
        self.sides: dict[tuple[str, int, bool], Terms] = {}  # by region, axis, and whether at its upper end
        for name, terms in setup["boundaries"].items():
            at = nodes[groups[name].ravel()]
            axis = int(np.ptp(at, axis=0).argmin())
            self.sides["solid" if at[:, 0].mean() < 0 else "fluid", axis, bool(at[0, axis] > 0)] = terms
        self.cold = self._given("fluid", 0, True, "temperature", self.y)[0]

    def _given(self, region: str, axis: int, upper: bool, key: str, along: Array) -> Array:
        across = (self.x, self.y)[axis][-upper] + 0 * along
        places = np.column_stack([along, across] if axis else [across, along])
        return value(self.sides.get((region, axis, upper), {}).get(key, ["0.0", "0.0"]), places)

    def _law(self, key: str, T: Array) -> Array:
        return value(self.fluid[key], np.zeros((*T.shape, 2)), 0, T)

    def _conduction(self, T: Array) -> tuple[Array, Array, Array, Array]:
        """The temperature and the flux on the faces across x, and then on those across y."""
        solid = value(self.setup["regions"]["solid"]["conductivity"], self.centres[: self.wall])
        k, y = np.vstack([solid, self._law("conductivity", T[self.wall :])]), _mid(self.y)
        half = np.pad(np.diff(self.x)[:, None] / 2 / k, ((1, 1), (0, 0)))
        ends = [self._given(region, 0, region == "fluid", "temperature", y) for region in ("solid", "fluid")]
        padded = np.vstack([ends[0], T, ends[1]])
        flux, side = -np.diff(padded, axis=0) / (half[1:] + half[:-1]), None
        if "temperature" in self.sides["fluid", 1, True]:
            parts = zip(("solid", "fluid"), np.split(_mid(self.x), [self.wall]), strict=True)
            side = np.concatenate([self._given(region, 1, True, "temperature", x) for region, x in parts])
        along, slope = _on_faces(T, [None, side], self.dy, 1)
        return padded[:-1] - flux * half[:-1], flux, along, -_on_faces(k, [None, None], 1, 1)[0] * slope

    def _velocity(self, state: Array, rho_x: Array, rho_y: Array) -> tuple[Array, Array, Array, Array]:
        """u and v, and the mass that they carry through each face. The outflow is scaled to the inflow."""
        inflow = self._given("fluid", 0, True, "velocity", _mid(self.y))[:, 0]
        outflow = self._given("fluid", 1, True, "velocity", _mid(self.x[self.wall :]))[:, 1]
        per_u, per_v = rho_x * _mid(self.radius) * self.dy, rho_y * self.radius * self.dx
        outflow = outflow * (-(per_u[-1] @ inflow) / (per_v[:, -1] @ outflow)).real if outflow.any() else outflow
        u = np.vstack([0 * inflow, state[1, self.wall + 1 :], inflow])
        v = np.column_stack([0 * outflow, state[2, self.wall :, 1:], outflow])
        return u, v, per_u * u, per_v * v

    def _momentum(self, T: Array, corners: Array, u: Array, v: Array, mass_x: Array, mass_y: Array) -> list[Array]:
        """The forces per volume on the inner faces, but for the pressure's."""
        flaws, dx, dy, r, x = self.flaws, self.dx, self.dy, self.radius, self.x[self.wall :]
        slips = "symmetry" in self.sides["fluid", 1, False] and "symmetry without slip" not in flaws
        ends = [None if slips else 0 * x, self._given("fluid", 1, True, "velocity", x)[:, 0]]
        u_at, u_y = _on_faces(u, ends, dy, 1)
        ends = [None if "slip" in flaws else 0 * r, self._given("fluid", 0, True, "velocity", self.y)[:, 1]]
        v_at, v_x = _on_faces(v, ends, dx, 0)
        v_x[0] /= 2 if "wall shear over a whole cell" in flaws else 1
        bending, viscosity = np.diff(r) / dy / _mid(r), self._law("viscosity", T)
        rates = np.diff(u, axis=0) / dx, np.diff(v, axis=1) / dy, _mid(v, 1) * bending
        swelling = 0 if "no dilatation" in flaws else 2 / 3 * sum(rates)
        xx, yy, hoop = (viscosity * (2 * rate - swelling) for rate in rates)
        hoop, xy = hoop * ("no hoop stress" not in flaws), self._law("viscosity", corners) * (u_y + v_x)
        inertia, u_in = ("no inertia" not in flaws) / dx / dy, u[1:] if "upwind momentum" in flaws else _mid(u)
        carried = np.diff(_mid(mass_x) * u_in, axis=0) + np.diff(_mid(mass_y) * u_at[1:-1], axis=1)
        along_x = np.diff(xx, axis=0) / dx + (np.diff(r * xy, axis=1)[1:-1] / dy - inertia * carried) / _mid(r)
        carried = np.diff(_mid(mass_x, 1) * v_at[:, 1:-1], axis=0) + np.diff(_mid(mass_y, 1) * _mid(v, 1), axis=1)
        along_y = np.diff(xy, axis=0)[:, 1:-1] / dx + np.diff(yy, axis=1) / dy - inertia * carried / r[1:-1]
        forces = [along_x, along_y + _mid((yy - hoop) * bending, 1)]
        for axis, gravity in enumerate(self.setup.get("gravity", ())):
            lighter = self._law("density", T) * self._law("expansion", T) * (T - self._law("reference_temperature", T))
            on_face = np.delete(lighter, -1, axis) if "buoyancy of the cell below" in flaws else _mid(lighter, axis)
            forces[axis] = forces[axis] - gravity * on_face
        return forces

    def _fields(self, state: Array) -> tuple[Array, Array, Array]:
        """The residuals of heat, momentum and mass, in the places of T, u, v and p; and u and v."""
        T, w, found = state[0], self.wall, state.copy()  # an unknown that is not used must be zero
        across, flux_x, along, flux_y = self._conduction(T)
        u, v, mass_x, mass_y = self._velocity(state, self._law("density", across[w:]), self._law("density", along[w:]))
        heat_x, heat_y = flux_x * _mid(self.radius) * self.dy, flux_y * self.radius * np.diff(self.x)[:, None]
        heat_x[w:] += mass_x * self._law("heat_capacity", across[w:]) * (across[w:] - self.cold)
        heat_y[w:] += mass_y * self._law("heat_capacity", along[w:]) * (along[w:] - self.cold)
        found[0], p = np.diff(heat_x, axis=0) + np.diff(heat_y, axis=1), state[3, w:]
        corners = _on_faces(across[w:], [None, None], 1, 1)[0]
        along_x, along_y = self._momentum(T[w:], corners, u, v, mass_x, mass_y)
        found[1, w + 1 :] = along_x - np.diff(p, axis=0) / self.dx
        found[2, w:, 1:] = along_y - np.diff(p, axis=1) / self.dy
        found[3, w:] = np.diff(mass_x, axis=0) + np.diff(mass_y, axis=1)
        found[3, -1, -1] = p[-1, -1]  # the other cells imply this one's mass balance
        return found, u, v

    def _jacobian(self, state: Array) -> sparse.csc_array:
        """By imaginary steps, in many unknowns at once."""
        (_, i, j), period, entries = np.indices(state.shape), 2 * REACH + 1, []
        for kind, a, b in product(range(4), range(period), range(period)):
            varied = state.astype(complex)
            varied[kind, a::period, b::period] += 1e-30j
            rows = np.flatnonzero(slopes := self._fields(varied)[0].imag.ravel() / 1e-30)
            near = (at + (own - at + REACH) % period - REACH for at, own in ((i.flat[rows], a), (j.flat[rows], b)))
            entries.append((slopes[rows], rows, np.ravel_multi_index((kind, *near), state.shape)))
        slopes, rows, columns = map(np.concatenate, zip(*entries, strict=True))
        return sparse.csc_array((slopes, (rows, columns)))

    def solve(self) -> Array:
        """Rows of x, y, T, u, v and p at the cells' centres."""
        state, last, factors = np.zeros((4, *self.centres.shape[:2])), np.inf, None
        state[0] = self.cold
        for _ in range(60):
            if factors is None:
                matrix = self._jacobian(state)
                scale = 1 / abs(matrix).max(axis=1).toarray().ravel()
                factors = splu((sparse.diags_array(scale) @ matrix).tocsc())
            step = factors.solve(scale * self._fields(state)[0].ravel()).reshape(state.shape)
            state -= step
            if (size := abs(step[:2]).max(axis=(1, 2)) @ (1 / (1e-30 + abs(state[:2]).max(axis=(1, 2))))) < 1e-9:
                break
            factors, last = factors if size < min(last / 2, 0.1) else None, size
        (_, u, v), p = self._fields(state), state[3, self.wall :]
        p = p / self._law("density", state[0, self.wall :]) if "kinematic pressure" in self.flaws else p
        flow = (np.pad(each, ((self.wall, 0), (0, 0))) for each in (_mid(u), _mid(v, 1), p))
        return np.column_stack([self.centres.reshape(-1, 2), *(each.ravel() for each in (state[0], *flow))])
