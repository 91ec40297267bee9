"""The command line's options for preparing a recording. Their names are the fields of `Recipe`."""

import argparse
from dataclasses import fields
from functools import reduce
from typing import Any

from mardia_core.cli.reading_options import at_least, frequency
from mardia_core.errors import InputError
from mardia_core.preparation.recipe import Recipe
from mardia_core.preparation.transforms import TRANSFORMS, checked_transform, combined


def add_preparing_options(command: argparse.ArgumentParser, *, each_alone: bool) -> None:
    """A command that takes each file alone can also search it for sources, and save its recipe."""
    add = command.add_argument_group("preparing").add_argument
    add("--recipe", metavar="FILE.json", help="repeat a saved recipe; other options overrule it")
    add(
        "--channel",
        dest="channels",
        action="append",
        metavar="NAME",
        help="repeat for several (default: all that can be tested together)",
    )
    add("--without", action="append", metavar="NAME", help="leave out this channel; repeatable")
    add(
        "--drop-bad-channels",
        action="store_true",
        default=None,
        help="leave out the dead and noisy channels, found anew in each file",
    )
    add("--start", metavar="TIME", help="start of the stretch")
    add("--stop", metavar="TIME", help="end of the stretch")
    add(
        "--skip-gaps",
        action=argparse.BooleanOptionalAction,
        help="go across gaps (the default), or take the longest stretch without any",
    )
    add("--interpolate", type=at_least(0), metavar="N", help="fill gaps of up to N samples")
    add(
        "--transform",
        type=_transform,
        action="append",
        metavar="KIND",
        help=", ".join(TRANSFORMS),
    )
    add(
        "--remove-structure",
        action="store_true",
        default=None,
        help="subtract each channel's cycles, steps and slow trend",
    )
    add("--decimate", type=at_least(1), metavar="N", help="low-pass, then keep 1 sample in N")
    add(
        "--band",
        nargs=2,
        type=_band_edge,
        metavar=("LOW", "HIGH"),
        help="keep this band, in Hz; none leaves a side open",
    )
    add("--notch", type=frequency, action="append", metavar="HZ", help="remove a tone; repeatable")
    add(
        "--exclude",
        nargs=2,
        action="append",
        metavar=("FROM", "TO"),
        help="leave out the stretch between two TIMEs; repeatable",
    )
    add("--drop-outliers", action="store_true", default=None, help="leave out the spikes")
    if each_alone:
        add(
            "--remove-source",
            type=at_least(1),
            action="append",
            metavar="N",
            help="take out the source that --sources lists as N; repeatable",
        )
        add("--save-recipe", metavar="FILE.json", help="save these choices, to repeat them")


def given_steps(arguments: argparse.Namespace) -> dict[str, Any]:
    """The fields of `Recipe` that the command line sets, for `replace(recipe, **steps)`."""
    values = {field.name: getattr(arguments, field.name, None) for field in fields(Recipe)}
    steps = {name: value for name, value in values.items() if value is not None}
    if "transform" in steps:
        steps["transform"] = reduce(_then, steps["transform"])
    return steps


def _then(transform: str, further: str) -> str:
    """A change of scale joins a way with the trend. Otherwise the last one given holds."""
    joins = {transform, further} & {"log", "sqrt"} and further != "none"
    return combined(transform, further) if joins else further


def _transform(text: str) -> str:
    try:
        return checked_transform(text)
    except InputError:
        raise argparse.ArgumentTypeError(f"give one of {', '.join(TRANSFORMS)}") from None


def _band_edge(text: str) -> float | None:
    return None if text.lower() == "none" else frequency(text)
