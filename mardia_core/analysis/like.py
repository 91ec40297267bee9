"""Records like a prepared recording, ready for the writers, and what to say of them."""

from mardia_core.analysis.blocks import Offer
from mardia_core.analysis.study import Study
from mardia_core.arrays import Seed
from mardia_core.causes.results import STRUCTURE, shown
from mardia_core.experiments.recorded import records_like
from mardia_core.preparation.cautions import WHAT_IS_LEFT
from mardia_core.preparation.prepare import prepare
from mardia_core.preparation.prepared import Prepared
from mardia_core.recordings.model import Channel, Recording


def record_like(data: Prepared, n: int, law: str, rng: Seed) -> Recording:
    """With the same names, units and rate, and without dates or marks."""
    columns = zip(data.names, records_like(data, n=n, law=law, rng=rng).T, data.units, strict=True)
    return Recording(
        tuple(Channel(name, values, data.sample_rate, unit) for name, values, unit in columns)
    )


def for_writing(recording: Recording) -> Prepared:
    return prepare(recording, channels=[one.name for one in recording.channels], keep_gaps=True)


def what_is_kept(law: str) -> str:
    lost = "no rhythm, trend or clusters of large swings, and a tone becomes narrow-band noise"
    if law == "gaussian":
        return f"It is Gaussian, with the recording's spectra and cross-spectra. It keeps {lost}."
    return (
        f"It has the recording's spectra, cross-spectra and tails. It keeps {lost}. It goes hardly "
        "farther out than the recording did, however long it is, and a much shorter one has "
        "lighter tails."
    )


def structure_first(study: Study) -> Offer | None:
    """A trend or a cycle would pass for noise with a long memory."""
    findings = shown(study.diagnosis) if study.diagnosis else []
    found = any(one.kind in STRUCTURE or one.remedy == WHAT_IS_LEFT for one in findings)
    if not found or study.settings.preparation.remove_structure:
        return None
    return Offer(
        "This recording has a trend or a strong cycle, which its spectrum passes off as noise. "
        "To simulate the noise alone, take that out first.",
        WHAT_IS_LEFT,
    )
