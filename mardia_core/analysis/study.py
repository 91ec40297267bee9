"""What every topic starts from: the prepared data, the fit, the closed forms and the verdict."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from mardia_core.analysis.settings import Settings, Testing
from mardia_core.arrays import Floats, Progress
from mardia_core.causes.diagnose import axis_of, explain
from mardia_core.causes.results import Diagnosis
from mardia_core.channels.bad import find_bad_channels
from mardia_core.errors import InputError
from mardia_core.preparation.prepare import apply_recipe
from mardia_core.preparation.prepared import Prepared, recording_of
from mardia_core.recordings.model import Recording
from mardia_core.stats.kurtosis import KurtosisResult, closed_form
from mardia_core.stats.prediction import innovations_in
from mardia_core.stats.samples import as_samples, checked, embed
from mardia_core.stats.verdict import NormalityResult, judge
from mardia_core.stats.views import Views, choose_views
from mardia_core.stats.whiteness import Whiteness, whiteness
from mardia_core.stats.whitening import whiten
from mardia_core.text import statistic_label


@dataclass(frozen=True)
class Comparison:
    """The iid and the colored test of a "channel", an "embedding", or all channels ("joint")."""

    scope: str
    names: tuple[str, ...]
    dimension: int
    iid: KurtosisResult | None = None
    colored: KurtosisResult | None = None
    error: str = ""

    @property
    def subject(self) -> str:
        if self.scope == "joint":
            return f"All {self.dimension} channels"
        return self.names[0] + (", embedded" if self.scope == "embedding" else "")

    def results(self) -> list[tuple[str, str, KurtosisResult | None]]:
        pairs = (("iid", self.iid), ("colored", self.colored))
        return [(statistic_label(self.dimension, m), m, result) for m, result in pairs]


@dataclass(frozen=True, eq=False)
class Study:
    """`start_study` gives the quick parts, and `with_verdict` adds the verdict and its diagnosis.

    `options` are the topics' own, such as the rarity of the tails' levels.
    """

    recording: Recording
    settings: Settings
    prepared: Prepared
    comparisons: tuple[Comparison, ...] = ()
    views: Views | None = None
    verdict: NormalityResult | None = None
    verdict_error: str = ""
    diagnosis: Diagnosis | None = None
    bad_channels: Mapping[str, str] = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return self.recording.name or "The data"

    def fit(self) -> Views:
        """Raises InputError if there is none, for the reason that there is no verdict."""
        if self.views is None:
            raise InputError(self.verdict_error)
        return self.views

    @cached_property
    def innovations(self) -> Floats:
        """Those of the verdict, shaped as the prepared values."""
        return innovations_in(as_samples(self.prepared), self.fit(), self.settings.testing.seed)

    @cached_property
    def whiteness(self) -> Whiteness:
        return whiteness(checked(self.prepared))

    @property
    def whole(self) -> Comparison:
        """The closed form on the same data as the verdict."""
        return self.comparisons[0 if len(self.prepared.names) == 1 else -1]


def start_study(recording: Recording, settings: Settings) -> Study:
    """Prepare the recording and run the closed-form tests."""
    return study_of(apply_recipe(settings.preparation, recording), settings)


def study_of(prepared: Prepared, settings: Settings) -> Study:
    """The same, for data that the recipe of the `settings` has prepared already."""
    recording = recording_of(prepared)
    x, names, testing = prepared.tested, prepared.names, settings.testing
    study = Study(recording, settings, prepared, bad_channels=find_bad_channels(recording))
    try:
        study = replace(study, views=choose_views(as_samples(prepared), testing.seed))
    except InputError as error:
        study = replace(study, verdict_error=str(error))
    known = study.views.colored if study.views and testing.max_lag is None else None
    lone = len(names) == 1
    comparisons = [
        _compare("channel", x[:, i], (name,), testing, known if lone else None)
        for i, name in enumerate(names)
    ]
    scope = "embedding" if lone else "joint"
    comparisons.append(_compare(scope, x, names, testing, None if lone else known))
    return replace(study, comparisons=tuple(comparisons))


def with_verdict(study: Study, progress: Progress | None = None) -> Study:
    if study.views is None:
        return study
    testing = study.settings.testing
    verdict = judge(study.views, testing.seed, testing.alpha, testing.draws, progress)
    samples, axis = as_samples(study.prepared), axis_of(study.prepared)
    diagnosis = explain(samples, study.views, verdict, axis, testing.seed, study.recording)
    return replace(study, verdict=verdict, diagnosis=diagnosis)


def standardized_innovations(study: Study) -> Floats:
    return np.asarray(study.innovations / np.nanstd(study.innovations, axis=0))


def _compare(
    scope: str, x: Floats, names: tuple[str, ...], testing: Testing, colored: KurtosisResult | None
) -> Comparison:
    embedded = scope == "embedding"
    comparison = Comparison(scope, names, testing.embed_dim if embedded else len(names))
    try:
        if embedded:
            x = embed(x, testing.embed_dim, testing.embed_stride)
            names = (names[0], *(f"{names[0]}, {lag} later" for lag in range(1, x.shape[1])))
        samples = checked(x, names).without_gaps()
        del x  # an embedding is a copy, and may be huge
        z = whiten(samples)
    except InputError as error:
        return replace(comparison, error=str(error))
    colored = colored or closed_form(z, "colored", testing.max_lag, samples.history.kept)
    return replace(comparison, iid=closed_form(z, "iid"), colored=colored)
