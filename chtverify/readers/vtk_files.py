"""VTK's own formats, by its own readers: legacy, XML in every encoding, and the files that list others."""

import json
import re
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from chtverify.readers.blocks import Block, Contents
from chtverify.readers.names import names_no_result
from chtverify.readers.numbers import parse_numbers
from chtverify.readers.times import choose_time
from chtverify.readers.vtk_collections import Member, blocks_of_members
from chtverify.readers.vtk_data import blocks_of, observed, stated_time
from chtverify.readers.vtk_library import vtk_module
from chtverify.text_files import read_ends, read_text
from problems.errors import InputError, naming, require

vtkIOLegacy = vtk_module("vtkIOLegacy")
vtkIOXML = vtk_module("vtkIOXML")

MAX_TEXT = 500_000_000  # of a file that has to be recoded first
LAST_ARRAY = "chtverify_end"
_UNINDEXED = re.compile(r"<(Block|Piece|DataSet)\b(?![^>]*\bindex\s*=)")
_KINDS = ("UnstructuredGrid", "PolyData", "StructuredGrid", "RectilinearGrid", "ImageData")
_READERS = {
    **{f"{p}{kind}": f"vtkXML{p}{kind}Reader" for kind in _KINDS for p in ("", "P")},
    "vtkMultiBlockDataSet": "vtkXMLMultiBlockDataReader",
    "vtkPartitionedDataSet": "vtkXMLPartitionedDataSetReader",
    "vtkPartitionedDataSetCollection": "vtkXMLPartitionedDataSetCollectionReader",
}


def read(form: str, path: Path, time: float | None, scratch: Path) -> Contents:
    head, tail, text = _opened(path)
    with observed():
        if head.startswith("{") or re.search(r"""type\s*=\s*["']Collection""", head):
            return _collection(path, _list_entries(text or read_text(path, MAX_TEXT)), time, scratch)
        data = _data(path, head, tail, text, scratch)
        return blocks_of(data), stated_time(data), ()


def _opened(path: Path) -> tuple[str, str, str]:
    """Both ends of the file, and all its text if an editor has left it in a form that VTK does not read."""
    head, tail = read_ends(path)
    if head.startswith((b"<", b"# vtk")) and 0 not in head[:20] and (b"\n" in head or b"\r" not in head):
        return head.decode("latin-1"), tail.decode("latin-1"), ""
    text = re.sub(r"<\?xml.*?\?>", "", read_text(path, MAX_TEXT), count=1).lstrip()
    return text[: len(head)], text[-len(tail) :], text


def _data(path: Path, head: str, tail: str, text: str, scratch: Path) -> Any:
    if head.startswith("# vtk"):
        return _legacy(path, head, tail, text, scratch / "closed.vtk")
    reader = _xml_reader(head, tail)
    if reader.IsA("vtkXMLCompositeDataReader") and (text or _UNINDEXED.search(read_text(path, MAX_TEXT))):
        path, text = _write_indexed_copy(path, text or read_text(path, MAX_TEXT), scratch / "indexed.vtm"), ""
    if text and hasattr(reader, "SetInputString"):
        reader.ReadFromInputStringOn()
        reader.SetInputString(text)
    else:
        reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutputDataObject(0)


def _legacy(path: Path, head: str, tail: str, text: str, copy: Path) -> Any:
    """The reader fills an array that ends early with whatever is in memory, and says nothing. So it is given a
    copy with one more array at its end, which it can reach only if all before is whole."""
    require(re.search(r"(?im)^\s*DATASET\s+\w+", head), "the VTK file names no DATASET")
    if not re.search(r"(?m)^\s*BINARY\s", head[:600]) and not tail[-1].isspace():
        *before, last = [0, *map(len, re.split(r"[A-Za-z_]{3,}", tail)[-1].split()[-30:])]
        whole = last >= min(before[1:], default=0)
        require(whole, "its last number looks cut off; end it with a line break if it is whole")
    content = text.encode() or path.read_bytes()
    copy.write_bytes(content + f"\n\nFIELD end 1\n{LAST_ARRAY} 1 0 int\n\n".encode())
    reader = vtkIOLegacy.vtkDataSetReader()
    for kind in ("Scalars", "Vectors", "Normals", "Tensors", "Fields"):
        getattr(reader, f"ReadAll{kind}On")()
    reader.SetFileName(str(copy))
    reader.Update()
    data = reader.GetOutputDataObject(0)
    require(data, "it is cut off or damaged")
    homes = [
        part for part in (data.GetPointData(), data.GetCellData(), data.GetFieldData()) if part.HasArray(LAST_ARRAY)
    ]
    require(homes, "it is cut off or damaged: an array has fewer values than it declares")
    homes[0].RemoveArray(LAST_ARRAY)
    return data


def _xml_reader(head: str, tail: str) -> Any:
    require("<!ENTITY" not in head, "the XML declares entities, which VTK files do not")
    require("</VTKFile>" in tail, "it is cut off: it does not end in </VTKFile>")
    kind = re.search(r"""<VTKFile[^>]*?\stype\s*=\s*["'](\w+)""", head)
    require(kind and kind[1] in _READERS, f"VTK files of the type {kind and kind[1]} are not read: save it as .vtu")
    assert kind
    return getattr(vtkIOXML, _READERS[kind[1]])()


def _parse_xml(text: str) -> ElementTree.Element:
    require("<!ENTITY" not in text, "the XML declares entities, which VTK files do not")
    try:
        return ElementTree.fromstring(text)
    except ElementTree.ParseError as fault:
        raise InputError(f"it is cut off or damaged: {fault}") from None


def _write_indexed_copy(path: Path, text: str, copy: Path) -> Path:
    """Write the .vtm with an index on each entry. foamToVTK writes none, and the reader then loses the block names."""
    root = _parse_xml(text)
    for parent in root.iter():
        for index, entry in enumerate(child for child in parent if child.tag in ("Block", "Piece", "DataSet")):
            entry.set("index", str(index))
            if file := entry.get("file"):
                entry.set("file", str(path.parent.absolute() / file))
    ElementTree.ElementTree(root).write(copy, encoding="utf-8")
    return copy


def _list_entries(text: str) -> list[dict[str, str]]:
    """Return the attributes of each entry of a .pvd, or their equivalents in the JSON of a .series file."""
    if not text.startswith("{"):
        return [entry.attrib for entry in _parse_xml(text).iter("DataSet")]
    try:
        return [{"file": str(entry["name"]), "timestep": str(entry["time"])} for entry in json.loads(text)["files"]]
    except ValueError, KeyError, TypeError:
        raise InputError("it is cut off or damaged: it must list files, each with a name and a time") from None


def _collection(path: Path, entries: list[dict[str, str]], asked: float | None, scratch: Path) -> Contents:
    """ParaView's .pvd and .series, for which VTK has no reader."""
    times = parse_numbers([entry.get("timestep", "0") for entry in entries]).tolist()
    (time, notes), parts = choose_time(times, asked), dict[str, list[Member]]()
    for entry in (entry for entry, when in zip(entries, times, strict=True) if when == time):
        member = path.parent / entry.get("file", "")
        opened = _opened(member)
        with naming(member.name), observed():
            data = _data(member, *opened, scratch)
        parts.setdefault(entry.get("name") or entry.get("group", ""), []).append(Member(member.name, data))
    blocks: list[Block] = []
    for name, members in parts.items():
        blocks += blocks_of_members(members, name)
    if len(blocks) == 1 and not names_no_result(blocks[0].name):
        blocks = [replace(blocks[0], name="")]
    stated = time if any("timestep" in entry for entry in entries) else None
    return blocks, stated, notes
