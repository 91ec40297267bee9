"""The step that turns a line through a cloud, to find the source in it."""

import streamlit as st

from mardia_core.experiments.turning import RANDOM_LINES, Turning, projected
from mardia_core.figures.turning import angle_figure, projection_figure, turning_figure
from mardia_core.processes.noise import draw
from mardia_core.processes.spoiling import HiddenSource, direction
from mardia_core.topics import sources
from pages.sections.lesson import numbers
from pages.sections.lesson.inputs import ANGLE, CHANNELS
from pages.sections.lesson.places import Places
from pages.widgets.charts import chart
from pages.widgets.samples import sample_links

_MAIN, _SMALL_CLOUD, _HISTOGRAM = 400, 270, 210  # heights


def projections(places: Places, seed: int) -> None:
    with places.inputs:
        angle, channels = ANGLE.draw(), CHANNELS.draw()
    cloud, along = draw(HiddenSource(channels), seed), direction(angle)
    described = "The first two channels as a cloud, with a line through it"
    if not places.revealed:
        with places.picture.columns([3, 2])[0]:
            chart(turning_figure(cloud, along, _MAIN), "cloud", described)
        return
    turning = numbers.turned_source(channels, seed)
    left, right = places.picture.columns([3, 2])
    with left:
        chart(
            angle_figure(turning, angle, _MAIN),
            "angles",
            "The kurtosis against the angle",
        )
    with right.container(gap=None):
        chart(turning_figure(cloud, along, _SMALL_CLOUD), "cloud", described)
        figure = projection_figure(projected(cloud[:, :2], along), _HISTOGRAM)
        chart(figure, "projection", "The histogram along that line, under a Gaussian curve")
    places.sentence.markdown(_sentence(turning, angle, channels))
    with places.link:
        sample_links(HiddenSource(channels), seed)
        st.caption(f"There, the search is under **{sources.TOPIC.tab}**.")


def _sentence(turning: Turning, angle: int, channels: int) -> str:
    if turning.reveals(turning.turned)[angle]:
        outcome = "this line **reveals the source**"
    else:
        outcome = "**no sign of the source**"
    return (
        f"At {angle}° the kurtosis is **{turning.turned.kurtosis[angle]:.2f}**: {outcome}. "
        f"With {channels} channels, it shows along **{turning.reveals(turning.random).sum()} of "
        f"{RANDOM_LINES}** random lines. The search ends on a line with a kurtosis of "
        f"**{turning.searched.kurtosis[0]:.2f}**, and the source's own is 1.8."
    )
