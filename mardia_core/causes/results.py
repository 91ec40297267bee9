"""A diagnosis, its causes, and what it says of them."""

import re
from dataclasses import dataclass, field

from mardia_core.causes.finding import Finding
from mardia_core.causes.kinds import KINDS, Advice
from mardia_core.causes.shapes import SHAPES
from mardia_core.preparation.cautions import about_effective_size
from mardia_core.preparation.recipe import Remedy
from mardia_core.stats.sentences import in_brief, in_figures, plain_answer
from mardia_core.stats.verdict import NormalityResult
from mardia_core.text import Summarized, listing, uncapitalized

WORTH_SAYING = 0.05  # of the excess; smaller causes are listed, but get no sentence
_MAIN = 0.4  # of the excess; a first cause with less is one reason among several
STRUCTURE = ("tone", "drift")  # the kinds that `remove_structure` takes out
SURPRISES = "Surprise, given the past (standard deviations)"  # the caption of a lone event's trace


@dataclass(frozen=True, eq=False)
class Cause:
    """One reason for a rejection.

    Attributes
    ----------
    kind
        "stuck", "zeros", "clipping", "multiplicative", "tone", "two_states", "drift",
        "resampling", "repeating", "changing_level", "outliers", "dependence", "asymmetry",
        "heavy_tails" or "light_tails".
    title, message
        The title names it, and the message adds the evidence.
    share
        Its part of the plot where it dominates that, and else of the excess kurtosis and
        skewness. It only ranks it.
    frequency
        Of a "tone" or a "repeating" cause: in Hz, or in cycles a sample if there is no rate.
    channels, spans
        Where it is. Spans are (start, stop) in seconds, or in samples; none means all through.
    remedy, achieved
        Giving `prepare` the remedy's `value` for its `option` was tried. It brought the record
        closer to Gaussian, or took out its cycles, steps and trend. `achieved` says with what
        outcome. Without such a remedy it is None.

    Examples
    --------
    >>> from mardia_core import diagnose, load_example, prepare
    >>> cause = diagnose(prepare(load_example("unemployment")), rng=0).causes[0]
    >>> cause.kind, cause.remedy.option, cause.remedy.value
    ('multiplicative', 'transform', 'log')
    """

    kind: str
    title: str
    message: str
    share: float
    frequency: float | None
    channels: tuple[str, ...]
    spans: tuple[tuple[float, float], ...]
    remedy: Remedy | None
    _finding: Finding = field(repr=False)
    achieved: str = ""
    _start: float = field(default=0.0, repr=False)  # the position of the finding's first row
    _leads: bool = field(default=False, repr=False)  # among the causes of its kind of channel
    _left: str = field(default="", repr=False)  # the noise's shape without it, as "heavy tails"
    _advice: Advice | None = field(default=None, repr=False)  # in place of that of its kind


@dataclass(frozen=True, repr=False, eq=False)
class Diagnosis(Summarized):
    """The verdict, and why it rejects.

    Attributes
    ----------
    verdict
        What `normality_test` gives.
    causes
        The strongest first. There are none unless the verdict rejects.
    settled
        False if no sign was clear, so that the cause given is only the verdict's own reading.
    anything_left, retest_pvalue
        Nothing is left only if the verdict passed once the remedies were applied. The p-value is
        that of this retest, which draws fewer surrogates, or None if none was run or the
        record was still far from passing.
    limit
        Says so if the record is too long for more than a part to be searched.
    structure
        Names what is plain in a record that passes: a trend, a cycle, hum or an event.

    Examples
    --------
    >>> from mardia_core import ar_process, diagnose
    >>> diagnosis = diagnose(ar_process(0.8, 1000, rng=0), rng=0)
    >>> diagnosis.verdict.rejected, diagnosis.causes
    (False, ())
    """

    verdict: NormalityResult
    causes: tuple[Cause, ...] = ()
    settled: bool = True
    anything_left: bool = False
    retest_pvalue: float | None = None
    limit: str = ""
    structure: str = ""
    _retested: bool = False
    _plain: tuple[Cause, ...] = ()  # what `structure` names

    @property
    def headline(self) -> str:
        """The answer in one line: "Not Gaussian: " and the first cause, or no evidence against."""
        if not self.causes:
            answer = plain_answer(self.verdict)
            if self.structure and not self.verdict.at_floor:
                return f"{self.structure}. Apart from that, there is {uncapitalized(answer)}"
            return answer
        first = self.causes[0]
        if not self.settled:
            return f"Not Gaussian: no clear cause, but perhaps {KINDS[first.kind].label.lower()}."
        title = uncapitalized(first.title)
        if first.kind in SHAPES:  # with one colon, and not two
            title = title.replace(": ", ", as ", 1)
        return f"Not Gaussian: {title}{self._beyond_the_first}."

    @property
    def _beyond_the_first(self) -> str:
        first = self.causes[0]
        if first.remedy and not self.anything_left and self._remedies == [first.remedy.label]:
            if first.remedy.option == "remove_structure":
                return "; in what is left, no evidence against"
            if first.remedy.option == "transform":
                return "; once transformed, no evidence against"
            several = len(first.spans) > 1 and first.kind != "stuck"
            left_out = "them" if several else "it"
            if first.kind == "changing_level":  # "it" would seem to be the swings
                left_out = "those stretches" if several else "that stretch"
            return f"; without {left_out}, no evidence against"
        if first._left:
            return f"; what is left has {first._left}"
        return ", among other causes" if first.share < _MAIN else ""

    @property
    def _remedies(self) -> list[str]:
        return list(dict.fromkeys(cause.remedy.label for cause in self.causes if cause.remedy))

    @property
    def conclusion(self) -> str:
        """What the remedies achieved, and whether anything is left."""
        return f"{self.limit} {self._what_is_left}".strip() if self.causes else ""

    @property
    def _what_is_left(self) -> str:
        if not self.settled:
            return (
                "The signs don't settle it: none stands out from chance. The departure is faint, "
                "or the rejection is a false alarm."
            )
        advice = "" if self.causes[0].remedy else advice_for(self.causes[0]).text
        return f"{advice} {self._after_the_remedies}".strip()

    @property
    def _after_the_remedies(self) -> str:
        if not self._remedies:
            return ""
        if not self._retested:
            return "Apply a remedy to see whether anything is left."
        done = listing([f"“{label}”" for label in self._remedies])
        if self.anything_left:
            return f"After {done}, the record is still not Gaussian."
        return (
            f"After {done}, there is no evidence against a Gaussian process, in a retest that the "
            "data chose."
        )

    def summary(self) -> str:
        # Of a pass, the verdict's own first lines would only repeat the answer.
        below = self.verdict.summary() if self.verdict.rejected else in_figures(self.verdict)
        return f"{answer(self)}\n\n{below}"


def answer(diagnosis: Diagnosis) -> str:
    ranked = [f"{rank}. {c.message}" for rank, c in enumerate(shown(diagnosis), start=1)]
    lines = [diagnosis.headline, in_brief(diagnosis.verdict), *ranked, diagnosis.conclusion]
    lines += [f"Caution: {c.message}" for c in about_effective_size(diagnosis.verdict.effective_n)]
    return "\n".join(filter(None, lines))


def worth_saying(diagnosis: Diagnosis) -> list[Cause]:
    """Also the first cause in each kind of channel, so that unlike columns get a line each."""
    first, others = diagnosis.causes[:1], diagnosis.causes[1:]
    return [*first, *(cause for cause in others if cause.share >= WORTH_SAYING or cause._leads)]


def finding_of(cause: Cause) -> tuple[Finding, float]:
    """With the position of its first row."""
    return cause._finding, cause._start


def shown(diagnosis: Diagnosis) -> list[Cause]:
    """The findings that get a sentence and a picture. The headline is about the first."""
    return worth_saying(diagnosis) or list(diagnosis._plain)


def cause_labels(diagnosis: Diagnosis) -> list[str]:
    """A short name for each that is `shown`."""
    causes, labels = shown(diagnosis), []
    several = len({cause.channels for cause in causes}) > 1
    for rank, cause in enumerate(causes, start=1):
        label = f"{rank}. {_label_of(cause)}"
        if cause.frequency and (often := re.search(r" (at|every) [\d.,]+ \w+", cause.title)):
            label += often[0]
        if several and len(cause.channels) == 1:
            label += f" in {cause.channels[0]}"
        labels.append(label)
    return labels


def _label_of(cause: Cause) -> str:
    if cause.kind == "tone" and not cause._finding.hum:
        return "Cycle"
    if cause._finding.caption == SURPRISES:
        return "Event"
    if cause.kind == "drift" and cause.spans:
        return "Steps"
    return KINDS[cause.kind].label


def evidence_of(cause: Cause) -> str:
    return cause.message.removeprefix(f"{cause.title}. ")


def about(cause: Cause) -> str:
    """With what its remedy achieved."""
    return f"{cause.message} {cause.achieved}".strip()


def advice_for(cause: Cause) -> Advice:
    return cause._advice or KINDS[cause.kind].advice
