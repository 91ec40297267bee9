"""RMS and kurtosis across the files, what they show, and what to take away."""

import streamlit as st

from mardia_core.render.survey import detail_blocks, finding_blocks, survey_report, trend_chart
from mardia_core.surveys import exports
from mardia_core.surveys.survey import Survey
from pages.sections.analyze.drawing import draw
from pages.sections.analyze.fields import one_of, progress_bar
from pages.sections.analyze.takeaway import download
from pages.sections.many.choosing import kept
from pages.serving.folder import Folder
from pages.serving.workspace import workspace
from pages.widgets.charts import clicked, selectable_chart
from pages.widgets.frame import script_of

_MOST_ROWS = 1000  # that a browser lays out quickly


def across(folder: Folder) -> None:
    with progress_bar("Measuring each file") as progress:
        survey = folder.survey(progress)
    if channels := survey._channels:
        channel = folder.channel if folder.channel in channels else channels[0]
        if len(channels) > 1:
            field = one_of(channels, kept(folder, "channel", channel))
            st.selectbox("Channel", label_visibility="collapsed", width=300, **field)
        chart = trend_chart(survey, channel)
        selectable_chart(chart.draw(), "trend", chart.description, "points")
        if (index := clicked("trend")) is not None:
            _analyze(folder, survey.files[index])
    draw(finding_blocks(survey))
    if channels:
        st.caption("Click a point to open its file in Analyze.")
    _downloads(survey)
    draw(detail_blocks(survey, _MOST_ROWS))


def _analyze(folder: Folder, name: str) -> None:
    files = folder.entries[folder.names.index(name)].open()
    workspace().open_with(files, folder.settings, generated=folder.is_example)
    st.switch_page(script_of("analyze"))


def _downloads(survey: Survey) -> None:
    with st.container(horizontal=True):
        download("HTML report", "survey.html", lambda: survey_report(survey))
        download(
            "Table as CSV", "survey.csv", lambda: exports.survey_csv(survey).encode("utf-8-sig")
        )
        if survey.baseline:
            download("Baseline", "baseline.json", survey.baseline.to_json)
