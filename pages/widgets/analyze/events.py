"""When: the events that stand out of the background."""

from functools import partial
from pathlib import Path

import streamlit as st

from mardia_core.analysis import exports, locating_words
from mardia_core.analysis.events import Event, Located
from mardia_core.analysis.study import Study
from mardia_core.errors import InputError
from mardia_core.figures.events import events_figure
from mardia_core.preparation.cautions import Remedy
from mardia_core.preparation.clock import Clock
from mardia_core.preparation.prepare import clock_of
from pages.widgets import display
from pages.widgets.analyze import computing
from pages.widgets.analyze.fields import pair_end
from pages.widgets.charts import chart
from pages.widgets.workspace import workspace


def events(study: Study) -> None:
    try:
        located = computing.events(study.recording)
    except InputError as problem:
        display.error(problem)
    else:
        _found(located, Path(study.recording.sources[0].name).stem)
        display.notes(note for note in located.prepared.notes if note not in study.prepared.notes)
    _background(clock_of(study.prepared))


def _found(located: Located, stem: str) -> None:
    picture, sentence, actions = (
        st.container(),
        st.container(),
        st.container(horizontal=True, vertical_alignment="center"),
    )
    sentence.markdown(display.as_typed(locating_words.events_sentence(located)))
    chosen, zoom = _listed(located), False
    if chosen:
        with actions:
            zoom = st.toggle(f"Zoom to event {chosen.number}")
            analyze = partial(
                workspace().look_closer, located.preparation, chosen.start, chosen.stop
            )
            st.button("Analyze it", on_click=analyze, help="Its verdict appears at the top.")
            remedy = Remedy(f"Leave out event {chosen.number}", "exclude", (chosen[1:3],))
            st.button("Leave it out", on_click=partial(workspace().apply_to_whole, remedy))
        _downloads(located, stem)
    with picture:
        chart(events_figure(located, chosen, zoom=zoom), "events", "The signal, with events shaded")


def _listed(located: Located) -> Event | None:
    found, clock = located.events, clock_of(located.prepared)
    if not found:
        return None
    number = st.column_config.NumberColumn
    times = [f"{name} ({clock.unit})" for name in ("Onset", "End", "Length")]
    rows = [
        {
            "Event": e.number,
            **{
                name: t / clock.scale
                for name, t in zip(times, (*e[1:3], e.stop - e.start), strict=True)
            },
            "Strength": e.strength,
            "Size": e.size,
            "Clearest in": e.channel,
        }
        for e in found
    ]
    columns = {name: number(format=f"%.{clock.decimals}f") for name in times} | {
        "Strength": number(format="%.0f", help="Like a z score: it grows with size and length."),
        "Size": number(format="%.1f×", help="Its whitened amplitude, over the background's."),
    }
    picked = st.dataframe(
        rows,
        height="content" if len(rows) <= 6 else 250,
        hide_index=True,
        column_config=columns,
        on_select="rerun",
        selection_mode="single-row",
    )["selection"]["rows"]
    return found[picked[0]] if picked and picked[0] < len(found) else located.strongest


def _downloads(located: Located, stem: str) -> None:
    with st.container(horizontal=True):
        for name, form in exports.EVENT_FORMATS.items():
            try:
                content, problem = form.write(located), None
            except InputError as error:
                content, problem = "", str(error)
            st.download_button(
                form.label,
                content.encode("utf-8-sig" if name == "csv" else "utf-8"),
                f"{stem}-{form.ending}",
                on_click="ignore",
                disabled=bool(problem),
                help=problem,
                icon=":material/download:",
            )


def _background(clock: Clock) -> None:
    with st.expander("Point to a background"):
        st.caption(
            "It is found unaided, as the quietest parts. To use another stretch, type its ends."
        )
        for side, (column, label) in enumerate(zip(st.columns(2), ("from", "to"), strict=True)):
            column.number_input(
                f"Background {label} ({clock.unit})", 0.0, 1e12, None, 1.0, "%g",
                placeholder="Automatic", **pair_end("testing", "background", side, clock.scale),
            )  # fmt: skip
