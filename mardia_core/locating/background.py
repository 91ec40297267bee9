"""Whiten a record by its quiet parts alone, so that whatever else happens stands out."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv

from mardia_core.arrays import Bools, Floats, complete_rows, runs
from mardia_core.signal_tools.residuals import roots, standardized
from mardia_core.stats.innovations import fit_autoregression, prediction_errors, with_past

_BLOCKS = 32
_LONGEST_FILTER = 192  # enough to notch narrow lines
_FITTED = 2**15  # rows; more would cost time and tell little
_SAME_ENERGY = 1.6
_UNSTEADY = 4  # in energy, beyond chance
_FLAT = 32
_SILENT_SHARE = 0.3  # of the record; dropouts seldom take so much, or padding leaves so little


@dataclass(frozen=True, eq=False)
class Whitened:
    """`errors` are white, of unit variance, at the `quiet` rows, and zero where not `valid`."""

    errors: Floats
    valid: Bools
    quiet: Bools
    order: int

    @property
    def energy(self) -> Floats:
        """Per channel, so that it is 1 in the background."""
        return np.asarray(np.einsum("an,an->n", self.errors, self.errors) / len(self.errors))

    def size_in(self, rows: slice, channel: int) -> float:
        """The root of the mean square, which is 1 in the background."""
        return float(np.sqrt(np.mean(self.errors[channel, rows][self.valid[rows]] ** 2)))


def flat_rows(x: Floats) -> Bools:
    """Where a channel that otherwise moves stands still, as before a logger starts."""
    flat = np.zeros(x.shape[1], dtype=bool)
    for values in x:
        still = np.diff(values) == 0
        starts, stops = runs(still)
        long = stops - starts >= _FLAT
        # A slow signal that is coarsely rounded stands still everywhere.
        if (stops - starts)[~long].sum() < (still.size - (stops - starts)[long].sum()) / 2:
            for start, stop in zip(starts[long], stops[long], strict=True):
                flat[start : stop + 1] = True
    return flat


def silence(x: Floats) -> Bools:
    """The rows where every channel stands still, if those are the background and no dropout."""
    still = np.logical_and.reduce([flat_rows(values[None]) for values in x])
    sounds = runs(complete_rows(x) & ~still)[0].size
    return np.asarray(still & (still.mean() > (_SILENT_SHARE if sounds > 1 else 1 - _SILENT_SHARE)))


def whiten_by_background(x: Floats, present: Bools, given: Bools | None) -> Whitened | None:
    """`x` may hold anything where it isn't `present`. None if there is too little to go by."""
    first = _near_the_usual(x, present) if given is None else given & present
    found = _whitened(x, present, first, quick=given is None)
    refits = 2 if given is None else 0
    for _ in range(refits):
        if found is None:
            break
        quiet = _quiet_rows(found) & present
        settled = np.array_equal(quiet & found.valid, found.quiet)
        found = _whitened(x, present, quiet, quick=False) or found
        if settled:
            break
    return found


def is_steady(found: Whitened) -> bool:
    """Whether the quiet parts swing alike."""
    parts = np.array_split(found.energy[found.quiet], 6)
    low, high = gammaincinv(len(found.errors) * parts[0].size / 2, [0.01, 0.99])
    energies = [part.mean() for part in parts]
    return bool(max(energies) < _UNSTEADY * high / low * min(energies))


def _near_the_usual(x: Floats, present: Bools) -> Bools:
    """A filter that was fitted to a smooth pulse would predict it, and so hide it."""
    if not present.any():
        return present
    some = np.sort(x.compress(present, axis=1)[:, :: 1 + x.shape[1] // _FITTED])
    # The narrowest half of the values, which a pulse over a third of the record leaves in place.
    half = some.shape[1] // 2
    first = (some[:, half:] - some[:, : some.shape[1] - half]).argmin(axis=1, keepdims=True)
    low, high = (np.take_along_axis(some, first + shift, axis=1) for shift in (0, half))
    far = (np.abs(x - (low + high) / 2) > 4 * (high - low)) & (high > low)
    near = present.copy()
    for start, stop in zip(*runs(far.any(axis=0) & present), strict=True):
        flank = (stop - start) // 2
        near[max(0, start - flank) : stop + flank] = False
    return near if near.sum() > present.sum() / 2 else present


def _quiet_rows(found: Whitened) -> Bools:
    """All of a Gaussian record, nearly always, so that choosing them biases nothing."""
    p, rows = len(found.errors), np.flatnonzero(found.valid)
    edges = np.linspace(0, rows.size, min(_BLOCKS, rows.size // 8) + 1).astype(int)
    energy = np.add.reduceat(found.energy[rows], edges[:-1]) / np.diff(edges)
    shape = p * rows.size / energy.size / 2
    low, high = gammaincinv(shape, [0.2, 1 - 0.002 / energy.size])
    loud = energy > np.quantile(energy, 0.2) * max(1.2 * high / low, _SAME_ENERGY)
    quiet = np.ones(found.valid.size, dtype=bool)
    for block in np.flatnonzero(loud):
        quiet[rows[edges[block]] : rows[edges[block + 1] - 1] + 1] = False
    # A lone spike barely raises its block, but it would bend the fit of a smooth signal.
    scale = np.median(found.energy[found.valid & quiet]) / gammaincinv(p / 2, 0.5)
    return quiet & (found.energy <= 2 * scale * gammaincinv(p / 2, 1 - 0.002 / rows.size))


def _whitened(x: Floats, present: Bools, quiet: Bools, *, quick: bool) -> Whitened | None:
    p, least = len(x), max(40, 4 * len(x))
    if quiet.sum() < least:
        return None
    z = np.where(present, standardized(np.where(present, x, x[:, quiet.argmax(), None]), quiet), 0)
    fitted = _some_of(quiet)
    near = fitted | np.roll(fitted, 1)  # with one row to part each piece from the next
    z = roots(z.compress(fitted, axis=1))[0] @ z
    sample = (z * fitted).compress(near, axis=1)
    longest = min(24 if quick else _LONGEST_FILTER, int(fitted.sum()) // (12 * p) + 1)
    coefficients = fit_autoregression(sample, fitted[near], longest)
    order = len(coefficients)
    valid, calm, fitted = (with_past(rows, order) for rows in (present, quiet, fitted))
    if fitted.sum() < least:
        return None
    errors = np.pad(prediction_errors(z, coefficients), ((0, 0), (order, 0)))
    # Errors are smaller on the rows that were fitted than on any others.
    spent = (order * p + 1) / fitted.sum()
    errors -= errors.compress(calm, axis=1).mean(axis=1, keepdims=True)
    errors *= valid * np.where(fitted, 1, np.sqrt(max(1 - spent, 0.1) / (1 + 1.5 * spent)))
    errors = standardized(errors, calm) * valid
    return Whitened(roots(errors.compress(calm, axis=1))[0] @ errors, valid, calm, order)


def _some_of(quiet: Bools) -> Bools:
    """Pieces from all over the record."""
    every = int(quiet.sum()) // _FITTED
    return quiet if every < 2 else quiet & (np.arange(quiet.size) // 4096 % every == 0)
