"""The RMS, the shape and the verdict of each channel of one file."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from math import nan
from typing import NamedTuple

import numpy as np

from mardia_core.analysis.settings import Settings
from mardia_core.arrays import Progress
from mardia_core.channels.alone import NO_CLEAR_CAUSE, examine
from mardia_core.errors import OUT_OF_MEMORY, InputError
from mardia_core.parallel import stream
from mardia_core.preparation.bad_channels import bad_channels_of
from mardia_core.preparation.prepare import apply_recipe
from mardia_core.preparation.prepared import Prepared
from mardia_core.preparation.recipe import Recipe, fitted_to
from mardia_core.preparation.transforms import unit_after
from mardia_core.recordings.model import Channel, Recording
from mardia_core.stats.samples import as_samples
from mardia_core.stats.verdict import judge
from mardia_core.stats.views import choose_views
from mardia_core.surveys import signs_of_life as life
from mardia_core.surveys.entries import Entry
from mardia_core.tails.levels import mean_and_spread
from mardia_core.tails.profile import shape_figures
from mardia_core.text import quoted


class Row(NamedTuple):
    """`rms` is taken about the mean, and a Gaussian has a `kurtosis` of 3.

    A channel without a signal has a `fault`, and `lost` is the share of its samples that are
    missing or frozen. A `spare` one, such as a counter, is used only if other files have it as a
    signal: a failing sensor can look like one.
    """

    channel: str = ""
    unit: str = ""
    samples: int = 0
    rms: float = nan
    crest_factor: float = nan
    skewness: float = nan
    kurtosis: float = nan
    rejected: bool | None = None
    pvalue: float = nan
    at_floor: bool | None = None
    effect: float = nan
    cause: str = ""
    error: str = ""
    fault: str = ""
    lost: float = 0.0
    recorded: int = 0  # samples in the stretch, before any step
    mean: float = nan
    spare: bool = False

    @property
    def is_signal(self) -> bool:
        return not (self.fault or self.spare)


class Measured(NamedTuple):
    """A file that failed has an `error` and no rows."""

    name: str
    rows: tuple[Row, ...] = ()
    sample_rate: float | None = None
    start_time: datetime | None = None
    notes: str = ""
    error: str = ""
    cautions: tuple[str, ...] = ()  # for the summary, such as a step that doesn't apply here
    unwatched: tuple[Row, ...] = ()  # set apart once the survey knows its channels

    def live(self, channel: str) -> Row | None:
        return next((row for row in self.rows if row.channel == channel and not row.fault), None)


def dead_row(channel: str, unit: str, fault: str, detail: str = "") -> Row:
    error = f"The channel is {fault}. {detail}".strip()
    return Row(channel, unit, rms=0.0 if fault == life.FLAT else nan, error=error, fault=fault)


def measure_each(
    entries: Sequence[Entry], settings: Settings, causes: bool, progress: Progress | None
) -> Iterator[Measured]:
    files = stream(partial(_measure, settings=settings, causes=causes), entries)
    for done, file in enumerate(files, start=1):
        yield file
        if progress:
            progress(done / len(entries))


def prepared_alike(recording: Recording, recipe: Recipe) -> Prepared:
    """As every file of a survey is. No joint test follows, so its limits don't apply."""
    return apply_recipe(recipe, recording, every_channel=True, cautious=False)


def _measure(entry: Entry, settings: Settings, causes: bool) -> Measured:
    try:
        recording = entry.read(settings.reading)
        recipe, passed_over = fitted_to(settings.preparation, recording)
        rows, data = _rows(recording, replace(settings, preparation=recipe), causes)
    except (InputError, MemoryError) as error:
        said = OUT_OF_MEMORY if isinstance(error, MemoryError) else str(error)
        return Measured(entry.name, error=said.removeprefix(f"{entry.name}: "))
    return Measured(
        name=entry.name,
        rows=rows,
        sample_rate=data.sample_rate if data else None,
        start_time=recording.start_time,
        notes=" ".join((*recording.notes, *passed_over, *(data.notes if data else ()))),
        cautions=tuple(passed_over),
    )


def _rows(
    recording: Recording, settings: Settings, causes: bool
) -> tuple[tuple[Row, ...], Prepared | None]:
    """One for every channel that the recipe asks for, and the data if any has a signal."""
    recipe = settings.preparation
    asked = _asked_for(recording, recipe)
    rows, alive = {}, {}
    for name, channel in asked.items():
        if channel is None:
            known = quoted([other.name for other in recording.channels])
            rows[name] = dead_row(name, "", life.MISSING, f"The file has {known}.")
        elif fault := life.fault_of(values := life.in_the_stretch(channel, recording, recipe)):
            rows[name] = dead_row(name, unit_after(recipe.transform, channel.unit), fault)
        else:
            alive[name] = life.lost_share(values), values.size
    if asked and not alive:
        return tuple(rows.values()), None
    if recipe.channels and alive:
        recipe = replace(recipe, channels=tuple(alive))
    data = prepared_alike(recording, recipe)
    for name, (lost, recorded) in alive.items():
        if name in data.names:
            row = _row(data.channel(name), settings, causes)
        else:
            row = _row_set_aside(name, recording, settings, causes)
        rows[name] = row._replace(lost=lost, recorded=recorded)
    return tuple(rows[name] for name in asked), data


def _asked_for(recording: Recording, recipe: Recipe) -> dict[str, Channel | None]:
    channels = {channel.name: channel for channel in recording.channels}
    signals = [name for name, channel in channels.items() if not channel.auxiliary]
    names = (signals or list(channels)) if recipe.channels is None else recipe.channels
    return {name: channels.get(name) for name in names if name not in recipe.without}


def _row_set_aside(name: str, recording: Recording, settings: Settings, causes: bool) -> Row:
    recipe = settings.preparation
    if recipe.drop_bad_channels and (why := bad_channels_of(recording).get(name)):
        return dead_row(name, "", life.BAD, f"Among its kind: {why}.")
    try:
        alone = prepared_alike(recording, replace(recipe, channels=(name,)))
        return _row(alone, settings, causes)._replace(spare=True)
    except InputError as error:
        return dead_row(name, "", life.UNUSABLE, str(error))._replace(spare=True)


def _row(one: Prepared, settings: Settings, causes: bool) -> Row:
    if fault := life.fault_of(one.tested[:, 0]):
        return dead_row(one.names[0], one.units[0], fault)
    known = one.tested[np.isfinite(one.tested)]
    mean, spread = mean_and_spread(known)
    skewness, excess, crest = shape_figures((known - mean) / spread)
    row = Row(
        channel=one.names[0],
        unit=one.units[0],
        samples=known.size,
        rms=spread,
        crest_factor=crest,
        skewness=skewness,
        kurtosis=excess + 3,
        mean=mean,
    )
    seed, alpha, cause = settings.testing.seed, settings.testing.alpha, ""
    try:
        if causes:
            verdict, effect, first = examine(one, seed, alpha)
            if verdict.rejected:
                cause = first.title if first else NO_CLEAR_CAUSE
        else:
            views = choose_views(as_samples(one), seed)
            verdict, effect = judge(views, seed, alpha, brief=True), views.effect
    except InputError as error:
        return row._replace(error=f"No verdict. {error}")
    return row._replace(
        rejected=verdict.rejected,
        pvalue=verdict.pvalue,
        at_floor=verdict.at_floor,
        effect=effect,
        cause=cause,
    )
