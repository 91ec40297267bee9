"""The blocks of the results that are no topic of an analysis."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from mardia_core.analysis.blocks import Block, Chart, Notes, Sentence
from mardia_core.experiments.rates import RejectionRates, rates_heading, rates_records, rates_rows
from mardia_core.figures.experiments import rates_figure
from mardia_core.figures.rates import rates_by_test_figure
from mardia_core.figures.surveys import trend_figure
from mardia_core.figures.viewer import first_lanes, viewer_figure
from mardia_core.imports import late_import
from mardia_core.notebook.data import as_the_page_would
from mardia_core.preparation.prepared import Prepared, clock_of
from mardia_core.recordings.model import Recording
from mardia_core.render.survey import detail_blocks, finding_blocks
from mardia_core.surveys.survey import Survey
from mardia_core.tables import Table
from mardia_core.topics.data import channel_table

_MOST_ROWS = 200  # of a survey's table in a cell


def rates_blocks(rates: RejectionRates) -> list[Block]:
    if rates.parameter:
        draw = partial(rates_figure, rates, rates.parameter)
    else:
        draw = partial(rates_by_test_figure, rates)
    header, rows = rates_rows(rates)
    return [
        Chart("rates", "How often each test rejects", draw),
        Sentence(rates_heading(rates)),
        Table(header, rows, name="rates", records=rates_records(rates)),
    ]


def survey_blocks(survey: Survey) -> list[Block]:
    chart = Chart("trend", "The RMS and the kurtosis of each file", partial(trend_figure, survey))
    return [chart, *finding_blocks(survey), *detail_blocks(survey, _MOST_ROWS)]


def recording_blocks(recording: Recording) -> list[Block]:
    chart = _signal_chart(lambda: as_the_page_would(recording))
    return [chart, channel_table(recording), Notes(recording.notes)]


def signal_blocks(data: Prepared) -> list[Block]:
    extent, *notes = data.summary().splitlines()
    return [_signal_chart(lambda: data), Sentence(extent), Notes(notes)]


def _signal_chart(prepared: Callable[[], Prepared]) -> Chart:
    def draw() -> dict[str, Any]:
        data = prepared()
        return viewer_figure(data, first_lanes(data), (data.start, data.stop))

    return Chart("signal", "The signal against time", draw)


def values_frame(data: Prepared) -> Any:
    """Indexed by the dates if there are any, and else by seconds or by samples."""
    pandas, calendar = late_import("pandas"), clock_of(data).calendar
    positions = data.start + np.arange(len(data.values)) * data.step
    if calendar:
        index = pandas.DatetimeIndex(calendar.stamps(positions), name="time")
    else:
        index = pandas.Index(positions, name="time (s)" if data.sample_rate else "sample")
    return pandas.DataFrame(data.values, index, list(data.names), copy=True)
