"""How colored the record is. Someone who checks a model's residuals wants them white."""

from collections.abc import Iterator

from mardia_core.analysis.blocks import Block, Sentence
from mardia_core.analysis.study import Study
from mardia_core.arrays import Progress
from mardia_core.stats.whiteness import Whiteness
from mardia_core.text import count, number, p_equals
from mardia_core.topics.closed_form import TAB
from mardia_core.topics.topic import Flag, Passage, Record, Topic, call

_CAVEAT = (
    "The whiteness test assumes a steady variance, and doesn't allow for parameters that were "
    "fitted to make residuals."
)
_REFERENCES = {
    "Ljung-Box": "Ljung, G. M. and Box, G. E. P. (1978). On a measure of lack of fit in time "
    "series models. Biometrika 65(2).",
    "Hosking": "Hosking, J. R. M. (1980). The multivariate portmanteau statistic. Journal of the "
    "American Statistical Association 75(371).",
}


def in_brief(study: Study) -> str:
    """For the line under a pass, which someone who checks residuals could take for white noise."""
    verdict = study.verdict
    if verdict is None or verdict.rejected or verdict.ar_order == 0:
        return ""
    if not _rejects(found := study.whiteness, study):
        return ""
    return f"It is not white noise: the autocorrelation is {_largest(found, study)}."


def _run(study: Study, progress: Progress | None) -> Whiteness:
    return study.whiteness


def _rejects(found: Whiteness, study: Study) -> bool:
    return found.pvalue <= study.settings.testing.alpha


def _figures(found: Whiteness) -> str:
    return (
        f"{found.test} test over {count(found.lags, 'lag')}: Q = {number(found.statistic)}, "
        f"{p_equals(found.pvalue)}"
    )


def _largest(found: Whiteness, study: Study) -> str:
    where = f' in "{found.channel}"' if len(study.prepared.names) > 1 else ""
    return f"{found.correlation:.2f} at lag {found.lag}{where}"


def _blocks(found: Whiteness, study: Study) -> Iterator[Block]:
    answer = (
        "The record is colored" if _rejects(found, study) else "No evidence against white noise"
    )
    yield Sentence(
        f"{answer} ({_figures(found)}). Its largest autocorrelation at those lags is "
        f"{_largest(found, study)}."
    )


def _record(found: Whiteness, study: Study) -> Record:
    return found._asdict() | {"rejected": _rejects(found, study)}


def _code(found: Whiteness, study: Study) -> list[str]:
    testing = study.settings.testing
    report = call("analyze", "data", topics=["whiteness"], rng=testing.seed, alpha=testing.alpha)
    return [f"print({report})"]


def _passage(found: Whiteness, study: Study) -> Passage:
    outcome = "was rejected" if _rejects(found, study) else "was not rejected"
    return Passage(
        result=f"Whiteness {outcome} ({_figures(found)}), and the largest autocorrelation at "
        f"those lags was {_largest(found, study)}.",
        references=[_REFERENCES[found.test]],
    )


TOPIC = Topic(
    key="whiteness",
    title="Is it white?",
    run=_run,
    blocks=_blocks,
    flags=(Flag("--whiteness", "also test whether the samples are uncorrelated in time"),),
    caveat=lambda *_: _CAVEAT,
    json_key="whiteness",
    record=_record,
    rows=lambda record: [record | {"kind": "whiteness"}],
    code=_code,
    passage=_passage,
    tab=TAB,
    doing="Testing for whiteness",
)
