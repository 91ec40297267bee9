"""Features of a recording that would make the tests mislead."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mardia_core.arrays import Floats, runs
from mardia_core.clocks.frequencies import describe_frequency, frequencies
from mardia_core.preparation.gaps import longest_run, short_gaps
from mardia_core.preparation.recipe import Recipe, Remedy
from mardia_core.preparation.transforms import combined
from mardia_core.signal_tools.courses import returns_to_rest, walks
from mardia_core.signal_tools.drift import wanders
from mardia_core.signal_tools.residuals import standardized
from mardia_core.signal_tools.spectra import bridged
from mardia_core.signal_tools.structure import fit_structure
from mardia_core.signal_tools.tones import Tone, find_tones
from mardia_core.signal_tools.walls import at_a_wall
from mardia_core.stats.rounding import rounding_floor, rounding_step
from mardia_core.text import count, quoted

_SHORT_GAP = 5
_SMALL_EFFECTIVE_N = 30
_STRONG = 0.2  # of the variance, from which a cycle or a trend can sway a test
_MOVING = {
    "trend": "The mean of {} moves. The tests assume a steady one.",
    "random_walk": (
        "The mean of {} wanders like a random walk. The tests assume a steady one; the changes "
        "from one sample to the next are usually a better subject."
    ),
    "pulse": (
        "One slow pulse or burst rises out of a steady baseline in {}. The tests assume a steady "
        "mean, so look at it as an event, or test a stretch beside it."
    ),
}
_BLOCKS = 1024


@dataclass(frozen=True)
class Caution:
    kind: str
    message: str
    remedies: tuple[Remedy, ...] = ()


UNEVEN = Caution(
    "uneven",
    "The rows aren't evenly spaced in time. The tests treat them as if they were, and the time "
    "axis is approximate. If that matters, resample or split the data.",
)
OF_STRUCTURE = ("tone", "trend", "random_walk", "pulse")  # the kinds that a diagnosis also finds
WHAT_IS_LEFT = Remedy("Test what is left", "remove_structure", True)
LOSSY = Caution(
    "lossy",
    "The file was compressed with loss. The coder's own errors can cause a rejection, or hide one. "
    "Use the original recording if there is one.",
)


def about_structure(
    x: Floats, names: list[str], step: float, rate: float | None, recipe: Recipe
) -> list[Caution]:
    """By the same means as a diagnosis, for a `Prepared` that hasn't had one."""
    strong = [tone for tone in find_tones(x) if tone.share >= _STRONG]
    tones = [_about_a_tone(tone, names, step, rate) for tone in strong]
    return [*tones, *_about_the_mean(x, names, recipe)]


def _about_a_tone(tone: Tone, names: list[str], step: float, rate: float | None) -> Caution:
    message = (
        f"There is a strong tone {describe_frequency(tone.frequency / step, rate)} in "
        f"{quoted([names[tone.channels[0]]])}. It can cause a rejection, or hide one."
    )
    return Caution("tone", message, (notch_remedy(tone.lines, step, rate),))


def _about_the_mean(x: Floats, names: list[str], recipe: Recipe) -> list[Caution]:
    moving: dict[str, list[str]] = {}
    for name, values in zip(names, x, strict=True):
        if wanders(values) and returns_to_rest(values):
            moving.setdefault("pulse", []).append(name)
        elif walks(values):
            moving.setdefault("random_walk", []).append(name)
        elif wanders(values) or _has_a_moving_mean(values):
            moving.setdefault("trend", []).append(name)
    remedies = {"random_walk": [taking_changes(recipe.transform)], "trend": [WHAT_IS_LEFT]}
    return [
        Caution(
            kind,
            _MOVING[kind].format(quoted(channels)),
            tuple(remedy for remedy in remedies.get(kind, ()) if recipe.after(remedy) != recipe),
        )
        for kind, channels in moving.items()
    ]


def _has_a_moving_mean(values: Floats) -> bool:
    """Fitted to the means of blocks, which hold all that is slow."""
    length = 1 + values.size // _BLOCKS
    if not np.fmax.reduce(values, initial=-np.inf) > np.fmin.reduce(values, initial=np.inf):
        return False
    series = standardized(bridged(values[None]), np.isfinite(values))[0]
    means = series[: series.size // length * length].reshape(-1, length).mean(axis=1)
    if not means.var() > _STRONG:
        return False
    fit = fit_structure(means)
    return bool((fit.trend_share + fit.step_share) * means.var() > _STRONG)


def about_resolution(x: Sequence[Floats], names: list[str], smoothed: bool) -> list[Caution]:
    """Clipping and coarse rounding in the values as recorded."""
    clipped, coarse = [], []
    for name, recorded in zip(names, x, strict=True):
        values = recorded[np.isfinite(recorded)]
        step = rounding_step(values)
        if values.size < 32 or step == 0:
            continue
        if at_a_wall(values).any():
            clipped.append(name)
        # Finer rounding is hidden from the tests.
        if not smoothed and values.std() < 4 * step and rounding_floor(values) == 0:
            coarse.append(name)
    cautions = []
    if clipped:
        message = (
            f"Samples of {quoted(clipped)} pile up at an extreme value, which looks like clipping. "
            "That alone can cause a rejection. If you can, choose a stretch without it."
        )
        cautions.append(Caution("clipping", message))
    if coarse:
        message = (
            f"The values of {quoted(coarse)} are coarsely quantized: they take only a few "
            "different values. The rounding alone can cause a rejection. Decimating averages it "
            "out."
        )
        remedies = (Remedy("Decimate by 4", "decimate", 4),) if x[0].size >= 400 else ()
        cautions.append(Caution("quantization", message, remedies))
    return cautions


def notch_remedy(lines: tuple[float, ...], step: float, rate: float | None) -> Remedy:
    """`lines` are in cycles a prepared sample, and those lie `step` apart."""
    notches = tuple(float(f"{line / step:.8g}") for line in sorted(lines))
    quick = rate is not None and lines[0] / step >= 0.5
    label = f"Notch {frequencies([lines[0] / step], rate)}" if quick else "Remove the cycle"
    if len(lines) > 1:
        label += " and its harmonics"
    return Remedy(label, "notch", notches)


def about_gaps(x: Floats, used: int) -> list[Caution]:
    """For a record of which only the longest complete stretch is used."""
    missing = np.isnan(x)
    message = (
        f"Gaps limit the test to {count(used, 'sample')}, of the "
        f"{int((~missing.any(axis=0)).sum()):,} that are there."
    )
    remedies, longest = [Remedy("Test across the gaps", "skip_gaps", True)], 0
    for lacking in missing:
        lacking[short_gaps(before := lacking.copy(), _SHORT_GAP)] = False
        starts, stops = runs(before & ~lacking)
        longest = int((stops - starts).max(initial=longest))
    if len(longest_run(np.asarray(~missing.any(axis=0)))) > used:
        remedies.insert(0, Remedy("Interpolate short gaps", "interpolate", longest))
    return [Caution("gaps", message, tuple(remedies))]


def about_effective_size(effective_n: float) -> list[Caution]:
    if effective_n >= _SMALL_EFFECTIVE_N:
        return []
    message = (
        f"The effective sample size is only about {max(1, round(effective_n))}, so the tests of "
        "the signal itself can see very little. Use a longer stretch if there is one."
    )
    return [Caution("effective_size", message)]


def taking_changes(transform: str) -> Remedy:
    both = combined(transform, "difference")
    label = "Take log-returns" if both == "log-returns" else "Take differences"
    return Remedy(label, "transform", both)
