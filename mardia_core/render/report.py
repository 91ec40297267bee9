"""The report: every topic, the text for a paper, and what it takes to repeat the work."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict

from mardia_core.analysis.blocks import Block, Code, Heading, Notes
from mardia_core.analysis.settings import changed
from mardia_core.analysis.study import Study
from mardia_core.preparation.recipe import options
from mardia_core.render.html import document
from mardia_core.render.paper import as_markdown
from mardia_core.render.snippet import python_snippet
from mardia_core.tables import Table
from mardia_core.topics.running import Analysis
from mardia_core.topics.telling import blocks_of
from mardia_core.version import __version__


def html_report(analyses: Sequence[Analysis], *, failures: Sequence[str] = ()) -> str:
    blocks = [block for analysis in analyses for block in _blocks(analysis)]
    if failures:
        blocks += [Heading("Files that couldn't be analyzed", major=True), Notes(failures)]
    return document("; ".join(one.study.title for one in analyses), blocks)


def _blocks(analysis: Analysis) -> Iterator[Block]:
    yield Heading(analysis.study.title, major=True)
    yield from blocks_of(analysis)
    if analysis.study.verdict:
        yield Heading("For a paper")
        yield Code(as_markdown(analysis))
    yield Heading("To reproduce this")
    yield _provenance(analysis.study)
    yield Code(python_snippet(analysis))


def _provenance(study: Study) -> Table:
    settings = study.settings
    steps = {
        name: "none" if value == () or (name == "band" and not value) else value
        for name, value in options(settings.preparation).items()
    }
    for name in ("remove_sources", "remove_like"):  # their weights are in the code below
        steps[name] = len(getattr(settings.preparation, name)) or "none"
    chosen = changed(settings.reading) | steps | dict(study.options) | asdict(settings.testing)
    rows: list[tuple[str, ...]] = [("Mardia Lab version", __version__)]
    rows += [(f"SHA-256 of {source.name}", source.sha256) for source in study.recording.sources]
    rows += [(name, "automatic" if value is None else str(value)) for name, value in chosen.items()]
    return Table(("Setting", "Value"), rows)
