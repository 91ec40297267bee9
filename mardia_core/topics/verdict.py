"""The verdict. It is shown as the answer, and its parts as the topic `evidence`."""

from collections.abc import Iterator

from mardia_core.analysis.study import Study
from mardia_core.arrays import Progress
from mardia_core.errors import InputError
from mardia_core.stats.parts import leading_part
from mardia_core.stats.sentences import coverage, only_innovations, statistic_of
from mardia_core.stats.unseen import unseen, what_could_hide
from mardia_core.stats.verdict import NormalityResult
from mardia_core.text import count, exact_percent, number, p_equals, p_value
from mardia_core.topics.topic import Passage, Record, Topic, call, fields_of, printed
from mardia_core.version import __version__

CITATION = (
    "Sara El Bouch, Olivier Michel and Pierre Comon, “A Normality Test for Multivariate Dependent "
    "Samples”, Signal Processing, volume 201, 2022."
)
LIMITS = (
    "The hypothesis is a stationary Gaussian process, so a change of variance also rejects.",
    "A pure tone can't be told from narrow-band Gaussian noise.",
    "A very long record rejects for tiny departures, so look at the size of the effect.",
    "Not rejecting proves nothing: the tests see only skewness and kurtosis.",
)
_REFERENCES = (
    "El Bouch, S., Michel, O. and Comon, P. (2022). A normality test for multivariate dependent "
    "samples. Signal Processing 201.",
    "Mardia, K. V. (1970). Measures of multivariate skewness and kurtosis with applications. "
    "Biometrika 57.",
)
VIEW_NAMES = {"recording": "values", "innovations": "innovations"}


def verdict_of(study: Study, progress: Progress | None = None) -> NormalityResult:
    if study.verdict is None:
        raise InputError(study.verdict_error)
    return study.verdict


def has_verdict(study: Study) -> bool:
    return study.verdict is not None


def passes(study: Study) -> bool:
    return study.verdict is not None and not study.verdict.rejected


def part_records(verdict: NormalityResult) -> list[Record]:
    own = "view", "name", "statistic", "null_mean", "pvalue", "at_floor", "departure", "adjusted"
    return [fields_of(part, *own, "far_out") | {"draws": part.null.size} for part in verdict.parts]


def _record(verdict: NormalityResult, study: Study) -> Record:
    hidden = unseen(verdict)
    return {
        **fields_of(verdict, "pvalue", "at_floor", "rejected", "alpha", "headline", "detail"),
        **fields_of(verdict, "effective_n", "ar_order", "max_draws", "noise_added", "n_left_out"),
        **fields_of(verdict, "dropped_outliers", "tested_share", "n_channels_unseen"),
        "parts": part_records(verdict),
        "unseen": hidden and hidden._asdict() | {"message": what_could_hide(verdict)},
    }


def _rows(record: Record) -> Iterator[Record]:
    yield record | {"kind": "verdict", "message": record["headline"]}
    if hidden := record["unseen"]:
        ends = {"low": hidden["kurtosis_low"], "high": hidden["kurtosis_high"]}
        yield ends | {"kind": "unseen", "test": hidden["view"], "message": hidden["message"]}
    for part in record["parts"]:
        test = f"{part['view']} {part['name']}"
        yield part | {"kind": "part", "test": test, "mean": part["null_mean"]}


def _code(verdict: NormalityResult, study: Study) -> list[str]:
    testing = study.settings.testing
    diagnose = call("diagnose", "data", rng=testing.seed, alpha=testing.alpha, draws=testing.draws)
    return [*printed("diagnosis", diagnose), "verdict = diagnosis.verdict"]


def _passage(verdict: NormalityResult, study: Study) -> Passage:
    rows = [
        (
            statistic_of(part),
            VIEW_NAMES[part.view],
            number(part.statistic),
            p_value(part.adjusted, bound=part.at_floor),
        )
        for part in verdict.parts
    ]
    return Passage(
        _method(verdict, study.settings.testing.seed), _result(verdict), rows, _REFERENCES
    )


def _method(verdict: NormalityResult, seed: int) -> str:
    vector = "a vector" if verdict.n_channels > 1 else "an"
    innovations = f"the innovations of {vector} autoregression of order {verdict.ar_order}"
    why = ""
    if only_innovations(verdict):
        tested = innovations
        why = "The values themselves were not tested, as they held too few independent samples."
    elif all(part.view == "recording" for part in verdict.parts):
        tested = "the values"
    else:
        tested = f"the values, and of {innovations},"
    said = [
        f"We tested the hypothesis of a stationary Gaussian process with Mardia Lab {__version__}, "
        "which builds on El Bouch, Michel and Comon (2022).",
        f"Mardia's (1970) skewness and kurtosis of {tested} were ranked among those of up to "
        f"{verdict.max_draws:,} phase-randomized surrogates (seed {seed}).",
        "Their p-values were adjusted for the number of statistics, and the smallest decided.",
        why,
    ]
    if verdict.noise_added:
        said.append(
            "Faint Gaussian noise was added first, so that whitening would not magnify the "
            "rounding of the values or a filter's stop band."
        )
    return " ".join(filter(None, [*said, coverage(verdict)]))


def _result(verdict: NormalityResult) -> str:
    pvalue = p_equals(verdict.pvalue, bound=verdict.at_floor)
    shown = f"at a significance of {exact_percent(verdict.alpha)} ({pvalue})"
    if verdict.rejected:
        outcome = f"The test rejected the hypothesis {shown}"
    elif verdict.at_floor:
        outcome = f"Too few surrogates were drawn for the test to decide {shown}"
    else:
        outcome = f"The test did not reject the hypothesis {shown}"
    if verdict.dropped_outliers:
        outcome += f", without {count(verdict.dropped_outliers, 'outlier')} chosen from the data"
    part = leading_part(verdict)
    said = f"{outcome}. {what_could_hide(verdict)}".strip()
    return (
        f"{said} {statistic_of(part)} of the {VIEW_NAMES[part.view]} was "
        f"{number(part.statistic)}, against a mean of {number(part.null_mean)} in the surrogates."
    )


TOPIC = Topic(
    key="verdict",
    title="The verdict",
    run=verdict_of,
    blocks=lambda *_: (),
    unasked=has_verdict,
    json_key="verdict",
    record=_record,
    rows=_rows,
    code=_code,
    passage=_passage,
)
