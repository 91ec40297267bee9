"""Records like a prepared recording, ready for the writers, and what to say of them."""

import zlib

import numpy as np

from mardia_core.analysis.blocks import Offer
from mardia_core.analysis.study import Study
from mardia_core.arrays import Seed
from mardia_core.causes.results import STRUCTURE, shown
from mardia_core.clocks.clock import Clock
from mardia_core.errors import InputError
from mardia_core.experiments.recorded import PASSES_FOR_NOISE, checked_length, new_records
from mardia_core.preparation.cautions import OF_STRUCTURE, WHAT_IS_LEFT
from mardia_core.preparation.prepare import prepare
from mardia_core.preparation.prepared import Prepared
from mardia_core.recordings.model import Channel, Recording
from mardia_core.stats.samples import checked, samples_needed

_STRUCTURE_FIRST = Offer(
    f"{PASSES_FOR_NOISE} To simulate the noise alone, take that out first.", WHAT_IS_LEFT
)


def samples_in(length: str | None, data: Prepared) -> int:
    """Of a length such as "90 s" or "5000 samples". Without one, those of the recording."""
    p, n = len(data.names), len(data.values)
    if length and length.strip():
        # The new record's own clock: it has no dates, and its samples may be decimated ones.
        clock = Clock.suited_to(data.sample_rate, n)
        n = round(min(clock.position(length, "length") / clock.step, 1e18))
    if n < samples_needed(p):
        said = f"That length is too short. Give {samples_needed(p)} samples or more."
        if data.sample_rate:
            said += " A number alone counts seconds, so add a unit, as in 365 samples or 30 d."
        raise InputError(said)
    return checked_length(n, p)


def stream_for(data: Prepared, seed: int) -> np.random.Generator:
    """Each recording has its own, or the records made like two of them would be correlated."""
    return np.random.default_rng([seed, zlib.crc32(np.ascontiguousarray(data.values).data)])


def record_like(data: Prepared, n: int, law: str, rng: Seed) -> Recording:
    """With the same names, units and rate, and without dates or marks."""
    (made,) = new_records(checked(data, keep_offset=True), n, law, 1, rng)
    columns = zip(data.names, made, data.units, strict=True)
    return Recording(
        tuple(Channel(name, values, data.sample_rate, unit) for name, values, unit in columns)
    )


def for_writing(recording: Recording) -> Prepared:
    return prepare(recording, channels=[one.name for one in recording.channels], keep_gaps=True)


def what_was_removed(data: Prepared) -> str:
    if data.recipe.remove_structure:
        return "It is like what is left of the recording, so its mean is about zero."
    return ""


def what_is_kept(law: str) -> str:
    lost = "no rhythm, trend or clusters of large swings, and a tone becomes narrow-band noise"
    if law == "gaussian":
        return f"It is Gaussian, with the recording's spectra and cross-spectra. It keeps {lost}."
    return (
        f"It has the recording's spectra, cross-spectra and tails. It keeps {lost}. It goes hardly "
        "farther out than the recording did, however long it is, and a much shorter one has "
        "lighter tails. Its RMS may wander more than the recording's."
    )


def structure_first(study: Study) -> Offer | None:
    """A trend or a cycle would pass for noise with a long memory."""
    findings = shown(study.diagnosis) if study.diagnosis else []
    found = any(one.kind in STRUCTURE or one.remedy == WHAT_IS_LEFT for one in findings)
    if not found or study.settings.preparation.remove_structure:
        return None
    return _STRUCTURE_FIRST


def shows_structure(data: Prepared) -> bool:
    """The same, from the quick look that preparing takes, where no verdict is run."""
    found = any(caution.kind in OF_STRUCTURE for caution in data.cautions)
    return found and not data.recipe.remove_structure
