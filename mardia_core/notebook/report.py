"""`analyze`: the page's answer, pictures and tables, for a script or a notebook."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from mardia_core.analysis.blocks import Answer, Block, Chart, Code, Folded, Offer, Sentence
from mardia_core.analysis.settings import Settings, Testing
from mardia_core.analysis.study import study_of, with_verdict
from mardia_core.arguments import between, root_seed
from mardia_core.arrays import Progress, Seed
from mardia_core.errors import InputError
from mardia_core.imports import late_import
from mardia_core.notebook.data import as_the_page_would
from mardia_core.notebook.display import as_dataframe, as_plotly, cell_html
from mardia_core.preparation.methods import arguments_in_code
from mardia_core.preparation.prepared import Prepared, recording_of
from mardia_core.preparation.recipe import Remedy
from mardia_core.render.csv import CSV_COLUMNS, rows_of
from mardia_core.render.json import as_json, as_record
from mardia_core.render.report import html_report
from mardia_core.render.text import blocks_text
from mardia_core.tables import Table
from mardia_core.text import quoted
from mardia_core.topics.listed import TOPICS, topic_named, with_topics_of
from mardia_core.topics.running import Analysis, run_topics
from mardia_core.topics.telling import (
    answer_of,
    body_of,
    by_name,
    is_printed,
    opening_of,
    section_of,
)


@dataclass(frozen=True, repr=False, eq=False)
class Report:
    """What `analyze` found. It shows itself in a notebook, and prints as plain text."""

    _analysis: Analysis = field(repr=False)

    @property
    def headline(self) -> str:
        """The answer in one line, or why there is none."""
        answer = answer_of(self._analysis)
        assert answer is not None
        return answer.headline if isinstance(answer, Answer) else answer.text

    @cached_property
    def figures(self) -> dict[str, Any]:
        """Plotly figures, by name."""
        return {name: as_plotly(one) for name, one in by_name(self._analysis, Chart).items()}

    @cached_property
    def tables(self) -> dict[str, Any]:
        """DataFrames, by name. Their numbers aren't rounded."""
        return {name: as_dataframe(one) for name, one in by_name(self._analysis, Table).items()}

    def to_html(self) -> str:
        """The whole report, as one page that opens offline."""
        return html_report([self._analysis])

    def to_json(self) -> str:
        """What `mardia test --json` prints."""
        return as_json([as_record(self._analysis)])

    def _rows(self) -> Any:
        return late_import("pandas").DataFrame(rows_of(self._analysis), columns=CSV_COLUMNS[1:])

    def __repr__(self) -> str:
        return blocks_text(_blocks(self._analysis, with_the_rest=False), whole=False)

    def _repr_html_(self) -> str:
        return cell_html(list(_blocks(self._analysis, with_the_rest=True)))


def _blocks(analysis: Analysis, *, with_the_rest: bool) -> Iterator[Block]:
    """The rest, which the command prints only on request, is folded away. Remedies are code."""
    study = analysis.study
    blocks = opening_of(analysis)
    for outcome in analysis.outcomes:
        if is_printed(outcome, study):
            blocks += section_of(outcome, study)
        elif with_the_rest and (body := body_of(outcome, study)):
            blocks.append(Folded(outcome.title, body))
    for block in blocks:
        if isinstance(block, Offer) and block.remedy:
            yield Sentence(block.text)
            yield Code(_in_code(block.remedy, study.prepared))
        else:
            yield block


def _in_code(remedy: Remedy, data: Prepared) -> str:
    keywords = arguments_in_code(replace(data, recipe=data.recipe.after(remedy)))
    return f"mc.prepare({', '.join(['x', *keywords])})  # {remedy.label}"


def analyze(
    x: Any,
    *,
    topics: Sequence[str] = (),
    rng: Seed = 0,
    alpha: float = 0.05,
    sample_rate: float | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Report:
    """Give the dashboard's answer, with its pictures and tables.

    Parameters
    ----------
    x
        A file's path, a `Recording`, a DataFrame or an array, of which the page's choice of
        channels is tested. For any other choice, or to clean it first, pass what `prepare` gives.
    topics
        What to add to the answer: "tails", "innovation_tails", "published", "false_alarms",
        "whiteness", "events", "windows", "bands", "copula", "sources", "ranking" or "pairs". One
        that can't be answered says why in its place.
    rng
        A seed or a NumPy Generator. The default is the page's.
    alpha
        A p-value up to this rejects.
    sample_rate
        In Hz, where the data doesn't tell.
    progress
        Called with the share that is done, for each slow part in turn.
    options
        Those of the topics, as the command has them: `once_in=1000` for `--once-in 1000`.

    Returns
    -------
    Report
        With `headline`, `figures`, `tables`, `to_html()` and `to_json()`.

    Examples
    --------
    >>> from mardia_core import ar_process
    >>> report = analyze(ar_process(0.8, 1000, rng=0), topics=["tails"])
    >>> "exceedance" in report.figures, "tails" in report.tables
    (True, True)
    """
    keys = [topic_named(key).key for key in ([topics] if isinstance(topics, str) else topics)]
    _check_options(options)
    keys = with_topics_of(options, keys)
    testing = Testing(
        alpha=between("alpha", alpha, 1e-6, 1),
        seed=root_seed(rng),
        background=options.pop("background", None),
    )
    data = as_the_page_would(x, sample_rate)
    told = recording_of(data).notes  # every output has these anyway
    data = replace(data, notes=tuple(note for note in data.notes if note not in told))
    study = study_of(data, Settings(preparation=data.recipe, testing=testing))
    study = replace(with_verdict(study, progress), options=options)
    return Report(run_topics(study, keys, progress))


def _check_options(options: dict[str, Any]) -> None:
    known = {flag.option: flag.takes for topic in TOPICS for flag in topic.flags if flag.takes}
    for name, value in options.items():
        if name not in known:
            raise InputError(
                f'`analyze` has no option "{name}", but it has {quoted(list(known))}. To choose '
                "channels or a stretch, or to clean the data, pass what `prepare` gives."
            )
        allowed = known[name].get("choices")
        if allowed and value not in allowed:
            raise InputError(f"{name} must be one of {list(allowed)}, not {value!r}.")
