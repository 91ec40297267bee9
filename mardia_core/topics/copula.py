"""Whether a pair's dependence is Gaussian, which copula it has, and what that costs in a corner.

The options "copula_pair" and "copula_of" choose the series, and "copula_corner" and "copula_tail"
the joint extremes that are counted.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from mardia_core.analysis.blocks import Block, Chart, Offer, Row, Sentence
from mardia_core.analysis.study import Study
from mardia_core.arrays import Progress
from mardia_core.clocks.spans import step_name
from mardia_core.dependence import result as words
from mardia_core.dependence.corners import CORNERS, RARITIES, Corner
from mardia_core.dependence.fit import LEAST_GAUSSIAN, fit_copula
from mardia_core.dependence.likelihood import Candidate
from mardia_core.dependence.result import CopulaFit
from mardia_core.dependence.series import VIEWS, are_prices
from mardia_core.errors import InputError
from mardia_core.figures.copulas import kurtosis_figure, scores_figure, shape_figure
from mardia_core.preparation.prepared import Prepared
from mardia_core.preparation.recipe import Remedy
from mardia_core.preparation.selection import LeftOut
from mardia_core.signal_tools.courses import walks
from mardia_core.tables import Table
from mardia_core.text import count, exact_percent, figure, p_equals, p_value, percent, quoted
from mardia_core.topics.bad_channels import TAB
from mardia_core.topics.topic import (
    Bare,
    Flag,
    Passage,
    Record,
    Topic,
    call,
    fields_of,
    printed,
)

TAILS = tuple(100 * rarity for rarity in RARITIES)  # in percent
_FEWEST_TOGETHER = 3  # from which a count says something
_USUAL_FROM = 400  # samples, from which a tail of 5% holds enough of them
_SHIFTED_BY_TIES = 0.25  # of a tail's share, from which its true size is said
_COUNTED = {"hour": "in", "day": "on", "week": "in", "month": "in"}  # steps that name an occasion
_SIDES = {-1: "lowest", 1: "highest"}
_PARAMETERS = "family", "rotation", "theta", "low", "high", "df", "tau", "log_likelihood"


def usual_view(data: Prepared, pair: Sequence[str] | None = None) -> str:
    columns = [index for index, name in enumerate(data.names) if not pair or name in pair]
    return "returns" if columns and are_prices(data.tested.T[columns]) else "values"


def _run(study: Study, progress: Progress | None) -> CopulaFit:
    data, testing = study.prepared, study.settings.testing
    if len(data.names) == 1:
        reasons = [note for note in data.notes if isinstance(note, LeftOut)]
        lone = f"A copula ties two channels, and only {quoted(data.names)} is tested."
        raise InputError(" ".join([lone, *reasons]))
    usual = usual_view(data, study.options.get("copula_pair"))
    return fit_copula(
        data,
        alpha=testing.alpha,
        rng=testing.seed,
        pair=_pair(study),
        of=study.options.get("copula_of") or usual,
        progress=progress,
    )


def _pair(study: Study) -> list[str] | str | None:
    unnamed = LEAST_GAUSSIAN if len(study.prepared.names) > 2 else None
    return study.options.get("copula_pair") or unnamed


def chosen_corner(fit: CopulaFit, name: str | None = None, tail: float | None = None) -> Corner:
    """By default, of the two corners that the dependence fills, the one that is fuller."""
    tail = tail or (5 if fit.n >= _USUAL_FROM else 10)
    corners = [one for one in fit.corners if one.rarity == RARITIES[TAILS.index(tail)]]
    if name:
        return next(one for one in corners if one.corner == name)
    filled = corners[:2] if fit.tau >= 0 else corners[2:]
    return max(filled, key=lambda one: (min(one.shares) > 0, one.observed - one.gaussian))


def _corner(fit: CopulaFit, study: Study) -> Corner:
    return chosen_corner(fit, study.options.get("copula_corner"), study.options.get("copula_tail"))


def _times(amount: int, data: Prepared | None) -> str:
    """Such as "on 50 days", where a sample is a day."""
    if data and data.sample_rate and (noun := step_name(data.step)) in _COUNTED:
        return f"{_COUNTED[noun]} {count(amount, noun)}"
    return f"in {count(amount, 'sample')}"


def corner_sentence(fit: CopulaFit, corner: Corner, data: Prepared | None) -> str:
    sides, tail = [_SIDES[side] for side in CORNERS[corner.corner]], exact_percent(corner.rarity)
    if corner.rarity * fit.n < 1:
        return f"The record is too short to have a {sides[0]} {tail}: it has {fit.n:,} samples."
    for name, side, share in zip(fit.names, sides, corner.shares, strict=True):
        if share == 0:
            return f'"{name}" has no {side} {tail}, since so many samples share its {side} value.'
    of = fit.of
    if of == "values" and data and data.recipe.transform.startswith("log-returns"):
        of = "returns"
    first, second = (
        f'"{name}"' if of == "values" else f'the {of.removesuffix("s")} of "{name}"'
        for name in fit.names
    )
    if sides[0] == sides[1]:
        both = "Both" if of == "values" else f"Both {of}"
        event = f"{both} were in their {sides[0]} {tail}"
    else:
        event = f"While {first} was in its {sides[0]} {tail}, {second} was in its {sides[1]} {tail}"
    expected = f"{corner.gaussian:,.0f}" if corner.gaussian >= 10 else figure(corner.gaussian, 2)
    if corner.gaussian < 0.01:
        expected = "next to none"
    said = f"{event} {_times(corner.observed, data)}, where Gaussian dependence gives {expected}"
    if corner.differs:
        said += f" ({corner.low:,} to {corner.high:,} by chance)."
    elif max(corner.observed, corner.gaussian) < _FEWEST_TOGETHER:
        said += ". That is too few for this record to tell a difference."
    else:
        said += f". This count can't tell them apart: chance gives {corner.low} to {corner.high}."
    if any(abs(share / corner.rarity - 1) > _SHIFTED_BY_TIES for share in corner.shares):
        said += f" Those tails hold {' and '.join(map(percent, corner.shares))} of the samples."
    return said


def _family(one: Candidate, fit: CopulaFit) -> Record:
    low, high = words.seen_tail_dependence(one, fit)
    ends = {"lower_tail": low, "upper_tail": high}
    return fields_of(one, *_PARAMETERS) | ends | {"fit": _standing(one, fit)}


def _tails_cell(one: Candidate, fit: CopulaFit) -> str:
    ends = words.seen_tail_dependence(one, fit)
    return "; ".join("–" if end is None else f"{end:.2f}" for end in ends)


def _standing(one: Candidate, fit: CopulaFit) -> str:
    if one.family == fit.family:
        if not fit.fits:
            return "Closest, but misses"
        if "gaussian" in fit.rivals:
            return "Closest"
        return "Best" if fit.rejected else "Not rejected"
    if one.family == "gaussian":
        return "Rejected"
    if one.family in fit.rivals:
        return "Can't be told apart" if fit.rejected else "Possible too"
    return "Worse"


def _table(fit: CopulaFit) -> Table:
    ordered = sorted(
        fit.candidates, key=lambda one: (one.family != fit.family, -one.log_likelihood)
    )
    rows = [
        (
            one.label if one.df is None else f"{one.label}, df {words.df_in_words(one.df)}",
            words.theta_in_words(one),
            f"{one.tau:z.2f}",
            _tails_cell(one, fit),
            f"{one.log_likelihood:z,.1f}",
            _standing(one, fit),
        )
        for one in ordered
    ]
    corners = "low; high" if fit.tau >= 0 else "low-high; high-low"
    header = "Copula", "θ (95%)", "τ", f"Tail dependence: {corners}", "Log-likelihood", "Fit"
    records = [_family(one, fit) for one in ordered]
    return Table(header, rows, name="copulas", records=records)


def _charts(fit: CopulaFit, corner: Corner) -> Row:
    iid, colored = p_equals(fit.iid.pvalue), p_equals(fit.colored.pvalue)
    scores = Chart(
        "copula",
        "The pair's normal scores, with the contours of its copulas",
        partial(scores_figure, fit, corner),
        "The pair, by rank. The contours hold 50%, 90% and 99% of each copula.",
        width=3,
    )
    null = Chart(
        "copula_null",
        "The pair's shape among those of Gaussian pairs with the same color",
        partial(shape_figure, fit),
        "The test: the pair among Gaussian pairs of its own color.",
        width=2,
    )

    paper = Chart(
        "copula_kurtosis",
        "The kurtosis of the normal scores on the paper's two nulls",
        partial(kurtosis_figure, fit),
        f"The paper's B̂₂ on the scores: {iid} if iid, {colored} if colored.",
        width=2,
    )
    return Row([scores, null, paper])


def _told(fit: CopulaFit, corner: Corner, data: Prepared | None) -> Iterator[Block]:
    yield _charts(fit, corner)
    yield Sentence(corner_sentence(fit, corner, data), "lead")
    yield Sentence(f"{words.answer_sentence(fit)} {words.family_sentence(fit)}")
    yield _table(fit)


def _blocks(fit: CopulaFit, study: Study) -> Iterator[Block]:
    if _sent_to_returns(fit, study):
        said = (
            "The channels wander as prices do, so this is the copula of their log-returns. For "
            "that of the values, choose Values (--copula-of values)."
        )
        plain = study.prepared.recipe.transform == "none"
        remedy = Remedy("Take log-returns everywhere", "transform", "log-returns")
        yield Offer(said, remedy if plain else None)
    yield from _told(fit, _corner(fit, study), study.prepared)
    if fit.of == "values" and any(walks(study.prepared.channel(n).tested[:, 0]) for n in fit.names):
        onward = "For the copula of the changes, choose Returns (--copula-of returns)."
        yield Sentence(onward, "aside")


def _sent_to_returns(fit: CopulaFit, study: Study) -> bool:
    return fit.of in ("returns", "changes") and not study.options.get("copula_of")


def _bare(fit: CopulaFit, data: Prepared | None) -> Iterator[Block]:
    yield from _told(fit, chosen_corner(fit), data)
    yield from map(Sentence, fit.cautions)


def _objection(fit: CopulaFit, study: Study) -> str:
    if not fit.rejected:
        return ""
    return (
        f"a separate test found that the dependence between {words.subject_of(fit)} was not "
        f"Gaussian ({words.evidence_of(fit)})"
    )


def _record(fit: CopulaFit, study: Study) -> Record:
    corner = _corner(fit, study)
    answer = replace(fit, cautions=()).summary()
    return {
        "channels": list(fit.names),
        **fields_of(fit, "of", "n", "pairs", "pvalue", "at_floor", "rejected", *_PARAMETERS),
        **fields_of(fit, "fits", "independent"),
        "rivals": list(fit.rivals),
        "message": answer,
        "families": [_family(one, fit) for one in fit.candidates],
        "corner": fields_of(corner, "corner", "rarity", "observed", "gaussian", "low", "high")
        | {"message": corner_sentence(fit, corner, study.prepared)},
        "kurtosis": [
            fields_of(one, "method", "statistic", "mean", "variance", "pvalue")
            for one in (fit.iid, fit.colored)
        ],
    }


def _rows(record: Record) -> Iterator[Record]:
    """A family's statistic is its θ. A corner's is its count, and `mean` the Gaussian one."""
    own = {"data": ", ".join(record["channels"])}
    test = {key: record[key] for key in ("pvalue", "at_floor", "rejected", "message")}
    yield own | test | {"kind": "copula", "test": record["of"]}
    for one in record["families"]:
        details = [f"{key} {one[key]:.6g}" for key in _PARAMETERS[-3:] if one[key] is not None]
        message = f"{one['fit']}: rotation {one['rotation']}, {', '.join(details)}"
        figures = {"statistic": one["theta"], "low": one["low"], "high": one["high"]}
        yield own | figures | {"kind": "copula_family", "test": one["family"], "message": message}
    corner = record["corner"]
    figures = {
        "statistic": corner["observed"],
        "mean": corner["gaussian"],
        "share": corner["rarity"],
    }
    yield own | corner | figures | {"kind": "copula_corner", "test": corner["corner"]}
    for one in record["kurtosis"]:
        yield own | one | {"kind": "copula_kurtosis", "test": one["method"]}


def _code(fit: CopulaFit, study: Study) -> list[str]:
    of, seed = (
        {"values": None, "changes": "returns"}.get(fit.of, fit.of),
        study.settings.testing.seed,
    )
    options = {"alpha": fit.alpha, "rng": seed, "pair": _pair(study), "of": of}
    return printed("copula", call("fit_copula", "data", **options))


def _passage(fit: CopulaFit, study: Study) -> Passage:
    method = (
        f"To test the dependence apart from the margins, we turned {words.subject_of(fit)} into "
        "normal scores, and ranked five third and fourth moments of the pair among those of "
        f"{len(fit._null):,} phase-randomized surrogates, which were scored in the same way. "
        "Gaussian, Student, Clayton, Gumbel and Frank copulas were fitted by pseudo-likelihood, "
        "with 95% intervals from a jackknife over blocks of time."
    )
    if _sent_to_returns(fit, study):
        method += " These were log-returns, taken because the values wandered."
    best, evidence = words.copula_in_words(words.named(fit)), words.evidence_of(fit)
    if not fit.rejected:
        said = f"There was no evidence against Gaussian dependence ({evidence})."
        said += f" The copula fitted was {best}."
    else:
        said = f"Gaussian dependence was rejected ({evidence}). "
        said += f"The best copula was {best}." if fit.fits else "None of the five families fitted."
    if fit.fits and "gaussian" in fit.rivals:
        said += " It was not clearly better than the Gaussian one."
    elif fit.fits and (rivals := words.rivals_in_words(fit)):
        said += f" It could not be told from {rivals}."
    pvalue = p_value(fit.pvalue, bound=fit.at_floor)
    row = "Gaussian copula", ", ".join(fit.names), figure(fit._distance, 2), pvalue
    counted = corner_sentence(fit, _corner(fit, study), study.prepared)
    return Passage(method, f"{said} {counted}", rows=[row])


TOPIC = Topic(
    key="copula",
    title="Dependence of a pair",
    run=_run,
    blocks=_blocks,
    flags=(
        Flag("--copula", "also test whether a pair's dependence is Gaussian, and name its copula"),
        Flag(
            "--copula-pair",
            "its two channels (default: the pair that is least Gaussian)",
            {"nargs": 2, "metavar": "NAME"},
        ),
        Flag(
            "--copula-of",
            "its series (default: values, or the returns of wandering prices)",
            {"choices": VIEWS},
        ),
        Flag("--copula-corner", "the joint extremes to count", {"choices": tuple(CORNERS)}),
        Flag(
            "--copula-tail",
            "the size of each channel's tail in that count: 10, 5, 1 or 0.1",
            {"type": float, "choices": TAILS, "metavar": "PERCENT"},
        ),
    ),
    objection=_objection,
    caveat=lambda fit, _: " ".join(fit.cautions),
    json_key="copula",
    record=_record,
    rows=_rows,
    code=_code,
    passage=_passage,
    bare=(Bare(CopulaFit, _bare),),
    tab=TAB,
    doing="Testing the dependence",
    depends_on=("alpha", "seed", "copula_pair", "copula_of"),
)
