"""The spectrum of one channel: the first, or the option "channel"."""

from collections.abc import Iterator
from functools import partial

from mardia_core.analysis.blocks import Block, Chart
from mardia_core.analysis.study import Study
from mardia_core.figures.spectra import spectrum_figure
from mardia_core.preparation.prepared import Prepared
from mardia_core.topics.topic import Topic

TAB = "Spectrum and bands"


def _blocks(data: Prepared, study: Study) -> Iterator[Block]:
    draw = partial(spectrum_figure, data, study.options.get("channel", data.names[0]))
    caption = "Welch's spectrum. A narrow peak is a tone, such as hum."
    yield Chart("spectrum", "Power against frequency", draw, caption)


TOPIC = Topic(
    key="spectrum",
    title="Spectrum",
    run=lambda study, _: study.prepared,
    blocks=_blocks,
    unasked=lambda study: bool(study.comparisons),
    tab=TAB,
)
