"""The slow mean of one channel: steps and a smooth trend, fitted together on means of blocks."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy import fft

from mardia_core.arrays import Bools, Floats, Ints

MOST_BENDS = 10  # the trend's highest degree
_BLOCKS = 512
_KNOTS = 2**14  # at which the trend is worked out; lines between them miss it by a millionth
_LEAST_SHARE = 0.02  # of the variance, in the means of sixteenths; with less, nothing is slow
# For each degree, how many times more it must explain than slow noise would.
_DEGREES = {1: 25, 2: 18, 4: 14, 6: 12, MOST_BENDS: 10}
_QUICKER = 20  # shapes, which show what slow noise does
_PRICE = 6  # of one more degree, in the same measure
_WANDERING = 0.7  # of the variance; a mean that holds so much is plain, even if chance made it
_SUDDEN = 5.5  # times the usual change between neighboring stretches, for a step
_SUDDEN_NEARBY, _NEARBY = 4.5, 6  # the same within so many stretches, where it may be louder
_FEW = 4  # stretches; the usual change among so few may be only half of the true one
_LONG = 16  # long stretches in the record
_EACH, _TOGETHER = 2.5, 7.5  # times their usual size, for a jump and the long change across it
_ROUNDS = 3
_STAYING = 1 / 3  # of a jump, which the values must still show over a tenth of the record
_ABOVE_WANDER = 3.5  # times the slow wander on its two sides, so that they look flat
_VISIBLE = 0.3  # of the standard deviation; a smaller step is lost in the picture
_AGREEING = 2.0  # the most that the sudden change and the lasting one may differ, as a ratio
_SHORTEST = 6  # blocks between steps; anything briefer is a spike
_BRIEF = 0.03  # of the record
_MOST_STEPS = 24  # more are two states, or pulses
_HELD = 9  # samples on each side of a jump, of which most must show it
_UNSURE = 3  # samples on each side of a step, whose place is no surer than that


class Step(NamedTuple):
    """The mean changes by `jump` at `row`. The change itself takes the rows `start` to `stop`."""

    row: int
    jump: float
    start: int
    stop: int


class SlowMean(NamedTuple):
    trend: Floats
    stairs: Floats
    steps: tuple[Step, ...]
    degree: int


class _Edge(NamedTuple):
    place: int  # among the known samples
    width: int  # of the stretches that show it best
    change: float


class _Blocks:
    """Equally many known samples each, so that gaps need no weights."""

    def __init__(self, series: Floats, known: Bools) -> None:
        self.rows = np.flatnonzero(known)
        self.values = series[self.rows]
        self.size = min(_BLOCKS, self.rows.size)
        self.edges = np.linspace(0, self.rows.size, self.size + 1).round().astype(int)
        self.means = self.of(self.values)
        self.shortest = int(self.edges[_SHORTEST])

    def of(self, values: Floats | Ints) -> Floats:
        return np.asarray(np.add.reduceat(values, self.edges[:-1]) / np.diff(self.edges))

    def time(self, rows: Floats | Ints) -> Floats:
        """From -1 to 1, between the first known row and the last."""
        return np.clip(2 * (rows - self.rows[0]) / (self.rows[-1] - self.rows[0]) - 1, -1, 1)

    def stairs(self, places: list[int]) -> Floats:
        """For steps at these known samples, the share of each block that lies after each."""
        after = self.edges[1:, None] - np.array(places, dtype=float)
        return np.clip(after / np.diff(self.edges)[:, None], 0, 1)


def fit_slow_mean(
    series: Floats, known: Bools, most_bends: int, rows: list[int] | None = None
) -> SlowMean:
    """With steps at these `rows`, or else where they are found."""
    blocks, n = _Blocks(series, known), series.size
    spread = float(blocks.values.std())
    coarse = blocks.means[: blocks.size // 16 * 16].reshape(16, -1).mean(axis=1)
    if coarse.var() <= _LEAST_SHARE * spread**2:
        return SlowMean(np.full(n, blocks.values.mean()), np.zeros(n), (), 0)
    shapes = legendre.legvander(blocks.time(blocks.of(blocks.rows)), most_bends)
    if rows is None:
        places = _lasting(_edges(blocks, spread), blocks, shapes, spread)
    else:
        places = np.searchsorted(blocks.rows, rows).tolist()
    bends, jumps, _ = _fit(blocks.means, shapes, blocks.stairs(places), spread)
    knots = np.linspace(0, n - 1, min(n, _KNOTS))
    trend = np.interp(np.arange(n), knots, legendre.legval(blocks.time(knots), bends))
    stairs = np.zeros(n)
    stairs[blocks.rows[places]] = jumps
    stairs = np.cumsum(stairs)
    rest = np.where(known, series - trend - stairs, 0)
    steps = (_step(*pair, rest) for pair in zip(blocks.rows[places], jumps, strict=True))
    return SlowMean(trend, stairs, tuple(steps), bends.size - 1)


def _fit(
    means: Floats, shapes: Floats, stairs: Floats, spread: float, least_degree: int = 0
) -> tuple[Floats, Floats, Floats]:
    """The trend's coefficients, the jumps and the rest, at the degree that earns its price."""
    steps, whole = stairs.shape[1], means.size * spread**2
    basis, triangle = np.linalg.qr(np.column_stack([shapes[:, :1], stairs, shapes[:, 1:]]))
    parts = basis.T @ means
    gains = parts[1 + steps :] ** 2
    # What noise gives to one slow shape is judged from those a little quicker.
    quicker = fft.dct(means - basis @ parts, norm="ortho")[gains.size + 1 :] ** 2
    powers = np.append(gains, quicker) + 1e-12 * whole
    clear = [
        degree
        for degree, times in _DEGREES.items()
        if degree <= gains.size
        and (
            gains[:degree].mean() > times * powers[degree : degree + _QUICKER].mean()
            or gains[:degree].sum() > _WANDERING * whole
        )
    ]
    price = _PRICE * powers[gains.size : gains.size + _QUICKER].mean()
    degree = max(clear, key=lambda d: gains[:d].sum() - price * d, default=least_degree)
    used = 1 + steps + degree
    solved = np.linalg.lstsq(triangle[:used, :used], parts[:used], rcond=1e-8)[0]
    rest = means - basis[:, :used] @ parts[:used]
    return np.r_[solved[0], solved[1 + steps :]], solved[1 : 1 + steps], rest


def _changes(means: Floats, width: int) -> Floats:
    """From each stretch of `width` values to the next. The first lies at value `width`."""
    total = np.cumsum(np.append(0, means))
    return np.asarray(total[2 * width :] - 2 * total[width:-width] + total[: -2 * width]) / width


def _usual(changes: Floats) -> float:
    """Their standard deviation, were they Gaussian, from the smaller two thirds."""
    at = 2 * changes.size // 3
    return float(np.partition(np.abs(changes), at)[at] / 0.967)


def _sudden(means: Floats, width: int, spread: float) -> Iterator[tuple[int, float]]:
    """Where neighboring stretches differ far more than they usually do, and by how much."""
    changes = _changes(means, width)
    some = np.sort(changes[:: 1 + changes.size // _BLOCKS])
    changes -= some[some.size // 2]
    sizes, reach = np.abs(changes), max(_NEARBY * width, 4 * _NEARBY)
    usual = _usual(changes[:: 1 + changes.size // 4096]) * (1 + _FEW * width / means.size)
    least = max(_SUDDEN * usual, _VISIBLE * spread)
    for _ in range(2 * _MOST_STEPS):
        if sizes[at := int(sizes.argmax())] < least:
            return
        if sizes[at] > _SUDDEN_NEARBY * _usual(changes[max(0, at - reach) : at + reach]):
            yield at + width, float(changes[at])
        sizes[max(0, at - width) : at + width + 1] = 0


def _edges(blocks: _Blocks, spread: float) -> list[_Edge]:
    """Steps that lie close together hide each other, so the search is repeated without them."""
    chosen: list[_Edge] = []
    for _ in range(_ROUNDS):
        jumps, earlier = np.zeros(blocks.values.size), list(chosen)
        jumps[[edge.place for edge in chosen]] = [edge.change for edge in chosen]
        found = _sudden_at_any_width(blocks.values - np.cumsum(jumps), blocks, spread)
        # The longest stretches that see an edge measure it best, and are fooled least by a spike.
        for edge in sorted(found, key=lambda edge: -abs(edge.change) * edge.width**0.25):
            same = [other for other in chosen if _same(edge, other, blocks)]
            if len(same) == 1 and same[0] in earlier and edge.change / same[0].change > 1:
                chosen.remove(same[0])  # that was only the steepest part of this change
                edge = edge._replace(change=edge.change + same.pop().change)
            placed = None if same else _placed(edge, blocks)
            if placed and not any(_same(placed, other, blocks) for other in chosen):
                chosen.append(placed)
        if len(chosen) > 2 * _MOST_STEPS:
            return []
        if chosen == earlier:
            break
    return sorted(chosen)


def _sudden_at_any_width(values: Floats, blocks: _Blocks, spread: float) -> list[_Edge]:
    """Between single samples, and between stretches of blocks of each length."""
    found, means = (
        [_Edge(at, 1, change) for at, change in _sudden(values, 1, spread)],
        blocks.of(values),
    )
    for width in (2**k for k in range(int(np.log2(blocks.size / 6)) + 1)):
        found += [
            _Edge(int(blocks.edges[at]), int(blocks.edges[width]), change)
            for at, change in _sudden(means, width, spread)
        ]
    return found + _sudden_and_lasting(values, spread)


def _sudden_and_lasting(values: Floats, spread: float) -> list[_Edge]:
    """In slow noise, a step may be clear only if its jump and its long stretches count together."""
    width = values.size // _LONG
    jumps, changes = _changes(values, 1)[width - 1 : 1 - width], _changes(values, width)
    changes -= np.median(changes[:: 1 + changes.size // _BLOCKS])
    every, least = 1 + jumps.size // 4096, 1e-3 * spread
    quick = jumps / max(_usual(jumps[::every]), least)
    slow = changes / max(_usual(changes[::every]), least) / (1 + _FEW / _LONG)
    at = int(np.argmax(np.abs(quick + slow) * (np.minimum(quick**2, slow**2) > _EACH**2)))
    is_clear = min(abs(quick[at]), abs(slow[at])) > _EACH and abs(quick[at] + slow[at]) > _TOGETHER
    return [_Edge(at + width, width, float(changes[at]))] if is_clear else []


def _same(one: _Edge, other: _Edge, blocks: _Blocks) -> bool:
    reach = max(one.width, other.width) // 2 if one.change * other.change > 0 else 0
    return abs(one.place - other.place) < max(blocks.shortest, reach)


def _placed(edge: _Edge, blocks: _Blocks) -> _Edge | None:
    """At its very sample. None if it lies at an end of the record, or if it doesn't last."""
    reach = max(edge.width, blocks.shortest)
    low = max(0, edge.place - reach)
    piece, at = blocks.values[low : edge.place + reach], edge.place - low
    before, after = np.median(piece[:at]), np.median(piece[at:])
    if (after - before) / edge.change < 1 / _AGREEING:
        return None
    unit = (piece - before) / (after - before)
    rest = unit - (np.arange(unit.size) >= at)
    memory = float(np.clip(rest[1:] @ rest[:-1] / (rest @ rest + 1e-300), 0, 1))
    if edge.width > 1:
        at = _best_split(unit, memory)
        held = np.median(unit[at : at + _HELD]) - np.median(unit[max(0, at - _HELD) : at])
        if min(unit[at] - unit[at - 1], 2 * held) < 1 / _AGREEING:  # it is gradual, or a spike
            at = _best_split(unit, 0.0)
    room = min(low + at, blocks.values.size - low - at)
    return edge._replace(place=low + at) if room >= blocks.shortest else None


def _best_split(unit: Floats, memory: float) -> int:
    """From 0 to 1, by least squares under AR(1) noise, where the jump itself tells much."""
    news, later = unit[1:] - memory * unit[:-1], 1 - memory
    gains = later * (2 * news - later)
    return int(np.argmax(np.cumsum(gains[::-1])[::-1] - gains + 2 * news)) + 1


def _lasting(edges: list[_Edge], blocks: _Blocks, shapes: Floats, spread: float) -> list[int]:
    """Drop the least convincing edges, until each one left parts two flat stretches."""
    while edges:
        places = [edge.place for edge in edges]
        _, jumps, rest = _fit(blocks.means, shapes, blocks.stairs(places), spread, least_degree=1)
        sides = np.split(rest, np.searchsorted(blocks.edges, places))
        stretches = np.split(blocks.means, np.searchsorted(blocks.edges, places))
        merits, usual = np.zeros(len(edges)), _usual(rest)
        for i, (edge, jump) in enumerate(zip(edges, jumps, strict=True)):
            before, after = (
                stretches[i][-blocks.size // 10 :],
                stretches[i + 1][: blocks.size // 10],
            )
            staying = (np.median(after) - np.median(before)) / (jump or np.inf) / _STAYING
            merit = _merit(edge, jump, sides[i : i + 2], usual, spread, blocks.size)
            merits[i] = min(staying, merit)
        if merits.min() >= 1:
            return places if len(places) <= _MOST_STEPS else []
        worst = merits <= np.sort(merits)[merits.size // 16]
        worst &= merits < 1
        edges = [edge for edge, dropped in zip(edges, worst, strict=True) if not dropped]
    return []


def _merit(
    edge: _Edge, jump: float, sides: list[Floats], usual: float, spread: float, size: int
) -> float:
    """1 or more if it passes every check.

    `sides` hold what the fit leaves before and after, and `usual` is its size in the whole record.
    """
    ratio = jump / edge.change
    if ratio <= 0:
        return 0.0
    thirds = np.array([[part.mean() for part in np.array_split(side, 3)] for side in sides])
    # A brief stretch must be flat itself, which a jolt that dies away is not.
    brief = [side.size < _BRIEF * size for side in sides]
    wander = thirds[brief].std(axis=1).max(initial=thirds.std())
    # Inside a burst the mean swings farther than the sides as a whole show.
    beside = np.append(sides[0][-size // _LONG :], sides[1][: size // _LONG])
    wander = max(wander, _usual(beside) - usual)
    return min(
        _AGREEING * min(ratio, 1 / ratio),
        abs(jump) / (_VISIBLE * spread),
        abs(jump) / (_ABOVE_WANDER * float(wander) + 1e-300),
    )


def _step(row: int, jump: float, rest: Floats) -> Step:
    """A gradual change takes the rows that still lie between the two means."""
    near = max(2 * _usual(rest[:: 1 + rest.size // 2000]), 0.02 * abs(jump))
    towards = np.sign(jump)
    before = int(np.argmin(np.append(towards * rest[:row][::-1] > near, False)))
    after = int(np.argmin(np.append(-towards * rest[row:] > near, False)))
    start, stop = max(0, row - before - _UNSURE), min(rest.size, row + after + _UNSURE)
    return Step(int(row), float(jump), int(start), int(stop))
