"""`mardia test`, `mardia scan` and `mardia clean`."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from mardia_core.analysis import exports
from mardia_core.analysis.events import locate_events
from mardia_core.analysis.study import (
    Study,
    run_bands,
    run_pairs,
    run_ranking,
    run_sources,
    scan_study,
    start_study,
    with_each_channel,
    with_verdict,
)
from mardia_core.cli.batch import Batch, Failure, Job, check_report
from mardia_core.cli.console import complain, printable, progress_bar
from mardia_core.figures.report import html_report
from mardia_core.preparation.prepare import follow
from mardia_core.preparation.prepared import describe_extent
from mardia_core.writing.files import write_text
from mardia_core.writing.write import usual_suffix, write_recording


def analyze(arguments: Namespace) -> int:
    batch = Batch(arguments)
    if getattr(arguments, "events_as", None) or getattr(arguments, "out", None):
        return _label(batch)
    check_report(arguments.report)
    records: list[dict[str, Any]] = []
    for_report: list[Study] = []
    header = exports.as_csv([])

    def keep(record: dict[str, Any]) -> None:
        if arguments.csv:  # as it goes, so that an interrupted run leaves a valid file
            rows = exports.as_csv([record]).removeprefix(header * bool(records))
            print(rows.replace("\r\n", "\n"), end="", flush=True)
        records.append(record)

    for study in batch.each(lambda job: _study(job, arguments)):
        if isinstance(study, Failure):
            keep(exports.failure_record(*study))
            continue
        if not (arguments.json or arguments.csv):
            print(
                "\n" * bool(records)
                + printable(exports.as_text(study, getattr(arguments, "all_tests", False))),
                flush=True,
            )
        if study.verdict_error:
            batch.failed = True
            complain(f"{study.recording.name}: no verdict. {study.verdict_error}")
        batch.remember(study.prepared)
        keep(exports.as_record(study))
        for_report += [study] * bool(arguments.report)
    if arguments.json:
        print(exports.as_json(records))
    if for_report:
        unread = [record["error"] for record in records if "channels" not in record]
        write_text(Path(arguments.report), html_report(for_report, failures=unread), overwrite=True)
    return batch.finish()


def clean(arguments: Namespace) -> int:
    batch = Batch(arguments)

    def write(job: Job) -> str:
        suffix = arguments.format or usual_suffix(job.recording)
        target = batch.target(f"{job.stem}-clean.{suffix}")
        data = follow(job.settings.preparation, job.recording, every_channel=True)
        notes = write_recording(data, target, overwrite=arguments.overwrite)
        batch.remember(data)
        said = [describe_extent(data), *job.recording.notes, *data.notes, *notes]
        return "\n  ".join([f"{job.name}: wrote {target}", *said])

    for said in batch.each(write):
        if not isinstance(said, Failure):
            print(printable(said), flush=True)
    return batch.finish()


def _study(job: Job, arguments: Namespace) -> Study:
    with progress_bar(job.name) as progress:
        if arguments.command == "scan":
            return scan_study(job.recording, job.settings, progress)
        study = with_verdict(start_study(job.recording, job.settings), progress)
        study = with_each_channel(study, tails=arguments.tails, published=arguments.published)
        wants_events = arguments.events or arguments.background
        return replace(
            study,
            events=locate_events(job.recording, job.settings) if wants_events else None,
            bands=run_bands(study, progress) if arguments.bands else None,
            ranking=run_ranking(study, progress) if arguments.by_channel else study.ranking,
            sources=run_sources(study) if arguments.sources else study.sources,
            pairs=run_pairs(study, progress) if arguments.pairs else None,
        )


def _label(batch: Batch) -> int:
    arguments = batch.arguments
    if not arguments.events_as or arguments.json or arguments.csv or arguments.report:
        complain("--events-as gives the events alone, and --out goes with it. Ask for no more.")
        return 2
    if len(batch.groups) > 1 and not arguments.out:
        complain("For several files, --events-as needs --out FOLDER, to write a file for each.")
        return 2
    form = exports.EVENT_FORMATS[arguments.events_as]

    def write(job: Job) -> str:
        target = arguments.out and batch.target(f"{job.stem}-{form.ending}")
        located = locate_events(job.recording, job.settings)
        batch.remember(located.prepared)
        if not target:
            return form.write(located).replace("\r\n", "\n")
        write_text(target, form.write(located), overwrite=True)
        return printable(f"{job.name}: wrote {target}") + "\n"

    for text in batch.each(write):
        if not isinstance(text, Failure):
            print(text, end="", flush=True)
    return batch.finish()
