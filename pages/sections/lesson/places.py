"""The places on the page that a step fills, and whether it may give its answer yet."""

from typing import NamedTuple

from pages.widgets.display import Place
from pages.widgets.frame import TITLES, link


class Places(NamedTuple):
    """Until `revealed`, a step draws its controls and its data, and nothing that was worked out."""

    inputs: Place
    picture: Place
    sentence: Place
    link: Place
    more: Place
    revealed: bool

    def offer(self, page: str, **settings: float | str) -> None:
        """A link that opens the step on its full page."""
        with self.link:
            link(page, f"Open this in {TITLES[page]}", **settings)
