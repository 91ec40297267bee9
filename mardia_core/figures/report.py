"""The report of a survey."""

from collections.abc import Iterator
from functools import partial

from mardia_core.analysis.blocks import Block, Chart, Code, Folded, Heading, Notes, Sentence
from mardia_core.figures.signals import MOST_LANES
from mardia_core.figures.surveys import trend_figure
from mardia_core.render.html import document
from mardia_core.surveys.exports import leading_channel, measured_of, notes_of, survey_table
from mardia_core.surveys.survey import Survey
from mardia_core.text import count


def survey_report(survey: Survey) -> str:
    return document(f"{survey.files[0]} to {survey.files[-1]}", _blocks(survey))


def _blocks(survey: Survey) -> Iterator[Block]:
    yield Heading(count(len(survey.files), "file"), major=True)
    yield Sentence(survey.headline)
    yield Notes(list(notes_of(survey)))
    rows = (row for file in measured_of(survey) for row in file.rows)
    channels = dict.fromkeys(filter(None, [leading_channel(survey), *(r.channel for r in rows)]))
    for channel in list(channels)[:MOST_LANES]:
        yield Heading(channel)
        yield Chart("trend", "Each measure, file by file", partial(trend_figure, survey, channel))
    yield Heading("Every file")
    yield survey_table(survey)
    noted = [f"{file.name}: {file.notes}" for file in measured_of(survey) if file.notes]
    yield Folded("What was done to the files", [Notes(noted)])
    if survey.baseline:
        yield Heading("The baseline and its recipe")
        yield Code(survey.baseline.to_json())
