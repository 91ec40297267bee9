"""Every choice that goes into an analysis."""

from dataclasses import asdict, dataclass, fields, replace
from typing import Any

from mardia_core.clocks.clock import Time
from mardia_core.preparation.recipe import Recipe, options
from mardia_core.preparation.selection import main_channels
from mardia_core.recordings.model import Channel, Recording
from mardia_core.recordings.options import ReadOptions
from mardia_core.text import listing, quoted

WHOLE_RECORD = Recipe(skip_gaps=True)  # where the page and the command start from


@dataclass(frozen=True)
class Testing:
    alpha: float = 0.05
    seed: int = 0  # fixed, so that the same file gives the same answer
    draws: int | None = None
    max_lag: int | None = None
    embed_dim: int = 2
    embed_stride: int = 2
    window: Time | None = None
    fdr: float = 0.05
    background: tuple[Time | None, Time | None] | None = None


@dataclass(frozen=True)
class Settings:
    reading: ReadOptions = ReadOptions()  # noqa: RUF009
    preparation: Recipe = WHOLE_RECORD
    testing: Testing = Testing()

    def as_record(self) -> dict[str, dict[str, Any]]:
        return {
            "reading": asdict(self.reading),
            "preparation": options(self.preparation),
            "testing": asdict(self.testing),
        }

    def at_rate(self, old: float, new: float) -> "Settings":
        """With times and frequencies that mean the same samples. No rate counts as 1."""

        def scaled(section: Any, factor: float, *names: str) -> Any:
            return replace(section, **{n: _times(getattr(section, n), factor) for n in names})

        timed = scaled(self.preparation, old / new, "start", "stop", "exclude")
        testing = scaled(self.testing, old / new, "window", "background")
        return Settings(self.reading, scaled(timed, new / old, "band", "notch"), testing)


def carried_over(settings: Settings, old: Recording, new: Recording) -> tuple[Settings, list[str]]:
    """For a file that is read anew: the choices that still apply, and a sentence on the others."""
    names, chosen = [channel.name for channel in new.channels], settings.preparation.channels or ()
    kept = tuple(name for name in chosen if name in names)
    before, after = (_first_tested(recording, kept) for recording in (old, new))
    settings = settings.at_rate(before.sample_rate or 1, after.sample_rate or 1)
    recipe, background = settings.preparation, settings.testing.background

    def fits(start: Time | None, stop: Time | None) -> bool:
        return isinstance(start, str) or (start or 0) < after.values.size / (after.sample_rate or 1)

    inside = fits(recipe.start, recipe.stop)
    exclude = tuple(span for span in recipe.exclude if fits(*span))
    without = tuple(name for name in recipe.without if name in names)
    carried = replace(
        recipe, channels=kept or None, exclude=exclude, without=without, _owners=(), _unit=""
    )
    carried = carried if inside else replace(carried, start=None, stop=None)
    testing = replace(
        settings.testing, background=background if background and fits(*background) else None
    )
    gone = {
        f"the choice of {quoted([name for name in chosen if name not in kept])}": kept != chosen,
        "a channel to leave out": without != recipe.without,
        "the chosen stretch": not inside,
        "a stretch to leave out": carried.exclude != recipe.exclude,
        "the background": testing.background != background,
    }
    lost = listing([what for what, is_gone in gone.items() if is_gone])
    said = []
    if lost:
        said.append(f"As it is read now, the file has no place for {lost}, so that was dropped.")
    return Settings(settings.reading, carried, testing), said


def _first_tested(recording: Recording, names: tuple[str, ...]) -> Channel:
    named = (channel for channel in recording.channels if channel.name in names)
    return next(named, None) or main_channels(recording, [])[0]


def _times(value: Any, factor: float) -> Any:
    if isinstance(value, tuple):
        return tuple(_times(item, factor) for item in value)
    return float(f"{value * factor:.12g}") if isinstance(value, float | int) else value


def changed(section: Any) -> dict[str, Any]:
    """The fields of a dataclass that differ from their defaults."""
    values = {field: getattr(section, field.name) for field in fields(section) if field.compare}
    return {field.name: value for field, value in values.items() if value != field.default}


def with_gaps(recipe: Recipe) -> Recipe:
    """For events and windows, which look at all of a record, whatever the verdict does."""
    return recipe if recipe.skip_gaps else replace(recipe, keep_gaps=True)
