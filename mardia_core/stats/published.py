"""The normality tests that other papers report, applied to one channel."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from mardia_core.arguments import root_seed
from mardia_core.arrays import Bools, Floats, Seed
from mardia_core.errors import InputError
from mardia_core.imports import late_import
from mardia_core.stats.epps import epps
from mardia_core.stats.lobato_velasco import lobato_velasco
from mardia_core.stats.psaradakis_vavra import psaradakis_vavra
from mardia_core.stats.rounding import rounding_step
from mardia_core.stats.samples import Annotated, checked, in_place
from mardia_core.stats.whitening import whiten
from mardia_core.tables import plain_table
from mardia_core.text import Summarized, number, p_equals, p_value

_FEWEST_SAMPLES = 30  # with fewer, Epps's 4 × 4 covariance rests on under ten stretches
_FEWEST_VALUES = 8  # with fewer, the values are discrete, and no continuous law is in question
_SHAPIRO_LIMIT = 5000  # SciPy vouches for the p-value up to here
_DRAWS = 999
_BOOTSTRAP_SAMPLES = 10**7  # about a second's work; longer records get fewer draws
_BOOTSTRAP_ROWS = 50_000  # which leaves at least 199 draws
_ROUNDING_SHOWS = 2.5  # N·(step / σ)², at which rounding adds 0.1 to an A² that rejects at 0.75


class Description(NamedTuple):
    label: str
    statistic_name: str
    assumes_independence: bool
    citation: str


PUBLISHED = {
    "lobato_velasco": Description(
        "Lobato-Velasco",
        "G, from skewness and kurtosis",
        False,
        "Lobato, I. N. and Velasco, C. (2004). A simple test of normality for time series. "
        "Econometric Theory 20(4), 671–689.",
    ),
    "epps": Description(
        "Epps",
        "N·Q, from the characteristic function",
        False,
        "Epps, T. W. (1987). Testing that a stationary time series is Gaussian. "
        "The Annals of Statistics 15(4), 1683–1698.",
    ),
    "psaradakis_vavra": Description(
        "Psaradakis-Vávra",
        "A², the Anderson-Darling distance",
        False,
        "Psaradakis, Z. and Vávra, M. (2017). A distance test of normality for a wide class of "
        "stationary processes. Econometrics and Statistics 2, 50–60.",
    ),
    "jarque_bera": Description(
        "Jarque-Bera",
        "JB, from skewness and kurtosis",
        True,
        "Jarque, C. M. and Bera, A. K. (1980). Efficient tests for normality, homoscedasticity and "
        "serial independence of regression residuals. Economics Letters 6(3), 255–259.",
    ),
    "shapiro_wilk": Description(
        "Shapiro-Wilk",
        "W, the straightness of the Q-Q plot",
        True,
        "Shapiro, S. S. and Wilk, M. B. (1965). An analysis of variance test for normality "
        "(complete samples). Biometrika 52(3–4), 591–611.",
    ),
}


@dataclass(frozen=True, repr=False)
class PublishedResult(Summarized):
    """One test's answer. `at_floor` tells that the p-value is the least that its draws allow."""

    label: str
    statistic_name: str
    assumes_independence: bool
    citation: str
    statistic: float
    pvalue: float
    note: str = ""
    at_floor: bool = False

    def summary(self) -> str:
        found = f"{number(self.statistic)} ({self.statistic_name})"
        assumed = "It assumes independent samples." if self.assumes_independence else ""
        first = f"{self.label}: {found}, {p_equals(self.pvalue, bound=self.at_floor)}."
        return _joined(first, assumed, self.note)


class PublishedResults(Summarized, Mapping[str, PublishedResult]):
    """The results by name, read-only."""

    def __init__(self, results: Mapping[str, PublishedResult]) -> None:
        self._results = dict(results)

    def __getitem__(self, name: str) -> PublishedResult:
        return self._results[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def summary(self) -> str:
        rows = [
            (
                result.label,
                p_value(result.pvalue, bound=result.at_floor),
                "no" if result.assumes_independence else "yes",
                f"{number(result.statistic)} ({result.statistic_name})",
            )
            for result in self.values()
        ]
        notes = [f"{result.label}: {result.note}" for result in self.values() if result.note]
        return "\n".join(
            [plain_table(("Test", "p", "Allows for color", "Statistic"), rows), *notes]
        )


def published_tests(x: ArrayLike | Annotated, *, rng: Seed = None) -> PublishedResults:
    """Apply five published tests of normality to one channel.

    Each asks whether the values, taken one at a time, follow a normal law. Lobato-Velasco, Epps
    and Psaradakis-Vávra allow for correlation in time. Jarque-Bera and Shapiro-Wilk, which come
    from SciPy, assume independent samples, and reject colored Gaussian records too often.

    Parameters
    ----------
    x
        One channel of at least 30 samples: an array, a Series or a `Prepared`, whose left-out
        rows keep their place in time.
    rng
        A seed or a NumPy Generator, for the bootstrap of Psaradakis-Vávra.

    Returns
    -------
    Mapping
        From "lobato_velasco", "epps", "psaradakis_vavra", "jarque_bera" and "shapiro_wilk" to a
        result with `statistic`, `pvalue`, `at_floor`, `label`, `statistic_name`,
        `assumes_independence`, `citation` and `note`. It prints as a table.

    Notes
    -----
    The bootstrap makes 999 draws, or fewer beyond 10,000 samples, and takes at most 50,000
    consecutive rows. Its `note` says when it leaves some out.

    References
    ----------
    Lobato and Velasco (2004), Econometric Theory 20(4), 671–689.
    Epps (1987), The Annals of Statistics 15(4), 1683–1698.
    Psaradakis and Vávra (2017), Econometrics and Statistics 2, 50–60.
    Jarque and Bera (1980), Economics Letters 6(3), 255–259.
    Shapiro and Wilk (1965), Biometrika 52(3–4), 591–611.

    Examples
    --------
    >>> x = np.random.default_rng(0).exponential(size=500)
    >>> results = published_tests(x, rng=0)
    >>> results["lobato_velasco"].pvalue < 0.001
    True
    >>> [result.label for result in results.values() if result.assumes_independence]
    ['Jarque-Bera', 'Shapiro-Wilk']
    """
    seed = root_seed(rng)
    z, kept = _one_channel(x)
    rounded = (
        "The values are rounded coarsely enough for that alone to lower this p-value."
        if z.size * rounding_step(z) ** 2 > _ROUNDING_SHOWS
        else ""
    )
    too_long = ""
    if z.size > _SHAPIRO_LIMIT:
        too_long = f"SciPy's p-value may be inaccurate above {_SHAPIRO_LIMIT:,} samples."
    notes = {"shapiro_wilk": _joined(too_long, rounded)}

    def result(name: str) -> PublishedResult:
        if name == "psaradakis_vavra":
            return _bootstrapped(z, kept, seed, rounded)
        statistic, pvalue = without_draws(name, z[None], kept)
        return PublishedResult(
            *PUBLISHED[name], statistic.item(), pvalue.item(), notes.get(name, "")
        )

    return PublishedResults({name: result(name) for name in PUBLISHED})


def without_draws(name: str, z: Floats, kept: Bools | None = None) -> tuple[Floats, Floats]:
    """Statistics and p-values of any test but the bootstrap, for standardized (records, N)."""
    if name == "jarque_bera":
        statistic, pvalue = late_import("scipy.stats").jarque_bera(z, axis=-1)
    elif name == "shapiro_wilk":
        shapiro = late_import("scipy.stats").shapiro
        if z.shape[-1] <= _SHAPIRO_LIMIT:
            statistic, pvalue = shapiro(z, axis=-1)
        else:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", ".*N > 5000")  # the result's note says it
                statistic, pvalue = shapiro(z, axis=-1)
    else:
        statistic = {"lobato_velasco": lobato_velasco, "epps": epps}[name](in_place(z, kept), kept)
        pvalue = chdtrc(2, statistic)
    return statistic, pvalue


def _one_channel(x: ArrayLike | Annotated) -> tuple[Floats, Bools | None]:
    """The kept samples, standardized, and the rows that they lie at."""
    samples = checked(x)
    if len(samples.names) > 1:
        raise InputError(
            f"The published tests take one channel, and there are {len(samples.names):,}. "
            "Choose one, or test them jointly with `normality_test`."
        )
    z = whiten(samples)[0]
    if z.size < _FEWEST_SAMPLES:
        raise InputError(
            f"Too few samples: there are {z.size}, and the published tests need at least "
            f"{_FEWEST_SAMPLES} for their p-values to mean anything. Use a longer stretch."
        )
    if (distinct := np.unique(z).size) < _FEWEST_VALUES:
        raise InputError(
            f'Channel "{samples.names[0]}" is discrete: it takes only {distinct} different values, '
            "which no normal law does. Choose another channel, or record this one more finely."
        )
    return z, samples.history.kept


def _bootstrapped(z: Floats, kept: Bools | None, seed: int, caution: str) -> PublishedResult:
    part, rows = _fullest_stretch(z, np.ones(z.size, dtype=bool) if kept is None else kept)
    draws = min(_DRAWS, _BOOTSTRAP_SAMPLES // rows.size - 1)
    # The spawn key keeps this stream apart from data made with the same seed.
    stream = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(0x51E7,)))
    statistic, pvalue = psaradakis_vavra(part, stream, draws, None if rows.all() else rows)
    at_floor = pvalue <= 1 / (draws + 1)
    said = []
    if part.size < z.size:
        said.append(f"It takes a stretch of {part.size:,} of the {z.size:,} samples.")
    if at_floor:
        said.append(f"The p-value is a bound: none of {draws} bootstrap draws went as far.")
    note = _joined(*said, caution)
    return PublishedResult(*PUBLISHED["psaradakis_vavra"], statistic, pvalue, note, at_floor)


def _fullest_stretch(z: Floats, kept: Bools) -> tuple[Floats, Bools]:
    """The first of the stretches that the bootstrap can afford with the fewest rows left out."""
    length, before = min(kept.size, _BOOTSTRAP_ROWS), np.append(0, np.cumsum(kept))
    start = int(np.argmax(before[length:] - before[:-length]))
    return z[before[start] : before[start + length]], kept[start : start + length]


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))
