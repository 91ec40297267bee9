"""What each step works out from its controls. Nothing here draws, so claims are quick to test."""

from collections.abc import Callable
from functools import cache, lru_cache

from mardia_core.analysis.events import Located, locate_events
from mardia_core.analysis.settings import Settings, Testing
from mardia_core.analysis.study import Study, start_study, with_verdict
from mardia_core.arrays import Floats
from mardia_core.experiments.engine import Experiment, sweep
from mardia_core.experiments.tally import Tally, complete
from mardia_core.experiments.turning import Turning, turn
from mardia_core.experiments.typical import median_seed
from mardia_core.locating.events import whitened_of
from mardia_core.preparation.recipe import Recipe
from mardia_core.processes.autoregressive import ARProcess
from mardia_core.processes.copulas import CopulaProcess
from mardia_core.processes.detection import DetectionProcess
from mardia_core.processes.noise import draw
from mardia_core.processes.spoiling import RATE, HiddenSource, SpoiledNoise
from mardia_core.recordings.examples import load_example
from mardia_core.recordings.model import Channel, Recording
from mardia_core.signal_tools.residuals import plain_errors
from mardia_core.signal_tools.swings import Swings, swings_by_value
from mardia_core.stats.kurtosis import KurtosisResult, kurtosis_test
from mardia_core.stats.verdict import normality_test
from pages.sections.lesson.inputs import RECORDS, SEED, SHOWN_SECONDS, SNR, WINDOW_SECONDS
from pages.widgets.controls import SEEDS

# With 5, Student's sample has less kurtosis than Laplace's more than one time in four.
STUDENT_DF = 3
RATIOS = range(int(SNR.low), int(SNR.high) + 1)
ORDINARY_AND_COLORED = ("marginal_iid", "marginal")
ASSUMING_INDEPENDENCE = ("marginal_iid", "shapiro_wilk")
TRANSFORMS = {"the rate": "none", "its square root": "sqrt", "its logarithm": "log"}
_DRAWS = 399  # surrogates, few enough for the picture to keep up with the slider

_completed = lru_cache(maxsize=128)(complete)


def illustrating(seed: int, pvalue: Callable[[int], float]) -> int:
    """The seed to draw from: the default shows a typical sample, and any other shows its own."""
    return _typical(pvalue) if seed == SEED.default else seed


@cache
def _typical(pvalue: Callable[[int], float]) -> int:
    return median_seed(pvalue, first=SEEDS)  # so that New sample never repeats it


def white_pair(law: str) -> ARProcess:
    return ARProcess(0.0, n=2000, channels=2, innovations=law, df=STUDENT_DF)


def tested_pair(law: str, seed: int) -> tuple[Floats, KurtosisResult, KurtosisResult]:
    """A sample, and the tests of its first channel and of both."""
    sample = draw(white_pair(law), seed)
    return sample, kurtosis_test(sample[:, 0], method="iid"), kurtosis_test(sample, method="iid")


def gaussian_pair_pvalue(seed: int) -> float:
    _, one, both = tested_pair("gaussian", seed)
    return min(one.pvalue, both.pvalue)


def gaussian_records(ar: float, seed: int, tests: tuple[str, ...] = ORDINARY_AND_COLORED) -> Tally:
    return _completed(Experiment((ARProcess(ar),), tests, RECORDS, seed=seed))


def clayton_pair(theta: float) -> CopulaProcess:
    return CopulaProcess("clayton", theta)


def clayton_records(theta: float, seed: int) -> Tally:
    return _completed(Experiment((clayton_pair(theta),), records=400, seed=seed))


def spiky_signal(snr: float) -> DetectionProcess:
    return DetectionProcess(snr, innovations="student", df=STUDENT_DF)


def spiky_records(seed: int) -> Tally:
    """A variant for each of `RATIOS`."""
    return _completed(sweep(spiky_signal(0), "snr_db", RATIOS, records=300, seed=seed))


@lru_cache(maxsize=32)
def turned_source(channels: int, seed: int) -> Turning:
    return turn(draw(HiddenSource(channels), seed), seed)


@lru_cache(maxsize=64)
def diagnosed(fault: str, amount: int, seed: int) -> Study:
    noise = Channel("The noise", draw(SpoiledNoise(fault, amount / 100), seed)[:, 0], RATE)
    return with_verdict(start_study(Recording((noise,)), Settings(testing=Testing(draws=_DRAWS))))


def clean_noise_pvalue(seed: int) -> float:
    noise = draw(SpoiledNoise("spikes", 0), seed)
    return normality_test(noise, rng=Testing().seed, draws=_DRAWS).pvalue


@lru_cache(maxsize=3)
def unemployment(transform: str) -> Study:
    settings = Settings(preparation=Recipe(transform=transform))
    return with_verdict(start_study(load_example("unemployment"), settings))


def unemployment_swings(transform: str) -> Swings:
    """A swing is a quarter's departure from what its past predicts, on the chosen scale."""
    rates, values = (unemployment(name).prepared.values[:, 0] for name in ("none", transform))
    errors = plain_errors(values)
    return swings_by_value(rates, expected=values - errors, errors=errors)


@lru_cache(maxsize=1)
def first_minutes() -> Located:
    # In seconds, as the slider is.
    undated = Recording(load_example("earthquake").channels)
    return locate_events(undated, Settings(preparation=Recipe(stop=SHOWN_SECONDS)))


def window_sizes(start: float) -> tuple[float, float]:
    """The RMS of the ground motion and of its whitened trace, each over the background's."""
    prepared, whitened = first_minutes().prepared, whitened_of(first_minutes().result)
    ends = start, start + WINDOW_SECONDS
    rows = slice(*(round((end - prepared.start) / prepared.step) for end in ends))
    motion = prepared.values[:, -1]
    return float(motion[rows].std() / motion[whitened.quiet].std()), whitened.size_in(rows, -1)
