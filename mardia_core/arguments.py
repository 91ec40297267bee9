"""Checks on the options of public functions, made once at the door."""

import math
from collections.abc import Collection
from numbers import Integral, Real

import numpy as np

from mardia_core.arrays import Seed
from mardia_core.errors import InputError


def whole_number(name: str, value: object, minimum: int) -> int:
    if isinstance(value, Real) and not isinstance(value, bool):
        exact = isinstance(value, Integral) or float(value).is_integer()
        if exact and math.floor(value) >= minimum:
            return int(math.floor(value))
    raise InputError(f"{name} must be a whole number of at least {minimum}, not {value!r}.")


def between(name: str, value: object, low: float, high: float) -> float:
    """The value as a float, if it lies strictly between the bounds."""
    if isinstance(value, Real) and low < float(value) < high:
        return float(value)
    span = f"above {low:g}" if high == math.inf else f"strictly between {low:g} and {high:g}"
    raise InputError(f"{name} must be a number {span}, not {value!r}.")


def one_of(name: str, value: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")
    return value


def root_seed(rng: Seed) -> int:
    """One integer that fixes every random stream of a call. An integer seed is itself."""
    if isinstance(rng, Integral) and int(rng) >= 0:
        return int(rng)
    try:
        return int(np.random.default_rng(rng).integers(2**53))
    except (TypeError, ValueError):
        raise InputError(
            f"The seed must be a whole number from 0 up, or a NumPy Generator, not {rng!r}."
        ) from None
