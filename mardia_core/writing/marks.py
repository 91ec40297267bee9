"""A recording's marks, on the clock of the file that is saved."""

import math
import re

from mardia_core.preparation.prepared import Prepared, recording_of
from mardia_core.recordings.marks import in_order
from mardia_core.recordings.model import Mark
from mardia_core.text import count, quoted

# They end a mark's text, or its line, in every format.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")


def saved_marks(data: Prepared) -> tuple[tuple[Mark, ...], list[str]]:
    """Those that touch the prepared rows, counted from the first of them, and notes.

    One that began earlier is left out, because at the first row it would be a false event. A
    stretch that is marked as bad is no event, and must go on spoiling the epochs under it.
    """
    length, slack = len(data.values) * data.step, 1e-6 * data.step
    marks, begun, outside, clipped, reworded = [], [], 0, 0, 0
    for onset, duration, text in recording_of(data).marks:
        start = onset - data.start
        stop = start + max(duration or 0, 0)
        if not (start < length - slack and (start > -slack or stop > slack)):
            outside += 1
            continue
        plain = _UNPRINTABLE.sub(" ", str(text)) or "mark"
        if start <= -slack and not plain.upper().startswith("BAD"):
            begun.append(plain)
            continue
        clipped += start <= -slack or stop > length + slack
        reworded += plain != str(text)
        start, stop = max(start, 0.0), min(stop, length)
        marks.append(Mark(start, max(stop - start, 0.0), plain))
    remarks = {
        "Left out {} outside the saved stretch.": outside,
        "Shortened {} to fit the saved stretch.": clipped,
        "Reworded {} whose text was empty, or had line breaks or control characters.": reworded,
    }
    notes = [remark.format(count(n, "mark")) for remark, n in remarks.items() if n]
    if begun:
        notes.append(
            f"Left out {count(len(begun), 'mark')} that began earlier and would be a false event "
            f"at the first sample: {quoted(begun)}."
        )
    return in_order(marks), notes


def decimals_for(step: float) -> int:
    """Enough for a time to name its sample, and never less than microseconds."""
    return max(6, 3 - math.floor(math.log10(step)))
