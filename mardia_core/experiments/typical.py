"""Choose an illustration that is typical, by a rule and not by eye."""

from collections.abc import Callable

# The median of 15 uniform p-values lies between 0.2 and 0.8 with a chance of 99%.
CANDIDATES = 15


def median_seed(pvalue: Callable[[int], float], first: int) -> int:
    """Of the `CANDIDATES` seeds from `first` on, the one whose sample has the median p-value."""
    return sorted(range(first, first + CANDIDATES), key=pvalue)[CANDIDATES // 2]
