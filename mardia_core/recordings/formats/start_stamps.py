"""A file may state its start twice, as a date and as a count of seconds. Do the two agree?"""

import math
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from mardia_core.recordings.formats.nodes import Node, counted_starts
from mardia_core.recordings.units import DAY
from mardia_core.text import Doubt, figure

_UNIX_ZERO, _GPS_ZERO = datetime(1970, 1, 1, tzinfo=UTC), datetime(1980, 1, 6, tzinfo=UTC)
# GPS time has no leap seconds. UTC had one just before each of these months.
_LEAPS = (
    (1981, 7), (1982, 7), (1983, 7), (1985, 7), (1988, 1), (1990, 1), (1991, 1), (1992, 7),
    (1993, 7), (1994, 7), (1996, 1), (1997, 7), (1999, 1), (2006, 1), (2009, 1), (2012, 7),
    (2015, 7), (2017, 1),
)  # fmt: skip
_RESOLUTION = 1.0  # seconds; a date is often cut to whole ones
_ZONE_STEP = 900.0  # seconds; every zone is a multiple of this from UTC


class _Count(NamedTuple):
    scale: str
    moment: datetime


def disagreement(nodes: Sequence[Node], start: datetime | None) -> list[str]:
    """A note, if the file also counts seconds to its start and no such count gives `start`."""
    if start is None:
        return []
    stated = start.replace(tzinfo=start.tzinfo or UTC)
    gaps = {}
    for count in _counts(nodes):
        gap = (count.moment - stated).total_seconds()
        # Farther off, it is counted from some other zero.
        if abs(gap) < DAY:
            gaps[count] = gap if start.tzinfo else math.remainder(gap, _ZONE_STEP)
    nearest = min(gaps, key=lambda count: abs(gaps[count]), default=None)
    if nearest is None or abs(gap := gaps[nearest]) < _RESOLUTION:
        return []
    shown = stated.astimezone(UTC) if start.tzinfo else start
    return [
        Doubt(
            f"The file's start, {shown:%H:%M:%S %Z}".rstrip()
            + f", is {figure(abs(gap), 5)} s {'later' if gap < 0 else 'earlier'} than its "
            f"{nearest.scale} stamp, so the times shown may be that much "
            f"{'late' if gap < 0 else 'early'}."
        )
    ]


def _counts(nodes: Sequence[Node]) -> Iterator[_Count]:
    """Files seldom name the scale, but the two zeros are ten years apart, so only one can fit."""
    for seconds in counted_starts(nodes):
        yield _Count("Unix", _UNIX_ZERO + timedelta(seconds=seconds))
        moment = _GPS_ZERO + timedelta(seconds=seconds)
        for year, month in _LEAPS:
            if moment > datetime(year, month, 1, tzinfo=UTC):
                moment -= timedelta(seconds=1)
        yield _Count("GPS", moment)
