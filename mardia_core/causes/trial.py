"""Try a remedy before it is offered, just as the user would apply it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mardia_core.causes.excess import Shape, shape_of
from mardia_core.causes.finding import LEAST_KEPT
from mardia_core.errors import InputError
from mardia_core.preparation.prepare import follow
from mardia_core.preparation.prepared import Prepared, samples_tested
from mardia_core.preparation.recipe import Recipe, Remedy
from mardia_core.recordings.model import Recording
from mardia_core.stats.samples import as_samples
from mardia_core.stats.verdict import judge
from mardia_core.stats.views import Views, choose_views

_CLOSER = 0.9  # of the departure, at most, may be left
_BEYOND_DOUBT = (
    6  # standard errors in nearly white innovations; chance gives that once in a million
)


@dataclass(frozen=True, eq=False)
class Trial:
    """What a recipe gave. `left` is the share of the departure that remains."""

    data: Prepared
    shapes: list[Shape]
    left: float


@dataclass(frozen=True, eq=False)
class Bench:
    """The recording, the recipe that gave the rejected `views`, and the verdict's options."""

    recording: Recording
    recipe: Recipe
    views: Views
    seed: int
    alpha: float

    def first_that_works(
        self, remedies: Sequence[Remedy], after: Trial | None
    ) -> tuple[Remedy, Trial] | None:
        """On top of the trial that worked before, since one cause can hide what another does."""
        base, left = (after.data.recipe, after.left) if after else (self.recipe, 1.0)
        for remedy in remedies:
            trial = (recipe := base.after(remedy)) != base and self._run(recipe)
            if trial and trial.left < _CLOSER * left:
                return remedy, trial
        return None

    def _run(self, recipe: Recipe) -> Trial | None:
        """None if it can't be done, or leaves too little."""
        try:
            data = follow(recipe, self.recording, cautious=False)
            if samples_tested(data) < LEAST_KEPT * self.views.colored.n_samples:
                return None
            # With the first closed form, which saves time and has the same views compared.
            views = choose_views(as_samples(data), self.seed, colored=self.views.colored)
        except InputError:
            return None
        shapes = [shape_of(view) for view in views.series.values()]
        return Trial(data, shapes, _departure(shapes) / self._departure)

    def retest(self, trial: Trial) -> float | None:
        """The verdict's p-value, or None where it would reject beyond doubt."""
        scores = trial.shapes[-1].tails_score, trial.shapes[-1].lean_score
        if np.abs(scores).max() > _BEYOND_DOUBT:
            return None
        return judge(
            choose_views(as_samples(trial.data), self.seed), self.seed, self.alpha, brief=True
        ).pvalue

    @cached_property
    def _departure(self) -> float:
        return _departure([shape_of(view) for view in self.views.series.values()])


def _departure(shapes: list[Shape]) -> float:
    """Geary's ratio sees the body of the law, and the kurtosis sees its farthest samples."""
    each = (np.abs(s.tails) + s.lean + np.abs(np.log(s.kurtosis / 3)) / 2 for s in shapes)
    return float(max(sizes.mean() for sizes in each)) + 1e-9
