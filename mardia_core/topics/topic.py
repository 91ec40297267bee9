"""What a topic is: one analysis, with all that any output says of it."""

import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

from mardia_core.analysis.blocks import Block
from mardia_core.analysis.study import Study
from mardia_core.arrays import Progress
from mardia_core.preparation.methods import arguments_in_code
from mardia_core.preparation.prepared import Prepared

Result = TypeVar("Result")
Record = dict[str, Any]


class Flag(NamedTuple):
    """An option of `mardia test`. One that takes a value has argparse's keywords in `takes`."""

    name: str
    help: str
    takes: Mapping[str, Any] | None = None

    @property
    def option(self) -> str:
        """Its name in `Study.options`."""
        return self.name.removeprefix("--").replace("-", "_")


class Passage(NamedTuple):
    """For a paper, in the past tense. A row holds a test, its data, statistic and p-value.

    `limits` join the topics' caveats, in the last paragraph.
    """

    method: str = ""
    result: str = ""
    rows: Sequence[tuple[str, str, str, str]] = ()
    references: Sequence[str] = ()
    limits: Sequence[str] = ()


@dataclass(frozen=True)
class EachChannel(Generic[Result]):
    """Work that is done, and may be refused, one channel at a time."""

    run: Callable[[Study, str], Result]


class Bare(NamedTuple):
    """How to show what a public function returns. `blocks` also gets its data, if that is known."""

    kind: type
    blocks: Callable[[Any, Prepared | None], Iterable[Block]]


def _nothing(*_: object) -> tuple[()]:
    return ()


def _silent(*_: object) -> str:
    return ""


def _never(study: Study) -> bool:
    return False


def always(study: Study) -> bool:
    return True


@dataclass(frozen=True, kw_only=True, eq=False)
class Topic(Generic[Result]):
    """Only the first four fields are needed.

    Attributes
    ----------
    run
        Gives the result, or raises InputError with the sentence that stands in its place.
    blocks
        What the page, the command and the report show.
    flags
        The first asks for the topic, and the others are its options.
    unasked, printed_unasked
        When it runs without being asked for, and whether the command then prints it. One with an
        objection is always printed.
    objection
        A clause in the past tense, if the result speaks against a Gaussian process. Where the
        verdict passes, every output has it beside the answer.
    caveat
        A sentence that limits the result. Every output has it beside that result.
    json_key, record, rows
        The result as JSON-ready values, which are a list for `EachChannel`, and the rows of CSV
        that are made from those.
    code, passage
        Its lines of the Python snippet, in which `recording` and `data` are defined, and its part
        of the text for a paper.
    tab, doing, depends_on
        For the page: where it stands, the label of its progress bar, and the fields of `Testing`
        and the options that `run` reads. One without a label is so quick that it isn't kept.
    """

    key: str
    title: str
    run: Callable[[Study, Progress | None], Result] | EachChannel[Result]
    blocks: Callable[[Result, Study], Iterable[Block]]
    flags: tuple[Flag, ...] = ()
    unasked: Callable[[Study], bool] = _never
    printed_unasked: bool = False
    objection: Callable[[Result, Study], str] = _silent
    caveat: Callable[[Result, Study], str] = _silent
    json_key: str = ""
    record: Callable[[Result, Study], Any] = _nothing
    rows: Callable[[Any], Iterable[Record]] = _nothing
    code: Callable[[Result, Study], Iterable[str]] = _nothing
    passage: Callable[[Result, Study], Passage] = lambda *_: Passage()
    bare: tuple[Bare, ...] = ()
    tab: str = ""
    doing: str = ""
    depends_on: tuple[str, ...] = ()


def call(function: str, *arguments: str, **options: Any) -> str:
    """A call of the library, for the snippet. Options that are None are left out."""
    keywords = [f"{key}={value!r}" for key, value in options.items() if value is not None]
    return f"mc.{function}({', '.join([*arguments, *keywords])})"


def comment(text: str) -> list[str]:
    """A line break in a channel's name must not end it."""
    plain = "".join(letter if letter.isprintable() else " " for letter in text)
    return [f"# {line}" for line in textwrap.wrap(plain, 86, break_on_hyphens=False)]


def printed(name: str, expression: str) -> list[str]:
    return [f"{name} = {expression}", f"print({name})"]


def prepared_in_code(data: Prepared, study: Study) -> str:
    """The snippet's own `data`, unless this was prepared in another way."""
    arguments = arguments_in_code(data)
    same = arguments == arguments_in_code(study.prepared)
    return "data" if same else call("prepare", "recording", *arguments)


def as_sentence(clause: str) -> str:
    return f"{clause[0].upper()}{clause[1:]}."


def fields_of(result: object, *names: str) -> Record:
    return {name: getattr(result, name) for name in names}


def outcome_word(rejects: bool) -> str:
    return "rejects" if rejects else "no evidence"
