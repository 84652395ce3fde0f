"""Reading a million values, against the plainest way to load the same file."""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from chtverify.readers.samples import Reading, open_zones, sample_of
from compare.tables import Table

SIDE = 1000


def _best(task: Callable[[], Any]) -> float:
    """Wall time, since a mesh file is read in a process of its own."""
    times = []
    for _ in range(3):
        start = time.perf_counter()
        task()
        times.append(time.perf_counter() - start)
    return min(times)


def _ours(path: Path, zone: str | None = None) -> None:
    sample_of(path, open_zones(path, Reading(zone=zone))[1][0], Reading())


def _vtk_reads(path: Path) -> None:
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()


def _write_vtu(path: Path, raw: bool) -> None:
    from vtkmodules.util.numpy_support import numpy_to_vtk
    from vtkmodules.vtkFiltersSources import vtkCellTypeSource
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

    source, writer = vtkCellTypeSource(), vtkXMLUnstructuredGridWriter()
    source.SetCellType(9)
    source.SetBlocksDimensions(SIDE, SIDE, 1)
    source.Update()
    mesh = source.GetOutput()
    for data, count in ((mesh.GetPointData(), (SIDE + 1) ** 2), (mesh.GetCellData(), SIDE**2)):
        array = numpy_to_vtk(300 + np.random.default_rng(0).random(count), deep=True)
        array.SetName("T")
        data.AddArray(array)
    if raw:
        writer.EncodeAppendedDataOff()
        writer.SetCompressorTypeToNone()
    writer.SetFileName(str(path))
    writer.SetInputData(mesh)
    writer.Write()


def ratios() -> Table:
    with tempfile.TemporaryDirectory() as name:
        table = Path(name) / "table.csv"
        np.savetxt(table, np.random.default_rng(0).random((SIDE**2, 4)), "%.10g", ",", header="x,y,z,T", comments="")
        times = {
            "CSV, against numpy.loadtxt": (
                _best(lambda: _ours(table)),
                _best(lambda: np.loadtxt(table, delimiter=",", skiprows=1)),
            )
        }
        for raw in (False, True):
            _write_vtu(mesh := Path(name) / "mesh.vtu", raw)
            for zone in ("point", "cell"):
                label = f"{'raw' if raw else 'compressed'} VTU, {zone} data, against VTK"
                times[label] = _best(partial(_ours, mesh, zone)), _best(partial(_vtk_reads, mesh))
    rows = [[label, f"{ours:.2f}", f"{plain:.2f}", f"{ours / plain:.1f}"] for label, (ours, plain) in times.items()]
    return Table("A million values.", ["File", "Ours (s)", "Plain (s)", "Ratio"], rows)
