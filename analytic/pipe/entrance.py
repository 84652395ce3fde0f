"""The thermal entrance of the heated pipe: a Galerkin expansion in r, integrated exactly in x.

With θ = Σ aₙ(x) ψₙ(r) in the cross-section's conduction modes, the energy equation of fluid and wall is

    a″ − U a′ − σ² a + f₀ + f₁ x/length = 0,    a′ = U a at the inlet (Danckwerts),    a′ = 0 at the outlet.

The state (a′, σ a) satisfies a first-order system with a symmetric matrix, so its axial modes are real and orthogonal.
The state omits a₀, the mean of θ, which is the integral of a₀′. Each exponential is 1 at the end that it decays from,
so nothing overflows at any length or Péclet number.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial import polynomial
from scipy.linalg import eigh
from scipy.ndimage import maximum_filter

from analytic.pipe.radial_modes import RadialModes, compute_radial_modes
from problems.pipe.heated import HeatedPipe
from problems.solution import Array, Profile

# (degree, corner fraction) of the solution, and of the coarser one whose difference from it estimates its error
RESOLUTIONS = ((12, 4e-3), (9, 1.2e-2))
TAYLOR_TERMS = 22  # for a mode with |rate| ≤ 1; the first term omitted is below 1e-19 of the sum
RITZ_RATIO = 1e-3  # between the largest eigenvalues of successive Rayleigh–Ritz steps
SAFETY_FACTOR = 3.0
# Rounding errors over the largest value, which both expansions may share. The flux is a derivative in a tiny element.
TEMPERATURE_ROUNDING, FLUX_ROUNDING = 1e-10, 3e-7
PROBE_COUNT = 60  # from each end of the pipe, and from the interface into each region
PROBE_WINDOW = 9  # a difference that crosses zero counts as its largest over this many probes
CHUNK_SIZE = 4096  # points evaluated at once, which bounds the memory


@dataclass(frozen=True, eq=False)
class Expansion:
    """θ = Σ ψₙ(r) · coefficients[n, j] · (axial function j of x/`length`)."""

    modes: RadialModes
    length: float
    rates: Array
    coefficients: Array

    def evaluate_amplitudes(self, x: Array) -> Array:
        """Return aₙ(x), indexed [x, mode]."""
        return _evaluate_axial_functions(self.rates, x / self.length) @ self.coefficients.T

    def evaluate_temperature(self, x: Array, offsets: Array) -> Array:
        """Return θ at the points (x, 1 + offset)."""
        values = np.empty(len(x))
        order = np.argsort(x)
        for start in range(0, len(x), CHUNK_SIZE):
            chunk = order[start : start + CHUNK_SIZE]
            stations, indices = np.unique(x[chunk], return_inverse=True)
            values[chunk] = np.vecdot(self.evaluate_amplitudes(stations)[indices], self.modes.evaluate(offsets[chunk]))
        return values

    def evaluate_heat_flux(self, x: Array) -> Array:
        """Return the flux from the wall into the fluid."""
        weights = self.modes.interface_fluxes @ self.coefficients
        chunks = np.split(x / self.length, range(CHUNK_SIZE, len(x), CHUNK_SIZE))
        return np.concatenate([_evaluate_axial_functions(self.rates, chunk) @ weights for chunk in chunks])


def _evaluate_axial_functions(rates: Array, fractions: Array) -> Array:
    """Return the powers of x/length, then an exponential for each rate, indexed [x, function]."""
    fractions = fractions.clip(0, 1)
    exponents = rates * (fractions[:, None] - (rates > 0))
    exponentials = np.exp(np.maximum(exponents, -100))  # subnormal numbers would slow the matrix products
    return np.hstack([polynomial.polyvander(fractions, TAYLOR_TERMS), exponentials])


def _integrate_modes(rates: Array, load: Array, load_slope: Array) -> tuple[Array, Array]:
    """Return a homogeneous and a particular solution of dz/dξ = rate·z − load − load_slope·ξ for each rate.

    Both are coefficients of the axial functions, indexed [mode, function]. Where |rate| ≤ 1 they are Taylor series,
    because the closed form, with its load/rate, would cancel.
    """
    is_slow = abs(rates) <= 1
    homogeneous, particular = np.zeros((2, len(rates), TAYLOR_TERMS + 1 + np.count_nonzero(~is_slow)))
    homogeneous[~is_slow, TAYLOR_TERMS + 1 :] = np.eye(np.count_nonzero(~is_slow))
    particular[~is_slow, 1] = load_slope[~is_slow] / rates[~is_slow]
    particular[~is_slow, 0] = (load[~is_slow] + particular[~is_slow, 1]) / rates[~is_slow]

    homogeneous[is_slow, 0] = 1
    loads = {0: load[is_slow], 1: load_slope[is_slow]}
    for power in range(TAYLOR_TERMS - 1):
        homogeneous[is_slow, power + 1] = rates[is_slow] * homogeneous[is_slow, power] / (power + 1)
        derivative = rates[is_slow] * particular[is_slow, power] - loads.get(power, 0)
        particular[is_slow, power + 1] = derivative / (power + 1)
    return homogeneous, particular


def _integrate_from_inlet(coefficients: Array, rates: Array) -> Array:
    """Return the coefficients of the integral over ξ = x/length from 0, of one sum of axial functions."""
    powers = polynomial.polyint(coefficients[:TAYLOR_TERMS])
    integral = np.zeros_like(coefficients)
    integral[: len(powers)] = powers
    integral[TAYLOR_TERMS + 1 :] = coefficients[TAYLOR_TERMS + 1 :] / rates
    integral[0] = -_evaluate_axial_functions(rates, np.zeros(1))[0] @ integral
    return integral


def _compute_axial_modes(modes: RadialModes) -> tuple[Array, Array, Array]:
    """Return the eigenvalues of the first-order system, and the parts a′ and σ a of its eigenvectors."""
    count = len(modes.advection)
    coupling = np.vstack([np.zeros(count - 1), np.diag(modes.wavenumbers)])
    system = np.block([[modes.advection, coupling], [coupling.T, np.zeros((count - 1, count - 1))]])
    eigenvalues, vectors = eigh(system, driver="evd")
    # Each eigenvalue is in error by the rounding of the largest. A Rayleigh–Ritz step in the subspace of the small
    # ones removes that, and they are the ones that act over the length of the pipe.
    bound = RITZ_RATIO * abs(eigenvalues).max()
    while np.count_nonzero(is_small := abs(eigenvalues) < bound) > 1:
        subspace = vectors[:, is_small]
        eigenvalues[is_small], rotation = eigh(subspace.T @ (system @ subspace), driver="evd")
        vectors[:, is_small] = subspace @ rotation
        bound = RITZ_RATIO * abs(eigenvalues[is_small]).max()
    return eigenvalues, vectors[:count], vectors[count:]


@lru_cache(maxsize=8)
def compute_expansion(problem: HeatedPipe, degree: int, corner_fraction: float) -> Expansion:
    """Solve `problem` with the radial modes of that `degree` and `corner_fraction`."""
    modes = compute_radial_modes(problem, degree, corner_fraction)
    eigenvalues, slopes, scaled_amplitudes = _compute_axial_modes(modes)
    amplitudes = scaled_amplitudes / modes.wavenumbers[:, None]

    outer_load = (1 + problem.thickness) ** problem.power * modes.evaluate(np.array([problem.thickness]))[0]
    load = problem.length * (outer_load + problem.generation * modes.wall_integrals) @ slopes
    load_slope = problem.length * problem.ramp * outer_load @ slopes
    all_rates = problem.length * eigenvalues
    homogeneous, particular = _integrate_modes(all_rates, load, load_slope)
    rates = all_rates[abs(all_rates) > 1]

    # The unknowns are the weight of each homogeneous solution, and a₀ at the inlet.
    at_inlet, at_outlet = _evaluate_axial_functions(rates, np.array([0.0, 1.0]))
    inlet_flux = slopes - modes.advection[:, 1:] @ amplitudes
    matrix = np.block(
        [
            [inlet_flux * (homogeneous @ at_inlet), -modes.advection[:, :1]],
            [slopes * (homogeneous @ at_outlet), np.zeros((len(slopes), 1))],
        ]
    )
    residual = np.concatenate([inlet_flux @ (particular @ at_inlet), slopes @ (particular @ at_outlet)])
    unknowns = np.linalg.solve(matrix, -residual)

    states = particular + unknowns[:-1, None] * homogeneous
    mean = problem.length * _integrate_from_inlet(slopes[0] @ states, rates)
    mean[0] += unknowns[-1]
    return Expansion(modes, problem.length, rates, np.vstack([mean, amplitudes @ states]))


def _grade_probes(problem: HeatedPipe, extent: float) -> Array:
    """Return distances from 0 to `extent` that cluster at 0, well inside the smallest element."""
    return np.append(0, np.geomspace(1e-5 * problem.corner_scale, extent, PROBE_COUNT))


def _build_stations(problem: HeatedPipe) -> Array:
    """Return the probes' x, which cluster at both ends."""
    distances = _grade_probes(problem, problem.length / 2)
    return np.append(distances, problem.length - distances[-2::-1])


def _estimate_error(
    fine: Array, coarse: Array, probes: list[Array], indices: tuple[Array, ...], rounding: float
) -> Array:
    """Return the error of the values `fine` from their differences from `coarse`, and those at nearby probes.

    `probes` holds the fine and the coarse values on a grid, and `indices` a probe beside each point.
    """
    envelope = maximum_filter(abs(probes[0] - probes[1]), PROBE_WINDOW)
    difference = np.maximum(envelope[indices], abs(fine - coarse))
    return np.asarray(SAFETY_FACTOR * difference + rounding * abs(probes[0]).max())


def compute_temperature(problem: HeatedPipe, x: Array, radii: Array) -> Profile:
    """Return θ at the points (`x`, `radii`)."""
    expansions = [compute_expansion(problem, *resolution) for resolution in RESOLUTIONS]
    stations = _build_stations(problem)
    offsets = np.append(-_grade_probes(problem, 1.0)[:0:-1], _grade_probes(problem, problem.thickness))
    probes = [each.evaluate_amplitudes(stations) @ each.modes.evaluate(offsets).T for each in expansions]
    fine, coarse = (each.evaluate_temperature(x, radii - 1) for each in expansions)
    indices = np.searchsorted(stations[:-1], x), np.searchsorted(offsets[:-1], radii - 1)
    return Profile(fine, _estimate_error(fine, coarse, probes, indices, TEMPERATURE_ROUNDING))


def compute_heat_flux(problem: HeatedPipe, x: Array) -> Profile:
    """Return the flux from the wall into the fluid at `x`."""
    expansions = [compute_expansion(problem, *resolution) for resolution in RESOLUTIONS]
    stations = _build_stations(problem)
    probes = [each.evaluate_heat_flux(stations) for each in expansions]
    fine, coarse = (each.evaluate_heat_flux(x) for each in expansions)
    indices = (np.searchsorted(stations[:-1], x),)
    return Profile(fine, _estimate_error(fine, coarse, probes, indices, FLUX_ROUNDING))
