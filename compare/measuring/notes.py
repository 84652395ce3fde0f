"""What the user must be told about how a result was read. `compare.wording.notes` has the sentences."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any


class NoteCode(Enum):
    PASSED_ON = auto()  # a reader's or a reference's own warning, as its `text`

    TOOK_LAST_TIME = auto()
    TOOK_CASE_TIME = auto()
    TOOK_STEP = auto()
    FILE_LEFT_OUT = auto()
    EQUALS_THE_REFERENCE = auto()

    NAMED_THETA = auto()
    STANDARD_KELVIN = auto()
    STANDARD_WATTS = auto()

    OFF_THE_PLATE = auto()
    OUTSIDE_THE_REFERENCE = auto()

    FLOW_OUTSIDE = auto()
    FLOW_NOT_GIVEN = auto()
    PRESSURE_OFFSET = auto()
    PRESSURE_OFFSET_AND_WEIGHT = auto()

    NO_EXACT_TOTALS = auto()
    TOTALS_PER_AREA = auto()
    TOTALS_PER_STRIP = auto()


@dataclass(frozen=True)
class Note:
    code: NoteCode
    values: Mapping[str, Any] = field(default_factory=dict)
    source: str = ""  # the file that it is about, if any


ReaderNote = Note | str  # a reader words its own warnings, unless a later stage must tell them apart


def passed_on(warnings: Iterable[ReaderNote], source: str = "") -> list[Note]:
    """A reader's or a reference's warnings as notes about that source."""
    notes = []
    for warning in warnings:
        if isinstance(warning, Note):
            notes.append(replace(warning, source=source))
        else:
            notes.append(Note(NoteCode.PASSED_ON, {"text": warning}, source))
    return notes
