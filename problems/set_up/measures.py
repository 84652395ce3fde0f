"""Lengths, areas and volumes in a set-up's coordinates.

Each function takes rows of a block's own coordinates, and gives the size of a unit step in those. The size counts
over what the mesh leaves out: a metre along z of a plane or a cylinder, and the whole turn about an axis or a centre.
"""

import numpy as np

from problems.set_up.record import SetUp
from problems.solution import Array


def unit_length(set_up: SetUp, coordinates: Array, axis: int) -> Array:
    """The length of a unit step along that axis of the block."""
    is_angle = set_up.geometry.curved and axis == 1
    if is_angle:
        return coordinates[:, 0]
    return np.ones(len(coordinates))


def unit_area(set_up: SetUp, coordinates: Array, axis: int) -> Array:
    """The area of a unit step along every axis but that one."""
    area = _turn(set_up, coordinates)
    for other in range(coordinates.shape[1]):
        if other != axis:
            area = area * unit_length(set_up, coordinates, other)
    return area


def unit_volume(set_up: SetUp, coordinates: Array) -> Array:
    """The volume of a unit step along every axis."""
    return unit_area(set_up, coordinates, axis=0) * unit_length(set_up, coordinates, axis=0)


def _turn(set_up: SetUp, coordinates: Array) -> Array:
    """The circle or the sphere that each point of the mesh stands for."""
    points = set_up.geometry.place(*coordinates.T)
    if set_up.coordinates == "axisymmetric":
        return 2 * np.pi * points[:, 1]
    if set_up.coordinates == "cylindrical":
        return 2 * np.pi * points[:, 0]
    if set_up.coordinates == "spherical":
        return 4 * np.pi * points[:, 0] ** 2
    return np.ones(len(points))
