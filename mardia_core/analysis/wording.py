"""The sentences and tables that the page, the command line and the report share."""

import re

from mardia_core.analysis.blocks import Table
from mardia_core.analysis.study import Scan, Study
from mardia_core.causes.finding import KINDS
from mardia_core.causes.results import Cause, Diagnosis, worth_saying
from mardia_core.experiments.tally import Tally
from mardia_core.preparation.frequencies import describe_rate
from mardia_core.preparation.prepared import clock_of, describe_extent
from mardia_core.recordings.model import Recording
from mardia_core.stats.parts import drivers
from mardia_core.stats.published import PublishedResult
from mardia_core.stats.sentences import PART_COLUMNS, only_innovations, part_rows, undecided
from mardia_core.stats.verdict import NormalityResult
from mardia_core.text import count, level, number, p_equals, p_value, percent, quoted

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
SCAN_LIMIT = "Each window is judged on its own, so steady strong shaking can pass as Gaussian."
TRANSFORM_LABELS = {
    "none": "None",
    "detrend": "Trend removed",
    "difference": "Differences",
    "log": "Logarithm",
    "log+detrend": "Logarithm, trend removed",
    "log-returns": "Log-returns",
    "sqrt": "Square root",
    "sqrt+detrend": "Square root, trend removed",
    "sqrt+difference": "Differences of the square root",
}
_ADVICE = {
    "repeating": "Compare the rate with those that you know, such as a shaft's or a pulse.",
    "clipping": "What was cut off can't be restored. If you can, record again with less gain.",
    "changing_level": "The tab Where shows the events, and tests windows.",
    "dependence": "Which channels maps every pair.",
}


def channel_table(recording: Recording) -> Table:
    rows = [
        (
            channel.name,
            channel.unit,
            describe_rate(channel.sample_rate),
            f"{channel.values.size:,}",
            f"{(channel.values != channel.values).sum():,}",
            ", ".join(f"{value:.6g}" for value in channel.values[:4]).replace("nan", "missing"),
        )
        for channel in recording.channels
    ]
    return Table(("Channel", "Unit", "Rate", "Samples", "Missing", "First values"), rows)


def cause_table(diagnosis: Diagnosis) -> Table:
    rows = [
        (cause.title, percent(cause.share), cause.remedy.label if cause.remedy else "")
        for cause in worth_saying(diagnosis)
    ]
    return Table(("Cause", "Share of the excess", "Remedy"), rows)


def cause_labels(diagnosis: Diagnosis) -> list[str]:
    several = len({cause.channels for cause in diagnosis.causes}) > 1

    def named(cause: Cause) -> str:
        often = re.search(r" (at|every) [\d.,]+ \w+", cause.title) if cause.frequency else None
        where = f" in {cause.channels[0]}" * (several and len(cause.channels) == 1)
        return KINDS[cause.kind] + (often[0] if often else "") + where

    return [f"{rank}. {named(cause)}" for rank, cause in enumerate(worth_saying(diagnosis), 1)]


def evidence_of(cause: Cause) -> str:
    return cause.message.removeprefix(f"{cause.title}. ")


def about(cause: Cause) -> str:
    """With what its remedy achieved, or with what to do where no button helps."""
    return f"{cause.message} {cause.achieved or _ADVICE.get(cause.kind, '')}".strip()


def closed_form_table(study: Study) -> Table:
    alpha = study.settings.testing.alpha
    rows: list[tuple[str, ...]] = []
    marked = []
    for comparison in study.comparisons:
        for label, _, result in comparison.results():
            if result is None:
                rows.append((comparison.subject, label, *"––––––", "can't run"))
                continue
            rejects = result.pvalue <= alpha
            marked += [len(rows)] * rejects
            cells = (
                number(result.statistic, 6),
                number(result.mean, 6),
                number(result.variance),
                f"{result.z:.2f}",
                p_value(result.pvalue),
                f"{result.effective_n:,.0f}",
                _outcome(rejects),
            )
            rows.append((comparison.subject, label, *cells))
    header = ("Data", "Test", "B", "Null mean", "Null variance", "z", "p-value", "Effective N")
    return Table((*header, f"At {level(alpha)}"), rows, tuple(marked))


def published_label(result: PublishedResult) -> str:
    return result.label + " (assumes independence)" * result.assumes_independence


def published_table(study: Study) -> Table:
    alpha = study.settings.testing.alpha
    each = [(name, result) for name, found in study.published.items() for result in found.values()]
    rows = [
        (
            name,
            published_label(r),
            r.statistic_name,
            number(r.statistic),
            p_value(r.pvalue),
            _outcome(r.pvalue <= alpha),
        )
        for name, r in each
    ]
    marked = tuple(index for index, (_, result) in enumerate(each) if result.pvalue <= alpha)
    return Table(
        ("Data", "Test", "Statistic", "Value", "p-value", f"At {level(alpha)}"), rows, marked
    )


def published_notes(study: Study) -> list[str]:
    results = (result for found in study.published.values() for result in found.values())
    return list(
        dict.fromkeys(f"{result.label}: {result.note}" for result in results if result.note)
    )


def record_table(tally: Tally, variant: int) -> Table:
    """The tests of an experiment on its first record."""
    experiment = tally.experiment
    rows: list[tuple[str, ...]] = []
    for test, label in zip(experiment.tests, experiment.labels, strict=True):
        pvalue, statistic, mean, variance = (float(values[0]) for values in tally.of(test, variant))
        if test != "verdict":  # here it has only the draws for a yes or no; Analyze has the rest
            null = f"{number(mean)} ± {number(variance**0.5, 2)}"
            outcome = _outcome(pvalue <= experiment.alpha)
            rows.append((label, number(statistic), null, p_value(pvalue), outcome))
    marked = tuple(index for index, row in enumerate(rows) if row[-1] == _outcome(True))
    return Table(("Test", "B", "Null", "p-value", f"At {level(experiment.alpha)}"), rows, marked)


def _outcome(rejects: bool) -> str:
    return "rejects" if rejects else "no evidence"


def parts_table(verdict: NormalityResult) -> Table:
    marked = tuple(verdict.parts.index(part) for part in drivers(verdict))
    return Table(PART_COLUMNS, part_rows(verdict), marked)


def scan_table(scan: Scan) -> Table:
    result, clock, edges = scan.result, clock_of(scan.prepared), scan.edges
    rows: list[tuple[str, ...]] = []
    for index, reason in enumerate(result.reason):
        bound = bool(result.at_floor[index])
        pvalues = [
            "–" if reason else p_value(values[index], bound=bound)
            for values in (result.pvalue, result.adjusted)
        ]
        rows.append(
            (clock.between(*edges[index : index + 2]), *pvalues, window_outcome(scan, index))
        )
    marked = tuple(result.flagged.nonzero()[0].tolist())
    return Table(("Window", "p-value", "Adjusted", "Outcome"), rows, marked)


def window_outcome(scan: Scan, index: int) -> str:
    if reason := scan.result.reason[index]:
        return f"untested: {reason}"
    return "flagged" if scan.result.flagged[index] else "no evidence"


def scan_sentence(scan: Scan) -> str:
    length = clock_of(scan.prepared).length(scan.result.window * scan.prepared.step)
    return f"Windows of {length}: {scan.result.headline}"


def preparation_notes(study: Study) -> list[str]:
    return [f"Tested: {describe_extent(study.prepared)}", *study.prepared.notes]


def explain_parts(verdict: NormalityResult) -> str:
    said = ["The verdict's p-value is the smallest adjusted one, which allows for the other rows."]
    if all(part.view == "recording" for part in verdict.parts):
        said.append("An autoregression finds nothing to remove, so only the recording is tested.")
    else:
        said.append(
            f"The innovations are what an autoregression of order {verdict.ar_order} can't "
            "predict from the past."
        )
    if only_innovations(verdict):
        said.append(
            "The recording itself is left out: it has too few effective samples for its "
            "surrogates to be trusted."
        )
    said += undecided(verdict)
    if any(part.far_out for part in verdict.parts):
        said.append(
            "Drawing stopped early: a statistic lay six times as far out as the farthest "
            f"surrogate, so its bound is the one that all {verdict.max_draws:,} draws would give."
        )
    if verdict.noise_added:
        said.append(
            "Faint Gaussian noise was added before whitening, which would otherwise magnify the "
            "rounding of the values, or what a filter removed. It can't cause a rejection."
        )
    return " ".join(said)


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
                "The verdict didn't judge the signal's own shape, which these rows test. With "
                f"about {count(max(1, round(verdict.effective_n)), 'effective sample')} their "
                "p-values can't be trusted either, so look at the signal: one slow pulse or swing "
                "is enough to cause this."
            )
        else:
            why = (
                "The rows of this table aren't corrected for their number, and their small "
                "p-values come too often, because B is skewed. The verdict allows for both."
            )
        subjects = quoted([c.subject for c in closed_rejects])
        return [f"The colored test rejects for {subjects} and the verdict doesn't. {why}"]
    return []
