"""Tables and callouts as HTML, for the pages and the report. All text is escaped here."""

from collections.abc import Iterable
from html import escape

from mardia_core.analysis.wording import Table
from mardia_core.causes.results import Diagnosis
from mardia_core.stats.parts import drivers
from mardia_core.stats.sentences import effect_class, effect_of, in_brief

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
_INNOVATIONS = (
    '<abbr title="The part of each sample that its past can’t predict">innovations</abbr>'
)


def table_html(table: Table) -> str:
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


def notes_html(notes: Iterable[str]) -> str:
    return f'<ul class="ml-notes">{"".join(f"<li>{escape(note)}</li>" for note in notes)}</ul>'


def verdict_html(diagnosis: Diagnosis, caveats: Iterable[str], *, example: bool) -> str:
    verdict = diagnosis.verdict
    kind = "ml-verdict ml-rejected" if verdict.rejected else "ml-verdict"
    lead, rest = diagnosis.headline, " ".join([in_brief(verdict), *caveats])
    small = verdict.rejected and effect_class(max(map(effect_of, drivers(verdict)))) == "small"
    labels = ["Example"] * example + ["Small effect"] * small
    badges = "".join(f'<span class="ml-badge">{label}</span> ' for label in labels)
    rest = escape(rest).replace("innovations", _INNOVATIONS, 1)
    said = f"<strong>{badges}{escape(lead)}</strong>{rest}"
    return f'<div class="{kind}" role="status">{said}</div>'
