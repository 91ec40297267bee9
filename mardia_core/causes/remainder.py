"""What is left all through a record: asymmetry, heavy tails or light tails."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from mardia_core.arrays import Bools, Floats
from mardia_core.causes.finding import Finding, strongest
from mardia_core.signs.shapes import Shape, shape_of

# Its name, values, rows, the channels that can be judged, and their color's factors.
View = tuple[str, Floats, Bools, Bools, Floats | None]


def remainder(views: Iterable[View]) -> list[Finding]:
    """One finding a kind, shown in the view where it is largest."""
    found: dict[str, Finding] = {}
    for name, x, rows, judged, color in views:
        shape = shape_of(x, rows, color)
        for kind, effects in _effects(shape, judged).items():
            if not effects.any():
                continue
            channels = strongest(effects, effects > 0)
            finding = described(kind, name, x[channels[0], rows], channels, float(effects.mean()))
            if earlier := found.get(kind):
                larger = max(earlier, finding, key=lambda one: one.effect)
                finding = replace(larger, effect=earlier.effect + finding.effect)
            found[kind] = finding
    return list(found.values())


def described(
    kind: str, view: str, values: Floats, channels: tuple[int, ...], effect: float
) -> Finding:
    z = (values - values.mean()) / max(float(values.std()), 1e-300)
    size = float(np.mean(z**3 if kind == "asymmetry" else z**4))
    return Finding(kind, effect, channels, size=size, view=view, trace=z)


def _effects(shape: Shape, judged: Bools) -> dict[str, Floats]:
    def clear(scores: Floats) -> Bools:
        """Channels that pass the bound alone, or all that lean the same way if together they do."""
        scores = scores * judged
        together = scores.sum() > (shape.bound + 0.5) * np.sqrt(scores.size)
        return np.asarray(scores > (1.0 if together else shape.bound))

    leaning = clear(np.abs(shape.lean_score) - 0.8 * (judged.size > 1))
    leaning |= judged & (np.abs(shape.lean_score) > shape.bound)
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
