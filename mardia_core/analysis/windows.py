"""A scan in windows, at the recording's own times."""

from dataclasses import dataclass

import numpy as np

from mardia_core.analysis.settings import with_gaps
from mardia_core.analysis.study import Study
from mardia_core.arrays import Floats, Progress
from mardia_core.preparation.prepare import apply_recipe
from mardia_core.preparation.prepared import Prepared, clock_of
from mardia_core.preparation.recipe import Recipe
from mardia_core.stats.samples import samples_needed
from mardia_core.stats.windows import ScanResult, scan

_DEFAULT_WINDOWS = 48


@dataclass(frozen=True, eq=False)
class Scan:
    """A scan, with the data that it ran on, gaps included."""

    preparation: Recipe
    prepared: Prepared
    result: ScanResult

    @property
    def edges(self) -> Floats:
        """The windows' boundaries, as positions in the recording."""
        rows = np.append(self.result.start, self.result.start[-1] + self.result.window)
        return self.prepared.start + rows * self.prepared.step


def run_scan(study: Study, progress: Progress | None = None) -> Scan:
    recipe, testing, prepared = study.settings.preparation, study.settings.testing, study.prepared
    if with_gaps(recipe) != prepared.recipe:
        prepared = apply_recipe(with_gaps(recipe), study.recording)
    if testing.window is None:
        length = default_window(prepared)
    else:
        length = clock_of(prepared).position(testing.window, "window")
    samples = round(min(length / prepared.step, 1e15))
    result = scan(prepared, samples, fdr=testing.fdr, rng=testing.seed, progress=progress)
    return Scan(recipe, prepared, result)


def default_window(prepared: Prepared) -> float:
    """A round length that gives some dozens of windows, each long enough to test."""
    n, p = prepared.values.shape
    samples = max(n / _DEFAULT_WINDOWS, 100, 5 * samples_needed(p))
    scale = clock_of(prepared).scale
    wanted = samples * prepared.step / scale
    decade = 10 ** np.floor(np.log10(wanted))
    rounded = next(m * decade for m in (1, 2, 5, 10) if m * decade >= 0.8 * wanted)
    return float(min(rounded * scale, n * prepared.step))
