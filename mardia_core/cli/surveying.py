"""`mardia survey`."""

import sys
from argparse import Namespace
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial

from mardia_core.analysis.settings import Settings
from mardia_core.cli.batch import loaded
from mardia_core.cli.console import complain, printable, progress_bar
from mardia_core.cli.outputs import Outputs
from mardia_core.cli.parser import settings_from
from mardia_core.cli.preparing_options import given_steps
from mardia_core.errors import InputError
from mardia_core.preparation.recipe import OF_ONE_FILE, Recipe, fitted_to
from mardia_core.recordings.model import Recording
from mardia_core.render.survey import survey_report, survey_text
from mardia_core.surveys import exports
from mardia_core.surveys.baseline import Baseline
from mardia_core.surveys.entries import Entry, entries_of, unopened
from mardia_core.surveys.measuring import Measured, measure_each
from mardia_core.surveys.survey import (
    Choice,
    Survey,
    assess,
    assess_alone,
    check_choice,
    recipe_for,
)
from mardia_core.writing.files import growing_file, write_text

_FAILED, _ALARM = 1, 3


def survey(arguments: Namespace) -> int:
    choice = _baseline(arguments)
    recipe = _recipe(arguments, choice)
    entries = entries_of(arguments.files)
    check_choice(choice, [entry.name for entry in entries])
    Outputs(arguments)
    settings = replace(settings_from(arguments), preparation=recipe)
    stored = choice if isinstance(choice, Baseline) else None
    files = _measured(arguments, entries, settings, stored)
    result = assess(files, choice, recipe, unopened(arguments.files))
    # The finding comes first, so that an output that can't be written doesn't hide it.
    _print(arguments, result)
    status = _status(arguments, result)
    try:
        _save(arguments, result)
    except InputError as error:
        complain(str(error))
        return max(status, _FAILED)
    return status


def _baseline(arguments: Namespace) -> Choice:
    if arguments.baseline is None:
        return arguments.normal
    if arguments.baseline.isdecimal():
        return int(arguments.baseline)
    return loaded(arguments.baseline, Baseline.from_json)


def _recipe(arguments: Namespace, choice: Choice) -> Recipe:
    recipe = loaded(arguments.recipe, Recipe.from_json) if arguments.recipe else None
    recipe, steps = recipe or recipe_for(choice, None), given_steps(arguments)
    if steps.keys() & OF_ONE_FILE:
        # A recipe's stretches belong to one recording, and these are meant for all the files.
        recipe, passed_over = fitted_to(recipe, Recording(()))
        if passed_over:
            complain(
                "The stretches of the command line replace those of the recipe, in every file."
            )
    return recipe_for(choice, replace(recipe, **steps))


def _measured(
    arguments: Namespace, entries: Sequence[Entry], settings: Settings, stored: Baseline | None
) -> list[Measured]:
    """Rows go out as they finish, so that an interrupted run leaves a valid file."""
    files = []
    with ExitStack() as stack:
        outlets: list[Callable[[str], None]] = []
        if arguments.csv:
            outlets.append(partial(print, end="", flush=True))
        if arguments.out:
            outlets.append(stack.enter_context(growing_file(arguments.out)))

        def send(rows: str) -> None:
            for outlet in outlets:
                outlet(rows.replace("\r\n", "\n"))

        progress = stack.enter_context(progress_bar(f"{len(entries):,} files"))
        send(exports.HEADER)
        for file in measure_each(entries, settings, arguments.causes, progress):
            files.append(file)
            if outlets:
                send(exports.csv_rows(assess_alone(file, stored), stored))
    return files


def _print(arguments: Namespace, result: Survey) -> None:
    for one in result._judged:
        if one.file.error:
            complain(f"{one.file.name}: {one.file.error}")
    if arguments.json:
        print(exports.survey_json(result))
    elif arguments.csv:
        print(printable(result.summary()), file=sys.stderr)
    else:
        print(printable(survey_text(result)))


def _status(arguments: Namespace, result: Survey) -> int:
    if arguments.alarm and result.unusual.any():
        return _ALARM
    dead = any(found.kind == "dead" for one in result._judged for found in one.departures)
    return _FAILED if dead or any(one.file.error for one in result._judged) else 0


def _save(arguments: Namespace, result: Survey) -> None:
    if arguments.out:  # now in order, and with the flags
        write_text(arguments.out, exports.survey_csv(result))
    if arguments.report:
        write_text(arguments.report, survey_report(result))
    if result.baseline is None and (arguments.save_baseline or arguments.alarm):
        raise InputError("There is no baseline. Give more files, or a saved one with --baseline.")
    if arguments.save_baseline and result.baseline:
        write_text(arguments.save_baseline, result.baseline.to_json())
