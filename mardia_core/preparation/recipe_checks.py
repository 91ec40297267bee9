"""Each option of a recipe, checked and brought into one immutable form."""

import json
import math
from collections.abc import Callable
from numbers import Integral, Real
from typing import Any

import numpy as np

from mardia_core.arguments import between, whole_number
from mardia_core.clocks.clock import Time
from mardia_core.clocks.frequencies import checked_band, checked_notch
from mardia_core.errors import InputError
from mardia_core.preparation.transforms import checked_transform

Weights = tuple[tuple[str, float], ...]  # by channel: of the sum that is a source, or its pattern

_LARGEST = 10**300


def check_size(value: Any) -> None:
    """Python's whole numbers have no bound, and overflow wherever they meet a float."""
    if isinstance(value, int) and abs(value) > _LARGEST:
        raise InputError("It holds a number that is far too large. Give a smaller one.")
    if isinstance(value, dict | list | tuple):
        for inner in value.values() if isinstance(value, dict) else value:
            check_size(inner)


def _names(channels: Any) -> tuple[str, ...] | None:
    if channels is None:
        return None
    try:
        return tuple(dict.fromkeys(map(str, [channels] if isinstance(channels, str) else channels)))
    except TypeError:
        raise InputError(f"Give the channels as a list of names, not {channels!r}.") from None


def _time(time: Any) -> Time | None:
    if isinstance(time, Integral):
        return int(time)
    if isinstance(time, Real) and math.isfinite(time):
        return float(time)
    return None if time is None else str(time)  # the recording's clock reads it, or refuses


def _stretches(exclude: Any) -> tuple[tuple[Time | None, Time | None], ...]:
    if exclude is None:
        return ()
    is_several = np.iterable(exclude) and not isinstance(exclude, str)
    pairs = list(exclude) if is_several else [exclude]
    for pair in pairs:
        if not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2:
            raise InputError(
                f"Can't read {pair!r} as a stretch to leave out. Give each one a start and a stop, "
                "such as 12 to 14.5."
            )
    return tuple((_time(start), _time(stop)) for start, stop in pairs)


def checked_sources(sources: Any) -> tuple[Weights, ...]:
    try:
        return tuple(
            tuple(
                (str(name), between("A weight", w, -math.inf, math.inf))
                for name, w in dict(one).items()
            )
            for one in sources or ()
        )
    except (TypeError, ValueError):
        raise InputError("Give each source as a mapping from channels' names to weights.") from None


def _templates(patterns: Any) -> tuple[Weights, ...]:
    checked = checked_sources(patterns)
    if not all(any(share for _, share in pattern) for pattern in checked):
        raise InputError(
            "A source's pattern is empty or all zeros. Give its share in each channel."
        )
    return checked


def _switch(value: Any) -> bool:
    if value is not None and not isinstance(value, Real | np.bool_):
        raise InputError(f"It must be true or false, not {json.dumps(value, default=repr)}.")
    return bool(value)


CHECKS: dict[str, Callable[[Any], Any]] = {
    "channels": _names,
    "start": _time,
    "stop": _time,
    "interpolate": lambda longest: whole_number("interpolate", longest, 0),
    "transform": checked_transform,
    "decimate": lambda factor: whole_number("decimate", factor, 1),
    "keep_gaps": _switch,
    "band": checked_band,
    "notch": checked_notch,
    "exclude": _stretches,
    "drop_outliers": _switch,
    "skip_gaps": _switch,
    "remove_sources": checked_sources,
    "without": lambda names: _names(names) or (),
    "drop_bad_channels": _switch,
    "remove_structure": _switch,
    "remove_like": _templates,
}
