"""Checks on the options of public functions, made once at the door."""

import math
from collections.abc import Collection
from numbers import Integral, Real

import numpy as np

from mardia_core.arrays import Seed
from mardia_core.errors import InputError


def whole_number(name: str, value: object, minimum: int) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= minimum:
        return int(value)
    raise InputError(f"{name} must be a whole number of at least {minimum}, not {value!r}.")


def between(name: str, value: object, low: float, high: float) -> float:
    """The value as a float, if it lies strictly between the bounds."""
    if isinstance(value, Real) and low < float(value) < high:
        return float(value)
    if high < math.inf:
        wanted = f"a number strictly between {low:g} and {high:g}"
    else:
        wanted = f"a number above {low:g}" if low > -math.inf else "a finite number"
    raise InputError(f"{name} must be {wanted}, not {value!r}.")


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
