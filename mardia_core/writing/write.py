"""Choose the format by the file's suffix, and write it."""

import io
import os
import zipfile
from collections.abc import Callable, Sequence
from datetime import time
from pathlib import Path
from typing import IO, NamedTuple

from numpy.typing import ArrayLike

from mardia_core.errors import InputError
from mardia_core.preparation.prepare import as_saved, prepare
from mardia_core.preparation.prepared import Prepared, clock_of, recording_of
from mardia_core.recordings.model import Mark, Recording
from mardia_core.text import count, listing
from mardia_core.writing import edf, miniseed, table, wav
from mardia_core.writing.files import Writer, write_files
from mardia_core.writing.marks import saved_marks
from mardia_core.writing.plan import Plan


class Format(NamedTuple):
    """`usual_for` holds words in the names of the formats whose users expect this one.

    `side_ending` follows the stem in the name of the file beside it. No two formats share one, so
    that saving in one format never replaces what belongs to another.
    """

    label: str
    plan: Callable[[Prepared, Sequence[Mark]], Plan]
    side_ending: str
    usual_for: tuple[str, ...] = ()


FORMATS = {
    "csv": Format("CSV", table.plan, "-marks.csv"),
    "wav": Format("WAV", wav.plan, "-labels.txt", ("WAV", "RF64", "FLAC", "OGG", "MP3", "AIFF")),
    "edf": Format("EDF+", edf.plan, "", ("EDF", "BDF", "BRAINVISION")),
    "mseed": Format("miniSEED", miniseed.plan, "-mseed-marks.csv", ("SEED", "SAC")),
}


def write_recording(
    data: Prepared | Recording | ArrayLike,
    path: str | os.PathLike[str],
    *,
    overwrite: bool = False,
) -> tuple[str, ...]:
    """Write a cleaned signal to a file, with all its good channels and the recording's marks.

    Rows that were left out keep their place. They are empty cells in CSV, gaps in miniSEED,
    annotated as "BAD_left_out" in EDF+, and silent in WAV. EDF+ holds the marks itself. The other
    formats get a file beside them, which a note names.

    Parameters
    ----------
    data
        What `prepare` gave. A path, a `Recording`, a DataFrame or an array is prepared with no
        cleaning, and keeps its gaps.
    path
        Its suffix chooses the format: .csv, .wav, .edf or .mseed.
    overwrite
        Whether to replace a file that exists, and the file beside it. A write that fails
        changes nothing.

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
    if not isinstance(path, str | os.PathLike):
        raise InputError("`write_recording` takes the path of a file, such as 'cleaned.edf'.")
    target = Path(os.path.expanduser(path))
    saved = as_saved(data if isinstance(data, Prepared) else prepare(data, keep_gaps=True))
    plan = planned(saved, target.name)
    side = side_file(target)
    stale = [side] if side and not plan.beside and os.path.lexists(side) else []
    write_files(_writers(plan, target), overwrite=overwrite, stale=stale)
    unheard = () if isinstance(data, Prepared) else saved.notes
    removed = [f"Removed {old.name}, which belonged to an older file." for old in stale]
    return *unheard, *plan.notes, *removed


def planned(data: Prepared, name: str) -> Plan:
    """For a file of that name."""
    form = _format_of(Path(name))
    marks, remarks = saved_marks(data)
    plan = form.plan(data, marks)
    notes = [*plan.notes, *_time_notes(data, form)]
    if marks and (side := side_file(Path(name))):
        saved = count(len(marks), "mark")
        notes.append(f"Beside it, {side.name} holds {saved}, timed from the first sample.")
    return plan._replace(notes=[*notes, *remarks])


def side_file(path: Path) -> Path | None:
    """Where that goes which the file's format can't hold."""
    ending = _format_of(path).side_ending
    return path.with_name(path.stem + ending) if ending else None


def usual_suffix(recording: Recording) -> str:
    own = recording.format.upper()
    return next((s for s, form in FORMATS.items() if any(w in own for w in form.usual_for)), "csv")


def as_download(plan: Plan, name: str) -> tuple[str, Callable[[], bytes]]:
    """The name of one file, and what makes it. A signal and its side file come in a zip."""
    writers = _writers(plan, Path(name))

    def content(write: Writer) -> bytes:
        write(file := io.BytesIO())
        return file.getvalue()

    def zipped(file: IO[bytes]) -> None:
        with zipfile.ZipFile(file, "w") as archive:
            for path, write in writers.items():
                archive.writestr(path.name, content(write))

    if len(writers) == 1:
        return name, lambda: content(plan.write)
    return f"{Path(name).stem}.zip", lambda: content(zipped)


def _format_of(path: Path) -> Format:
    if (suffix := path.suffix.lower().removeprefix(".")) not in FORMATS:
        endings = listing([f".{known}" for known in FORMATS]).replace(" and ", " or ")
        raise InputError(f"The file's name must end in {endings}, which chooses its format.")
    return FORMATS[suffix]


def _time_notes(data: Prepared, form: Format) -> list[str]:
    """What the file doesn't tell of the recording's clock."""
    clock, recording, notes = clock_of(data), recording_of(data), []
    is_csv, is_edf = form is FORMATS["csv"], form is FORMATS["edf"]
    if data.start and (is_edf or form is FORMATS["wav"]):
        notes.append(f"The file begins {clock.length(data.start)} into the recording.")
    if clock.calendar and clock.calendar.row_seconds is not None:
        if not is_csv:
            notes.append("The rows are written evenly spaced. Only CSV keeps each one's own date.")
    elif recording.uneven:
        notes.append("The rows are written evenly spaced, though their own times were not.")
    if isinstance(began := recording.undated_start, time):
        if not is_edf and began != time():
            notes.append(f"The recording began at {began}, which the file doesn't say.")
    elif began:
        notes.append(f"The recording's own clock began at {began:.15g} s. Here that counts as 0.")
    return notes


def _writers(plan: Plan, path: Path) -> dict[Path, Writer]:
    writers = {path: plan.write}
    if plan.beside and (side := side_file(path)):
        writers[side] = lambda file: file.write(plan.beside.encode())
    return writers
