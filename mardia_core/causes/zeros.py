"""A pile of values at a natural floor, scattered through the record: rain, counts."""

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.causes.finding import AS_A_WHOLE, Finding, over_channels, strongest
from mardia_core.causes.record import Found, Record
from mardia_core.text import percent

_LEAST_SHARE = 0.1  # with fewer, as in sunspot counts, a transform still does much
_BELOW = 0.01  # of the largest value, by which a meter at rest may read under zero
_RARE_EVENTS = 0.8  # with only one other value, this share of zeros tells events from two states


def find(record: Record) -> Found:
    shares = np.array([_pile(values[record.kept]) for values in record.seen])
    if channels := strongest(shares):
        finding = Finding(
            "zeros",
            f"{percent(min(shares.max(), 0.994))} of the values are zero",
            f"Zero is a true value{record.axis.lead(channels)}, as on a dry day or in a count of "
            "rare events. No transform can make such data Gaussian, since equal values stay equal.",
            channels,
            plain=True,
            prominence=over_channels((AS_A_WHOLE + shares).clip(max=1) * (shares > 0)),
        )
        yield finding, record.closed(channels)


def _pile(values: Floats) -> float:
    """The share of zeros, if they are the least value and about the commonest."""
    share = float(np.mean(values == 0))
    if share < _LEAST_SHARE or values.min() < -_BELOW * values.max():
        return 0.0
    counts = np.unique(values[values > 0], return_counts=True)[1]
    commonest = share * values.size >= 0.8 * counts.max(initial=0)
    if commonest and (counts.size > 1 or share > _RARE_EVENTS):
        return share
    return 0.0
