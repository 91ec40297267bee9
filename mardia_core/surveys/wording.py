"""What a survey found, in sentences. An all-clear always comes with what it doesn't cover."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from mardia_core.surveys import signs_of_life as life
from mardia_core.surveys.baseline import MEASURES, Baseline, quiet_rows
from mardia_core.surveys.judging import RUNNING, Departure, Judged, Onset, running_rows
from mardia_core.surveys.ranges import FEWEST_FILES
from mardia_core.text import count, figure, number, percent, quoted, uncapitalized

Sizes = dict[int, float]  # of departures, by the index of their file

WORDS = {"rms": "RMS", "kurtosis": "kurtosis"}
_WIDE = 2  # times the usual RMS; a range that reaches farther would hide what owners look for
_MOST_SENTENCES = 3  # of one kind


def headline(
    files: Sequence[Judged], baseline: Baseline | None, onset: Onset | None, basis: str
) -> str:
    """`basis` names the normal files."""
    if all(one.file.error for one in files):
        return f"No file could be used. {files[0].file.name}: {files[0].file.error}"
    fallen = _fallen(files)
    said = _sensor_faults(files) + _lasting_fall(files, fallen) + _cut_short(files)
    if baseline:
        said += _moved_mean(files, baseline)
    if baseline and onset:
        said.append(_lasting_change(files, baseline, onset, basis))
    else:
        said += _standing_out(files, basis, fallen) + _climbing(files)
    all_clear = not said
    if failed := [one.file.name for one in files if one.file.error]:
        said.append(f"{_some_of(failed, files)} couldn't be used: {quoted(failed, 3)}.")
    if baseline is None:
        said.append(
            f"RMS and kurtosis weren't judged: a range needs {FEWEST_FILES} files with a signal."
        )
    elif all_clear and any(one.file.rows and not one.idle for one in files):
        which = "None of the other files" if failed else "No file"
        if baseline._means:
            said.append(f"{which} stands out from {basis}, in RMS, kurtosis or mean.")
        else:
            said.append(f"{which} stands out from {basis}, in RMS or in kurtosis.")
            said.append("This baseline holds no means, so a shift of one would go unnoticed.")
        said += _wide_range(baseline) + _quieter(files, baseline)
    return " ".join([*said, *_idle(files), *_repeats(files), *_never_alive(files)])


def notes(files: Sequence[Judged], baseline: Baseline | None, order: str, bulk: bool) -> list[str]:
    said = []
    if len(files) > 1:
        said.append(f"The {count(len(files), 'file')} are in the order of their {order}.")
    cautions = Counter(note for one in files for note in one.file.cautions)
    for note, times in cautions.most_common(_MOST_SENTENCES):
        said.append(f"In {count(times, 'file')}: {uncapitalized(note)}")
    if baseline:
        said += _not_judged(files, baseline)
        if any(one.departures for one in files):
            said += _wide_range(baseline)
    if bulk and baseline:
        said.append(
            "To learn when a lasting change began, or to set idle files apart, take the first "
            "files as a baseline."
        )
    return said


def reasons(one: Judged, channel: str) -> str:
    """Why this channel of the file is unusual or set apart, for its row in a table."""
    if channel in one.idle:
        return "Idle"
    faults = {row.channel: row.fault for row in one.file.rows}
    said = []
    for found in one.departures:
        if found.channel != channel:
            continue
        if found.kind == "dead":
            said.append(faults[channel])
        elif found.kind == "lost":
            said.append(f"{percent(found.size)} missing or frozen")
        elif found.kind == "short":
            said.append(f"only {count(int(found.size), 'sample')}")
        elif found.kind == "mean":
            said.append(f"mean at {number(found.size)}")
        elif found.kind == "climb":
            said.append("RMS climbs")
        else:
            said.append(f"{WORDS[found.kind]} × {figure(found.size, 2)}")
    return ", ".join(said).capitalize()


def _sensor_faults(files: Sequence[Judged]) -> list[str]:
    """Channels that fail in the same way and in the same files share a sentence."""
    places: dict[str, list[int]] = {}
    faults: dict[str, dict[str, None]] = {}
    for index, one in enumerate(files):
        failing = {found.channel for found in one.departures if found.kind in ("dead", "lost")}
        for row in one.file.rows:
            if row.channel in failing:
                places.setdefault(row.channel, []).append(index)
                faults.setdefault(row.channel, {})[row.fault or "partly missing or frozen"] = None
    groups: dict[tuple[str, tuple[int, ...]], list[str]] = {}
    for channel in sorted(places, key=lambda channel: -len(places[channel])):
        groups.setdefault((" or ".join(faults[channel]), tuple(places[channel])), []).append(
            channel
        )
    said = [
        f"{_subject(channels)} {fault} {_where(indices, files)}."
        for (fault, indices), channels in groups.items()
    ]
    if len(said) <= _MOST_SENTENCES:
        return said
    kept = _MOST_SENTENCES - 1
    others = [channel for channels in list(groups.values())[kept:] for channel in channels]
    return [*said[:kept], f"There are faults in {quoted(others)} too."]


def _sizes(files: Sequence[Judged], kind: str) -> dict[str, Sizes]:
    """By channel."""
    sizes: dict[str, Sizes] = {}
    for index, one in enumerate(files):
        for found in one.departures:
            if found.kind == kind:
                sizes.setdefault(found.channel, {})[index] = found.size
    return sizes


def _fallen(files: Sequence[Judged]) -> dict[str, Sizes]:
    """The channels that lie below their range in the last several files, with those files."""
    fallen = {}
    for channel, sizes in _sizes(files, "rms").items():
        last: Sizes = {}
        for index in reversed(running_rows(files, channel)):
            if sizes.get(index, 1) >= 1:
                break
            last[index] = sizes[index]
        if len(last) >= RUNNING:
            fallen[channel] = last
    return fallen


def _lasting_fall(files: Sequence[Judged], fallen: Mapping[str, Sizes]) -> list[str]:
    if not fallen:
        return []
    channel, *others = sorted(fallen, key=lambda channel: min(fallen[channel]))
    ratio = figure(float(np.median(list(fallen[channel].values()))), 2)
    since = _since(min(fallen[channel]), files)
    said = [f'The RMS of "{channel}" is {ratio} times the usual {since}.']
    if others:
        said.append(f"It has fallen in {quoted(others)} too.")
    return said


def _cut_short(files: Sequence[Judged]) -> list[str]:
    short = {k: size for sizes in _sizes(files, "short").values() for k, size in sizes.items()}
    if not short:
        return []
    return [
        f"The recording is far shorter than usual {_where(sorted(short), files)}, with as few as "
        f"{count(int(min(short.values())), 'sample')}."
    ]


def _moved_mean(files: Sequence[Judged], baseline: Baseline) -> list[str]:
    moved = _sizes(files, "mean")
    said = []
    for channel in sorted(moved, key=lambda channel: -len(moved[channel])):
        usual = baseline._means[channel].median
        farthest = max(moved[channel].values(), key=lambda mean: abs(mean - usual))
        said.append(
            f'The mean of "{channel}" is out of range {_where(list(moved[channel]), files)}. It '
            f"reaches {number(farthest)}, where {number(usual)} is usual."
        )
    if len(said) <= _MOST_SENTENCES:
        return said
    return [said[0], f"The means of {len(said) - 1:,} more channels are out of range too."]


def _since(index: int, files: Sequence[Judged]) -> str:
    return f'from "{files[index].file.name}" on (file {index + 1:,} of {len(files):,})'


def _subject(channels: Sequence[str]) -> str:
    if len(channels) == 1:
        return f"The channel {quoted(channels)} is"
    return f"The channels {quoted(channels)} are"


def _where(indices: Sequence[int], files: Sequence[Judged]) -> str:
    names = [files[index].file.name for index in indices]
    if len(indices) == 1:
        return f"in {quoted(names)}"
    if len(indices) == len(files):
        return "in every file"
    if len(indices) == sum(bool(one.file.rows) for one in files[indices[0] :]):
        return _since(indices[0], files)
    return f"in {count(len(names), 'file')}: {quoted(names, 3)}"


def _lasting_change(files: Sequence[Judged], baseline: Baseline, onset: Onset, basis: str) -> str:
    first, rows = files[onset.file].file, running_rows(files, onset.channel).values()
    last = [getattr(row, onset.measure) for row in rows][-RUNNING:]
    ratio = float(np.median(last)) / baseline.ranges[onset.channel][onset.measure].median
    when = f", at {first.start_time:%Y-%m-%d %H:%M:%S}" if first.start_time else ""
    return (
        f'A lasting change began with "{first.name}", file {onset.file + 1} of {len(files)}'
        f'{when}: the {WORDS[onset.herald]} of "{onset.channel}" rose above the range of '
        f"{basis}. In the last files its {WORDS[onset.measure]} is {figure(ratio, 2)} times the "
        "usual."
    )


def _standing_out(files: Sequence[Judged], basis: str, fallen: Mapping[str, Sizes]) -> list[str]:
    """With the largest rise and the largest fall, so that idle files can't hide loud ones."""
    odd = [
        (one.file.name, found)
        for index, one in enumerate(files)
        for found in one.departures
        if found.kind in MEASURES and index not in fallen.get(found.channel, ())
    ]
    if not odd:
        return []
    names = list(dict.fromkeys(name for name, _ in odd))

    def extreme(name: str, found: Departure) -> str:
        where = f'In "{name}", the' if len(names) > 1 else "The"
        return (
            f'{where} {WORDS[found.kind]} of "{found.channel}" is {figure(found.size, 2)} times '
            "the usual."
        )

    lead = f"{len(names):,} files stand" if len(names) > 1 else "One file stands"
    said = [f"{lead} out from {basis}: {quoted(names, 4)}."]
    odd.sort(key=lambda one: one[1].size)
    if odd[-1][1].size > 1:
        said.append(extreme(*odd[-1]))
    if odd[0][1].size < 1:
        said.append(extreme(*odd[0]))
    return said


def _climbing(files: Sequence[Judged]) -> list[str]:
    climbs = [found for one in files for found in one.departures if found.kind == "climb"]
    if not climbs:
        return []
    steepest = max(climbs, key=lambda found: found.size)
    return [
        f'The RMS of "{steepest.channel}" climbs: in the last files it is '
        f"{figure(steepest.size, 2)} times that of the first."
    ]


def _wide_range(baseline: Baseline) -> list[str]:
    reach = {
        channel: own["rms"].high / own["rms"].median for channel, own in baseline.ranges.items()
    }
    channel = max(reach, key=reach.__getitem__)
    if reach[channel] < _WIDE:
        return []
    times = figure(reach[channel], 2) if reach[channel] < 1000 else "over 1,000"
    return [
        f'The range is wide: the RMS of "{channel}" could reach {times} times the usual '
        "unnoticed. A baseline of more files, or of steadier ones, would narrow it."
    ]


def _quieter(files: Sequence[Judged], baseline: Baseline) -> list[str]:
    last = [one.file for one in files if one.file.rows and not one.idle][-1]
    ratios = {
        row.channel: row.rms / baseline.ranges[row.channel]["rms"].median
        for row in quiet_rows(last, baseline)
    }
    if not ratios:
        return []
    channel = min(ratios, key=ratios.__getitem__)
    return [
        f'In "{last.name}" the RMS of "{channel}" is only {figure(ratios[channel], 2)} times the '
        "usual. That raises no alarm, since machines get quieter with use."
    ]


def _idle(files: Sequence[Judged]) -> list[str]:
    said = []
    if idle := [one for one in files if one.idle]:
        channels = list(dict.fromkeys(channel for one in idle for channel in one.idle))
        names = [one.file.name for one in idle]
        verb = "were" if len(idle) > 1 else "was"
        said.append(
            f"{_some_of(names, files)} {verb} set apart as idle, by the low RMS of "
            f"{quoted(channels, 3)}: {quoted(names, 3)}."
        )
    if overlong := [one.file.name for one in files if one.overlong and one.departures]:
        said.append(
            f'By "{overlong[0]}", the quiet had lasted over twice as long as any stop in the '
            "baseline, so a sensor may be dead."
        )
    return said


def _repeats(files: Sequence[Judged]) -> list[str]:
    """A copy of a file is harmless, so they raise no alarm."""

    def figures(one: Judged) -> list[tuple[float, float]]:
        return [(row.rms, row.kurtosis) for row in one.file.rows if row.samples]

    names = [b.file.name for a, b in pairwise(files) if figures(b) and figures(a) == figures(b)]
    if not names:
        return []
    return [
        f"The samples of the file before are repeated in {quoted(names, 3)}, as when a logger is "
        "stuck."
    ]


def _never_alive(files: Sequence[Judged]) -> list[str]:
    """A constant column can't be told from a sensor that was dead from the start."""
    rows = [row for one in files for row in one.file.unwatched]
    alive = {row.channel for row in rows if row.fault not in (life.FLAT, life.EMPTY)}
    dead = list(dict.fromkeys(row.channel for row in rows if row.channel not in alive))
    return [f"{_subject(dead)} flat or empty throughout, and so not watched."] if dead else []


def _not_judged(files: Sequence[Judged], baseline: Baseline) -> list[str]:
    rows = (row for one in files for row in (*one.file.rows, *one.file.unwatched))
    others = {row.channel: None for row in rows if not row.fault}
    others = {channel: None for channel in others if channel not in baseline.ranges}
    if not others:
        return []
    names = quoted(list(others))
    return [f"The baseline has no range for {names}, so a change there would go unnoticed."]


def _some_of(names: Sequence[str], files: Sequence[Judged]) -> str:
    return f"Of the {len(files):,} files, {len(names):,}" if len(files) > 1 else "The file"
