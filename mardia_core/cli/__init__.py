"""The `mardia` command."""

import io
import os
import sys
from collections.abc import Sequence

from mardia_core.cli.commands import analyze, clean
from mardia_core.cli.console import complain
from mardia_core.cli.dashboard import serve
from mardia_core.cli.parser import build_parser
from mardia_core.cli.surveying import survey
from mardia_core.errors import InputError

_COMMANDS = {"test": analyze, "scan": analyze, "clean": clean, "survey": survey}


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    for output in (sys.stdout, sys.stderr):
        # A console or pipe in a legacy code page can't encode B̂₁.
        if isinstance(output, io.TextIOWrapper) and output.encoding.lower() != "utf-8":
            output.reconfigure(encoding="utf-8")
    if words[:1] == ["app"] and words[1:] not in (["-h"], ["--help"]):
        return serve(words[1:])
    arguments = build_parser().parse_args(words)
    try:
        return _COMMANDS[arguments.command](arguments)
    except InputError as error:
        complain(str(error))
        return 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has left; keep the final flush from failing too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
