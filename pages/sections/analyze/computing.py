"""Run each slow part once, with a progress bar, and keep it until its settings change."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

import streamlit as st

from mardia_core.analysis import study as studies
from mardia_core.analysis.channels import RankedChannel
from mardia_core.analysis.events import Located, locate_events
from mardia_core.analysis.settings import Settings
from mardia_core.analysis.study import Scan, Study
from mardia_core.arrays import Floats, Progress
from mardia_core.errors import InputError
from mardia_core.locating.bands import BandScan
from mardia_core.preparation.prepare import follow
from mardia_core.preparation.prepared import Prepared
from mardia_core.recordings.model import Recording
from mardia_core.stats.pairs import ChannelMap
from pages.sections.analyze.fields import progress_bar
from pages.serving.workspace import Value, workspace

# Results on the built-in examples are the same for everyone. Uploads never go in here.
_example_studies: OrderedDict[Hashable, Study] = OrderedDict()
_example_lock = threading.Lock()
_KEPT_STUDIES = 16
_QUICK_EVENTS = 300_000  # values


def closed_forms(recording: Recording) -> Study:
    settings = workspace().settings
    key = _for_verdict(settings, draws=None)
    study = workspace().remember(
        "closed forms", key, lambda: studies.start_study(recording, settings)
    )
    return replace(study, settings=settings)


def with_verdict(study: Study) -> Study:
    return _extended(study, "verdict", studies.with_verdict, "Drawing surrogates for the verdict")


def with_evidence(study: Study) -> Study:
    return _extended(study, "evidence", studies.with_evidence, "Gathering the evidence")


def has_verdict(study: Study) -> bool:
    key, space = _for_verdict(study.settings), workspace()
    shared = (space.source.example, "verdict", key) in _example_studies
    return shared or space.known("verdict", key) is not None


def innovations(study: Study) -> Floats:
    return workspace().remember(
        "innovations", _alpha_key(), lambda: studies.innovations_by_channel(study)
    )


def every_channel(study: Study) -> Prepared:
    """For saving: also the channels that only a joint test can't take."""
    recipe = study.settings.preparation
    if recipe.channels is not None or len(study.prepared.names) == len(study.recording.channels):
        return study.prepared
    key = study.settings.reading, recipe
    return workspace().remember(
        "every channel", key, lambda: follow(recipe, study.recording, every_channel=True)
    )


def scan(recording: Recording) -> Scan:
    def compute() -> Scan:
        with progress_bar("Testing each window") as progress:
            return studies.run_scan(recording, _scan_settings(), progress)

    return workspace().remember("scan", _scan_key(), compute)


def events(recording: Recording) -> Located:
    def compute() -> Located:
        with st.spinner("Looking for events"):
            return locate_events(recording, _scan_settings())

    return workspace().remember("events", _events_key(), compute)


def events_if_quick(study: Study) -> Located | None:
    """For the viewer's marks. Their own tab says why there are none."""
    if study.prepared.values.size > _QUICK_EVENTS and not study.settings.testing.background:
        return with_what_is_known(study).events
    try:
        return events(study.recording)
    except InputError:
        return None


def bands(study: Study) -> BandScan:
    return _part(study, "bands", _alpha_key(), studies.run_bands, "Testing each band")


def ranking(study: Study) -> tuple[RankedChannel, ...]:
    return _part(study, "ranking", _alpha_key(), studies.run_ranking, "Testing each channel")


def pairs(study: Study) -> ChannelMap:
    return _part(study, "pairs", _pairs_key(), studies.run_pairs, "Testing each channel and pair")


def with_what_is_known(study: Study) -> Study:
    """Add the parts that the visitor has run with these settings."""
    known = workspace().known
    gathered = known("evidence", _for_verdict(study.settings))
    return replace(
        study,
        evidence=gathered and gathered.evidence,
        scan=known("scan", _scan_key()),
        pairs=known("pairs", _pairs_key()),
        events=known("events", _events_key()),
        bands=known("bands", _alpha_key()),
        ranking=known("ranking", _alpha_key()),
    )


def _part(
    study: Study, slot: str, key: Hashable, run: Callable[[Study, Progress], Value], doing: str
) -> Value:
    def compute() -> Value:
        with progress_bar(doing) as progress:
            return run(study, progress)

    return workspace().remember(slot, key, compute)


def _extended(
    study: Study, slot: str, extend: Callable[[Study, Progress], Study], doing: str
) -> Study:
    key, example = _for_verdict(study.settings), workspace().source.example

    def compute() -> Study:
        if shared := _example_studies.get((example, slot, key)):
            return shared
        with progress_bar(doing) as progress:
            found = extend(study, progress)
        if example:
            with _example_lock:
                _example_studies[example, slot, key] = found
                if len(_example_studies) > _KEPT_STUDIES:
                    _example_studies.popitem(last=False)
        return found

    return replace(workspace().remember(slot, key, compute), settings=study.settings)


def _for_verdict(settings: Settings, **unused: Any) -> Settings:
    """The settings, less those that make no difference to the verdict."""
    return replace(
        settings,
        testing=replace(settings.testing, window=None, fdr=0.05, background=None, **unused),
    )


def _scan_settings() -> Settings:
    space = workspace()
    return replace(space.settings, preparation=space.scanned or space.settings.preparation)


def _scan_key() -> Hashable:
    settings = _scan_settings()
    testing = settings.testing
    return settings.reading, settings.preparation, testing.window, testing.fdr, testing.seed


def _events_key() -> Hashable:
    settings = _scan_settings()
    testing = settings.testing
    return settings.reading, settings.preparation, testing.background, testing.alpha, testing.seed


def _alpha_key() -> Hashable:
    settings = workspace().settings
    return settings.reading, settings.preparation, settings.testing.alpha, settings.testing.seed


def _pairs_key() -> Hashable:
    settings = workspace().settings
    return settings.reading, settings.preparation, settings.testing.fdr, settings.testing.seed
