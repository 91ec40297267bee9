"""`mardia test` and `mardia scan`."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from mardia_core.analysis.events import EVENT_FORMATS, locate_events
from mardia_core.analysis.settings import with_gaps
from mardia_core.analysis.study import Study, start_study, with_verdict
from mardia_core.cli.batch import Batch, Failure, Job
from mardia_core.cli.console import complain, printable, progress_bar
from mardia_core.cli.topic_options import asked_topics, topic_options
from mardia_core.errors import InputError
from mardia_core.preparation.prepare import apply_recipe
from mardia_core.render import csv, json
from mardia_core.render.report import html_report
from mardia_core.render.text import as_text
from mardia_core.topics import windows
from mardia_core.topics.running import Analysis, run_topics
from mardia_core.topics.topic import Record
from mardia_core.writing.files import write_text


def analyze(arguments: Namespace) -> int:
    batch = Batch(arguments)
    if getattr(arguments, "events_as", None) or getattr(arguments, "out", None):
        return _label(batch)
    work = _scan if arguments.command == "scan" else _test
    records: list[Record] = []
    reported: list[Analysis] = []
    failures: list[str] = []
    printed = False
    if arguments.csv:
        _print_csv(csv.as_csv([]))
    for result in batch.each(lambda job: work(job, arguments)):
        if arguments.csv:  # as it goes, so that an interrupted run leaves a valid file
            rows = (
                [csv.failure_row(*result)] if isinstance(result, Failure) else csv.rows_of(result)
            )
            _print_csv(csv.as_csv(rows).removeprefix(csv.as_csv([])))
        if isinstance(result, Failure):
            records.append(json.failure_record(*result))
            failures.append(result.message)
            continue
        if arguments.json:
            records.append(json.as_record(result))
        elif not arguments.csv:
            text = printable(as_text(result))
            print(f"\n{text}" if printed else text, flush=True)
            printed = True
        if error := result.study.verdict_error:
            batch.failed = True
            complain(f"{result.study.recording.name}: no verdict. {error}")
        batch.remember(result.study.prepared)
        if arguments.report:
            reported.append(result)
    if arguments.json:
        print(json.as_json(records))
    if printed and work is _test and not arguments.all_tests:
        print("\nFor the tables of the paper's tests and of the verdict, add --all-tests.")
    if reported:
        write_text(Path(arguments.report), html_report(reported, failures=failures), overwrite=True)
    return batch.finish()


def _test(job: Job, arguments: Namespace) -> Analysis:
    with progress_bar(job.name) as progress:
        study = with_verdict(start_study(job.recording, job.settings), progress)
        study = replace(study, options=topic_options(arguments))
        return run_topics(study, asked_topics(arguments), progress)


def _scan(job: Job, arguments: Namespace) -> Analysis:
    """The windows are all that it gives, so the file fails without them."""
    prepared = apply_recipe(with_gaps(job.settings.preparation), job.recording)
    with progress_bar(job.name) as progress:
        study = Study(job.recording, job.settings, prepared)
        analysis = run_topics(study, [windows.TOPIC.key], progress)
    if analysis.refused:
        raise InputError(analysis.refused[0].refusal)
    return analysis


def _print_csv(text: str) -> None:
    print(text.replace("\r\n", "\n"), end="", flush=True)


def _label(batch: Batch) -> int:
    arguments = batch.arguments
    if not arguments.events_as or arguments.json or arguments.csv or arguments.report:
        complain("--events-as gives the events alone, and --out goes with it. Ask for no more.")
        return 2
    if len(batch.groups) > 1 and not arguments.out:
        complain("For several files, --events-as needs --out FOLDER, to write a file for each.")
        return 2
    form = EVENT_FORMATS[arguments.events_as]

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
