"""Read a text table whose time stands in a line above it, such as `# t = 10`. Each such line starts a snapshot."""

import re
from dataclasses import replace

from chtverify.readers import delimited
from chtverify.readers.names import TIME_STATEMENT, parse_time
from chtverify.readers.times import choose_time
from chtverify.readers.zone import Zone

HEAD_LENGTH = 2000  # characters in which the first time must be stated
_OTHER_CLOCKS = "cpu|wall|run|clock|start|initial|delta|execution|comput|solver|elapsed"
# Such a line is no header: it does not start with the name x, and holds one time that is no part of a column name.
_TIME_LINE = re.compile(
    rf"(?m)^(?!.*(?i:{_OTHER_CLOCKS})\w*[ _](?i:t|time)\b)(?![#% \"]*[xX]\b(?! *=))"
    rf"(?!(?:.*\b(?:t|[Tt]ime) *=){{2}})(?:[^@\n]*?[^@,;\t(_\n])??{TIME_STATEMENT}.*$"
)
_ROW = re.compile(r'(?m)^[ \t"]*[-+.]*\d')


def read(text: str, time: float | None) -> list[Zone]:
    """Return the snapshots at `time`, or else at the last time. There are several only if that time is repeated."""
    first = _TIME_LINE.search(text, 0, HEAD_LENGTH)
    if first and _ROW.search(text, 0, first.start()):  # the rows above it have no time
        first = None
    matches = list(_TIME_LINE.finditer(text)) if first else []
    ends = [match.start() for match in matches[1:]] + [len(text)]
    spans = [(match, end) for match, end in zip(matches, ends, strict=False) if _ROW.search(text, match.end(), end)]
    if not first or not spans:
        return [delimited.read(text)]
    times = [parse_time(match) for match, _ in spans]
    chosen, notes = choose_time(times, time)

    def read_snapshot(index: int) -> Zone:
        start, end = spans[index][0].end(), spans[index][1]
        padding = "\n" * text.count("\n", first.start(), start)  # keeps the line numbers of error messages
        return delimited.read(text[: first.start()] + padding + text[start:end])

    zones = []
    for index in (index for index, stated in enumerate(times) if stated == chosen):
        zone = read_snapshot(index)
        names = zone.names or (read_snapshot(0).names if index else ())
        names = names if len(names) == zone.width else ()
        zones.append(replace(zone, names=names, time=chosen, notes=zone.notes + notes))
    return zones
