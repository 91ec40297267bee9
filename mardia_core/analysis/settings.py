"""Every choice that goes into an analysis."""

from dataclasses import dataclass, fields
from typing import Any

from mardia_core.preparation.clock import Time
from mardia_core.recordings.options import ReadOptions


@dataclass(frozen=True)
class Preparation:
    """The keywords of `prepare`."""

    channels: tuple[str, ...] | None = None
    start: Time | None = None
    stop: Time | None = None
    interpolate: int = 0
    transform: str = "none"
    decimate: int = 1


@dataclass(frozen=True)
class Testing:
    alpha: float = 0.05
    seed: int = 0  # fixed, so that the same file gives the same answer
    draws: int | None = None
    max_lag: int | None = None
    embed_dim: int = 2
    embed_stride: int = 2
    window: Time | None = None
    fdr: float = 0.05


@dataclass(frozen=True)
class Settings:
    reading: ReadOptions = ReadOptions()  # noqa: RUF009
    preparation: Preparation = Preparation()
    testing: Testing = Testing()


def changed(options: Any) -> dict[str, Any]:
    """The fields of a dataclass that differ from their defaults."""
    values = {field: getattr(options, field.name) for field in fields(options)}
    return {field.name: value for field, value in values.items() if value != field.default}
