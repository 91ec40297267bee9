"""A recording's spectrum, as the noise of the teaching pages."""

from dataclasses import dataclass, field

from mardia_core.experiments.recorded import spectrum_of
from mardia_core.preparation.prepared import Prepared
from mardia_core.signal_tools.cross_spectrum import CrossSpectrum
from pages.serving.runner import Jobs

MOST_CHANNELS = 8


@dataclass(frozen=True, eq=False)
class RecordedNoise:
    """`spectra` are those of the first channel, of the first two, and so on.

    A visitor's own noise keeps its simulations in `jobs`, and so out of the shared ones.
    """

    title: str
    names: tuple[str, ...]
    sample_rate: float | None
    spectra: tuple[CrossSpectrum, ...] = field(repr=False)
    jobs: Jobs | None = field(repr=False)

    @classmethod
    def of(cls, data: Prepared, title: str, *, shared: bool, first: int = 0) -> "RecordedNoise":
        """The channel numbered `first` is moved to the front."""
        rows = [first, *(row for row in range(len(data.names)) if row != first)][:MOST_CHANNELS]
        whole, names = spectrum_of(data), tuple(data.names[row] for row in rows)
        spectra = tuple(whole.of_channels(rows[: last + 1]) for last in range(len(rows)))
        return cls(title, names, data.sample_rate, spectra, None if shared else Jobs())
