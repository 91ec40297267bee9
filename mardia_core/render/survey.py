"""A survey and a comparison as blocks, for the command, the page, the report and a notebook."""

from functools import partial

from mardia_core.analysis.blocks import (
    Block,
    Chart,
    Code,
    Folded,
    Heading,
    Notes,
    Row,
    Sentence,
)
from mardia_core.figures.surveys import spectra_figure, tails_figure, trend_figure
from mardia_core.preparation.prepared import describe_extent
from mardia_core.render.html import document
from mardia_core.render.text import blocks_text
from mardia_core.surveys.comparing import Comparison, comparison_sentence, comparison_table
from mardia_core.surveys.exports import survey_table
from mardia_core.surveys.survey import Survey
from mardia_core.text import count, quoted

_MOST_CHARTS = 12  # channels, in a report


def trend_chart(survey: Survey, channel: str) -> Chart:
    description = f'The RMS and the kurtosis of "{channel}" in each file'
    return Chart("trend", description, partial(trend_figure, survey, channel))


def finding_blocks(survey: Survey) -> list[Block]:
    blocks: list[Block] = [Sentence(survey.headline, "lead")]
    if survey._notes:
        blocks.append(Sentence(" ".join(survey._notes), "aside"))
    return blocks


def detail_blocks(survey: Survey, most_rows: int | None = None) -> list[Block]:
    """`most_rows` limits each table and list."""
    done: dict[str, list[str]] = {}
    for one in survey._judged:
        if one.file.notes:
            done.setdefault(one.file.notes, []).append(one.file.name)
    said = [f"{quoted(names, 3)}: {notes}" for notes, names in done.items()]
    about = Sentence("A healthy machine is seldom Gaussian, so no flag uses the verdict.", "aside")
    blocks: list[Block] = []
    if odd := _table(survey, most_rows, only_odd=True):
        blocks.append(Folded("The files to look at", odd))
    blocks.append(Folded("Every file", [*_table(survey, most_rows, only_odd=False), about]))
    if said:
        blocks.append(Folded("What was done to the files", [Notes(said[:most_rows])]))
    return blocks


def _table(survey: Survey, most_rows: int | None, *, only_odd: bool) -> list[Block]:
    table = survey_table(survey, only_odd=only_odd)
    if most_rows is None or len(table.rows) <= most_rows:
        return [table] if table.rows else []
    cut = Sentence(f"These are the first {most_rows:,} rows. The CSV has them all.", "aside")
    return [table._replace(rows=table.rows[:most_rows]), cut]


def survey_text(survey: Survey) -> str:
    return blocks_text([*finding_blocks(survey), *_table(survey, None, only_odd=True)])


def survey_report(survey: Survey) -> str:
    blocks = [Heading(count(len(survey.files), "file"), major=True), *finding_blocks(survey)]
    for channel in survey._channels[:_MOST_CHARTS]:
        blocks += [Heading(channel), trend_chart(survey, channel)]
    if len(survey._channels) > _MOST_CHARTS:
        blocks.append(
            Sentence(f"Only {_MOST_CHARTS} channels are drawn; all were judged.", "aside")
        )
    blocks += detail_blocks(survey)
    if survey.baseline:
        blocks.append(Folded("The baseline and its recipe", [Code(survey.baseline.to_json())]))
    return document(f"{survey.files[0]} to {survey.files[-1]}", blocks)


def comparison_blocks(found: Comparison) -> list[Block]:
    pair = found.first, found.second
    band = (
        (found.spectrum.low, found.spectrum.high)
        if found.spectrum and found.spectrum.clear
        else None
    )
    spectra = Chart("spectra", "The spectra of A and B", partial(spectra_figure, pair, band))
    description = "The distributions of A and B, on a log scale"
    compared = [
        f"{side}: {' '.join([describe_extent(one), *one.notes])}"
        for side, one in zip("AB", pair, strict=True)
    ]
    return [
        Row([spectra, Chart("both_tails", description, partial(tails_figure, pair))]),
        Sentence(" ".join([comparison_sentence(found), *found.unpaired]), "lead"),
        comparison_table(found),
        Sentence(
            "The intervals hold together in 95% of pairs. They allow for correlation within each "
            "recording, but not for how recordings of the same kind differ from one another. "
            "Across the files shows that.",
            "aside",
        ),
        Folded("What was compared", [Notes(compared)]),
    ]
