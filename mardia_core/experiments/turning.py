"""The kurtosis of a hidden source's record along lines: turned by hand, random, and searched."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from mardia_core.arrays import Bools, Floats
from mardia_core.processes.spoiling import SOURCE_ANGLE, direction
from mardia_core.signal_tools.projections import least_gaussian
from mardia_core.stats.kurtosis import iid_null, kurtosis

RANDOM_LINES = 200
# Among so many lines, a test at 5% would often take the noise's own luck for the source.
ALPHA = 0.001


class Lines(NamedTuple):
    """`angles` are in degrees, each as far from `SOURCE_ANGLE` as its line is from the source."""

    angles: Floats
    kurtosis: Floats


@dataclass(frozen=True)
class Turning:
    """`turned` has each whole degree from 0 to 180, in the plane of the first two channels."""

    turned: Lines
    random: Lines
    searched: Lines
    gaussian_range: tuple[float, float]

    def reveals(self, lines: Lines) -> Bools:
        """The source has light tails, so only a kurtosis under the range is its sign."""
        return lines.kurtosis < self.gaussian_range[0]


def turn(cloud: Floats, seed: int) -> Turning:
    """`cloud` is a hidden source's record, shaped (samples, channels)."""
    n, channels = cloud.shape
    degrees = np.arange(181.0)
    in_the_plane = np.array([direction(angle) for angle in degrees])
    null = iid_null(1, n)
    mean, reach = float(null.mean), float(ndtri(1 - ALPHA / 2) * np.sqrt(null.variance))
    return Turning(
        turned=Lines(degrees, _kurtosis_along(cloud[:, :2], in_the_plane)),
        random=_lines(cloud, np.random.default_rng(seed).normal(size=(RANDOM_LINES, channels))),
        searched=_lines(cloud, least_gaussian(cloud.T)[None]),
        gaussian_range=(mean - reach, mean + reach),
    )


def projected(cloud: Floats, weights: Floats) -> Floats:
    """A standardized row for each row of `weights`."""
    rows = weights @ (cloud - cloud.mean(axis=0)).T
    return np.asarray(rows / rows.std(axis=-1, keepdims=True))


def _kurtosis_along(cloud: Floats, weights: Floats) -> Floats:
    return kurtosis(projected(cloud, weights)[:, None])


def _lines(cloud: Floats, weights: Floats) -> Lines:
    """The noise is alike in all directions, so only a line's angle to the source matters."""
    cosine = weights[:, :2] @ direction(SOURCE_ANGLE) / np.linalg.norm(weights, axis=1)
    side = np.sign(weights[:, :2] @ direction(SOURCE_ANGLE + 90))
    angles = SOURCE_ANGLE + side * np.degrees(np.arccos(cosine.clip(-1, 1)))
    return Lines(angles % 180, _kurtosis_along(cloud, weights))
