"""One HTML file that holds everything, Plotly included, and opens offline."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, replace
from html import escape

from mardia_core.analysis import channels_words, guidance, locating_words, tails_words, wording
from mardia_core.analysis.settings import changed
from mardia_core.analysis.snippet import python_snippet
from mardia_core.analysis.study import Study, run_evidence
from mardia_core.analysis.wording import Table
from mardia_core.analysis.write_up import as_markdown
from mardia_core.causes.results import worth_saying
from mardia_core.figures import bands, studies
from mardia_core.figures.causes import cause_figure
from mardia_core.figures.events import events_figure
from mardia_core.figures.locating import channel_map_figure, ranking_figure, scan_figure
from mardia_core.figures.markup import STYLE, notes_html, table_html, verdict_html
from mardia_core.figures.signals import MOST_LANES, autocorrelation_figure, prepared_lanes
from mardia_core.figures.sources import plane_figure, traces_figure
from mardia_core.figures.spectra import spectrum_figure
from mardia_core.figures.surveys import trend_figure
from mardia_core.figures.tails import exceedance_figure, normal_qq_figure
from mardia_core.figures.theme import Figure
from mardia_core.figures.viewer import viewer_figure
from mardia_core.imports import late_import
from mardia_core.preparation.recipe import options
from mardia_core.surveys.exports import leading_channel, measured_of, notes_of, survey_table
from mardia_core.surveys.survey import Survey
from mardia_core.text import count
from mardia_core.version import __version__

_PAGE_STYLE = """
body { font-family: system-ui, sans-serif; line-height: 1.5; color: #1B2230; background: white;
  max-width: 68rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h2 { border-bottom: 2px solid #DDE3EC; margin-top: 2.5rem; }
pre { background: #F3F5F9; padding: 1rem; white-space: pre-wrap; }
.grid { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(20rem, 100%), 1fr)); }
.grid > div { min-width: 0; break-inside: avoid; }
body .ml-scroll { max-height: none; }
body .ml-table td { white-space: pre-wrap; overflow-wrap: normal; }
"""
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"
)


def html_report(
    results: Sequence[Study], *, failures: Sequence[str] = (), example: str | None = None
) -> str:
    body = [
        part
        for study in results
        for part in _study(replace(study, evidence=run_evidence(study)), example)
    ]
    if failures:
        body += ["<h2>Files that couldn't be analyzed</h2>", notes_html(failures)]
    return _document("; ".join(study.recording.name for study in results), body)


def survey_report(survey: Survey) -> str:
    body = [f"<h2>{count(len(survey.files), 'file')}</h2>"]
    rows = (row for file in measured_of(survey) for row in file.rows)
    channels = dict.fromkeys(filter(None, [leading_channel(survey), *(r.channel for r in rows)]))
    body += [_paragraph(survey.headline), notes_html(notes_of(survey))]
    for channel in list(channels)[:MOST_LANES]:
        body += [f"<h3>{escape(channel)}</h3>", _grid([trend_figure(survey, channel)])]
    body += ["<h3>Every file</h3>", table_html(survey_table(survey))]
    noted = notes_html(f"{file.name}: {file.notes}" for file in measured_of(survey) if file.notes)
    body.append(f"<details><summary>What was done to the files</summary>{noted}</details>")
    if survey.baseline:
        body.append(
            f"<h3>The baseline and its recipe</h3><pre>{escape(survey.baseline.to_json())}</pre>"
        )
    return _document(f"{survey.files[0]} to {survey.files[-1]}", body)


def _document(subject: str, body: Iterable[str]) -> str:
    script = late_import("plotly.offline").get_plotlyjs()
    title = escape(f"Mardia Lab report: {subject}")
    return "\n".join(
        [
            '<!doctype html><html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            f"<title>{title}</title><style>{_PAGE_STYLE}{STYLE}</style>",
            f"<script>{script}</script></head><body><h1>Mardia Lab report</h1>",
            *body,
            f"<h2>Limits of the method</h2>{notes_html(wording.LIMITS)}",
            f"<h2>Citation</h2>{_paragraph(wording.CITATION)}</body></html>",
        ]
    )


def _study(study: Study, example: str | None) -> Iterator[str]:
    yield f"<h2>{escape(study.recording.name)}</h2>"
    if study.diagnosis:
        yield verdict_html(
            study.diagnosis, channels_words.despite_the_verdict(study), example=bool(example)
        )
    elif study.verdict_error:
        yield _paragraph(f"No verdict. {study.verdict_error}")
    yield from map(_paragraph, guidance.doubts(study))
    if study.comparisons:
        shown = prepared_lanes(study.prepared)
        span = study.prepared.start, study.prepared.stop
        yield _grid([viewer_figure(study, shown[:MOST_LANES], span, study.events)])
        if len(shown) > MOST_LANES:
            yield _paragraph(f"The first {MOST_LANES} channels are drawn; all are tested.")
    cautions = [f"Caution: {caution.message}" for caution in study.cautions]
    notes = notes_html([*cautions, *study.recording.notes, *wording.preparation_notes(study)])
    yield f"<details><summary>{escape(guidance.in_one_line(study))}</summary>{notes}</details>"
    if study.diagnosis and study.diagnosis.causes:
        yield "<h3>Why</h3>" + table_html(wording.cause_table(study.diagnosis))
        for cause in worth_saying(study.diagnosis):
            yield _grid([cause_figure(cause, study.prepared)])
            yield _paragraph(wording.about(cause))
        yield _paragraph(f"{study.diagnosis.conclusion} {study.diagnosis.verdict.detail}")
    for tails in study.tails:
        yield f"<h3>{escape(tails_words.title(tails))}</h3>"
        yield _grid(
            [exceedance_figure(tails, tails_words.usual_rarity(tails)), normal_qq_figure(tails)]
        )
        yield _paragraph(tails_words.as_record(tails, study.diagnosis)["message"])
        yield f"<pre>{escape(tails.law.code)}</pre>" + table_html(tails_words.figures_table(tails))
    yield from map(_paragraph, study.unanswered)
    yield from _located(study)
    if study.comparisons:
        yield "<h3>The paper's tests</h3>" + table_html(wording.closed_form_table(study))
        yield from map(_paragraph, wording.explain_tests(study))
        null = studies.closed_form_figure(study.whole)
        yield _grid([null, studies.pair_figure(study), autocorrelation_figure(study.prepared)])
    if study.published:
        yield "<h3>Other published tests</h3>" + table_html(wording.published_table(study))
        yield from map(_paragraph, wording.published_notes(study))
    if study.verdict and study.evidence:
        yield "<h3>Evidence</h3>" + table_html(wording.parts_table(study.verdict))
        yield _paragraph(f"{study.verdict.detail} {wording.explain_parts(study.verdict)}")
        for view, evidence in study.evidence.items():
            parts = [part for part in study.verdict.parts if part.view == view]
            yield _grid(
                [*(studies.part_figure(p, evidence) for p in parts), studies.qq_figure(evidence)]
            )
    if study.diagnosis:
        yield f"<h3>For a paper</h3><pre>{escape(as_markdown(study))}</pre>"
    yield "<h3>To reproduce this</h3>" + table_html(_provenance(study))
    yield f"<pre>{escape(python_snippet(study, example))}</pre>"


def _located(study: Study) -> Iterator[str]:
    if study.events:
        span = study.events.prepared.start, study.events.prepared.stop
        figure = events_figure(study, study.events, study.events.strongest, span)
        yield "<h3>Events</h3>" + _grid([figure])
        yield _paragraph(locating_words.events_sentence(study.events))
        yield table_html(locating_words.events_table(study.events)) * bool(study.events.events)
    if study.scan:
        yield "<h3>Windows</h3>" + _grid([scan_figure(study.scan)])
        yield _paragraph(f"{wording.scan_sentence(study.scan)} {wording.SCAN_LIMIT}")
        yield table_html(wording.scan_table(study.scan))
    if study.comparisons:
        yield "<h3>Spectrum</h3>" + _grid([spectrum_figure(study)])
    if study.bands and study.views:
        scan, prepared = study.bands, study.prepared
        yield "<h3>Bands</h3>" + _grid([bands.kurtogram_figure(scan, prepared)])
        yield _paragraph(locating_words.bands_sentence(scan, study.verdict))
        spectrogram = bands.spectrogram_figure(scan, prepared, study.views)
        yield _grid([bands.spectral_kurtosis_figure(scan, prepared), spectrogram])
    if study.bad_channels:
        yield "<h3>Bad channels</h3>" + table_html(
            Table(("Channel", "Why"), list(study.bad_channels.items()))
        )
    if hidden := study.sources:
        traces = traces_figure(hidden, study.prepared) if hidden.causes else None
        yield "<h3>Sources</h3>" + _grid([plane_figure(hidden), traces])
        yield _paragraph(hidden.result.headline)
        yield notes_html(
            channels_words.source_sentence(hidden, k) for k in range(len(hidden.causes))
        )
    if study.ranking:
        yield "<h3>Channels</h3>" + _grid([ranking_figure(study.ranking)])
        yield _paragraph(
            f"{channels_words.channels_sentence(study.ranking)} {channels_words.EFFECT}"
        )
        yield table_html(channels_words.channels_table(study.ranking))
    if study.pairs:
        yield "<h3>Pairs of channels</h3>" + _grid([channel_map_figure(study.pairs)])
        yield _paragraph(study.pairs.summary())


def _provenance(study: Study) -> Table:
    settings = study.settings
    chosen = changed(settings.reading) | options(settings.preparation) | asdict(settings.testing)
    rows: list[tuple[str, ...]] = [("Mardia Lab version", __version__)]
    rows += [(f"SHA-256 of {source.name}", source.sha256) for source in study.recording.sources]
    chosen |= {
        name: chosen[name] or "none" for name in ("band", "notch", "exclude", "remove_sources")
    }
    rows += [(name, "automatic" if value is None else str(value)) for name, value in chosen.items()]
    return Table(("Setting", "Value"), rows)


def _paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>"


def _grid(figures: Iterable[Figure | None]) -> str:
    def draw(figure: Figure) -> str:
        themed = figure | {"layout": figure["layout"] | {"template": "plotly_white"}}
        config = {"displaylogo": False, "toImageButtonOptions": {"format": "svg"}}
        height = figure["layout"]["height"]
        return str(
            late_import("plotly.io").to_html(
                themed, config, include_plotlyjs=False, full_html=False, default_height=height
            )
        )

    return f'<div class="grid">{"".join(draw(figure) for figure in figures if figure)}</div>'
