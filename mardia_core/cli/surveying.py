"""`mardia survey`."""

import sys
from argparse import Namespace
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import IO

from mardia_core.analysis.folders import files_among
from mardia_core.cli.batch import check_report, check_target, loaded
from mardia_core.cli.console import complain, printable, progress_bar
from mardia_core.cli.parser import given, settings_from
from mardia_core.errors import InputError
from mardia_core.figures.report import survey_report
from mardia_core.preparation.recipe import Recipe
from mardia_core.surveys import exports
from mardia_core.surveys.baseline import Baseline, matched
from mardia_core.surveys.entries import entries_of
from mardia_core.surveys.measuring import measure_each
from mardia_core.surveys.survey import Choice, assess, check_choice, recipe_for
from mardia_core.writing.files import write_text

_ALARM = 3


def survey(arguments: Namespace) -> int:
    choice, settings = _baseline(arguments), settings_from(arguments)
    stored = choice if isinstance(choice, Baseline) else None
    recipe = loaded(arguments.recipe, Recipe.from_json) if arguments.recipe else None
    recipe = recipe_for(
        choice, replace(recipe or recipe_for(choice, None), **given(arguments, Recipe))
    )
    settings, entries = replace(settings, preparation=recipe), entries_of(arguments.files)
    check_choice(choice, [entry.name for entry in entries])
    check_report(arguments.report)
    inputs = files_among(arguments.files)
    for name in filter(None, (arguments.out, arguments.save_baseline)):
        check_target(Path(name), inputs, arguments.overwrite)

    files = []
    with ExitStack() as stack:
        outlets = [sys.stdout] * arguments.csv
        outlets += [stack.enter_context(_opened(arguments.out))] if arguments.out else []
        progress = stack.enter_context(progress_bar(f"{len(entries):,} files"))
        _write(outlets, exports.HEADER)
        for file in measure_each(entries, settings, arguments.causes, progress):
            files.append(file)
            file = matched(file, stored.units, stored.sample_rate) if stored else file
            _write(outlets, exports.csv_rows(file, stored))

    result = assess(files, choice, recipe)
    failed = [one for one in exports.measured_of(result) if one.error]
    for one in failed:
        complain(f"{one.name}: {one.error}")
    if arguments.json:
        print(exports.survey_json(result))
    elif arguments.csv:
        print(printable(result.summary()), file=sys.stderr)
    else:
        odd = exports.survey_table(result, only_odd=True)
        print(printable(result.summary() + f"\n\n{odd}" * bool(odd.rows)))
    if arguments.out:  # now in order, and with the flags
        write_text(Path(arguments.out), exports.survey_csv(result), overwrite=True)
    if arguments.report:
        write_text(Path(arguments.report), survey_report(result), overwrite=True)
    if result.baseline is None and (arguments.save_baseline or arguments.alarm):
        raise InputError(f"There is no baseline. {result.headline}")
    if arguments.save_baseline and result.baseline:
        write_text(Path(arguments.save_baseline), result.baseline.to_json(), overwrite=True)
    return _ALARM if arguments.alarm and result.unusual.any() else int(bool(failed))


def _baseline(arguments: Namespace) -> Choice:
    if not arguments.baseline:
        return arguments.normal
    if arguments.baseline.isdecimal():
        return int(arguments.baseline)
    return loaded(arguments.baseline, Baseline.from_json)


def _opened(name: str) -> IO[str]:
    try:
        return open(name, "w", encoding="utf-8", errors="replace", newline="")
    except OSError as error:
        raise InputError(f"Can't write {name} ({error.strerror}). Choose another place.") from None


def _write(outlets: list[IO[str]], rows: str) -> None:
    """Whole rows at once, so that an interrupted run leaves a valid file."""
    for outlet in outlets:
        outlet.write(rows.replace("\r\n", "\n"))
        outlet.flush()
