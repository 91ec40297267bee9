"""The few kinds of element of which every output is made. Their text is plain, never markup."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Literal, NamedTuple

from mardia_core.preparation.recipe import Remedy
from mardia_core.tables import Table


class Answer(NamedTuple):
    """The headline, and the lines that must stand under it."""

    headline: str
    lines: tuple[str, ...]
    rejected: bool = False
    badges: tuple[str, ...] = ()


class Heading(NamedTuple):
    """A `major` one starts a file's part of a report."""

    text: str
    major: bool = False


class Sentence(NamedTuple):
    """A "lead" is the one to read first, and an "aside" is small print."""

    text: str
    weight: Literal["lead", "plain", "aside"] = "plain"


class Notes(NamedTuple):
    sentences: Sequence[str]


class Refusal(NamedTuple):
    """Why there is no result, where the result would have stood."""

    text: str


class Chart(NamedTuple):
    """`draw` gives a Plotly figure as a dictionary, and only an output with pictures calls it.

    `description` is for screen readers, and `width` is its share of a `Row` on the page.
    """

    name: str
    description: str
    draw: Callable[[], dict[str, Any]]
    caption: str = ""
    width: int = 1


class Row(NamedTuple):
    """Side by side, where there is room."""

    charts: Sequence[Chart]


class Code(NamedTuple):
    text: str


class Offer(NamedTuple):
    """A sentence with its remedy: a button on the page, and options on the command line.

    `options` are those options, if they don't follow from the remedy.
    """

    text: str
    remedy: Remedy | None
    options: str = ""


class Folded(NamedTuple):
    """Detail that opens on a click, where there is something to click."""

    title: str
    blocks: Sequence["Block"]


Block = Answer | Heading | Sentence | Notes | Refusal | Table | Chart | Row | Code | Offer | Folded


def unfolded(blocks: Iterable[Block]) -> Iterator[Block]:
    """With each `Row` and `Folded` replaced by what it holds."""
    for block in blocks:
        match block:
            case Row(inner) | Folded(_, inner):
                yield from unfolded(inner)
            case _:
                yield block
