"""Values and error estimates from three meshes of a second-order scheme whose resolutions are less than 2 apart.

`numeric.common.refinement` doubles the resolution. For a transient plate that costs eight times as much, and the mesh
four times as coarse as the finest is often outside the asymptotic range, which inflates the estimate.
"""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import maximum_filter1d

from problems.errors import SolverError
from problems.solution import Array, Profile

# For resolutions 2:3:4 or 3:4:6, a first-order error in the extrapolated value is at most 2.5 times its last change.
CHANGE_FACTOR = 3.0
CORRECTION_SHARE = 0.1  # of Richardson's correction; it covers two extrapolated values that agree by chance
WINDOW_PROBES = 17  # a difference that crosses zero says nothing of the error there, so it counts as its local maximum
GLOBAL_SHARE = 0.05  # of the largest difference on the plate, which counts everywhere
ROUNDING = 1e-8


def estimate_profile(
    samples: Sequence[Array], counts: Sequence[int], probes: Array, at: Array, extrapolate: bool
) -> Profile:
    """Return the values at `at` on the finest mesh, or with `extrapolate` by Richardson's method, and their errors.

    Each of the three `samples` holds the values at `probes` and then at `at`, on a mesh of the resolution in `counts`.
    """
    if not np.isfinite(np.array(samples)).all():
        raise SolverError("the discrete solution is not finite")
    requested = slice(len(probes), None)

    def compute_envelope(difference: Array) -> Array:
        at_probes = maximum_filter1d(abs(difference[: len(probes)]), WINDOW_PROBES, mode="nearest")
        at_probes = np.maximum(at_probes, GLOBAL_SHARE * at_probes.max())
        return np.maximum(abs(difference[requested]), np.interp(at, probes, at_probes))

    earlier, latest = (
        samples[i] + (samples[i] - samples[i - 1]) / ((counts[i] / counts[i - 1]) ** 2 - 1) for i in (1, 2)
    )
    correction = compute_envelope(latest - samples[2])
    error = CHANGE_FACTOR * compute_envelope(latest - earlier) + CORRECTION_SHARE * correction
    error += ROUNDING * abs(latest[requested])
    if extrapolate:
        return Profile(latest[requested], error)
    return Profile(samples[2][requested], error + correction)
