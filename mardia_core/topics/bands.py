"""In which band the record bursts."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from mardia_core.analysis.blocks import Block, Chart, Folded, Offer, Row, Sentence
from mardia_core.analysis.guidance import rhythm_of
from mardia_core.analysis.study import Study
from mardia_core.arrays import Progress
from mardia_core.figures import bands as figures
from mardia_core.locating.bands import BandScan, band_name, bands_of
from mardia_core.locating.best_band import band_to_keep
from mardia_core.preparation.prepared import Prepared
from mardia_core.preparation.recipe import Remedy
from mardia_core.tables import Table
from mardia_core.text import count, exact_percent, p_equals, p_value
from mardia_core.topics.spectrum import TAB
from mardia_core.topics.topic import (
    Bare,
    Flag,
    Passage,
    Record,
    Topic,
    as_sentence,
    call,
    printed,
)
from mardia_core.topics.verdict import passes

_UNASKED = 400_000  # values up to which the bands are scanned whenever the verdict passes
_MOST_ROWS = 8
_ANTONI = (
    "Antoni, J. (2007). Fast computation of the kurtogram for the detection of transient faults. "
    "Mechanical Systems and Signal Processing 21(1)."
)


def _run(study: Study, progress: Progress | None) -> BandScan:
    data, testing = study.prepared, study.settings.testing
    return bands_of(study.fit(), data.sample_rate, data.step, testing.alpha, testing.seed, progress)


def band_remedies(scan: BandScan) -> list[Remedy]:
    """One for each band. The spectrum's own ends are left open."""
    top = np.isclose(scan.high, scan.high.max(), rtol=1e-4)
    remedies = []
    for index, (low, high) in enumerate(zip(scan.low, scan.high, strict=True)):
        band = float(f"{low:.5g}") or None, None if top[index] else float(f"{high:.5g}")
        remedies.append(Remedy(f"Keep {band_name(scan, index)}", "band", band))
    return remedies


def _bands(scan: BandScan) -> list[Record]:
    keys = "low", "high", "kurtosis", "pvalue", "flagged", "score"
    rows = zip(*(getattr(scan, key).tolist() for key in keys), strict=True)
    bands = [dict(zip(keys, row, strict=True)) for row in rows]
    return [band | {"at_floor": band["pvalue"] <= scan.floor} for band in bands]


def _table(scan: BandScan) -> Table:
    clearest = [i for i in np.argsort(-scan.score) if scan.flagged[i]][:_MOST_ROWS]
    rows = [
        (
            band_name(scan, i),
            f"{scan.kurtosis[i]:.2f}",
            p_value(scan.pvalue[i], bound=scan.pvalue[i] <= scan.floor),
        )
        for i in clearest
    ]
    return Table(("Band", "Excess kurtosis", "p-value"), rows, name="bands", records=_bands(scan))


def _kurtogram(scan: BandScan, offered: int | None = None) -> Chart:
    draw = partial(figures.kurtogram_figure, scan, offered)
    return Chart(
        "kurtogram",
        "Kurtosis by frequency and by the band's width",
        draw,
        "Each tile is the middle of a band.",
    )


def _offer(scan: BandScan, offered: int | None, study: Study) -> Offer:
    # Within a band that was kept, ever narrower ones would be offered.
    if offered is None or all(study.settings.preparation.band or [None]):
        return Offer(scan.headline, None)
    said = scan.headline
    if offered != scan.best:
        which = "bands wide enough for the rhythm" if rhythm_of(study) else "narrower bands"
        said += f" Of the {which}, {band_name(scan, offered)} is a good one to keep."
    return Offer(said, band_remedies(scan)[offered])


def _blocks(scan: BandScan, study: Study) -> Iterator[Block]:
    offered = band_to_keep(scan, rhythm_of(study))
    yield _kurtogram(scan, offered)
    yield _offer(scan, offered, study)
    kurtosis = Chart(
        "spectral_kurtosis",
        "Spectral kurtosis and power against frequency",
        partial(figures.spectral_kurtosis_figure, scan, study.prepared),
        "Nita and Gary's spectral kurtosis of the innovations, which is 1 for Gaussian noise. "
        "Above the band, power comes in bursts; below it, a tone is steady.",
    )
    spectrogram = Chart(
        "spectrogram",
        "Whitened power against time and frequency",
        partial(figures.spectrogram_figure, scan, study.prepared, study.fit()),
        "The whitened spectrogram: power over each frequency's usual one.",
    )
    yield Row([kurtosis, spectrogram])
    if scan.best is not None:
        yield Folded("The clearest bands", [_table(scan)])


def _bare(scan: BandScan, data: Prepared | None) -> list[Block]:
    return [_kurtogram(scan), Sentence(scan.headline), _table(scan)]


def _found(scan: BandScan) -> str:
    said = f"a scan of {count(scan.low.size, 'frequency band')} found"
    if scan.best is None:
        return f"{said} no evidence of bursts"
    pvalue = float(scan.pvalue[scan.best])
    where = f"from {band_name(scan, scan.best)}" if scan.best else "over the whole spectrum"
    return f"{said} bursts {where} ({p_equals(pvalue, bound=pvalue <= scan.floor)})"


def _objection(scan: BandScan, study: Study) -> str:
    if scan.best is None:
        return ""
    counts = "significant" if 2 * scan.pvalue.min() <= scan.alpha else "not significant"
    return f"{_found(scan)}, which as a second test is {counts} at {exact_percent(scan.alpha)}"


def _record(scan: BandScan, study: Study) -> Record:
    return {"best": scan.best, "floor": scan.floor, "bands": _bands(scan)}


def _rows(record: Record) -> Iterator[Record]:
    for band in record["bands"]:
        if band["flagged"]:
            yield band | {
                "kind": "band",
                "statistic": band["kurtosis"],
                "rejected": True,
                "message": f"{band['low']:.6g} to {band['high']:.6g}",
                "frequency": (band["low"] + band["high"]) / 2,
            }


def _code(scan: BandScan, study: Study) -> list[str]:
    seed = study.settings.testing.seed
    return printed("bands", call("scan_bands", "data", rng=seed, alpha=scan.alpha))


def _passage(scan: BandScan, study: Study) -> Passage:
    return Passage(
        "Bursts were looked for with a kurtogram (Antoni, 2007), whose p-values came from "
        "surrogates and allowed for the number of bands.",
        as_sentence(_found(scan)),
        references=[_ANTONI],
    )


TOPIC = Topic(
    key="bands",
    title="In which band it bursts",
    run=_run,
    blocks=_blocks,
    flags=(Flag("--bands", "also look for bursts in bands of every width"),),
    unasked=lambda study: passes(study) and study.prepared.values.size <= _UNASKED,
    objection=_objection,
    json_key="bands",
    record=_record,
    rows=_rows,
    code=_code,
    passage=_passage,
    bare=(Bare(BandScan, _bare),),
    tab=TAB,
    doing="Testing each band",
    depends_on=("alpha", "seed"),
)
