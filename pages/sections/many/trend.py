"""Level and kurtosis across the files, what they show, and what to take away."""

import streamlit as st

from mardia_core.figures.report import survey_report
from mardia_core.figures.surveys import trend_figure
from mardia_core.surveys import exports
from mardia_core.surveys.measuring import measure_each
from mardia_core.surveys.survey import Survey, assess, check_choice
from pages.sections.analyze.fields import progress_bar
from pages.sections.analyze.takeaway import download
from pages.sections.many.choosing import Folder
from pages.serving.workspace import workspace
from pages.widgets import display
from pages.widgets.charts import clicked, selectable_chart
from pages.widgets.frame import script_of

_MOST_ROWS = 1000  # that a browser lays out quickly


def across(folder: Folder) -> None:
    check_choice(folder.baseline, folder.names)
    settings = folder.settings
    if folder.measured[0] != (key := (settings, folder.causes)):
        with progress_bar("Measuring each file") as progress:
            each = measure_each(folder.entries, settings, folder.causes, progress)
            folder.measured = key, list(each)
    survey = assess(folder.measured[1], folder.baseline, settings.preparation)
    files = exports.measured_of(survey)
    channels = list(dict.fromkeys(row.channel for one in files for row in one.rows))
    if channel := exports.leading_channel(survey):
        if len(channels) > 1:
            channel = st.selectbox(
                "Channel",
                channels,
                channels.index(channel),
                label_visibility="collapsed",
                width=300,
            )
        description = "The level and the kurtosis of each file, with the baseline's range"
        selectable_chart(trend_figure(survey, channel), "trend", description, "points")
        if (index := clicked("trend")) is not None:
            _analyze(folder, survey.files[index])
    st.markdown(f"**{display.as_typed(survey.headline)}**")
    hint = ["Click a point to open its file in Analyze."] * bool(channel)
    st.caption(display.as_typed(" ".join([*exports.notes_of(survey), *hint])))
    display.notes([f"{one.name}: {one.error}" for one in files if one.error][:5])
    _downloads(survey)
    with st.expander("Every file"):
        table = exports.survey_table(survey)
        display.table(table._replace(rows=table.rows[:_MOST_ROWS]))
        if len(table.rows) > _MOST_ROWS:
            st.caption(f"These are the first {_MOST_ROWS:,} rows. The CSV has them all.")
        st.caption("A healthy machine is seldom Gaussian, so the flags don't use the verdict.")
        display.notes([f"{one.name}: {one.notes}" for one in files if one.notes][:20])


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
