"""Any result as a picture, as a table, or as the output of a notebook's cell."""

from collections import deque
from collections.abc import Iterator
from typing import Any, TypeVar

from mardia_core.analysis.blocks import Block, Chart, Sentence, unfolded
from mardia_core.errors import InputError
from mardia_core.experiments.rates import RejectionRates
from mardia_core.notebook.data import data_behind
from mardia_core.notebook.display import as_dataframe, as_plotly, cell_html
from mardia_core.notebook.report import Report
from mardia_core.notebook.unlisted import (
    rates_blocks,
    recording_blocks,
    signal_blocks,
    survey_blocks,
    values_frame,
)
from mardia_core.preparation.prepared import Prepared
from mardia_core.recordings.model import Recording
from mardia_core.surveys.survey import Survey
from mardia_core.tables import Table
from mardia_core.text import Shown, Summarized
from mardia_core.topics.telling import blocks_of_bare

Kind = TypeVar("Kind", Chart, Table)


def plot(result: Any) -> Any:
    """Draw a result.

    Parameters
    ----------
    result
        What an analysis, `prepare`, `simulate` or `survey` gave. Of what `analyze` gave, this is
        the signal, and the other pictures are in its `figures`.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> from mardia_core import ar_process, kurtosis_test
    >>> type(plot(kurtosis_test(ar_process(0.8, 1000, rng=0)))).__name__
    'Figure'
    """
    if isinstance(result, Report):
        return result.figures["signal"]
    return as_plotly(_first(Chart, result, "picture"))


def table(result: Any) -> Any:
    """Give a result's numbers, unrounded, with a row for each test, event, band or file.

    Parameters
    ----------
    result
        As for `plot`. Of what `analyze` gave, these are the rows of `mardia test --csv`.

    Returns
    -------
    pandas.DataFrame

    Examples
    --------
    >>> from mardia_core import ar_process, tail_levels
    >>> table(tail_levels(ar_process(0.8, 1000, rng=0), probabilities=[0.01]))["tail"].tolist()
    ['lower', 'upper']
    """
    if isinstance(result, Report):
        return result._rows()
    if isinstance(result, Prepared):
        return values_frame(result)
    if isinstance(result, dict):  # of `find_bad_channels`
        return as_dataframe(Table(("channel", "reason"), list(result.items())))
    if isinstance(result, Survey):
        return result.table.copy()
    return as_dataframe(_first(Table, result, "table"))


def result_html(result: Shown) -> str:
    """Its words and its table. A picture would add Plotly's script to every cell."""
    blocks = [block for block in _blocks(result) if not isinstance(block, Chart)]
    blocks = [block for block in blocks if not isinstance(block, Table) or block.rows]
    if not blocks:
        return cell_html([Sentence(line) for line in repr(result).splitlines()])
    if isinstance(result, Summarized):
        blocks += [Sentence(note, "aside") for note in result._data_notes]
    return cell_html(blocks)


def _first(kind: type[Kind], result: Any, noun: str) -> Kind:
    for block in unfolded(_blocks(result)):
        if isinstance(block, kind):
            return block
    raise InputError(
        f"There is no {noun} of this {type(result).__name__}. For plain values, pass what "
        "`prepare` makes of them. Otherwise pass a result, such as that of `diagnose`, "
        "`find_events`, `simulate` or `survey`."
    )


def _blocks(result: Any) -> list[Block]:
    if isinstance(result, Iterator):  # `simulate` yields ever sharper rates
        result = next(iter(deque(result, maxlen=1)), result)
    match result:
        case RejectionRates():
            return rates_blocks(result)
        case Survey():
            return survey_blocks(result)
        case Recording():
            return recording_blocks(result)
        case Prepared():
            return signal_blocks(result)
    return blocks_of_bare(result, data_behind(result))
