"""How often the paper's two tests reject Gaussian noise that has this recording's spectrum."""

from collections.abc import Iterator
from functools import partial

from mardia_core.analysis.blocks import Block, Chart, Sentence
from mardia_core.analysis.like import structure_first
from mardia_core.analysis.study import Study
from mardia_core.arrays import Progress
from mardia_core.experiments.engine import Experiment
from mardia_core.experiments.rates import rates_records
from mardia_core.experiments.recorded import RecordedProcess
from mardia_core.experiments.tally import Tally
from mardia_core.figures.rejections import simulated_null_figure
from mardia_core.preparation.prepared import samples_tested
from mardia_core.text import count, exact_percent, percent
from mardia_core.topics.closed_form import TAB
from mardia_core.topics.topic import Flag, Passage, Record, Topic, call

_RECORDS = 1000  # which give a rate to within 3 points
_FEWEST_RECORDS = 200
_WORK = 10_000_000  # in values of one channel: about a second
_ALWAYS_WHOLE = 1000  # samples
_STEPS = 10


def _run(study: Study, progress: Progress | None) -> Tally:
    data, testing = study.prepared, study.settings.testing
    p = len(data.names)
    affordable = int(_WORK / (p * (1 + p / 8)))  # the colored test also sums over pairs
    n = min(samples_tested(data), max(_ALWAYS_WHOLE, affordable // _FEWEST_RECORDS))
    records = min(_RECORDS, max(_FEWEST_RECORDS, affordable // n // 100 * 100))
    tests = ("marginal_iid", "marginal") if p == 1 else ("joint_iid", "joint")
    noise = RecordedProcess(data, n)
    tally = Tally.empty(Experiment((noise,), tests, records, testing.alpha, testing.seed))
    while not tally.finished:
        tally = tally.advanced(records // _STEPS)
        if progress:
            progress(tally.done / records)
    return tally


def _rates(tally: Tally) -> list[str]:
    return [percent(tally.rate(test)) for test in tally.experiment.tests]


def _simulated(tally: Tally) -> str:
    return f"{count(tally.done, 'record')} of {count(tally.experiment.variants[0].n, 'sample')}"


def _blocks(tally: Tally, study: Study) -> Iterator[Block]:
    if offer := structure_first(study):
        yield offer
    yield Chart(
        "false_alarms",
        "Kurtosis of Gaussian records with this spectrum, under the curves that the tests assume",
        partial(simulated_null_figure, tally, tally.experiment.tests, height=340),
        f"{_simulated(tally)}. The shade is where a test rejects.",
    )
    iid, colored = _rates(tally)
    yield Sentence(
        f"On Gaussian noise with this recording's spectrum, the iid test raises {iid} false "
        f"alarms and the colored test {colored}, where "
        f"{exact_percent(tally.experiment.alpha)} is right.",
        "lead",
    )


def _caveat(tally: Tally, study: Study) -> str:
    said = (
        f"The false-alarm rates come from {_simulated(tally)}, simulated without gaps on an "
        "estimated spectrum, so a high one may be off by about 10 points."
    )
    if tally.experiment.variants[0].n < samples_tested(study.prepared):
        said += " The recording is longer, and the iid test's rate can change with the length."
    return said


def _record(tally: Tally, study: Study) -> list[Record]:
    return [
        one | {"n_samples": tally.experiment.variants[0].n} for one in rates_records(tally.rates)
    ]


def _rows(records: list[Record]) -> Iterator[Record]:
    return (one | {"kind": "false_alarms", "share": one["rate"]} for one in records)


def _code(tally: Tally, study: Study) -> list[str]:
    experiment = tally.experiment
    simulate = call(
        "simulate",
        "noise",
        tests=list(experiment.tests),
        records=experiment.records,
        alpha=experiment.alpha,
        rng=experiment.seed,
    )
    noise = call("RecordedProcess", "data", n=experiment.variants[0].n)
    return [f"noise = {noise}", f"*_, false_alarms = {simulate}", "print(false_alarms)"]


def _passage(tally: Tally, study: Study) -> Passage:
    iid, colored = _rates(tally)
    return Passage(
        "We simulated Gaussian records with Welch's estimate of the recording's spectrum.",
        f"At α = {exact_percent(tally.experiment.alpha)}, the test that assumes independence "
        f"rejected {iid} of the simulated Gaussian records, and the colored test {colored}.",
    )


TOPIC = Topic(
    key="false_alarms",
    title="False alarms on noise like this",
    run=_run,
    blocks=_blocks,
    flags=(Flag("--false-alarms", "also simulate the paper's tests on noise with this spectrum"),),
    caveat=_caveat,
    json_key="false_alarms",
    record=_record,
    rows=_rows,
    code=_code,
    passage=_passage,
    tab=TAB,
    doing="Simulating noise with this spectrum",
    depends_on=("seed", "alpha"),
)
