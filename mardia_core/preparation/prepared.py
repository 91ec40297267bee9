"""What `prepare` gives: the values to test, with their clock and their history."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from mardia_core.arguments import between, one_of
from mardia_core.arrays import Floats
from mardia_core.clocks.clock import Clock
from mardia_core.errors import InputError
from mardia_core.preparation.cautions import Caution
from mardia_core.preparation.draft import Found
from mardia_core.preparation.recipe import Recipe
from mardia_core.recordings.model import Recording
from mardia_core.stats.samples import History
from mardia_core.text import Summarized, count, quoted


@dataclass(frozen=True, repr=False, eq=False)
class Prepared(Summarized):
    """A recording that is ready for the tests. Hand them this, and not its `values`.

    Attributes
    ----------
    values
        Shaped (samples, channels). Rows that were left out hold NaN.
    names, units
        One for each channel.
    start, step
        Row i lies at `start + i * step`: in seconds from the start of the recording, or in
        recorded samples if it has no rate.
    notes, cautions
        What was done, and what may mislead.
    recipe
        The choices that made it, to store or to repeat.

    Examples
    --------
    >>> from mardia_core import load_example, prepare
    >>> data = prepare(load_example("ecg"), start=10, stop=20)
    >>> data.names, data.sample_rate, data.values.shape
    (('MLII',), 360.0, (3600, 1))
    """

    values: Floats
    names: tuple[str, ...]
    units: tuple[str, ...]
    start: float
    step: float
    notes: tuple[str, ...]
    cautions: tuple[Caution, ...]
    recipe: Recipe
    _clock: Clock = field(repr=False)
    _history: History = field(repr=False)
    _recording: Recording = field(repr=False)
    _found: Found = field(default=Found(), repr=False)

    @property
    def sample_rate(self) -> float | None:
        return None if self._clock.rate is None else 1 / self.step

    @property
    def stop(self) -> float:
        return self.start + len(self.values) * self.step

    @property
    def tested(self) -> Floats:
        """The `values`, with NaN also in the rows that were filled in, which are no evidence."""
        kept = self._history.kept
        if kept is None or not self.recipe.interpolate:
            return self.values
        return np.where(kept[:, None], self.values, np.nan)

    def channel(self, name: str) -> "Prepared":
        """One channel alone, with just the rows and the cleaning that it has among the others."""
        index = self.names.index(one_of("The channel", name, self.names))
        one, history = slice(index, index + 1), self._history
        return replace(
            self,
            values=self.values[:, one],
            names=self.names[one],
            units=self.units[one],
            cautions=(),
            recipe=replace(self.recipe, channels=(name,)),
            _found=replace(self._found, flat=()),
            _history=replace(
                history,
                unseen=0,
                beyond=0,
                rounding=history.rounding[one],
                stop_band=history.stop_band[one],
            ),
        )

    def summary(self) -> str:
        said = [describe_extent(self), *self.notes, *(c.message for c in self.cautions)]
        return "\n".join(said)


def clock_of(prepared: Prepared) -> Clock:
    return prepared._clock


def recording_of(prepared: Prepared) -> Recording:
    return prepared._recording


def rate_of(x: object, sample_rate: float | None) -> float | None:
    """The rate given to a test, or that of a `Prepared`."""
    if not isinstance(x, Prepared):
        return None if sample_rate is None else between("sample_rate", sample_rate, 0, math.inf)
    if sample_rate is not None and not math.isclose(x.sample_rate or 0, sample_rate, rel_tol=1e-6):
        raise InputError(
            "Prepared data brings its own sample rate. To change it, give `sample_rate` to "
            "`read_recording`."
        )
    return x.sample_rate


def samples_tested(prepared: Prepared) -> int:
    kept = prepared._history.kept
    return len(prepared.values) if kept is None else int(kept.sum())


def describe_extent(prepared: Prepared) -> str:
    span = clock_of(prepared).between(prepared.start, prepared.stop)
    when = f", from {span}" if prepared.sample_rate else ""
    return f"{count(samples_tested(prepared), 'sample')} of {quoted(prepared.names)}{when}."
