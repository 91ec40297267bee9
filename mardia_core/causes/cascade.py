"""Look for each cause's sign in turn, account for it, and see how much of the excess goes."""

from dataclasses import dataclass, field, replace

import numpy as np

from mardia_core.arrays import Bools, Floats
from mardia_core.causes.finding import Finding, spans_of, strongest
from mardia_core.causes.remainder import remainder
from mardia_core.preparation.filters import remove_tones, stop_band_floor
from mardia_core.signs import clipping, level, rhythm, spikes
from mardia_core.signs.drift import find_drift
from mardia_core.signs.residuals import Residuals, fit_residuals, standardized
from mardia_core.signs.shapes import Shape, color_of, dependent_pair, shape_of
from mardia_core.signs.spectra import bridged
from mardia_core.signs.tones import Tone, find_tones

_FEWEST_ROWS = 32
_JUDGEABLE = 25  # effective samples, for a channel's own shape to count
_UNJUDGED = 0.1  # the weight of an excess in a view that the verdict left out
_ROUGH = 0.15  # what a rough account leaves behind, as a share of what it takes


@dataclass
class Cascade:
    """`x`, shaped (channels, samples) and NaN where left out, is cleaned as causes are found.

    Tones, drift and outliers can be taken out exactly, which leaves a record to retest. Clipping,
    knocks and a changing level are accounted for roughly, in the innovations.
    """

    x: Floats
    floor: Floats
    seed: int
    recording_judged: bool
    found: list[Finding] = field(default_factory=list)
    exact: bool = True
    _searched: tuple[Residuals, list[rhythm.Rhythm]] | None = None
    _unaccounted: float = 0.0  # the part of the level's excess that its running scale leaves
    _steps: list[int] = field(default_factory=list)

    def run(self) -> list[Finding]:
        self._sides = np.array([clipping.clipped_sides(values) for values in self.x])
        self._fit = fit_residuals(self.x, self.floor, self.seed)
        if self._sides.any():
            self._clipping()
        self._tones()
        self._drift()
        self._resampling()
        if self._fit.valid.sum() >= _FEWEST_ROWS:
            self._sizes()
        return self.found

    @property
    def _kept(self) -> Bools:
        return np.asarray(np.isfinite(self.x).all(axis=0))

    def _refit(self) -> float:
        """Returns how much of the innovations' excess has gone."""
        before = shape_of(self._fit.errors, self._fit.valid)
        self._fit = clipping.fit_around(self.x, self._sides, self.floor, self.seed, self._fit.order)
        return _fall(before, shape_of(self._fit.errors, self._fit.valid))

    def _clipping(self) -> None:
        rng, kept = np.random.default_rng([self.seed, 0xC119]), self._kept
        shares = np.mean(self._sides[:, kept] != 0, axis=1)
        channels = strongest(shares, shares > 0)
        before, trace = shape_of(self.x, kept), self.x[channels[0]].copy()
        for c in channels:
            self.x[c] = clipping.unclipped(self.x[c], self._sides[c], kept, rng)
        effect = _change(before, shape_of(self.x, kept)) + self._refit()
        finding = Finding(
            "clipping", effect, channels, spans_of(self._sides.any(axis=0)), size=shares.max(),
            trace=trace, plain_to_see=True,
        )  # fmt: skip
        self._add(finding, exact=False)

    def _tones(self) -> None:
        tones = find_tones(self.x)
        beats = self._beats() if tones else []
        for tone in tones:
            if any(_rings_at(beat, tone) for beat in beats):
                continue
            first = tone.channels[0]
            cleaned = remove_tones(self.x, tone.lines, keep_length=True)[0]
            finding = Finding(
                "tone", 0, tone.channels, frequency=tone.frequency, lines=tone.lines,
                size=tone.share, trace=self.x[first].copy(),
            )  # fmt: skip
            self._subtract(cleaned, finding, worth_naming=tone.share > 0.15)

    def _drift(self) -> None:
        rows = np.flatnonzero(self._kept)
        span = slice(int(rows[0]), int(rows[-1]) + 1)
        filled = standardized(bridged(self.x[:, span]), self._kept[span])
        drifts = {c: drift for c, series in enumerate(filled) if (drift := find_drift(series))}
        if not drifts:
            return
        cleaned = self.x.copy()
        for c, drift in drifts.items():
            cleaned[c, span] -= drift.mean * np.nanstd(self.x[c])
            self._steps += [span.start + at for at in drift.steps]
        channels = tuple(sorted(drifts, key=lambda c: -drifts[c].mean.var()))
        first, share = drifts[channels[0]], min(1.0, float(drifts[channels[0]].mean.var()))
        finding = Finding(
            "drift", 0, channels, tuple((span.start + at, span.start + at + 1) for at in first.steps), size=share,
            form="steps" if first.steps else "line" if first.straight else "swings",
            trace=self.x[channels[0]] - cleaned[channels[0]] + np.nanmean(self.x[channels[0]]),
        )  # fmt: skip
        self._subtract(cleaned, finding, worth_naming=True)

    def _resampling(self) -> None:
        """Once its empty band is filled, whitening no longer lifts the resampler's images."""
        found = rhythm.find_upsampling(self.x, self._fit.errors, self._fit.valid, self._beats())
        if found is None:
            return
        beat, rate = found
        chosen = np.isin(np.arange(len(self.x)), beat.channels) | (
            2 * len(beat.channels) > len(self.x)
        )
        self.floor = np.hypot(self.floor, stop_band_floor(self.x, (0, rate / 2), 1) * chosen)
        finding = Finding(
            "resampling", max(self._refit(), beat.strength), tuple(np.flatnonzero(chosen)),
            frequency=beat.frequency, lines=tuple(beat.line_frequencies), size=rate,
            trace=beat.power, plain_to_see=True,
        )  # fmt: skip
        edges = [tone for tone in self.found if tone.kind == "tone" and _from_edges(beat, tone)]
        if edges:
            self._credit("tone", finding.effect)
        else:
            self._add(finding, exact=False)

    def _beats(self) -> list[rhythm.Rhythm]:
        """The rhythms in the present fit, which are looked for once."""
        fit = self._fit
        if self._searched is None or self._searched[0] is not fit:
            beats = rhythm.find_rhythms(fit.errors, fit.valid)
            if not beats and fit.spikes:  # a few huge ones can hide a rhythm
                largest = sorted(fit.spikes, key=lambda spike: -spike.size)[:8]
                others = fit.valid & ~spikes.spike_mask(largest, fit.valid.size)
                beats = rhythm.find_rhythms(fit.errors, others)
            self._searched = fit, beats
        return self._searched[1]

    def _subtract(self, cleaned: Floats, finding: Finding, worth_naming: bool) -> None:
        """An added wave's own excess is what it would give to Gaussian noise."""
        rows = np.isfinite(cleaned).all(axis=0)
        total = self.x[:, rows].std(axis=1, keepdims=True)
        wave = (self.x - cleaned)[:, rows] / np.maximum(total, 1e-300)
        wave -= wave.mean(axis=1, keepdims=True)
        squares = wave * wave
        fourth = np.mean(squares * squares, axis=1) - 3 * squares.mean(axis=1) ** 2
        own = np.abs(np.log1p(np.maximum(fourth, -2) / 3))
        own += np.log1p(np.mean(squares * wave, axis=1) ** 2 / 2)
        self.x = cleaned
        effect = own.mean() * (1 if self.recording_judged else _UNJUDGED) + self._refit()
        self._add(replace(finding, effect=effect, plain_to_see=worth_naming), exact=True)

    def _sizes(self) -> None:
        """The causes that show in how large the innovations are, and then what is left."""
        fit, kept = self._fit, self._kept
        calm = kept & ~spikes.spike_mask(fit.spikes, kept.size)
        memory, forgotten = color_of(self.x, calm)
        judged = (kept.sum() / memory[1] >= _JUDGEABLE) & (fit.order > 0)
        stage = _Stage(
            np.nan_to_num(standardized(self.x, calm)), kept, fit.errors, fit.valid, judged, memory
        )

        # Each sign is looked for with the others out of the way.
        rhythms = self._beats()
        cycles = [rhythm.cycle_scale(fit.errors, fit.valid, beat) for beat in rhythms]
        steady = stage
        for scale, knocks in cycles:
            steady = steady.scaled(scale, 1).without(knocks)
        period = round(max((1 / beat.frequency for beat in rhythms), default=0))
        levels = self._levels(steady.without(~calm), period, forgotten)
        wild = spikes.outliers(steady.errors / levels.of_errors, steady.valid, fit.order)
        if rhythms:
            knocks = stage.valid & ~steady.valid
            among = rhythm.beyond_the_knocks(fit.spikes, fit.errors, knocks, 1 / period)
            apart = ~spikes.spike_mask(among, kept.size)
            wild = sorted(among + [spike for spike in wild if apart[spike.start]])

        # A step in the mean or in the level makes a spike of its own.
        stepping = [s for s in wild if any(abs(s.start - at) < 6 for at in self._steps)]
        edging = [s for s in wild if levels.explain(s, stage) and s not in stepping]
        if stepping:
            after = self._without(stage, stepping)
            self._credit("drift", stage.change_to(after, tuple(range(len(self.x)))))
            stage = after
        if wild := [s for s in wild if s not in stepping + edging]:
            stage = self._outliers(stage, wild)
        pair = self._dependence(stage) if not rhythms else None
        if pair and levels.channels:  # a copula's innovations swell with the signal itself
            if level.changing_channels(fit.errors, fit.ordinary, 2 * forgotten + fit.order):
                pair = None
            else:
                levels = replace(levels, channels=[])
        if levels.channels:
            if rhythms:  # the knocks must be on the same scale as what lies between them
                changing = stage.errors[levels.channels]
                levels.of_errors[levels.channels] = level.local_scale(
                    changing, stage.valid, 4 * period
                )
            stage = self._changing_level(stage, levels, edging)
        for beat, cycle in zip(rhythms, cycles, strict=True):
            stage = self._rhythm(stage, beat, *cycle)
        if pair:
            self._add(pair, exact=False)
        else:
            self._remainder(stage)

    def _levels(self, stage: "_Stage", period: int, forgotten: int) -> "_Levels":
        errors, valid, memory = stage.errors, stage.valid, self._fit.order + 2
        # A signal that was bent, as by exp, has innovations whose size follows its own slow course.
        bent = stage.judged.all() and forgotten > memory
        found = level.changing_channels(
            errors, valid, memory, self._fit.predicted if bent else None, period
        )
        if bent:
            found += level.changing_channels(errors, valid, forgotten, None, period)
        seen = level.plainly_changing(stage.recording, self._kept)
        if stage.judged.all():
            seen += level.changing_channels(
                stage.recording, stage.kept, max(memory, 2 * forgotten), None, period
            )
        channels = sorted({*found, *seen})
        of_errors, of_recording = np.ones((2, *errors.shape))
        if channels:
            of_errors[channels] = level.local_scale(errors[channels], valid, 2 * period)
            of_recording = of_errors.copy()
        # The signal's own level needs a window that spans several of its swings.
        if (
            own := channels
            if 32 * forgotten < valid.size and self._fit.order
            else sorted(set(seen))
        ):
            shortest = max(2 * period, min(4 * forgotten, valid.size // 32))
            of_recording[own] = level.local_scale(stage.recording[own], stage.kept, shortest)
        return _Levels(channels, of_errors, of_recording)

    def _without(self, stage: "_Stage", wild: list[spikes.Spike]) -> "_Stage":
        mask = spikes.outlier_mask(wild, stage.recording)
        self.x[:, mask] = np.nan
        return stage.without(mask)

    def _credit(self, kind: str, effect: float) -> None:
        index = next(i for i, finding in enumerate(self.found) if finding.kind == kind)
        self.found[index] = replace(self.found[index], effect=self.found[index].effect + effect)

    def _outliers(self, stage: "_Stage", wild: list[spikes.Spike]) -> "_Stage":
        after = self._without(stage, wild)
        hits = np.bincount([c for spike in wild for c in spike.channels], minlength=len(self.x))
        channels = strongest(hits, hits > 0)
        finding = Finding(
            "outliers", stage.change_to(after, tuple(range(len(self.x)))), channels,
            tuple((spike.start, spike.stop) for spike in wild), size=max(s.size for s in wild),
            trace=np.where(stage.valid, stage.errors[channels[0]], np.nan),
            plain_to_see=max(s.size for s in wild) > 7,
        )  # fmt: skip
        self._add(finding, exact=True)
        return after

    def _changing_level(
        self, stage: "_Stage", levels: "_Levels", edges: list[spikes.Spike]
    ) -> "_Stage":
        after = stage.scaled(levels.of_errors, levels.of_recording)
        after = after.without(spikes.spike_mask(edges, stage.valid.size))
        chosen = np.isin(np.arange(len(self.x)), levels.channels)
        whole = level.excess_of(stage.errors, stage.valid, levels.of_errors, self._fit.order + 1)
        seen = shape_of(stage.errors, stage.valid).tails - shape_of(after.errors, after.valid).tails
        self._unaccounted = max(0.0, float(np.mean((whole - seen) * chosen)))
        effect = float(np.mean(whole * chosen)) + stage.recording_fall(after, chosen)
        # The user sees the signal, so its own level is described where it swings as much.
        own, inner = (level.swing(s, stage.valid) for s in (levels.of_recording, levels.of_errors))
        plain = (
            self._fit.order == 0 or own.max() > inner.max() / 2 and not np.array_equal(own, inner)
        )
        scale, swing = (levels.of_recording, own) if plain else (levels.of_errors, inner)
        scale = scale / np.quantile(scale.compress(stage.valid, axis=1), 0.05, axis=1)[:, None]
        channels = strongest(swing, chosen)
        together = np.sqrt(np.mean(scale[levels.channels] ** 2, axis=0))
        spans, form = level.unusual_stretches(together, stage.valid)
        finding = Finding(
            "changing_level", effect, channels, spans, size=float(swing.max()),
            form=form, view="recording" if plain else "innovations",
            trace=np.where(stage.valid, scale[channels[0]], np.nan),
        )  # fmt: skip
        self._add(finding, exact=False)
        return after

    def _rhythm(
        self, stage: "_Stage", beat: rhythm.Rhythm, scale: Floats, knocks: Bools
    ) -> "_Stage":
        after = stage.scaled(scale, 1).without(knocks)
        finding = Finding(
            "repeating", stage.change_to(after, beat.channels), beat.channels, frequency=beat.frequency,
            lines=tuple(beat.line_frequencies), form="knocks" if beat.sharp else "swells",
            trace=beat.power, plain_to_see=beat.strength > 0.02,
        )  # fmt: skip
        for earlier in self.found:
            # A square wave's edges repeat, and resampling has many lines: neither is a new cause.
            if earlier.kind == "resampling" or (
                earlier.kind == "tone" and _from_edges(beat, earlier)
            ):
                self._credit(earlier.kind, finding.effect)
                self.exact = False
                return after
        self._add(finding, exact=False)
        return after

    def _dependence(self, stage: "_Stage") -> Finding | None:
        if len(self.x) == 1 or not self.exact:
            return None
        suspects = np.abs(shape_of(stage.errors, stage.valid).tails_score)
        views = [("recording", stage.recording, stage.kept, stage.memory)]
        views += [("innovations", self._fit.own, stage.valid, None)] * (self._fit.order > 0)
        for view, x, rows, memory in views:
            if found := dependent_pair(x, rows, shape_of(x, rows, memory), suspects):
                pair, excess = found
                return Finding(
                    "dependence", 2 * excess / len(x), pair, view=view, trace=x[list(pair)][:, rows]
                )
        return None

    def _remainder(self, stage: "_Stage") -> None:
        rough = _ROUGH * sum(finding.effect for finding in self.found) * (not self.exact)
        own = "innovations" if self._fit.order else "recording"
        views = [(own, stage.errors, stage.valid, np.ones(len(self.x), dtype=bool), None)]
        if self.exact:
            views.insert(0, ("recording", stage.recording, stage.kept, stage.judged, stage.memory))
        for finding in [] if self._fit.censored else remainder(views):
            effect = finding.effect - self._unaccounted * (finding.kind == "heavy_tails")
            # Dividing by a running scale makes slightly light tails of its own.
            if effect > rough * (2 if finding.kind == "light_tails" else 1):
                self.found.append(replace(finding, effect=effect))

    def _add(self, finding: Finding, exact: bool) -> None:
        self.found.append(finding)
        self.exact &= exact


@dataclass(frozen=True, eq=False)
class _Stage:
    """Both views, with the rows that count, part of the way through the accounting."""

    recording: Floats
    kept: Bools
    errors: Floats
    valid: Bools
    judged: Bools  # the channels whose recording says something that the innovations don't
    memory: Floats

    def without(self, rows: Bools) -> "_Stage":
        if (self.valid & ~rows).sum() < _FEWEST_ROWS:
            return self
        return replace(self, kept=self.kept & ~rows, valid=self.valid & ~rows)

    def scaled(self, of_errors: Floats, of_recording: Floats | int) -> "_Stage":
        return replace(
            self, recording=self.recording / of_recording, errors=self.errors / of_errors
        )

    def change_to(self, after: "_Stage", channels: tuple[int, ...]) -> float:
        chosen = np.isin(np.arange(len(self.errors)), channels)
        shapes = shape_of(self.errors, self.valid), shape_of(after.errors, after.valid)
        return _change(*shapes, chosen) + self.recording_fall(after, chosen)

    def recording_fall(self, after: "_Stage", channels: Bools) -> float:
        shapes = shape_of(self.recording, self.kept), shape_of(after.recording, after.kept)
        return _fall(*shapes, self.judged & channels)


@dataclass(frozen=True, eq=False)
class _Levels:
    """The channels whose level changes, and every channel's running size in each view."""

    channels: list[int]
    of_errors: Floats
    of_recording: Floats

    def explain(self, spike: spikes.Spike, stage: _Stage) -> bool:
        c = spike.channels[0]
        inner = level.at_an_edge(stage.errors[c], stage.valid, spike.start, spike.stop)
        own = level.at_an_edge(stage.recording[c], stage.kept, spike.start, spike.stop, 10)
        return bool(self.channels) and (inner or own)


def _rings_at(beat: rhythm.Rhythm, tone: Tone) -> bool:
    """Whether a line is one of the many that regular knocks make."""
    multiple = tone.frequency / beat.frequency
    whole = multiple > 0.9 and abs(multiple - round(multiple)) < 0.004 * multiple
    one_of_many = multiple > 2.9 or len(tone.lines) >= 4
    return whole and one_of_many and beat.sharp and tone.share < 0.3


def _from_edges(beat: rhythm.Rhythm, tone: Finding) -> bool:
    multiple = max(beat.frequency / tone.frequency, tone.frequency / beat.frequency)
    whole = abs(multiple - round(multiple)) < 0.03 and tone.frequency < 4.5 * beat.frequency
    # Sharp edges have many harmonics, which fold at Nyquist.
    folded = np.abs((tone.frequency * np.arange(1, 8 * len(tone.lines)) + 0.5) % 1 - 0.5)
    sharp = len(tone.lines) >= 8 and tone.size > 0.3
    return whole or (sharp and np.abs(folded - beat.frequency).min() < 0.6 / beat.power.size)


def _change(before: Shape, after: Shape, channels: Bools | bool = True) -> float:
    change = np.abs(before.tails - after.tails) + (before.lean - after.lean).clip(0)
    return float(np.mean(change * channels))


def _fall(before: Shape, after: Shape, channels: Bools | bool = True) -> float:
    fall = np.abs(before.tails) + before.lean - np.abs(after.tails) - after.lean
    return max(0.0, float(np.mean(fall * channels)))
