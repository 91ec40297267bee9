"""What it costs to assume a Gaussian law, and what to assume instead.

The options are "once_in", the rarity of the levels, and "level", one that the user has in mind.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from mardia_core.analysis.blocks import Block, Chart, Code, Row, Sentence, Table
from mardia_core.analysis.study import Study
from mardia_core.arrays import Bools
from mardia_core.causes.results import worth_saying
from mardia_core.figures.tails import exceedance_figure, law_figure, levels_figure, normal_qq_figure
from mardia_core.preparation.prepared import Prepared
from mardia_core.tails.laws import FittedLaw
from mardia_core.tails.levels import LEVEL_COLUMNS, SIDES, TailLevels, level_rows
from mardia_core.tails.profile import RARITIES, SIGMAS, Tails, passes, tails_of
from mardia_core.text import count, figure
from mardia_core.topics.topic import (
    Bare,
    EachChannel,
    Flag,
    Passage,
    Record,
    Topic,
    call,
    fields_of,
)

_GOOD_ENOUGH = 0.1  # of a level's distance from the mean; safety margins are seldom finer
_FEWEST_PASSES = 3  # from which a level's rarity can be told
_ONE_LAW_MISLEADS = {
    "outliers": "a few spikes, which need not come again",
    "stuck": "stuck samples, which are no measurements",
    "changing_level": "swings that change in size, so the risk differs from time to time",
    "drift": "a moving mean, so these levels belong to this stretch alone",
}
_MOMENTS = "mean", "spread", "skewness", "excess_kurtosis", "crest_factor"
_ENDS = "level", "low", "high", "gaussian"
_ONCE_IN = Flag(
    "--once-in",
    "the tails' levels are those passed once in N samples: 20, 100, 1000, ... 1000000",
    {"type": int, "choices": RARITIES, "metavar": "N"},
)


def _run(view: str, study: Study, channel: str) -> Tails:
    data = study.prepared
    index = data.names.index(channel)
    series = data.tested if view == "values" else study.innovations
    values = np.ascontiguousarray(series[:, index])
    return tails_of(values, channel, data.units[index], view, study.settings.testing.seed)


def usual_rarity(tails: Tails) -> int:
    """1 in 1,000, or what a shorter record can show."""
    return next((r for r in (1000, 100) if tails.n >= _FEWEST_PASSES * r), RARITIES[0])


def _rarity(tails: Tails, study: Study) -> int:
    return int(study.options.get("once_in") or usual_rarity(tails))


def _blocks(tails: Tails, study: Study) -> Iterator[Block]:
    rarity, level = _rarity(tails, study), study.options.get("level")
    prefix = "" if tails.view == "values" else "innovation_"
    exceedance = partial(exceedance_figure, tails, rarity if level is None else None, level)
    yield Row(
        [
            Chart(
                f"{prefix}exceedance",
                "How often each level is passed, in both tails",
                exceedance,
                width=3,
            ),
            Chart(
                f"{prefix}normal_qq", "Normal Q-Q plot", partial(normal_qq_figure, tails), width=2
            ),
        ]
    )
    said = cost_sentence(tails, rarity) if level is None else _level_sentence(tails, level)
    yield Sentence(said, "lead")
    yield _figures_table(tails)._replace(name=f"{prefix}tails")
    yield Sentence(_law_sentence(tails.law))
    yield Code(f"law = {tails.law.code}")


def _farthest(tails: Tails, k: int) -> float:
    """How far the intervals' ends lie from the Gaussian levels, as a share of their reach."""
    _, low, high, gaussian = tails.levels[..., k]
    return float(np.max(np.abs([low, high] - gaussian) / np.abs(gaussian - tails.mean)))


def _is_wrong(tails: Tails, k: int) -> Bools:
    """For each tail, whether the Gaussian level lies outside the interval."""
    _, low, high, gaussian = tails.levels[..., k]
    return np.asarray((gaussian < low) | (gaussian > high))


def cost_sentence(tails: Tails, rarity: int) -> str:
    k, once = RARITIES.index(rarity), f"once in {rarity:,} samples"
    level, _, _, gaussian = tails.levels[..., k]
    reach, bound = np.abs(gaussian - tails.mean), _farthest(tails, k)
    if bound <= _GOOD_ENOUGH:
        return (
            f"The Gaussian law is good enough here: the levels passed {once} are within "
            f"{math.ceil(100 * bound)}% of its own, in both tails."
        )
    wrong = _is_wrong(tails, k)
    if tails.n < rarity or not wrong.any():
        return f"The record is too short to tell what is passed {once}: " + (
            f"it has only {tails.n:,}."
            if tails.n < rarity
            else "the Gaussian levels lie within wide intervals."
        )
    # A level that is passed too often is the costlier mistake.
    outward = (level - gaussian) * [-1, 1]
    side = int(np.argmax(np.where(wrong, np.abs(outward) + reach * (outward > 0), -1)))
    times = tails.gaussian_passed[side, k] * rarity / tails.n
    often = f"passed {figure(times, 2)} times as often" if times else "never passed"
    return (
        f"The {SIDES[side]} level that a Gaussian passes {once} was {often}. Use "
        f"{_with_interval(tails, side, k)}, and not "
        f"{_with_unit(gaussian[side], tails)}."
    )


def _level_sentence(tails: Tails, level: float) -> str:
    passed, expected = passes(tails, level)
    where = "above" if level >= tails.mean else "below"
    gaussian = figure(expected, 2) if expected >= 0.01 else "next to none"
    said = f"{count(passed, 'sample')} of {tails.n:,} lay {where} {level:g} {tails.unit}".strip()
    said += f", where a Gaussian gives {gaussian}."
    if max(passed, expected) < _FEWEST_PASSES:
        said += " The record is too short to tell how rare that level is."
    return said


def _law_sentence(law: FittedLaw) -> str:
    if not law.fits:
        return f"None of the laws fits. The closest is {law.label}, so use the measured levels."
    if law.name == "norm":
        return "No other law fits better than the Gaussian one."
    return f"Assume {law.label} instead."


def _caveat(tails: Tails, study: Study) -> str:
    said = []
    for cause in worth_saying(study.diagnosis) if study.diagnosis else ():
        if cause.kind in _ONE_LAW_MISLEADS and tails.name in cause.channels:
            said.append(
                f'For "{tails.name}", one law misleads: it has {_ONE_LAW_MISLEADS[cause.kind]}.'
            )
            break
    if tails.view == "innovations" and study.fit().floored:
        said.append("The innovations include the faint noise that the verdict added.")
    return " ".join(said)


def _figures_table(tails: Tails) -> Table:
    rows: list[tuple[str, ...]] = [
        ("Mean", _with_unit(tails.mean if abs(tails.mean) > tails.spread / 1e4 else 0, tails), ""),
        ("Standard deviation σ", _with_unit(tails.spread, tails), ""),
        ("Skewness", f"{tails.skewness:.2f}", "0"),
        ("Excess kurtosis", f"{tails.excess_kurtosis:.2f}", "0"),
        ("Crest factor", f"{tails.crest_factor:.1f}", ""),
    ]
    for sigma, (down, up), rice in zip(SIGMAS, tails.crossings.T, tails.rice, strict=True):
        expected = f"{figure(rice, 2)} (Rice)"
        rows.append((f"Crossings of −{sigma}σ; +{sigma}σ", f"{down:,}; {up:,}", expected))
    records = [{"statistic": name, "observed": getattr(tails, name)} for name in _MOMENTS]
    for one in _crossings(tails):
        for sign, way in (("−", "down"), ("+", "up")):
            name = f"crossings of {sign}{one['sigma']}σ"
            records.append({"statistic": name, "observed": one[way], "gaussian": one["rice"]})
    return Table(("Statistic", "Observed", "Gaussian"), rows, records=records)


def _crossings(tails: Tails) -> list[Record]:
    each = zip(SIGMAS, *tails.crossings.tolist(), tails.rice.tolist(), strict=True)
    return [dict(zip(("sigma", "down", "up", "rice"), one, strict=True)) for one in each]


def _bare_levels(found: TailLevels, data: Prepared | None) -> Iterator[Block]:
    yield Chart("levels", "Each level beside the Gaussian one", partial(levels_figure, found))
    records = [
        {"channel": found.names[c], "tail": SIDES[side], "probability": found.probabilities[k]}
        | {end: float(getattr(found, end)[c, side, k]) for end in _ENDS}
        for c, side, k in np.ndindex(found.level.shape)
    ]
    yield Table(LEVEL_COLUMNS, level_rows(found), name="levels", records=records)


def _bare_law(law: FittedLaw, data: Prepared | None) -> Iterator[Block]:
    values = data.tested[:, 0] if data else None
    yield Chart("law", "The fitted law's density", partial(law_figure, law, values))
    yield Sentence(law.summary())
    rows = [(name, f"{value:.4g}") for name, value in law.parameters.items()]
    record = {"law": law.name, **law.parameters, "fits": law.fits}
    yield Table(("Parameter", "Value"), rows, name="law", records=[record])


def _record(tails: Tails, study: Study) -> list[Record]:
    """An end of an interval that lies beyond the record is null."""
    levels = [
        {"tail": SIDES[side], "probability": 1 / rarity}
        | {
            key: value if math.isfinite(value) else None
            for key, value in zip(_ENDS, tails.levels[:, side, k].tolist(), strict=True)
        }
        for k, rarity in enumerate(RARITIES)
        for side in range(2)
        if rarity <= tails.n
    ]
    said = cost_sentence(tails, _rarity(tails, study)), _law_sentence(tails.law)
    record = {
        "channel": tails.name,
        **fields_of(tails, "unit", "view", "n", *_MOMENTS),
        "message": " ".join([*said, _caveat(tails, study)]).strip(),
        "levels": levels,
        "crossings": _crossings(tails),
        "law": fields_of(tails.law, "name", "parameters", "code", "fits"),
    }
    return [record]


def _rows(records: list[Record]) -> Iterator[Record]:
    """`mean` holds what a Gaussian law gives."""
    (tails,) = records
    own = {"data": tails["channel"], "message": tails["view"]}
    for name in _MOMENTS:
        yield {**own, "kind": "moment", "test": name, "statistic": tails[name]}
    for level in tails["levels"]:
        figures = {
            "statistic": level["level"],
            "mean": level["gaussian"],
            "share": level["probability"],
        }
        yield {**own, **level, **figures, "kind": "tail", "test": level["tail"]}
    for crossing in tails["crossings"]:
        for way, sign in (("down", -1), ("up", 1)):
            figures = {
                "z": sign * crossing["sigma"],
                "statistic": crossing[way],
                "mean": crossing["rice"],
            }
            yield {**own, **figures, "kind": "crossings"}
    law = tails["law"]
    yield {
        **own,
        "kind": "law",
        "test": law["name"],
        "rejected": not law["fits"],
        "message": law["code"],
    }


def _code(tails: Tails, study: Study) -> list[str]:
    if tails.view == "values":
        series = f"data.channel({tails.name!r})"
    else:
        column = study.prepared.names.index(tails.name)
        series = f"{call('innovations', 'data', rng=study.settings.testing.seed)}[:, {column}]"
    levels = call("tail_levels", "series", probabilities=[1 / _rarity(tails, study)])
    return [f"series = {series}", f"print({levels})", f"print({call('fit_law', 'series')})"]


def _passage(tails: Tails, study: Study) -> Passage:
    rarity, subject = _rarity(tails, study), f'the {tails.view} of "{tails.name}"'
    k, quantiles = (
        RARITIES.index(rarity),
        f"{100 / rarity:g}% and {100 - 100 / rarity:.7g}% quantiles",
    )
    if tails.n < rarity:
        said = [f"There were too few of {subject} to estimate their {quantiles}."]
    else:
        lower, upper = (_with_interval(tails, side, k) for side in range(2))
        gaussian = " and ".join(_with_unit(level, tails) for level in tails.levels[3, :, k])
        said = [
            f"The {quantiles} of {subject} were {lower} and {upper}, against {gaussian} under a "
            "Gaussian law."
        ]
        if _farthest(tails, k) > _GOOD_ENOUGH and not _is_wrong(tails, k).any():
            said.append("The record was too short to tell whether these differ.")
    if tails.law.fits:
        parameters = tails.law.code.partition("(")[2].replace("=", " = ")
        said.append(f"The best fit was {tails.law.label} ({parameters}.")
    else:
        said.append("None of the candidate laws fitted.")
    method = (
        "Tail quantiles were estimated with 95% intervals that allow for the clustering of large "
        "values. Schwarz's criterion chose among the Gaussian, Student, generalized Gaussian, "
        "lognormal and Johnson SU laws and, for positive values near zero, the gamma and Weibull "
        "laws. Their parameters are named as in SciPy."
    )
    return Passage(method, " ".join(said))


def _amount(value: float, tails: Tails) -> str:
    """To a thirtieth of the spread or so, however large the mean."""
    digits = max(2, 2 + math.ceil(math.log10(abs(value) / tails.spread + 1e-9)))
    return figure(value, digits) if 1e-5 < abs(value) < 1e9 else f"{value:.{digits}g}"


def _with_unit(value: float, tails: Tails) -> str:
    return f"{_amount(value, tails)} {tails.unit}".strip()


def _with_interval(tails: Tails, side: int, k: int) -> str:
    """An end of the interval may lie beyond the record."""
    level, low, high, _ = tails.levels[:, side, k]
    if not np.isfinite(low):
        interval = f"at most {_amount(high, tails)}"
    elif not np.isfinite(high):
        interval = f"at least {_amount(low, tails)}"
    else:
        interval = f"{_amount(low, tails)} to {_amount(high, tails)}"
    return f"{_with_unit(level, tails)} ({interval})"


OF_VALUES = Topic(
    key="tails",
    title="Tails of the values",
    run=EachChannel(partial(_run, "values")),
    blocks=_blocks,
    flags=(Flag("--tails", "also say what assuming Gaussian costs"), _ONCE_IN),
    caveat=_caveat,
    json_key="tails",
    record=_record,
    rows=_rows,
    code=_code,
    passage=_passage,
    bare=(Bare(TailLevels, _bare_levels), Bare(FittedLaw, _bare_law)),
    tab="Tails",
    doing="Measuring the tails",
    depends_on=("seed",),
)
OF_INNOVATIONS = replace(
    OF_VALUES,
    key="innovation_tails",
    title="Tails of the innovations",
    run=EachChannel(partial(_run, "innovations")),
    flags=(Flag("--innovation-tails", "the same, for what the past can't predict"), _ONCE_IN),
    tab="",  # a switch in that of the values
)
