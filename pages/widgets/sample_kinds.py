"""A simulated sample as an address: its process, that process's fields, and its seed.

These keys are public interface. A link must give them all, so that it never rests on a default.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from mardia_core.errors import InputError
from mardia_core.experiments.recorded import RecordedProcess
from mardia_core.experiments.scenarios import SNR_RANGE, THETA_RANGES
from mardia_core.processes.autoregressive import ARProcess
from mardia_core.processes.copulas import CONSTRUCTIONS, FAMILIES, CopulaProcess
from mardia_core.processes.detection import DetectionProcess
from mardia_core.processes.noise import INNOVATIONS, Process, draw
from mardia_core.processes.spoiling import (
    FAULTS,
    MOST_SOURCE_CHANNELS,
    RATE,
    HiddenSource,
    SpoiledNoise,
)
from mardia_core.recordings.examples import EXAMPLES
from mardia_core.writing.table import csv_text
from pages.serving.noise import MOST_CHANNELS
from pages.widgets import address, recorded_noise
from pages.widgets.controls import DEGREES, LENGTH, SEEDS, number_within


class Field(NamedTuple):
    """`parse` raises ValueError unless its text is what `accepted` describes."""

    parse: Callable[[str], Any]
    accepted: str


def _number(low: float, high: float) -> Field:
    parse = partial(number_within, low=low, high=high, whole=False)
    return Field(parse, f"a number from {low:g} to {high:g}")


def _whole(low: float, high: float) -> Field:
    parse = partial(number_within, low=low, high=high, whole=True)
    return Field(parse, f"a whole number from {low:.0f} to {high:.0f}")


def _one_of(options: Collection[str]) -> Field:
    def parse(text: str) -> str:
        if text.lower() not in options:
            raise ValueError(text)
        return text.lower()

    return Field(parse, f"one of {', '.join(options)}")


def _coefficients(text: str) -> tuple[float, ...]:
    return tuple(number_within(part, -2, 2, whole=False) for part in text.split(",", 1))


@dataclass(frozen=True)
class Kind:
    """`make` takes the `fields` as keywords, and so does `name`, which names the sample's file."""

    make: Callable[..., Process]
    name: str
    fields: Mapping[str, Field]
    rate: float | None = None  # in Hz; with one, the file has a column of times


def _like_an_example(
    noise: str,
    noise_start: str,
    noise_stop: str,
    noise_remove_structure: bool,
    channels: int,
    **fields: Any,
) -> RecordedProcess:
    recorded = recorded_noise.of_example(noise, noise_start, noise_stop, noise_remove_structure)
    if channels > len(recorded.spectra):
        raise InputError(f"That example doesn't have {channels} channels.")
    return RecordedProcess(recorded.spectra[channels - 1], **fields)


def _of_the_noise(setting: address.Setting) -> Field:
    def parse(text: str) -> Any:
        return setting.parse(text) if text else setting.default

    return Field(parse, setting.accepted)


_SEED = _whole(0, 2 * SEEDS)  # the lesson's typical samples lie beyond the seed box's range
_N = _whole(LENGTH.low, LENGTH.high)
_AR = Field(_coefficients, "one or two AR coefficients, such as 0.8,-0.5")
_DF = _number(DEGREES.low, DEGREES.high)
_LAW = {"innovations": _one_of(INNOVATIONS), "df": _DF}
_CHANNELS = _whole(1, MOST_CHANNELS)
_SIGNAL = {"snr_db": _number(*SNR_RANGE), "signal_ar": _AR, **_LAW}
_RECORDED = {
    "noise": _one_of(EXAMPLES),
    **{f"noise_{one.key}": _of_the_noise(one) for one in recorded_noise.SETTINGS[1:]},
    "channels": _CHANNELS,
    "n": _N,
}
_COPULA = {
    "family": _one_of(FAMILIES),
    "theta": _number(THETA_RANGES["frank"].low, THETA_RANGES["frank"].high),  # the widest range
    "n": _N,
    "ar": _AR,
    "construction": _one_of(CONSTRUCTIONS),
    "df": _DF,
    "rotation": _whole(0, 270),
}
KINDS = {
    "ar": Kind(ARProcess, "{innovations}-ar", {"ar": _AR, "n": _N, "channels": _CHANNELS, **_LAW}),
    "copula": Kind(CopulaProcess, "{family}-copula", _COPULA),
    "detection": Kind(DetectionProcess, "hidden-signal", {"n": _N, "noise_ar": _AR, **_SIGNAL}),
    "recorded": Kind(_like_an_example, "gaussian-like", _RECORDED),
    "recorded-detection": Kind(_like_an_example, "hidden-signal", _RECORDED | _SIGNAL),
    "spoiled": Kind(
        SpoiledNoise, "spoiled-noise", {"fault": _one_of(FAULTS), "amount": _number(0, 1)}, RATE
    ),
    "source": Kind(HiddenSource, "hidden-source", {"channels": _whole(2, MOST_SOURCE_CHANNELS)}),
}


@dataclass(frozen=True)
class Sample:
    process: Process
    seed: int
    name: str
    rate: float | None = None

    def as_csv(self) -> bytes:
        values = draw(self.process, self.seed)
        header, rows = [f"x{i + 1}" for i in range(values.shape[1])], values.tolist()
        if self.rate:
            header = ["time (s)", *header]
            rows = [[i / self.rate, *row] for i, row in enumerate(rows)]
        return csv_text(header, rows).encode()


def described(process: Process, seed: int) -> tuple[Sample, dict[str, Any]]:
    """The sample, and the settings of a link to it. A recording's noise is the page's own."""
    values: dict[str, Any] = {}
    if isinstance(process, RecordedProcess):
        key = "recorded" if process.snr_db is None else "recorded-detection"
        example, *others = (one.key for one in recorded_noise.SETTINGS)
        values["noise"] = address.value(example)
        values |= {f"noise_{other}": address.value(other) for other in others}
    else:
        key = next(key for key, kind in KINDS.items() if kind.make is type(process))
    kind = KINDS[key]
    values |= {field: getattr(process, field) for field in kind.fields if field not in values}
    sample = Sample(process, seed, kind.name.format(**values), kind.rate)
    return sample, {"sample": key, **values, "seed": seed}


def own_keys(query: Mapping[str, str]) -> dict[str, str]:
    """The part of an address that describes its sample."""
    keys = ("sample", *KINDS[query["sample"]].fields, "seed")
    return {key: query[key] for key in keys if key in query}


def sample_of(query: Mapping[str, str]) -> Sample:
    """Raises InputError if the link can't be followed. It draws nothing."""
    if query["sample"] not in KINDS:
        quoted = address.quoted("sample", query["sample"])
        raise InputError(f"{quoted}, but sample takes one of {', '.join(KINDS)}.")
    kind, values = KINDS[query["sample"]], {}
    for key, field in {**kind.fields, "seed": _SEED}.items():
        text = query.get(key, "")
        try:
            values[key] = field.parse(text)
        except ValueError:
            said = address.quoted(key, text) if text else f"The link has no {key}"
            raise InputError(f"{said}, but {key} takes {field.accepted}.") from None
    seed = values.pop("seed")
    return Sample(kind.make(**values), seed, kind.name.format(**values), kind.rate)
