"""When: successive windows, each judged on its own."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from mardia_core.analysis.blocks import Block, Chart, Folded, Notes, Sentence
from mardia_core.analysis.events import span_times
from mardia_core.analysis.study import Study
from mardia_core.analysis.windows import Scan, run_scan
from mardia_core.arrays import Floats
from mardia_core.clocks.clock import Clock
from mardia_core.figures.locating import scan_figure
from mardia_core.figures.pvalues import pvalues_figure
from mardia_core.preparation.prepared import Prepared, clock_of, describe_extent
from mardia_core.stats.windows import ScanResult
from mardia_core.tables import Table
from mardia_core.text import count
from mardia_core.topics import screened
from mardia_core.topics.topic import (
    Bare,
    Passage,
    Record,
    Topic,
    as_sentence,
    call,
    fields_of,
    prepared_in_code,
    printed,
)

_CAVEAT = "Each window is judged on its own, so one that is large all through can pass."


def _windows(result: ScanResult, edges: Floats, clock: Clock) -> list[Record]:
    ends = edges.tolist()
    return [
        {
            "start": ends[index],
            "stop": ends[index + 1],
            **screened.record_of(result, index),
            "untested": why or None,
            **span_times(clock, ends[index], ends[index + 1]),
        }
        for index, why in enumerate(result.reason)
    ]


def _outcome(window: Record) -> str:
    if window["untested"]:
        return f"untested: {window['untested']}"
    return "flagged" if window["flagged"] else "no evidence"


def _table(result: ScanResult, edges: Floats, clock: Clock) -> Table:
    records = _windows(result, edges, clock)
    rows = [
        (clock.between(one["start"], one["stop"]), *screened.pvalue_cells(one), _outcome(one))
        for one in records
    ]
    marked = tuple(np.flatnonzero(result.flagged).tolist())
    header = "Window", "p-value", "Adjusted", "Outcome"
    return Table(header, rows, marked, name="windows", records=records)


def _chart(scan: Scan, rows: Sequence[tuple[str, ...]]) -> Chart:
    hover = [f"{when}<br>{outcome}<br>adjusted p: {p}" for when, _, p, outcome in rows]
    draw = partial(scan_figure, scan, hover)
    return Chart("windows", "The signal, with flagged windows shaded", draw)


def _length(scan: Scan) -> str:
    return clock_of(scan.prepared).length(scan.result.window * scan.prepared.step)


def _blocks(scan: Scan, study: Study) -> Iterator[Block]:
    table = _table(scan.result, scan.edges, clock_of(scan.prepared))
    yield _chart(scan, table.rows)
    yield Sentence(f"Windows of {_length(scan)}: {scan.result.headline}")
    yield Notes([note for note in scan.prepared.notes if note not in study.prepared.notes])
    yield Folded("Every window", [table])


def _bare(result: ScanResult, data: Prepared | None) -> Iterator[Block]:
    if data:
        scan = Scan(data.recipe, data, result)
        table = _table(result, scan.edges, clock_of(data))
        yield _chart(scan, table.rows)
    else:
        edges = np.append(result.start, result.start[-1] + result.window)
        table = _table(result, edges, Clock(None, "samples"))
        names = [row[0] for row in table.rows]
        draw = partial(pvalues_figure, names, result.adjusted, result.at_floor, result.fdr)
        yield Chart("windows", "Each window's adjusted p-value", draw)
    yield Sentence(result.headline)
    yield table
    yield Sentence(_CAVEAT)


def _found(scan: Scan) -> str:
    flagged, tested = int(scan.result.flagged.sum()), int(scan.result.tested.sum())
    return f"a scan flagged {flagged:,} of {count(tested, 'window')} of {_length(scan)}"


def _objection(scan: Scan, study: Study) -> str:
    same_data = scan.preparation == study.settings.preparation
    return _found(scan) if same_data and scan.result.flagged.any() else ""


def _caveat(scan: Scan, study: Study) -> str:
    said = _CAVEAT
    if scan.preparation != study.settings.preparation:
        said += f" The windows cover more than the stretch tested: {describe_extent(scan.prepared)}"
    return said


def _record(scan: Scan, study: Study) -> Record:
    windows = _windows(scan.result, scan.edges, clock_of(scan.prepared))
    return fields_of(scan.result, "window", "fdr", "leftover") | {"windows": windows}


def _rows(record: Record) -> Iterator[Record]:
    for one in record["windows"]:
        yield one | {"kind": "window", "rejected": one["flagged"], "error": one["untested"]}


def _code(scan: Scan, study: Study) -> list[str]:
    testing = study.settings.testing
    data, window = prepared_in_code(scan.prepared, study), str(scan.result.window)
    return printed("windows", call("scan", data, window, fdr=testing.fdr, rng=testing.seed))


def _passage(scan: Scan, study: Study) -> Passage:
    return Passage(
        f"Successive windows were each tested alone, {screened.at_rate(scan.result.fdr)}.",
        as_sentence(_found(scan)),
        references=[screened.REFERENCE],
    )


TOPIC = Topic(
    key="windows",
    title="Windows",
    run=run_scan,
    blocks=_blocks,
    objection=_objection,
    caveat=_caveat,
    json_key="scan",
    record=_record,
    rows=_rows,
    code=_code,
    passage=_passage,
    bare=(Bare(ScanResult, _bare),),
    doing="Testing each window",
    depends_on=("window", "fdr", "seed"),
)
