"""Two humps in the values that no tone explains: a machine on and off, short and long eruptions."""

import numpy as np

from mardia_core.arrays import Bools, Floats
from mardia_core.causes.finding import AS_A_WHOLE, DOMINANT, Finding, over_channels, strongest
from mardia_core.causes.record import Found, Record
from mardia_core.signal_tools.structure import Structure
from mardia_core.text import figure, percent

_LOOKED_AT = 2**14
_LEAST_SHARE = 0.05  # of the time in the rarer state; less is a few events
_SPLIT = 0.7  # of the variance that the two means explain; one Gaussian hump gives 0.64
_VALLEY = 0.7  # the density between the humps, over that of the lower one
_FEW_VALUES, _MANY_VALUES = 2, 100  # different values; between these, rounding is coarse
_BY_DEPTH = 0.25  # the prominence that an empty valley adds
_CLEAR = 2.5  # standard errors between those two
_FEWEST_SWITCHES = 6  # fewer are steps in the mean, or a slow wander


def find(record: Record) -> Found:
    every = 1 + int(record.kept.sum()) // _LOOKED_AT
    rows = np.flatnonzero(record.kept)[::every]
    # A strong cycle has two humps of its own, and so has a mean that changes only a few times.
    is_free = record.open_to("two_states") & ~record.having("tone", least=DOMINANT)
    is_free &= [not _moves_seldom(structure) for structure in record.structures]
    states = {
        int(c): _upper_state(record.seen[c, rows] / record.gain[c]) for c in np.flatnonzero(is_free)
    }
    depths = np.array([states[c][0] if c in states else 0 for c in range(len(record.x))])
    if not (channels := strongest(depths)):
        return
    upper, seen = states[channels[0]][1], record.seen[channels[0], rows]
    centers = _center(seen[~upper]), _center(seen[upper])
    digits = 2 + max(0, int(np.log10(np.abs(centers).max() / (np.ptp(centers) or 1) + 1e-9)))
    low, high = (figure(center, digits) for center in centers)
    finding = Finding(
        "two_states",
        f"The values switch between two states, near {low} and {high}",
        f"They spend {percent(1 - upper.mean())} of the time nearer {low} and "
        f"{percent(upper.mean())} nearer {high}{record.axis.lead(channels)}. No one Gaussian law "
        "has two humps, so describe each state on its own.",
        channels,
        plain=True,
        prominence=over_channels((AS_A_WHOLE + _BY_DEPTH * depths) * (depths > 0)),
    )
    yield record.of_the_whole(finding), record.closed(channels)


def _moves_seldom(structure: Structure) -> bool:
    held = structure.step_share + structure.trend_share
    return held > _SPLIT and len(structure.steps) < _FEWEST_SWITCHES


def _center(values: Floats) -> float:
    """Their median, which is the steadier, unless they crowd somewhere else."""
    ordered, third = np.sort(values), values.size // 3
    start = int(np.argmin(ordered[third:] - ordered[: ordered.size - third]))
    is_crowded = start <= values.size // 2 <= start + third
    return float(ordered[values.size // 2 if is_crowded else start + third // 2])


def _upper_state(values: Floats) -> tuple[float, Bools]:
    """How deep the valley is, or 0 if there is none, and which samples lie above it."""
    ordered, n = np.sort(values), values.size
    if _FEW_VALUES < (distinct := np.unique(ordered)).size < _MANY_VALUES:
        # Rounding leaves a valley between any two of its values, so spread each over its width.
        spread = np.random.default_rng(0).uniform(-0.5, 0.5, n)
        ordered = np.sort(values := values + np.diff(distinct).min() * spread)
    below = np.arange(1, n)
    explained = np.cumsum(ordered - ordered.mean())[:-1] ** 2 / (below * (n - below))
    at = int(explained.argmax()) + 1  # Otsu's split
    upper, none = values >= ordered[at], (0.0, np.zeros(n, dtype=bool))
    if min(at, n - at) < _LEAST_SHARE * n or explained[at - 1] <= _SPLIT * values.var():
        return none
    low, high = np.median(ordered[:at]), np.median(ordered[at:])
    centers = np.linspace(low, high, 9)
    reach = (high - low) / 6
    counts = np.searchsorted(ordered, centers + reach) - np.searchsorted(ordered, centers - reach)
    hump, valley = min(counts[0], counts[-1]), counts[2:-2].min()
    settled = upper[(values < centers[2]) | (values > centers[-3])]
    switches = np.count_nonzero(np.diff(settled))
    if switches < _FEWEST_SWITCHES or valley > _VALLEY * hump:
        return none
    alike = max(1, n / switches / 4)  # samples that one visit to a state brings
    return (1 - valley / hump, upper) if hump - valley > _CLEAR * np.sqrt(alike * hump) else none
