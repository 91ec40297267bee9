"""Choose the channels and the stretch, prepare them, and set the tests."""

from functools import partial

import streamlit as st

from mardia_core.analysis.study import Study
from mardia_core.clocks.clock import Clock
from mardia_core.limits import MAX_JOINT_CHANNELS
from mardia_core.preparation.kinds import groups_of
from mardia_core.preparation.prepared import clock_of
from mardia_core.preparation.selection import main_channels, varies
from mardia_core.preparation.transforms import TRANSFORM_LABELS
from mardia_core.recordings.model import Recording
from pages.sections.analyze.cleaning import cleaning_controls, with_unit
from pages.sections.analyze.fields import (
    attempt,
    choice,
    clearable,
    marked,
    mirrored,
    one_of,
    setting,
)
from pages.serving.workspace import workspace
from pages.widgets.display import as_typed

_PILL_ROOM = 150  # characters, which make about five rows
_MANY = 5  # channels; among fewer, taking one away is choosing the others
_PAST_ANY_RECORD = 10**9  # samples; a browser can't hold every whole number


def selection_controls(recording: Recording, study: Study | None) -> None:
    """Without a study, the settings that made it fail stay on show to be corrected."""
    _channels(recording, list(study.prepared.names) if study else [])
    clock = clock_of(study.prepared) if study else Clock.of(recording, recording.channels[0])
    _stretch(clock)
    help = (
        "A logarithm or a square root suits swings that grow with the values. Differences or "
        "log-returns suit a mean that wanders, such as a price."
    )
    transforms = {label: name for name, label in TRANSFORM_LABELS.items()}
    choice("preparation", "transform", "Transform", transforms, help)
    cleaning_controls(clock)
    with st.expander("Gaps and decimation"):
        help = "Otherwise only the longest stretch without a gap is tested."
        st.checkbox("Test across gaps", help=help, **setting("preparation", "skip_gaps"))
        help = "Fill gaps of up to this many samples with straight lines, which aren't tested."
        _samples("interpolate", "Interpolate gaps of up to", 0, help)
        help = "Keep one sample in this many, after an anti-alias filter."
        _samples("decimate", "Decimate by", 1, help)
    with st.expander("Load a recipe"):
        loaded = st.session_state.get("recipes_loaded", 0)
        st.file_uploader(
            "A recipe that was saved under Take it away",
            type="json",
            key=f"recipe {loaded}",
            on_change=partial(_load_recipe, loaded),
        )


def _samples(name: str, label: str, fewest: int, help: str) -> None:
    """A recipe may hold more than the field offers, and Streamlit would refuse to show that."""
    field = setting("preparation", name, partial(min, _PAST_ANY_RECORD))
    st.number_input(label, fewest, max(1000, field["value"]), help=help, **field)


def _load_recipe(loaded: int) -> None:
    """A new box follows, so that the same file can be loaded again."""
    if file := st.session_state[f"recipe {loaded}"]:
        attempt(partial(workspace().load_recipe, file.getvalue()))
        st.session_state.recipes_loaded = loaded + 1


def _channels(recording: Recording, tested: list[str]) -> None:
    names = [channel.name for channel in recording.channels]
    if len(names) == 1:
        return
    reading = workspace().choices.shown.settings.reading
    alive, groups = workspace().remember("kinds", reading, lambda: _kinds(recording))
    offered: dict[str, tuple[str, ...] | None] = {"Automatic": None}
    offered |= {f"{len(group)} × {kind}": group for kind, group in groups.items()}
    # All the channels or none, since a list that is cut short would seem to be the whole.
    if few := sum(len(label) + 5 for label in (*offered, *alive)) <= _PILL_ROOM:
        # A space keeps a channel apart from a group of the same name.
        offered |= {f"{name} " if name in offered else name: (name,) for name in alive}
    chosen = workspace().settings.preparation.channels
    current = next((label for label, group in offered.items() if group == chosen), None)
    field = mirrored("channel_group", current, lambda label: _choose(offered.get(label)))
    st.pills(
        "Channels to test",
        format_func=as_typed,
        help=f"Automatic means all that can be tested together, up to {MAX_JOINT_CHANNELS}.",
        **marked(list(offered), field),
    )
    if not few:
        one = chosen[0] if chosen and len(chosen) == 1 and chosen[0] in alive else None
        st.selectbox(
            "One channel",
            placeholder=f"Or one of {len(alive)} channels",
            label_visibility="collapsed",
            **one_of(alive, mirrored("channel_alone", one, lambda name: _choose(name and (name,)))),
        )
    with st.expander("Pick or leave out channels"):
        shown = tested if chosen is None else [name for name in chosen if name in names]
        field = mirrored("preparation_channels", shown, partial(_pick, shown))
        help = "They must share a rate and a length."
        st.multiselect("Channels", placeholder="Choose channels", help=help, **marked(names, field))
        _leaving_out(names)


def _pick(shown: list[str], picked: list[str]) -> None:
    """One channel that is taken from many goes into `without`, and stays the only one lost.

    A list of the others would also lose those that are saved but not tested, such as the 65th.
    """
    recipe = workspace().settings.preparation
    removed = [name for name in shown if name not in picked]
    added = [name for name in picked if name not in shown]
    channels: tuple[str, ...] | None = tuple(picked)
    without = tuple(name for name in recipe.without if name not in added)
    if recipe.channels is None and len(shown) >= _MANY:
        if len(removed) == 1 and not added:
            channels, without = None, (*without, *removed)
        elif not removed and set(added) <= set(recipe.without):
            channels = None
    workspace().change("preparation", channels=channels, without=without)


def _leaving_out(names: list[str]) -> None:
    field = setting("preparation", "without", lambda some: [n for n in some if n in names], tuple)
    help = "They are neither tested nor saved."
    st.multiselect(
        "Leave out these channels", placeholder="None", help=help, **marked(names, field)
    )
    help = "Dead and noisy channels. A saved recipe looks for them anew in each file."
    st.checkbox("Leave out bad channels", help=help, **setting("preparation", "drop_bad_channels"))


def _kinds(recording: Recording) -> tuple[list[str], dict[str, tuple[str, ...]]]:
    """The channels that vary, and the groups among those that were sampled together."""
    alive = [channel.name for channel in recording.channels if varies(channel.values)]
    return alive, groups_of([c for c in main_channels(recording, []) if c.name in alive])


def _choose(channels: tuple[str, ...] | None) -> None:
    workspace().change("preparation", channels=channels)


def _stretch(clock: Clock) -> None:
    help = f"Such as {clock.text(0)}, or 90 s from the start. Or drag across the signal."
    # Dates need the whole width.
    short = len(clock.text(0)) < len("12:00:00.000")
    places = st.columns(2, gap="xsmall") if short else [st.container()] * 2
    for place, name, label in zip(places, ("start", "stop"), ("From", "To"), strict=True):
        end = name == "stop"
        shown = clock.field_text(getattr(workspace().settings.preparation, name), end=end)
        field = mirrored(f"preparation_{name}", shown, partial(_store_end, clock, name))
        place.text_input(
            with_unit(label, clock),
            placeholder="end" if end else "start",
            help=None if end else help,
            **field,
        )


def _store_end(clock: Clock, name: str, text: str) -> None:
    workspace().change("preparation", **{name: clock.typed(text, end=name == "stop")})
    workspace().choices.tell(" ".join(clock.which_clock(text)))


def testing_controls() -> None:
    with st.expander("Tests"):
        shares = {"5%": 0.05, "10%": 0.1, "1%": 0.01, "0.1%": 0.001}
        choice("testing", "alpha", "Significance α", shares, "A p-value up to this rejects.")
        help = "The share of flagged windows or pairs that may be false alarms."
        choice("testing", "fdr", "False-discovery rate", shares, help)
        help = "The data is held against random Gaussian stand-ins. A seed keeps them the same."
        st.number_input("Seed", 0, 999_999, help=help, **setting("testing", "seed"))
        help = "The colored closed form sums the correlations up to this lag."
        field = clearable(setting("testing", "max_lag"))
        st.number_input("Last lag", 0, 10**8, placeholder="All", help=help, **field)
        help = "A lone channel is also tested in groups of this many successive samples."
        st.number_input("Embedding dimension", 2, 16, help=help, **setting("testing", "embed_dim"))
        help = "Samples from one group to the next."
        st.number_input("Embedding stride", 1, 64, help=help, **setting("testing", "embed_stride"))


def reset_button() -> None:
    st.button(
        "Reset", on_click=workspace().reset, help="Put every setting back. Undo restores them."
    )
