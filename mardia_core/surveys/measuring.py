"""The level, the shape and the verdict of each channel of one file."""

from collections.abc import Iterator, Sequence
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
from mardia_core.preparation.prepare import apply_recipe
from mardia_core.preparation.prepared import Prepared
from mardia_core.preparation.recipe import fitted_to
from mardia_core.recordings.model import Recording
from mardia_core.stats.samples import as_samples
from mardia_core.stats.verdict import judge
from mardia_core.stats.views import choose_views
from mardia_core.surveys.entries import Entry
from mardia_core.tails.levels import mean_and_spread
from mardia_core.tails.profile import shape_figures


class Row(NamedTuple):
    """`rms` is taken about the mean, and a Gaussian has a `kurtosis` of 3."""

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


class Measured(NamedTuple):
    """A file that failed has an `error` and no rows."""

    name: str
    rows: tuple[Row, ...] = ()
    sample_rate: float | None = None
    start_time: datetime | None = None
    notes: str = ""
    error: str = ""


def measure_each(
    entries: Sequence[Entry], settings: Settings, causes: bool, progress: Progress | None
) -> Iterator[Measured]:
    files = stream(partial(_measure, settings=settings, causes=causes), entries)
    for done, file in enumerate(files, start=1):
        yield file
        if progress:
            progress(done / len(entries))


def prepared_from(recording: Recording, settings: Settings) -> Prepared:
    recipe, notes = fitted_to(settings.preparation, recording)
    return apply_recipe(recipe, recording, notes, every_channel=True, cautious=False)


def _measure(entry: Entry, settings: Settings, causes: bool) -> Measured:
    try:
        recording = entry.read(settings.reading)
        data = prepared_from(recording, settings)
        rows = tuple(_row(data.channel(name), settings, causes) for name in data.names)
    except (InputError, MemoryError) as error:
        said = OUT_OF_MEMORY if isinstance(error, MemoryError) else str(error)
        return Measured(entry.name, error=said.removeprefix(f"{entry.name}: "))
    notes = " ".join((*recording.notes, *data.notes))
    return Measured(entry.name, rows, data.sample_rate, recording.start_time, notes)


def _row(one: Prepared, settings: Settings, causes: bool) -> Row:
    known = one.tested[np.isfinite(one.tested)]
    row = Row(one.names[0], one.units[0], known.size)
    if known.size < 2 or known.min() == known.max():
        return row._replace(rms=0.0, error="The channel is constant.")
    mean, spread = mean_and_spread(known)
    skewness, excess, crest = shape_figures((known - mean) / spread)
    row = row._replace(rms=spread, crest_factor=crest, skewness=skewness, kurtosis=excess + 3)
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
