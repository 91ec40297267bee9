"""Departures from a recording's own background."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from mardia_core.arguments import between, root_seed, whole_number
from mardia_core.arrays import Bools, Floats, Ints, Seed, complete_rows
from mardia_core.clocks.clock import Clock
from mardia_core.errors import InputError
from mardia_core.locating.background import (
    Whitened,
    flat_rows,
    is_steady,
    silence,
    whiten_by_background,
)
from mardia_core.locating.excursions import Excursion, find_excursions, windows_for
from mardia_core.preparation.prepared import Prepared, clock_of
from mardia_core.stats.innovations import with_past
from mardia_core.stats.samples import Annotated, as_samples
from mardia_core.stats.views import floor_noise
from mardia_core.stats.whitening import whiten
from mardia_core.text import Summarized, count, exact_percent, listing

_Row = tuple[int, int, float, float, int]  # onset, stop, strength, size, channel

_SHORTEST = 120  # samples, at the lowest rate
_FAINTEST = 1e-5  # of a channel's usual swing; 16-bit sound is coarser than that
_SILENCE = 1e-3  # of the spread: the noise that stands in for digital silence
_HALF_BAND = np.sinc(np.arange(-7, 8) / 2) * np.kaiser(15, 5) / 2
_MOST_LISTED = 12  # in a printed summary, which should stay a few lines


@dataclass(frozen=True, repr=False, eq=False)
class Events(Summarized):
    """What `find_events` found. Each array has one entry for each event, in time order.

    Attributes
    ----------
    onset, stop
        The event covers these rows of the tested values, without the last.
    onset_time, stop_time
        The same in seconds from the recording's start, or in its own samples if it has no rate.
    strength
        Like a z score. It grows with the event's size and with its length.
    size
        The event's amplitude over the background's, once both are whitened.
    channel
        The index of the channel that shows it most.
    has_background, quiet_share
        Whether some of the record is quiet enough to serve as background, and how much.

    Examples
    --------
    >>> x = np.random.default_rng(0).normal(size=(5000, 2))
    >>> x[3000:3200, 1] *= 4
    >>> events = find_events(x, rng=0)
    >>> (events.stop - events.onset).round(-2).tolist(), events.channel.tolist()
    ([200], [1])
    """

    onset: Ints
    stop: Ints
    strength: Floats
    size: Floats
    channel: Ints
    alpha: float
    quiet_share: float
    has_background: bool
    _whitened: Whitened = field(repr=False)
    _clock: Clock = field(default=Clock(None, "samples"), repr=False)
    _start: float = field(default=0.0, repr=False)
    _step: float = field(default=1.0, repr=False)

    @property
    def onset_time(self) -> Floats:
        return self._start + self.onset * self._step

    @property
    def stop_time(self) -> Floats:
        return self._start + self.stop * self._step

    @property
    def headline(self) -> str:
        found = count(self.onset.size, "event") if self.onset.size else "No event"
        stands = "stands" if self.onset.size < 2 else "stand"
        said = f"{found} {stands} out of the background, at {exact_percent(self.alpha)}."
        if not self.has_background:
            said += (
                " But there is no steady quiet background: even the quietest parts differ in "
                "size. Point to a background, or read the size over time."
            )
        return said

    def summary(self) -> str:
        if not self.onset.size:
            return self.headline
        onsets, stops = self.onset_time[:_MOST_LISTED], self.stop_time[:_MOST_LISTED]
        spans = listing(list(map(self._clock.between, onsets, stops)), _MOST_LISTED)
        if self.onset.size > _MOST_LISTED:
            spans += f", and {self.onset.size - _MOST_LISTED:,} more"
        return f"{self.headline}\nFrom {spans}."


def whitened_of(events: Events) -> Whitened:
    return events._whitened


def find_events(
    x: ArrayLike | Annotated,
    *,
    alpha: float = 0.05,
    rng: Seed = None,
    background: tuple[int, int] | None = None,
) -> Events:
    """Find where a record rises out of its own background.

    Parameters
    ----------
    x
        Shaped (n,) or (n, p), or a `Prepared`, which also brings what was done to it.
    alpha
        At most the chance that a Gaussian record gets any event.
    rng
        A seed or a NumPy Generator.
    background
        The (first, stop) rows of a quiet stretch. By default the quiet parts are looked for.

    Returns
    -------
    Events
        When each began and ended, and how strong it was.

    Notes
    -----
    The record is whitened by an autoregression that is fitted to the background. Its energy is
    then summed over windows of every length, at the full rate and at each half of it. Gaps and
    flat stretches are passed over, unless silence is the background.

    Examples
    --------
    >>> x = np.random.default_rng(0).normal(size=5000)
    >>> x[3000:3200] *= 4
    >>> find_events(x, rng=0).onset.tolist()
    [3002]
    """
    alpha, seed = between("alpha", alpha, 1e-6, 1), root_seed(rng)
    samples = as_samples(x)
    values, n = samples.values, samples.values.shape[1]
    given = None if background is None else _rows_of(background, n)
    whiten(samples.keeping(complete_rows(values)).pick(range(len(values))))  # for its refusals
    found = events_in(values, samples.history.floor, seed, alpha, given)
    if isinstance(x, Prepared):
        return replace(found, _clock=clock_of(x), _start=x.start, _step=x.step)
    return found


def events_in(
    x: Floats, floor: Floats, seed: int, alpha: float = 0.05, given: Bools | None = None
) -> Events:
    """`x` is shaped (channels, samples), and `floor` is the noise that each channel needs."""
    rates = None  # all of them
    present, n = complete_rows(x) & ~flat_rows(x), x.shape[1]
    # A pure sine leaves nothing but the errors of the arithmetic, which grow along the record.
    some = x.compress(present, axis=1)[:, :: 1 + n // 2000] if present.any() else x[:, :1]
    typical = np.median(np.abs(some - np.median(some, axis=1, keepdims=True)), axis=1)
    floor = np.maximum(floor, _FAINTEST * np.nan_to_num(typical))
    if given is None and (silent := silence(x)).any():
        present, given, rates = complete_rows(x), silent, 1  # nothing is faint against silence
        floor = np.maximum(floor, _SILENCE * np.nanstd(x, axis=1))
    values = np.where(present, x, 0) + floor[:, None] * floor_noise(seed, x.shape)

    each = islice(_at_each_rate(values, present, given), rates)
    whitened = [(step, found) for step, found in each if found]
    if not whitened or whitened[0][0] > 1:
        raise InputError(
            "There is too little to take as background: it needs some dozens of samples a "
            "channel, without gaps, that aren't flat. Choose a longer stretch or fewer channels."
        )
    risk = alpha / sum(len(windows_for(found.valid.size)) for _, found in whitened)
    seen = [(step, found, one) for step, found in whitened for one in find_excursions(found, risk)]
    rows = np.array(_with_codas(_distinct(seen, n))).reshape(-1, 5).T
    full = whitened[0][1]
    quiet = float(full.quiet.sum() / full.valid.sum())
    onset, stop, channel = rows[[0, 1, 4]].astype(int)
    steady = given is not None or is_steady(full)
    return Events(
        onset=onset,
        stop=stop,
        strength=rows[2],
        size=rows[3],
        channel=channel,
        alpha=alpha,
        quiet_share=quiet,
        has_background=steady,
        _whitened=full,
    )


def _rows_of(background: tuple[int, int], n: int) -> Bools:
    if np.ndim(background) != 1 or len(background) != 2:
        raise InputError(f"The background must be a pair of rows, not {background!r}.")
    start, stop = (whole_number("A row of the background", row, 0) for row in background)
    if not start < min(stop, n):
        raise InputError("The background is empty. Give a start before its stop, within the data.")
    return (np.arange(n) >= start) & (np.arange(n) < stop)


def _at_each_rate(
    x: Floats, present: Bools, given: Bools | None
) -> Iterator[tuple[int, Whitened | None]]:
    """A slow pulse barely shows at the full rate, and narrow lines go more easily at a low one."""
    step, reach = 1, _HALF_BAND.size // 2
    while True:
        yield step, whiten_by_background(x, present, given)
        # A filter fitted to a short background errs on slow swings that the background lacked.
        enough = 2 * max(_SHORTEST, 12 * len(x))
        if present.sum() < enough or (given is not None and given.sum() < 2 * enough):
            return
        x = np.array([np.convolve(values, _HALF_BAND, "same")[::2] for values in x])
        present = np.append(with_past(present, 2 * reach)[reach:], np.zeros(reach, bool))[::2]
        given, step = None if given is None else given[::2], 2 * step


def _with_codas(events: Iterable[_Row]) -> list[_Row]:
    """A strong event dies away through the bound in faint pieces, which are still part of it."""
    joined: list[_Row] = []
    for event in events:
        onset, stop, strength, size, _ = event
        last = joined[-1] if joined else event
        if size < 2.5 and strength < last[2] / 5 and onset - last[1] < (last[1] - last[0]) / 4:
            joined[-1] = last[0], stop, *last[2:]
        else:
            joined.append(event)
    return joined


def _distinct(seen: list[tuple[int, Whitened, Excursion]], n: int) -> Iterator[_Row]:
    """Of those that overlap, the strongest speaks for all, with the sharpest onset that is sure."""
    spans = np.array([(step * one.onset, min(n, step * one.stop)) for step, _, one in seen])
    steps, strengths = np.array([(step, one.strength) for step, _, one in seen]).reshape(-1, 2).T
    free, chosen = np.ones(len(seen), dtype=bool), []
    for index in np.argsort(-strengths):
        if not free[index]:
            continue
        step, found, one = seen[index]
        onset, stop = spans[index]
        overlap = free & (spans[:, 0] < stop + 2 * steps) & (spans[:, 1] + 2 * steps > onset)
        rival = overlap & (strengths > one.strength / 4)
        agrees = overlap & (np.abs(spans[:, 0] - onset) <= 12 * step)
        sharpest = min(np.flatnonzero(rival | agrees), key=lambda i: (steps[i], spans[i, 0]))
        # A lower rate smears an event by its filters; past that, it sees more of it.
        stop = spans[rival & (spans[:, 1] > stop + 40 * steps), 1].max(initial=stop)
        onset = min(spans[sharpest, 0], stop - 1)
        free &= ~overlap & ~((spans[:, 0] < stop) & (spans[:, 1] > onset))
        energy = np.mean(found.errors[:, one.onset : one.stop] ** 2, axis=1)
        chosen.append((onset, stop, one.strength, np.sqrt(energy.mean()), int(energy.argmax())))
    yield from sorted(chosen)
