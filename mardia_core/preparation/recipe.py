"""Every choice that turns a recording into what is tested, as one value that can be stored."""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from mardia_core.clocks.clock import Time
from mardia_core.documents import read_document, write_document
from mardia_core.errors import InputError
from mardia_core.preparation.recipe_checks import CHECKS, Weights, check_size, checked_sources
from mardia_core.recordings.model import Recording
from mardia_core.text import Doubt, quoted

OF_ONE_FILE = ("start", "stop", "exclude", "remove_sources")  # they mean nothing in another
_FORMAT, _VERSION = "recipe", 2
_SINCE_VERSION_2 = {"without", "drop_bad_channels", "remove_structure", "remove_like"}
_KEYS = ("format", "version", "steps", "frequencies_in", "one_file")
_KEYS_OF_ONE_FILE = ("steps", "fingerprints", "patterns", "fitted_with_drift")


@dataclass(frozen=True)
class Remedy:
    """Giving `prepare` this value for this option deals with a caution or a cause."""

    label: str
    option: str
    value: Any


class StepError(InputError):
    """A refusal that knows which option of `prepare` it is about, and perhaps a way on."""

    def __init__(self, message: str, option: str = "", remedy: Remedy | None = None) -> None:
        super().__init__(message)
        self.option, self.remedy = option, remedy

    def in_a_recipe(self, fault: str = "doesn't fit this recording") -> "StepError":
        """For someone who loaded a recipe, and may not know what is in it."""
        message = f'The recipe\'s step "{self.option}" {fault}. {self}'
        return StepError(message, self.option, self.remedy)


@contextmanager
def blaming(option: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if isinstance(error, StepError) and error.option:
            raise
        raise StepError(str(error), option, getattr(error, "remedy", None)) from None


@dataclass(frozen=True, repr=False)
class Recipe:
    """The keywords of `prepare`, as one immutable value.

    `prepare(...).recipe` gives one, and `prepare(other, recipe=...)` repeats it. The stretches
    of a recipe that `prepare` gave belong to that recording. On any other they are passed over,
    and its sources are looked for by their patterns. The notes say what came of each.

    Examples
    --------
    >>> recipe = Recipe(band=(1, 40), transform="detrend")
    >>> Recipe.from_json(recipe.to_json())
    Recipe(transform='detrend', band=(1.0, 40.0))
    """

    channels: tuple[str, ...] | None = None
    start: Time | None = None
    stop: Time | None = None
    interpolate: int = 0
    transform: str = "none"
    decimate: int = 1
    keep_gaps: bool = False
    band: tuple[float | None, float | None] | None = None
    notch: tuple[float, ...] = ()
    exclude: tuple[tuple[Time | None, Time | None], ...] = ()
    drop_outliers: bool = False
    skip_gaps: bool = False
    remove_sources: tuple[Weights, ...] = ()
    without: tuple[str, ...] = ()
    drop_bad_channels: bool = False
    remove_structure: bool = False
    remove_like: tuple[Weights, ...] = ()
    # Fingerprints of the recordings that the stretches belong to, and the unit of the frequencies.
    _owners: tuple[str, ...] = field(default=(), compare=False)
    _unit: str = field(default="", compare=False)
    # Names that came with a stored recipe. Here, such a channel may be flat or absent.
    _carried: frozenset[str] = field(default=frozenset(), compare=False)
    # Each removed source with the pattern that it had, by which it is found in other recordings.
    _patterns: tuple[tuple[Weights, Weights], ...] = field(default=(), compare=False)
    # The sources of a stored version 1, which fitted a pattern to the channels with their drift.
    _fitted_with_drift: tuple[Weights, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        for option, checked in CHECKS.items():
            with blaming(option):
                check_size(getattr(self, option))
                object.__setattr__(self, option, checked(getattr(self, option)))

    def __repr__(self) -> str:
        return f"Recipe({', '.join(f'{k}={v!r}' for k, v in choices(self).items())})"

    def after(self, remedy: Remedy) -> "Recipe":
        """This recipe with a remedy applied. Notches, sources and what is left out add up."""
        value = remedy.value
        if remedy.option in ("notch", "exclude", "remove_sources", "without", "remove_like"):
            value = tuple(
                dict.fromkeys((*getattr(self, remedy.option), *CHECKS[remedy.option](value)))
            )
        return replace(self, **{remedy.option: value})

    def to_json(self) -> str:
        """Readable JSON, which every later release can load."""
        # What version 1 can hold is written so, for those who still have a release that reads it.
        is_new = self.remove_sources or choices(self).keys() & _SINCE_VERSION_2
        return write_document(_FORMAT, _VERSION if is_new else 1, as_document(self))

    @classmethod
    def from_json(cls, text: str | bytes) -> "Recipe":
        """The reverse of `to_json`. Raises InputError if the text is damaged or too new."""
        return from_document(read_document(text, _FORMAT, _VERSION))


def check_recipe(recipe: object) -> None:
    if recipe is not None and not isinstance(recipe, Recipe):
        raise InputError("recipe must be a Recipe. Load a stored one with Recipe.from_json(text).")


def options(recipe: Recipe) -> dict[str, Any]:
    return {option: getattr(recipe, option) for option in CHECKS}


def choices(recipe: Recipe) -> dict[str, Any]:
    """The options that aren't at their defaults."""
    defaults = {option.name: option.default for option in fields(Recipe)}
    return {name: value for name, value in options(recipe).items() if value != defaults[name]}


def as_document(recipe: Recipe) -> dict[str, Any]:
    steps = choices(recipe)
    own = {name: steps.pop(name) for name in OF_ONE_FILE if name in steps}
    document: dict[str, Any] = {"steps": steps}
    if recipe._unit and (recipe.band or recipe.notch):
        document["frequencies_in"] = recipe._unit
    if own:
        document["one_file"] = {"steps": own, "fingerprints": recipe._owners}
    if sources := recipe.remove_sources:
        patterns = dict(recipe._patterns)
        document["one_file"]["patterns"] = [patterns.get(weights, ()) for weights in sources]
        if old := [k for k, one in enumerate(sources, 1) if one in recipe._fitted_with_drift]:
            document["one_file"]["fitted_with_drift"] = old
    return document


def from_document(document: Any) -> Recipe:
    try:
        own = document.get("one_file", {})
        steps = {**document["steps"], **own.get("steps", {})}
        owners = tuple(map(str, own.get("fingerprints", ())))
    except (AttributeError, KeyError, TypeError):
        raise InputError(
            'The recipe is damaged: it has no table of "steps". Save it again.'
        ) from None
    _check_keys(document, _KEYS, "at the top")
    _check_keys(own, _KEYS_OF_ONE_FILE, 'in "one_file"')
    if unknown := [name for name in steps if name not in CHECKS]:
        raise InputError(
            f"The recipe's step {quoted(unknown)} is unknown. If a newer Mardia Lab wrote it, "
            f"upgrade. Otherwise use {quoted(list(CHECKS), 20).replace(' and ', ' or ')}."
        )
    try:
        recipe = Recipe(**steps, _owners=owners, _unit=str(document.get("frequencies_in", "")))
        with blaming("remove_sources"):
            return _with_stored_patterns(recipe, own)
    except StepError as error:
        raise error.in_a_recipe("is damaged") from None


def _check_keys(table: dict[str, Any], known: Sequence[str], where: str) -> None:
    """A step in the wrong place would otherwise be passed over without a word."""
    if misplaced := [key for key in table if key in CHECKS]:
        raise InputError(f'The recipe has {quoted(misplaced)} {where}. Move that into "steps".')
    if unknown := [key for key in table if key not in known]:
        raise InputError(
            f"The recipe has the unknown key {quoted(unknown)} {where}, where only "
            f"{quoted(known)} belong. Correct it, or take it out."
        )


def _with_stored_patterns(recipe: Recipe, own: dict[str, Any]) -> Recipe:
    sources = recipe.remove_sources
    if "patterns" not in own:  # version 1
        return replace(recipe, _fitted_with_drift=sources)
    check_size(own["patterns"])
    patterns, old = checked_sources(own["patterns"]), own.get("fitted_with_drift", [])
    if len(patterns) != len(sources) or not isinstance(old, list):
        raise InputError('Give one entry in "patterns" for each source, or save the recipe again.')
    with_drift = tuple(one for k, one in enumerate(sources, 1) if k in old)
    return replace(with_patterns(recipe, patterns), _fitted_with_drift=with_drift)


def with_patterns(recipe: Recipe, patterns: Sequence[Weights]) -> Recipe:
    """One for each of its `remove_sources`."""
    pairs = zip(recipe.remove_sources, patterns, strict=True)
    return replace(recipe, _patterns=tuple(p for p in pairs if any(share for _, share in p[1])))


def fitted_to(recipe: Recipe, recording: Recording) -> tuple[Recipe, list[str]]:
    """A stored recipe, as it applies to this recording, and notes on what was passed over.

    Another recording's stretches mean nothing here, and its sources only by their patterns.
    """
    recipe = replace(recipe, _carried=frozenset((*(recipe.channels or ()), *recipe.without)))
    if not recipe._owners or fingerprint(recording) in recipe._owners:
        return recipe, []
    patterns, notes = dict(recipe._patterns), list[str]()
    if recipe.start is not None or recipe.stop is not None or recipe.exclude:
        notes.append(
            "The recipe's stretches belong to another recording, so they were passed over."
        )
    if any(weights not in patterns for weights in recipe.remove_sources):
        notes.append(
            Doubt(
                "The recipe's sources belong to another recording, so they were passed over. To "
                "have them looked for here, load the recipe on that one and save it again."
            )
        )
    carried = [patterns[weights] for weights in recipe.remove_sources if weights in patterns]
    fitted = replace(
        recipe,
        start=None,
        stop=None,
        exclude=(),
        remove_sources=(),
        remove_like=(*recipe.remove_like, *carried),
        _owners=(),
    )
    return fitted, notes


def stamped(recipe: Recipe, recording: Recording, unit: str) -> Recipe:
    """As it was used on this recording, whose frequencies are in `unit`."""
    if (recipe.band or recipe.notch) and recipe._unit not in ("", unit):
        advice = "Set the sample rate." if recipe._unit == "Hz" else "Give the frequencies in Hz."
        raise StepError(
            f"Its frequencies are in {recipe._unit}, and the recording's in {unit}. {advice}",
            "band" if recipe.band else "notch",
        )
    has_stretches = choices(recipe).keys() & OF_ONE_FILE
    return replace(recipe, _owners=(fingerprint(recording),) if has_stretches else (), _unit=unit)


def for_all(used: Sequence[Recipe]) -> Recipe:
    """Of one recipe's uses, the first with stretches, owned by every recording that had those."""
    first = next((recipe for recipe in used if recipe._owners), used[0])
    return replace(first, _owners=tuple(o for same in used if same == first for o in same._owners))


def fingerprint(recording: Recording) -> str:
    """Of the samples and not of the file, so that arrays have one too."""
    digest = hashlib.sha256()
    for channel in recording.channels:
        some = np.nan_to_num(channel.values[:: 1 + channel.values.size // 10_000])
        with np.errstate(over="ignore"):
            digest.update(f"{channel.values.size}".encode() + some.astype("<f4").tobytes())
    return digest.hexdigest()[:16]
