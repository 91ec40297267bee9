"""Put the files in order, and hold each against the baseline."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC
from functools import cached_property
from typing import Any

import numpy as np

from mardia_core.analysis.settings import WHOLE_RECORD, Settings, Testing
from mardia_core.arguments import root_seed, whole_number
from mardia_core.arrays import Bools, Progress, Seed
from mardia_core.errors import InputError
from mardia_core.imports import late_import
from mardia_core.preparation.recipe import Recipe, check_recipe
from mardia_core.surveys.baseline import (
    FEWEST_FILES,
    RUNNING,
    Baseline,
    Onset,
    baseline_of,
    departures,
    first_onset,
    matched,
    usual_kind,
)
from mardia_core.surveys.entries import entries_of
from mardia_core.surveys.measuring import Measured, Row, measure_each
from mardia_core.text import Summarized, count, figure, quoted

COLUMNS = ("file", "start_time", *Row._fields[:-1], "unusual", "error", "notes")
WORDS = {"rms": "level", "kurtosis": "kurtosis"}
Choice = int | Sequence[str] | Baseline | None


@dataclass(frozen=True, repr=False, eq=False)
class Survey(Summarized):
    """Many files, in order, and those that leave the range of the baseline.

    Attributes
    ----------
    files
        Their names: by start time if they give one, and else in natural order.
    unusual
        For each file, whether its level or its kurtosis lies outside the range.
    onset
        The index of the file at which a lasting rise began, or None.
    baseline
        The ranges, to store. It is None if there were too few files for any.
    headline
        What was found, in one sentence.
    """

    files: tuple[str, ...]
    unusual: Bools
    onset: int | None
    baseline: Baseline | None
    headline: str
    _measured: tuple[Measured, ...] = field(repr=False)
    _notes: tuple[str, ...] = field(repr=False)
    _channel: str = field(repr=False)  # that shows the finding best

    @cached_property
    def table(self) -> Any:
        """A DataFrame with a row for each file and channel, or one with the file's error."""
        rows = [row for one in self._measured for row in cells(one, self.baseline)]
        return late_import("pandas").DataFrame(rows, columns=list(COLUMNS))

    def summary(self) -> str:
        return "\n".join([self.headline, *self._notes])


def survey(
    sources: Any,
    *,
    recipe: Recipe | None = None,
    baseline: Choice = None,
    rng: Seed = None,
    progress: Progress | None = None,
    causes: bool = False,
) -> Survey:
    """Follow the level and the kurtosis across many files, and say when or where they change.

    Parameters
    ----------
    sources
        A folder, a zip, or a list of paths, open files, (name, bytes) pairs or Recordings.
    recipe
        How each file is prepared. By default it is the baseline's, or the whole record.
    baseline
        The normal files: how many of the first, or their names, or a stored `Baseline`. Without
        one, each file is held against the bulk of them, and no onset is looked for.
    rng
        Seeds the verdicts. The flags don't depend on it, since they don't use p-values.
    progress
        Called with the share that is done.
    causes
        Also name the first cause of each rejection, which takes several times as long.

    Returns
    -------
    Survey
        With `table`, `unusual`, `onset`, `baseline` and `headline`. A file that is damaged, or
        unlike the others, gets a row with its `error`.

    Examples
    --------
    >>> from mardia_core import Channel, Recording
    >>> x = np.random.default_rng(0).normal(size=(16, 500))
    >>> x[12:] *= 2
    >>> survey([Recording((Channel("x", one),)) for one in x], baseline=10, rng=0).onset
    12
    """
    check_recipe(recipe)
    if isinstance(baseline, Iterator):
        baseline = list(baseline)
    entries, recipe = entries_of(sources), recipe_for(baseline, recipe)
    check_choice(baseline, [entry.name for entry in entries])
    settings = Settings(preparation=recipe, testing=Testing(seed=root_seed(rng)))
    return assess(list(measure_each(entries, settings, causes, progress)), baseline, recipe)


def recipe_for(baseline: Choice, recipe: Recipe | None) -> Recipe:
    if not isinstance(baseline, Baseline):
        return recipe or WHOLE_RECORD
    if recipe not in (None, baseline.recipe):
        raise InputError(
            "The baseline was measured with another recipe, so its ranges wouldn't apply. Leave "
            "the recipe out, to use the baseline's own."
        )
    return baseline.recipe


def check_choice(baseline: Choice, names: Sequence[str]) -> None:
    """Before the work, which may be long."""
    if baseline is None or isinstance(baseline, Baseline):
        return
    if isinstance(baseline, str) or not np.iterable(baseline):
        size = whole_number("baseline", baseline, 0)
    elif unknown := sorted(set(map(str, baseline)) - set(names)):
        raise InputError(f"The baseline's {quoted(unknown)} isn't among the files. Check the name.")
    else:
        size = len(set(baseline))
    if not FEWEST_FILES <= size <= len(names):
        raise InputError(
            f"The baseline has {count(size, 'file')}. It needs at least {FEWEST_FILES}, and at "
            f"most the {len(names):,} that there are."
        )


def assess(files: Sequence[Measured], choice: Choice, recipe: Recipe) -> Survey:
    files, order = in_order(files)
    if isinstance(choice, Baseline):
        baseline: Baseline | None = choice
        files = [matched(one, choice.units, choice.sample_rate) for one in files]
        basis = f"the saved baseline of {count(choice.files, 'file')}"
    else:
        if choice is None:
            names, basis = {one.name for one in files}, "the bulk of the files"
        elif np.iterable(choice):
            names, basis = set(choice), "the chosen files"
        else:
            names, basis = {one.name for one in files[:choice]}, f"the first {choice} files"
        kind = usual_kind([one for one in files if one.name in names])
        files = [matched(one, *kind) for one in files] if kind[0] else files
        normal = [one for one in files if one.rows and one.name in names]
        enough = len(normal) >= FEWEST_FILES
        baseline = baseline_of(normal, recipe, bulk=choice is None) if enough else None
    outside = [departures(one, baseline) if baseline else [] for one in files]
    onset = first_onset(files, baseline) if baseline and choice is not None else None
    channels = [onset.channel] if onset else [one[0][0] for one in outside if one]
    channels += [one.rows[0].channel for one in files if one.rows]
    notes = [f"The {count(len(files), 'file')} are in the order of their {order}."] * (
        len(files) > 1
    )
    if failed := [one.name for one in files if one.error]:
        notes.append(f"{count(len(failed), 'file')} couldn't be used: {quoted(failed, 3)}.")
    if choice is None and baseline:
        notes.append("To learn when a lasting change began, take the first files as a baseline.")
    return Survey(
        tuple(one.name for one in files),
        np.array([bool(one) for one in outside]),
        onset.file if onset else None,
        baseline,
        _headline(files, outside, onset, baseline, basis),
        tuple(files),
        tuple(notes),
        next(iter(channels), ""),
    )


def in_order(files: Sequence[Measured]) -> tuple[list[Measured], str]:
    """By start time, if every file that was read has one. One that wasn't follows its neighbor."""
    starts = [one.start_time for one in files if one.rows]
    if not all(starts) or len(set(starts)) < 2:
        return list(files), "names"
    latest, times = -np.inf, {}
    for one in files:
        if start := one.start_time:
            latest = start.replace(tzinfo=start.tzinfo or UTC).timestamp()
        times[one.name] = latest
    return sorted(files, key=lambda one: times[one.name]), "start times"


def cells(file: Measured, baseline: Baseline | None) -> list[tuple[Any, ...]]:
    """The file's rows, in the order of the `COLUMNS`."""
    outside = {channel for channel, *_ in departures(file, baseline)} if baseline else set()
    start = file.start_time.isoformat() if file.start_time else None
    return [
        (
            file.name, start, *row[:-1], row.channel in outside if baseline and file.rows else None,
            row.error, file.notes,
        )
        for row in file.rows or [Row(error=file.error)]
    ]  # fmt: skip


def _headline(
    files: Sequence[Measured],
    outside: Sequence[list[tuple[str, str, float]]],
    onset: Onset | None,
    baseline: Baseline | None,
    basis: str,
) -> str:
    if not any(one.rows for one in files):
        return f"No file could be used. {files[0].name}: {files[0].error}"
    if baseline is None:
        return (
            f"No file can be called unusual: a range needs {FEWEST_FILES} files that can be used."
        )
    if onset:
        first, index = files[onset.file], list(baseline.ranges).index(onset.channel)
        last = [getattr(one.rows[index], onset.measure) for one in files if one.rows][-RUNNING:]
        ratio = np.nanmedian(last) / baseline.ranges[onset.channel][onset.measure].median
        when = f", at {first.start_time:%Y-%m-%d %H:%M:%S}" if first.start_time else ""
        return (
            f'A lasting change began with "{first.name}", file {onset.file + 1} of {len(files)}'
            f'{when}: the {WORDS[onset.herald]} of "{onset.channel}" rose above the range of '
            f"{basis}. In the last files its {WORDS[onset.measure]} is "
            f"{figure(float(ratio), 2)} times the usual."
        )
    odd = {one.name: found for one, found in zip(files, outside, strict=True) if found}
    if not odd:
        usable = " that could be used" * any(one.error for one in files)
        return f"No file{usable} stands out from {basis}, in level or in kurtosis."
    each = ((name, *one) for name, found in odd.items() for one in found)
    name, channel, measure, ratio = max(each, key=lambda one: abs(np.log(one[-1] or 1e-300)))
    lead = f"{len(odd):,} files stand" if len(odd) > 1 else "One file stands"
    where = f'In "{name}", the' if len(odd) > 1 else "The"
    return (
        f"{lead} out from {basis}: {quoted(list(odd), 4)}. {where} {WORDS[measure]} of "
        f'"{channel}" is {figure(ratio, 2)} times the usual.'
    )
