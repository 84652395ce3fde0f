"""Other solvers' mesh formats, by VTK's readers."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from chtverify.readers.blocks import Contents
from chtverify.readers.times import choose_time
from chtverify.readers.vtk_data import blocks_of, observed
from chtverify.readers.vtk_library import vtk_module
from problems.errors import InputError, require

vtkStreamingDemandDrivenPipeline = vtk_module("vtkCommonExecutionModel").vtkStreamingDemandDrivenPipeline
# VTK cannot list the sides of these Exodus elements, and its attempt is not safe: TETRA14, and lines of four nodes.
UNLISTED_SIDES = {("TET", 14), *((name, 4) for name in ("EDG", "BAR", "BEA", "TRU"))}


def _informed(reader: Any, path: Path) -> Any:
    reader.SetFileName(str(path))
    reader.UpdateInformation()
    return reader


def _exodus(path: Path, with_side_sets: bool = True) -> Any:
    require(not re.search(r"\.\d+\.\d+$", path.name), "it is one piece of a decomposed mesh: join them with epu")
    _require_whole_netcdf(path)
    reader = _informed(vtk_module("vtkIOExodus").vtkExodusIIReader(), path)
    reader.ApplyDisplacementsOff()
    reader.GenerateObjectIdCellArrayOff()
    for kind in (reader.NODAL, reader.ELEM_BLOCK, reader.SIDE_SET):
        reader.SetAllArrayStatus(kind, 1)
    for index in range(reader.GetNumberOfObjects(reader.SIDE_SET)):
        reader.SetObjectStatus(reader.SIDE_SET, index, int(with_side_sets))
    return reader


def _require_whole_netcdf(path: Path) -> None:
    """The netCDF library reads zeros beyond the end of a classic file. SciPy's reader notices."""
    from scipy.io import netcdf_file

    with path.open("rb") as file:
        if file.read(4) in (b"CDF\1", b"CDF\2"):
            try:
                netcdf_file(path, mmap=False).close()
            except ValueError, TypeError, IndexError, KeyError, OverflowError:
                raise InputError("it is cut off or damaged: it is shorter than its header says") from None


def _ensight(path: Path) -> Any:
    reader = vtk_module("vtkIOEnSight").vtkGenericEnSightReader()
    reader.SetCaseFileName(str(path))
    reader.ReadAllVariablesOn()
    reader.UpdateInformation()
    return reader


def _cgns(path: Path) -> Any:
    reader = _informed(vtk_module("vtkIOCGNSReader").vtkCGNSReader(), path)
    reader.LoadBndPatchOn()
    for part in ("Bases", "PointArrays", "CellArrays", "FaceArrays"):
        getattr(reader, f"EnableAll{part}")()
    return reader


def _xdmf(path: Path) -> Any:
    return _informed(vtk_module("vtkIOXdmf2").vtkXdmfReader(), path)


def _vtkhdf(path: Path) -> Any:
    return _informed(vtk_module("vtkIOHDF").vtkHDFReader(), path)


def _latest(folder: Path) -> float:
    return max((float(p.name) for p in folder.iterdir() if re.fullmatch(r"\d+\.?\d*(e[-+]?\d+)?", p.name)), default=-1)


def _openfoam(path: Path) -> Any:
    case = path if path.is_dir() else path.parent
    pieces = sorted(int(p.name[9:]) for p in case.iterdir() if re.fullmatch(r"processor\d+", p.name))
    collated = any(re.fullmatch(r"processors\d+.*", p.name) for p in case.iterdir())
    require(not collated or _latest(case) > 0, "collated files are not read: run reconstructPar first")
    decomposed = bool(pieces) and _latest(case / f"processor{pieces[0]}") > _latest(case)
    if decomposed:
        boundaries = "".join(
            p.read_text(errors="replace") for p in case.glob("processor*/constant/**/polyMesh/boundary")
        )
        needed = max([pieces[-1], *map(int, re.findall(r"neighbProcNo\s+(\d+)", boundaries))])
        missing = next((index for index in range(needed + 1) if index not in pieces), None)
        require(missing is None, f"it is cut off: processor{missing} is missing")
    reader = vtk_module("vtkIOParallel").vtkPOpenFOAMReader()
    reader.SetCaseType(reader.DECOMPOSED_CASE if decomposed else reader.RECONSTRUCTED_CASE)
    reader.CreateCellToPointOff()  # values that VTK would interpolate are not the solver's
    _informed(reader, case / "system" / "controlDict")
    for index in range(reader.GetNumberOfPatchArrays()):
        name = reader.GetPatchArrayName(index)
        reader.SetPatchArrayStatus(name, "group/" not in name)
    reader.EnableAllCellArrays()
    return reader


READERS: dict[str, Callable[[Path], Any]] = {
    "Exodus": _exodus,
    "EnSight": _ensight,
    "CGNS": _cgns,
    "XDMF": _xdmf,
    "VTKHDF": _vtkhdf,
    "OpenFOAM case": _openfoam,
}


def read(form: str, path: Path, asked: float | None, scratch: Path) -> Contents:
    if form != "Exodus" or UNLISTED_SIDES.isdisjoint(_list_element_types(path)):
        return _read_contents(partial(READERS[form], path), asked)
    blocks, time, notes = _read_contents(partial(_exodus, path, with_side_sets=False), asked)
    return blocks, time, (*notes, "its side sets cannot be read for its kind of element, so only its blocks were read")


def _list_element_types(path: Path) -> list[tuple[str, int]]:
    """Return the first three letters of each Exodus block's element type, and its number of nodes."""
    import h5py
    from scipy.io import netcdf_file

    # A damaged file is refused when it is read.
    with suppress(OSError, ValueError, TypeError, AttributeError, LookupError, OverflowError):
        if h5py.is_hdf5(path):
            with h5py.File(path, "r", locking=False) as file:
                blocks = [(file[n].attrs["elem_type"], file[n].shape) for n in file if re.fullmatch(r"connect\d+", n)]
        else:
            with netcdf_file(path) as file:
                blocks = [(v.elem_type, v.shape) for n, v in file.variables.items() if re.fullmatch(r"connect\d+", n)]
        return [(bytes(name)[:3].decode().upper(), shape[-1]) for name, shape in blocks]
    return []


def _read_contents(open_reader: Callable[[], Any], asked: float | None) -> Contents:
    with observed():
        reader = open_reader()
        reader.UpdateInformation()
        times = reader.GetOutputInformation(0).Get(vtkStreamingDemandDrivenPipeline.TIME_STEPS())
        time, notes = choose_time(times or (), asked)
        done = reader.UpdateTimeStep(time) if time is not None else reader.GetExecutive().Update()
        require(done, "it is cut off or damaged: VTK could not read it")
        return blocks_of(reader.GetOutputDataObject(0)), time, notes
