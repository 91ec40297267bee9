"""Tolerances that follow from the Monte Carlo error."""

import numpy as np

SIGMAS = 4  # a right answer falls outside about once in 16,000 tries


def margin(rate, *trials):
    """For a share estimated from `trials`, or the difference of two such estimates."""
    return SIGMAS * np.sqrt(rate * (1 - rate) * sum(1 / count for count in trials))


def standard_error(values):
    return np.std(values, axis=0, ddof=1) / np.sqrt(len(values))
