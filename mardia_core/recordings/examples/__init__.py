"""Real recordings that come with the package."""

from dataclasses import dataclass
from importlib.resources import files
from typing import Any

from mardia_core.errors import InputError
from mardia_core.recordings.model import Recording
from mardia_core.recordings.read import read_recording
from mardia_core.text import listing


@dataclass(frozen=True)
class Example:
    title: str
    description: str
    source: str
    license: str
    file_name: str


EXAMPLES: dict[str, Example] = {
    "earthquake": Example(
        title="Earthquake",
        description=(
            "Three components of ground motion at station IU.COLA on 27 February 2010, "
            "40 minutes at 20 Hz, in counts. About 200 s of background noise come before "
            "the first waves of the Chile earthquake."
        ),
        source="Global Seismograph Network (IU), distributed by EarthScope",
        license="CC BY 4.0, EarthScope's default; the copy used states no license of its own",
        file_name="cola_2010.mseed",
    ),
    "ecg": Example(
        title="Heartbeats (ECG)",
        description=(
            "Three minutes of lead MLII at 360 Hz, in millivolts, with normal beats, "
            "abnormal ones and some artifacts."
        ),
        source="MIT-BIH Arrhythmia Database, record 208 (Moody and Mark), from PhysioNet",
        license="Open Data Commons Attribution License (ODC-By) 1.0",
        file_name="mitdb_208.edf",
    ),
    "climate": Example(
        title="El Niño",
        description=(
            "Monthly mean temperature of the Pacific off Peru (the Niño 1+2 region) from "
            "1950 to 2010, in degrees Celsius. The seasons are left in."
        ),
        source="NOAA National Weather Service, ERSST v3b",
        license="Public domain",
        file_name="nino_1_2.csv",
    ),
    "unemployment": Example(
        title="US unemployment",
        description=(
            "The unemployment rate of the United States, in percent, for each quarter from "
            "1959 to 2009. It swings more when it is high, so it wants a logarithm."
        ),
        source="US Bureau of Labor Statistics",
        license="Public domain",
        file_name="us_unemployment.csv",
    ),
}


def load_example(key: str, **options: Any) -> Recording:
    """Read one of the built-in recordings.

    Parameters
    ----------
    key
        "earthquake", "ecg", "climate" or "unemployment".
    **options
        Those of `read_recording`.

    Returns
    -------
    Recording
        Its channels, with the notes on how they were read.

    Examples
    --------
    >>> len(load_example("earthquake").channels)
    3
    """
    if key not in EXAMPLES:
        raise InputError(f"There is no example named {key!r}. They are {listing(list(EXAMPLES))}.")
    file_name = EXAMPLES[key].file_name
    return read_recording((files(__name__) / file_name).read_bytes(), file_name, **options)
