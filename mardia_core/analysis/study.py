"""Run the tests on a prepared recording. One that can't run leaves the others standing."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Any

import numpy as np

from mardia_core.analysis.events import Located
from mardia_core.analysis.settings import Settings, Testing, with_gaps
from mardia_core.arrays import Floats, Progress
from mardia_core.causes.diagnose import axis_of, explain
from mardia_core.causes.results import Cause, Diagnosis
from mardia_core.channels.bad import find_bad_channels
from mardia_core.channels.ranking import RankedChannel, rank_channels
from mardia_core.channels.sources import Sources, find_sources
from mardia_core.errors import InputError
from mardia_core.locating.bands import BandScan, bands_of
from mardia_core.preparation.cautions import Caution, about_effective_size
from mardia_core.preparation.prepare import apply_recipe
from mardia_core.preparation.prepared import Prepared, clock_of, recording_of
from mardia_core.preparation.recipe import Recipe, Remedy
from mardia_core.recordings.model import Recording
from mardia_core.signal_tools.residuals import plain_errors
from mardia_core.stats.evidence import Evidence, gather_evidence
from mardia_core.stats.kurtosis import KurtosisResult, closed_form, kurtosis_test
from mardia_core.stats.pairs import ChannelMap, channel_map
from mardia_core.stats.prediction import innovations_in
from mardia_core.stats.published import PublishedResult, published_tests
from mardia_core.stats.samples import as_samples, checked, embed, samples_needed
from mardia_core.stats.verdict import NormalityResult, judge
from mardia_core.stats.views import Views, choose_views
from mardia_core.stats.whitening import whiten
from mardia_core.stats.windows import ScanResult, scan
from mardia_core.tails.profile import Tails, tails_of
from mardia_core.text import quoted, statistic_label

_DEFAULT_WINDOWS = 48
_DROWNING = 3  # channels, from which one source can be lost in the joint test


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
class Scan:
    """A scan, with the data that it ran on, gaps included."""

    preparation: Recipe
    prepared: Prepared
    result: ScanResult

    @property
    def edges(self) -> Floats:
        """The windows' boundaries, as positions in the recording."""
        rows = np.append(self.result.start, self.result.start[-1] + self.result.window)
        return self.prepared.start + rows * self.prepared.step


@dataclass(frozen=True, eq=False)
class Hidden:
    """The sources, each one's first cause, and the closed form on their plane."""

    result: Sources
    causes: tuple[Cause | None, ...]
    of_the_plane: KurtosisResult


@dataclass(frozen=True, eq=False)
class Study:
    """What is known so far. The `with_` functions each add one slower part."""

    recording: Recording
    settings: Settings
    prepared: Prepared
    comparisons: tuple[Comparison, ...] = ()
    views: Views | None = None
    verdict: NormalityResult | None = None
    verdict_error: str = ""
    diagnosis: Diagnosis | None = None
    evidence: dict[str, Evidence] | None = None
    scan: Scan | None = None
    pairs: ChannelMap | None = None
    events: Located | None = None
    bands: BandScan | None = None
    ranking: tuple[RankedChannel, ...] | None = None
    sources: Hidden | None = None
    bad_channels: Mapping[str, str] = field(default_factory=dict)
    tails: tuple[Tails, ...] = ()
    published: Mapping[str, Mapping[str, PublishedResult]] = field(default_factory=dict)
    unanswered: tuple[str, ...] = ()  # why some channel has no tails, or no published tests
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

    @property
    def whole(self) -> Comparison:
        """The closed form on the same data as the verdict."""
        return self.comparisons[0 if len(self.prepared.names) == 1 else -1]

    @property
    def without_bad_channels(self) -> Remedy | None:
        good = tuple(name for name in self.prepared.names if name not in self.bad_channels)
        useful = 0 < len(good) < len(self.prepared.names)
        return Remedy("Leave out the bad channels", "channels", good) if useful else None

    @property
    def cautions(self) -> tuple[Caution, ...]:
        found = self.prepared.cautions
        if remedy := self.without_bad_channels:
            bad = quoted([name for name in self.bad_channels if name in self.prepared.names])
            message = f"Unlike the others of their kind, and perhaps dead or noisy: {bad}."
            found = Caution("bad_channels", message, (remedy,)), *found
        if self.comparisons and (result := self.whole.colored):
            transform = self.settings.preparation.transform
            found += tuple(about_effective_size(result.effective_n, result.n_samples, transform))
        return found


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


def scan_study(recording: Recording, settings: Settings, progress: Progress | None) -> Study:
    """A study that holds a scan alone."""
    found = run_scan(recording, settings, progress)
    return Study(recording, settings, found.prepared, scan=found)


def with_verdict(study: Study, progress: Progress | None = None) -> Study:
    """The verdict and its causes. If it passes, also what a joint test can miss."""
    if study.views is None:
        return study
    testing = study.settings.testing
    verdict = judge(study.views, testing.seed, testing.alpha, testing.draws, progress)
    samples, axis = as_samples(study.prepared), axis_of(study.prepared)
    diagnosis = explain(samples, study.views, verdict, axis, testing.seed, study.recording)
    study = replace(study, verdict=verdict, diagnosis=diagnosis)
    if not verdict.rejected and verdict.n_channels >= _DROWNING:
        with suppress(InputError):  # too few samples for a search
            study = replace(study, sources=run_sources(study))
    if not verdict.rejected and verdict.n_channels_unseen:
        with suppress(InputError):  # too many channels to rank
            study = replace(study, ranking=run_ranking(study, progress))
    return study


def run_sources(study: Study, progress: Progress | None = None) -> Hidden:
    testing, data = study.settings.testing, study.prepared
    found = find_sources(data, alpha=testing.alpha, rng=testing.seed)

    def cause_of(signal: Floats) -> Cause | None:
        samples = as_samples(signal, ["the source"]).without_gaps()
        views = choose_views(samples.pick([0]), testing.seed)
        verdict = judge(views, testing.seed, testing.alpha, brief=True)
        axis = replace(axis_of(data), names=samples.names)
        diagnosis = explain(samples, views, verdict, axis, testing.seed)
        return next(iter(diagnosis.causes), None) if diagnosis.settled else None

    return Hidden(found, tuple(map(cause_of, found.signals.T)), kurtosis_test(found.plane))


def removal(data: Prepared, found: Sources, index: int) -> Remedy:
    weights = zip(data.names, found.weights[:, index], strict=True)
    source = tuple((name, float(f"{weight:.8g}")) for name, weight in weights)
    return Remedy("Remove this source", "remove_sources", (source,))


def without_sources(recording: Recording, settings: Settings, numbers: Sequence[int]) -> Recipe:
    """The recipe that also removes these of the sources that a search finds, counted from 1."""
    data, testing = apply_recipe(settings.preparation, recording, cautious=False), settings.testing
    found = find_sources(data, alpha=testing.alpha, rng=testing.seed)
    if max(numbers) > len(found.carriers):
        raise InputError(f"There is no source {max(numbers)} to remove. {found.headline}")
    return reduce(Recipe.after, (removal(data, found, k - 1) for k in numbers), data.recipe)


def run_evidence(study: Study, progress: Progress | None = None) -> dict[str, Evidence]:
    seed = study.settings.testing.seed
    return study.evidence or (gather_evidence(study.views, seed, progress) if study.views else {})


def innovations_by_channel(study: Study) -> Floats:
    """Shaped as the prepared values, in standard deviations, and NaN where there is no past."""
    return np.asarray(study.innovations / np.nanstd(study.innovations, axis=0))


def series_for_tails(study: Study, name: str, view: str) -> Floats:
    values = study.prepared.channel(name).tested[:, 0]
    return values if view == "values" else plain_errors(values)


def tails_for(study: Study, name: str, view: str = "values") -> Tails:
    unit, series = study.prepared.channel(name).units[0], series_for_tails(study, name, view)
    return tails_of(series, name, unit, view, study.settings.testing.seed)


def published_for(study: Study, name: str) -> Mapping[str, PublishedResult]:
    return published_tests(study.prepared.channel(name), rng=study.settings.testing.seed)


def with_each_channel(study: Study, *, tails: str | None, published: bool) -> Study:
    """`tails` names the view, if they are wanted. A channel without an answer stops no other."""
    found, unanswered = [], []
    tested: dict[str, Mapping[str, PublishedResult]] = {}
    for name in study.prepared.names:
        try:
            found += [tails_for(study, name, tails)] if tails else []
            tested |= {name: published_for(study, name)} if published else {}
        except InputError as error:
            unanswered.append(str(error))
    return replace(study, tails=tuple(found), published=tested, unanswered=tuple(unanswered))


def run_pairs(study: Study, progress: Progress | None = None) -> ChannelMap:
    testing = study.settings.testing
    return channel_map(study.prepared, fdr=testing.fdr, rng=testing.seed, progress=progress)


def run_bands(study: Study, progress: Progress | None = None) -> BandScan:
    if study.views is None:
        raise InputError(study.verdict_error)
    testing = study.settings.testing
    prepared = study.prepared
    return bands_of(
        study.views, prepared.sample_rate, prepared.step, testing.alpha, testing.seed, progress
    )


def run_ranking(study: Study, progress: Progress | None = None) -> tuple[RankedChannel, ...]:
    testing = study.settings.testing
    return rank_channels(study.prepared, fdr=testing.fdr, rng=testing.seed, progress=progress)


def run_scan(recording: Recording, settings: Settings, progress: Progress | None = None) -> Scan:
    prepared = apply_recipe(with_gaps(settings.preparation), recording)
    testing = settings.testing
    if testing.window is None:
        length = default_window(prepared)
    else:
        length = clock_of(prepared).position(testing.window, "window")
    result = scan(
        prepared,
        round(min(length / prepared.step, 1e15)),
        fdr=testing.fdr,
        rng=testing.seed,
        progress=progress,
    )
    return Scan(settings.preparation, prepared, result)


def default_window(prepared: Prepared) -> float:
    """A round length that gives some dozens of windows, each long enough to test."""
    n, p = prepared.values.shape
    samples = max(n / _DEFAULT_WINDOWS, 100, 5 * samples_needed(p))
    scale = clock_of(prepared).scale
    wanted = samples * prepared.step / scale
    decade = 10 ** np.floor(np.log10(wanted))
    rounded = next(m * decade for m in (1, 2, 5, 10) if m * decade >= 0.8 * wanted)
    return float(min(rounded * scale, n * prepared.step))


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
