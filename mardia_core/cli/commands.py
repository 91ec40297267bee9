"""`mardia test` and `mardia scan`."""

import re
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from mardia_core.analysis import exports
from mardia_core.analysis.events import locate_events
from mardia_core.analysis.study import (
    Study,
    run_bands,
    run_pairs,
    run_ranking,
    scan_study,
    start_study,
    with_verdict,
)
from mardia_core.arrays import Progress
from mardia_core.cli.parser import settings_from
from mardia_core.errors import InputError
from mardia_core.figures.report import html_report
from mardia_core.recordings.read import read_recording

_BAR_WIDTH = 24


def run_analysis(arguments: Namespace) -> int:
    if getattr(arguments, "events_as", None):
        return _print_events(arguments)
    if problem := _report_problem(arguments):
        _complain(problem)
        return 1
    records: list[dict[str, Any]] = []
    for_report: list[Study] = []
    for paths in [arguments.files] if arguments.combine else [[file] for file in arguments.files]:
        name = ", ".join(Path(path).name for path in paths)
        try:
            study = _analyze(paths, name, arguments)
        except InputError as error:
            message = str(error) if str(error).startswith(name) else f"{name}: {error}"
            records.append(exports.failure_record(name, message))
            _complain(message)
            continue
        if not (arguments.json or arguments.csv):
            print("\n" * bool(records) + _printable(exports.as_text(study)), flush=True)
        if study.verdict_error:
            _complain(f"{name}: no verdict. {study.verdict_error}")
        records.append(exports.as_record(study))
        for_report += [study] * bool(arguments.report)
    if arguments.json:
        print(exports.as_json(records))
    elif arguments.csv:
        sys.stdout.write(exports.as_csv(records).replace("\r\n", "\n"))
    failures = [record["error"] for record in records if record["error"]]
    if for_report:
        unread = [record["error"] for record in records if "channels" not in record]
        try:
            Path(arguments.report).write_text(html_report(for_report, failures=unread), "utf-8")
        except OSError as error:
            _complain(f"Can't write {arguments.report} ({error.strerror}). Choose another place.")
            return 1
    return 1 if failures else 0


def _analyze(paths: list[str], name: str, arguments: Namespace) -> Study:
    settings = settings_from(arguments)
    recording = read_recording(paths, **asdict(settings.reading))
    with _progress_bar(name) as progress:
        if arguments.command == "scan":
            return scan_study(recording, settings, progress)
        study = with_verdict(start_study(recording, settings), progress)
        wants_events = arguments.events or arguments.background
        return replace(
            study,
            events=locate_events(recording, settings) if wants_events else None,
            bands=run_bands(study, progress) if arguments.bands else None,
            ranking=run_ranking(study, progress) if arguments.by_channel else None,
            pairs=run_pairs(study, progress) if arguments.pairs else None,
        )


def _print_events(arguments: Namespace) -> int:
    several = len(arguments.files) > 1 and not arguments.combine
    if several or arguments.json or arguments.csv or arguments.report:
        _complain("--events-as prints one recording's events alone. Ask for no other output.")
        return 2
    settings = settings_from(arguments)
    try:
        located = locate_events(
            read_recording(arguments.files, **asdict(settings.reading)), settings
        )
        text = exports.EVENT_FORMATS[arguments.events_as].write(located)
    except InputError as error:
        _complain(str(error))
        return 1
    sys.stdout.write(text.replace("\r\n", "\n"))
    return 0


def _report_problem(arguments: Namespace) -> str:
    """Checked before the work, which may be long."""
    if not arguments.report:
        return ""
    report = Path(arguments.report)
    # `--report *.csv` would otherwise take the first recording for the report's name.
    if report.is_file() and report.suffix.lower() not in (".html", ".htm"):
        return f"The report would overwrite {report}. Give it a name that ends in .html."
    if not report.resolve().parent.is_dir():
        return f"There is no folder {report.parent} for the report. Create it or choose another."
    return ""


@contextmanager
def _progress_bar(name: str) -> Iterator[Progress | None]:
    if not sys.stderr.isatty():
        yield None
        return

    def draw(share: float) -> None:
        bar = ("#" * round(share * _BAR_WIDTH)).ljust(_BAR_WIDTH, "-")
        print(
            f"\r[{bar}] {share:4.0%} {_printable(name)[:40]}", end="", file=sys.stderr, flush=True
        )

    try:
        draw(0)
        yield draw
    finally:
        print("\r" + " " * (_BAR_WIDTH + 48) + "\r", end="", file=sys.stderr, flush=True)


def _printable(text: str) -> str:
    """Control characters in a channel's name must not drive the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]", "\ufffd", text)


def _complain(message: str) -> None:
    print(f"mardia: {_printable(message)}", file=sys.stderr)
