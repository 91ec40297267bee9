"""Changes of scale, and ways to take out a trend. Arrays are (channels, samples); gaps stay."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from mardia_core.arguments import one_of
from mardia_core.arrays import Bools, Floats

SCORES = "normal-scores"  # which come last, after any filter, so that the margins are exact
# Each name, with its change of scale and then its way with a trend.
TRANSFORMS = {
    "none": ("", ""),
    "detrend": ("", "detrend"),
    "difference": ("", "difference"),
    "log-returns": ("log", "difference"),
    "log": ("log", ""),
    "log+detrend": ("log", "detrend"),
    "sqrt": ("sqrt", ""),
    "sqrt+detrend": ("sqrt", "detrend"),
    "sqrt+difference": ("sqrt", "difference"),
    SCORES: ("", ""),
    f"difference+{SCORES}": ("", "difference"),
    f"log-returns+{SCORES}": ("log", "difference"),
}
TRANSFORM_LABELS = {
    "none": "None",
    "detrend": "Trend removed",
    "difference": "Differences",
    "log": "Logarithm",
    "log+detrend": "Logarithm, trend removed",
    "log-returns": "Log-returns",
    "sqrt": "Square root",
    "sqrt+detrend": "Square root, trend removed",
    "sqrt+difference": "Differences of the square root",
    SCORES: "Normal scores",
    f"difference+{SCORES}": "Normal scores of the differences",
    f"log-returns+{SCORES}": "Normal scores of the log-returns",
}
_NAMES = {steps: name for name, steps in TRANSFORMS.items() if SCORES not in name}


@dataclass(frozen=True)
class Scale:
    """A Box-Cox transform with this `power`, without the shift and the factor."""

    power: float
    apply: Callable[[Floats], Floats]
    refuses: Callable[[Floats], Bools]
    name: str = ""
    refused: str = ""

    @property
    def notes(self) -> list[str]:
        return [f"Took the {self.name} of each value."] if self.name else []

    def slope(self, values: Floats) -> float:
        """How much it magnifies a small error in these values, in the mean square."""
        if self.power == 1 or not (values > 0).any():
            return 1.0
        return float((self.power or 1) * np.mean(values[values > 0] ** (2 * self.power - 2)) ** 0.5)


SCALES = {
    "": Scale(1, lambda x: x, lambda x: np.zeros(x.shape, dtype=bool)),
    "sqrt": Scale(0.5, np.sqrt, lambda x: x < 0, "square root", "negative values"),
    "log": Scale(0, np.log, lambda x: x <= 0, "natural logarithm", "zero or negative values"),
}


def checked_transform(transform: Any) -> str:
    """Also takes the parts in a list, and "log+difference" for "log-returns"."""
    if isinstance(transform, tuple | list):
        transform = "+".join(map(str, transform))
    alias = isinstance(transform, str) and transform == "log+difference"
    return one_of("transform", "log-returns" if alias else transform, TRANSFORMS)


def parts(transform: str) -> tuple[str, str]:
    return TRANSFORMS[transform]


def is_differenced(transform: str) -> bool:
    return parts(transform)[1] == "difference"


def ends_in_scores(transform: str) -> bool:
    return transform.endswith(SCORES)


def combined(transform: str, further: str) -> str:
    """Where both change the scale, or both take out the trend, the further one holds."""
    (scale, trend), (new_scale, new_trend) = parts(transform), parts(further)
    name = _NAMES[new_scale or scale, new_trend or trend]
    if not (ends_in_scores(transform) or ends_in_scores(further)):
        return name
    if not (new_trend or trend):
        return SCORES  # a change of scale leaves the ranks as they are
    if (both := f"{name}+{SCORES}") in TRANSFORMS:
        return both
    return further if ends_in_scores(further) else name


def unit_after(transform: str, unit: str) -> str:
    if ends_in_scores(transform):
        return ""
    scale = parts(transform)[0]
    if not (scale and unit):
        return unit
    return "" if transform == "log-returns" else f"{scale}({unit})"


def detrend(x: Floats, fitted: slice = slice(None)) -> Floats:
    """Subtract each channel's least-squares line through the `fitted` samples."""
    residuals = x.copy()
    for values, out in zip(x, residuals, strict=True):
        known = np.arange(values.size)[fitted][np.isfinite(values[fitted])]
        if known.size < 2:
            continue
        time = np.arange(values.size) - known.mean()
        out -= values[known].mean()
        out -= time * (time[known] @ out[known]) / (time[known] @ time[known])
        flatten_rounding_error(out, values)
    return residuals


def difference(x: Floats) -> Floats:
    changes = np.diff(x)
    for out, values in zip(changes, x, strict=True):
        flatten_rounding_error(out, values)
    return changes


def flatten_rounding_error(result: Floats, original: Floats) -> None:
    """What is left of an exact line is rounding error, which must not be tested as a signal."""
    spread = np.fmax.reduce(result, initial=-np.inf) - np.fmin.reduce(result, initial=np.inf)
    if spread <= 64 * np.finfo(float).eps * np.fmax.reduce(np.abs(original), initial=0):
        result *= 0
