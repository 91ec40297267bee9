"""A wave that repeats: a season, hum, a square wave, or a stride whose rate wavers."""

from dataclasses import replace

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.causes.beats import Rhythm, rhythms_of
from mardia_core.causes.finding import AS_A_WHOLE, DOMINANT, UNSEEN, Finding, over_channels
from mardia_core.causes.plain import VISIBLE, Wave, belongs, cycle_findings, tone_finding, waves_of
from mardia_core.causes.record import Found, Record
from mardia_core.preparation.filters import remove_tones
from mardia_core.signal_tools.likeness import likeness, wavering_frequency
from mardia_core.signal_tools.tones import find_tones
from mardia_core.text import percent

_MOST_NAMED = 3
_FAINT = 0.03  # of the noise's variance; a weaker line is named only if whitening lifts it
_LATER = 0.3  # all cycles go at once, so a later one's effect is this part of its variance
_OWN_WAVE = 0.3  # of the variance; knocks that ring spread theirs over many lines
_PURE = 0.5  # of the variance about the slow mean
_RINGS = 4  # times the rate of the knocks, from which a line may be their ringing
_RINGING = 12  # the harmonic of the knocks from which a strong line is a tone in its own right
# The kurtosis within a cycle, from which it is a pulse: a sine has 1.5, and a sawtooth 1.8.
# A slow one must be far briefer, since rush hours are a cycle to their owner.
_PULSE, _SLOW_PULSE, _SLOW = 2.6, 6, 0.4  # the last in Hz


def find(record: Record) -> Found:
    for search in (_steady, _wandering, _wavering):
        for finding, after in search(record):
            weight = float(np.clip(finding.variance / VISIBLE, UNSEEN**2, 1))
            record = after.noting((*record.found, finding))
            yield replace(finding, weight=weight), after


def _steady(record: Record) -> Found:
    """The cycles of the joint fit."""
    waves = [wave for c, fit in enumerate(record.structures) for wave in waves_of(fit, c)]
    waves = [wave for wave in waves if _is_a_wave(wave, record)]
    if not waves:
        return
    x = record.x.copy()
    for channel in {wave.channel for wave in waves}:
        structure, unit = record.fitted_to(channel)
        own = [cycle.frequency for w in waves if w.channel == channel for cycle in w.cycles]
        for cycle in structure.cycles:
            if any(belongs(cycle.frequency, frequency) for frequency in own):
                x[channel] -= cycle.wave / unit
    after = record.changed(x)
    first, *later = cycle_findings(waves, record.structures, record.axis)[:_MOST_NAMED]
    yield record.of_the_whole(first), after
    for finding in later:
        yield record.of_the_whole(replace(finding, effect=_LATER * finding.prominence)), after


def _is_a_wave(wave: Wave, record: Record) -> bool:
    structure = record.structures[wave.channel]
    if wave.share < _FAINT * (1 - structure.share):
        return False
    own = wave.share / (1 - structure.step_share - structure.trend_share)
    if own > _PURE and len(wave.cycles[0].harmonics) == 1:
        return True  # knocks make no strong, pure sine
    # Knocks that ring make many lines, also between their multiples, and go if those are taken out.
    rings = any(
        beat.sharp and wave.frequency > _RINGS * beat.frequency for beat in rhythms_of(record)
    )
    if rings and own < _PURE:
        return False
    return not _made_by_knocks(wave.frequency, wave.share, wave.channel, record)


def _wandering(record: Record) -> Found:
    """Tones whose frequency drifts, as that of the mains does, so that no one wave fits them."""
    for tone in find_tones(record.x):
        lead = tone.channels[0]
        if _made_by_knocks(tone.frequency, tone.share, lead, record):
            continue
        before, (x, *_) = record, remove_tones(record.x, tone.lines, keep_length=True)
        record = record.changed(x)
        if _is_named(tone.frequency, before):
            yield Finding("tone", "", variance=tone.share), record
            continue
        shares = (1 - np.nanvar(record.x, axis=1) / np.nanvar(before.x, axis=1)).clip(0)
        shares *= [1 - structure.cycle_share for structure in record.structures]
        finding = tone_finding(
            tone.frequency, tone.lines, float(shares[lead]), tone.channels, record.axis
        )
        yield record.of_the_whole(replace(finding, prominence=over_channels(shares))), record


def _wavering(record: Record) -> Found:
    """A cycle that is too uneven to make a line. It is named, but it can't be taken out."""
    if any(finding.kind == "tone" and finding.variance > DOMINANT for finding in record.found):
        return
    swings = [structure.values - structure.mean for structure in record.structures]
    for frequency in filter(None, map(wavering_frequency, swings)):
        if any(beat.sharp for beat in rhythms_of(record)):
            return
        alike = np.array([likeness(series, frequency) for series in swings])
        held = alike * [1 - fit.step_share - fit.trend_share for fit in record.structures]
        channels = tuple(int(c) for c in np.argsort(-held) if alike[c] > alike.max() / 2)
        finding = Finding(
            "tone",
            f"An uneven cycle, about {record.axis.often(frequency).removeprefix('at ')}",
            f"One cycle{record.axis.lead(channels)} agrees with the next in "
            f"{percent(alike[channels[0]])} of its variance, but no steady wave fits them all.",
            channels,
            frequency=frequency,
            lines=(frequency,),
            plain=True,
            variance=float(held.max()),
            prominence=min(over_channels(held), AS_A_WHOLE),
        )
        if _is_named(frequency, record):
            finding = replace(finding, title="")
        yield record.of_the_whole(finding), record
        return


def _is_named(frequency: float, record: Record) -> bool:
    lines = [line for finding in record.found if finding.kind == "tone" for line in finding.lines]
    return any(belongs(frequency, line) or belongs(line, frequency) for line in lines)


def _made_by_knocks(frequency: float, share: float, channel: int, record: Record) -> bool:
    """Whether a line is only one of the many that regular knocks or heartbeats make."""
    return any(
        _made_by(beat, frequency, share, record.values[channel], record)
        for beat in rhythms_of(record)
    )


def _made_by(beat: Rhythm, frequency: float, share: float, values: Floats, record: Record) -> bool:
    multiple = max(frequency / beat.frequency, beat.frequency / frequency)
    whole = abs(multiple - round(multiple)) < max(0.04, 0.004 * multiple)
    if not (whole and beat.sharp):
        return False
    if frequency > 1.5 * beat.frequency:
        if share < _OWN_WAVE:
            return True
        if multiple > _RINGING:
            return False
    # What the owner sees, within each cycle: pulses on a baseline, or a wave.
    period = max(round(1 / beat.frequency), 2)
    cycles = values[: values.size // period * period].reshape(-1, period)
    cycles = cycles - cycles.mean(axis=1, keepdims=True)
    kurtosis = np.mean(cycles**4, axis=1) / np.maximum(np.mean(cycles**2, axis=1) ** 2, 1e-30)
    is_slow = 0 < record.axis.hertz(beat.frequency) < _SLOW
    return bool(np.median(kurtosis) > (_SLOW_PULSE if is_slow else _PULSE))
