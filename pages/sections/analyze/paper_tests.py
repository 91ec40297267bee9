"""The paper's tests, and the evidence behind the verdict."""

from dataclasses import replace
from functools import partial

import streamlit as st

from mardia_core.analysis import wording
from mardia_core.analysis.study import Study, published_for
from mardia_core.figures import studies
from mardia_core.figures.scatter import MOST_POINTS
from mardia_core.figures.signals import MOST_CURVES, autocorrelation_figure
from pages.sections.analyze import computing
from pages.sections.analyze.tails import one_channel
from pages.serving.workspace import workspace
from pages.widgets import display
from pages.widgets.charts import chart

_MOST_DRAWS = 199_999


def tests_and_evidence(study: Study) -> None:
    _pictures(study)
    display.table(wording.closed_form_table(study))
    display.notes(wording.explain_tests(study))
    with display.refusals():
        _published(study)
    _evidence(replace(study, evidence=computing.part("evidence", study)))


def _published(study: Study) -> None:
    st.subheader("Other published tests", anchor=False)
    name, known = one_channel(study, "published_channel"), computing.part("published", study)
    if name not in known:
        with st.spinner("Running them"):
            known[name] = published_for(study, name)
    study = replace(study, published={name: known[name]})
    display.table(wording.published_table(study))
    said = "Each tests the values of one channel. Color fools the two that assume independence."
    st.caption(" ".join([said, *wording.published_notes(study)]))


def _pictures(study: Study) -> None:
    null, pair, memory = st.columns(3)
    names = study.prepared.names
    with null:
        if figure := studies.closed_form_figure(study.whole):
            chart(figure, "null", "The observed kurtosis on its two null distributions")
            st.caption("B of all the channels tested, on the curves that the two tests assume.")
    with pair:
        chart(studies.pair_figure(study), "scatter", "Scatter plot with marginal histograms")
        thinned = len(study.prepared.values) > MOST_POINTS
        st.caption(
            "The first two channels. " * (len(names) > 2)
            + "A Gaussian pair makes an elliptical cloud."
            + f" {MOST_POINTS:,} samples are drawn, the farthest among them." * thinned
        )
    with memory:
        key = study.settings.reading, study.settings.preparation
        figure = workspace().remember(
            "autocorrelation", key, lambda: autocorrelation_figure(study.prepared)
        )
        chart(figure, "autocorrelation", "Autocorrelation against lag")
        some = f"The first {MOST_CURVES} channels. " * (len(names) > MOST_CURVES)
        st.caption(f"{some}The slower this falls to zero, the less each sample adds.")


def _evidence(study: Study) -> None:
    if study.verdict is None or not study.evidence:
        return
    st.subheader("The evidence for the verdict", anchor=False)
    display.table(wording.parts_table(study.verdict))
    st.caption(f"{study.verdict.detail} {wording.explain_parts(study.verdict)}")
    if study.verdict.at_floor and study.verdict.max_draws < _MOST_DRAWS:
        draws = min(10 * study.verdict.max_draws + 9, _MOST_DRAWS)
        st.button(
            "Draw more",
            on_click=partial(workspace().change, "testing", draws=draws),
            help="No surrogate was as extreme, so the p-value is a bound. This draws up to "
            f"{draws:,} surrogates, and takes ten times as long.",
        )
    view = studies.leading_view(study)
    if len(study.evidence) > 1:
        view = st.segmented_control(
            "View",
            list(study.evidence),
            default=view,
            required=True,
            format_func=str.capitalize,
            help="The signal as recorded, or what its past can't predict.",
        )
    *columns, last = st.columns(3)
    parts = [part for part in study.verdict.parts if part.view == view]
    for column, part in zip(columns, parts, strict=True):
        with column:
            figure = studies.part_figure(part, study.evidence[view])
            chart(figure, part.name, f"The observed {part.name} among the surrogates")
    with last:
        chart(studies.qq_figure(study.evidence[view]), "qq", "Q-Q plot of Mahalanobis distances")
    st.caption(
        "Surrogates are Gaussian stand-ins with the same spectrum as the data. In the Q-Q plot, "
        "points above the band are farther out than a Gaussian process would put them."
    )
    with st.expander("Limits of the method"):
        display.notes(wording.LIMITS)
