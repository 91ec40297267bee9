"""The verdict in words."""

from mardia_core.stats.parts import (
    Findings,
    Part,
    drivers,
    effect_of,
    leading_part,
    undecided_views,
)
from mardia_core.stats.unseen import what_could_hide
from mardia_core.tables import plain_table
from mardia_core.text import count, exact_percent, listing, number, p_equals, p_value, percent

PART_COLUMNS = (
    "View", "Statistic", "Observed", "Gaussian mean", "p-value", "Adjusted", "Surrogates",
)  # fmt: skip
_USUAL_ALPHA = 0.05
_NEARLY_ALL = 0.9  # of the recording; filters alone seldom cost more
_ONLY_INNOVATIONS = (
    "Only the innovations were tested: the values themselves are too predictable to judge."
)
_PLACES = {"recording": "the signal", "innovations": "its innovations"}


def headline(result: Findings) -> str:
    shown = p_equals(result.pvalue, bound=result.at_floor)
    alpha = exact_percent(result.alpha)
    if result.rejected:
        said = f"Evidence against a Gaussian process ({shown}): {_causes(drivers(result))}."
    elif result.at_floor:
        said = f"Undecided ({shown}): too few surrogates to decide at {alpha}."
    else:
        where = " in the innovations," if only_innovations(result) else ""
        said = f"No evidence against a Gaussian process{where} at {alpha} ({shown})."
    if only_innovations(result):
        said = said.replace(" in the signal's innovations", "")
        said += f" {_ONLY_INNOVATIONS}"
    return " ".join(filter(None, [said, coverage(result), retest_label(result)]))


def plain_answer(result: Findings) -> str:
    """For a verdict that doesn't reject."""
    if result.at_floor:
        return "Undecided: too few surrogates were drawn."
    return "No evidence against a Gaussian process."


def in_brief(result: Findings) -> str:
    """What goes under the answer: its p-value, and any limit on what was tested."""
    shown = p_equals(result.pvalue, bound=result.at_floor)
    said = f"The verdict has {shown}"
    if result.alpha != _USUAL_ALPHA:
        said += f", at a significance of {exact_percent(result.alpha)}"
    limits = what_could_hide(result), coverage(result), retest_label(result)
    return " ".join(filter(None, [f"{said}.", *limits]))


def in_figures(result: Findings) -> str:
    """The size of the effect, and the table of the parts."""
    return f"{detail(result)}\n\n{plain_table(PART_COLUMNS, part_rows(result))}"


def undecided(result: Findings) -> list[str]:
    views = undecided_views(result) if result.rejected else []
    return [f"Too few surrogates were drawn to judge {_PLACES[view]}." for view in views]


def coverage(result: Findings) -> str:
    share = percent(max(0.001, int(100 * result.tested_share) / 100 or result.tested_share))
    said = []
    if result.tested_share < _NEARLY_ALL:
        said.append(f"{share} of the recording was tested.")
    if result.n_channels_unseen:
        total = result.n_channels + result.n_channels_unseen
        said.append(f"The joint test saw only {result.n_channels} of the {total:,} channels.")
    return " ".join(said)


def retest_label(result: Findings) -> str:
    if result.dropped_outliers:
        outliers = count(result.dropped_outliers, "outlier")
        return f"This is a retest, without {outliers} that the data itself picked out."
    if result.n_left_out:
        share = percent(result.n_left_out / (result.n_left_out + result.n_samples))
        return f"This is a retest, without {count(result.n_left_out, 'sample')} ({share})."
    return ""


def detail(result: Findings) -> str:
    effective = max(1, round(result.effective_n))
    worth = count(effective, "independent one")
    effect = _effect(leading_part(result), result.rejected)
    return f"{effect}; the {count(result.n_samples, 'sample')} are worth about {worth}."


def only_innovations(result: Findings) -> bool:
    return all(part.view == "innovations" for part in result.parts)


def part_rows(result: Findings) -> list[tuple[str, ...]]:
    return [
        (
            part.view,
            statistic_of(part),
            number(part.statistic),
            number(part.null_mean),
            p_value(part.pvalue, bound=part.at_floor),
            p_value(part.adjusted, bound=part.at_floor),
            f"{part.null.size:,}",
        )
        for part in result.parts
    ]


def statistic_of(part: Part) -> str:
    """Of one channel, Mardia's skewness is the square of the familiar one."""
    return "Mardia's kurtosis" if part.name == "kurtosis" else "Mardia's squared skewness"


def _causes(parts: list[Part]) -> str:
    found: dict[str, list[str]] = {}
    for part in parts:
        departures = found.setdefault(part.view, [])
        if part.departure not in departures:
            departures.append(part.departure)
    if len(found) == 2 and set(found["recording"]) == set(found["innovations"]):
        return f"{listing(found[parts[0].view])}, in the signal and in its innovations"
    places = _PLACES if "recording" in found else {"innovations": "the signal's innovations"}
    return ", and ".join(f"{listing(found[v])} in {places[v]}" for v in places if v in found)


def _effect(part: Part, rejected: bool) -> str:
    whose = "The signal's" if part.view == "recording" else "The innovations'"
    name = "kurtosis" if part.name == "kurtosis" else "squared skewness"
    if part.n_channels > 1:
        name += f", by Mardia's measure over {part.n_channels} channels,"
    said = (
        f"{whose} {name} is {number(part.statistic, 3)}, where Gaussian noise with the same "
        f"spectrum gives {number(part.null_mean, 3)}"
    )
    if not rejected:
        return said
    size = f"a {effect_class(effect_of(part))} effect"
    if part.name == "skewness":
        return f"{said} ({size})"
    change = part.statistic / part.null_mean - 1
    amount = (
        f"{number(change + 1, 2)} times as much"
        if change >= 1
        else f"{percent(abs(change))} {'more' if change > 0 else 'less'}"
    )
    return f"{said} ({amount}, {size})"


def effect_class(effect: float) -> str:
    """On the scale of `effect_size`."""
    if effect < 0.1:
        return "small"
    return "moderate" if effect < 1 / 3 else "large"
