"""The causes that are dealt with in the values themselves, after which the fit is made anew."""

from dataclasses import replace

import numpy as np

from mardia_core.arrays import Floats, complete_rows
from mardia_core.causes.finding import Finding, spans_of, strongest
from mardia_core.causes.ledger import Ledger
from mardia_core.preparation.filters import remove_tones, stop_band_floor
from mardia_core.signs.clipping import unclipped
from mardia_core.signs.drift import find_drift
from mardia_core.signs.residuals import standardized
from mardia_core.signs.rhythm import Rhythm, find_upsampling
from mardia_core.signs.shapes import excess_change, shape_of
from mardia_core.signs.spectra import bridged
from mardia_core.signs.tones import Tone, find_tones
from mardia_core.stats.surrogates import Surrogates

_UNJUDGED = 0.1  # the weight of an excess in a view that the verdict left out


def account_in_values(ledger: Ledger, recording_judged: bool) -> None:
    weight = 1 if recording_judged else _UNJUDGED
    if ledger.sides.any():
        _clipping(ledger)
    _tones(ledger, weight)
    _drift(ledger, weight)
    _resampling(ledger)


def _clipping(ledger: Ledger) -> None:
    x, sides, kept = ledger.x, ledger.sides, ledger.kept
    rng = np.random.default_rng([ledger.seed, 0xC119])
    shares = np.mean(sides[:, kept] != 0, axis=1)
    channels = strongest(shares, shares > 0)
    before, trace = shape_of(x, kept), x[channels[0]].copy()
    for c in channels:
        x[c] = unclipped(x[c], sides[c], kept, rng)
    finding = Finding(
        "clipping",
        excess_change(before, shape_of(x, kept)) + ledger.refit(),
        channels,
        spans_of(np.count_nonzero(sides, axis=0) > 0),
        size=float(shares.max()),
        trace=trace,
        plain_to_see=True,
    )
    ledger.add(finding, exact=False)


def _tones(ledger: Ledger, weight: float) -> None:
    tones = [t for t in find_tones(ledger.x) if not any(_rings(b, t) for b in ledger.rhythms)]
    for tone in tones:
        finding = Finding(
            "tone",
            0,
            tone.channels,
            frequency=tone.frequency,
            lines=tone.lines,
            size=tone.share,
            trace=ledger.x[tone.channels[0]].copy(),
            plain_to_see=tone.share > 0.15,
        )
        _subtract(ledger, remove_tones(ledger.x, tone.lines, keep_length=True)[0], finding, weight)


def _rings(beat: Rhythm, tone: Tone) -> bool:
    """Whether a line is only one of the many that regular knocks make."""
    multiple = tone.frequency / beat.frequency
    whole = multiple > 0.9 and abs(multiple - round(multiple)) < 0.004 * multiple
    return whole and beat.sharp and tone.share < 0.3 and (multiple > 2.9 or len(tone.lines) >= 4)


def _drift(ledger: Ledger, weight: float) -> None:
    x, rows = ledger.x, np.flatnonzero(ledger.kept)
    start, stop = int(rows[0]), int(rows[-1]) + 1
    filled = standardized(bridged(x[:, start:stop]), ledger.kept[start:stop])
    drifts = {c: drift for c, series in enumerate(filled) if (drift := find_drift(series))}
    if not drifts:
        return
    cleaned = x.copy()
    for c, drift in drifts.items():
        cleaned[c, start:stop] -= drift.mean * np.nanstd(x[c])
        ledger.steps += [start + at for at in drift.steps]
    channels = tuple(sorted(drifts, key=lambda c: -drifts[c].mean.var()))
    lead, first = channels[0], drifts[channels[0]]
    finding = Finding(
        "drift",
        0,
        channels,
        tuple((start + at, start + at + 1) for at in first.steps),
        size=min(1.0, float(first.mean.var())),
        form="steps" if first.steps else "line" if first.straight else "swings",
        trace=(x[lead] - cleaned[lead]) / np.nanstd(x[lead]),
        plain_to_see=True,
    )
    _subtract(ledger, cleaned, finding, weight)


def _subtract(ledger: Ledger, cleaned: Floats, finding: Finding, weight: float) -> None:
    """An added wave's own excess is what it would give to Gaussian noise.

    Surrogates keep most of a pure tone's, so that part does little to cause a rejection.
    """
    rows = complete_rows(cleaned)
    total = ledger.x[:, rows].std(axis=1, keepdims=True)
    wave = (ledger.x - cleaned)[:, rows] / np.maximum(total, 1e-300)
    wave -= wave.mean(axis=1, keepdims=True)
    tails, lean = _added_excess(wave)
    rng = np.random.default_rng([ledger.seed, 0x70E])
    expected = Surrogates(wave, rng).measure(lambda batch: _added_excess(batch)[0], 6).mean(axis=0)
    own = np.maximum(np.abs(tails - expected), _UNJUDGED * np.abs(tails)) + lean
    ledger.x = cleaned
    ledger.add(replace(finding, effect=weight * float(own.mean()) + ledger.refit()), exact=True)


def _added_excess(wave: Floats) -> tuple[Floats, Floats]:
    squares = wave * wave
    fourth = np.mean(squares * squares, axis=-1) - 3 * squares.mean(axis=-1) ** 2
    lean = np.log1p(np.mean(squares * wave, axis=-1) ** 2 / 2)
    return np.log1p(np.maximum(fourth, -2) / 3), lean


def _resampling(ledger: Ledger) -> None:
    """Once its empty band is filled, whitening no longer lifts the resampler's images."""
    found = find_upsampling(ledger.x, ledger.fit.errors, ledger.fit.valid, ledger.rhythms)
    if found is None:
        return
    beat, rate = found
    p = len(ledger.x)
    channels = tuple(range(p)) if 2 * len(beat.channels) > p else beat.channels
    fill = stop_band_floor(ledger.x, (0, rate / 2), 1) * np.isin(np.arange(p), channels)
    ledger.floor = np.hypot(ledger.floor, fill)
    finding = Finding(
        "resampling",
        max(ledger.refit(), beat.strength),
        channels,
        frequency=beat.frequency,
        lines=tuple(beat.line_frequencies),
        size=rate,
        trace=beat.power,
        plain_to_see=True,
    )
    ledger.add_rhythm(finding, beat)
