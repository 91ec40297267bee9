"""Run each slow part once, with a progress bar, and keep it until its settings change."""

import threading
from collections import OrderedDict
from collections.abc import Hashable, Mapping
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from mardia_core.analysis import study as studies
from mardia_core.analysis.blocks import Answer, Refusal
from mardia_core.analysis.events import Located
from mardia_core.analysis.settings import Settings, Testing
from mardia_core.analysis.study import Study
from mardia_core.arrays import Floats
from mardia_core.errors import InputError
from mardia_core.parallel import lone_blas
from mardia_core.topics import events, windows
from mardia_core.topics.listed import TOPICS
from mardia_core.topics.running import Analysis, Outcome, run_topic
from mardia_core.topics.telling import answer_of
from mardia_core.topics.topic import Topic
from mardia_core.topics.verdict import passes
from pages.sections.analyze.fields import progress_bar
from pages.serving.workspace import detached, workspace

_CLOSED_FORMS = ("seed", "max_lag", "embed_dim", "embed_stride")
_VERDICT = (*_CLOSED_FORMS, "alpha", "draws")
_OF_THE_WHOLE = (windows.TOPIC, events.TOPIC)  # which stay while one window or event is tested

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


def outcome(topic: Topic[Any], study: Study, channel: str | None = None) -> Outcome:
    """A topic that goes by channel is filled one at a time, as the visitor looks at them."""
    if not topic.doing:  # it only hands on what the study holds
        return run_topic(topic, study)
    study = replace(study, settings=_settings_for(topic, study))
    kept: dict[str | None, Outcome] = workspace().remember(topic.key, _key_of(topic, study), dict)
    if channel not in kept:
        with lone_blas, progress_bar(topic.doing) as progress:
            kept[channel] = run_topic(topic, study, progress, channel)
    return kept[channel]


def known(topic: Topic[Any], study: Study) -> list[Outcome]:
    return list((workspace().known(topic.key, _key_of(topic, study)) or {}).values())


def with_options(study: Study, options: Mapping[str, Any]) -> Study:
    """The topics' options are kept while the data stays, so that the downloads follow the tabs."""
    data = study.settings.reading, study.settings.preparation
    kept: dict[str, Any] = workspace().remember("options", data, dict)
    kept.update(options)
    return replace(study, options=dict(kept))


def unasked(study: Study) -> Analysis:
    """What the answer rests on, as on the command line."""
    found = (outcome(topic, study) for topic in TOPICS if topic.unasked(study))
    outcomes = tuple(one._replace(asked=False) for one in found if not one.refusal)
    return Analysis(study, outcomes, workspace().source.example)


def first_answer(study: Study) -> Answer | Refusal | None:
    """The checks of a verdict that passes take longer than the verdict, which shouldn't wait."""
    slow = (topic for topic in TOPICS if topic.doing and topic.unasked(study))
    if not passes(study) or all(known(topic, study) for topic in slow):
        return answer_of(unasked(study))
    answer = answer_of(Analysis(study, (), workspace().source.example))
    if isinstance(answer, Answer):
        answer = answer._replace(lines=(f"{' '.join(answer.lines)} Checking further…",))
    return answer


def all_that_is_known(study: Study) -> Analysis:
    """With the topics that the visitor has opened with these settings and options."""
    study = with_options(study, {})
    analysis, outcomes = unasked(study), []
    for topic in TOPICS:
        given = [one for one in analysis.outcomes if one.topic is topic]
        outcomes += given or known(topic, study)
    return replace(analysis, outcomes=tuple(outcomes))


def innovations(study: Study) -> Floats:
    """In standard deviations, for the viewer."""
    work = partial(studies.standardized_innovations, study)
    return workspace().remember("innovations", _key(study.settings, ("seed",)), work)


def with_verdict(study: Study) -> Study:
    def compute() -> Study:
        with progress_bar("Testing, and looking for causes") as progress:
            return studies.with_verdict(study, progress)

    key = _shared_key(study)
    found = _example_studies.get(key) or workspace().remember("verdict", key, compute)
    if workspace().source.example:
        with _example_lock:
            _example_studies[key] = found
            if len(_example_studies) > _KEPT_STUDIES:
                _example_studies.popitem(last=False)
    return replace(found, settings=study.settings)


def has_verdict(study: Study) -> bool:
    key = _shared_key(study)
    return key in _example_studies or workspace().known("verdict", key) is not None


def events_if_quick(study: Study) -> Located | None:
    """For the viewer's marks. Their own tab says why there are none."""
    slow = study.prepared.values.size > _QUICK_EVENTS and not study.settings.testing.background
    if slow and not known(events.TOPIC, study):
        return None
    located: Located | None = outcome(events.TOPIC, study).result
    return located


def _settings_for(topic: Topic[Any], study: Study) -> Settings:
    whole = workspace().choices.shown.whole if topic in _OF_THE_WHOLE else None
    return replace(study.settings, preparation=whole or study.settings.preparation)


def _key_of(topic: Topic[Any], study: Study) -> Hashable:
    settings = _settings_for(topic, study)
    chosen = asdict(settings.testing) | dict(study.options)
    return settings.reading, settings.preparation, *map(chosen.get, topic.depends_on)


def _key(settings: Settings, options: tuple[str, ...]) -> Hashable:
    return replace(settings, testing=Testing(**{o: getattr(settings.testing, o) for o in options}))


def _shared_key(study: Study) -> Hashable:
    return workspace().source.example, _key(study.settings, _VERDICT)
