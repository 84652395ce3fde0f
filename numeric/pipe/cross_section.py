"""The pipe's cross-section as control volumes around radial nodes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from problems.pipe.heated import HeatedPipe
from problems.solution import Array


@dataclass(frozen=True, eq=False)
class CrossSection:
    """Coefficients per unit length of pipe.

    Attributes:
        radial_conductances: From each node to the next.
        axial_conductances: ∫ k dA over each control volume.
        flows: ∫ peclet·u dA over each control volume.
        generation: ∫ generation dA over each control volume.
    """

    radial_conductances: Array
    axial_conductances: Array
    flows: Array
    generation: Array


def build_cross_section(problem: HeatedPipe, radii: Array) -> CrossSection:
    """Integrate over the half cells beside each of `radii` by the midpoint rule. One node must be at the interface."""
    midpoints = (radii[1:] + radii[:-1]) / 2
    in_wall = midpoints > 1
    conductivities = np.where(in_wall, 1 / problem.k_ratio, 1)
    centroids = np.array([radii[:-1] + midpoints, midpoints + radii[1:]]) / 2
    areas = centroids**problem.power * np.diff(radii) / 2

    def integrate_at_nodes(density: Array) -> Array:
        inner, outer = density * areas
        return np.asarray(np.append(inner, 0) + np.append(0, outer))

    return CrossSection(
        radial_conductances=conductivities * midpoints**problem.power / np.diff(radii),
        axial_conductances=integrate_at_nodes(conductivities),
        flows=integrate_at_nodes(problem.peclet * problem.speed(centroids) * ~in_wall),
        generation=integrate_at_nodes(problem.generation * in_wall),
    )


def build_conduction_matrix(conductances: Array) -> Any:
    """Return the matrix of a row of nodes that `conductances` join, with adiabatic ends."""
    diagonal = np.append(conductances, 0) + np.append(0, conductances)
    return sparse.diags_array([-conductances, diagonal, -conductances], offsets=[-1, 0, 1])
