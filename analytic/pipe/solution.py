"""The method `exact` of the heated pipe: the thermal entrance for a uniform inlet, and else the developed state."""

import numpy as np

from analytic.pipe import developed, entrance
from problems.pipe.heated import HeatedPipe
from problems.solution import Array, FieldProfile, Profile


def exact(problem: HeatedPipe, at: Array, quantity: str) -> Profile:
    """Return `quantity` on the interface at the positions `at`."""
    if not problem.has_entrance:
        return developed.exact(problem, at, quantity)
    if quantity == "temperature":
        return entrance.compute_temperature(problem, at, np.ones_like(at))
    return entrance.compute_heat_flux(problem, at)


def field(problem: HeatedPipe, points: Array, region: Array) -> FieldProfile:
    """Return θ and the velocity at `points`, each of which lies in its `region`."""
    if not problem.has_entrance:
        return developed.field(problem, points, region)
    theta = entrance.compute_temperature(problem, points[:, 0], problem.radius_of(points))
    return FieldProfile(theta.values, theta.error, velocity=problem.velocity(points, region))
