"""Run each slow part once, with a progress bar, and keep it until its settings change."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from typing import Any

from mardia_core.analysis import study as studies
from mardia_core.analysis.events import Located, locate_events
from mardia_core.analysis.settings import Settings, Testing
from mardia_core.analysis.study import Study
from mardia_core.arrays import Progress
from mardia_core.errors import InputError
from mardia_core.preparation.prepare import with_every_channel
from mardia_core.preparation.prepared import Prepared
from pages.sections.analyze.fields import progress_bar
from pages.serving.workspace import detached, workspace

_CLOSED_FORMS = ("seed", "max_lag", "embed_dim", "embed_stride")
_VERDICT = (*_CLOSED_FORMS, "alpha", "draws", "fdr")
# For each part: the options of the tests that it depends on, what it is doing, and its work.
_PARTS: dict[str, tuple[tuple[str, ...], str, Callable[[Study, Progress], Any]]] = {
    "verdict": (_VERDICT, "Testing, and looking for causes", studies.with_verdict),
    "evidence": (_VERDICT, "Gathering the evidence", studies.run_evidence),
    "innovations": (("seed",), "Fitting", lambda study, _: studies.innovations_by_channel(study)),
    "bands": (("alpha", "seed"), "Testing each band", studies.run_bands),
    "sources": (("alpha", "seed"), "Searching for sources", studies.run_sources),
    "ranking": (("fdr", "seed"), "Testing each channel", studies.run_ranking),
    "pairs": (("fdr", "seed"), "Testing each channel and pair", studies.run_pairs),
    # These two are filled one channel at a time, as the visitor looks at them.
    "tails": (("seed",), "", lambda *_: {}),
    "published": (("seed",), "", lambda *_: {}),
    "scan": (
        ("window", "fdr", "seed"),
        "Testing each window",
        lambda study, progress: studies.run_scan(study.recording, study.settings, progress),
    ),
    "events": (
        ("background", "alpha", "seed"),
        "Looking for events",
        lambda study, _: locate_events(study.recording, study.settings),
    ),
}
_OF_THE_WHOLE = ("scan", "events")  # which stay while one window or event is tested
_EXPORTED = ("evidence", "bands", "sources", "ranking", "pairs", "scan", "events")

# Verdicts on the built-in examples are the same for everyone. Uploads never go in here.
_example_studies: OrderedDict[Hashable, Study] = OrderedDict()
_example_lock = threading.Lock()
_KEPT_STUDIES = 16
_QUICK_EVENTS = 300_000  # values


def latest_study() -> Study | None:
    """With its closed forms, for the latest choices that work. Those that fail are marked."""
    space = workspace()
    while not (step := space.choices.shown).problem:
        settings = step.settings
        try:
            recording = space.recording(settings.reading)
            key = _key(settings, _CLOSED_FORMS)
            study = space.remember(
                "closed forms", key, partial(studies.start_study, recording, settings)
            )
            # Without a verdict, a first study still has its signal and its closed forms to show.
            if study.verdict_error and step is not space.choices.steps[0]:
                raise InputError(study.verdict_error)
        except InputError as problem:
            space.choices.fail(step, detached(problem))
        else:
            return replace(study, settings=settings)
    return None


def part(name: str, study: Study) -> Any:
    _, doing, work = _PARTS[name]
    study = replace(study, settings=_settings_for(name, study))

    def compute() -> Any:
        with progress_bar(doing) as progress:
            return work(study, progress)

    return workspace().remember(name, _key(study.settings, _PARTS[name][0]), compute)


def known(name: str, study: Study) -> Any:
    return workspace().known(name, _key(_settings_for(name, study), _PARTS[name][0]))


def with_verdict(study: Study) -> Study:
    found = _example_studies.get(key := _shared_key(study)) or part("verdict", study)
    if workspace().source.example:
        with _example_lock:
            _example_studies[key] = found
            if len(_example_studies) > _KEPT_STUDIES:
                _example_studies.popitem(last=False)
    return replace(found, settings=study.settings)


def has_verdict(study: Study) -> bool:
    return _shared_key(study) in _example_studies or known("verdict", study) is not None


def with_what_is_known(study: Study) -> Study:
    """Add the parts that the visitor has run with these settings."""
    tails, published = (dict(known(name, study) or {}) for name in ("tails", "published"))
    parts = {name: known(name, study) or getattr(study, name) for name in _EXPORTED}
    return replace(study, tails=tuple(tails.values()), published=published, **parts)


def events_if_quick(study: Study) -> Located | None:
    """For the viewer's marks. Their own tab says why there are none."""
    slow = study.prepared.values.size > _QUICK_EVENTS and not study.settings.testing.background
    try:
        return known("events", study) if slow else part("events", study)
    except InputError:
        return None


def every_channel(study: Study) -> Prepared:
    """For saving: also the channels that only a joint test can't take."""
    work = partial(with_every_channel, study.prepared)
    return workspace().remember("every channel", _key(study.settings, ()), work)


def _settings_for(name: str, study: Study) -> Settings:
    whole = workspace().choices.shown.whole if name in _OF_THE_WHOLE else None
    return replace(study.settings, preparation=whole or study.settings.preparation)


def _key(settings: Settings, options: tuple[str, ...]) -> Hashable:
    return replace(settings, testing=Testing(**{o: getattr(settings.testing, o) for o in options}))


def _shared_key(study: Study) -> Hashable:
    return workspace().source.example, _key(study.settings, _VERDICT)
