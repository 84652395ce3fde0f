"""The slab and its boundary layers on one mesh, coupled as one system for the temperatures of the faces.

Passing temperature one way and flux the other diverges for some conductivity ratio in either direction. So each
boundary layer enters as a matrix: its response to a unit temperature at every station.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import lu_factor
from scipy.linalg.lapack import dgetrs
from scipy.sparse.linalg import LinearOperator, gmres

from numeric.thick_plate.boundary_layer import Layer, march_flow
from numeric.thick_plate.heat_shares import shared_out
from numeric.thick_plate.plate_mesh import PlateMesh
from numeric.thick_plate.slab_volumes import SlabVolumes, compute_depth_modes
from numeric.thick_plate.thermal_layer import ThermalLayer
from problems.errors import SolverError
from problems.solution import Array
from problems.thick_plate.conjugate_plate import FreeStream

MAX_NEWTON_ITERATIONS = 200


@dataclass(frozen=True, eq=False)
class State:
    """The discrete solution at one time.

    Attributes:
        amplitudes: Of the slab's depth modes [mode, node], for θ minus the bottom temperature if that is fixed.
        fluids: For each stream, θ minus its free-stream value [station, node], without the node at the outer edge.
        gradient: −θ′(0) of the upper stream at each station.
    """

    amplitudes: Array
    fluids: tuple[Array, ...]
    gradient: Array

    def extrapolate(self, other: State, factor: float) -> State:
        """Return this state plus `factor` times the change from it to `other`."""
        fluids = tuple(own + factor * (new - own) for own, new in zip(self.fluids, other.fluids, strict=True))
        return State(self.amplitudes + factor * (other.amplitudes - self.amplitudes), fluids, other.gradient)


class Discretisation:
    """What all time steps on one mesh share. The boundary layers have `normal_cells` cells across."""

    def __init__(self, mesh: PlateMesh, cells: int, normal_cells: int) -> None:
        self.plate = plate = mesh.plate
        self.x, self.depth_steps = mesh.build_axial_nodes(cells), mesh.build_depth_steps(cells)
        self.depth_modes = compute_depth_modes(tuple(self.depth_steps.tolist()), plate.bottom_temperature is not None)
        self.datum = plate.bottom_temperature or 0.0
        self.faces = plate.faces[: 1 if plate.lower.is_adiabatic else 2]

        # The volumes meet halfway between the nodes in √x. The flux's x^(−1/2) is integrated exactly over each.
        s = np.sqrt(self.x)
        self.volume_ends = ((s[:-1] + s[1:]) / 2) ** 2
        self.widths = np.diff(self.volume_ends, prepend=0, append=1)
        self.flux_widths = np.diff(s[:-1] + s[1:], prepend=0, append=2)

        self.flows: dict[FreeStream, Layer] = {}
        for stream in dict.fromkeys(replace(stream, temperature=0.0) for stream in plate.streams):
            eta = mesh.build_normal_nodes(stream, normal_cells)
            turbulent_reynolds = 0.0 if stream.is_laminar else stream.reynolds
            self.flows[stream] = march_flow(s, eta, turbulent_reynolds, stream.transition_reynolds / stream.reynolds)

    def compute_load(self, time: float) -> Array:
        """Return the heat that is released in each volume of the lower face."""
        heating = self.plate.heating
        return self.plate.heat_flux * (shared_out(heating, self.x, time, self.volume_ends) if heating else self.widths)

    def build_initial_state(self) -> State:
        heights = (np.append(self.depth_steps, 0) + np.append(0, self.depth_steps)) / 2
        uniform = (self.plate.initial_temperature - self.datum) * self.depth_modes[1] @ heights
        flows = (self.flows[replace(stream, temperature=0.0)] for stream in self.plate.streams)
        fluids = tuple(np.zeros((len(self.x), len(flow.eta) - 1)) for flow in flows)
        return State(np.outer(uniform, np.ones_like(self.x)), fluids, np.zeros_like(self.x))

    def compute_temperature(self, state: State, levels: slice | list[int]) -> Array:
        """Return θ [level, node] of the slab at those `levels`."""
        return self.datum + self.depth_modes[1][:, levels].T @ state.amplitudes


class StageSolver:
    """Solves the model with ∂θ/∂t replaced by rate·(θ − θ*), for a known state θ*. A `rate` of 0 is steady."""

    def __init__(self, grid: Discretisation, rate: float) -> None:
        plate, count = grid.plate, len(grid.x)
        self.grid, self.streams, self.rate = grid, plate.streams, rate
        self.is_radiating = any(face.radiation for face in grid.faces)
        # One linear solve does not repay the exact responses. It iterates, with rough ones as the preconditioner.
        self.is_exact = self.is_radiating or rate > 0
        layers = {s: ThermalLayer(flow, s.prandtl, rate * s.transit_time) for s, flow in grid.flows.items()}
        responses = {
            stream: layer.compute_response() if self.is_exact else layer.rough_response()
            for stream, layer in layers.items()
        }
        keys = [replace(stream, temperature=0.0) for stream in self.streams]
        self.layers, self.responses = [layers[key] for key in keys], [responses[key] for key in keys]

        self.conductance = np.zeros((len(grid.faces), count, count))
        for index, face in enumerate(grid.faces):
            np.fill_diagonal(self.conductance[index], face.biot * grid.widths)
        for index, key in enumerate(keys):
            self.conductance[index] += key.coupling * grid.flux_widths[:, None] * responses[key]
        links = plate.axial_conduction / np.diff(grid.x)
        shunt = abs(self.conductance.sum(axis=(0, 2)))
        self.slab = SlabVolumes(links, grid.widths, grid.depth_modes, rate * plate.capacity, shunt)
        self.temperature_matrix, self.heat_matrix = self.slab.build_face_relation(len(grid.faces))
        blocks = zip(np.hsplit(self.heat_matrix, len(grid.faces)), self.conductance, strict=True)
        self.matrix = self.temperature_matrix + np.hstack([left @ right for left, right in blocks])
        self.factors = lu_factor(self.matrix, check_finite=False)

    def solve(self, known: State, load: Array) -> State:
        """Return the state that follows from θ* = `known`, when `load` is released at the lower face."""
        grid, slab = self.grid, self.slab
        source = slab.storage * known.amplitudes + np.outer(slab.face_modes[:, 1], load)
        offset = slab.compute_offset(source, self.temperature_matrix)
        if self.is_exact:
            # The loss is affine in the faces' temperatures, apart from radiation.
            constant_loss = self._march(np.zeros((len(grid.faces), len(grid.x))), known)[0]
            guess = grid.compute_temperature(known, [0, -1][: len(grid.faces)]) - grid.datum
            faces, radiated = self._solve_directly(offset - self.heat_matrix @ constant_loss.ravel(), guess)
            loss, state = self._march(faces, known)
            loss += radiated
        else:
            faces, loss, state = self._solve_iteratively(offset, known)
        return replace(state, amplitudes=slab.compute_amplitudes(source - slab.project_heat(loss), faces[0]))

    def _march(self, faces: Array, known: State) -> tuple[Array, State]:
        """Return the heat [face, node] that convection removes at those temperatures, and `known` with new fluids."""
        grid, temperatures = self.grid, self.grid.datum + faces
        pairs = zip(grid.faces, temperatures, strict=True)
        loss = np.array([face.biot * grid.widths * (theta - face.fluid_temperature) for face, theta in pairs])
        fluids, gradients = [], []
        for index, (stream, layer) in enumerate(zip(self.streams, self.layers, strict=True)):
            wall, fluid = temperatures[index] - stream.temperature, known.fluids[index]
            if self.rate and not stream.transit_time:  # a quasi-steady layer has no state
                fluids.append(fluid)
                gradients.append(self.responses[index] @ wall)
            else:
                fluids.append(layer.compute_field(wall, fluid))
                gradients.append(layer.compute_gradient(fluids[index], fluid))
            loss[index] += stream.coupling * grid.flux_widths * gradients[index]
        return loss, State(known.amplitudes, tuple(fluids), gradients[0])

    def _back_substitute(self, right_side: Array) -> Array:
        return dgetrs(*self.factors, right_side)[0].reshape(len(self.grid.faces), -1)

    def _compute_radiation(self, faces: Array) -> tuple[Array, Array]:
        """Return the radiated heat [face, node], and its derivative by the temperature."""
        heat, slope = np.zeros((2, *faces.shape))
        for index, face in enumerate(self.grid.faces):
            theta = self.grid.datum + faces[index]
            # A stage may undershoot absolute zero, where the loss must still increase with θ.
            near, far = np.maximum(theta + face.ambient, 0), face.surroundings + face.ambient
            heat[index] = face.radiation * (theta - face.surroundings) * (near + far) * (near**2 + far**2)
            slope[index] = face.radiation * np.where(near > 0, 4 * near**3, far**3)
        return heat * self.grid.widths, slope * self.grid.widths

    def _solve_directly(self, right_side: Array, guess: Array) -> tuple[Array, Array | float]:
        """Return the faces' temperatures and the radiated heat. Newton's method keeps its factors while they work."""
        if not self.is_radiating:
            return self._back_substitute(right_side), 0.0
        faces, previous_size, is_stale = guess, np.inf, False
        for _ in range(MAX_NEWTON_ITERATIONS):
            radiated, slope = self._compute_radiation(faces)
            if is_stale:
                self.factors = lu_factor(self.matrix + self.heat_matrix * slope.ravel(), check_finite=False)
            residual = self.matrix @ faces.ravel() + self.heat_matrix @ radiated.ravel() - right_side
            correction = self._back_substitute(residual)
            size = abs(correction).max()
            if size <= 1e-9 * abs(faces).max():
                return faces, radiated
            is_slow = size > 0.1 * previous_size
            if is_stale or not is_slow:
                faces, previous_size = faces - correction, size
            is_stale = is_slow
        raise SolverError("Newton's method did not converge for the radiating plate")

    def _solve_iteratively(self, offset: Array, known: State) -> tuple[Array, Array, State]:
        """Return the faces' temperatures by GMRES, with the results of `_march` for them."""
        shape = len(self.grid.faces), len(self.grid.x)

        def compute_error(faces: Array) -> tuple[Array, Array, State]:
            loss, state = self._march(faces, known)
            residual = self.temperature_matrix @ faces.ravel() + self.heat_matrix @ loss.ravel() - offset
            return self._back_substitute(residual), loss, state

        def apply_operator(vector: Array) -> Array:
            faces = vector.reshape(shape)
            loss = np.array([face.biot * self.grid.widths for face in self.grid.faces]) * faces
            for index, (stream, layer) in enumerate(zip(self.streams, self.layers, strict=True)):
                loss[index] += stream.coupling * self.grid.flux_widths * layer.march(faces[index, :, None])[:, 0]
            return self._back_substitute(self.temperature_matrix @ vector + self.heat_matrix @ loss.ravel()).ravel()

        # With the preconditioner the residual is the error itself. In laminar flow one march often confirms the guess.
        faces = self._back_substitute(offset - self.heat_matrix @ self._estimate_constant_loss().ravel())
        error, loss, state = compute_error(faces)
        operator = LinearOperator((faces.size,) * 2, apply_operator, dtype=float)
        # A second pass starts from the true residual, and so takes out the rounding of the first.
        for accepted in (1e-9, 1e-7):
            if abs(error).max() <= accepted * abs(faces).max():
                break
            tolerance = 1e-9 * np.linalg.norm(faces)
            correction = gmres(operator, error.ravel(), atol=tolerance, rtol=0, restart=40, maxiter=1)[0]
            faces = faces - correction.reshape(shape)
            error, loss, state = compute_error(faces)
        if not abs(error).max() <= 1e-6 * abs(faces).max():
            raise SolverError("the coupling of the boundary layer and the slab did not converge")
        return faces, loss, state

    def _estimate_constant_loss(self) -> Array:
        """Return the loss [face, node] at the datum temperature, by the responses and without a march."""
        grid, losses = self.grid, []
        for face, conductance in zip(grid.faces, self.conductance, strict=True):
            reference = face.stream.temperature if face.stream else 0.0
            convected = (grid.datum - reference) * conductance.sum(axis=1)
            losses.append(convected + face.biot * grid.widths * (reference - face.fluid_temperature))
        return np.array(losses)
