"""The command line's options. Their names are the fields of `Settings`."""

import argparse
from dataclasses import fields
from typing import Any

from mardia_core.analysis.events import EVENT_FORMATS
from mardia_core.analysis.settings import Settings, Testing
from mardia_core.cli.preparing_options import add_preparing_options
from mardia_core.cli.reading_options import add_reading_options, at_least
from mardia_core.cli.topic_options import add_topic_options
from mardia_core.experiments.recorded import LAWS
from mardia_core.recordings.detect import FORMAT_NAMES
from mardia_core.recordings.options import ReadOptions
from mardia_core.version import __version__
from mardia_core.writing.write import FORMATS

_EXIT_STATUS = """
A TIME is in seconds (in samples if the file has no rate), or has a unit:
250ms, 90s, 2min, 1.5h, 30d, 10y, 500samples. If the file says when it starts,
it may be a date or a time of day, such as 2015-03-01 or 06:53:04.

exit status, whatever the verdict:
  0  every file was dealt with
  1  a file could not be read or tested, or an output could not be written
  2  the command line is wrong
"""
_TEST_EXAMPLES = """examples:
  mardia test quake.mseed --start 0 --stop 100
  mardia test prices.csv --channel DAX --channel SMI --transform log-returns
  mardia test eeg.edf --notch 50 --notch 100 --band 1 40 --exclude 12 14.5
  mardia test quake.mseed --events-as audacity > labels.txt
  mardia test logs/*.csv --json > results.json
  mardia test Z.sac N.sac E.sac --combine --report quake.html
"""
_SCAN_EXAMPLES = """examples:
  mardia scan quake.mseed --window 50s
  mardia scan sleep.edf --channel "EEG Fpz-Cz" --window 30s --report sleep.html
"""
_CLEAN_EXAMPLES = """examples:
  mardia clean eeg.edf --notch 50 --band 1 40 --drop-outliers --out cleaned
  mardia clean subjects/ --recipe recipe.json --out cleaned --format edf
"""
_LIKE_EXAMPLES = """examples:
  mardia like bearing.wav --law same --length 10min --out made
  mardia like quake.mseed --stop 3min --records 100 --out made --format csv
"""
_SURVEY_EXAMPLES = """examples:
  mardia survey snapshots/ --baseline 30 --out survey.csv --report survey.html
  mardia survey healthy/ --recipe recipe.json --save-baseline baseline.json
  mardia survey today/ --baseline baseline.json --alarm
"""


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="mardia",
        description="Is this recording Gaussian, though its samples are correlated in time?",
        epilog="For a command's options: mardia COMMAND --help",
    )
    parser.add_argument("--version", action="version", version=f"mardia {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    commands.add_parser(
        "app",
        help="open the dashboard",
        usage="mardia app [streamlit options]",
        description="Open the dashboard. Options go to `streamlit run`, as in --server.port 8600.",
    )
    test = _analysis_command(
        commands,
        "test",
        "give the verdict, its causes and the paper's tests for each file",
        _TEST_EXAMPLES,
    )
    add = test.add_argument
    add("--alpha", type=_share, help="a p-value up to this rejects (default 0.05)")
    add(
        "--draws",
        type=at_least(19),
        metavar="N",
        help="most surrogates a view; more lowers a bound",
    )
    add(
        "--max-lag",
        type=at_least(0),
        metavar="N",
        help="last lag of the colored test (default all)",
    )
    add("--embed-dim", type=at_least(2), metavar="N", help="a lone channel's embedding (default 2)")
    add("--embed-stride", type=at_least(1), metavar="N", help="its step between rows (default 2)")
    add_topic_options(add)
    add(
        "--events-as",
        choices=EVENT_FORMATS,
        metavar="FORM",
        help=f"print the events alone, as one of: {', '.join(EVENT_FORMATS)}",
    )
    add("--out", metavar="FOLDER", help="write those events there, a file for each recording")
    scan = _analysis_command(
        commands, "scan", "find the windows of a recording that aren't Gaussian", _SCAN_EXAMPLES
    )
    scan.add_argument(
        "--window", metavar="TIME", help="length of a window (default: about 1/50 of all)"
    )
    clean = _file_command(commands, "clean", "write each file's cleaned signal", _CLEAN_EXAMPLES)
    clean.add_argument("--out", required=True, metavar="FOLDER", help="where to write")
    clean.add_argument("--format", choices=FORMATS, help="default: the one closest to the file's")
    _add_like(commands)
    _add_survey(commands)
    return parser


def _add_like(commands: Any) -> None:
    purpose = "write new records with each file's spectrum"
    add = _file_command(commands, "like", purpose, _LIKE_EXAMPLES).add_argument
    add("--out", required=True, metavar="FOLDER", help="where to write")
    add("--format", choices=FORMATS, help="default: the one closest to the file's")
    add("--law", choices=LAWS, default="gaussian", help="gaussian (default), or the same tails")
    add("--length", metavar="TIME", help="of a record (default: that of the recording)")
    add("--records", type=at_least(1), metavar="N", help="how many, in numbered files")
    add("--seed", type=at_least(0), help="for the noise (default 0)")
    add("--keep-structure", action="store_true", help="take a trend or a strong cycle for noise")


def _add_survey(commands: Any) -> None:
    purpose = "follow RMS and kurtosis across many files, or a zip of them"
    command = _file_command(commands, "survey", purpose, _SURVEY_EXAMPLES, each_alone=False)
    command.epilog += "  3  with --alarm: a file is unusual, whether or not another failed\n"
    add = command.add_argument_group("surveying").add_argument
    normal = command.add_mutually_exclusive_group().add_argument
    normal(
        "--baseline",
        metavar="N|FILE.json",
        help="the first N files are normal, or a saved baseline",
    )
    normal("--normal", action="append", metavar="NAME", help="this file is normal; repeatable")
    add("--save-baseline", metavar="FILE.json", help="save the ranges, with their recipe")
    add("--alarm", action="store_true", help="exit with status 3 if a file is unusual")
    add("--causes", action="store_true", help="also name each rejection's first cause")
    add("--seed", type=at_least(0), help="for the surrogates (default 0)")
    add = _add_outputs(command)
    add("--out", metavar="FILE.csv", help="write rows as they finish, and the flags at the end")


def _add_outputs(command: Any) -> Any:
    output = command.add_argument_group("output")
    either = output.add_mutually_exclusive_group()
    either.add_argument("--json", action="store_true", help="print JSON")
    either.add_argument("--csv", action="store_true", help="print CSV, each row as it is ready")
    output.add_argument("--report", metavar="FILE.html", help="also write a self-contained report")
    return output.add_argument


def settings_from(arguments: argparse.Namespace) -> Settings:
    """Less the recipe, which depends on the file."""
    reading = ReadOptions(**given(arguments, ReadOptions))
    return Settings(reading, testing=Testing(**given(arguments, Testing)))


def given(arguments: argparse.Namespace, kind: Any) -> dict[str, Any]:
    """The options on the command line that are fields of this dataclass."""
    values = {field.name: getattr(arguments, field.name, None) for field in fields(kind)}
    return {name: _frozen(value) for name, value in values.items() if value is not None}


def _file_command(
    commands: Any, name: str, purpose: str, examples: str, *, each_alone: bool = True
) -> Any:
    command = commands.add_parser(
        name,
        help=purpose,
        usage=f"mardia {name} FILE... [options]",
        description=f"{purpose[0].upper()}{purpose[1:]}.\n\nReads {FORMAT_NAMES}.",
        epilog=examples + _EXIT_STATUS,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,  # an abbreviation would break when an option is added
    )
    add = command.add_argument
    add("files", nargs="+", metavar="FILE", help="or a folder; each file is taken on its own")
    add("--overwrite", action="store_true", help="replace files that exist, but never an input")
    if each_alone:
        add("--combine", action="store_true", help="read the files as one recording")
    add_preparing_options(command, each_alone=each_alone)
    add_reading_options(command)
    return command


def _analysis_command(commands: Any, name: str, purpose: str, examples: str) -> Any:
    command = _file_command(commands, name, purpose, examples)
    _add_outputs(command)
    testing = command.add_argument_group("testing")
    testing.add_argument("--seed", type=at_least(0), help="for the surrogates (default 0)")
    testing.add_argument(
        "--fdr", type=_share, help="false-discovery rate for windows or pairs (default 0.05)"
    )
    return testing


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def _share(text: str) -> float:
    try:
        if 1e-4 < float(text) < 1:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError("give a number between 0.0001 and 1, such as 0.05")
