"""Which points are reported but not judged: those near a singular point, or near an end of the solver's box.

All coordinates here are over the problem's length.
"""

import numpy as np

from compare.measuring.target import Target
from problems.solution import Array

NEAR_SINGULARITY = 0.05  # closer in, every mesh is too coarse, so the error says little of the code
BOX_REACHES = 3.0  # of the problem's reach: beyond, an end of the solver's box has lost 95 % of its effect


def clearance(target: Target, along: Array, across: Array | float = 0.0) -> Array:
    """The distance from the nearest singular point."""
    distance = np.full(along.shape, np.inf)
    if target.in_similarity_variable:
        return distance
    for point in target.problem.singular_points:
        distance = np.minimum(distance, np.hypot(along - point, across))
    return distance


def near_singularity(target: Target, along: Array, across: Array | float = 0.0) -> Array:
    return clearance(target, along, across) < NEAR_SINGULARITY


def near_box(target: Target, along: Array) -> Array:
    """The ends of the data are taken for those of the solver's box. What must be covered is always judged."""
    from_an_end = np.minimum(along - along.min(), along.max() - along)
    low, high = target.problem.least_covered(along.min())
    is_optional = (along < low) | (along > high)
    return is_optional & (from_an_end < BOX_REACHES * target.problem.reach)


def box_doubt(target: Target, along: Array, across: Array, reference: Array) -> Array:
    """An end that stops the heat which the reference conducts there disturbs it by about reach × slope."""
    reach = target.problem.reach
    doubt = np.zeros_like(along)
    if not reach:
        return doubt
    first_row = abs(across) <= abs(across).min() * 1.001 + 1e-12
    for end in (along.min(), along.max()):
        distance = abs(along - end)
        slope = _slope_at_end(distance[first_row], reference[first_row], least_step=reach / 100)
        doubt += 2 * reach * slope * np.exp(-distance / reach)
    return doubt


def _slope_at_end(distance: Array, values: Array, least_step: float) -> float:
    """Between the point that is nearest to the end, and the next that lies at least that step further in."""
    first, *others = np.argsort(distance)
    for second in others:
        if distance[second] > distance[first] + least_step:
            return float(abs(values[second] - values[first]) / (distance[second] - distance[first]))
    return 0.0


def unjudged_parts(singular: Array, boxed: Array) -> dict[str, Array]:
    return {"singular edges": singular, "ends of the box": boxed & ~singular}
