"""What it costs to assume a Gaussian law, and what to assume instead.

The options are "once_in", the rarity of the levels, and "level", one that the user has in mind.
"""

from argparse import ArgumentTypeError
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from mardia_core.analysis.blocks import Block, Chart, Code, Folded, Row, Sentence
from mardia_core.analysis.study import Study
from mardia_core.analysis.tails import (
    level_from,
    once_in,
    rarity_from,
    read_rarity,
    spike_rows,
    tails_in,
)
from mardia_core.arrays import runs
from mardia_core.causes.results import worth_saying
from mardia_core.errors import InputError
from mardia_core.figures.tails import (
    exceedance_figure,
    law_figure,
    levels_figure,
    normal_qq_figure,
    shown_extremes,
)
from mardia_core.preparation.prepared import Prepared
from mardia_core.signal_tools.courses import walks
from mardia_core.tables import Table
from mardia_core.tails import past_tense, sentences
from mardia_core.tails.amounts import with_unit
from mardia_core.tails.laws import FittedLaw
from mardia_core.tails.levels import LEVEL_COLUMNS, SIDES, TailLevels, level_rows
from mardia_core.tails.profile import Tails
from mardia_core.tails.rarity import AtRarity, at_rarity, usual_rarity
from mardia_core.text import listing
from mardia_core.topics import tail_tables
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

_ONE_LAW_MISLEADS = {
    "stuck": "stuck samples, which are no measurements",
    "changing_level": "swings that change in size, so the risk differs from time to time",
    "drift": "a moving mean, so these levels belong to this stretch alone",
}
_ENDS = "level", "low", "high", "gaussian"
_METHOD = (
    "Tail quantiles were estimated with 95% intervals that allow for the clustering of large "
    "values. The number of samples beyond each Gaussian quantile was compared with its range in "
    "Gaussian records of the same autocorrelation. Of the Gaussian, Student, generalized Gaussian, "
    "Johnson SU, lognormal, gamma and Weibull laws, Schwarz's criterion chose among those that "
    "matched the tails. Their parameters are named as in SciPy."
)


def _rarity_argument(text: str) -> str:
    """A time can be turned into samples only once the file has been read."""
    try:
        read_rarity(text)
    except InputError as error:
        raise ArgumentTypeError(str(error)) from None
    return text


_ONCE_IN = Flag(
    "--once-in",
    "the tails' levels are those passed once in N samples, or in a time such as 50y",
    {"type": _rarity_argument, "metavar": "N"},
)
_LEVEL = Flag(
    "--level",
    "also count the samples beyond this level, as in --level 20 or --level=-3%%",
    {"metavar": "VALUE"},
)


def _run(view: str, study: Study, channel: str) -> Tails:
    tails = tails_in(study, channel, view)
    _rarity(tails, study)  # one that can't be read refuses the topic here, and not as it is told
    return tails


def _rarity(tails: Tails, study: Study) -> int:
    given = study.options.get("once_in")
    return usual_rarity(tails) if given is None else rarity_from(given, study.prepared)


def _level(tails: Tails, study: Study) -> float | None:
    return _read_level(tails, study)[0]


def _read_level(tails: Tails, study: Study) -> tuple[float | None, str]:
    """The level, or why there is none. The rest of the topic doesn't need it."""
    if (given := study.options.get("level")) is None:
        return None, ""
    try:
        return level_from(given, study.prepared, tails.name), ""
    except InputError as error:
        return None, f"The level was not used. {error}"


def _chosen(tails: Tails, study: Study) -> AtRarity:
    return at_rarity(tails, _rarity(tails, study))


def _remarks(found: AtRarity, study: Study) -> list[str]:
    """The first is the one to act on."""
    in_words = partial(once_in, study.prepared)
    said = sentences.about_the_gaussian(found, in_words)
    if (level := _level(found.tails, study)) is not None:
        said.insert(0, sentences.about_a_level(found.tails, level, in_words))
    if wandering := _wandering(found.tails, study):
        said.insert(0, wandering)
    return said


def _wandering(tails: Tails, study: Study) -> str:
    """As a price does."""
    for cause in study.diagnosis.causes if study.diagnosis else ():
        is_named = tails.name in cause.channels and cause.kind in ("drift", "multiplicative")
        if is_named and tails.view == "values" and walks(tails.values):
            changes = "log-returns" if tails.ranked.extreme(0) > 0 else "differences"
            return (
                f'"{tails.name}" wanders, so its levels say where it has been, and not how far it '
                f"may go. For that, take {changes} first."
            )
    return ""


def _blocks(tails: Tails, study: Study) -> Iterator[Block]:
    found = _chosen(tails, study)
    prefix = "" if tails.view == "values" else "innovation_"
    exceedance = Chart(
        f"{prefix}exceedance",
        "How often each level is passed, in both tails",
        partial(exceedance_figure, found, _level(tails, study)),
        caption=_beyond_the_pictures(found),
        width=3,
    )
    qq = Chart(f"{prefix}normal_qq", "Normal Q-Q plot", partial(normal_qq_figure, found), width=2)
    yield Row([exceedance, qq])
    lead, *others = _remarks(found, study)
    yield Sentence(lead, "lead")
    yield from map(Sentence, others)
    yield tail_tables.levels_table(found, f"{prefix}tail_levels")
    if said := sentences.about_open_intervals(found):
        yield Sentence(said, "aside")
    yield Sentence(sentences.about_the_law(found))
    yield Code(f"law = {found.law.code}")
    yield Folded("Moments and crossings", [tail_tables.figures_table(tails, f"{prefix}tails")])


def _beyond_the_pictures(found: AtRarity) -> str:
    extremes = found.tails.ranked.ordered[[0, -1]]
    hidden = extremes[extremes != shown_extremes(found)]
    if hidden.size == 0:
        return ""
    farthest = listing([with_unit(value, found.tails) for value in hidden])
    return f"Spikes lie outside the pictures, as far out as {farthest}."


def _caveat(tails: Tails, study: Study) -> str:
    said = []
    if tails.despiked or tails.spiked:
        found = _chosen(tails, study)
        said.append(sentences.about_the_spikes(found, once_in(study.prepared, found.rarity)))
    for cause in worth_saying(study.diagnosis) if study.diagnosis else ():
        if cause.kind in _ONE_LAW_MISLEADS and tails.name in cause.channels:
            reason = _ONE_LAW_MISLEADS[cause.kind]
            said.append(f'For "{tails.name}", one law misleads: it has {reason}.')
            break
    said.append(_read_level(tails, study)[1])
    if tails.view == "innovations" and study.fit().floored:
        said.append("The innovations include the faint noise that the verdict added.")
    return " ".join(filter(None, said))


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
    found, level = _chosen(tails, study), _level(tails, study)
    said = [*_remarks(found, study), sentences.about_the_law(found), _caveat(tails, study)]
    record = {
        "channel": tails.name,
        **fields_of(tails, "unit", "view"),
        "n": tails.ranked.n,
        **tail_tables.moments(tails),
        "message": " ".join(said).strip(),
        "once_in": found.rarity,
        "chosen_levels": tail_tables.chosen_levels(found),
        "given_level": None if level is None else tail_tables.given_level(tails, level),
        "levels": tail_tables.measured_levels(found),
        "crossings": tail_tables.crossing_records(tails),
        "law": fields_of(found.law, "name", "parameters", "code", "fits")
        | {f"fits_{side}": fits for side, fits in zip(SIDES, found.law.fits_tails, strict=True)},
    }
    return [record]


def _code(tails: Tails, study: Study) -> Iterator[str]:
    share = 1 / _rarity(tails, study)
    if tails.view == "values":
        yield f"series = data.channel({tails.name!r})"
        values = "series.tested[:, 0]"
    else:
        column = study.prepared.names.index(tails.name)
        innovations = call("innovations", "data", rng=study.settings.testing.seed)
        yield f"series = {innovations}[:, {column}]"
        values = "series"
    yield f"print({call('tail_levels', 'series', probabilities=[share])})"
    yield f"print({call('fit_law', 'series', probability=share)})"
    if (level := _level(tails, study)) is not None:
        yield f"print(({values} {'>' if level >= tails.ranked.mean else '<'} {level!r}).sum())"
    if tails.despiked:
        starts, stops = runs(spike_rows(study, tails.name))
        yield f"without_spikes = {values}.copy()"
        yield f"for start, stop in {list(zip(starts.tolist(), stops.tolist(), strict=True))}:"
        yield '    without_spikes[start:stop] = float("nan")'
        yield f"print({call('tail_levels', 'without_spikes', probabilities=[share])})"


def _passage(tails: Tails, study: Study) -> Passage:
    found, in_words = _chosen(tails, study), partial(once_in, study.prepared)
    said = [past_tense.quantiles(found, in_words(found.rarity))]
    if (level := _level(tails, study)) is not None:
        said.append(past_tense.level(tails, level))
    said.append(past_tense.law(found))
    return Passage(_METHOD, " ".join(said), limits=[_wandering(tails, study)])


OF_VALUES = Topic(
    key="tails",
    title="Tails of the values",
    run=EachChannel(partial(_run, "values")),
    blocks=_blocks,
    flags=(Flag("--tails", "also say what assuming Gaussian costs"), _ONCE_IN, _LEVEL),
    caveat=_caveat,
    json_key="tails",
    record=_record,
    rows=tail_tables.csv_rows,
    code=_code,
    passage=_passage,
    bare=(Bare(TailLevels, _bare_levels), Bare(FittedLaw, _bare_law)),
    tab="Tails",
    doing="Measuring the tails",
    depends_on=("seed", "alpha", "draws"),  # the spikes are those of the diagnosis
)
OF_INNOVATIONS = replace(
    OF_VALUES,
    key="innovation_tails",
    title="Tails of the innovations",
    run=EachChannel(partial(_run, "innovations")),
    flags=(
        Flag("--innovation-tails", "the same, for what the past can't predict"),
        _ONCE_IN,
        _LEVEL,
    ),
    tab="",  # a switch in that of the values
)
