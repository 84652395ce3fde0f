"""The test that temperatures are in the unit that they were read in."""

import numpy as np

from compare.measuring.mesh import Mesh
from compare.measuring.target import SCALES, Target
from problems.errors import InputError, require
from problems.solution import Array

SAME_VALUES = 0.03  # of the reference's range; a mesh's own error is less
NO_SCALE = "the reference is zero here, so there is nothing to measure errors against"


def require_right_units(target: Target, mesh: Mesh, value_unit: str) -> None:
    """Refuses only values that are the reference in another unit. A unit that is stated is believed."""
    require(mesh.scale > 0, NO_SCALE)
    if value_unit or not target.kelvin:
        return
    given = mesh.data.values + target.offset
    expected = mesh.data.reference + target.offset
    if not np.ptp(given) > 0:
        return
    tolerance = min(SAME_VALUES * np.ptp(expected), abs(given - expected).mean() / 10)

    def fits(converted: Array) -> bool:
        return bool(abs(converted - expected).mean() < tolerance)

    for name, (unit, convert) in SCALES.items():
        if fits(convert(given)):
            advice = "was 273.15 added twice?" if unit == "K" else f"give --value-unit {unit}"
            raise InputError(f"the temperatures look like {name} but were read as kelvin: {advice}")

    far_too_cold = expected.min() / 5
    if 0 < given.max() < far_too_cold:
        ratio = expected.mean() / given.mean()
        require(
            not fits(given * ratio),
            f"values up to {given.max():.3g} look like T/T_ref, with T_ref near {ratio:.3g} K: rescale them to kelvin",
        )
    if abs(given).max() < far_too_cold:
        rises = given * mesh.scale / abs(given[mesh.at.judged]).max()
        require(
            not fits(target.offset + rises),
            f"values up to {given.max():.3g} are not temperatures in kelvin: give --dimensionless for θ",
        )
