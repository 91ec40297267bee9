"""The paper's tests: Mardia's kurtosis in closed form, as if iid and allowing for color."""

from collections.abc import Iterator, Sequence
from functools import partial

from mardia_core.analysis.blocks import Block, Chart, Notes, Row, Sentence
from mardia_core.analysis.study import Comparison, Study
from mardia_core.figures.evidence import closed_form_figure, cloud_figure
from mardia_core.figures.scatter import MOST_POINTS
from mardia_core.figures.signals import MOST_CURVES, autocorrelation_figure
from mardia_core.preparation.prepared import Prepared, samples_tested
from mardia_core.stats.kurtosis import KurtosisResult
from mardia_core.stats.parts import drivers
from mardia_core.stats.sentences import only_innovations
from mardia_core.tables import Table
from mardia_core.text import (
    count,
    exact_percent,
    number,
    p_equals,
    p_value,
    quoted,
    statistic_label,
)
from mardia_core.topics.topic import (
    Bare,
    Flag,
    Passage,
    Record,
    Topic,
    always,
    call,
    fields_of,
    outcome_word,
)

ALL_TESTS = Flag("--all-tests", "also print the tables of the paper's tests and of the verdict")
TAB = "The paper's tests"
_FIGURES = "statistic", "mean", "variance", "z", "pvalue", "effective_n", "n_samples", "max_lag"
_MOST_TABLED = 8  # channels whose own tests a paper lists
_COLUMNS = "B", "Null mean", "Null variance", "z", "p-value", "Effective N"


def in_brief(study: Study) -> str:
    """For the line under the answer."""
    whole = study.whole
    if whole.iid is None or whole.colored is None:
        return ""
    return (
        f"The paper's test {statistic_label(whole.dimension)} gives "
        f"{p_equals(whole.colored.pvalue)} (colored) and {p_equals(whole.iid.pvalue)} (iid)."
    )


def _blocks(comparisons: Sequence[Comparison], study: Study) -> Iterator[Block]:
    if comparisons:
        yield Row(list(_charts(study)))
        yield _table(comparisons, study)
        yield Notes(explain_tests(study))


def _null_chart(*results: KurtosisResult) -> Chart:
    return Chart(
        "null",
        "The observed kurtosis on its null distributions",
        partial(closed_form_figure, results),
        "B of all the channels tested, on the curves that the two tests assume.",
    )


def _charts(study: Study) -> Iterator[Chart]:
    data, whole = study.prepared, study.whole
    if whole.iid and whole.colored:
        yield _null_chart(whole.iid, whole.colored)
    caption = "A Gaussian pair makes an elliptical cloud."
    if len(data.names) > 2:
        caption = f"The first two channels. {caption}"
    if len(data.values) > MOST_POINTS:
        caption += f" {MOST_POINTS:,} samples are drawn, the farthest among them."
    cloud = partial(cloud_figure, data, data.names[:2], study.settings.testing.embed_stride)
    yield Chart("scatter", "Scatter plot with marginal histograms", cloud, caption)
    caption = "The slower this falls to zero, the less each sample adds."
    if len(data.names) > MOST_CURVES:
        caption = f"The first {MOST_CURVES} channels. {caption}"
    memory = partial(autocorrelation_figure, data)
    yield Chart("autocorrelation", "Autocorrelation against lag", memory, caption)


def _cells(result: KurtosisResult) -> tuple[str, ...]:
    return (
        number(result.statistic, 6),
        number(result.mean, 6),
        number(result.variance),
        f"{result.z:.2f}",
        p_value(result.pvalue),
        f"{result.effective_n:,.0f}",
    )


def _table(comparisons: Sequence[Comparison], study: Study) -> Table:
    alpha, records = study.settings.testing.alpha, _record(comparisons, study)
    rows: list[tuple[str, ...]] = []
    for comparison in comparisons:
        for label, _, result in comparison.results():
            if result is None:
                cells = (*("–" for _ in _COLUMNS), "can't run")
            else:
                cells = (*_cells(result), outcome_word(result.pvalue <= alpha))
            rows.append((comparison.subject, label, *cells))
    marked = tuple(index for index, record in enumerate(records) if record["rejected"])
    header = "Data", "Test", *_COLUMNS, f"At {exact_percent(alpha)}"
    return Table(header, rows, marked, name="closed_form", records=records)


def _bare(result: KurtosisResult, data: Prepared | None) -> Iterator[Block]:
    yield _null_chart(result)
    yield Sentence(result.summary().partition("\n")[0])
    row = statistic_label(result.n_channels, result.method), *_cells(result)
    record = fields_of(result, "method", *_FIGURES)
    yield Table(("Test", *_COLUMNS), [row], name="closed_form", records=[record])


def explain_tests(study: Study) -> list[str]:
    """Why the tests disagree, which couldn't run, and where the lags were cut."""
    said = [*_iid_against_colored(study), *_colored_against_verdict(study)]
    for comparison in study.comparisons:
        result = comparison.colored
        if result is None:
            said.append(f"{comparison.subject}: can't run. {comparison.error}")
        elif result.max_lag < result.n_samples - 1 and study.settings.testing.max_lag is None:
            said.append(
                f"{comparison.subject}: to bound the work, the lags were cut at {result.max_lag:,}."
            )
    if (max_lag := study.settings.testing.max_lag) is not None:
        said.append(f"As asked, the colored tests sum over at most {count(max_lag, 'lag')}.")
    return said


def _iid_against_colored(study: Study) -> list[str]:
    alpha = study.settings.testing.alpha
    ran = [(c.subject, c.iid, c.colored) for c in study.comparisons if c.iid and c.colored]
    fooled = [(name, colored) for name, iid, colored in ran if iid.pvalue <= alpha < colored.pvalue]
    missed = [name for name, iid, colored in ran if colored.pvalue <= alpha < iid.pvalue]
    said = []
    if fooled:
        least = min((colored for _, colored in fooled), key=lambda result: result.effective_n)
        said.append(
            f"For {quoted([name for name, _ in fooled])}, the iid test rejects because it takes "
            f"{least.n_samples:,} correlated samples as independent, when they are worth "
            f"{'as few as' if len(fooled) > 1 else 'about'} {least.effective_n:,.0f}. The colored "
            "test allows for that, and finds no evidence."
        )
    if missed:
        said.append(
            f"For {quoted(missed)}, only the colored test rejects, because color lowers the "
            "kurtosis to be expected, and the iid test doesn't allow for that."
        )
    return said


def _colored_against_verdict(study: Study) -> list[str]:
    verdict, colored = study.verdict, study.whole.colored
    if verdict is None or colored is None:
        return []
    closed_rejects = [
        c for c in study.comparisons if c.colored and c.colored.pvalue <= verdict.alpha
    ]
    if verdict.rejected and study.whole not in closed_rejects:
        found = drivers(verdict)
        if only_innovations(verdict):
            why = "the departure is in the innovations, and the signal is too slow to show it"
        elif all(part.view == "innovations" for part in found):
            why = "the departure is in the innovations, and the color hides it in the signal"
        elif all(part.name == "skewness" for part in found if part.view == "recording"):
            why = "the signal's departure shows in its skewness, which a kurtosis test can't see"
        else:
            why = "its normal curve is wider than the real null, which the surrogates follow"
        return [
            f"The colored test ({p_equals(colored.pvalue)}) misses what the verdict finds, "
            f"because {why}."
        ]
    if not verdict.rejected and closed_rejects:
        if only_innovations(verdict):
            why = (
                "The verdict didn't judge the signal's own shape, which the closed forms test. "
                f"With about {count(max(1, round(verdict.effective_n)), 'effective sample')} "
                "their p-values can't be trusted either: one slow pulse or swing is enough to "
                "cause this."
            )
        else:
            why = (
                "The closed forms aren't corrected for their number, and their small "
                "p-values come too often, because B is skewed. The verdict allows for both."
            )
        subjects = quoted([c.subject for c in closed_rejects])
        return [f"The colored test rejects for {subjects} and the verdict doesn't. {why}"]
    return []


def _record(comparisons: Sequence[Comparison], study: Study) -> list[Record]:
    return [
        {
            "scope": comparison.scope,
            "channels": list(comparison.names),
            "label": label,
            "method": method,
            **{key: getattr(result, key, None) for key in _FIGURES},
            "rejected": result and result.pvalue <= study.settings.testing.alpha,
            "error": comparison.error or None,
        }
        for comparison in comparisons
        for label, method, result in comparison.results()
    ]


def _rows(records: list[Record]) -> Iterator[Record]:
    for test in records:
        data = ", ".join(test["channels"])
        yield test | {"kind": test["scope"], "data": data, "test": test["method"]}


def _code(comparisons: Sequence[Comparison], study: Study) -> list[str]:
    testing = study.settings.testing
    subjects = []
    for index, comparison in enumerate(comparisons):
        data = {
            "channel": f"data.tested[:, {index}]",
            "joint": "data.tested",
            "embedding": f"mc.embed(data.tested, {testing.embed_dim}, {testing.embed_stride})",
        }[comparison.scope]
        if not comparison.error:
            subjects.append(f"    ({comparison.subject!r}, {data}),")
    if not subjects:
        return []
    gaps = samples_tested(study.prepared) < len(study.prepared.values)
    test = call(
        "kurtosis_test", "x", "method=method", max_lag=testing.max_lag, skip_gaps=gaps or None
    )
    return [
        "for name, x in [",
        *subjects,
        "]:",
        '    for method in ("iid", "colored"):',
        f"        print(name, {test}, sep=': ')",
    ]


def _passage(comparisons: Sequence[Comparison], study: Study) -> Passage:
    if not comparisons or not (iid := study.whole.iid) or not (colored := study.whole.colored):
        return Passage()
    cut = colored.max_lag < colored.n_samples - 1
    lags = f"lags up to {colored.max_lag:,}" if cut else "all lags"
    testing = study.settings.testing
    method = (
        "For comparison, we applied to the values the closed-form kurtosis test of El Bouch et al. "
        f"(2022), over {lags}, and Mardia's test for independent samples."
    )
    results = [
        f"The closed-form test gave {p_equals(colored.pvalue)} allowing for the correlation in "
        f"time, and {p_equals(iid.pvalue)} assuming independence; the "
        f"{count(colored.n_samples, 'sample')} had an effective size of about "
        f"{max(1, round(colored.effective_n)):,}."
    ]
    others = [one for one in comparisons if one is not study.whole]
    each = [one for one in others if one.scope == "channel" and one.colored]
    if each:
        rejected = [c.subject for c in each if c.colored and c.colored.pvalue <= testing.alpha]
        which = f" ({quoted(rejected)})" if rejected else ""
        results.append(
            f"On single channels, the colored test rejected for {len(rejected)} of {len(each)}"
            f"{which}, without adjustment for their number."
        )
    for one in others:
        if one.scope == "embedding" and one.colored and one.iid:
            method += (
                f" Both were also applied to an embedding of {one.dimension} successive samples, "
                f"with a stride of {testing.embed_stride}."
            )
            results.append(
                f"On the embedding, the two tests gave {p_equals(one.colored.pvalue)} and "
                f"{p_equals(one.iid.pvalue)}."
            )
    tabled = comparisons if len(others) <= _MOST_TABLED else [study.whole]
    rows = [
        (f"Kurtosis, {kind} closed form", one.subject, number(r.statistic), p_value(r.pvalue))
        for one in tabled
        for _, kind, r in one.results()
        if r
    ]
    return Passage(method, " ".join(results), rows, limits=_colored_against_verdict(study))


TOPIC: Topic[Sequence[Comparison]] = Topic(
    key="closed_form",
    title="The paper's tests",
    run=lambda study, _: study.comparisons,
    blocks=_blocks,
    flags=(ALL_TESTS,),
    unasked=always,
    json_key="tests",
    record=_record,
    rows=_rows,
    code=_code,
    passage=_passage,
    bare=(Bare(KurtosisResult, _bare),),
    tab=TAB,
)
