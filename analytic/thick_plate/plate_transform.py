"""The Laplace transform of a linear, laminar `ConjugatePlate` whose heating is uniform and constant from t = 0 on.

Each axial mode of the slab, with eigenvalue λ, is solved exactly across the thickness. With
κ² = capacity·s + axial_conduction·λ, it draws the heat flux κ tanh(κ/2)·θ from each face, and passes the flux
κ/sinh κ times their difference in θ from one face to the other.
"""

import numpy as np

from analytic.thick_plate.layer_transform import NormalGrid, compute_gradient_matrix
from analytic.thick_plate.spectral_elements import AxialMesh
from problems.solution import Array
from problems.thick_plate.conjugate_plate import ConjugatePlate, Face, FreeStream
from problems.thin_plate.conjugate_form import Variable


class PlateTransform:
    """The Galerkin equations of `plate` on `mesh`, with a normal grid for each stream.

    Vectors hold the amplitudes of the orthonormal axial modes.
    """

    def __init__(self, plate: ConjugatePlate, mesh: AxialMesh, grids: dict[FreeStream, NormalGrid]) -> None:
        self.plate, self.mesh, self.grids = plate, mesh, grids
        root_mass = np.sqrt(mesh.mass)
        if plate.axial_conduction:
            self.eigenvalues, vectors = mesh.compute_modes()
        else:  # any basis is one of modes, and the nodal one keeps small values near the leading edge accurate
            self.eigenvalues, vectors = np.zeros_like(root_mass), np.eye(root_mass.size)
        self.modes = mesh.scatter @ (vectors / root_mass[:, None])
        self.uniform = np.where(self.eigenvalues == 0, root_mass @ vectors, 0.0)
        self.flux_projection = self.modes.T * (2 * mesh.weights)
        self._stream_matrices: dict[FreeStream, tuple[complex, Array, Array]] = {}

    def evaluate(self, s: complex, variable: Variable) -> Array:
        """Return s times the transform of `variable`, as element values. At s = 0 that is the steady state."""
        upper, drop = self._solve_faces(s)
        match variable:
            case Variable.UPPER_TEMPERATURE:
                return self.modes @ upper
            case Variable.LOWER_TEMPERATURE:
                return self.modes @ (upper + drop)
            case Variable.TEMPERATURE_DROP:
                return self.modes @ drop
        stream = self.plate.streams[0]
        reduced_flux, _ = self._get_stream_matrices(stream, s)
        return reduced_flux @ (upper - stream.temperature * self.uniform)

    def _solve_faces(self, s: complex) -> tuple[Array, Array]:
        """Return the upper face's θ and the drop across the slab. Neither is a difference, so both may be tiny."""
        plate = self.plate
        kappa = np.sqrt(plate.capacity * s + plate.axial_conduction * self.eigenvalues)
        shunt, series = kappa * np.tanh(kappa / 2), _compute_series_conductance(kappa)
        upper_matrix, upper_load = self._assemble_face(plate.upper, s, shunt)
        if plate.bottom_temperature is not None:
            bottom = plate.bottom_temperature * self.uniform
            loads = np.column_stack([upper_load + series * bottom, upper_matrix @ bottom - upper_load])
            upper, drop = np.linalg.solve(upper_matrix + np.diag(series), loads).T
            return upper, drop
        lower_matrix, lower_load = self._assemble_face(plate.lower, s, shunt)
        lower_load = lower_load + plate.heat_flux * self.uniform
        solutions = np.linalg.solve(upper_matrix, np.column_stack([upper_load, np.diag(series)]))
        upper_without_drop, upper_per_drop = solutions[:, 0], solutions[:, 1:]
        schur_complement = lower_matrix + lower_matrix @ upper_per_drop + np.diag(series)
        drop = np.linalg.solve(schur_complement, lower_load - lower_matrix @ upper_without_drop)
        return upper_without_drop + upper_per_drop @ drop, drop

    def _assemble_face(self, face: Face, s: complex, shunt: Array) -> tuple[Array, Array]:
        """Return the matrix and the load for which matrix·θ − load is the heat flux that `face` and `shunt` draw."""
        matrix = np.diag(shunt + face.biot)
        load = (shunt * self.plate.initial_temperature + face.biot * face.fluid_temperature) * self.uniform
        if face.stream is None:
            return matrix, load
        _, conductance = self._get_stream_matrices(face.stream, s)
        return matrix + conductance, load + conductance @ (face.stream.temperature * self.uniform)

    def _get_stream_matrices(self, stream: FreeStream, s: complex) -> tuple[Array, Array]:
        """Return the matrices from the wall's amplitudes to √x·q as element values, and to the amplitudes of q."""
        storage = s * stream.transit_time
        cached = self._stream_matrices.get(stream)
        if cached is None or cached[0] != storage:
            gradient = compute_gradient_matrix(self.mesh, self.grids[stream], storage)
            reduced_flux = stream.coupling * gradient @ self.modes
            cached = self._stream_matrices[stream] = storage, reduced_flux, self.flux_projection @ reduced_flux
        return cached[1:]


def _compute_series_conductance(kappa: Array) -> Array:
    """Return κ/sinh κ for Re κ ≥ 0, without overflow."""
    nonzero = np.where(kappa == 0, 1e-100, kappa)
    return np.where(nonzero.real > 200, 0.0, -2 * nonzero * np.exp(-nonzero) / np.expm1(-2 * nonzero))
