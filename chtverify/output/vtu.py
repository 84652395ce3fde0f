"""An unstructured grid as a VTU file, which needs no VTK to write.

The data are appended in base64. meshio 5.3 cannot read raw appended data on Python 3.14.
"""

import base64
from collections.abc import Iterator, Mapping
from xml.sax.saxutils import quoteattr

import numpy as np

from problems.solution import Array

SIGNATURE = "<!-- written by chtverify -->"
_TYPES = {"f": ("Float64", "<f8"), "i": ("Int64", "<i8"), "u": ("UInt8", "u1"), "b": ("UInt8", "u1")}
_HEADER_BYTES = 8  # the UInt64 before each array, which holds its size in bytes


def _count_base64_groups(values: Array) -> int:
    """Return the number of groups of 3 bytes, or 4 characters, that hold the header and `values`."""
    return (_HEADER_BYTES + values.nbytes + 2) // 3


def _encode_block(values: Array) -> bytes:
    """Return the header and `values` in base64, with zero bytes to fill the last group.

    meshio decodes from a block's offset to the end of the data, so no block may end in the padding character "=".
    """
    header = values.nbytes.to_bytes(_HEADER_BYTES, "little")
    filler = bytes(3 * _count_base64_groups(values) - _HEADER_BYTES - values.nbytes)
    return base64.b64encode(b"".join([header, values.data, filler]))


def vtu_file(
    points: Array,
    cells: Array,
    kind: int,
    point_data: Mapping[str, Array],
    cell_data: Mapping[str, Array],
    names: Mapping[str, int] | None = None,
) -> Iterator[bytes]:
    """All cells are of one of VTK's kinds, with a row of points for each. `names` become field data."""
    sections = {
        "Points": {"Points": np.pad(points, ((0, 0), (0, 3 - points.shape[1])))},
        "Cells": {
            "connectivity": cells.ravel(),
            "offsets": cells.shape[1] * np.arange(1, len(cells) + 1),
            "types": np.full(len(cells), kind, np.uint8),
        },
        "PointData": point_data,
        "CellData": cell_data,
    }
    lines, blocks, offset = [], [], 0
    for section, arrays in sections.items():
        lines.append(f"<{section}>")
        for name, values in arrays.items():
            label, dtype = _TYPES[values.dtype.kind]
            components = f' NumberOfComponents="{values.shape[1]}"' if values.ndim > 1 else ""
            lines.append(
                f'<DataArray type="{label}" Name={quoteattr(name)}{components} format="appended" offset="{offset}"/>'
            )
            blocks.append(np.ascontiguousarray(values, dtype))
            offset += 4 * _count_base64_groups(blocks[-1])
        lines.append(f"</{section}>")
    named = "".join(
        f'<DataArray type="Int64" Name={quoteattr(name)} NumberOfTuples="1" format="ascii">{number}</DataArray>\n'
        for name, number in (names or {}).items()
    )
    yield (
        f'<?xml version="1.0"?>\n{SIGNATURE}\n'
        '<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">\n'
        f"<UnstructuredGrid><FieldData>{named}</FieldData>"
        f'<Piece NumberOfPoints="{len(points)}" NumberOfCells="{len(cells)}">\n'
        + "\n".join(lines)
        + '\n</Piece></UnstructuredGrid>\n<AppendedData encoding="base64">\n_'
    ).encode()
    for block in blocks:
        yield _encode_block(block)
    yield b"\n</AppendedData>\n</VTKFile>\n"
