"""A diagnosis, its causes, and what it says of them."""

from dataclasses import dataclass, field

from mardia_core.causes.finding import KINDS, Finding
from mardia_core.preparation.recipe import Remedy
from mardia_core.stats.sentences import in_brief, plain_answer
from mardia_core.stats.verdict import NormalityResult
from mardia_core.text import Summarized, listing, p_equals, uncapitalized

WORTH_SAYING = 0.05  # of the excess; smaller causes are listed, but get no sentence
_MAIN = 0.4  # of the excess; a first cause with less is one reason among several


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
        Its part of the excess kurtosis and skewness, which only ranks it.
    frequency
        Of a "tone" or a "repeating" cause: in Hz, or in cycles a sample if there is no rate.
    channels, spans
        Where it is. Spans are (start, stop) in seconds, or in samples; none means all through.
    remedy, achieved
        Giving `prepare` the remedy's `value` for its `option` was tried, and brought the record
        closer to Gaussian. `achieved` says how far. Without such a remedy it is None.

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
        that of this retest, or None if none was run or the record was still far from passing.
    limit
        Says so if the record is too long for more than a part to be searched.
    structure
        Names a plain trend or season in a record that passes.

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

    @property
    def headline(self) -> str:
        """The answer in one line: "Not Gaussian: " and the first cause, or no evidence against."""
        if self.structure:
            return f"{self.structure}. Only the rest was tested: no evidence against."
        if not self.causes:
            return plain_answer(self.verdict)
        first, *others = self.causes
        if not self.settled:
            return f"Not Gaussian: no clear cause, but perhaps {KINDS[first.kind].lower()}."
        title = uncapitalized(first.title)
        if first.remedy and not self.anything_left and not any(c.remedy for c in others):
            them = "them" if len(first.spans) > 1 and first.kind != "stuck" else "it"
            after = {"transform": "once transformed"}.get(first.remedy.option, f"without {them}")
            return f"Not Gaussian: {title}; {after}, no evidence against."
        return f"Not Gaussian: {title}{', among other causes' * (first.share < _MAIN)}."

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
        done = listing([f"“{cause.remedy.label}”" for cause in self.causes if cause.remedy])
        if not done:
            return "No remedy was found that keeps most of the record and brings it closer."
        if not self._retested:
            return "Apply a remedy to see whether anything is left."
        if self.anything_left:
            return f"After {done}, the record is closer, but still not Gaussian."
        return (
            f"After {done}, there is no evidence against a Gaussian process "
            f"({p_equals(self.retest_pvalue or 1)}, in a retest that the data chose)."
        )

    def summary(self) -> str:
        return f"{answer(self)}\n\n{self.verdict.summary()}"


def answer(diagnosis: Diagnosis) -> str:
    ranked = [f"{rank}. {c.message}" for rank, c in enumerate(worth_saying(diagnosis), start=1)]
    lines = [diagnosis.headline, in_brief(diagnosis.verdict), *ranked, diagnosis.conclusion]
    return "\n".join(filter(None, lines))


def worth_saying(diagnosis: Diagnosis) -> list[Cause]:
    """Also the first cause in each kind of channel, so that unlike columns get a line each."""
    first, others = diagnosis.causes[:1], diagnosis.causes[1:]
    return [*first, *(cause for cause in others if cause.share >= WORTH_SAYING or cause._leads)]


def finding_of(cause: Cause) -> tuple[Finding, float]:
    """With the position of its first row."""
    return cause._finding, cause._start
