"""The causes that show in how large the innovations are, and then what is left."""

from dataclasses import replace

import numpy as np

from mardia_core.arrays import Bools, Floats
from mardia_core.causes.finding import Finding, strongest
from mardia_core.causes.ledger import Ledger
from mardia_core.causes.levels import Levels, find_levels, leveled
from mardia_core.causes.remainder import View, remainder
from mardia_core.causes.stage import FEWEST_ROWS, Stage
from mardia_core.signs import spikes
from mardia_core.signs.level import changing_channels
from mardia_core.signs.rhythm import Rhythm, beyond_the_knocks, cycle_scale
from mardia_core.signs.shapes import dependent_pair, shape_of
from mardia_core.signs.spikes import Spike, spike_mask

_ROUGH = 0.15  # what a rough account leaves behind, as a share of what it takes


def account_in_sizes(ledger: Ledger) -> None:
    fit, rhythms = ledger.fit, ledger.rhythms
    if fit.valid.sum() < FEWEST_ROWS:
        return
    # Each sign is looked for with the others out of the way.
    stage = steady = Stage.of(ledger)
    cycles = [cycle_scale(fit.errors, fit.valid, beat) for beat in rhythms]
    for scale, knocks in cycles:
        steady = steady.scaled(scale).without(knocks)
    period = round(max((1 / beat.frequency for beat in rhythms), default=0))
    calm = steady.without(spike_mask(fit.spikes, fit.valid.size))
    levels = find_levels(calm, fit.predicted, period)
    wild = _wild(ledger, steady, levels, period)

    stepping = [spike for spike in wild if any(abs(spike.start - at) < 6 for at in ledger.steps)]
    edges = [spike for spike in wild if levels.explain(spike, stage) and spike not in stepping]
    if stepping:
        stage, effect = _leave_out(ledger, stage, stepping)
        ledger.credit(next(found for found in ledger.found if found.kind == "drift"), effect)
    if wild := [spike for spike in wild if spike not in stepping + edges]:
        stage = _outliers(ledger, stage, wild)

    pair = None if rhythms else _dependence(ledger, stage)
    # A copula's innovations swell with the signal itself, but not for longer.
    lasting = 2 * stage.forgotten + fit.order
    if pair and not (levels.channels and changing_channels(fit.errors, fit.ordinary, lasting)):
        ledger.add(pair, exact=False)
        return
    unaccounted = 0.0
    if levels.channels:
        stage, finding, unaccounted = leveled(stage, levels, edges, period)
        ledger.add(finding, exact=False)
    for beat, cycle in zip(rhythms, cycles, strict=True):
        stage = _repeating(ledger, stage, beat, *cycle)
    if not fit.censored:
        _remainder(ledger, stage, unaccounted)


def _wild(ledger: Ledger, steady: Stage, levels: Levels, period: int) -> list[Spike]:
    fit = ledger.fit
    wild = spikes.outliers(steady.errors / levels.of_errors, steady.valid, fit.order)
    if not period:
        return wild
    among = beyond_the_knocks(fit.spikes, fit.errors, fit.valid & ~steady.valid, period)
    taken = spike_mask(among, fit.valid.size)
    return sorted(among + [spike for spike in wild if not taken[spike.start]])


def _leave_out(ledger: Ledger, stage: Stage, wild: list[Spike]) -> tuple[Stage, float]:
    mask = spikes.outlier_mask(wild, stage.recording)
    ledger.x[:, mask] = np.nan
    after = stage.without(mask)
    return after, stage.change_to(after)


def _outliers(ledger: Ledger, stage: Stage, wild: list[Spike]) -> Stage:
    after, effect = _leave_out(ledger, stage, wild)
    hits = np.bincount([c for spike in wild for c in spike.channels], minlength=len(ledger.x))
    channels, largest = strongest(hits, hits > 0), max(spike.size for spike in wild)
    finding = Finding(
        "outliers",
        effect,
        channels,
        tuple((spike.start, spike.stop) for spike in wild),
        size=largest,
        trace=np.where(stage.valid, np.abs(stage.errors).max(axis=0), np.nan),
        plain_to_see=largest > 7,
    )
    ledger.add(finding, exact=True)
    return after


def _repeating(ledger: Ledger, stage: Stage, beat: Rhythm, scale: Floats, knocks: Bools) -> Stage:
    after = stage.scaled(scale).without(knocks)
    finding = Finding(
        "repeating",
        stage.change_to(after, stage.among(beat.channels)),
        beat.channels,
        frequency=beat.frequency,
        lines=tuple(beat.line_frequencies),
        form="knocks" if beat.sharp else "swells",
        trace=beat.power,
        plain_to_see=beat.strength > 0.02,
    )
    ledger.add_rhythm(finding, beat)
    return after


def _dependence(ledger: Ledger, stage: Stage) -> Finding | None:
    if len(ledger.x) == 1 or not ledger.exact:
        return None
    suspects = np.abs(shape_of(stage.errors, stage.valid).tails_score)
    views = [("recording", stage.recording, stage.kept, stage.color)]
    inner = [("innovations", ledger.fit.own, stage.valid, None)] * (stage.order > 0)
    for view, x, rows, color in (*views, *inner):
        if found := dependent_pair(x, rows, shape_of(x, rows, color), suspects):
            pair, excess = found
            trace = x[list(pair)][:, rows]
            return Finding("dependence", 2 * excess / len(x), pair, view=view, trace=trace)
    return None


def _remainder(ledger: Ledger, stage: Stage, unaccounted: float) -> None:
    rough = _ROUGH * sum(finding.effect for finding in ledger.found) * (not ledger.exact)
    name, every = "innovations" if stage.order else "recording", np.ones_like(stage.judged)
    views: list[View] = [(name, stage.errors, stage.valid, every, None)]
    if ledger.exact:
        views.insert(0, ("recording", stage.recording, stage.kept, stage.judged, stage.color))
    for finding in remainder(views):
        effect = finding.effect - unaccounted * (finding.kind == "heavy_tails")
        # Dividing by a running size makes slightly light tails of its own.
        if effect > rough * (2 if finding.kind == "light_tails" else 1):
            ledger.found.append(replace(finding, effect=effect))
