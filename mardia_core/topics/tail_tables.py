"""The tails' numbers: as tables, as JSON, and as rows of CSV."""

import math
from collections.abc import Iterator

from mardia_core.tables import Table
from mardia_core.tails.amounts import expected, interval, usual_range, with_unit
from mardia_core.tails.laws import levels_if_fitting
from mardia_core.tails.levels import SIDES, Level
from mardia_core.tails.profile import SIGMAS, Tails
from mardia_core.tails.rarity import RARITIES, AtRarity, Tail, passes_of
from mardia_core.tails.sentences import with_and_without_spikes
from mardia_core.text import figure
from mardia_core.topics.topic import Record

MOMENTS = "mean", "spread", "skewness", "excess_kurtosis", "crest_factor"


def levels_table(found: AtRarity, name: str) -> Table:
    tails = found.tails
    columns = [_cells(tail, found) for tail in found.sides]
    if pair := with_and_without_spikes(found):
        other, which = (pair[1], "without") if tails.despiked else (pair[0], "with")
        for column, tail in zip(columns, other.sides, strict=True):
            cells = _cells(tail, other)
            column[f"Measured, {which} spikes"] = cells["Measured"]
            column[f"Gaussian, {which} spikes"] = cells["Gaussian law"]
    rows = [(label, *(column[label] for column in columns)) for label in columns[0]]
    header = f"Once in {found.rarity:,}", "Lower level", "Upper level"
    return Table(header, rows, name=name, records=chosen_levels(found))


def _cells(tail: Tail, found: AtRarity) -> dict[str, str]:
    tails, level, passes = found.tails, tail.measured, tail.passes
    cells = {
        "Measured": with_unit(level.value, tails) if level else "record too short",
        "Its 95% interval": interval(level, tails) if level else "",
        "Farthest value": with_unit(tails.ranked.extreme(tail.side), tails),
        "Fitted law": "doesn't fit",
        "Samples beyond it": "",
        "Gaussian law": "impossible",
        "Samples beyond that": "",
        "In Gaussian records": "",
    }
    if tail.of_law is not None:
        cells["Fitted law"] = with_unit(tail.of_law, tails)
        cells["Samples beyond it"] = f"{tail.passes_of_law:,}"
    if tail.finding != "impossible":
        cells["Gaussian law"] = with_unit(tail.gaussian, tails)
        cells["Samples beyond that"] = f"{passes.observed:,}"
        cells["In Gaussian records"] = f"{expected(passes)} ({usual_range(passes)})"
    return cells


def figures_table(tails: Tails, name: str) -> Table:
    mean, spread = tails.ranked.mean, tails.ranked.spread
    rows: list[tuple[str, ...]] = [
        ("Mean", with_unit(mean if abs(mean) > spread / 1e4 else 0, tails), ""),
        ("Standard deviation σ", with_unit(spread, tails), ""),
        ("Skewness", f"{tails.skewness:.2f}", "0"),
        ("Excess kurtosis", f"{tails.excess_kurtosis:.2f}", "0"),
        ("Crest factor", f"{tails.crest_factor:.1f}", ""),
    ]
    records = [{"statistic": key, "observed": value} for key, value in moments(tails).items()]
    for one in crossing_records(tails):
        sigma, gaussian = one["sigma"], one["rice"]
        each = f"{gaussian:,.0f}" if gaussian >= 100 else figure(gaussian, 2)
        counts = f"{one['down']:,}; {one['up']:,}"
        rows.append((f"Crossings of −{sigma}σ; +{sigma}σ", counts, f"{each} each"))
        for sign, way in (("−", "down"), ("+", "up")):
            label = f"crossings of {sign}{sigma}σ"
            records.append({"statistic": label, "observed": one[way], "gaussian": gaussian})
    return Table(("Statistic", "Observed", "Gaussian"), rows, name=name, records=records)


def moments(tails: Tails) -> Record:
    ranked = tails.ranked
    values = ranked.mean, ranked.spread, tails.skewness, tails.excess_kurtosis, tails.crest_factor
    return dict(zip(MOMENTS, values, strict=True))


def crossing_records(tails: Tails) -> list[Record]:
    """The key "rice" holds the exact count for sampled data, of which Rice's is the limit."""
    each = zip(SIGMAS, *tails.crossings.tolist(), tails.gaussian_crossings.tolist(), strict=True)
    return [dict(zip(("sigma", "down", "up", "rice"), one, strict=True)) for one in each]


def measured_levels(found: AtRarity) -> list[Record]:
    """At the usual rarities and the chosen one, as far as the record goes."""
    ranked, records = found.tails.ranked, []
    for rarity in sorted({*RARITIES, found.rarity}):
        if rarity <= ranked.n:
            share = 1 / rarity
            of_law = levels_if_fitting(found.law.law, ranked, share)
            records += [
                {"tail": SIDES[side], "probability": share}
                | _ends(ranked.level(side, share))
                | {"gaussian": ranked.gaussian(side, share), "law": of_law[side]}
                for side in range(2)
            ]
    return records


def chosen_levels(found: AtRarity) -> list[Record]:
    """What the record or the law can't give is None."""
    records = [
        {"tail": SIDES[tail.side], "probability": 1 / found.rarity}
        | _ends(tail.measured)
        | {"gaussian": tail.gaussian, "law": tail.of_law, "finding": tail.finding}
        | tail.passes._asdict()
        | {"beyond_law": tail.passes_of_law, "extreme": found.tails.ranked.extreme(tail.side)}
        | {"with_spikes": None, "without_spikes": None}
        for tail in found.sides
    ]
    if pair := with_and_without_spikes(found):
        for key, one in zip(("with_spikes", "without_spikes"), pair, strict=True):
            for record, tail in zip(records, one.sides, strict=True):
                record[key] = tail.measured.value if tail.measured else tail.of_law
    return records


def given_level(tails: Tails, level: float) -> Record:
    return {"level": level} | passes_of(tails, level)._asdict()


def _ends(level: Level | None) -> Record:
    """An end of an interval that lies beyond the record is None."""
    values = level or (math.nan,) * 3
    return {
        key: value if math.isfinite(value) else None
        for key, value in zip(("level", "low", "high"), values, strict=True)
    }


def csv_rows(records: list[Record]) -> Iterator[Record]:
    """`mean` holds what a Gaussian law gives."""
    (tails,) = records
    own = {"data": tails["channel"], "message": tails["view"]}
    for name in MOMENTS:
        yield own | {"kind": "moment", "test": name, "statistic": tails[name]}
    for level in tails["levels"]:
        yield own | _level_row("tail", level, "level") | _interval_cells(level)
    for level in tails["chosen_levels"]:
        yield own | _level_row("chosen_tail", level, "level") | _interval_cells(level)
        for key in ("law", "with_spikes", "without_spikes"):
            if level[key] is not None:
                kind = "tail_of_law" if key == "law" else f"tail_{key}"
                yield own | _level_row(kind, level, key)
        yield own | _passes_row(level) | {"test": level["tail"], "share": level["probability"]}
    if given := tails["given_level"]:
        yield own | _passes_row(given) | {"test": f"level {given['level']:.10g}"}
    for crossing in tails["crossings"]:
        for way, sign in (("down", -1), ("up", 1)):
            figures = {"statistic": crossing[way], "mean": crossing["rice"]}
            yield own | figures | {"kind": "crossings", "z": sign * crossing["sigma"]}
    law = tails["law"]
    yield own | {
        "kind": "law",
        "test": law["name"],
        "rejected": not law["fits"],
        "message": law["code"],
    }
    yield own | {"kind": "tail_advice", "test": tails["view"], "message": tails["message"]}


def _level_row(kind: str, level: Record, key: str) -> Record:
    return {
        "kind": kind,
        "test": level["tail"],
        "statistic": level[key],
        "mean": level["gaussian"],
        "share": level["probability"],
    }


def _interval_cells(level: Record) -> Record:
    return {"low": level["low"], "high": level["high"]}


def _passes_row(passes: Record) -> Record:
    return {
        "kind": "passes",
        "statistic": passes["observed"],
        "mean": passes["expected"],
        "low": passes["fewest"],
        "high": passes["most"],
        "rejected": not passes["fewest"] <= passes["observed"] <= passes["most"],
    }
