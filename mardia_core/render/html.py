"""Blocks as HTML, for the report, the notebook and the pages. All text is escaped here."""

from collections.abc import Iterable
from html import escape

from mardia_core.analysis.blocks import (
    Answer,
    Block,
    Chart,
    Code,
    Folded,
    Heading,
    Notes,
    Offer,
    Refusal,
    Row,
    Sentence,
)
from mardia_core.imports import late_import
from mardia_core.tables import Table
from mardia_core.topics.verdict import CITATION, LIMITS

# Colors are translucent, so that the same rules serve the light and the dark theme.
STYLE = """
.ml-scroll { overflow: auto; max-height: 30rem; }
.ml-table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; }
.ml-table th, .ml-table td { padding: .3rem .6rem; text-align: left; white-space: pre;
  border-bottom: 1px solid rgba(128, 134, 148, .28); font-size: .95rem; }
.ml-table th { font-weight: 600; border-bottom-width: 2px; }
.ml-marked { background: rgba(224, 82, 77, .12); }
.ml-verdict { border-left: .35rem solid #6C7FA0; background: rgba(108, 127, 160, .13);
  padding: .5rem .9rem; border-radius: .4rem; font-size: .95rem; overflow-wrap: anywhere; }
.ml-verdict.ml-rejected { border-color: #E0524D; background: rgba(224, 82, 77, .11); }
.ml-verdict strong { display: block; font-size: 1.15rem; line-height: 1.35; }
.ml-badge { font-size: .8rem; padding: .1rem .5rem; border-radius: 1rem; vertical-align: .1rem;
  background: rgba(108, 127, 160, .3); }
.ml-notes { margin: 0; padding-left: 1.2rem; overflow-wrap: anywhere; }
.ml-notes li { font-size: .95rem; margin: 0; white-space: pre-wrap; }
"""
# For what the pages leave to Streamlit.
BLOCK_STYLE = """
.ml-row { display: grid; column-gap: 1.2rem;
  grid-template-columns: repeat(auto-fit, minmax(min(20rem, 100%), 1fr)); }
.ml-chart { margin: .5rem 0; min-width: 0; break-inside: avoid; }
.ml-aside, .ml-chart figcaption { font-size: .9rem; opacity: .75; }
.ml-lead { font-weight: 600; }
.ml-refusal { border-left: .25rem solid #8A8F98; padding-left: .7rem; }
.ml-code { background: rgba(128, 134, 148, .12); padding: 1rem; white-space: pre-wrap; }
.ml-folded { margin: .6rem 0; }
.ml-folded summary { cursor: pointer; }
"""
_PAGE_STYLE = """
body { font-family: system-ui, sans-serif; line-height: 1.5; color: #1B2230; background: white;
  max-width: 68rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h2 { border-bottom: 2px solid #DDE3EC; margin-top: 2.5rem; }
body .ml-scroll { max-height: none; }
body .ml-table td { white-space: pre-wrap; overflow-wrap: normal; }
"""
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"
)
_INNOVATIONS = (
    '<abbr title="The part of each sample that its past can’t predict">innovations</abbr>'
)


def document(subject: str, blocks: Iterable[Block]) -> str:
    """One file that holds everything, Plotly included, and opens offline."""
    script = late_import("plotly.offline").get_plotlyjs()
    title = escape(f"Mardia Lab report: {subject}")
    closing: list[Block] = [
        Heading("Limits of the method", major=True),
        Notes(LIMITS),
        Heading("Citation", major=True),
        Sentence(CITATION),
    ]
    return "\n".join(
        [
            '<!doctype html><html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            f"<title>{title}</title><style>{_PAGE_STYLE}{STYLE}{BLOCK_STYLE}</style>",
            f"<script>{script}</script></head><body><h1>Mardia Lab report</h1>",
            fragment([*blocks, *closing]),
            "</body></html>",
        ]
    )


def fragment(blocks: Iterable[Block]) -> str:
    """For a page that has both styles, and Plotly's script."""
    return "\n".join(map(block_html, blocks))


def block_html(block: Block) -> str:
    match block:
        case Answer():
            return _answer(block)
        case Heading(text, major):
            return f"<h2>{escape(text)}</h2>" if major else f"<h3>{escape(text)}</h3>"
        case Sentence(text, weight):
            return f'<p class="ml-{weight}">{escape(text)}</p>'
        case Refusal(text):
            return f'<p class="ml-refusal">{escape(text)}</p>'
        case Notes(sentences):
            items = "".join(f"<li>{escape(one)}</li>" for one in sentences)
            return f'<ul class="ml-notes">{items}</ul>' if items else ""
        case Table():
            return _table(block)
        case Chart():
            return _chart(block)
        case Row(charts):
            return f'<div class="ml-row">{fragment(charts)}</div>'
        case Code(text):
            return f'<pre class="ml-code">{escape(text)}</pre>'
        case Offer(text, remedy):
            step = f" <em>Remedy: {escape(remedy.label)}.</em>" if remedy else ""
            return f"<p>{escape(text)}{step}</p>"
        case Folded(title, inner):
            summary = f"<summary>{escape(title)}</summary>"
            return f'<details class="ml-folded">{summary}{fragment(inner)}</details>'


def _answer(answer: Answer) -> str:
    kind = "ml-verdict ml-rejected" if answer.rejected else "ml-verdict"
    badges = "".join(f'<span class="ml-badge">{label}</span> ' for label in answer.badges)
    lines = "<br>".join(map(escape, answer.lines)).replace("innovations", _INNOVATIONS, 1)
    said = f"<strong>{badges}{escape(answer.headline)}</strong>{lines}"
    return f'<div class="{kind}" role="status">{said}</div>'


def _table(table: Table) -> str:
    rows, cells = set(table.marked), set(table.marked_cells)

    def cell(text: str, row: int, column: int) -> str:
        mark = ' class="ml-marked"' if row in rows or (row, column) in cells else ""
        return f"<td{mark}>{escape(text)}</td>"

    head = "".join(f"<th>{escape(title)}</th>" for title in table.header)
    body = "".join(
        f"<tr>{''.join(cell(text, row, column) for column, text in enumerate(texts))}</tr>"
        for row, texts in enumerate(table.rows)
    )
    return (
        f'<div class="ml-scroll" tabindex="0"><table class="ml-table"><thead><tr>'
        f"{head}</tr></thead><tbody>{body}</tbody></table></div>"
    )


def _chart(chart: Chart) -> str:
    figure = chart.draw()
    themed = figure | {"layout": figure["layout"] | {"template": "plotly_white"}}
    plot = late_import("plotly.io").to_html(
        themed,
        {"displaylogo": False, "toImageButtonOptions": {"format": "svg", "filename": chart.name}},
        include_plotlyjs=False,
        full_html=False,
        default_height=figure["layout"]["height"],
    )
    caption = f"<figcaption>{escape(chart.caption)}</figcaption>" if chart.caption else ""
    label = escape(chart.description)
    return f'<figure class="ml-chart" aria-label="{label}">{plot}{caption}</figure>'
