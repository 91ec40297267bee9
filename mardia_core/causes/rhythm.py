"""Knocks, heartbeats or bursts that repeat."""

import numpy as np

from mardia_core.arrays import Bools
from mardia_core.causes.beats import Rhythm, cycle_scale, rhythms_of
from mardia_core.causes.finding import DOMINANT, UNSEEN, Finding, over_channels
from mardia_core.causes.plain import VISIBLE, belongs, by_the_calendar
from mardia_core.causes.record import Found, Record
from mardia_core.signal_tools.likeness import likeness
from mardia_core.signal_tools.spectra import frame_powers

_PULSE = 0.5, 4  # Hz, the range of a heart
_PLAIN = 0.02  # of the envelope's variance
_SECOND = 0.1  # the faster rhythm is credited with both, and the slower gets this for its rank
_SLOWER = 0.7  # of the knocks' rate, at most, for a second rhythm to be their swelling
_TWICE = 5  # times the power at its own rate
_BLURRED = 1.1  # times the true rate, which short frames may give
_ONE_SIDED = 0.7  # skewness, from which the values show peaks or dips, and no ringing
_SHARP_EDGES = 8  # harmonics, from which a wave's own edges are knocks


def find(record: Record) -> Found:
    """Of two, the faster is the knocks' own rate, and the slower one modulates them."""
    beats = sorted(rhythms_of(record), key=lambda beat: -beat.frequency)
    own = [beat for beat in beats if not _earlier_kind(beat, record)]
    steady, knocks = record, {}
    for beat in beats:
        scale, knocks[beat] = cycle_scale(record.fit.errors, record.fit.valid, beat)
        steady = steady.resized(scale, knocks[beat])
    if beats and not own:
        yield Finding(_earlier_kind(beats[0], record), ""), steady
    for beat in own:
        frequency = by_the_calendar(_in_the_values(beat, record), record.axis)
        hertz, seen = record.axis.hertz(frequency), _prominence(beat, knocks[beat], record)
        pulse = _PULSE[0] <= hertz <= _PULSE[1]
        what = _look(beat, seen, record)
        if pulse and (beat.sharp or seen > VISIBLE):
            what = "Pulses repeating"
        title = f"{what} {record.axis.often(frequency)}"
        if pulse:
            title += f" ({60 * hertz:.0f} a minute)"
        if own[-1].frequency < _SLOWER * beat.frequency and what.endswith("repeating"):
            title += f", swelling {record.axis.often(_in_the_values(own[-1], record))}"
        finding = Finding(
            "repeating",
            title,
            "The swings grow and fade at that rate, which makes a line in the spectrum of their "
            "envelope.",
            beat.channels,
            frequency=frequency,
            trace=beat.power,
            effect=0 if beat is own[0] else _SECOND * min(beat.strength, 1),
            plain=beat.strength > _PLAIN or beat is not own[0],
            weight=1 if beat.sharp or seen > VISIBLE else UNSEEN,
            prominence=seen if beat is own[0] else 0,
        )
        yield finding, steady


def _in_the_values(beat: Rhythm, record: Record) -> float:
    """A slow rhythm's rate, or twice that if the size of the values has its line there."""
    if not 0 < record.axis.hertz(beat.frequency) < _PULSE[0] or beat.frequency > 0.25:
        return beat.frequency
    fit = record.structures[beat.channels[0]]
    sizes = np.abs(fit.values - fit.mean) / record.gain[beat.channels[0]]
    power = frame_powers(np.nan_to_num(sizes - np.nanmean(sizes)), sizes.size)[0]
    bins = np.rint(sizes.size * beat.frequency * np.array([1, 2])).astype(int)
    own, double = (power[at - 1 : at + 2].max() for at in bins)
    return 2 * beat.frequency if double > _TWICE * own else beat.frequency


def _look(beat: Rhythm, seen: float, record: Record) -> str:
    if record.axis.recipe.remove_structure and record.axis.hertz(beat.frequency) < _PULSE[0]:
        return "Swings that swell and fade"  # as a season's noise does, once its mean is gone
    if not beat.sharp:
        return "Bursts repeating" if seen > VISIBLE else "Swings that swell and fade"
    skewness = record.shapes[0].skewness[beat.channels[0]]
    if abs(skewness) < _ONE_SIDED or record.axis.hertz(beat.frequency) > _PULSE[1]:
        return "Knocks repeating"
    return "Peaks repeating" if skewness > 0 else "Dips repeating"


def _prominence(beat: Rhythm, knocks: Bools, record: Record) -> float:
    """The variance that the knocks hold, or that comes back one period later."""
    shares = record.variance_in(knocks)
    for channel in beat.channels:
        fit = record.structures[channel]
        swinging = 1 - fit.step_share - fit.trend_share
        returning = swinging * likeness(fit.values - fit.mean, beat.frequency)
        own = sum(cycle.share for cycle in fit.cycles if belongs(cycle.frequency, beat.frequency))
        shares[channel] = max(shares[channel], returning, own)
    return over_channels(shares * record.among(beat.channels))


def _earlier_kind(beat: Rhythm, record: Record) -> str:
    """A square wave's edges repeat, and so do a resampler's errors. Neither is a new cause."""
    for earlier in record.found:
        if earlier.kind == "resampling" and beat.frequency > earlier.frequency / 4:
            return earlier.kind
        if earlier.kind == "tone":
            multiple = max(beat.frequency / earlier.frequency, earlier.frequency / beat.frequency)
            # A faint line that the knocks may have made is no wave whose edges they could be.
            is_a_wave = earlier.plain or earlier.hum or not beat.sharp or multiple < 2.5
            whole = is_a_wave and abs(multiple - round(multiple)) < 0.03
            whole = whole and earlier.frequency < 7.5 * beat.frequency
            if earlier.variance > DOMINANT and multiple < _BLURRED:
                return earlier.kind  # the values give its rate better than their envelope does
            # Sharp edges have many harmonics, which fold at Nyquist.
            folded = np.abs(
                (earlier.frequency * np.arange(1, 8 * len(earlier.lines)) + 0.5) % 1 - 0.5
            )
            near = np.abs(folded - beat.frequency).min() < 0.6 / beat.power.size
            if whole or (near and earlier.plain and len(earlier.lines) >= _SHARP_EDGES):
                return earlier.kind
    return ""
