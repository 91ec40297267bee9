"""Two channels that each look Gaussian, but whose joint cloud is no ellipse."""

import math

import numpy as np
from numpy.polynomial.hermite_e import hermevander
from scipy.special import chdtri

from mardia_core.arrays import Floats
from mardia_core.causes.excess import shape_of
from mardia_core.causes.finding import UNSEEN, Finding
from mardia_core.causes.record import Found, Record
from mardia_core.signal_tools.residuals import standardized
from mardia_core.signal_tools.sizes import changing_channels
from mardia_core.stats.whitening import whiten_batch
from mardia_core.text import quoted

_RISK = 1e-3
_LOOKED_AT, _FEWEST = 2**14, 40  # samples, from all over the record; and effective ones
_MOST_PAIRS = 28  # that are looked at closely; eight channels have so many
_CAP = 4.5  # standard deviations, so that no one sample decides
_CLEARER = 2.6  # times the score of either channel alone; a mix of lopsided ones gives less


def find(record: Record) -> Found:
    free = np.flatnonzero(record.open_to("dependence"))
    if free.size < 2:
        return
    fit = record.fit
    views = {"values": (record.values, record.kept, record.color[0][1])}
    if fit.order > 0:
        views["innovations"] = fit.own, record.valid & fit.ordinary, np.ones(len(record.x))
    clouds = {}
    for name, (x, rows, color) in views.items():
        every = 1 + int(rows.sum()) // _LOOKED_AT  # such samples are less alike, too
        cloud = x[np.ix_(free, np.flatnonzero(rows)[::every])]
        clouds[name] = cloud, np.maximum(color[free] / every, 1)
    alone = np.max([_scores_alone(*cloud) for cloud in clouds.values()], axis=0)
    found = [(*_clearest_pair(*cloud, alone), name) for name, cloud in clouds.items()]
    score, among_free, cloud, effect, whose = max(found, key=lambda one: one[0])
    pair = tuple(free[list(among_free)].tolist())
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


def _scores_alone(x: Floats, color: Floats) -> Floats:
    shape = shape_of(x)
    excess = shape.skewness**2 / 6 + (3 * np.log(shape.kurtosis / 3)) ** 2 / 24
    return np.asarray(np.sqrt(excess * x.shape[1] / color))


def _clearest_pair(
    x: Floats, color: Floats, alone: Floats
) -> tuple[float, tuple[int, ...], Floats, float]:
    """Its score, or 0 if no pair is clear; the pair; its cloud; and the size of its excess."""
    best: tuple[float, tuple[int, ...], Floats, float] = 0.0, (), x[:0], 0.0
    by_chance = np.sqrt(chdtri(9, _RISK / math.comb(len(x), 2)))
    for pair in _likeliest_pairs(x, color, alone):
        bound = max(_CLEARER * alone[list(pair)].max(), by_chance)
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


def _likeliest_pairs(x: Floats, color: Floats, alone: Floats) -> list[tuple[int, int]]:
    """By the joint cumulants of all pairs at once, which cost a few products of matrices."""
    first, second = np.triu_indices(len(x), 1)
    if first.size > _MOST_PAIRS:
        z = standardized(x, np.ones(x.shape[1], dtype=bool)).clip(-_CAP, _CAP)
        squares, n = z * z - 1, x.shape[1]
        r, third = z @ z.T / n, squares @ z.T / n
        fourth = (squares @ squares.T / n - 2 * r**2) ** 2 / 4
        lopsided = ((z * (squares - 2)) @ z.T / n) ** 2 / 6 + third**2 / 2
        excess = (fourth + lopsided + lopsided.T) * n / np.maximum.outer(color, color)
        scores = np.sqrt(excess) - _CLEARER * np.maximum.outer(alone, alone)
        chosen = np.argsort(-scores[first, second])[:_MOST_PAIRS]
        first, second = first[chosen], second[chosen]
    return list(zip(first.tolist(), second.tolist(), strict=True))


def _hermite_excess(a: Floats, b: Floats) -> float:
    """The squared means of the nine orthonormal polynomials of third and fourth degree."""
    of_a, of_b = (hermevander(z.clip(-_CAP, _CAP), 4) / np.sqrt([1, 1, 2, 6, 24]) for z in (a, b))
    degrees = np.add.outer(np.arange(5), np.arange(5))
    return float(np.sum((of_a.T @ of_b / a.size)[(degrees == 3) | (degrees == 4)] ** 2))
