"""Convert a column of clock times, with or without dates, to seconds."""

import re
from collections.abc import Sequence
from datetime import date

import numpy as np

from problems.errors import InputError, require
from problems.solution import Array

DAY = 86_400  # seconds
_DATE = r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}"
CLOCK_TIME = re.compile(
    rf"(?:({_DATE})[ T]+)?(\d{{1,4}}):(\d\d)(?::(\d\d))?([.,]\d+)? ?([AP]M)?(?:Z|[-+]\d\d:?\d\d)?", re.IGNORECASE
)


def parse_clock_times(cells: Sequence[str]) -> Array:
    """Return the seconds since the first cell. Times without a date that start in hour 0 are durations already."""
    matches = [match for cell in cells if (match := CLOCK_TIME.fullmatch(cell.strip()))]
    require(len(matches) == len(cells), "it holds clock times, but not in every row")
    seconds = np.array([_parse_time_of_day(match) for match in matches])
    dates = [match[1] for match in matches]
    if len(set(dates)) > 1:
        try:
            seconds += [DAY * (date.fromisoformat(day or "") - date.fromisoformat(dates[0])).days for day in dates]
        except ValueError, TypeError:
            raise InputError(f"the date {dates[-1]!r} is ambiguous: write it as YYYY-MM-DD, or give seconds") from None
    elif not dates[0]:
        seconds += DAY * np.cumsum(np.diff(seconds, prepend=seconds[0]) < -DAY / 2)  # past midnight
        if seconds[0] < 3600 and not matches[0][6]:
            return seconds
    return seconds - seconds[0]


def _parse_time_of_day(match: re.Match[str]) -> float:
    _, first, second, third, fraction, half_day = match.groups()
    require(third or fraction, f"the clock time {match[0]!r} could be hh:mm or mm:ss: write hh:mm:ss, or give seconds")
    hours, minutes, seconds = map(int, (first, second, third) if third else (0, first, second))
    if half_day:
        hours = hours % 12 + 12 * (half_day.upper() == "PM")
    return 3600 * hours + 60 * minutes + seconds + float(f"0.{(fraction or '.')[1:]}")
