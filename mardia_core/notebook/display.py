"""Blocks as a Plotly figure, a DataFrame, or the output of a notebook's cell."""

from collections.abc import Sequence
from typing import Any

from mardia_core.analysis.blocks import Block, Chart, unfolded
from mardia_core.imports import late_import
from mardia_core.render.html import BLOCK_STYLE, STYLE, fragment
from mardia_core.tables import Table

# Jupyter's own rules for tables and figures would otherwise win.
_CELL_STYLE = """
div.ml-cell { max-width: 68rem; line-height: 1.5; }
div.ml-cell .ml-table { width: 100%; table-layout: auto; margin: .5rem 0; }
div.ml-cell .ml-table :is(th, td) { text-align: left; max-width: none; }
div.ml-cell .ml-chart { margin: .5rem 0; }
div.ml-cell summary { display: list-item; }
"""
# A chart that was folded away has no width until it is opened.
_FIT_WHEN_OPENED = """<script>
document.querySelectorAll(".ml-cell details").forEach(folded => {
  folded.ontoggle = () => folded.querySelectorAll(".js-plotly-plot").forEach(Plotly.Plots.resize);
});
</script>"""


def as_plotly(chart: Chart) -> Any:
    figure = late_import("plotly.graph_objects").Figure(chart.draw())
    return figure.update_layout(template="plotly_white")


def as_dataframe(table: Table) -> Any:
    pandas = late_import("pandas")
    if not table.records:
        return pandas.DataFrame(list(table.rows), columns=list(table.header))
    frame = pandas.DataFrame(list(table.records))
    for name in frame.columns.intersection(["start_time", "stop_time"]):
        frame[name] = pandas.to_datetime(frame[name], format="ISO8601", errors="coerce")
    return frame


def cell_html(blocks: Sequence[Block]) -> str:
    """With Plotly's script if there is a chart, so that no network and no extension is needed."""
    # MathJax would read two dollar signs in users' text as a formula.
    body = f'<div class="ml-cell tex2jax_ignore mathjax_ignore">{fragment(blocks)}</div>'
    style = f"<style>{STYLE}{BLOCK_STYLE}{_CELL_STYLE}</style>"
    if not any(isinstance(block, Chart) for block in unfolded(blocks)):
        return style + body
    plotly = late_import("plotly.offline").get_plotlyjs()
    return f"{style}<script>if (!window.Plotly) {{{plotly}\n}}</script>{body}{_FIT_WHEN_OPENED}"
