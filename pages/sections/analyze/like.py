"""Make and download a record like this one."""

from functools import partial

import streamlit as st

from mardia_core.analysis.like import (
    for_writing,
    record_like,
    samples_in,
    stream_for,
    structure_first,
    what_is_kept,
    what_was_removed,
)
from mardia_core.analysis.study import Study
from mardia_core.figures.likeness import likeness_figure
from mardia_core.text import count
from mardia_core.writing.write import FORMATS, as_download, planned, usual_suffix
from pages.sections.analyze.drawing import draw, one_channel
from pages.sections.analyze.fields import view_switch, viewed
from pages.serving.workspace import workspace
from pages.widgets import display
from pages.widgets.charts import chart

_LAWS = {"gaussian": "Gaussian", "same": "The same tails"}


def records_like_this(study: Study, stem: str) -> None:
    st.subheader("Records like this one", anchor=False)
    help = "New noise with this recording's spectrum, for a shaker or a Monte Carlo study."
    if st.toggle("Make a record like this one", help=help, **viewed("like", False)):
        with display.refusals():
            _record(study, stem)


def _record(study: Study, stem: str) -> None:
    data, space = study.prepared, workspace()
    if offer := structure_first(study):
        draw([offer])
    with st.container(horizontal=True, vertical_alignment="bottom"):
        law = view_switch("Law", "like_law", list(_LAWS), "gaussian", format_func=_LAWS.__getitem__)
        length = st.text_input(
            "Length",
            placeholder="As the recording",
            help="Such as 90 s, 10 min, 30 d or 5000 samples.",
            width=170,
            **viewed("like_length", ""),
        )
        help = "Each gives other noise."
        seed = st.number_input("Record number", 0, help=help, width=150, **viewed("like_seed", 0))
        channel = one_channel(study, "like_channel")
    n = samples_in(length, data)
    key = study.settings.reading, study.settings.preparation, n, law, seed
    with st.spinner("Making the record"):
        made = space.remember(
            "like", key, lambda: for_writing(record_like(data, n, law, stream_for(data, seed)))
        )
    chart(likeness_figure(data, made, channel), "likeness", "The recording above the new record")
    st.markdown(
        f"The new record has {count(n, 'sample')}. {what_is_kept(law)} {what_was_removed(data)}"
    )
    row = st.container(horizontal=True, vertical_alignment="center")
    with row:
        suffix = view_switch(
            "Format of the new record",
            "like_format",
            list(FORMATS),
            usual_suffix(study.recording),
            format_func=lambda suffix: FORMATS[suffix].label,
            label_visibility="collapsed",
        )
    name = f"{stem}-like.{suffix}"
    plan = space.remember("saving the like", (*key, name), partial(planned, made, name))
    name, content = as_download(plan, name)
    row.download_button(
        "Download the record", content, name, on_click="ignore", icon=":material/download:"
    )
    display.notes(plan.notes)
