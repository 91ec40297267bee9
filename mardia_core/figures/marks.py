"""The marks that came with a file, such as triggers and sleep stages, on a strip of their own."""

from collections.abc import Sequence
from itertools import groupby

from mardia_core.clocks.clock import Clock
from mardia_core.figures import theme
from mardia_core.figures.signals import Span
from mardia_core.figures.theme import Trace
from mardia_core.recordings.model import Mark

_COLOR = "#9B6FE0"
_COLUMNS = 150  # marks that fall in one of these share a tick
_LETTERS = 70  # that fit across the strip
_SHORTEST_LABEL, _LONGEST_LABEL, _LONGEST_HOVER = 8, 24, 80  # letters
_MOST_LISTED = 6  # for one tick


def marks_traces(marks: Sequence[Mark], clock: Clock, span: Span, axis: str) -> list[Trace]:
    """A tick at each onset and a bar for its duration, on an `axis` that runs from 0 to 1."""
    start, stop = span
    seen = sorted(Mark(*m) for m in marks if m[0] <= stop and m[0] + m[1] >= start)
    if not seen:
        return []

    def share(mark: Mark) -> float:
        return max(mark.onset - start, 0) / (stop - start)

    ticks = [list(group) for _, group in groupby(seen, lambda mark: int(_COLUMNS * share(mark)))]
    places = [share(tick[0]) for tick in ticks]
    rooms = [after - place for place, after in zip(places, [*places[1:], 1], strict=True)]
    x = [max(tick[0].onset, start) / clock.scale for tick in ticks]
    bars: list[float | None] = []
    for left, tick in zip(x, ticks, strict=True):
        if ends := [mark.onset + mark.duration for mark in tick if mark.duration]:
            bars += [left, min(max(ends), stop) / clock.scale, None]
    shared = {"yaxis": axis, "legendgroup": "marks"}
    faint = {"color": theme.faded(_COLOR, 0.35), "width": 3}
    return [
        theme.line(bars, [0.12] * len(bars), faint, **shared),
        theme.points(
            x,
            [0.55] * len(x),
            {"symbol": "line-ns", "size": 13, "line": {"color": _COLOR, "width": 2}},
            "The file's marks",
            mode="markers+text",
            text=[_label(tick, room) for tick, room in zip(ticks, rooms, strict=True)],
            textposition="middle right",
            textfont={"size": 12},
            hovertext=[_listed(tick, clock) for tick in ticks],
            hoverinfo="text",
            **shared,
        ),
    ]


def _label(tick: list[Mark], room: float) -> str:
    """As much as fits in the `room` before the next tick, a share of the strip."""
    texts, letters = {mark.text for mark in tick}, int(room * _LETTERS) - 1
    label = texts.pop() if len(texts) == 1 else f"{len(tick)} marks"
    if letters < min(len(label), _SHORTEST_LABEL):
        return ""
    return theme.as_typed(_cut(label, min(letters, _LONGEST_LABEL)))


def _listed(tick: list[Mark], clock: Clock) -> str:
    lines = [
        f"{clock.moments([mark.onset])}: {theme.as_typed(_cut(mark.text, _LONGEST_HOVER))}"
        for mark in tick[:_MOST_LISTED]
    ]
    if len(tick) > _MOST_LISTED:
        lines.append(f"and {len(tick) - _MOST_LISTED:,} more")
    return "<br>".join(lines)


def _cut(text: str, longest: int) -> str:
    text = " ".join(text.split())
    return text if len(text) <= longest else f"{text[: longest - 1]}…"
