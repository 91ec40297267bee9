"""The two ways to look at a record, as recorded and as innovations. They are worked out once."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from mardia_core.arrays import Bools, Floats, Ints
from mardia_core.stats.innovations import (
    fit_autoregression,
    fit_of_order,
    whitened_innovations,
    with_past,
)
from mardia_core.stats.joins import widening
from mardia_core.stats.kurtosis import KurtosisResult, closed_form, gaussian_kurtosis
from mardia_core.stats.ranking import Ranking
from mardia_core.stats.samples import History, Samples, in_place
from mardia_core.stats.scored_null import ScoredNull, Scores
from mardia_core.stats.shape import effect_size, shape_statistics
from mardia_core.stats.whitening import whiten_and_mixing, whiten_batch

# With fewer effective samples, surrogates of the recording mislead.
_FEW = 15
_FEW_A_CHANNEL = 2.5
# Surrogates wrap around, so they take the jump from a record's end to its start for signal. Where
# that jump rivals all of the record's own steps, or the far tail of the null matters, it takes
# more of them.
_FEW_IF_STRICT = 40
_STEPS_TO_JUMP = 12
_NEGLIGIBLE = 0.1  # a floor under this share of a view's variance has nothing to hide


class Dither(NamedTuple):
    """A whitened recording, and the matrix that turns white noise into the noise that it gets."""

    z: Floats
    mixing: Floats

    def with_noise(self, noise: Floats) -> Floats:
        return whiten_batch(self.z + self.mixing @ noise)


@dataclass(frozen=True, eq=False)
class Views:
    """The whitened series to test, by name, and the colored closed form of the recording.

    `floored` tells that noise was added, to hide rounding or to fill a filter's stop band.
    `dithers` has that noise's recipe, for each view that got some.
    """

    series: dict[str, Floats]
    colored: KurtosisResult
    order: int
    floored: bool
    length: int
    history: History
    scores: Scores | None = None
    dithers: dict[str, Dither] = field(default_factory=dict)

    @property
    def effect(self) -> float:
        """The largest, of either statistic in any view. It rests on no surrogates."""
        effects = []
        for view in self.series.values():
            kurtosis, skewness = shape_statistics(view).tolist()
            p = len(view)
            effects.append(effect_size("kurtosis", kurtosis, gaussian_kurtosis(p), p))
            effects.append(effect_size("skewness", skewness, 0, p))
        return max(effects)

    def rows(self, name: str) -> Ints:
        """Where in the record each sample of a view lies."""
        past = self.order if name == "innovations" else 0
        if self.history.kept is None:
            return np.arange(past, self.length)
        return np.flatnonzero(with_past(self.history.kept, past))

    def with_other_noise(self, name: str, rng: np.random.Generator) -> Iterator[Floats]:
        """One of the views that got noise, as other draws of that noise would have made it."""
        dither, kept = self.dithers[name], self.history.kept
        while True:
            z = dither.with_noise(rng.standard_normal(dither.z.shape))
            if name == "innovations":
                z = in_place(z, kept)
                z = whitened_innovations(z, fit_of_order(z, self.order, kept), kept)[0]
            yield z

    def ranking(self, name: str, rng: np.random.Generator, **options: Any) -> Ranking:
        view, gapless = self.series[name], self.history.kept is None
        if self.scores:
            null = ScoredNull(self.scores, self.order if name == "innovations" else 0, rng)
            return Ranking(shape_statistics(view), rng, shared=null)
        wider = None if gapless else widening(view, self.rows(name))
        return Ranking(shape_statistics(view), rng, widening=wider, **options)


def choose_views(
    samples: Samples,
    seed: int | list[int],
    *,
    strict: bool = False,
    colored: KurtosisResult | None = None,
) -> Views:
    """Uses up `samples`. The choices rest on second moments alone, so they bias no p-value."""
    history, length = samples.history, samples.values.shape[1]
    kept = history.kept
    scores = Scores.of(samples) if history.scored else None
    z, mixing = whiten_and_mixing(samples)
    colored = colored or closed_form(z, "colored", kept=kept)

    def matters(floor: Floats, onward: Floats) -> bool:
        """`onward` holds the taps, shaped (lags, outputs, p), from the channels to a view."""
        passed = np.hstack(list(onward * floor))
        return bool(passed.size and np.linalg.norm(passed, 2) ** 2 > _NEGLIGIBLE)

    def dithered(name: str, floor: Floats) -> Floats:
        dithers[name] = Dither(z, mixing * floor)
        return dithers[name].with_noise(floor_noise(seed, z.shape))

    # Whitening lifts what is faint: across channels, and then across frequencies.
    dithers: dict[str, Dither] = {}
    rounded = matters(history.rounding, mixing[None])
    recording = dithered("recording", history.rounding) if rounded else z
    floored = rounded or bool(history.stop_band.any())
    if not floored:
        order, innovations, onward = _innovations(z, kept)
        floored = matters(history.rounding, onward @ mixing)
    if floored:
        order, innovations, _ = _innovations(dithered("innovations", history.floor), kept)

    series = {"recording": recording}
    views = Views(
        series=series,
        colored=colored,
        order=order,
        floored=floored,
        length=length,
        history=history,
        scores=scores,
        dithers=dithers,
    )
    if innovations.size == 0:
        return views
    enough = colored.effective_n >= max(_FEW, _FEW_A_CHANNEL * len(z)) and (
        colored.effective_n >= _FEW_IF_STRICT or not (strict or _wanders(z))
    )
    return replace(views, series=(views.series if enough else {}) | {"innovations": innovations})


def floor_noise(seed: int | list[int], shape: tuple[int, ...]) -> Floats:
    # The spawn key keeps this stream apart from data made with the same seed.
    stream = np.random.SeedSequence(seed, spawn_key=(0xF100,))
    return np.random.default_rng(stream).standard_normal(shape)


def _innovations(z: Floats, kept: Bools | None) -> tuple[int, Floats, Floats]:
    """The order, the whitened innovations, and the taps of the filter that gives them."""
    spread_out = in_place(z, kept)
    coefficients = fit_autoregression(spread_out, kept)
    if len(coefficients) == 0:
        return 0, z[:0], np.eye(len(z))[None]
    innovations, mixing = whitened_innovations(spread_out, coefficients, kept)
    taps = np.concatenate([mixing[None], mixing @ coefficients])
    return len(coefficients), whiten_batch(innovations) if mixing.size else innovations, taps


def _wanders(z: Floats) -> bool:
    """Whether, in its slowest direction, the squared steps add up to only a few typical jumps."""
    steps = np.diff(z)
    return bool(np.linalg.eigvalsh(steps @ steps.T)[0] < 2 * _STEPS_TO_JUMP)
