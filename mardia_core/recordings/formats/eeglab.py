"""An EEGLAB data set: a MATLAB struct whose `data` holds the samples or names their file."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from mardia_core.recordings.arrays.variable import Path, Variable
from mardia_core.recordings.files import Companions
from mardia_core.recordings.guards import check_value_count, check_variable_count, damaged
from mardia_core.recordings.marks import in_order
from mardia_core.recordings.model import Mark
from mardia_core.recordings.time.timing import Rate
from mardia_core.text import count

Struct = dict[str, Variable]

_BOUNDARY = ("boundary", -99)  # the type of the event at a cut; ERPLAB's is a number


def with_data_sets(variables: list[Variable], companions: Companions) -> list[Variable]:
    """The variables, with each data set's epochs in the place of its fields."""
    structs: dict[Path, Struct] = {}
    for variable in variables:
        structs.setdefault(variable.scope, {})[variable.field] = variable
    for scope, fields in structs.items():
        names_file = str(_value(fields.get("data"))).lower().endswith(".fdt")
        if names_file or {"data", "nbchan", "srate"} <= fields.keys():
            epochs = _epochs(fields, partial(_elements, structs, scope), companions)
            # Components can be chosen, and events that are too many to read get a note.
            kept = [fields[name] for name in ("icaact", "event") if name in fields]
            variables = [*epochs, *kept, *(v for v in variables if v.path[: len(scope)] != scope)]
    return variables


def _epochs(
    fields: Struct, elements: Callable[[str], list[Struct]], companions: Companions
) -> Iterator[Variable]:
    data = _from_file(fields, companions) if fields["data"].kind == "text" else fields["data"]
    channels, points, trials = (*data.shape, 1, 1, 1)[:3]
    check_variable_count(trials)
    rate, labels = _number(fields, "srate"), (_value(c.get("labels")) for c in elements("chanlocs"))
    events = elements("event")
    boundaries = (event for event in events if _value(event.get("type")) in _BOUNDARY)
    # One at either end only says that the recording was trimmed.
    cuts = sum(1 < _number(event, "latency") < points for event in boundaries)
    note = f"Boundary events mark {count(cuts, 'cut')} in the data; each joint may be a jump."
    described = replace(
        data,
        shape=(channels, points),
        unit="µV",
        labels=[str(label or "") for label in labels],
        channels_in="rows",
        rate=Rate.of_step(1 / rate, "srate") if rate else None,
        start=_number(fields, "xmin"),
        notes=[note] if cuts and trials == 1 else [],
    )
    marks = _marks(events, points, trials, rate or 1) if points and trials else [[]] * trials
    for trial in range(trials):
        path = (*data.path, f"{{{trial + 1}}}") if trials > 1 else data.path
        yield replace(
            described, path=path, load=partial(_epoch, data, trial), marks=in_order(marks[trial])
        )


def _marks(events: list[Struct], points: int, trials: int, rate: float) -> list[list[Mark]]:
    """Those of each epoch. Latencies count samples from 1, through all epochs end to end."""
    marks: list[list[Mark]] = [[] for _ in range(trials)]
    for event in events:
        kind, latency = _value(event.get("type")), _value(event.get("latency"))
        if not (isinstance(latency, float) and math.isfinite(latency)):
            continue
        trial = int(min(max((latency - 0.5) // points, 0), trials - 1))
        # A boundary's duration is that of the samples that are gone.
        length = 0 if kind in _BOUNDARY else max(_number(event, "duration"), 0)
        text = f"{kind:.10g}" if isinstance(kind, float) else kind or "event"
        marks[trial].append(Mark((latency - 1 - trial * points) / rate, length / rate, text))
    return marks


def _epoch(data: Variable, trial: int) -> np.ndarray:
    check_value_count(data.size)
    return data.load().reshape(*(*data.shape, 1, 1)[:2], -1)[..., trial]


def _from_file(fields: Struct, companions: Companions) -> Variable:
    name = str(_value(fields["data"]))
    data = companions.need(name, renamed=True)
    shape = tuple(max(1, int(_number(fields, size))) for size in ("nbchan", "pnts", "trials"))
    if len(data) != (size := 4 * math.prod(shape)):
        raise damaged(f"{name} has {len(data):,} bytes, and not the {size:,} that the set counts")
    values = np.frombuffer(data, "<f4")
    # The older .dat holds one channel after another.
    values = values.reshape(shape[0], -1) if name.lower().endswith(".dat") else values
    return Variable(fields["data"].path, "real", shape, values.reshape(shape, order="F").view)


def _elements(structs: dict[Path, Struct], scope: Path, name: str) -> list[Struct]:
    """Each element of the struct array of that name."""
    path = (*scope, f".{name}") if scope else (name,)
    return [fields for inner, fields in structs.items() if inner[: len(path)] == path]


def _number(fields: Struct, name: str) -> float:
    """0 where the field holds none."""
    value = _value(fields.get(name))
    return value if isinstance(value, float) and math.isfinite(value) else 0.0


def _value(variable: Variable | None) -> float | str | None:
    if not variable or variable.size != 1 or variable.kind not in ("real", "text"):
        return None
    value = variable.load().item()
    return value.strip(" \0") if isinstance(value, str) else float(value)
