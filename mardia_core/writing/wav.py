"""WAV, in 32-bit floats, so that the values keep their scale."""

from typing import IO

import numpy as np

from mardia_core.errors import InputError
from mardia_core.imports import late_import
from mardia_core.parallel import blocks
from mardia_core.preparation.prepared import Prepared
from mardia_core.text import figure
from mardia_core.writing.labels import Label, for_audacity
from mardia_core.writing.plan import Plan, empty_spans, first_moment, rate_for

_RATES = range(1, 2**31)
_AT_A_TIME = 2**18  # rows


def plan(data: Prepared) -> Plan:
    rate = rate_for(data, "WAV")
    if round(rate) not in _RATES or abs(round(rate) / rate - 1) > 0.01:
        raise InputError(
            f"WAV holds only whole rates in Hz, and {rate:.6g} Hz is far from any. Write CSV."
        )
    notes = ["WAV has no place for names, units and the start, so they stand in its comment."]
    if abs(round(rate) / rate - 1) > 1e-9:
        notes.append(f"WAV holds only whole rates: {figure(rate, 8)} Hz became {round(rate):,} Hz.")
    if np.nanmax(np.abs(data.values)) > 1:
        notes.append("The values keep their scale and pass ±1, so turn them down before playing.")
    spans = empty_spans(data)
    notes += ["Rows that were left out are silent, and a label file lists them."] * bool(spans)
    channels = (f"{n} ({u})" if u else n for n, u in zip(data.names, data.units, strict=True))
    start = first_moment(data)

    def write(file: IO[bytes]) -> None:
        sound_file = late_import("soundfile").SoundFile
        with sound_file(file, "w", round(rate), len(data.names), "FLOAT", format="WAV") as sound:
            sound.comment = comment
            for rows in blocks(len(data.values), _AT_A_TIME):
                sound.write(np.nan_to_num(data.values[rows]))

    # libsndfile refuses to read a much longer one.
    comment = (
        f"Start: {start.isoformat()}. " if start else ""
    ) + f"Channels: {', '.join(channels)}"[:900]
    scale = rate / round(rate)
    return Plan(
        write, notes, for_audacity(Label(a * scale, b * scale, "left out") for a, b in spans)
    )
