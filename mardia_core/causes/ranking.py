"""Which finding leads: what dominates the picture, and after that what bends the shape most."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from mardia_core.causes.finding import DOMINANT, Finding, Spans
from mardia_core.signal_tools.structure import share_in_words
from mardia_core.text import uncapitalized

_WORTH_LISTING = 0.03  # of the excess
_MOST_PROMINENT = 0.75  # of the shares, so that what the picture hides keeps some
_DRAWN = 0.1  # the least prominence of a part that is drawn over the signal
_ALL_THROUGH = "multiplicative", "asymmetry", "zeros"  # their titles say nothing of time
_LEAD = 1.05  # times the share of the next


class Ranked(NamedTuple):
    """`group` holds the channels that were searched together. `leads` is said of its first."""

    finding: Finding
    group: list[int]
    leads: bool
    share: float = 0.0


def ranked(searches: Sequence[tuple[list[int], Sequence[Finding]]]) -> list[Ranked]:
    """From each group of like channels with its findings. The shares fall, and add up to 1."""
    found = [
        Ranked(finding, group, leads=rank == 0 and len(searches) > 1)
        for group, findings in searches
        for rank, finding in enumerate(_in_order(findings))
    ]
    least = _WORTH_LISTING * sum(one.finding.effect for one in found)
    named = [one for one in found if one.finding.plain or one.leads or one.finding.effect >= least]
    if not named:
        return []
    channels = sum(len(group) for group, _ in searches)
    main = [one for one in named if 2 * len(one.group) > channels]
    first = max(main or named, key=lambda one: _standing(one.finding))
    named.sort(key=lambda one: one is not first)
    shares = _shares([one.finding for one in named])
    named = [one._replace(share=share) for one, share in zip(named, shares, strict=True)]
    first, *others = _with_shared_spikes_joined(named)
    share = max([first.share, *(_LEAD * other.share for other in others)]) or 1.0
    total = share + sum(other.share for other in others)
    beside = [one.finding for one in others if one.group is first.group]
    first = first._replace(finding=_with_companion(first.finding, beside), share=share / total)
    rest = (one._replace(share=one.share / total) for one in others)
    return [first, *sorted(rest, key=lambda one: -one.share)]


def _with_shared_spikes_joined(named: Sequence[Ranked]) -> list[Ranked]:
    """A glitch of the recorder hits unlike channels at once, and is still one cause."""
    joined: list[Ranked] = []
    for one in named:
        for index, earlier in enumerate(joined):
            if earlier.finding.kind != "outliers" or one.finding.kind != "outliers":
                continue
            fuller, other = sorted([earlier, one], key=lambda each: -len(each.finding.spans))
            if _repeats(other.finding.spans, fuller.finding.spans):
                joined[index] = _joined(fuller, other)
                break
        else:
            joined.append(one)
    return joined


def _repeats(spans: Spans, among: Spans) -> bool:
    """Whether each meets one of the others. A few among many would do so by chance."""
    meeting = (any(start < end and begin < stop for begin, end in among) for start, stop in spans)
    return 2 * len(spans) >= len(among) and all(meeting)


def _joined(lead: Ranked, other: Ranked) -> Ranked:
    first, second = lead.finding, other.finding
    farther = max(first, second, key=lambda finding: finding.farthest)
    finding = replace(
        first,
        evidence=farther.evidence.replace("It lies", "The farthest lies"),
        farthest=farther.farthest,
        channels=(*first.channels, *(len(lead.group) + c for c in second.channels)),
    )
    leads = lead.leads or other.leads
    return Ranked(finding, lead.group + other.group, leads, lead.share + other.share)


def _standing(finding: Finding) -> tuple[float, float]:
    return finding.prominence if finding.prominence >= DOMINANT else 0.0, finding.effect


def _in_order(findings: Sequence[Finding]) -> list[Finding]:
    return sorted(findings, key=_standing, reverse=True)


def _shares(findings: Sequence[Finding]) -> list[float]:
    """As far as some dominate the picture, they share by prominence. The rest goes by excess."""
    seen = [_standing(finding)[0] for finding in findings]
    by_picture = min(max(seen), _MOST_PROMINENT)
    for index, finding in enumerate(findings):
        if finding.plain and finding.curve.size:  # it is drawn, so it is worth a sentence
            seen[index] = max(finding.prominence, _DRAWN)
    prominence, excess = sum(seen) or 1.0, sum(finding.effect for finding in findings) or 1.0
    return [
        by_picture * own / prominence + (1 - by_picture) * finding.effect / excess
        for own, finding in zip(seen, findings, strict=True)
    ]


def _with_companion(first: Finding, others: Sequence[Finding]) -> Finding:
    """A title that has room tells of the next fitted part that is plain in its channels too."""
    parts = [
        other
        for other in others
        if other.curve.size and other.plain and not other.spans
        if first.channels[0] == other.channels[0] and set(first.channels) <= set(other.channels)
    ]
    if not parts or first.spans or ", " in first.title:
        return first
    second = max(parts, key=lambda part: part.variance)
    words = uncapitalized(second.title)
    if not first.curve.size:
        has_room = first.kind in _ALL_THROUGH and second.kind == "tone"
        return replace(first, title=f"{first.title}, with {words}") if has_room else first
    if first.kind == second.kind == "tone":
        words = words.replace("a cycle", "another")
    shares = " and ".join(share_in_words(part.variance) for part in (first, second))
    evidence = f"They hold {shares} {first.of_what}."
    return replace(first, title=f"{first.title} and {words}", evidence=evidence)
