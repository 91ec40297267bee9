"""Turn what a caller passes into a float array with named channels, or say why not."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from mardia_core.arguments import whole_number
from mardia_core.arrays import Bools, Floats
from mardia_core.errors import InputError
from mardia_core.limits import MAX_JOINT_CHANNELS
from mardia_core.stats.rounding import rounding_floor
from mardia_core.text import count


@dataclass(frozen=True, eq=False)
class History:
    """What was done to a record, which its values may no longer show.

    `rounding` and `stop_band` are, for each channel, the spread of the Gaussian noise that hides
    its rounding, and that fills the band which a filter emptied. Rows that aren't `kept` were
    left out on purpose, or are among the `missing` ones that the recording lacks. `outliers` counts
    the places that the data chose to leave out, and `share` is how much of the file is tested.
    """

    rounding: Floats
    stop_band: Floats
    kept: Bools | None = None
    outliers: int = 0
    missing: int = 0
    share: float = 1.0
    unseen: int = 0  # channels that the joint test can't take
    beyond: int = 0  # those among them that it merely has no room for
    scored: bool = False  # whether the values are normal scores

    @classmethod
    def blank(cls, channels: int) -> "History":
        return cls(np.zeros(channels), np.zeros(channels))

    @property
    def floor(self) -> Floats:
        return np.hypot(self.rounding, self.stop_band)


@runtime_checkable
class Annotated(Protocol):
    """Values shaped (samples, channels) that bring their history, as a `Prepared` does."""

    @property
    def tested(self) -> Floats: ...
    @property
    def names(self) -> tuple[str, ...]: ...
    @property
    def _history(self) -> History: ...


@dataclass(frozen=True, eq=False)
class Samples:
    """A private float64 copy shaped (channels, samples), and the precision it came in."""

    values: Floats
    names: tuple[str, ...]
    history: History
    epsilon: float = float(np.finfo(float).eps)

    def pick(self, rows: Sequence[int], stretch: slice = slice(None)) -> "Samples":
        chosen, old = list(rows), self.history
        kept = None if old.kept is None or old.kept[stretch].all() else old.kept[stretch]
        history = replace(
            old, rounding=old.rounding[chosen], stop_band=old.stop_band[chosen], kept=kept
        )
        names = tuple(self.names[row] for row in rows)
        return Samples(self.values[chosen, stretch], names, history, self.epsilon)

    def keeping(self, kept: Bools) -> "Samples":
        return replace(self, history=replace(self.history, kept=None if kept.all() else kept))

    def without_gaps(self) -> "Samples":
        return self.keeping(np.asarray(~np.isnan(self.values).any(axis=0)))


def in_place(z: Floats, kept: Bools | None) -> Floats:
    """The kept samples back at their own times, with zeros between."""
    if kept is None:
        return z
    spread_out = np.zeros((len(z), kept.size))
    spread_out[:, kept] = z
    return spread_out


def samples_needed(channels: int) -> int:
    return max(8, 2 * channels + 2)


def as_samples(x: ArrayLike | Annotated, names: Sequence[str] | None = None) -> Samples:
    """Checked values, with the history that they bring or the rounding that they show."""
    samples = checked(x, names)
    if isinstance(x, Annotated):
        return samples
    rounding = np.array([rounding_floor(values) for values in samples.values])
    return replace(samples, history=replace(samples.history, rounding=rounding))


def checked(
    x: ArrayLike | Annotated, names: Sequence[str] | None = None, *, keep_offset: bool = False
) -> Samples:
    """Check the type and shape of `x`, (n,) or (n, p). Missing values are let through."""
    if isinstance(x, Annotated):
        return replace(checked(x.tested, x.names if names is None else names), history=x._history)
    table, labels = as_table(x, names)
    check_shape(*table.shape)
    if table.dtype.kind in "iu" and table.dtype.itemsize == 8 and not keep_offset:
        # Above 2**53 a float can't hold the differences between neighboring integers.
        table = (table - table.min(axis=0)).view(np.uint64)
    precision = np.finfo(table.dtype if table.dtype.kind == "f" else float).eps
    return Samples(
        np.array(table.T, dtype=np.float64, order="C"),
        labels,
        History.blank(table.shape[1]),
        max(float(precision), Samples.epsilon),
    )


def as_table(
    x: ArrayLike, names: Sequence[str] | None = None
) -> tuple[np.ndarray, tuple[str, ...]]:
    """Numbers shaped (samples, channels), and the channels' names."""
    array = _numeric(x, names)
    if array.ndim not in (1, 2):
        raise InputError(
            f"The data has {array.ndim} dimensions. Pass one series, shaped (samples,), "
            "or a table shaped (samples, channels)."
        )
    table = array[:, None] if array.ndim == 1 else array
    check_upright(*table.shape)
    return table, _names(x, names, table.shape[1])


def check_upright(n: int, channels: int) -> None:
    if n == 0 or channels == 0:
        raise InputError("The data is empty. Pass at least one channel with 8 samples or more.")
    if channels > n and channels >= samples_needed(n):
        raise InputError(
            f"The data has {n:,} rows and {channels:,} columns, so it looks transposed. "
            "Put samples in rows and channels in columns (x.T)."
        )


def check_shape(n: int, channels: int) -> None:
    check_upright(n, channels)
    if channels > MAX_JOINT_CHANNELS:
        raise InputError(
            f"A joint test takes at most {MAX_JOINT_CHANNELS} channels, and there are "
            f"{channels:,}. Choose fewer channels."
        )
    check_enough(n, channels)


def check_enough(n: int, channels: int) -> None:
    if n < samples_needed(channels):
        remedy = "Use a longer stretch" + (" or fewer channels." if channels > 1 else ".")
        raise InputError(
            f"Too few samples: there are {n:,}, and a test of {count(channels, 'channel')} "
            f"needs at least {samples_needed(channels)}. {remedy}"
        )


def embed(y: ArrayLike | Annotated, dim: int = 2, stride: int = 2) -> Floats:
    """Turn one series into groups of successive samples, which a joint test can take.

    Parameters
    ----------
    y
        One series.
    dim
        The samples in a group.
    stride
        The samples from one group's start to the next.

    Returns
    -------
    ndarray
        Row i is y[i·stride], ..., y[i·stride + dim − 1]. Samples at the end that don't fill a
        row are left out.

    Examples
    --------
    >>> embed([0, 1, 2, 3, 4]).tolist()
    [[0.0, 1.0], [2.0, 3.0]]
    """
    dim, stride = whole_number("dim", dim, 1), whole_number("stride", stride, 1)
    series = _numeric(y.tested if isinstance(y, Annotated) else y)
    if series.ndim == 2 and series.shape[1] == 1:
        series = series[:, 0]
    if series.ndim != 1:
        raise InputError(
            f"An embedding takes one channel, and the data is shaped {series.shape}. Choose one."
        )
    if series.size < dim:
        raise InputError(
            f"An embedding of dimension {dim} needs at least {dim} samples, and there are "
            f"{series.size}. Use a longer series or a smaller dimension."
        )
    return np.array(delay_rows(series, dim, stride).T, dtype=np.float64, order="C")


def delay_rows(series: Floats, dim: int, stride: int) -> Floats:
    """A view of series shaped (..., n) as embedded channels, (..., dim, rows)."""
    windows = np.lib.stride_tricks.sliding_window_view(series, dim, axis=-1)
    return windows[..., ::stride, :].swapaxes(-1, -2)


def _numeric(x: ArrayLike, names: Sequence[str] | None = None) -> np.ndarray:
    try:
        array = np.asarray(x)
    except ValueError:
        raise InputError("The rows differ in length. Give every channel as many samples.") from None
    if array.dtype.kind not in "biuf":
        array = _from_objects(x, array, names)
    if isinstance(x, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(x), np.nan, array)
    return array


def _from_objects(x: ArrayLike, array: np.ndarray, names: Sequence[str] | None) -> Floats:
    if array.ndim not in (1, 2):
        raise InputError(
            f"The data isn't a table of numbers: its type is {type(x).__name__}. Pass an array, a "
            "DataFrame, a file's path, a Recording, or what `prepare` gives."
        )
    if hasattr(x, "isna") and array.dtype.kind == "O":
        array = np.where(np.asarray(x.isna()), np.nan, array)
    columns = (array[:, None] if array.ndim == 1 else array).T
    labels = _names(x, names, len(columns))
    if array.dtype.kind == "c":
        culprit = labels[int(np.argmax(np.iscomplex(columns).any(axis=1)))]
        raise InputError(
            f'Channel "{culprit}" is complex. Pass its real and imaginary parts as two channels.'
        )
    converted = np.empty(columns.shape)
    for row, (name, column) in enumerate(zip(labels, columns, strict=True)):
        try:
            if column.dtype.kind != "O":
                raise TypeError
            converted[row] = column
        except (TypeError, ValueError, OverflowError):
            raise InputError(
                f'Channel "{name}" holds text, dates or other things that aren\'t real numbers. '
                "Leave it out or convert it."
            ) from None
    return converted.T


def _names(x: ArrayLike, names: Sequence[str] | None, channels: int) -> tuple[str, ...]:
    if names is not None:
        if len(names) != channels:
            raise InputError(
                f"There are {len(names)} names for {channels} channels. Give one each."
            )
        return tuple(map(str, names))
    if hasattr(x, "columns"):
        return tuple(map(str, x.columns))
    if channels == 1 and (name := getattr(x, "name", None)) is not None:
        return (str(name),)
    return tuple(f"ch{number}" for number in range(1, channels + 1))
