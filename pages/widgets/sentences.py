"""Sentences with live numbers, which say what a simulation shows."""

from typing import cast

from mardia_core.experiments.tally import Tally
from mardia_core.processes.copulas import CopulaProcess
from mardia_core.processes.detection import DetectionProcess
from mardia_core.text import level, percent


def false_alarms(tally: Tally, iid: str, colored: str) -> str:
    experiment = tally.experiment
    return (
        f"These records come from a Gaussian process, so a test should reject "
        f"{level(experiment.alpha)} of them. The iid test rejects {_rate(tally, iid)} and the "
        f"colored test {_rate(tally, colored)}{_verdict(tally, 0)}. The "
        f"{experiment.variants[0].n:,} samples of a record are worth about "
        f"**{tally.effective_n(colored):,.0f}** independent ones."
    )


def copula(tally: Tally, variant: int, tau: float | None = None) -> str:
    process = cast(CopulaProcess, tally.experiment.variants[variant])
    strength = "" if tau is None else f" (Kendall's τ = {tau:.2f})"
    if process.family == "gaussian" or process.independent:
        setting = (
            f"This copula{strength} makes a Gaussian pair, so every rejection is a false alarm."
        )
    else:
        setting = f"Each series alone has exactly normal values, but the pair doesn't{strength}."
    return (
        f"{setting} Looking at one series, B̂₁ rejects {_rate(tally, 'marginal', variant)} of the "
        f"records; looking at both, B̂₂ rejects {_rate(tally, 'joint', variant)}"
        f"{_verdict(tally, variant)}."
    )


def detection(tally: Tally, variant: int) -> str:
    process = cast(DetectionProcess, tally.experiment.variants[variant])
    verb = "raises a false alarm" if process.innovations == "gaussian" else "detects the signal"
    return (
        f"At {process.snr_db:g} dB, the embedded {tally.experiment.label('joint')} {verb} in "
        f"{_rate(tally, 'joint', variant)} of the records, and B̂₁ in "
        f"{_rate(tally, 'marginal', variant)}. B̂₁ iid rejects "
        f"{_rate(tally, 'marginal_iid', variant)}, its false alarms included"
        f"{_verdict(tally, variant)}."
    )


def legend(channels: int) -> str:
    joint = "successive samples jointly (an embedding)" if channels == 1 else "all channels jointly"
    return (
        f"B̂₁ tests one channel; a higher subscript tests {joint}. “iid” assumes independent "
        "samples, and the others allow for color. Bands are 95% Wilson intervals."
    )


def _rate(tally: Tally, test: str, variant: int = 0) -> str:
    return f"**{percent(tally.rate(test, variant))}**"


def _verdict(tally: Tally, variant: int) -> str:
    if "verdict" not in tally.experiment.tests:
        return ""
    return f"; the verdict rejects {_rate(tally, 'verdict', variant)}"
