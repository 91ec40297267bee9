"""A changing level, looked for in both views."""

from dataclasses import dataclass, replace

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.causes.finding import Finding, strongest
from mardia_core.causes.stage import Stage
from mardia_core.signs import level
from mardia_core.signs.shapes import shape_of
from mardia_core.signs.spikes import Spike, spike_mask


@dataclass(frozen=True, eq=False)
class Levels:
    """The channels whose level changes, and every channel's running size in each view."""

    channels: list[int]
    of_errors: Floats
    of_recording: Floats
    window: int
    own_window: int  # 0 unless the recording has a running size of its own

    def explain(self, spike: Spike, stage: Stage) -> bool:
        """A sudden change of level makes a spike of its own."""
        c, rows = spike.channels[0], (spike.start, spike.stop)
        return bool(self.channels) and (
            level.at_an_edge(stage.errors[c], stage.valid, *rows, times=1.5)
            or level.at_an_edge(stage.recording[c], stage.kept, *rows, times=10)
        )

    def across_knocks(self, stage: Stage, period: int) -> "Levels":
        """Knocks must be on the same scale as what lies between them."""
        scale = self.of_errors.copy()
        changing = stage.errors[self.channels]
        scale[self.channels], window = level.local_scale(changing, stage.valid, 4 * period)
        return replace(self, of_errors=scale, window=window)


def find_levels(stage: Stage, predicted: Floats, period: int) -> Levels:
    errors, valid, memory, forgotten = stage.errors, stage.valid, stage.order + 2, stage.forgotten
    # A signal that was bent, as by exp, has innovations whose size follows its own slow course.
    bent = stage.judged.all() and forgotten > memory
    found = level.changing_channels(errors, valid, memory, period, predicted if bent else None)
    if bent:
        found += level.changing_channels(errors, valid, forgotten, period)
    seen = level.plainly_changing(stage.recording, stage.kept)
    if stage.judged.all():
        lasting = max(memory, 2 * forgotten)
        seen += level.changing_channels(stage.recording, stage.kept, lasting, period)
    channels = sorted({*found, *seen})
    of_errors, window, own_window = np.ones_like(errors), 1, 0
    if channels:
        of_errors[channels], window = level.local_scale(errors[channels], valid, 2 * period)
    # The signal's own level needs a window that spans several of its swings.
    own = channels if stage.order and 32 * forgotten < valid.size else sorted(set(seen))
    of_recording = of_errors.copy()
    if own:
        shortest = max(2 * period, min(max(4 * forgotten, window), valid.size // 32))
        own_scale, own_window = level.local_scale(stage.recording[own], stage.kept, shortest)
        of_recording[own] = own_scale
    return Levels(channels, of_errors, of_recording, window, own_window)


def leveled(
    stage: Stage, levels: Levels, edges: list[Spike], period: int
) -> tuple[Stage, Finding, float]:
    """Also returns the part of the level's excess that dividing by a running size leaves."""
    levels = levels.across_knocks(stage, period) if period else levels
    after = stage.scaled(levels.of_errors, levels.of_recording)
    after = after.without(spike_mask(edges, stage.valid.size))
    chosen = stage.among(levels.channels)
    memory = None if period else stage.order + 1
    whole = level.excess_of(stage.errors, stage.valid, levels.of_errors, memory) * chosen
    taken = shape_of(stage.errors, stage.valid).tails - shape_of(after.errors, after.valid).tails
    # The user sees the signal, so its own level is described unless it hides most of the swing.
    own, inner = (level.swing(s, stage.valid) for s in (levels.of_recording, levels.of_errors))
    plain = stage.order == 0 or (levels.own_window > 0 and own.max() > inner.max() / 2)
    scale, swing = (levels.of_recording, own) if plain else (levels.of_errors, inner)
    if plain and levels.own_window:
        # A huge event pulls the mean away from the quiet parts, which would then look large.
        middle = np.median(stage.recording.compress(stage.kept, axis=1), axis=1, keepdims=True)
        scale = scale.copy()
        centered = (stage.recording - middle)[chosen]
        scale[chosen] = level.local_scale(centered, stage.kept, levels.own_window - 1)[0]
        swing = level.swing(scale, stage.valid)
    scale = scale / np.quantile(scale.compress(stage.valid, axis=1), 0.05, axis=1)[:, None]
    channels = strongest(swing, chosen)
    together = np.sqrt(np.mean(scale[chosen] ** 2, axis=0))
    worth = levels.window  # in independent samples
    if plain and levels.own_window:
        worth = max(1, round(levels.own_window / (1.3 * stage.color[0, chosen].max())))
    spans, form = level.unusual_stretches(together, stage.valid, (2 * worth) ** -0.5)
    finding = Finding(
        "changing_level",
        float(whole.mean()) + stage.recording_fall(after, chosen),
        channels,
        spans,
        size=float(swing.max()),
        form=form,
        view="recording" if plain else "innovations",
        trace=np.where(stage.valid, scale[channels[0]], np.nan),
    )
    return after, finding, max(0.0, float(np.mean(whole - taken * chosen)))
