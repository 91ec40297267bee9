"""Every choice that goes into an analysis."""

from dataclasses import dataclass, fields, replace
from typing import Any

from mardia_core.preparation.cautions import Remedy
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
    band: tuple[float | None, float | None] | None = None
    notch: tuple[float, ...] = ()
    exclude: tuple[tuple[Time | None, Time | None], ...] = ()
    drop_outliers: bool = False

    def after(self, remedy: Remedy) -> "Preparation":
        """Notches and stretches add to those already there, and a band narrows the one there."""
        value = remedy.value
        if remedy.option in ("notch", "exclude"):
            value = tuple(dict.fromkeys((*getattr(self, remedy.option), *value)))
        elif remedy.option == "band" and self.band:
            lows, highs = (filter(None, edges) for edges in zip(self.band, value, strict=True))
            value = max(lows, default=None), min(highs, default=None)
        return replace(self, **{remedy.option: value})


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
    background: tuple[Time | None, Time | None] | None = None


@dataclass(frozen=True)
class Settings:
    reading: ReadOptions = ReadOptions()  # noqa: RUF009
    preparation: Preparation = Preparation()
    testing: Testing = Testing()


def changed(options: Any) -> dict[str, Any]:
    """The fields of a dataclass that differ from their defaults."""
    values = {field: getattr(options, field.name) for field in fields(options)}
    return {field.name: value for field, value in values.items() if value != field.default}
