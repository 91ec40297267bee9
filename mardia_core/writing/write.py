"""Choose the format by the file's suffix, and write it."""

import io
import os
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from mardia_core.errors import InputError
from mardia_core.preparation.prepare import with_every_channel
from mardia_core.preparation.prepared import Prepared, clock_of
from mardia_core.recordings.model import Recording
from mardia_core.text import listing
from mardia_core.writing import edf, miniseed, table, wav
from mardia_core.writing.files import Writer, write_files
from mardia_core.writing.plan import Plan


class Format(NamedTuple):
    """`usual_for` holds words in the names of the formats whose users expect this one."""

    label: str
    plan: Callable[[Prepared], Plan]
    usual_for: tuple[str, ...] = ()


FORMATS = {
    "csv": Format("CSV", table.plan),
    "wav": Format("WAV", wav.plan, ("WAV", "RF64", "FLAC", "OGG", "MP3", "AIFF")),
    "edf": Format("EDF+", edf.plan, ("EDF", "BDF", "BRAINVISION", "EEGLAB")),
    "mseed": Format("miniSEED", miniseed.plan, ("SEED", "SAC")),
}


def write_recording(
    data: Prepared, path: str | os.PathLike[str], *, overwrite: bool = False
) -> tuple[str, ...]:
    """Write a cleaned signal to a file.

    Rows that were left out keep their place. They are empty cells in CSV, gaps in miniSEED,
    annotated as "BAD_left_out" in EDF+, and silent in WAV, with a label file beside it.

    Parameters
    ----------
    data
        What `prepare` gave.
    path
        Its suffix chooses the format: .csv, .wav, .edf or .mseed.
    overwrite
        Whether to replace a file that exists. A write that fails changes nothing.

    Returns
    -------
    tuple of str
        Sentences on what the format changed, or couldn't hold.

    Examples
    --------
    >>> import tempfile
    >>> from mardia_core import load_example, prepare
    >>> data = prepare(load_example("earthquake"), stop=100, exclude=[(40, 50)])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_recording(data, f"{folder}/quiet.mseed")
    ('Rows that were left out are gaps.',)
    """
    if not isinstance(data, Prepared):
        raise InputError("`write_recording` takes what `prepare` gives. Prepare the data first.")
    target = Path(path)
    data = with_every_channel(data) if data.recipe.remove_sources else data
    plan = planned(data, target.suffix.lower().removeprefix("."))
    write_files(_writers(plan, target), overwrite=overwrite)
    return tuple(plan.notes)


def planned(data: Prepared, suffix: str) -> Plan:
    if suffix not in FORMATS:
        endings = listing([f".{known}" for known in FORMATS]).replace(" and ", " or ")
        raise InputError(f"The file's name must end in {endings}, which chooses its format.")
    plan, clock = FORMATS[suffix].plan(data), clock_of(data)
    if data.start and suffix in ("wav", "edf"):
        plan.notes.append(f"The file begins {clock.length(data.start)} into the recording.")
    if clock.dates and clock.dates.row_seconds is not None and suffix != "csv":
        plan.notes.append("The rows are written evenly spaced. Only CSV keeps each one's own date.")
    return plan


def usual_suffix(recording: Recording) -> str:
    own = recording.format.upper()
    return next((s for s, form in FORMATS.items() if any(w in own for w in form.usual_for)), "csv")


def as_download(plan: Plan, name: str) -> tuple[str, Callable[[], bytes]]:
    """The name of one file, and what makes it. A signal and its labels come in a zip."""
    writers = _writers(plan, Path(name))

    def content(write: Writer) -> bytes:
        write(file := io.BytesIO())
        return file.getvalue()

    def zipped(file: io.BytesIO) -> bytes:
        with zipfile.ZipFile(file, "w") as archive:
            for path, write in writers.items():
                archive.writestr(path.name, content(write))
        return file.getvalue()

    if len(writers) == 1:
        return name, lambda: content(plan.write)
    return f"{Path(name).stem}.zip", lambda: zipped(io.BytesIO())


def _writers(plan: Plan, path: Path) -> dict[Path, Writer]:
    writers = {path: plan.write}
    if plan.labels:
        labels = path.with_name(f"{path.stem}-labels.txt")
        writers[labels] = lambda file: file.write(plan.labels.encode())
    return writers
