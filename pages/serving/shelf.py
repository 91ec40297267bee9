"""The recordings that a visitor can open: their own files, a guest, and the examples."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import count

from mardia_core.analysis.folders import belong_together, natural_order
from mardia_core.errors import InputError
from mardia_core.limits import MAX_FILE_BYTES
from mardia_core.recordings.examples import EXAMPLES

File = tuple[str, bytes]

GENERATED = "Generated: "  # begins the label of a simulated recording
_MOST_NAMED = 6  # files, in the label of the recording that they make
_MOST_BYTES = 3 * MAX_FILE_BYTES  # that one visitor may keep in the server's memory


@dataclass(frozen=True)
class Source:
    """An example, or files that make one recording."""

    key: str
    label: str
    files: tuple[File, ...] = field(default=(), compare=False, repr=False)
    joins_all: bool = field(default=False, compare=False)  # files that came apart

    @property
    def example(self) -> str | None:
        return None if self.files else self.key

    @property
    def generated(self) -> bool:
        return self.label.startswith(GENERATED)


_EXAMPLES = [Source(key, f"Example: {example.title}") for key, example in EXAMPLES.items()]


@dataclass
class Shelf:
    files: dict[str, File] = field(default_factory=dict)
    guest: Source | None = None  # a simulated sample, or a file out of a zip
    _groups: list[tuple[str, ...]] = field(default_factory=list)
    _numbers: count = field(default_factory=count)

    @property
    def own(self) -> list[Source]:
        """The files that came together, each file alone, and all as one; the newest first."""
        alone = [(key,) for key in reversed(self.files)]
        groups = dict.fromkeys([*self._groups, *alone])
        found = [self._source(group) for group in groups if group]
        if self.files and (every := tuple(self.files)) not in groups:
            label = "Both files" if len(every) == 2 else f"All {len(every):,} files"
            joined = self._source(every)
            found.append(replace(joined, label=f"{label} as one recording", joins_all=True))
        return [*found, self.guest] if self.guest else found

    @property
    def sources(self) -> dict[str, Source]:
        return {source.key: source for source in (*self.own, *_EXAMPLES)}

    @property
    def first(self) -> Source:
        return next(iter(self.sources.values()))

    def keys_of(self, source: Source) -> tuple[str, ...]:
        """Those of its files that are on the shelf."""
        return tuple(key for key in source.key.split("+") if key in self.files)

    def add(self, files: Sequence[File]) -> Source:
        """Files that arrive at once are one recording. So are a header and its samples."""
        names = [name for name, content in files if content]
        partners = [
            key
            for key, (kept, content) in self.files.items()
            if content and kept not in names and any(belong_together(kept, new) for new in names)
        ]
        self._groups.insert(0, (*partners, *self._store(files)))
        return self._source(self._groups[0])

    def add_each(self, files: Sequence[File]) -> None:
        """Each is a recording of its own. One that is here already isn't doubled."""
        kept = set(self.files.values())
        new = [file for file in files if file not in kept]
        self._store(sorted(new, key=lambda file: natural_order(file[0])))

    def holding(self, files: Sequence[File]) -> Source | None:
        """The recording that these files make, if they are all here."""
        keys = {file: key for key, file in self.files.items()}
        if not all(file in keys for file in files):
            return None
        group = tuple(keys[file] for file in files)
        if len(group) > 1 and group not in self._groups:
            self._groups.insert(0, group)
        return self._source(group)

    def receive(self, label: str, files: Sequence[File]) -> Source:
        """It takes the place of the last guest, and is none of the shelf's `files`."""
        self.guest = Source(f"guest {hash(tuple(files))}", label, tuple(files))
        return self.guest

    def remove(self, *keys: str) -> None:
        for key in keys:
            self.files.pop(key, None)
        self._groups = [tuple(key for key in group if key in self.files) for group in self._groups]

    def _store(self, files: Sequence[File]) -> list[str]:
        if sum(len(content) for _, content in (*self.files.values(), *files)) > _MOST_BYTES:
            raise InputError(
                f"Your files would take more than {_MOST_BYTES >> 20} MB together. Remove one, and "
                "upload this again."
            )
        added = {f"file{next(self._numbers)}": file for file in files}
        self.files |= added
        return list(added)

    def _source(self, group: tuple[str, ...]) -> Source:
        files = tuple(self.files[key] for key in group)
        names = [name for name, _ in files]
        if len(names) > _MOST_NAMED:
            names[_MOST_NAMED - 1 :] = [f"{len(names) - _MOST_NAMED + 1:,} more"]
        return Source("+".join(group), " + ".join(names), files)
