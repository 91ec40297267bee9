"""The tails as a paper reports them."""

from mardia_core.tails.amounts import expected, usual_range, with_interval, with_unit
from mardia_core.tails.levels import SIDES
from mardia_core.tails.profile import Tails
from mardia_core.tails.rarity import AtRarity, passes_of, plain_departure
from mardia_core.tails.sentences import passed_too_often
from mardia_core.text import count


def quantiles(found: AtRarity, once: str) -> str:
    tails, (lower, upper) = found.tails, found.sides
    share, subject = 100 / found.rarity, f'the {tails.view} of "{tails.name}"'
    named = f"{share:.3g}% and {100 - float(f'{share:.3g}'):.13g}% quantiles"
    gaussian = f"{with_unit(lower.gaussian, tails)} and {with_unit(upper.gaussian, tails)}"
    if lower.measured and upper.measured:
        said = (
            f"The {named} of {subject}, each passed {once}, were "
            f"{with_interval(lower.measured, tails)} and {with_interval(upper.measured, tails)}, "
            f"against {gaussian} under a Gaussian law."
        )
    else:
        said = (
            f"There were too few of {subject} to estimate their {named}, each passed {once}. A "
            f"Gaussian law put them at {gaussian}."
        )
    said += (
        f" The Gaussian quantiles were passed {lower.passes.observed:,} and "
        f"{upper.passes.observed:,} times, against {expected(upper.passes)} each (95% range: "
        f"{usual_range(upper.passes)})."
    )
    if not (lower.is_wrong or upper.is_wrong) and (departure := plain_departure(found)):
        rarity, side, passes = departure
        said += (
            f" The Gaussian law failed at a probability of 1 in {rarity:,}, where its "
            f"{SIDES[side]} quantile was passed by {count(passes.observed, 'sample')}, "
            f"against {expected(passes)}."
        )
    elif lower.finding == upper.finding == "no evidence" and lower.measured:
        said += " The record was too short to tell whether the quantiles differ."
    return said


def level(tails: Tails, given: float) -> str:
    passes = passes_of(tails, given)
    return (
        f"The level {with_unit(given, tails, exactly=True)} was passed by {passes.observed:,} of "
        f"{tails.ranked.n:,} samples, against {expected(passes)} under a Gaussian law."
    )


def law(found: AtRarity) -> str:
    fitted, longer = found.law, SIDES[found.longer]
    if not fitted.fits_tails[found.longer]:
        return f"None of the candidate laws fitted the {longer} tail."
    levels = [with_unit(one.of_law, found.tails) for one in found.sides if one.of_law is not None]
    where = ""
    if len(levels) == 1:
        where = f" in the {longer} tail"
    elif not fitted.fits:
        where = " in the tails"
    parameters = fitted.code.partition("(")[2].replace("=", " = ")
    said = (
        f"The best fit{where} was {fitted.label} ({parameters}, which gave {' and '.join(levels)}."
    )
    if where:
        said += " It did not fit the whole distribution."
    return " ".join([said, *filter(None, (passed_too_often(one, found) for one in found.sides))])
