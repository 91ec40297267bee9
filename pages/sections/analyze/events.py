"""When: the events that stand out of the background."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import streamlit as st

from mardia_core.analysis.events import EVENT_FORMATS, Event, Located
from mardia_core.analysis.study import Study
from mardia_core.errors import InputError
from mardia_core.figures.events import events_figure
from mardia_core.preparation.prepared import clock_of
from mardia_core.preparation.recipe import Remedy
from mardia_core.tables import Table
from mardia_core.topics import events
from mardia_core.topics.telling import body_of
from pages.sections.analyze import computing, viewer, windows
from pages.sections.analyze.drawing import draw
from pages.sections.analyze.fields import view_switch
from pages.serving.workspace import workspace
from pages.widgets import display


def where(study: Study) -> None:
    bar = viewer.toolbar()
    with bar:
        views = "Events", "Windows"
        view = view_switch("View", "where", views, "Events", label_visibility="collapsed")
    if view == "Windows":
        windows.windows(study)
        return
    _events(study, bar)
    if study.settings.testing.background:
        unaided = partial(workspace().change, "testing", background=None)
        st.button("Find the background unaided", on_click=unaided)
    else:
        st.caption(
            "The background is the quietest parts. To use another, drag across it and press "
            "Background; give it a thousand samples or more."
        )


def _events(study: Study, bar: display.Place) -> None:
    """The picture is drawn last, since it follows the event that is chosen in the list."""
    picture, outcome = st.container(), computing.outcome(events.TOPIC, study)
    located, chosen = outcome.result, None

    def listed(table: Table) -> None:
        nonlocal chosen
        chosen = _listed(located, Path(study.recording.sources[0].name).stem)

    draw(body_of(outcome, study), charts={"events": lambda chart: None}, tables={"events": listed})
    if not outcome.refusal:
        with picture:
            extent = located.prepared.start, located.prepared.stop
            viewer.show(study, extent, partial(events_figure, study.prepared, located, chosen), bar)


def _listed(located: Located, stem: str) -> Event | None:
    """Every event, to sort and to pick from, and the buttons. Returns the one that is chosen."""
    found, clock, space = located.events, clock_of(located.prepared), workspace()
    number, unit = st.column_config.NumberColumn, clock.suffix.strip()
    onset = f"Onset ({unit})" if unit else "Onset"
    rows = [
        {
            "Event": e.number,
            onset: clock.text(e.start),
            "Length": clock.length(e.stop - e.start),
            "Strength": e.strength,
            "Size": e.size,
            "Clearest in": e.channel,
        }
        for e in found
    ]
    columns = {
        "Strength": number(format="%.0f", help="Like a z score: it grows with size and length."),
        "Size": number(format="%.1f×", help="Its amplitude over the background's, where clearest."),
    }
    # The event is kept and not its row, which means another event once the list has changed.
    kept = [row for row, event in enumerate(found) if event == space.view.chosen.get("event")]
    key = f"events {hash((space.source.key, *found))}"
    st.dataframe(
        rows,
        height="content" if len(rows) <= 6 else 250,
        hide_index=True,
        column_config=columns,
        key=key,
        on_select=partial(_pick, key, found),
        selection_mode="single-row",
        selection_default={"selection": {"rows": kept}},
    )
    chosen = found[kept[0]] if kept else located.strongest
    if chosen:
        name, (start, stop) = f"event {chosen.number}", chosen[1:3]
        margin = max(40 * located.prepared.step, (stop - start) / 3)
        around = max(start - margin, 0), min(stop + margin, located.prepared.stop)
        remedy = Remedy(f"Leave out {name}", "exclude", ((start, stop),))
        with st.container(horizontal=True, gap="xsmall"):
            show = partial(setattr, space.view, "span", around)
            if stop - start < viewer.FEWEST_TESTED * located.prepared.step:
                st.button(
                    "Show it", on_click=show, help=f"{name.capitalize()} is too short to test."
                )
            else:
                st.button(f"Zoom to {name}", on_click=show)
                analyze = partial(space.look_at, start, stop, located.preparation)
                st.button(f"Test {name}", on_click=analyze, help="Its verdict appears at the top.")
            st.button(remedy.label, on_click=partial(space.apply_to_whole, remedy))
            st.space("stretch")
            downloads(located, stem)
    return chosen


def _pick(key: str, found: Sequence[Event]) -> None:
    rows = st.session_state[key]["selection"]["rows"]
    workspace().view.chosen["event"] = found[rows[0]] if rows else None


def downloads(located: Located, stem: str) -> None:
    for name, form in EVENT_FORMATS.items():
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
