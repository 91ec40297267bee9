"""The paper's detection problem: a non-Gaussian signal hidden in colored Gaussian noise."""

from dataclasses import dataclass

from mardia_core.arguments import between
from mardia_core.arrays import Floats, Seed
from mardia_core.processes.autoregressive import ARProcess, Coefficients
from mardia_core.processes.noise import Noise, draw


@dataclass(frozen=True)
class DetectionProcess:
    """A signal in Gaussian noise: y = x + k·b, where both are AR series of unit variance.

    Parameters
    ----------
    snr_db
        The signal-to-noise ratio k², in decibels.
    n
        The length of a record.
    noise_ar, signal_ar
        The AR coefficients of the noise x and of the signal b.
    innovations, df
        The law that drives the signal, as for `ARProcess`.
    """

    snr_db: float = 0.0
    n: int = 1000
    noise_ar: Coefficients = 0.8
    signal_ar: Coefficients = (0.8, -0.5)
    innovations: str = "laplace"
    df: float = 5.0

    def __post_init__(self) -> None:
        between("snr_db", self.snr_db, -300, 300)
        background, signal = self._sources()
        object.__setattr__(self, "n", background.n)
        object.__setattr__(self, "noise_ar", background.ar)
        object.__setattr__(self, "signal_ar", signal.ar)

    @property
    def channels(self) -> int:
        return 1

    def components(self, noise: Noise) -> tuple[Floats, Floats]:
        """The background x and the scaled signal k·b."""
        background, signal = self._sources()
        gain = 10 ** (float(self.snr_db) / 20)
        return background.generate(noise), gain * signal.generate(noise, first_row=1)

    def generate(self, noise: Noise) -> Floats:
        background, mixture = self.components(noise)
        mixture += background
        return mixture

    def _sources(self) -> tuple[ARProcess, ARProcess]:
        return (
            ARProcess(self.noise_ar, self.n),
            ARProcess(self.signal_ar, self.n, 1, self.innovations, self.df),
        )


def detection_process(
    snr_db: float,
    n: int,
    *,
    noise_ar: Coefficients = 0.8,
    signal_ar: Coefficients = (0.8, -0.5),
    innovations: str = "laplace",
    df: float = 5.0,
    records: int | None = None,
    rng: Seed = None,
) -> Floats:
    """Make a signal that is buried in Gaussian noise.

    Parameters
    ----------
    snr_db, n, noise_ar, signal_ar, innovations, df
        As for `DetectionProcess`.
    records
        How many to make. They lie along a new first axis.
    rng
        A seed or a NumPy Generator.

    Returns
    -------
    ndarray
        Shaped (n,).

    References
    ----------
    El Bouch, Michel and Comon, "A Normality Test for Multivariate Dependent Samples", Signal
    Processing 201, 2022.

    Examples
    --------
    >>> detection_process(0, 500, rng=0).shape
    (500,)
    """
    process = DetectionProcess(snr_db, n, noise_ar, signal_ar, innovations, df)
    return draw(process, rng, records)[..., 0]
