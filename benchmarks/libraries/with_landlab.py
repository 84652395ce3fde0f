"""Landlab's LinearDiffuser on a raster, with the elevation as the temperature. It chooses its own explicit steps."""

import numpy as np
from landlab import RasterModelGrid
from landlab.components import LinearDiffuser

from benchmarks.libraries.body import Body, Case, Field, field, value


def solve(case: Case, level: int) -> Field:
    body = Body(case, able="transient", unable="steady 2d *-regions insulated capacity-varies-*")
    [x] = body.edges
    grid = RasterModelGrid((3, len(x)), xy_spacing=x[1] - x[0], xy_of_lower_left=(x[0], 0.0))
    grid.set_closed_boundaries_at_grid_edges(False, True, False, True)
    T = grid.add_field("topographic__elevation", body.inside("initial", [grid.x_of_node]), at="node")
    for side in body.sides():
        nodes = grid.nodes_at_right_edge if side.is_upper else grid.nodes_at_left_edge
        T[nodes] = value(side.terms, "temperature", [side.place])
    on_links = body.inside("conductivity", [grid.xy_of_link[:, 0]])
    capacity = body.constant("density") * body.constant("heat_capacity")
    LinearDiffuser(grid, linear_diffusivity=on_links / capacity).run_one_step(body.times[-1])
    return field([x], np.reshape(T, grid.shape)[1])
