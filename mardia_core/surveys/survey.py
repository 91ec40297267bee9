"""Put the files in order, and hold each against the baseline."""

from collections import Counter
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
from mardia_core.surveys import wording
from mardia_core.surveys.baseline import Baseline, baseline_of
from mardia_core.surveys.entries import entries_of, listed, unopened
from mardia_core.surveys.judging import Judged, first_onset, judged, judged_in_turn
from mardia_core.surveys.matching import matched, matched_among, renamed
from mardia_core.surveys.measuring import Measured, Row, measure_each
from mardia_core.surveys.ranges import FEWEST_FILES
from mardia_core.text import Summarized, count, quoted

_FIGURES = Row._fields[: Row._fields.index("error")]
COLUMNS = ("file", "start_time", *_FIGURES, "unusual", "error", "notes")
_IDLE = "The machine was idle, so the file was set apart."
Choice = int | Sequence[str] | Baseline | None


@dataclass(frozen=True, repr=False, eq=False)
class Survey(Summarized):
    """Many files, in order, and those that leave the range of the baseline.

    Attributes
    ----------
    files
        Their names: by start time if they give one, and else in natural order.
    unusual
        For each file, whether its RMS or its kurtosis lies outside the range, or a channel is
        dead or missing.
    onset
        The index of the file at which a lasting rise began, or None.
    baseline
        The ranges, to store. It is None if there were too few files for any.
    headline
        What was found, and what an all-clear doesn't cover.
    """

    files: tuple[str, ...]
    unusual: Bools
    onset: int | None
    baseline: Baseline | None
    headline: str
    _judged: tuple[Judged, ...] = field(repr=False)
    _notes: tuple[str, ...] = field(repr=False)
    _channels: tuple[str, ...] = field(repr=False)  # first the one that shows the finding best

    @cached_property
    def table(self) -> Any:
        """A DataFrame with a row for each file and channel, or one with the file's error."""
        rows = [row for one in self._judged for row in records(one, self.baseline)]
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
    """Follow the RMS and the kurtosis across many files, and say when or where they change.

    Parameters
    ----------
    sources
        A folder, a zip, or a list of paths, open files, (name, bytes) pairs, Recordings,
        DataFrames or arrays. Of a `Prepared` in the list, its recording is taken.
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
        unlike the others, gets a row with its `error`. So does a dead or missing channel.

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
    sources = listed(sources)
    entries, recipe = entries_of(sources), recipe_for(baseline, recipe)
    check_choice(baseline, [entry.name for entry in entries])
    settings = Settings(preparation=recipe, testing=Testing(seed=root_seed(rng)))
    files = list(measure_each(entries, settings, causes, progress))
    return assess(files, baseline, recipe, unopened(sources))


def recipe_for(baseline: Choice, recipe: Recipe | None) -> Recipe:
    if not isinstance(baseline, Baseline):
        return recipe or WHOLE_RECORD
    if recipe not in (None, baseline.recipe):
        raise InputError(
            "The baseline was measured with another recipe, so its ranges wouldn't apply. Leave "
            "the recipe out, to use the baseline's own."
        )
    return recipe or baseline.recipe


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


def assess(
    files: Sequence[Measured], choice: Choice, recipe: Recipe, notes: Sequence[str] = ()
) -> Survey:
    files, order = in_order(files)
    if isinstance(choice, Baseline):
        baseline: Baseline | None = choice
        files = [_matched_to(one, choice) for one in files]
        basis = f"the saved baseline of {count(choice.files, 'file')}"
    else:
        names, basis = _normal_files(files, choice)
        files = matched_among(files, names)
        normal = [one for one in files if one.rows and one.name in names]
        baseline = baseline_of(normal, recipe, bulk=choice is None)
    found = judged_in_turn(files, baseline)
    onset = first_onset(found, baseline) if baseline and choice is not None else None
    channels = [onset.channel] if onset else []
    odd = Counter(departure.channel for one in found for departure in one.departures)
    channels += [channel for channel, _ in odd.most_common(1)]
    channels += [row.channel for one in files for row in one.rows]
    return Survey(
        files=tuple(one.name for one in files),
        unusual=np.array([bool(one.departures) for one in found]),
        onset=onset.file if onset else None,
        baseline=baseline,
        headline=wording.headline(found, baseline, onset, basis),
        _judged=tuple(found),
        _notes=(*notes, *wording.notes(found, baseline, order, bulk=choice is None)),
        _channels=tuple(dict.fromkeys(channels)),
    )


def assess_alone(file: Measured, stored: Baseline | None) -> Judged:
    """What can be said of a file before the others are known."""
    if stored:
        return judged(_matched_to(file, stored), stored)
    return Judged(file._replace(rows=tuple(row for row in file.rows if not row.spare)))


def _matched_to(file: Measured, stored: Baseline) -> Measured:
    return matched(renamed(file, list(stored.units)), stored.units, stored.sample_rate)


def _normal_files(
    files: Sequence[Measured], choice: int | Sequence[str] | None
) -> tuple[set[str], str]:
    """Their names, and what a sentence calls them."""
    if choice is None:
        return {one.name for one in files}, "the bulk of the files"
    if np.iterable(choice):
        return set(map(str, choice)), "the chosen files"
    return {one.name for one in files[:choice]}, f"the first {choice} files"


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


def records(one: Judged, baseline: Baseline | None) -> list[dict[str, Any]]:
    """The file's rows, each with the `COLUMNS`."""
    file, odd = one.file, {departure.channel for departure in one.departures}
    found = []
    for row in file.rows or [Row(error=file.error)]:
        known = row.channel in odd or bool(baseline and row.channel in baseline.ranges)
        found.append(
            {
                "file": file.name,
                "start_time": file.start_time.isoformat() if file.start_time else None,
                **{name: getattr(row, name) for name in _FIGURES},
                "unusual": row.channel in odd if known else None,
                "error": row.error,
                "notes": f"{_IDLE} {file.notes}".strip() if one.idle else file.notes,
            }
        )
    return found
