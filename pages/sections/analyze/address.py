"""The page's address names the example or the simulated sample, with its stretch and transform.

Of an upload it gives only a number. An address is written only when the visitor changes one
of those, so Back and Forward find their addresses as they left them.
"""

import streamlit as st

from mardia_core.errors import InputError
from mardia_core.preparation.transforms import TRANSFORMS
from mardia_core.processes.copulas import CopulaProcess
from mardia_core.processes.spoiling import HiddenSource
from mardia_core.recordings.examples import EXAMPLES
from mardia_core.topics import copula, sources
from pages.serving.workspace import Workspace, workspace
from pages.widgets import display, navigation
from pages.widgets.address import seconds_in, seconds_text
from pages.widgets.sample_kinds import Sample, own_keys, sample_of
from pages.widgets.samples import PRIVATE, private_sample

_ENDS = ("start", "stop")


def follow() -> None:
    """Show what a new address asks for, or write the address of what the visitor chose."""
    state, space, arrived = st.session_state, workspace(), navigation.just_arrived()
    if arrived and not st.query_params:  # the menu's link returns to whatever was open
        state.bare_address_shows = _describing(space)
    with st.container():
        if not arrived and _describing(space) != state.get("described"):
            navigation.write(_describing(space))
        elif navigation.moved():
            _open(space, navigation.shown() or state.get("bare_address_shows", {}))
        state.described = _describing(space)
        for problem in _problems(navigation.shown()):
            st.warning(display.as_typed(problem))


def say_that_the_upload_is_gone() -> None:
    if navigation.shown().get("sample") == PRIVATE:
        st.info(
            "This sample is gone. It had your recording's noise, which no link carries. Open "
            "the recording again, and make a new sample of its noise."
        )
    else:
        st.info(
            "Your upload is gone. It was kept in memory alone, until it was removed or the page "
            "was reloaded, and no link carries it. Upload it again to go on."
        )
    st.button("Look at an example instead", on_click=workspace().open, args=(next(iter(EXAMPLES)),))


def _open(space: Workspace, asked: dict[str, str]) -> None:
    if asked.get("sample") == PRIVATE:
        if sample := private_sample():
            _open_sample(space, sample)
        space.upload_lost = sample is None
    elif "upload" in asked:
        _open_upload(space, asked["upload"])
    elif asked != _describing(space):
        if "sample" in asked and not _sample_problem(asked):
            _open_sample(space, sample_of(asked))
            st.session_state.linked_sample = space.source.key, own_keys(asked)
        else:
            space.open(_example(asked) or next(iter(EXAMPLES)))
        space.look_at(seconds_in(asked.get("start", "")), seconds_in(asked.get("stop", "")))
        space.change("preparation", transform=_transform(asked) or "none")


def _open_upload(space: Workspace, number: str) -> None:
    """Without a number, as in `upload=yes`, any upload will do."""
    own = [source.key for source in space.shelf.own]
    if number.isdecimal():
        own = [key for key in own if _upload_numbers().get(key) == number]
    if own and space.source.key not in own:
        space.open(own[0])
    space.upload_lost = not own


def _upload_numbers() -> dict[str, str]:
    """By key, in the order in which they were first opened. A file's name stays private."""
    numbers: dict[str, str] = st.session_state.setdefault("upload_numbers", {})
    return numbers


def _open_sample(space: Workspace, sample: Sample) -> None:
    space.open_generated(f"{sample.name}.csv", sample.as_csv())
    if isinstance(sample.process, CopulaProcess):  # it was sent to have its family named
        st.session_state.analysis_tab = copula.TOPIC.tab
    elif isinstance(sample.process, HiddenSource):
        st.session_state.analysis_tab = sources.TOPIC.tab


def _sample_problem(asked: dict[str, str]) -> str | None:
    if "sample" not in asked or asked["sample"] == PRIVATE:
        return None
    try:
        sample_of(asked)
    except InputError as problem:
        return (
            f"The link's sample can't be made, so this is an example instead. {problem} "
            "Send the sample again from its page."
        )
    return None


def _transform(asked: dict[str, str]) -> str | None:
    name = asked.get("transform", "none").lower().replace(" ", "+")  # a typed + arrives as a space
    return name if name in TRANSFORMS else None


def _example(asked: dict[str, str]) -> str | None:
    name = asked.get("example", "").lower()
    return name if name in EXAMPLES else None


def _problems(asked: dict[str, str]) -> list[str]:
    problems = [
        f"The link's {end} isn't a number of seconds, such as {end}=12.5, so it is left out."
        for end in _ENDS
        if end in asked and seconds_in(asked[end]) is None
    ]
    if "example" in asked and not _example(asked):
        problems.append(f"The link's example is none of {', '.join(EXAMPLES)}. This is the first.")
    if not _transform(asked):
        problems.append(
            f"The link's transform is none of {', '.join(TRANSFORMS)}, so it is left out."
        )
    if problem := _sample_problem(asked):
        problems.append(problem)
    return problems


def _describing(space: Workspace) -> dict[str, str]:
    example, chosen = space.source.example, space.settings.preparation
    sample_key, sample = st.session_state.get("linked_sample", (None, {}))
    if space.upload_lost:
        return {"upload": "yes"}
    if not (example or space.source.key == sample_key):
        numbers = _upload_numbers()
        return {"upload": numbers.setdefault(space.source.key, str(len(numbers) + 1))}
    query = {"example": example} if example else dict(sample)
    ends = {key: getattr(chosen, key) for key in _ENDS}
    query |= {key: seconds_text(end) for key, end in ends.items() if isinstance(end, float)}
    if chosen.transform != "none":
        query["transform"] = chosen.transform
    return query
