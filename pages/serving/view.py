"""How a visitor looks at one recording. Undo leaves it alone, and so does another page."""

from dataclasses import dataclass, field, replace
from typing import Any

from mardia_core.recordings.options import ReadOptions

Span = tuple[float, float]


@dataclass
class View:
    """`chosen` holds the tabs' choices by name. One that was never made follows the data."""

    chosen: dict[str, Any] = field(default_factory=dict)
    span: Span | None = None
    selected: Span | None = None
    wants_the_answer: bool = False  # a click far down the page has asked for a new one
    _reading: ReadOptions | None = None
    _length: float = 0.0

    def follow(self, reading: ReadOptions, length: float) -> None:
        """At another rate the zoom shows the same samples. Any other reading ends it.

        `length` is that of the recording as it is read now, in the unit of the zoom.
        """
        if self._reading and self._reading != reading:
            same_samples = replace(self._reading, sample_rate=reading.sample_rate) == reading
            if self.span and same_samples:
                factor = length / self._length
                self.span = self.span[0] * factor, self.span[1] * factor
            else:
                self.span = None
            self.selected = None
        self._reading, self._length = reading, length
