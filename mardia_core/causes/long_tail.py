"""Values that reach much farther to one side, all through the record: loads, delays, claims.

The far end of such a tail would pass for spikes, or for a change of size, so it is drawn in first.
"""

from dataclasses import replace

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.causes.beats import rhythms_of
from mardia_core.causes.finding import AS_A_WHOLE, DOMINANT, over_channels, strongest
from mardia_core.causes.record import Found, Record
from mardia_core.causes.shapes import described

_QUANTILES = 0.025, 0.5, 0.975
_FARTHER, _PLAINLY_FARTHER = 1.7, 2.3  # times as far from the median on one side as on the other
_CLEAR = 1.5, 2.5  # standard errors of the skewness, where the tail is plain and where it isn't
_ROOM = 0.05  # of the short side's reach, between the nearest value and the logarithm's pole


def find(record: Record) -> Found:
    is_free = record.open_to("long_tail") & ~record.having("tone", "drift", least=DOMINANT)
    sides = np.array([reaches(values[record.kept]) for values in record.x])
    ratios = sides.max(axis=1) / np.maximum(sides.min(axis=1), 1e-300)
    lopsided = is_free & (sides.min(axis=1) > 0) & (ratios > _FARTHER)
    # Where the variance lies in rarer peaks than these quantiles see, those are spikes.
    lopsided &= np.nanstd(record.x, axis=1) < sides.max(axis=1)
    if not lopsided.any() or any(beat.sharp for beat in rhythms_of(record)):
        return
    ways = np.sign(sides[:, 1] - sides[:, 0])
    lopsided &= ways * record.shapes[0].lean_score > np.where(ratios > _PLAINLY_FARTHER, *_CLEAR)
    if not (channels := strongest(ratios * lopsided)):
        return
    x, floor = record.x.copy(), record.floor.copy()
    for c in channels:
        upward, short, long = ways[c] * x[c], sides[c].min(), sides[c].max()
        # A logarithm from this pole puts the two quantiles equally far from the median.
        pole = np.nanmedian(upward) - short * long / (long - short)
        above = upward - min(pole, np.nanmin(upward) - _ROOM * short)
        floor[c] *= np.sqrt(np.nanmean(above**-2.0))
        x[c] = ways[c] * np.log(above)
    same_way = tuple(c for c in channels if ways[c] == ways[channels[0]])
    finding = described("asymmetry", "values", record, same_way)
    seen = AS_A_WHOLE * record.among(same_way) * (ratios > _PLAINLY_FARTHER)
    finding = replace(finding, plain=True, prominence=over_channels(seen))
    yield record.of_the_whole(finding), record.changed(x, floor=floor)


def reaches(values: Floats) -> Floats:
    """From the median, downward and upward."""
    return np.diff(np.quantile(values[:: 1 + values.size // 20_000], _QUANTILES))
