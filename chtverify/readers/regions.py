"""Read one file as `check` and `inspect` both do: as one zone, or as the blocks that make up a field."""

from pathlib import Path

import numpy as np

from chtverify.readers.names import names_no_result
from chtverify.readers.samples import Reading, open_zones, sample_of
from chtverify.readers.zone import Zone
from chtverify.readers.zone_choice import fill_the_same_box, one_zone, require_no_rivals
from compare.measuring.sample import Sample
from problems.errors import InputError, naming

# OpenFOAM keeps the mesh from which its regions were split, and Gmsh and CalculiX have a zone for each array.
ZONES_ARE_NO_REGIONS = ("OpenFOAM case", "Gmsh", "CalculiX")
COORDINATE_COUNT = 3  # the first columns of a mesh's zone


def read_file(path: Path, reading: Reading) -> list[Sample]:
    """Return a sample for each block of a field, or else for the only zone that fits `reading`."""
    zones, fitting = open_zones(path, reading)
    if reading.known.field_dimension:
        with naming(path):
            fitting = fitting + _find_other_regions(zones, fitting, reading)
        if samples := _read_field_blocks(path, zones, fitting, reading):
            return samples
    with naming(path):
        zone = one_zone(zones, fitting)
    return [sample_of(path, zone, reading)]


def _read_field_blocks(path: Path, zones: list[Zone], fitting: list[Zone], reading: Reading) -> list[Sample]:
    """Return the blocks of cells and then their patches, or nothing if `fitting` makes up no field."""
    highest = max(zone.dimension or 0 for zone in fitting)
    blocks = [zone for zone in fitting if (zone.dimension or 0) == highest]
    if len(fitting) == 1 or len({zone.block for zone in blocks}) < len(blocks):
        return []
    samples = [sample_of(path, zone, reading) for zone in blocks]
    with naming(path):
        pairs = zip(blocks, samples, strict=True)
        require_no_rivals(zones, {zone: zone.names.index(sample.value_column) for zone, sample in pairs if zone.bounds})
    have_depth = [sample.points.shape[1] > 1 and np.ptp(sample.points[:, 1]) > 0 for sample in samples]
    # A region that is one cell thick has all its centres in a row.
    fill_an_area = all(have_depth) or (highest > 1 and any(have_depth))
    fill_a_line = highest > 0 and reading.known.field_dimension == 1
    if not (fill_an_area or fill_a_line):
        return []
    patches = [zone for zone in fitting if zone not in blocks and zone.location == "cell"]
    return samples + [sample_of(path, zone, reading) for zone in patches]


def _find_other_regions(zones: list[Zone], fitting: list[Zone], reading: Reading) -> list[Zone]:
    """Return the mesh's other blocks, in which no name states a temperature. Refuse one that has no candidate."""
    main = max(fitting, key=lambda zone: zone.dimension or 0)
    user_has_chosen = reading.zone or reading.value
    if user_has_chosen or reading.role != "temperature" or main.format in ZONES_ARE_NO_REGIONS or not main.dimension:
        return []
    taken = {zone.block for zone in fitting}
    others = []
    for zone in zones:
        is_alike = zone.dimension == main.dimension and zone.time == main.time and zone.width > COORDINATE_COUNT
        is_elsewhere = zone.block not in taken and not any(fill_the_same_box(zone, each) for each in fitting)
        if is_alike and is_elsewhere and not names_no_result(zone.block):
            others.append(zone)

    holding = [zone for zone in others if reading.build_roles(zone).candidates("temperature")]
    for zone in others:
        is_held = any(each.block == zone.block for each in holding)
        if not is_held and zone.location == main.location and main.format != "XDMF":
            arrays = ", ".join(zone.names[COORDINATE_COUNT:][:6])
            raise InputError(
                f"cannot tell the temperature of the block {zone.block!r} among {arrays}. "
                f"Choose the other block with --zone, or give this one its array with --value '{zone.block}=ARRAY'"
            )
    return holding
