"""An EEGLAB data set: a MATLAB struct whose `data` holds the samples or names their file."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from mardia_core.recordings.arrays.variable import Variable, check_variable_count
from mardia_core.recordings.files import Companions
from mardia_core.recordings.guards import check_value_count, damaged
from mardia_core.recordings.time.timing import Rate
from mardia_core.text import count

_BOUNDARY = ("boundary", -99)  # the type of the event at a cut; ERPLAB's is a number


def with_data_sets(variables: list[Variable], companions: Companions) -> list[Variable]:
    """The variables, with each data set's epochs in the place of its fields."""
    for data in [v for v in variables if v.path[len(v.scope) :] in [("data",), (".data",)]]:
        inside = [v for v in variables if v.path[: len(data.scope)] == data.scope]
        fields = {v.field: _value(v) for v in inside if v.scope == data.scope}
        if {"nbchan", "srate"} <= fields.keys() or str(fields["data"]).lower().endswith(".fdt"):
            # Events that are too many to read stay, so that a note names them.
            kept = [
                v for v in inside if v.field == "icaact" or (v.field, v.kind) == ("event", "object")
            ]
            others = [v for v in variables if v.path[: len(data.scope)] != data.scope]
            variables = [*_epochs(data, fields, inside, companions), *kept, *others]
    return variables


def _epochs(
    data: Variable, fields: dict[str, Any], inside: Sequence[Variable], companions: Companions
) -> Iterator[Variable]:
    if data.kind == "text":
        data = _from_file(data, fields, companions)
    channels, points, trials = (*data.shape, 1, 1, 1)[:3]
    check_variable_count(trials)
    rate, start = (fields.get(name) for name in ("srate", "xmin"))
    events = zip(*(_members(inside, data, "event", f) for f in ("type", "latency")), strict=False)
    # One at either end only says that the recording was trimmed.
    cuts = [
        at for kind, at in events if kind in _BOUNDARY and isinstance(at, float) and 1 < at < points
    ]
    note = f"Boundary events mark {count(len(cuts), 'cut')} in the data; each joint may be a jump."
    for trial in range(trials):
        yield Variable(
            (*data.path, f"{{{trial + 1}}}") if trials > 1 else data.path,
            data.kind,
            (channels, points),
            partial(_epoch, data, trial),
            unit="µV",
            labels=[str(label or "") for label in _members(inside, data, "chanlocs", "labels")],
            channels_in="rows",
            rate=Rate.of_step(1 / rate, "srate") if isinstance(rate, float) and rate else None,
            start=start if isinstance(start, float) and np.isfinite(start) else None,
            notes=[note] if cuts and trials == 1 else [],
        )


def _epoch(data: Variable, trial: int) -> np.ndarray:
    check_value_count(data.size)
    return data.load().reshape(*(*data.shape, 1, 1)[:2], -1)[..., trial]


def _from_file(named: Variable, fields: dict[str, Any], companions: Companions) -> Variable:
    name = str(fields["data"])
    data = companions.need(name, renamed=True)
    sizes = [fields.get(size, 1.0) for size in ("nbchan", "pnts", "trials")]
    if not all(isinstance(size, float) and size >= 1 and size.is_integer() for size in sizes):
        raise damaged("its numbers of channels, samples and epochs are impossible")
    shape = channels, points, trials = tuple(map(int, sizes))
    if len(data) != (size := 4 * channels * points * trials):
        raise damaged(
            f"{name} has {len(data):,} bytes, and not the {size:,} that the data set counts"
        )
    values = np.frombuffer(data, "<f4")
    # The older .dat holds one channel after another.
    values = values.reshape(channels, -1) if name.lower().endswith(".dat") else values
    return Variable(named.path, "real", shape, values.reshape(shape, order="F").view)


def _members(inside: Sequence[Variable], data: Variable, struct: str, field: str) -> list[Any]:
    """One field of each element of a struct array that stands beside the data."""
    named = (v for v in inside if v.field == field and len(v.scope) > len(data.scope))
    return [_value(v) for v in named if v.scope[len(data.scope)].lstrip(".") == struct]


def _value(variable: Variable) -> float | str | None:
    if variable.size != 1 or variable.kind not in ("real", "text"):
        return None
    value = variable.load().item()
    return value.strip(" \0") if isinstance(value, str) else float(value)
