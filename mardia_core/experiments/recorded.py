"""Noise like a recording's: as records to take away, and as a process to simulate."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mardia_core.arguments import between, one_of, root_seed, whole_number
from mardia_core.arrays import Floats, Seed
from mardia_core.errors import InputError
from mardia_core.preparation.cautions import about_structure
from mardia_core.preparation.inputs import has_dates, is_file
from mardia_core.preparation.prepare import prepare
from mardia_core.preparation.recipe import Recipe
from mardia_core.processes.autoregressive import ARProcess, Coefficients
from mardia_core.processes.noise import Noise
from mardia_core.recordings.model import Recording
from mardia_core.signal_tools.cross_spectrum import CrossSpectrum, fit_cross_spectrum
from mardia_core.signal_tools.same_tails import with_same_tails
from mardia_core.stats.samples import Annotated, Samples, checked

LAWS = ("gaussian", "same")
MAX_MADE_VALUES = 10_000_000  # making them takes about 100 bytes each
_BATCH_VALUES = 2**19
PASSES_FOR_NOISE = (
    "This recording has a trend or a strong cycle, which its spectrum passes off as noise."
)
_STRUCTURE_FIRST = (
    f"{PASSES_FOR_NOISE} For records like what is left, pass `prepare(x, remove_structure=True)`."
)


@dataclass(frozen=True, init=False)
class RecordedProcess:
    """Gaussian noise with a recording's spectra and cross-spectra, for `simulate`.

    Each channel's noise has zero mean and unit variance.

    Parameters
    ----------
    x
        The recording: an array, a DataFrame, a path, a `Recording` or a `Prepared`. It may have
        gaps. The process keeps its spectrum, and none of its samples.
    n
        The length of a record. The default is the recording's.
    snr_db
        If given, a signal is added to the first channel, at this signal-to-noise ratio.
    signal_ar, innovations, df
        That signal's AR coefficients and law, as for `DetectionProcess`.

    Examples
    --------
    >>> from mardia_core import ar_process, simulate
    >>> noise = RecordedProcess(ar_process(0.95, 2000, rng=0))
    >>> *_, rates = simulate(noise, tests=["marginal_iid", "marginal"], records=100, rng=0)
    >>> bool(rates.rate[0, 0] > 0.25 > rates.rate[1, 0])
    True
    """

    x: CrossSpectrum
    n: int
    snr_db: float | None
    signal_ar: Coefficients
    innovations: str
    df: float

    def __init__(
        self,
        x: Any,
        n: int | None = None,
        snr_db: float | None = None,
        signal_ar: Coefficients = (0.8, -0.5),
        innovations: str = "laplace",
        df: float = 5.0,
    ) -> None:
        if is_file(x) or isinstance(x, Recording) or has_dates(x):
            x = prepare(x, skip_gaps=True)
        model = x if isinstance(x, CrossSpectrum) else spectrum_of(x)
        n = checked_length(model.length if n is None else n, model.channels)
        settled = {
            "x": model,
            "n": n,
            "snr_db": None if snr_db is None else between("snr_db", snr_db, -300, 300),
            "signal_ar": ARProcess(signal_ar, n, 1, innovations, df).ar,
            "innovations": innovations,
            "df": df,
        }
        for name, value in settled.items():
            object.__setattr__(self, name, value)

    @property
    def channels(self) -> int:
        return self.x.channels

    def components(self, noise: Noise) -> tuple[Floats, Floats]:
        """The background, and the scaled signal that its first channel gets."""
        if (self.x, self.n) not in noise.memo:
            noise.memo[self.x, self.n] = self.x.generate(noise, self.n)
        background = noise.memo[self.x, self.n]
        if self.snr_db is None:
            return background, np.zeros((len(background), 1, self.n))
        signal = ARProcess(self.signal_ar, self.n, 1, self.innovations, self.df)
        return background, 10 ** (self.snr_db / 20) * signal.generate(noise, self.channels)

    def generate(self, noise: Noise) -> Floats:
        background, signal = self.components(noise)
        mixture = background.copy()
        mixture[:, :1] += signal
        return mixture


def records_like(
    x: ArrayLike | Annotated,
    *,
    n: int | None = None,
    law: str = "gaussian",
    records: int | None = None,
    rng: Seed = None,
) -> Floats:
    """Make new records with a recording's mean, variance, spectra and cross-spectra.

    They hold no rhythm, trend or clusters of large swings, and a tone becomes narrow-band noise.
    Each record is held to the spectrum, so its mean and variance hardly differ from the next one's.
    For records that scatter as new recordings would, make one long one and cut it up.
    A recording with a trend or a strong cycle gets a warning.

    Parameters
    ----------
    x
        Shaped (n,) or (n, p), or a `Prepared`. It needs 64 samples, and may have gaps.
    n
        The length of a record. The default is that of `x`. One call makes at most ten million
        values.
    law
        "gaussian", or "same" for the distribution of each channel's own values. Those go hardly
        farther out than the recording did, and a much shorter record has lighter tails.
    records
        How many to make. They lie along a new first axis.
    rng
        A seed or a NumPy Generator.

    Returns
    -------
    ndarray
        Shaped (n, p), or (n,) if `x` is, in the data's unit.

    References
    ----------
    Schreiber and Schmitz, "Improved Surrogate Data for Nonlinearity Tests", Physical Review
    Letters 77(4), 1996.

    Examples
    --------
    >>> x = np.random.default_rng(0).laplace(size=(500, 2))
    >>> records_like(x, n=2000, law="same", records=3, rng=0).shape
    (3, 2000, 2)
    """
    samples = checked(x, keep_offset=True)
    made = new_records(samples, n, law, records, rng)
    centered = samples.values - np.nanmean(samples.values, axis=1, keepdims=True)
    centered /= np.nanmax(np.abs(centered), axis=1, keepdims=True)
    if about_structure(centered, list(samples.names), 1.0, None, Recipe()):
        warnings.warn(_STRUCTURE_FIRST, stacklevel=3)  # past the wrapper that takes any data
    lone = not isinstance(x, Annotated) and np.ndim(x) == 1
    shaped = made[:, 0] if lone else made.swapaxes(1, 2)
    return np.ascontiguousarray(shaped if records else shaped[0])


def new_records(
    samples: Samples, n: int | None, law: str, records: int | None, rng: Seed
) -> Floats:
    """Shaped (records, p, n). The `samples` must have kept their offset."""
    one_of("law", law, LAWS)
    seed = root_seed(rng)
    p, length = samples.values.shape
    total = 1 if records is None else whole_number("records", records, 1)
    n = checked_length(length if n is None else n, p, total)
    model = fit_cross_spectrum(samples)
    if law == "same":
        ordered = np.sort(samples.values[:, ~np.isnan(samples.values).any(axis=0)])
    made = np.empty((total, p, n))
    batch = max(1, _BATCH_VALUES // (p * max(n, 2 * model.memory)))
    for first in range(0, total, batch):
        noise, out = Noise(seed, range(total)[first : first + batch]), made[first : first + batch]
        if law == "same":
            out[:] = with_same_tails(model, ordered, noise, n)
        else:
            out[:] = model.mean[:, None] + model.spread[:, None] * model.held(noise, n)[..., :n]
    return made


def spectrum_of(x: ArrayLike | Annotated) -> CrossSpectrum:
    return fit_cross_spectrum(checked(x))


def checked_length(n: object, channels: int, records: int = 1) -> int:
    length = whole_number("n", n, 1)
    if (values := length * channels * records) > MAX_MADE_VALUES:
        raise InputError(
            f"That would be {values:,} values, and at most {MAX_MADE_VALUES:,} are made at a time. "
            "Ask for a shorter record, or for fewer records or channels."
        )
    return length
