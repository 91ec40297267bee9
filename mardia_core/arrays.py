"""Names for the array types that the package passes around."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Seed = int | np.random.Generator | np.random.SeedSequence | None
Progress = Callable[[float], object]  # called with the share of the work done, from 0 to 1
