"""The one viewer. Zooming only looks; a stretch is acted on by its buttons."""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from mardia_core.analysis import guidance
from mardia_core.analysis.study import Study
from mardia_core.clocks.clock import Clock
from mardia_core.figures.signals import MOST_LANES, Lane, Span
from mardia_core.figures.theme import Figure, as_typed
from mardia_core.figures.viewer import (
    first_lanes,
    names_in_order,
    ordered_lanes,
    recorded_lanes,
    viewer_figure,
)
from mardia_core.preparation.prepared import clock_of
from mardia_core.preparation.recipe import Remedy
from mardia_core.topics.events import events_sentence
from pages.sections.analyze import computing
from pages.sections.analyze.fields import view_box, view_switch
from pages.serving.workspace import workspace
from pages.widgets import display
from pages.widgets.charts import Gesture, chart
from pages.widgets.display import Place

FEWEST_TESTED = 64  # samples; a verdict on fewer can see next to nothing
_TRACES = ("Recording", "Prepared", "Innovations")
_FEWEST = 8  # samples in view
_DESCRIPTION = "The signal against time"
_INNOVATIONS = "Innovations are what the past can't predict, in standard deviations."
_GESTURES = (
    "Drag on the signal to select, or on the strip above it to zoom. Ctrl + wheel zooms, and "
    "Shift + wheel pans."
)
_MOVES = (
    ("zoom_in", "Zoom in", 0.375, -0.375),
    ("zoom_out", "Zoom out", -1.5, 1.5),
    ("chevron_left", "Earlier", -0.7, -0.7),
    ("chevron_right", "Later", 0.7, 0.7),
)


def while_waiting(study: Study) -> None:
    data = study.prepared
    figure = viewer_figure(data, first_lanes(data), (data.start, data.stop))
    chart(figure, "signal_so_far", _DESCRIPTION)


def signal(study: Study) -> None:
    bar = toolbar()
    with bar:
        trace = view_switch("Trace", "trace", _TRACES, "Prepared", label_visibility="collapsed")
        shown = _lanes(study, trace)
        first = _first_in_view(len(shown))
    drawn = shown[first : first + MOST_LANES]
    figure_of = partial(viewer_figure, study.prepared, drawn, diagnosis=study.diagnosis)
    located = computing.events_if_quick(study) if guidance.events_belong(study) else None
    extent = shown[0].start, shown[0].stop
    show(study, extent, lambda span, selected: figure_of(span, located, selected), bar)
    if located and located.events and not (study.diagnosis and study.diagnosis.structure):
        st.markdown(display.as_typed(events_sentence(located)))
    st.caption(f"{_INNOVATIONS} {_GESTURES}" if trace == "Innovations" else _GESTURES)


def show(
    study: Study,
    extent: Span,
    figure_of: Callable[[Span, Span | None], Figure],
    bar: Place,
) -> None:
    """`extent` is in view until the visitor zooms."""
    view, clock = workspace().view, clock_of(study.prepared)
    length = recorded_lanes(study.prepared)[0].stop
    view.follow(study.settings.reading, length)
    zoom = partial(_zoom, clock, length)
    start, stop = span = view.span or extent
    if view.selected and not (start < sum(view.selected) / 2 < stop):
        view.selected = None  # no button may act on what is out of view
    with bar:
        for icon, name, left, right in _MOVES:
            # Zooming in goes to the selection first.
            moved = start + left * (stop - start), stop + right * (stop - start)
            inward = name == "Zoom in" and view.selected and view.selected != span
            move = partial(zoom, view.selected if inward else moved)
            st.button(
                f":material/{icon}:", icon, name, move, disabled=not (view.span or left > 0 > right)
            )
        if view.span:
            st.button("All", on_click=partial(zoom, None), help="Zoom all the way out.")
        if stretch := view.selected or view.span:
            _actions(clock, study.prepared.step, stretch)
    chart(
        figure_of(span, view.selected),
        "signal",
        _DESCRIPTION,
        on_gesture=partial(_follow, clock, zoom),
    )


def toolbar() -> Place:
    return st.container(horizontal=True, vertical_alignment="center", gap="xxsmall", key="toolbar")


def _lanes(study: Study, trace: str) -> Sequence[Lane]:
    data, diagnosis = study.prepared, study.diagnosis
    if trace == "Recording":
        return recorded_lanes(data, diagnosis)
    shown = ordered_lanes(data, diagnosis)
    if trace == "Prepared":
        return shown
    innovations = dict(zip(data.names, computing.innovations(study).T, strict=True))
    return [
        lane._replace(title=as_typed(name), values=innovations[name])
        for lane, name in zip(shown, names_in_order(data, diagnosis), strict=True)
    ]


def _first_in_view(channels: int) -> int:
    if channels <= MOST_LANES:
        return 0
    firsts = {
        f"{first + 1}–{min(first + MOST_LANES, channels)} of {channels}": first
        for first in range(0, channels, MOST_LANES)
    }
    labels = list(firsts)
    looks = {"label_visibility": "collapsed", "width": 135, "filter_mode": None}
    return firsts[view_box("Channels in view", "lanes", labels, labels[0], **looks)]


def _actions(clock: Clock, step: float, stretch: Span) -> None:
    space = workspace()
    start, stop = _on_samples(clock, stretch)
    which = clock.between(start, stop)
    st.space("stretch")
    if stop - start >= FEWEST_TESTED * step:
        st.button(
            "Test it", help=f"Test {which} alone.", on_click=partial(space.look_at, start, stop)
        )
    elif stretch != space.view.span:
        help = f"{which} is too short to test."
        st.button("Show it", help=help, on_click=partial(setattr, space.view, "span", stretch))
    leave = partial(space.apply_to_whole, Remedy(f"Leave out {which}", "exclude", ((start, stop),)))
    st.button("Leave it out", help=f"Test the rest, without {which}.", on_click=leave)
    take = partial(space.take_as_background, start, stop)
    st.button(
        "Background", help=f"Take {which} as quiet, and find events against it.", on_click=take
    )


def _zoom(clock: Clock, length: float, span: Span | None) -> None:
    """Keeps the width asked for, within the recording."""
    if span and (width := max(span[1] - span[0], _FEWEST * clock.step)) < length:
        start = min(max((sum(span) - width) / 2, 0), length - width)
        workspace().view.span = start, start + width
    else:
        workspace().view.span = None


def _follow(clock: Clock, zoom: Callable[[Span | None], None], gesture: Gesture) -> None:
    span = gesture.span and (gesture.span[0] * clock.scale, gesture.span[1] * clock.scale)
    if gesture.zooms:
        zoom(span)
    else:
        span = span and _on_samples(clock, span)
        workspace().view.selected = span if span and span[0] < span[1] else None


def _on_samples(clock: Clock, span: Span) -> Span:
    start, stop = (float(f"{max(round(end / clock.step), 0) * clock.step:.12g}") for end in span)
    return start, stop
