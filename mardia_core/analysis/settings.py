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

    def at_rate(self, old: float, new: float) -> "Settings":
        """With times and frequencies that mean the same samples. No rate counts as 1."""

        def scaled(options: Any, factor: float, *names: str) -> Any:
            return replace(options, **{n: _times(getattr(options, n), factor) for n in names})

        timed = scaled(self.preparation, old / new, "start", "stop", "exclude")
        testing = scaled(self.testing, old / new, "window", "background")
        return Settings(self.reading, scaled(timed, new / old, "band", "notch"), testing)


def _times(value: Any, factor: float) -> Any:
    if isinstance(value, tuple):
        return tuple(_times(item, factor) for item in value)
    return float(f"{value * factor:.12g}") if isinstance(value, float | int) else value


def changed(options: Any) -> dict[str, Any]:
    """The fields of a dataclass that differ from their defaults."""
    values = {field: getattr(options, field.name) for field in fields(options)}
    return {field.name: value for field, value in values.items() if value != field.default}
