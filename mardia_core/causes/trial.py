"""Try a remedy before it is offered, just as the user would apply it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mardia_core.arrays import Floats, complete_rows
from mardia_core.causes.advice import advice_on
from mardia_core.causes.excess import Shape, color_of, shape_of
from mardia_core.causes.finding import Axis
from mardia_core.causes.remedies import LOG_RETURNS, must_settle, remedies_for
from mardia_core.causes.results import STRUCTURE, WORTH_SAYING, Cause, Diagnosis, finding_of
from mardia_core.causes.shapes import SHAPES
from mardia_core.errors import InputError
from mardia_core.preparation.cautions import WHAT_IS_LEFT
from mardia_core.preparation.prepare import apply_recipe
from mardia_core.preparation.prepared import Prepared, samples_tested
from mardia_core.preparation.recipe import Recipe, Remedy
from mardia_core.recordings.model import Recording
from mardia_core.signal_tools.residuals import standardized
from mardia_core.stats.samples import as_samples
from mardia_core.stats.verdict import judge
from mardia_core.stats.views import Views, choose_views
from mardia_core.text import figure, percent, quoted

_MOST_TRIED = 2  # causes; each trial prepares the recording again
_LEAST_KEPT = 0.5  # of the samples; no chain of remedies may remove the bulk of the record
_CLOSER = 0.9  # of the departure, at most, may be left
_MUCH_CLOSER = 0.5  # the same without the larger swings, which must be foreign to the rest
_TAKEN_OUT = 0.5  # of the variance of a cycle or a trend, at least, must go with the fit
_BEYOND_DOUBT = 6  # standard errors in white innovations, which chance gives once in a million
_NEAR = 4  # times alpha, within which the few draws of a quick retest may decide otherwise
_CLEAR = 3  # standard errors, from which the shape of what is left is named
_LOPSIDED = 0.5  # skewness, from which the eye sees one tail longer than the other


@dataclass(frozen=True, eq=False)
class Trial:
    """What a remedy gave. `left` is the share of the departure that remains."""

    remedy: Remedy
    data: Prepared
    shapes: list[Shape]
    left: float
    seed: int
    alpha: float

    @cached_property
    def pvalue(self) -> float | None:
        """The verdict's, or None where it would reject beyond doubt."""
        scores = self.shapes[-1].tails_score, self.shapes[-1].lean_score
        if np.abs(scores).max() > _BEYOND_DOUBT:
            return None
        views = choose_views(as_samples(self.data), self.seed)
        pvalue = judge(views, self.seed, self.alpha, brief=True).pvalue
        if self.alpha < pvalue < _NEAR * self.alpha:  # a promised pass must be one
            return judge(views, self.seed, self.alpha).pvalue
        return pvalue

    @property
    def passes(self) -> bool:
        return self.pvalue is not None and self.pvalue > self.alpha


@dataclass(frozen=True, eq=False)
class Bench:
    """The recording, and the `recipe` that gave the values `x` and the rejected `views`."""

    recording: Recording
    recipe: Recipe
    x: Floats
    axis: Axis
    views: Views
    seed: int
    alpha: float

    def first_that_works(self, cause: Cause, after: Trial | None) -> Trial | None:
        """On top of the trial that worked before, since one cause can hide what another does."""
        base = after.data.recipe if after else self.recipe
        for remedy in remedies_for(cause, self.x, replace(self.axis, recipe=base)):
            trial = self._run(remedy, base)
            if trial and self._works(cause, trial, after):
                return trial
        return None

    def _works(self, cause: Cause, trial: Trial, after: Trial | None) -> bool:
        if trial.remedy == WHAT_IS_LEFT and after is None:
            # It shows the noise, whether or not that is closer to Gaussian.
            return self._takes_out(cause, trial.data)
        if cause.kind == "stuck" and after is None:
            return True  # those samples are no measurements
        before = after.left if after else 1
        if trial.remedy == LOG_RETURNS:  # they are what is studied of a price, so any gain will do
            return trial.left < before
        if trial.remedy.option not in ("exclude", "drop_outliers"):
            return trial.left < _CLOSER * before
        bound = _MUCH_CLOSER if cause.kind == "changing_level" else _CLOSER
        if trial.left >= bound * before:
            return False
        return not must_settle(cause, self.x, self.axis) or trial.passes

    def _takes_out(self, cause: Cause, data: Prepared) -> bool:
        """No fit does that for a cycle that is too uneven."""
        if (name := cause.channels[0]) not in data.names:
            return False
        before, after = self.x[self.axis.names.index(name)], data.channel(name).values
        peak = np.nanmax(np.abs(before))
        gone = 1 - np.nanvar(after / peak) / np.nanvar(before / peak)
        return bool(gone > _TAKEN_OUT * finding_of(cause)[0].variance)

    def _run(self, remedy: Remedy, base: Recipe) -> Trial | None:
        """None if it can't be done, or leaves too little."""
        try:
            data = apply_recipe(base.after(remedy), self.recording, cautious=False)
            if samples_tested(data) < self._fewest_kept:
                return None
            # With the first closed form, which saves time and has the same views compared.
            views = choose_views(as_samples(data), self.seed, colored=self.views.colored)
        except InputError:
            return None
        shapes = [shape_of(view) for view in views.series.values()]
        left = _departure(shapes) / self._departure
        return Trial(remedy, data, shapes, left, self.seed, self.alpha)

    @cached_property
    def _fewest_kept(self) -> float:
        """Half of what there was before any remedy. A difference may always take its one sample."""
        now = self.views.colored.n_samples
        uncut = replace(
            self.recipe, exclude=(), drop_outliers=False, band=None, notch=(), skip_gaps=True
        )
        if replace(uncut, skip_gaps=self.recipe.skip_gaps) == self.recipe:
            return _LEAST_KEPT * now
        whole = apply_recipe(replace(uncut, transform="none"), self.recording, cautious=False)
        return min(_LEAST_KEPT * samples_tested(whole), now - 1)

    @cached_property
    def _departure(self) -> float:
        return _departure([shape_of(view) for view in self.views.series.values()])


def with_remedies(diagnosis: Diagnosis, bench: Bench) -> Diagnosis:
    """Each remedy that worked, and whether anything is left after them."""
    causes, trials = list(diagnosis.causes), list[Trial]()
    hopeful = [
        index
        for index, cause in enumerate(causes)
        if (index == 0 or cause.share >= WORTH_SAYING) and remedies_for(cause, bench.x, bench.axis)
    ]
    for index in hopeful[:_MOST_TRIED]:
        last = trials[-1] if trials else None
        if last and last.remedy == WHAT_IS_LEFT:
            break  # what is left gets a diagnosis of its own
        if trial := bench.first_that_works(causes[index], last):
            trials.append(trial)
            causes[index] = _remedied(causes[index], trial, second=last is not None)
    last = trials[-1] if trials else None
    if last:
        causes = _sharing(causes, last)
    if not causes[0].remedy:
        causes[0] = replace(causes[0], _advice=advice_on(causes, bench.x, bench.axis))
    diagnosis = replace(diagnosis, causes=tuple(causes))
    if last is None or diagnosis.limit:
        return diagnosis
    return replace(
        diagnosis, anything_left=not last.passes, retest_pvalue=last.pvalue, _retested=True
    )


def _sharing(causes: list[Cause], trial: Trial) -> list[Cause]:
    """One step takes out all of the structure, and a tail goes with whatever made it."""
    shared = []
    for rank, cause in enumerate(causes):
        fitted = trial.remedy == WHAT_IS_LEFT and cause.kind in STRUCTURE
        went_too = rank == 0 and cause.kind in SHAPES and trial.left < _MUCH_CLOSER
        if not cause.remedy and (fitted or went_too):
            achieved = f"“{trial.remedy.label}” deals with this too."
            shared.append(replace(cause, remedy=trial.remedy, achieved=achieved))
        else:
            shared.append(cause)
    return shared


def _remedied(cause: Cause, trial: Trial, *, second: bool) -> Cause:
    if trial.remedy == WHAT_IS_LEFT and not second:
        return _with_what_is_left(cause, trial)
    if cause.kind == "stuck" and trial.left >= _CLOSER:
        achieved = "Those samples are no measurements, but the rest is as far from Gaussian."
        return replace(cause, remedy=trial.remedy, achieved=achieved)
    what = "this and the remedy before it" if second else "the remedy"
    gone = percent(min(1 - trial.left, 0.99))
    achieved = f"In a trial, {what} took away {gone} of the departure from Gaussian."
    return replace(cause, remedy=trial.remedy, achieved=achieved)


def _with_what_is_left(cause: Cause, trial: Trial) -> Cause:
    """The owner can see the cycles and the trend, but not what the noise is like without them."""
    cause, name = replace(cause, remedy=trial.remedy), cause.channels[0]
    if trial.passes:
        return replace(cause, achieved="What is left passes the test.")
    unnamed = replace(cause, achieved="What is left is still not Gaussian.")
    if name not in trial.data.names:
        return unnamed
    x = trial.data.channel(name).tested.T
    rows = complete_rows(x)
    shape = shape_of(standardized(x, rows), rows, color_of(x, rows)[0])
    skewness, kurtosis = shape.skewness[0], shape.kurtosis[0]
    measured = f"a kurtosis of {figure(kurtosis, 2)}, where Gaussian noise has 3"
    lean, tails = shape.lean_score[0] * np.sign(skewness), abs(shape.tails_score[0])
    if max(lean, tails) < _CLEAR:
        return unnamed
    if abs(skewness) > _LOPSIDED and lean > _CLEAR / 2:  # that brings heavy tails with it
        left = "a longer tail upward" if skewness > 0 else "a longer tail downward"
        measured = f"a skewness of {figure(skewness, 2)}, where Gaussian noise has 0"
    elif tails > _CLEAR:
        left = "heavy tails" if kurtosis > 3 else "light tails"
    else:
        return unnamed
    where = f" of {quoted([name])}" if len(trial.data.names) > 1 else ""
    return replace(cause, achieved=f"What is left{where} has {measured}.", _left=left)


def _departure(shapes: list[Shape]) -> float:
    """Geary's ratio sees the body of the law, and the kurtosis sees its farthest samples."""
    each = (np.abs(s.tails) + s.lean + np.abs(np.log(s.kurtosis / 3)) / 2 for s in shapes)
    return float(max(sizes.mean() for sizes in each)) + 1e-9
