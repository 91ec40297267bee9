"""The command line's options for reading a file. Their names are the fields of `ReadOptions`."""

import argparse
from collections.abc import Callable

from mardia_core import typed
from mardia_core.errors import InputError


def add_reading_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("reading (to overrule what the notes say)").add_argument
    add("--part", metavar="NAME", help="the sheet, table or array")
    add("--sample-rate", type=frequency, metavar="HZ", help="samples a second")
    add(
        "--missing", type=float, action="append", metavar="VALUE", help="a value that means missing"
    )
    add("--no-missing", dest="missing", action="store_const", const=[], help="every number is data")
    add(
        "--channels-in",
        choices=("columns", "rows", "wrapped"),
        help="wrapped: one series, row by row",
    )
    add("--encoding", metavar="NAME", help="such as utf-8 or cp1252")
    add("--separator", type=_separator, metavar="CHAR", help="one character, tab or space")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
    add("--header-line", type=at_least(0), metavar="N", help="the line of names; 0 for none")
    add("--time-column", metavar="NAME", help='the column of times; "" for none')
    add(
        "--signal-column",
        dest="signal_columns",
        action="append",
        metavar="NAME",
        help="keep a column that looks like time or a counter",
    )
    add("--day-first", action=argparse.BooleanOptionalAction, help="whether 03/04 is 3 April")
    add("--keep-rows", action="store_true", help="no reordering of rows, and no gaps opened")


def at_least(minimum: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not text.isdecimal() or int(text) < minimum:
            raise argparse.ArgumentTypeError(f"give a whole number of at least {minimum}")
        return int(text)

    return parse


def frequency(text: str) -> float:
    try:
        return typed.frequency(text, "frequency")
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _separator(text: str) -> str:
    return {"tab": "\t", "\\t": "\t", "space": " "}.get(text, text)
