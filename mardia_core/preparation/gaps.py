"""Missing samples: find complete stretches, and fill short gaps."""

import numpy as np

from mardia_core.arrays import Bools, Floats, Ints, runs
from mardia_core.imports import late_import
from mardia_core.parallel import blocks
from mardia_core.stats.innovations import fit_autoregression, with_past
from mardia_core.stats.samples import samples_needed

_SHORT_GAP = 48  # samples; in a longer one the likeliest values are far calmer than real ones
_AT_A_TIME = 2**20  # samples, which bounds the memory
_CONTEXT = 100  # samples beside them: more than an autoregression and a short gap together


def longest_run(mask: Bools) -> range:
    starts, stops = runs(mask)
    if starts.size == 0:
        return range(0)
    best = np.argmax(stops - starts)
    return range(starts[best], stops[best])


def short_gaps(missing: Bools, longest: int) -> Ints:
    """The rows of those gaps that have a sample on both sides."""
    starts, stops = runs(missing)
    short = (stops - starts <= longest) & (starts > 0) & (stops < missing.size)
    return np.flatnonzero(missing)[np.repeat(short, stops - starts)]


def bridge(values: Floats, longest: int) -> None:
    """Fill gaps of at most `longest` samples with straight lines, in place."""
    missing = np.isnan(values)
    if (holes := short_gaps(missing, longest)).size:
        values[holes] = np.interp(holes, np.flatnonzero(~missing), values[~missing])


def with_short_gaps_filled(x: Floats, unknown: Bools) -> Floats:
    """With what an autoregression expects there, so that a filter can run across them."""
    if not unknown.any():
        return x
    filled = x.copy()
    for values, missing in zip(filled, unknown, strict=True):
        for block in blocks(values.size, _AT_A_TIME):
            rows = slice(max(0, block.start - _CONTEXT), block.stop + _CONTEXT)
            _fill(values[rows], missing[rows])
    return filled


def _fill(values: Floats, missing: Bools) -> None:
    """Choose the values that make the prediction errors smallest, all gaps at once."""
    holes, known = short_gaps(missing, _SHORT_GAP), ~missing
    if holes.size == 0 or known.sum() < samples_needed(1):
        return
    mean, spread = values[known].mean(), values[known].std() or 1.0
    z = np.where(known, (values - mean) / spread, 0)
    taps = np.append(1, -fit_autoregression(z[None], known).ravel())
    known[holes] = True
    counted = np.append(with_past(known, taps.size - 1), np.zeros(taps.size - 1, dtype=bool))
    rows = holes[:, None] + np.arange(taps.size)
    columns = np.broadcast_to(np.arange(holes.size)[:, None], rows.shape)
    sparse = late_import("scipy.sparse")
    entries = (taps * counted[rows]).ravel(), (rows.ravel(), columns.ravel())
    design = sparse.csc_array(entries, shape=(counted.size, holes.size))
    # The ridge settles a hole that no whole row reaches.
    normal = design.T @ design + 1e-13 * sparse.eye_array(holes.size)
    solve = late_import("scipy.sparse.linalg").spsolve
    values[holes] = mean - spread * solve(normal.tocsc(), design.T @ np.convolve(z, taps))
