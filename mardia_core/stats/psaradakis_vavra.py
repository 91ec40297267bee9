"""Psaradakis and Vávra's test: Anderson-Darling's A², ranked by a Gaussian sieve bootstrap."""

import math

import numpy as np
from scipy.special import ndtr

from mardia_core.arrays import Bools, Floats
from mardia_core.imports import late_import
from mardia_core.stats.innovations import fit_autoregression
from mardia_core.stats.samples import in_place

_BLOCK = 2**17  # samples drawn at once, which bounds the memory
_FORGOTTEN = 0.05  # a start that has decayed this far leaves 0.25% of the variance missing
_TINY = float(np.finfo(float).tiny)


def psaradakis_vavra(
    x: Floats,
    rng: np.random.Generator,
    draws: int,
    kept: Bools | None = None,
    enough: int | None = None,
) -> tuple[float, float]:
    """A² and its p-value for one record, whose samples lie at the rows `kept`.

    Drawing stops once `enough` draws have passed A², with Besag and Clifford's p-value.
    """
    z = _standardized(x)
    observed, span = float(anderson_darling(z)), z.size if kept is None else kept.size
    polynomial, run_in = _sieve(in_place(z[None], kept), kept)
    lfilter = late_import("scipy.signal").lfilter
    passed = np.zeros(0, dtype=bool)
    while passed.size < draws:
        wanted = draws if enough is None else max(2 * enough, passed.size)
        size = min(wanted, draws - passed.size, max(1, _BLOCK // span))
        records = rng.standard_normal((size, run_in + span))
        if polynomial.size > 1:
            records = lfilter([1.0], polynomial, records)[:, run_in:]
        drawn = anderson_darling(records if kept is None else records[:, kept])
        passed = np.append(passed, drawn >= observed)
        if enough is not None and passed.sum() >= enough:
            return observed, enough / (int(np.flatnonzero(passed)[enough - 1]) + 1)
    return observed, (int(passed.sum()) + 1) / (draws + 1)


def anderson_darling(x: Floats) -> Floats:
    """A² of records shaped (..., N), against the normal law with their own mean and variance."""
    z, n = np.sort(_standardized(x)), x.shape[-1]
    tail = np.maximum(ndtr(-np.abs(z)), _TINY)  # the smaller side, which keeps its digits
    weights = np.arange(1, 2 * n, 2) / n
    outer = np.where(z < 0, weights, 2 - weights)
    return np.asarray(-n - (outer * np.log(tail) + (2 - outer) * np.log1p(-tail)).sum(axis=-1))


def _standardized(x: Floats) -> Floats:
    centered = x - x.mean(axis=-1, keepdims=True)
    spread = centered.std(axis=-1, keepdims=True)
    return np.asarray(centered / np.where(spread > 0, spread, 1))  # a stretch can be constant


def _sieve(z: Floats, kept: Bools | None) -> tuple[Floats, int]:
    """The fitted autoregression's polynomial, and the samples it takes to forget its start."""
    polynomial = np.append(1.0, -fit_autoregression(z, kept).ravel())
    radius = float(np.abs(np.roots(polynomial)).max(initial=_TINY))
    # Least squares can give an explosive fit, and no record shows a memory longer than itself.
    held = min(radius, 1 - 1 / z.size)
    polynomial *= (held / radius) ** np.arange(polynomial.size)
    if polynomial.size == 1:
        return polynomial, 0
    return polynomial, math.ceil(math.log(_FORGOTTEN, held))
