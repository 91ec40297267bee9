"""Two channels that each look Gaussian, but whose joint cloud is no ellipse."""

from itertools import combinations

import numpy as np
from numpy.polynomial.hermite_e import hermevander
from scipy.special import chdtri

from mardia_core.arrays import Floats
from mardia_core.causes.excess import shape_of
from mardia_core.causes.finding import UNSEEN, Finding
from mardia_core.causes.record import Found, Record
from mardia_core.signal_tools.sizes import changing_channels
from mardia_core.stats.whitening import whiten_batch
from mardia_core.text import quoted

_RISK = 1e-3
_MOST_CHANNELS, _LOOKED_AT, _FEWEST = 16, 2**14, 40
_CLEARER = 2.6  # times the score of any channel alone; a mix of lopsided ones gives less


def find(record: Record) -> Found:
    if len(record.x) == 1 or record.has("repeating", "clipping", "resampling", "multiplicative"):
        return
    fit = record.fit
    views = [("values", record.values, record.kept, record.color[0][1])]
    views += [("innovations", fit.own, record.valid & fit.ordinary, np.ones(len(record.x)))] * (
        fit.order > 0
    )
    clouds = [
        (name, x.compress(rows, axis=1)[:, :_LOOKED_AT], color) for name, x, rows, color in views
    ]
    alone = max(_score_alone(x, color) for _, x, color in clouds)
    found = [(*_clearest_pair(x, color, alone), name) for name, x, color in clouds]
    score, pair, cloud, effect, whose = max(found, key=lambda one: one[0])
    # A copula's innovations swell with the signal itself, but not for longer.
    lasting = 2 * record.color[1] + fit.order
    if not score or changing_channels(fit.errors[list(pair)], fit.ordinary, lasting):
        return
    finding = Finding(
        "dependence",
        f"The way that {quoted([record.axis.names[c] for c in pair])} move together",
        f"Each channel's {whose} alone show next to nothing, but their joint cloud is no ellipse.",
        pair,
        trace=cloud,
        caption=whose,
        weight=UNSEEN if whose != "values" and record.found else 1,
        effect=2 * effect / len(record.x),
    )
    yield finding, record.closed(pair)


def _score_alone(x: Floats, color: Floats) -> float:
    shape = shape_of(x)
    excess = shape.skewness**2 / 6 + (3 * np.log(shape.kurtosis / 3)) ** 2 / 24
    return float(np.sqrt(np.max(excess * x.shape[1] / color)))


def _clearest_pair(
    x: Floats, color: Floats, alone: float
) -> tuple[float, tuple[int, ...], Floats, float]:
    """Its score, or 0 if no pair is clear; the pair; its cloud; and the size of its excess."""
    best: tuple[float, tuple[int, ...], Floats, float] = 0.0, (), x[:0], 0.0
    pairs = list(combinations(range(min(len(x), _MOST_CHANNELS)), 2))
    bound = max(_CLEARER * alone, np.sqrt(chdtri(9, _RISK / len(pairs))))
    for pair in pairs if bound**2 < x.shape[1] else ():
        n, cloud = x.shape[1] / color[list(pair)].max(), x[list(pair)]
        if (
            n < _FEWEST
            or not cloud.std(axis=1).all()
            or np.abs(np.corrcoef(cloud)).min() > 1 - 1e-9
        ):
            continue
        excess = _hermite_excess(*whiten_batch(cloud))
        if (score := float(np.sqrt(n * excess))) > max(bound, best[0]):
            best = score, pair, cloud, float(np.sqrt(excess))
    return best


def _hermite_excess(a: Floats, b: Floats) -> float:
    """The squared means of the nine orthonormal polynomials of third and fourth degree."""
    of_a, of_b = (hermevander(z.clip(-4.5, 4.5), 4) / np.sqrt([1, 1, 2, 6, 24]) for z in (a, b))
    degrees = np.add.outer(np.arange(5), np.arange(5))
    return float(np.sum((of_a.T @ of_b / a.size)[(degrees == 3) | (degrees == 4)] ** 2))
