"""Tells a mesh format from a file's first bytes and its name, and names those that are known but not read."""

import re
from pathlib import Path

from problems.errors import InputError, require

HDF5 = "HDF5"  # a container, whose format `identify_hdf5` tells
_HDF5_FORMATS = {"VTKHDF": "VTKHDF", "CGNSLibraryVersion": "CGNS", "num_nodes": "Exodus"}
_WITH_PARAVIEW = "export Exodus, CGNS, EnSight, VTU or CSV instead"
# A pattern of the first bytes, or the endings of the name; what it is; and what to do.
_NOT_READ = (
    (rb"#!TDV|#!SZPLT", (".szplt",), "a binary Tecplot file", "save it as ASCII (.dat)"),
    (rb"\x1f\x8b|BZh\d|\xfd7zXZ", (), "compressed", "unpack it first"),
    (rb"\xd0\xcf\x11\xe0", (), "an old Excel workbook", "save it as .xlsx or CSV"),
    (rb"PK.{28}mimetypeapplication/vnd.oasis", (), "an OpenDocument file", "save it as .xlsx or CSV"),
    (rb"\s*\(\d+ [\"(]", (".cas", ".cas.h5", ".dat.h5", ".msh.h5"), "a Fluent case or data file", _WITH_PARAVIEW),
    (rb"\s*\$MeshFormat\s+\S+ 1", (), "a binary Gmsh file", "save it as ASCII"),
    (rb"\s*\$PostFormat", (), "a Gmsh view in the legacy format", "save it as a parsed view, or with its mesh"),
    (rb"#std \d", (".nek5000",), "a Nek5000 or nekRS field", "save it as VTU from ParaView"),
    (rb"MATLAB \d", (), "a MATLAB file", "write it with writematrix, as CSV"),
    (rb"\x93NUMPY", (".npz",), "a NumPy file", "write it with numpy.savetxt, or give the arrays to chtverify.check"),
    (rb"PAR1", (), "a Parquet file", "save it as CSV"),
    (rb"    1C.*\n    2C[ \d]{60,} [23]\r?\n", (), "a binary CalculiX result", "write it with *NODE FILE"),
    (None, (".mph",), "a COMSOL model", "export the data as text or VTU"),
    (None, (".sim", ".ccm"), "a STAR-CCM+ file", _WITH_PARAVIEW),
    (None, (".med", ".rmed"), "a MED file", _WITH_PARAVIEW),
    (None, (".odb", ".rst", ".rth"), "an Abaqus or Ansys result", "export the values as CSV"),
)


def mesh_format(path: Path, head: bytes) -> str | None:
    """None for text and spreadsheets."""
    name, plain = path.name.lower(), head.replace(b"\0", b"")
    if b"<VTKFile" in plain or b'"file-series-version"' in plain or re.match(rb"[^#\w]{0,40}# vtk DataFile", plain):
        return "VTK"
    if name.endswith((".foam", ".openfoam")):
        return "OpenFOAM case"
    if b"<Xdmf" in plain:
        return "XDMF"
    if re.search(rb"(?im)^\s*type:\s*ensight", head):
        return "EnSight"
    if b"ADF Database" in head[:40]:
        return "CGNS"
    if re.match(rb"CDF[\x01\x02\x05]", head):
        return "Exodus"
    _refuse_known(name, head)
    return HDF5 if head.startswith(b"\x89HDF") else None


def identify_hdf5(path: Path) -> str:
    """Return the format of an HDF5 file, from the members of its root group."""
    import h5py

    try:
        with h5py.File(path, "r", locking=False) as file:
            members = set(file)
    except OSError as error:
        raise InputError(f"it is an HDF5 file that is cut off or damaged: {str(error)[:200]}") from None
    for member, form in _HDF5_FORMATS.items():
        if member in members:
            return form
    raise InputError("it is an HDF5 file of unknown layout: give the .xdmf that describes it")


def folder_format(path: Path) -> str:
    require(
        (path / "system" / "controlDict").is_file(),
        "it is a folder, but no OpenFOAM case: it has no system/controlDict",
    )
    return "OpenFOAM case"


def _refuse_known(name: str, head: bytes) -> None:
    for pattern, endings, kind, advice in _NOT_READ:
        if (pattern and re.match(pattern, head, re.DOTALL)) or name.endswith(endings):
            raise InputError(f"it is {kind}, which is not read: {advice}")
    require(not (name.endswith(".res") and b"\0" in head), f"it is a CFX result, which is not read: {_WITH_PARAVIEW}")
    require(
        not head.startswith((b"C Binary", b"Fortran Binary")), "it is a part of an EnSight case: give the .case file"
    )
    require(
        not re.search(rb"FoamFile\s*\{", head),
        "it is an OpenFOAM field or dictionary, without positions: "
        "give the case's folder with --zone PATCH, or sample the patch",
    )
