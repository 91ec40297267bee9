"""Is the dependence Gaussian? The shape of each pair's normal scores, ranked among surrogates."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mardia_core.arrays import Bools, Floats, Progress
from mardia_core.parallel import blocks, lone_blas
from mardia_core.stats.scores import ScoreSurrogates

_DRAWS = 199
_EXCEEDANCES = 2  # that a p-value of alpha must be able to hold


class Distances(NamedTuple):
    """How far each pair's shape lies from the others', in the record and in each surrogate.

    The pairs are in the order of `np.triu_indices`.
    """

    observed: Floats
    null: Floats

    def pvalue(self, pair: int) -> float:
        """Against each surrogate's farthest pair, which allows for their number."""
        beyond = np.count_nonzero(self.null.max(axis=1) >= self.observed[pair])
        return (int(beyond) + 1) / (len(self.null) + 1)


def distances(
    scores: Floats,
    kept: Bools | None,
    alpha: float,
    rng: np.random.Generator,
    progress: Progress | None = None,
    watch: Callable[[Floats], None] | None = None,
) -> Distances:
    """`scores` are shaped (channels, samples). `watch` sees each batch of surrogates."""
    draws = max(_DRAWS, math.ceil(_EXCEEDANCES / alpha) - 1)
    signs = np.where(np.corrcoef(scores) < 0, -1, 1)[np.triu_indices(len(scores), 1)]
    with lone_blas:
        surrogates = ScoreSurrogates(scores, kept, rng)
        shapes = [shape_moments(scores[None], signs)]
        for part in blocks(draws, surrogates.batch):
            batch = surrogates.draw(part.stop - part.start)
            shapes.append(shape_moments(batch, signs))
            if watch:
                watch(batch)
            if progress:
                progress(part.stop / draws)
    found = _each_from_the_rest(np.concatenate(shapes))
    return Distances(found[0], found[1:])


def shape_moments(scores: Floats, signs: Floats) -> Floats:
    """From (records, channels, samples) to (records, pairs, 5).

    With s and d a pair's standardized sum and difference, these are the means of sd², s²d, s²d²,
    d⁴ and sd(s² − d²), the positive ones as logarithms. The second channel is first multiplied by
    its sign. They are expanded into powers of the channels, so that all pairs share four products.
    """
    z = scores - scores[0].mean(axis=-1, keepdims=True)  # every record holds the same values
    z /= z[0].std(axis=-1, keepdims=True)
    squares = z * z
    m11, m21, m22, m31 = (
        left @ right.swapaxes(1, 2) / z.shape[-1]
        for left, right in ((z, z), (squares, z), (squares, squares), (squares * z, z))
    )
    a, b = np.triu_indices(z.shape[1], 1)
    xxx, xxy, xyy, yyy = m21[:, a, a], signs * m21[:, a, b], m21[:, b, a], signs * m21[:, b, b]
    xxxx, xxyy, yyyy = m22[:, a, a], m22[:, a, b], m22[:, b, b]
    xxxy, xyyy = signs * m31[:, a, b], signs * m31[:, b, a]
    tiny = 1e-14  # for channels that all but coincide
    s, d = (np.sqrt(np.maximum(2 + 2 * way * signs * m11[:, a, b], tiny)) for way in (1, -1))
    sssd = (xxxx + 2 * xxxy - 2 * xyyy - yyyy) / (s**3 * d)
    sddd = (xxxx - 2 * xxxy + 2 * xyyy - yyyy) / (s * d**3)
    moments = (
        (xxx - xxy - xyy + yyy) / (s * d**2),
        (xxx + xxy - xyy - yyy) / (s**2 * d),
        np.log(np.maximum(xxxx - 2 * xxyy + yyyy, tiny) / (s * d) ** 2),
        np.log(np.maximum(xxxx - 4 * xxxy + 6 * xxyy - 4 * xyyy + yyyy, tiny) / d**4),
        sssd - sddd,
    )
    return np.stack(moments, axis=-1)


def _each_from_the_rest(shapes: Floats) -> Floats:
    """Mahalanobis distances. The record is treated as the surrogates are, so its rank is fair."""
    records = len(shapes)
    centered = (shapes - shapes.mean(axis=0)).swapaxes(0, 1)
    inverse = np.linalg.pinv(centered.swapaxes(1, 2) @ centered, hermitian=True)
    leverage = np.sum(centered @ inverse * centered, axis=-1).T.clip(0)
    return np.asarray(np.sqrt(records * leverage / np.maximum(1 - 1 / records - leverage, 1e-12)))
