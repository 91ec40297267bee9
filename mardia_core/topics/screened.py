"""What the topics that test many things at once have in common."""

import math
from typing import Any

from mardia_core.text import exact_percent, p_value
from mardia_core.topics.topic import Record

REFERENCE = (
    "Benjamini, Y. and Hochberg, Y. (1995). Controlling the false discovery rate. Journal of the "
    "Royal Statistical Society B 57(1)."
)


def at_rate(fdr: float) -> str:
    return f"at a false-discovery rate of {exact_percent(fdr)} (Benjamini and Hochberg, 1995)"


def known(value: float) -> float | None:
    return None if math.isnan(value) else float(value)


def record_of(result: Any, index: Any) -> Record:
    """Of one window or cell."""
    return {
        **{key: known(getattr(result, key)[index]) for key in ("pvalue", "adjusted")},
        **{key: bool(getattr(result, key)[index]) for key in ("at_floor", "flagged")},
    }


def pvalue_cells(record: Record) -> tuple[str, ...]:
    return tuple(
        "–" if record[key] is None else p_value(record[key], bound=record["at_floor"])
        for key in ("pvalue", "adjusted")
    )
