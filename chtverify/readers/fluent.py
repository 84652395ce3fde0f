"""Fluent's XY plot files."""

import re

from chtverify.readers.numbers import parse_numbers
from chtverify.readers.zone import Zone, columns_of
from problems.errors import require


def read(text: str) -> list[Zone]:
    labels = re.search(r'\(labels\s+"([^"]*)"\s+"([^"]*)"', text)
    zones = []
    for curve in text.split("((xy/key/label")[1:]:
        found = re.match(r'\s*"([^"]*)"\s*\)([^)]*)(\)?)', curve)
        require(found and found[3], "the file is cut off: a curve has no closing bracket")
        assert found
        name, body = found[1], found[2]
        short = re.search(r"(?m)^[ \t]*\S+[ \t]*$|^[ \t]*\S+[ \t]+\S+[ \t]+\S", body)
        require(not short, f"curve {name!r} has a row that is cut off or is not a pair: {short and short[0].strip()!r}")
        zones.append(
            Zone(
                "Fluent XY",
                labels.groups() if labels else [],
                columns_of(parse_numbers(body.split()).reshape(-1, 2)),
                name,
                block=name,
            )
        )
    return zones
