"""Standard normal noise, addressed by record and row, and the laws made from it."""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from scipy.special import erf, log_ndtr

from mardia_core.arguments import root_seed, whole_number
from mardia_core.arrays import Floats, Seed

INNOVATIONS = ("gaussian", "laplace", "uniform", "student", "exponential")

_ROWS_PER_RECORD = 2**16
_JUMP = 0x9E3779B97F4A7C15F39CC0605CEDC835  # the step of NumPy's `jumped`, without its set-up cost


@dataclass
class Noise:
    """The noise of a range of records. Each row of each record has a stream of its own.

    So a record doesn't depend on its batch, a longer record extends a shorter one, and the
    points of a sweep share their noise. `memo` keeps what they can share besides.
    """

    seed: int
    records: range
    memo: dict[object, Floats] = field(default_factory=dict)

    def normal(self, rows: range, n: int) -> Floats:
        """Shaped (records, rows, n), read-only."""
        if (rows, n) not in self.memo:
            bits = np.random.PCG64DXSM(self.seed)
            generator, origin = np.random.Generator(bits), bits.state
            values = np.empty((len(self.records), len(rows), n))
            for record, series in zip(self.records, values, strict=True):
                for row, out in zip(rows, series, strict=True):
                    bits.state = origin
                    bits.advance((record * _ROWS_PER_RECORD + row) * _JUMP % 2**128)
                    generator.standard_normal(out=out)
            values.setflags(write=False)
            self.memo[rows, n] = values
        return self.memo[rows, n]

    def innovations(self, law: str, rows: range, n: int, df: float) -> Floats:
        """Independent values of zero mean and unit variance, each a function of the normals."""
        z = self.normal(rows, n)
        if law == "laplace":
            return -np.sign(z) * (log_ndtr(-np.abs(z)) + np.log(2)) / np.sqrt(2)
        if law == "uniform":
            return np.asarray(np.sqrt(3) * erf(z / np.sqrt(2)))
        if law == "exponential":
            return np.asarray(-log_ndtr(-z) - 1)
        if law == "student":
            # Stretch the radius of a normal pair to that of a Student pair; keep one coordinate.
            half = _ROWS_PER_RECORD // 2
            radius = z**2 + self.normal(range(half + rows.start, half + rows.stop), n) ** 2
            return z * np.sqrt((df - 2) * np.expm1(radius / df) / radius)
        return z


class Process(Protocol):
    """A frozen dataclass of parameters that turns noise into records."""

    @property
    def n(self) -> int: ...

    @property
    def channels(self) -> int: ...

    def generate(self, noise: Noise) -> Floats:
        """Shaped (records, channels, n)."""
        ...


def draw(process: Process, rng: Seed, records: int | None = None) -> Floats:
    """One record shaped (n, channels), or several shaped (records, n, channels)."""
    total = 1 if records is None else whole_number("records", records, 1)
    batch = process.generate(Noise(root_seed(rng), range(total))).swapaxes(1, 2)
    return np.array(batch if records else batch[0], order="C")
