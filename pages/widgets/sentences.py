"""Sentences with live numbers, which say what a simulation shows."""

from typing import cast

from mardia_core.experiments.engine import Experiment
from mardia_core.experiments.scenarios import effective_length
from mardia_core.experiments.tally import Tally
from mardia_core.figures.distributions import usual_range
from mardia_core.processes.autoregressive import ARProcess
from mardia_core.processes.copulas import CopulaProcess
from mardia_core.processes.detection import DetectionProcess
from mardia_core.stats.kurtosis import KurtosisResult
from mardia_core.stats.published import PUBLISHED
from mardia_core.text import count, exact_percent, listing, percent
from pages.widgets import terms

_TELLING = 100  # records, below which a low rate may be luck
# A record worth this share of its samples takes the iid test from 5% to 8% at most.
_LITTLE_COLOR = 0.8


def tails(one: KurtosisResult, both: KurtosisResult, gaussian: bool) -> str:
    said, outside = [], False
    for subject, result in (("The first channel", one), ("The pair", both)):
        low, high, value = (round(v, 2) for v in (*usual_range(result), result.statistic))
        place = "within"
        if value > high:
            place = "above"
        elif value < low:
            place = "below"
        outside |= place != "within"
        said.append(
            f"{subject} has a kurtosis of **{value:.2f}**, {place} {low:.2f} to {high:.2f}."
        )
    said.append("Those ranges hold 19 in 20 Gaussian samples of this size")
    return " ".join(said) + (
        ", so this one fell outside by chance." if gaussian and outside else "."
    )


def false_alarms(tally: Tally, iid: str, colored: str) -> str:
    experiment = tally.experiment
    process = experiment.variants[0]
    said = (
        f"A test should reject {exact_percent(experiment.alpha)} of these {_records(tally)}, "
        "which come from a Gaussian process. The ordinary (iid) test rejects "
        f"{_rate(tally, iid)} and the colored test {_rate(tally, colored)}{_verdict(tally, 0)}."
    )
    if not isinstance(process, ARProcess):
        return said
    n, worth = process.n, effective_length(process)
    if worth == n:
        return f"{said} The {n:,} samples of a record are independent, as the iid test assumes."
    ones = "one" if round(worth) == 1 else "ones"
    said += f" The {n:,} samples of a record are worth about **{worth:,.0f}** independent {ones}."
    if worth > _LITTLE_COLOR * n:
        return f"{said} So little color hardly affects the ordinary test."
    if tally.done < _TELLING or tally.beyond_chance(iid):
        return said
    return (
        f"{said} Even so, the ordinary test isn't clearly fooled. That takes longer records, or "
        "more of them."
    )


def copula(tally: Tally, variant: int, tau: float | None = None) -> str:
    process = cast(CopulaProcess, tally.experiment.variants[variant])
    strength = "" if tau is None else f" (Kendall's τ = {tau:z.2f})"
    gaussian = process.family == "gaussian" or process.independent
    if gaussian:
        setting = (
            f"This copula{strength} makes a Gaussian pair, so every rejection is a false alarm."
        )
    else:
        setting = (
            f"Each series alone has exactly normal values, but the pair isn't Gaussian{strength}."
        )
    said = (
        f"{setting} Looking at one series, B̂₁ rejects {_rate(tally, 'marginal', variant)} of "
        f"{_records(tally)}; looking at both, B̂₂ rejects {_rate(tally, 'joint', variant)}"
        f"{_verdict(tally, variant)}."
    )
    if gaussian or tally.done < _TELLING or tally.beyond_chance("joint", variant):
        return said
    return f"{said} Chance alone could give B̂₂ that rate. It sees more in a longer, whiter record."


def detection(tally: Tally, variant: int) -> str:
    process = cast(DetectionProcess, tally.experiment.variants[variant])
    joint = f"At {process.snr_db:g} dB, the embedded {tally.experiment.label('joint')}"
    share = f"{_rate(tally, 'joint', variant)} of {_records(tally)}"
    single = _rate(tally, "marginal", variant)
    if process.innovations == "gaussian":
        said = f"{joint} raises a false alarm in {share}, and B̂₁ in {single}."
    elif tally.beyond_chance("joint", variant):
        said = f"{joint} detects the signal in {share}. B̂₁ rejects {single}."
    else:
        said = f"{joint} rejects {share}, which chance alone could give. B̂₁ rejects {single}."
    return (
        f"{said} B̂₁ iid rejects {_rate(tally, 'marginal_iid', variant)}, its false alarms included"
        f"{_verdict(tally, variant)}."
    )


def published(tally: Tally, *, gaussian: bool) -> str:
    """A paragraph to append on the published tests, if any is on. `gaussian` is of the process."""
    tests, said = tally.experiment.tests, []
    if "shapiro_wilk" in tests:
        if not gaussian:
            lesson = "they assume independent samples, so colored noise alone sets them off"
        elif tally.beyond_chance("shapiro_wilk") and tally.beyond_chance("jarque_bera"):
            lesson = "**color fools Shapiro-Wilk** and Jarque-Bera, which assume independence"
        elif tally.beyond_chance("shapiro_wilk"):
            lesson = "**color fools Shapiro-Wilk**, which assumes independent samples"
        else:
            lesson = "they assume independent samples, and strong color fools them"
        said.append(f"{_rates(tally, ['shapiro_wilk', 'jarque_bera'])}: {lesson}.")
    if colored := [t for t in tests if t in PUBLISHED and not PUBLISHED[t].assumes_independence]:
        said.append(f"{_rates(tally, colored)}: they are built to allow for color.")
        if gaussian and tally.beyond_chance("epps"):
            said.append("Even so, Epps rejects too often in short or strongly colored records.")
    if said and tally.experiment.variants[0].channels > 1:
        said.append("Each tests the first channel.")
    return "\n\n" + " ".join(said) if said else ""


def statistics_named(experiment: Experiment) -> str:
    """What the names in a chart's legend stand for."""
    channels = experiment.variants[0].channels
    if channels > 1:
        joint = terms.joint_kurtosis(channels)
    else:
        joint = terms.embedded_kurtosis(experiment.embedding[0])
    return f"{terms.B1} {joint} {terms.IID}"


def _records(tally: Tally) -> str:
    return count(tally.done, "record")


def _rate(tally: Tally, test: str, variant: int = 0) -> str:
    return f"**{percent(tally.rate(test, variant))}**"


def _rates(tally: Tally, tests: list[str]) -> str:
    first, *others = ((tally.experiment.label(test), _rate(tally, test)) for test in tests)
    return listing([" rejects ".join(first), *map(" ".join, others)])


def _verdict(tally: Tally, variant: int) -> str:
    if "verdict" not in tally.experiment.tests:
        return ""
    return f"; the verdict rejects {_rate(tally, 'verdict', variant)}"
