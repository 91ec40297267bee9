"""What is left all through a record: asymmetry, heavy tails or light tails."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from mardia_core.arrays import Bools, Floats
from mardia_core.causes.excess import Shape, shape_of
from mardia_core.causes.finding import UNSEEN, Finding, strongest
from mardia_core.causes.kinds import KINDS
from mardia_core.causes.record import Found, Record
from mardia_core.text import figure

SHAPES = ("asymmetry", "heavy_tails", "light_tails")
_RISK = 2e-3
_ROUGH = 0.15  # what a rough account leaves behind, as a share of what it takes
_FAINT = 0.1  # of excess; a cause with less leaves the values as they were
_SLIGHT = 0.3  # skewness; with less, only a histogram shows it
_SLIGHT_TAILS = 0.15  # the same for the logarithm of the kurtosis over 3
_FEW_VALUES = 20
_ROUGHLY = ("changing_level", "repeating", "clipping", "resampling", "dependence")


def find(record: Record) -> Found:
    # Some causes are accounted for only roughly, and leave a shape of their own behind.
    taken = sum(finding.effect for finding in record.found if finding.kind in _ROUGHLY)
    rough = record.having("clipping")
    if taken > _FAINT:
        rough |= record.having(*_ROUGHLY)
    values = _effects(record.shapes[0], record.judged & ~rough)
    errors = _effects(record.shapes[1], np.ones_like(record.judged))
    # Taking out one side's large samples must not pass for a tail on the other side.
    before = shape_of(record.fit.errors, record.fit.valid).skewness
    errors["asymmetry"] *= before * record.shapes[1].skewness > 0
    for kind in SHAPES[: 2 if taken else 3]:
        if (values[kind] + errors[kind]).mean() <= _ROUGH * taken:
            continue
        seen = values[kind].mean() > UNSEEN * errors[kind].mean()
        channels = strongest(values[kind] if seen else errors[kind])
        finding = described(kind, "values" if seen else "innovations", record, channels)
        effect = np.sqrt(np.mean((values[kind] + UNSEEN * errors[kind]) ** 2))
        # Beside a cause that the eye sees, this is only the rest.
        rest = any(earlier.plain for earlier in record.found)
        yield (
            replace(
                finding,
                effect=effect,
                weight=UNSEEN if rest else 1,
                plain=errors[kind].max() > _FAINT,
            ),
            record,
        )


def described(kind: str, view: str, record: Record, channels: tuple[int, ...]) -> Finding:
    """The figure that it quotes is that of its own picture."""
    lead, axis = channels[0], record.axis
    z = record.values[lead, record.kept] if view == "values" else record.errors[lead, record.valid]
    z = (z - z.mean()) / max(float(z.std()), 1e-300)
    in_values = view == "values" or record.fit.order == 0
    what = "the values" if in_values else "the surprises (what the past can't predict)"
    what += axis.lead(channels)
    if any(lead in earlier.channels for earlier in record.found):
        what += ", apart from the other causes,"
    skewness = float(np.mean(z**3))
    if kind == "asymmetry":
        longer = "longer" if abs(skewness) > _SLIGHT else "slightly longer"
        title = f"A {longer} tail {'up' if skewness > 0 else 'down'}ward"
        if not in_values:
            title += " in the surprises"
        evidence = f"The skewness of {what} is {skewness:.2f}, where Gaussian noise has 0."
    else:
        large = "large values" if in_values else "large surprises"
        kurtosis, label = np.mean(z**4), KINDS[kind].label
        if abs(np.log(kurtosis / 3)) < _SLIGHT_TAILS:
            label = f"Slightly {label.lower()}"
        title = f"{label}: {large} are too {'common' if kind == 'heavy_tails' else 'rare'}"
        shown = figure(kurtosis, 3 if abs(kurtosis - 3) > 0.02 else 5)
        evidence = f"The kurtosis of {what} is {shown}, where Gaussian noise has 3."
    if (distinct := np.unique(z[:20_000].round(6)).size) <= min(_FEW_VALUES, z.size / 4):
        evidence += f" There are only {distinct} different values."
    caption = what.rstrip(",")
    return Finding(kind, title, evidence, channels, trace=z, caption=caption)


def _effects(shape: Shape, judged: Bools) -> dict[str, Floats]:
    bound = -ndtri(_RISK / 2 / judged.size)

    def clear(scores: Floats) -> Bools:
        """Channels that pass the bound alone, or all that lean the same way if together they do."""
        scores = scores * judged
        together = scores.sum() > (bound + 0.5) * np.sqrt(scores.size)
        return np.asarray(scores > (1.0 if together else bound))

    for_several = 0.8 if judged.size > 1 else 0.0
    leaning = clear(np.abs(shape.lean_score) - for_several)
    leaning |= judged & (np.abs(shape.lean_score) > bound)
    # A lopsided law has some kurtosis for that reason alone.
    brought = np.log1p(shape.skewness**2) * 1.3 * leaning
    beyond = (np.log(shape.kurtosis / 3) - brought) * np.sqrt(shape.effective_n * 9 / 24)
    # Where only the farthest samples are too far, Geary's ratio barely moves.
    size = np.maximum(np.abs(shape.tails), np.abs(np.log(shape.kurtosis / 3)) / 10)
    return {
        "asymmetry": (2 * shape.lean + np.clip(shape.tails, 0, brought)) * leaning,
        "heavy_tails": np.maximum(size - brought, size / 10) * clear(beyond),
        "light_tails": size * clear(-shape.tails_score),
    }
