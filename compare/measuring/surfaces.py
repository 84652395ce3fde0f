"""Values on a wall that x alone does not run along: one in three dimensions, or a manufactured case's interface."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compare.measuring.coverage import Window, is_one_plane
from compare.measuring.fields import compared_at, in_the_window
from compare.measuring.filling import find_gaps_on_interface
from compare.measuring.located import MOST_OFF_WALL, Located
from compare.measuring.mesh import Layout, Mesh
from compare.measuring.nodes import Nodes, source_of, with_reference
from compare.measuring.notes import passed_on
from compare.measuring.pieces import leaves_the_plane
from compare.measuring.target import Target
from compare.measuring.units import require_right_units
from problems.bands import Bands
from problems.errors import InputError, naming, require
from problems.protocols import Banded, HasField
from problems.solution import FLUID, SOLID


def is_surface(target: Target, pieces: Sequence[Located]) -> bool:
    problem = target.problem
    if not isinstance(problem, HasField) or len(problem.axes) == 1:
        return False
    if problem.only_fields:
        return target.quantity == "heat-flux"
    is_of_the_wall = target.quantity not in problem.field_quantities
    return is_of_the_wall and any(leaves_the_plane(piece) for piece in pieces)


def surface_mesh(target: Target, pieces: Sequence[Located], window: Window | None) -> Mesh:
    source = source_of(pieces)
    with naming(source):
        pieces = [_with_all_coordinates(piece) for piece in pieces]
        nodes = _on_the_wall(target, Nodes.of(pieces))
        nodes = in_the_window(target, nodes, window, is_interface=True)
        require(len(nodes) >= 3, "fewer than three points lie on the wall")
        gaps = find_gaps_on_interface(target, nodes, window)
        nodes, reference = with_reference(target, nodes)
        judged = nodes.weights > 0
        layout = Layout(
            places=nodes.places,
            x=nodes.along * target.length,
            weights=nodes.weights,
            judged=judged,
            parts={"wall": judged},
            chart=nodes.chart,
            only="a part of the wall" if gaps else "one plane" if is_one_plane(target, nodes.scaled) else "",
            gaps=gaps,
        )
        compared = compared_at(target, nodes, reference, pieces)
        mesh = Mesh(source, len(nodes), size=1.0, at=layout, data=compared, notes=passed_on(reference.notes))
        require_right_units(target, mesh, pieces[0].sample.value_unit)
    return mesh


def _bands(target: Target) -> Bands | None:
    """The shape of a manufactured case whose wall is a plane across one axis."""
    return target.problem.bands if isinstance(target.problem, Banded) else None


def _with_all_coordinates(piece: Located) -> Located:
    """On a plane wall in two dimensions, the coordinate along the wall is enough."""
    target, points = piece.target, piece.sample.points
    axes = target.problem.axes
    if points.shape[1] >= len(axes):
        return piece
    bands = _bands(target)
    if bands is None or len(axes) > 2:
        raise InputError(f"the values on this wall need the columns {', '.join(axes)}")
    across = np.full(len(points), bands.edges[1] * target.length)
    return Located(target, replace(piece.sample, points=bands.place(across, points[:, 0])))


def _on_the_wall(target: Target, nodes: Nodes) -> Nodes:
    """A face's centre may miss a curved wall, so that its position does not tell its side."""
    distance = target.field.wall_distance(nodes.scaled)
    off_the_wall = distance > MOST_OFF_WALL * np.ptp(nodes.scaled, axis=0).max()
    stray = off_the_wall | (nodes.region < 0)
    example = ", ".join(f"{value:.6g}" for value in nodes.points[stray.argmax()])
    require(
        not stray.any(),
        f"{stray.sum()} of {len(nodes)} points, such as ({example}), do not lie on the wall between solid and fluid: "
        f"give the {target.quantity.replace('-', ' ')} of that wall alone",
    )
    if len(target.problem.regions) == 1:  # layers, whose plane contacts leave no doubt
        return nodes
    return replace(nodes, region=np.full(len(nodes), FLUID), other_region=np.full(len(nodes), SOLID))
