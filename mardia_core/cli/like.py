"""`mardia like`."""

from argparse import Namespace

from mardia_core.analysis.like import (
    for_writing,
    record_like,
    samples_in,
    shows_structure,
    stream_for,
    what_is_kept,
    what_was_removed,
)
from mardia_core.cli.batch import Batch, Failure, Job
from mardia_core.cli.console import printable
from mardia_core.errors import InputError
from mardia_core.experiments.recorded import PASSES_FOR_NOISE
from mardia_core.preparation.prepare import apply_recipe
from mardia_core.preparation.prepared import describe_extent
from mardia_core.text import count
from mardia_core.writing.write import side_file, usual_suffix, write_recording

_MOST_RECORDS = 10_000
_STRUCTURE_FIRST = (
    f"Nothing was written. {PASSES_FOR_NOISE} Add --remove-structure for records like what is "
    "left, or --keep-structure to go on as it is."
)


def like(arguments: Namespace) -> int:
    if (arguments.records or 1) > _MOST_RECORDS:
        raise InputError(f"At most {_MOST_RECORDS:,} records are written at a time. Ask for fewer.")
    batch = Batch(arguments)

    def write(job: Job) -> str:
        data = apply_recipe(job.settings.preparation, job.recording)
        n = samples_in(arguments.length, data)
        if shows_structure(data) and not arguments.keep_structure:
            raise InputError(_STRUCTURE_FIRST)
        rng = stream_for(data, job.settings.testing.seed)
        made = record_like(data, n, arguments.law, rng)  # any refusal comes before the folder
        suffix = arguments.format or usual_suffix(job.recording)
        numbers = [f"-{k + 1}" for k in range(arguments.records)] if arguments.records else [""]
        targets = [batch.target(f"{job.stem}-like{number}.{suffix}") for number in numbers]
        for side in filter(None, map(side_file, targets)):
            batch.target(side.name)
        notes: list[str] = []
        for target in targets:
            if target is not targets[0]:
                made = record_like(data, n, arguments.law, rng)
            notes += write_recording(for_writing(made), target, overwrite=arguments.overwrite)
        batch.remember(data)
        others = f" and {len(targets) - 1:,} more" if len(targets) > 1 else ""
        said = [
            f"{job.name}: wrote {targets[0]}{others}",
            f"A record has {count(n, 'sample')}. {what_is_kept(arguments.law)}",
            what_was_removed(data),
            f"Modeled on {describe_extent(data)}",
            *job.recording.notes,
            *data.notes,
            *dict.fromkeys(notes),
        ]
        return "\n  ".join(filter(None, said))

    for said in batch.each(write):
        if not isinstance(said, Failure):
            print(printable(said), flush=True)
    return batch.finish()
