"""A process, some tests and a swept parameter in; rejection rates out, batch by batch."""

from collections.abc import Iterator, Sequence
from typing import Any

from mardia_core.arguments import between, one_of, root_seed, whole_number
from mardia_core.arrays import Seed
from mardia_core.errors import InputError
from mardia_core.experiments.engine import Experiment, sweep
from mardia_core.experiments.rates import RejectionRates
from mardia_core.experiments.tally import Tally
from mardia_core.experiments.testing import PAPER_TESTS, TESTS
from mardia_core.processes.noise import Process


def simulate(
    process: Process,
    parameter: str | None = None,
    values: Sequence[float] = (),
    *,
    tests: Sequence[str] = PAPER_TESTS,
    records: int = 2000,
    batch: int = 250,
    alpha: float = 0.05,
    embedding: tuple[int, int] = (2, 2),
    rng: Seed = None,
) -> Iterator[RejectionRates]:
    """Count how often tests reject a simulated process, as one of its fields is swept.

    Parameters
    ----------
    process
        An `ARProcess`, a `CopulaProcess` or a `DetectionProcess`.
    parameter, values
        The name of the field, and the values that it takes.
    tests
        "marginal_iid" and "marginal" (B̂₁ of the first channel), "joint_iid" and "joint" (all
        channels), "verdict", and the five names of `published_tests` (the first channel).
    records, batch
        How many records each value gets in all, and between two results.
    alpha
        A p-value up to this rejects.
    embedding
        The (dim, stride) with which the joint tests `embed` a lone channel.
    rng
        A seed or a NumPy Generator.

    Returns
    -------
    Iterator of RejectionRates
        Each is sharper than the one before. The last depends on the seed, but not on `batch`.

    Examples
    --------
    >>> from mardia_core import ARProcess
    >>> *_, rates = simulate(ARProcess(n=200), "ar", [0.0, 0.9], records=100, rng=0)
    >>> rates.rate.shape
    (3, 2)
    """
    if not tests:
        raise InputError(f"There are no tests to run. Choose among {', '.join(TESTS)}.")
    settings: dict[str, Any] = {
        "tests": tuple(one_of("A test", test, TESTS) for test in tests),
        "records": whole_number("records", records, 1),
        "alpha": between("alpha", alpha, 1e-6, 1),
        "seed": root_seed(rng),
        "embedding": (
            whole_number("dim", embedding[0], 1),
            whole_number("stride", embedding[1], 1),
        ),
    }
    if parameter is None:
        experiment = Experiment((process,), **settings)
    else:
        experiment = sweep(process, parameter, values, **settings)
    return _running_rates(Tally.empty(experiment), whole_number("batch", batch, 1))


def _running_rates(tally: Tally, batch: int) -> Iterator[RejectionRates]:
    while not tally.finished:
        tally = tally.advanced(batch)
        yield tally.rates
