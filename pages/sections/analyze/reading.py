"""Choose a recording, and overrule how it is read."""

from functools import partial
from typing import Any

import streamlit as st

from mardia_core import typed
from mardia_core.recordings.detect import FORMAT_NAMES
from mardia_core.recordings.model import Recording
from pages.sections.analyze.fields import (
    attempt,
    choice,
    clearable,
    marked,
    mirrored,
    number_text,
    one_of,
    setting,
)
from pages.sections.uploads import removal_buttons, upload_box
from pages.serving.workspace import workspace
from pages.widgets.display import as_typed

_PART = "Sheet, table or array"
_MOST_OFFERED = 6  # buttons; the list has the rest
_AUTOMATIC = {"Automatic": None}
_SEPARATORS = {"Comma": ",", "Semicolon": ";", "Tab": "\t", "Spaces": " ", "Bar": "|"}


def source_controls() -> None:
    space = workspace()
    upload_box(
        "Upload a recording",
        lambda files: attempt(partial(workspace().open_uploads, files)),
        accept_multiple_files=True,
        help=f"It reads {FORMAT_NAMES}. Files dropped together become one recording. "
        "They stay in memory, and only you see them.",
    )
    labels = _labels()
    # The browser knows an option by its label, so other labels need another widget.
    name = f"source {hash(tuple(labels.values()))}"
    field = mirrored(name, None if space.upload_lost else space.source.key, space.open)
    st.selectbox(
        "Recording",
        format_func=labels.__getitem__,
        help="Your uploads, a sample sent from a simulation, or a built-in example.",
        placeholder="None",
        **one_of(list(labels), field),
    )
    removal_buttons()


def _labels() -> dict[str, str]:
    """By key. An upload that was refused stays, since another reading may yet open it."""
    space, taken = workspace(), set()
    labels: dict[str, str] = {}
    for key, source in space.shelf.sources.items():
        label, files = source.label, space.shelf.keys_of(source)
        if key != space.source.key and source.joins_all and any(map(space.refused, files)):
            continue
        if key != space.source.key and space.refused(key):
            label = f"Refused: {label}"
        labels[key] = f"{label} ({len(labels) + 1})" if label in taken else label
        taken.add(label)
    return labels


def offer_each_alone() -> None:
    """For files that were refused together, so that a bad one doesn't hide the others."""
    space = workspace()
    files = space.shelf.keys_of(space.source)
    others = [key for key in files if not space.refused(key)]
    if len(files) < 2 or not others:
        return
    st.markdown(
        "These files were read as one recording. Each is also listed alone, under Recording."
    )
    with st.container(horizontal=True):
        for key in others[:_MOST_OFFERED]:
            label = as_typed(f"Open {space.shelf.files[key][0]} alone")
            st.button(label, f"alone {key}", on_click=partial(space.open, key))


def reading_controls(recording: Recording | None) -> None:
    """Without a recording, the options that might make the file readable."""
    reading = workspace().settings.reading
    if recording and len(recording.parts) > 1:
        field = setting(
            "reading", "part", lambda part: part if part in recording.parts else recording.part
        )
        st.selectbox(_PART, help="The file holds several.", **one_of(recording.parts, field))
    with st.expander("Reading", expanded=recording is None, key=f"reading_{recording is None}"):
        help = "Samples a second. Leave it empty to take it from the file."
        _rate_input("reading_sample_rate", placeholder="Automatic", help=help)
        _missing_values(reading.missing)
        help = "No reordering by time, and no gaps opened for missing rows."
        st.checkbox("Keep the rows as they stand", help=help, **setting("reading", "keep_rows"))
        layouts = {"Columns": "columns", "Rows": "rows", "One wrapped series": "wrapped"}
        choice(
            "reading",
            "channels_in",
            "Channels are in",
            _AUTOMATIC | layouts,
            "How the table or matrix is laid out. A wrapped series runs along each row in turn.",
        )
        if recording is None or recording.columns:
            _column_controls(recording.columns if recording else ())
            _text_controls()
        if recording is None:
            st.text_input(
                _PART,
                placeholder="Automatic",
                help="The name of the one to read, if the file holds several.",
                **mirrored(
                    "reading_part_name",
                    reading.part or "",
                    lambda name: workspace().change("reading", part=name or None),
                ),
            )


def ask_for_the_rate(recording: Recording) -> None:
    if workspace().source.generated or any(channel.sample_rate for channel in recording.channels):
        return
    with st.container(key="no_rate", gap="xxsmall"):
        st.markdown("**The file gives no sample rate.** Until you give one, times are in samples.")
        _rate_input("asked_rate", placeholder="In Hz, such as 250", label_visibility="collapsed")


def _rate_input(key: str, **options: Any) -> None:
    def store(text: str) -> None:
        rate = typed.frequency(text, "sample rate") if text.strip() else None
        workspace().change("reading", sample_rate=rate)

    shown = number_text(workspace().settings.reading.sample_rate)
    st.text_input("Sample rate (Hz)", **options, **mirrored(key, shown, store))


def _column_controls(columns: tuple[str, ...]) -> None:
    reading = workspace().settings.reading
    names = list(
        dict.fromkeys(filter(None, [*columns, reading.time_column, *reading.signal_columns]))
    )
    times = _AUTOMATIC | {"No time column": ""} | {f'"{name}"': name for name in names}
    choice("reading", "time_column", "Time column", times, "It gives the rate, and isn't tested.")
    st.multiselect(
        "Keep as signals",
        help="Columns to test although they look like times or counters.",
        **marked(names, setting("reading", "signal_columns", list, tuple)),
    )
    orders = {"Day first": True, "Month first": False}
    choice(
        "reading", "day_first", "Dates", _AUTOMATIC | orders, "Whether 03/04 is 3 April or 4 March."
    )


def _text_controls() -> None:
    help = "Counted from 1. Give 0 if the columns have no names."
    field = clearable(setting("reading", "header_line"))
    st.number_input("Header line", 0, 100_000, placeholder="Automatic", help=help, **field)
    choice(
        "reading",
        "separator",
        "Separator",
        _AUTOMATIC | _SEPARATORS,
        "What stands between columns.",
    )
    marks = {"Point": ".", "Comma": ","}
    choice(
        "reading", "decimal", "Decimal mark", _AUTOMATIC | marks, "Whether a half is 0.5 or 0,5."
    )
    st.text_input(
        "Encoding",
        placeholder="Automatic",
        help="Such as utf-8, cp1252 or shift_jis. Set it if names look garbled.",
        **setting(
            "reading", "encoding", lambda name: name or "", lambda text: text.strip() or None
        ),
    )


def _missing_values(missing: tuple[float, ...] | None) -> None:
    def store(text: str) -> None:
        words = text.replace("−", "-").replace(";", " ").replace(", ", " ").lower().split()
        try:
            values = () if words == ["none"] else tuple(map(float, words)) or None
        except ValueError:
            advice = "Give a list of numbers such as -999.99 -200, or write none."
            raise typed.refusal("missing values", text, advice) from None
        workspace().change("reading", missing=values)

    shown = "" if missing is None else " ".join(f"{value:.15g}" for value in missing) or "none"
    st.text_input(
        "Missing values",
        placeholder="Automatic",
        help="Numbers that mean “missing”, such as -999.99 -200, or the word none.",
        **mirrored("reading_missing", shown, store),
    )
