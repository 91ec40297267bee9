"""`mardia survey`."""

import sys
from argparse import Namespace
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path

from mardia_core.cli.batch import loaded
from mardia_core.cli.console import complain, printable, progress_bar
from mardia_core.cli.outputs import Outputs
from mardia_core.cli.parser import settings_from
from mardia_core.cli.preparing_options import given_steps
from mardia_core.errors import InputError
from mardia_core.figures.report import survey_report
from mardia_core.preparation.recipe import Recipe
from mardia_core.surveys import exports
from mardia_core.surveys.baseline import Baseline, matched
from mardia_core.surveys.entries import entries_of
from mardia_core.surveys.measuring import measure_each
from mardia_core.surveys.survey import Choice, assess, check_choice, recipe_for
from mardia_core.writing.files import growing_file, write_text

_ALARM = 3


def survey(arguments: Namespace) -> int:
    choice, settings = _baseline(arguments), settings_from(arguments)
    stored = choice if isinstance(choice, Baseline) else None
    recipe = loaded(arguments.recipe, Recipe.from_json) if arguments.recipe else None
    recipe = recipe_for(
        choice, replace(recipe or recipe_for(choice, None), **given_steps(arguments))
    )
    settings, entries = replace(settings, preparation=recipe), entries_of(arguments.files)
    check_choice(choice, [entry.name for entry in entries])
    Outputs(arguments)

    files = []
    with ExitStack() as stack:
        outlets: list[Callable[[str], None]] = []
        if arguments.csv:
            outlets.append(partial(print, end="", flush=True))
        if arguments.out:
            outlets.append(stack.enter_context(growing_file(arguments.out)))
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


def _write(outlets: list[Callable[[str], None]], rows: str) -> None:
    """Whole rows at once, so that an interrupted run leaves a valid file."""
    for outlet in outlets:
        outlet(rows.replace("\r\n", "\n"))
