"""Take a recording from Analyze to False alarms and Detection, as their noise.

An address names an example and its stretch. Of any other recording it says only `noise=mine`.
"""

from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

import streamlit as st

from mardia_core.analysis.settings import WHOLE_RECORD, Settings
from mardia_core.analysis.study import Study
from mardia_core.errors import InputError
from mardia_core.preparation.prepare import apply_recipe
from mardia_core.preparation.prepared import Prepared, clock_of, samples_tested
from mardia_core.recordings.examples import EXAMPLES, load_example
from mardia_core.text import quoted
from pages.serving.noise import MOST_CHANNELS, RecordedNoise
from pages.serving.workspace import workspace
from pages.widgets import address, controls
from pages.widgets.display import as_typed
from pages.widgets.frame import link

_MINE = "mine"
_ARRIVING_SECONDS = 0.5


@dataclass(frozen=True)
class _Seconds:
    """Kept as text, since an address rounds numbers to six digits."""

    key: str
    default: str = ""
    accepted = "a number of seconds"

    def parse(self, text: str) -> str:
        if address.seconds_in(text) is None:
            raise ValueError(text)
        return text


# No widget shows these.
SETTINGS = (
    controls.Choice("noise", "Noise", ("AR", _MINE, *EXAMPLES), "AR", ""),
    _Seconds("start"),
    _Seconds("stop"),
    controls.Switch("remove_structure", "", ""),
)


def links(study: Study, channel: str) -> None:
    """For Analyze. Where those pages take one channel, it is this one."""
    data, length = study.prepared, controls.LENGTH
    steps, first = round(samples_tested(data) / length.step), data.names.index(channel)
    query = _shareable(study.settings) if first == 0 else {}
    query = query or _kept_as_mine(study, first)
    query["n"] = int(min(max(steps * length.step, length.low), length.high))
    channels = min(len(data.names), MOST_CHANNELS)
    link("false_alarms", "False alarms on this noise", **query, channels=channels)
    link("detection", "Find a signal in this noise", **query, sweep="Length")


def chosen() -> RecordedNoise | None:
    """What the address asks for. If that can't be had, the page says so, and AR noise serves."""
    with st.container():
        _carry_over()
    asked = {one.key: address.value(one.key) for one in SETTINGS}
    name, start, stop, remove_structure = asked.values()
    noise, problem = None, ""
    if name == _MINE and not (noise := _sent().get(_MINE)):
        problem = (
            "Your recording's noise is gone. It was kept in memory alone, and a reload, a shared "
            "link or another file starts afresh. Send it again from Analyze."
        )
    elif name in EXAMPLES:
        try:
            noise = of_example(name, start, stop, remove_structure)
        except InputError as error:
            problem = f"The link's stretch can't serve as noise. {error}"
    st.session_state.noise_in_use = asked if noise else None
    with st.container():
        if problem:
            st.info(as_typed(f"{problem} This page shows AR noise instead."))
    return noise


def whose(noise: RecordedNoise | None, channels: int) -> str:
    """A sentence to put before the results."""
    if noise is None:
        return ""
    names = quoted(noise.names[:channels], 3)
    return as_typed(f"The noise has the spectrum of {names} in {noise.title}. ")


def switch(noise: RecordedNoise | None) -> None:
    """To AR noise, or back to the visitor's own."""
    defaults = {one.key: one.default for one in SETTINGS}
    if noise:
        st.caption(as_typed(f"The noise is like that of {noise.title}."))
        st.button("Use AR noise", on_click=partial(address.change, **defaults))
    elif _sent():
        mine = partial(address.change, **defaults | {"noise": _MINE})
        st.button("Use my recording's noise", on_click=mine)


def _carry_over() -> None:
    """The menu's links hold no settings, so the noise that was last in use stays."""
    last = st.session_state.get("noise_in_use")
    if not last or not address.opened_bare() or (last["noise"] == _MINE and not _sent()):
        return
    st.session_state.page_values |= last
    address.change(**last)
    drawn = False

    # The next run writes the address. Now, the browser would add it to the last page's.
    @st.fragment(run_every=_ARRIVING_SECONDS)
    def timer() -> None:
        nonlocal drawn
        if drawn:
            st.rerun()
        drawn = True

    timer()


def _shareable(settings: Settings) -> dict[str, Any]:
    """Empty unless an address can say all that was done to the recording."""
    example, recipe = workspace().source.example, settings.preparation
    ends = {key: end for key in ("start", "stop") if (end := getattr(recipe, key)) is not None}
    rest = replace(recipe, start=None, stop=None, remove_structure=False)
    plain = (settings.reading, rest) == (Settings().reading, WHOLE_RECORD)
    if not example or not plain or any(isinstance(end, str) for end in ends.values()):
        return {}
    query: dict[str, Any] = {"noise": example}
    query |= {key: address.seconds_text(end) for key, end in ends.items()}
    if recipe.remove_structure:
        query["remove_structure"] = True
    return query


def _kept_as_mine(study: Study, first: int) -> dict[str, Any]:
    space, key = workspace(), (study.settings.reading, study.settings.preparation, first)
    title = _title(study.title, study.prepared)
    fit = partial(RecordedNoise.of, study.prepared, title, shared=False, first=first)
    _sent()[_MINE] = space.remember("noise", key, fit)
    return {"noise": _MINE}


def _sent() -> dict[str, RecordedNoise]:
    """Among the visitor's results, which go when they leave or open another file."""
    return workspace().remember("noise sent", (), dict)


@lru_cache(maxsize=8)
def of_example(name: str, start: str, stop: str, remove_structure: bool) -> RecordedNoise:
    first, last = (float(end) if end else None for end in (start, stop))
    recipe = replace(WHOLE_RECORD, start=first, stop=last, remove_structure=remove_structure)
    data = apply_recipe(recipe, load_example(name))
    return RecordedNoise.of(data, _title(f"the example {EXAMPLES[name].title}", data), shared=True)


def _title(name: str, data: Prepared) -> str:
    if data.recipe.start is not None or data.recipe.stop is not None:
        name += f", from {clock_of(data).between(data.start, data.stop)}"
    if data.recipe.remove_structure:
        name += ", less its cycles, steps and trend"
    return name
