"""`mardia clean`."""

from argparse import Namespace

from mardia_core.cli.batch import Batch, Failure, Job
from mardia_core.cli.console import printable
from mardia_core.preparation.prepare import for_saving
from mardia_core.preparation.prepared import describe_extent
from mardia_core.writing.write import side_file, usual_suffix, write_recording


def clean(arguments: Namespace) -> int:
    batch = Batch(arguments)

    def write(job: Job) -> str:
        suffix = arguments.format or usual_suffix(job.recording)
        target = batch.target(f"{job.stem}-clean.{suffix}")
        if side := side_file(target):
            batch.target(side.name)
        data = for_saving(job.settings.preparation, job.recording)
        notes = write_recording(data, target, overwrite=arguments.overwrite)
        batch.remember(data)
        said = [describe_extent(data), *job.recording.notes, *data.notes, *notes]
        if job.recording.marks and suffix == "csv" and data.sample_rate and not arguments.format:
            said.append("With --format edf, one file holds the signal and its marks.")
        return "\n  ".join([f"{job.name}: wrote {target}", *said])

    for said in batch.each(write):
        if not isinstance(said, Failure):
            print(printable(said), flush=True)
    return batch.finish()
