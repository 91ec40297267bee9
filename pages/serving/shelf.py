"""The recordings that a visitor can open: their own files, a simulated sample, and the examples."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count

from mardia_core.analysis.folders import belong_together
from mardia_core.errors import InputError
from mardia_core.limits import MAX_FILE_BYTES
from mardia_core.recordings.examples import EXAMPLES

File = tuple[str, bytes]

_MOST_BYTES = 3 * MAX_FILE_BYTES  # that one visitor may keep in the server's memory


@dataclass(frozen=True)
class Source:
    """An example, or files that make one recording."""

    key: str
    label: str
    files: tuple[File, ...] = field(default=(), compare=False, repr=False)

    @property
    def example(self) -> str | None:
        return None if self.files else self.key


_EXAMPLES = [Source(key, f"Example: {example.title}") for key, example in EXAMPLES.items()]


@dataclass
class Shelf:
    files: dict[str, File] = field(default_factory=dict)
    generated: list[Source] = field(default_factory=list)
    _groups: list[tuple[str, ...]] = field(default_factory=list)
    _numbers: count = field(default_factory=count)

    @property
    def own(self) -> list[Source]:
        """The files that came together, each file alone, and all as one; the newest first."""
        alone = [(key,) for key in reversed(self.files)]
        groups = dict.fromkeys([*self._groups, *alone, tuple(self.files)])
        return [*(self._source(group) for group in groups if group), *self.generated]

    @property
    def sources(self) -> dict[str, Source]:
        return {source.key: source for source in (*self.own, *_EXAMPLES)}

    @property
    def first(self) -> Source:
        return next(iter(self.sources.values()))

    def add(self, files: Sequence[File]) -> Source:
        """Files that arrive at once are one recording. So are a header and its samples."""
        check_room(sum(len(content) for _, content in (*self.files.values(), *files)))
        names = [name for name, content in files if content]
        partners = [
            key
            for key, (kept, content) in self.files.items()
            if content and kept not in names and any(belong_together(kept, new) for new in names)
        ]
        added = {f"file{next(self._numbers)}": file for file in files}
        self.files |= added
        self._groups.insert(0, (*partners, *added))
        return self._source(self._groups[0])

    def add_generated(self, name: str, content: bytes) -> Source:
        key = f"generated {hash(content)}"
        self.generated = [Source(key, f"Generated: {name}", ((name, content),))]
        return self.generated[0]

    def remove(self, key: str) -> None:
        self.files.pop(key, None)
        self._groups = [tuple(other for other in group if other != key) for group in self._groups]

    def _source(self, group: tuple[str, ...]) -> Source:
        files = tuple(self.files[key] for key in group)
        return Source("+".join(group), " + ".join(name for name, _ in files), files)


def check_room(size: int) -> None:
    if size > _MOST_BYTES:
        raise InputError(
            f"Your files would take more than {_MOST_BYTES >> 20} MB together. Remove one, and "
            "upload this again."
        )
