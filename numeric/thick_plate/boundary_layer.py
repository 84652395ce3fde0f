"""Marches the boundary-layer equations in s = √x and η = y √(Re/x): BDF2 along, central differences across.

    momentum  (b u′)′ + (f + 2x f_x) u′/2 = x u u_x,   u = f′,   b = 1 + ν_t/ν
    energy    (e θ′)′ + (f + 2x f_x) θ′/2 = x u θ_x,   e = 1/Pr + ν_t/(ν Pr_t)

Turbulent flow has the two-layer eddy viscosity of Cebeci & Smith, from the leading edge or from a transition point.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dgtsv

from problems.errors import SolverError
from problems.solution import Array

KARMAN, DAMPING, CLAUSER, TURBULENT_PRANDTL = 0.41, 26.0, 0.0168, 0.9


@dataclass(frozen=True, eq=False)
class Layer:
    """The flow at each station. `transport` is f + s f_s, and `eddy` is ν_t/ν between the nodes."""

    s: Array
    eta: Array
    velocity: Array
    transport: Array
    eddy: Array
    similar: bool = False  # the same at every station

    @property
    def wall_shear(self) -> Array:
        """f″(0) = c_f √Re_x/2. There is no curvature at the wall, so two points give second order."""
        return self.velocity[:, 1] / self.eta[1]

    def thinned(self, cells: int) -> Layer:
        """The same flow on fewer nodes across."""
        kept = np.unique(np.round((len(self.eta) - 1) * np.linspace(0, 1, cells + 1) ** 1.5).astype(int))
        between = (kept[1:] + kept[:-1]) // 2
        return Layer(self.s, self.eta[kept], self.velocity[:, kept], self.transport[:, kept], self.eddy[:, between])


def normal_mesh(cells: int, prandtl: float, turbulent_reynolds: float, thinnest_layer: float = np.inf) -> Array:
    """Return η at the nodes. They resolve the steady layers, and a thermal layer as thin as `thinnest_layer`."""
    height, inner = max(10, 2 + 9 / np.sqrt(prandtl)), 1.5 * min(prandtl ** (-1 / 3), 1)
    if turbulent_reynolds:
        height += turbulent_reynolds**0.3
        inner *= min(40 * turbulent_reynolds**-0.4, 1)  # about four wall units
    inner = min(inner, thinnest_layer)
    return inner * np.sinh(np.linspace(0, np.arcsinh(height / inner), cells + 1))


def backward_weights(s: Array, i: int) -> tuple[float, float, float]:
    """The weights of stations i, i − 1 and i − 2 in x ∂/∂x."""
    if i < 2:
        return i / 2, -i / 2, 0.0
    step = s[i] - s[i - 1]
    ratio, scale = step / (s[i - 1] - s[i - 2]), s[i] / (2 * step)
    return scale * (1 + 2 * ratio) / (1 + ratio), -scale * (1 + ratio), scale * ratio**2 / (1 + ratio)


def neighbour_weights(eta: Array, diffusivity: Array, transport: Array) -> tuple[Array, Array]:
    """The weights of the neighbours below and above in (diffusivity φ′)′ + transport φ′/2."""
    widths = eta[1:] - eta[:-1]
    below, above, drift = widths[:-1], widths[1:], transport[..., 1:-1] / 2
    span = below + above
    # Far out the cells are large. This keeps the weights positive there, and costs only O(h⁴) elsewhere.
    down, up = drift * above, drift * below
    lower = np.sqrt(np.sqrt(np.square(4 * diffusivity[..., :-1] ** 2) + np.square(down * down)))
    upper = np.sqrt(np.sqrt(np.square(4 * diffusivity[..., 1:] ** 2) + np.square(up * up)))
    return (lower - down) / (below * span), (upper + up) / (above * span)


def _eddy_viscosity(eta: Array, velocity: Array, f: Array, root_reynolds: float) -> Array:
    height, shear = (eta[1:] + eta[:-1]) / 2, abs(np.diff(velocity) / np.diff(eta))
    mixing_length = -KARMAN * height * np.expm1(-height * np.sqrt(root_reynolds * shear[0]) / DAMPING)
    outer = CLAUSER * (eta[-1] - f[-1])
    inner = mixing_length**2 * shear
    # The smaller of the two, without the kink that would spoil the order of convergence.
    return root_reynolds * inner / (1 + (inner / outer) ** 4) ** 0.25


def march_flow(
    s: Array, eta: Array, turbulent_reynolds: float = 0.0, transition: float = 0.0, source: Array | None = None
) -> Layer:
    """`turbulent_reynolds` is Re_L for flow that is turbulent behind x/L = `transition`, and 0 for laminar flow.

    `source` [station, node] is added to the right-hand side of the momentum equation, for a manufactured solution.
    """
    # At low Pr the mesh reaches far into the free stream, where there is nothing to solve.
    whole, eta = eta, eta[: np.searchsorted(eta, 10 + turbulent_reynolds**0.3) + 1]
    velocity, f, transport = (np.zeros((len(s), len(eta))) for _ in range(3))
    eddy, half_widths = np.zeros((len(s), len(eta) - 1)), np.diff(eta) / 2
    u = np.tanh(eta / 3) / np.tanh(eta[-1] / 3)
    for i in range(len(s)):
        now, last, before = backward_weights(s, i)
        past_u, past_f = (last * field[i - 1] + before * field[i - 2] for field in (velocity, f))
        eddy[i] = eddy[i - 1]
        if i > 1:
            u += (velocity[i - 1] - velocity[i - 2]) * min((s[i] - s[i - 1]) / (s[i - 1] - s[i - 2]), 1)
        for iteration in range(500):
            f[i, 1:] = np.cumsum(half_widths * (u[1:] + u[:-1]))
            transport[i] = f[i] + 2 * (now * f[i] + past_f)
            if turbulent_reynolds and s[i] > np.sqrt(transition):
                # ν_t rises as the shear that it lowers, so half of its change is Newton's step.
                eddy[i] += (_eddy_viscosity(eta, u, f[i], s[i] * np.sqrt(turbulent_reynolds)) - eddy[i]) * (
                    0.5 if iteration else 1
                )
            below, above = neighbour_weights(eta, 1 + eddy[i], transport[i])
            inner = u[1:-1]
            load = -now * inner**2
            load[-1] -= above[-1]
            if source is not None:
                load += source[i, 1 : len(eta) - 1]
            new = dgtsv(below[1:], -below - above - 2 * now * inner - past_u[1:-1], above[:-1], load)[3]
            change = abs(new - inner).max()
            inner += (new - inner) * (
                1 if i else 1.15
            )  # with f lagged, each step falls short of the similarity solution
            if change < (1e-7 if turbulent_reynolds else 1e-9 if i else 1e-10):
                break
        else:
            raise SolverError(f"the momentum equation did not converge at x/L = {s[i] ** 2:.3g}")
        velocity[i] = u
        # The laminar equations do not hold x, so a station that repeats the last is followed by the same.
        if similar := i == 1 and iteration == 0 and not turbulent_reynolds:
            break

    def filled(field: Array, beyond: Array | float = 0.0) -> Array:
        rows = field[i : i + 1] if similar else field
        wide = np.hstack([rows, np.repeat(rows[:, -1:], len(whole) - len(eta), axis=1)]) + beyond
        return np.broadcast_to(wide, (len(s), wide.shape[1]))

    return Layer(s, whole, filled(velocity), filled(transport, np.maximum(whole - eta[-1], 0)), filled(eddy), similar)
