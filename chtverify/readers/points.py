"""The points at which a field is asked for, from any table: in the file's order, and in metres if it names a unit."""

from pathlib import Path

import numpy as np

from chtverify.readers import read_zones
from chtverify.readers.columns import finite_column, label, listing
from chtverify.readers.names import split_unit
from chtverify.readers.roles import Roles
from chtverify.units import conversion
from problems.errors import naming, require
from problems.solution import Array


def read_points(path: Path, axes: str) -> Array:
    zones = read_zones(path, narrowest=1)
    with naming(path):
        require(len(zones) == 1, f"it holds {len(zones)} tables of points: give a file with one")
        zone, needed = zones[0], min(len(axes), 2)
        if zone.names:
            roles = Roles(zone)
            *found, radius = (roles.select(role) for role in ("x", "y", "z", "radius"))
            found = [radius] if needed == 1 and found[0] is None else found
            require(None not in found[:needed], f"it needs the columns {', '.join(axes[:needed])}, not {listing(zone)}")
            columns = [column for column in found[: [*found, None].index(None)] if column is not None]
        else:
            columns = list(range(zone.width))
            require(needed <= len(columns) <= 3, f"without a header, its columns must be {', '.join(axes)} alone")
        units = [split_unit(label(zone, column))[1] or zone.length_unit or "m" for column in columns]
        return np.column_stack(
            [
                finite_column(zone, column) * conversion(unit, "m")[0]
                for column, unit in zip(columns, units, strict=True)
            ]
        )
