"""The versioned JSON in which users store their choices."""

import json
import re
from typing import Any

from mardia_core.errors import InputError

_FLAT_LIST = re.compile(r"\[\n\s*((?:[-\d.e+]+|null|\"\w+\")(?:,\n\s*(?:[-\d.e+]+|null))*)\n\s*\]")


def write_document(kind: str, version: int, content: dict[str, Any]) -> str:
    text = json.dumps({"format": f"mardia-{kind}", "version": version, **content}, indent=2)
    return _FLAT_LIST.sub(lambda numbers: f"[{' '.join(numbers[1].split())}]", text) + "\n"


def read_document(text: str | bytes, kind: str, newest: int) -> dict[str, Any]:
    try:
        document = json.loads(text.removeprefix("\ufeff") if isinstance(text, str) else text)
    except (ValueError, TypeError, RecursionError) as error:
        where = f", from line {error.lineno} on" if isinstance(error, json.JSONDecodeError) else ""
        raise InputError(
            f"The {kind} is damaged: it isn't valid JSON{where}. Mend it, or save it again."
        ) from None
    if not isinstance(document, dict) or document.get("format") != f"mardia-{kind}":
        raise InputError(f"That is no {kind} of Mardia Lab. Choose a file that was saved as one.")
    version = document.get("version")
    if not isinstance(version, int) or version < 1:
        raise InputError(f'The {kind} is damaged: it gives no "version". Save it again.')
    if version > newest:
        raise InputError(
            f"The {kind} has version {version}, and this Mardia Lab reads up to {newest}. "
            "Upgrade to a newer one."
        )
    return document
