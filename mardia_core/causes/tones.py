"""A steady wave: hum, a season, a square wave."""

import numpy as np

from mardia_core.causes.beats import Rhythm, rhythms_of
from mardia_core.causes.finding import UNSEEN, Axis, Finding
from mardia_core.causes.record import Found, Record
from mardia_core.preparation.cautions import tone_share
from mardia_core.preparation.filters import remove_tones
from mardia_core.signal_tools.tones import Tone, find_tones
from mardia_core.text import count

_MAINS, _MAINS_SLACK = (50, 60), 0.3  # Hz
_PLAIN = 0.15  # of the power, from which the eye sees it
_OWN_WAVE = 0.3  # of the power; knocks that ring spread theirs over many lines
_FLAT_TOPPED = 2.6  # kurtosis; a sine has 1.5 and a sawtooth 1.8, and pulses have more than 3


def find(record: Record) -> Found:
    tones = find_tones(record.x)
    beats = rhythms_of(record) if tones else []
    for tone in [tone for tone in tones if not any(_made_by(b, tone, record) for b in beats)]:
        axis, harmonics = record.axis, len(tone.lines) - 1
        subject = f"With {count(harmonics, 'harmonic')}, it" if harmonics else "It"
        share = tone_share(tone.share, tone.frequency, axis.length)
        finding = Finding(
            "tone",
            title_of(tone, axis),
            f"{subject} holds {share}{axis.lead(tone.channels)}".rstrip(",") + ".",
            tone.channels,
            frequency=tone.frequency,
            lines=tone.lines,
            hum=title_of(tone, axis).startswith("Mains"),
            plain=tone.share > _PLAIN,
            weight=float(np.clip(tone.share / _PLAIN, UNSEEN**2, 1)),
        )
        record = record.changed(remove_tones(record.x, tone.lines, keep_length=True)[0])
        yield finding, record


def title_of(tone: Tone, axis: Axis) -> str:
    hertz = axis.hertz(tone.frequency)
    mains = any(abs(hertz - nominal) < _MAINS_SLACK for nominal in _MAINS)
    audible = "A periodic wave" if len(tone.lines) > 5 else "A tone"
    name = "Mains hum" if mains else audible if hertz >= 10 else "A cycle"
    return f"{name} {axis.often(tone.frequency)}"


def _made_by(beat: Rhythm, tone: Tone, record: Record) -> bool:
    """Whether a line is only one of the many that regular knocks or heartbeats make."""
    multiple = tone.frequency / beat.frequency
    whole = multiple > 0.9 and abs(multiple - round(multiple)) < max(0.04, 0.004 * multiple)
    if not (whole and beat.sharp):
        return False
    if multiple > 2.9 and tone.share < _OWN_WAVE:
        return True
    # What the owner sees, within each cycle: pulses on a baseline, or a wave.
    period = max(round(1 / beat.frequency), 2)
    values = record.values[tone.channels[0]]
    cycles = values[: values.size // period * period].reshape(-1, period)
    cycles = cycles - cycles.mean(axis=1, keepdims=True)
    kurtosis = np.mean(cycles**4, axis=1) / np.maximum(np.mean(cycles**2, axis=1) ** 2, 1e-30)
    return multiple < 12 and bool(np.median(kurtosis) > _FLAT_TOPPED)
