"""From VTK's objects to plain arrays, with VTK's complaints raised as errors. Only mesh files import this."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from chtverify.readers.blocks import Block
from chtverify.readers.cells import POLYHEDRON, Cells, Lists
from chtverify.readers.vtk_library import vtk_module
from problems.errors import InputError, require
from problems.solution import Array

vtk_to_numpy = vtk_module("util.numpy_support").vtk_to_numpy
vtkLogger = vtk_module("vtkCommonCore").vtkLogger
vtkOutputWindow = vtk_module("vtkCommonCore").vtkOutputWindow
vtkStringOutputWindow = vtk_module("vtkCommonCore").vtkStringOutputWindow
vtkCompositeDataSet = vtk_module("vtkCommonDataModel").vtkCompositeDataSet
vtkAppendFilter = vtk_module("vtkFiltersCore").vtkAppendFilter

MAX_POINTS = 100_000_000  # a few bytes of an image's header can ask for any number
_HARMLESS = re.compile("Reading file version|File version: .* is higher|Skipping BC_t node")  # that holds no values


@contextmanager
def observed() -> Iterator[None]:
    """VTK logs a fault and goes on with what it has, so a cut-off file would read as a short one."""
    window, before = vtkStringOutputWindow(), vtkOutputWindow.GetInstance()
    vtkOutputWindow.SetInstance(window)
    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
    try:
        yield
    except InputError:
        _raise_logged(window)
        raise
    else:
        _raise_logged(window)
    finally:
        vtkOutputWindow.SetInstance(before)
        vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_INFO)


def _raise_logged(window: Any) -> None:
    log = window.GetOutput()
    text = log.decode(errors="replace") if isinstance(log, bytes) else log
    for message in re.split(r"(?m)^.*: In .*, line \d+$", text):
        cause = " ".join(re.sub(r"^\s*vtk\w+ ?\(\w+\): ", "", message).split())
        if cause and not _HARMLESS.search(cause):
            valid = re.search(r"(?i)not (yet )?(supported|implemented)|unsupported", cause)
            raise InputError(
                f"{'it has a feature that is not read' if valid else 'it is cut off or damaged'}: {cause[:200]}"
            )


def blocks_of(data: Any, name: str = "") -> list[Block]:
    """Every leaf under its path. The pieces of one part are joined."""
    if data is None:
        return []
    if data.IsA("vtkPartitionedDataSet"):
        return joined([data.GetPartition(i) for i in range(data.GetNumberOfPartitions())], name)
    if not data.IsA("vtkCompositeDataSet"):
        return joined([data], name)
    collection = data.IsA("vtkPartitionedDataSetCollection")
    require(collection or data.IsA("vtkMultiBlockDataSet"), f"{data.GetClassName()} is not read: save it as .vtu")
    blocks = []
    for index in range(data.GetNumberOfPartitionedDataSets() if collection else data.GetNumberOfBlocks()):
        named = data.HasMetaData(index) and data.GetMetaData(index).Get(vtkCompositeDataSet.NAME())
        part = data.GetPartitionedDataSet(index) if collection else data.GetBlock(index)
        blocks += blocks_of(part, f"{name}/{str(named or f'block {index + 1}').strip().strip('/')}".lstrip("/"))
    return blocks


def joined(pieces: list[Any], name: str) -> list[Block]:
    require(all(piece is None or piece.IsA("vtkDataSet") for piece in pieces), "it holds no mesh: save it as CSV")
    pieces = [piece for piece in pieces if piece is not None and piece.GetNumberOfPoints()]
    if not pieces:
        return []
    require(sum(piece.GetNumberOfPoints() for piece in pieces) <= MAX_POINTS, f"it has over {MAX_POINTS:,} points")
    for piece in pieces:
        _require_whole(piece)
    if len(pieces) == 1 and pieces[0].IsA("vtkUnstructuredGrid"):
        (grid,) = pieces
    elif not any(piece.GetNumberOfCells() for piece in pieces) and len(pieces) == 1:
        grid = pieces[0]
    else:
        append = vtkAppendFilter()
        for piece in pieces:
            append.AddInputData(piece)
        append.SetOutputPointsPrecision(vtkAppendFilter.DOUBLE_PRECISION)
        append.Update()
        grid = append.GetOutput()
    return [Block(name, _cells(grid), _arrays(grid.GetPointData()), _arrays(grid.GetCellData()))]


def _require_whole(piece: Any) -> None:
    """VTK's filters trust a mesh, and would read beyond its arrays."""
    for data, count in (
        (piece.GetPointData(), piece.GetNumberOfPoints()),
        (piece.GetCellData(), piece.GetNumberOfCells()),
    ):
        for name, values in _arrays(data).items():
            require(
                len(values) == count,
                f"it is cut off or damaged: {name} has {len(values)} values for {count}",
            )
    if piece.IsA("vtkPolyData"):
        for cells in (piece.GetVerts(), piece.GetLines(), piece.GetPolys(), piece.GetStrips()):
            _lists(cells).require_within(piece.GetNumberOfPoints())


def _lists(cells: Any) -> Lists:
    if cells is None or not cells.GetNumberOfCells():
        return Lists(np.zeros(1, int), np.zeros(0, int))
    return Lists(vtk_to_numpy(cells.GetOffsetsArray()), vtk_to_numpy(cells.GetConnectivityArray()))


def _cells(grid: Any) -> Cells:
    points = vtk_to_numpy(grid.GetPoints().GetData())
    if not grid.GetNumberOfCells():
        return Cells(points, _lists(None), np.zeros(0, np.uint8))
    types = vtk_to_numpy(grid.GetCellTypes())
    faces = None
    if (types == POLYHEDRON).any():
        faces = _lists(grid.GetPolyhedronFaceLocations()), _lists(grid.GetPolyhedronFaces())
        faces[0].require_within(len(faces[1].offsets) - 1)
        faces[1].require_within(len(points))
    return Cells(points, _lists(grid.GetCells()), types, faces)


def _arrays(data: Any) -> dict[str, Array]:
    """Those that hold numbers."""
    arrays = (data.GetArray(index) for index in range(data.GetNumberOfArrays()))
    return {
        str(array.GetName() or "unnamed"): vtk_to_numpy(array)
        for array in arrays
        if array is not None and not array.IsA("vtkBitArray")
    }


def stated_time(data: Any) -> float | None:
    fields = data.GetFieldData()
    for name in ("TimeValue", "TIME", "Time"):
        if fields is not None and (array := fields.GetArray(name)) is not None and array.GetNumberOfTuples():
            return float(array.GetTuple(0)[0])
    return None
