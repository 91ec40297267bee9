"""The `mardia` command."""

import io
import sys
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout

from mardia_core.cli.cleaning import clean
from mardia_core.cli.commands import analyze
from mardia_core.cli.console import Outlet, complain
from mardia_core.cli.dashboard import serve
from mardia_core.cli.like import like
from mardia_core.cli.outputs import outlasts_its_reader
from mardia_core.cli.parser import build_parser
from mardia_core.cli.surveying import survey
from mardia_core.errors import InputError

_COMMANDS = {"test": analyze, "scan": analyze, "clean": clean, "like": like, "survey": survey}
# As a shell reports the signals SIGINT and SIGPIPE.
_INTERRUPTED, _READER_LEFT = 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    for output in (sys.stdout, sys.stderr):
        # A console or pipe in a legacy code page can't encode B̂₁.
        if isinstance(output, io.TextIOWrapper):
            output.reconfigure(encoding="utf-8", errors="replace")
    if words[:1] == ["app"] and words[1:] not in (["-h"], ["--help"]):
        return serve(words[1:])
    arguments = build_parser().parse_args(words)
    results = Outlet(sys.stdout, needed=not outlasts_its_reader(arguments))
    with redirect_stdout(results), redirect_stderr(Outlet(sys.stderr, needed=False)):
        try:
            status = _COMMANDS[arguments.command](arguments)
        except InputError as error:
            complain(str(error))
            status = 1
        except KeyboardInterrupt:
            complain("Interrupted. No file was left half written.")
            return _INTERRUPTED
        except OSError as error:
            if error is not results.failure:
                raise
            status = _READER_LEFT if isinstance(error, BrokenPipeError) else 1
        if results.failure and not isinstance(results.failure, BrokenPipeError):
            complain(f"Can't print the results ({results.failure.strerror}). Send them elsewhere.")
            return status or 1
        return status
