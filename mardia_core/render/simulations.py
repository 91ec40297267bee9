"""The tables of a simulation."""

from mardia_core.experiments.rates import RejectionRates, rates_records
from mardia_core.experiments.tally import Tally
from mardia_core.tables import Table
from mardia_core.text import exact_percent, number, p_value
from mardia_core.topics.topic import outcome_word
from mardia_core.writing.table import csv_text


def record_table(tally: Tally, variant: int) -> Table:
    """The tests of an experiment on its first record."""
    experiment = tally.experiment
    rows: list[tuple[str, ...]] = []
    for test, label in zip(experiment.tests, experiment.labels, strict=True):
        pvalue, statistic, mean, variance = (float(values[0]) for values in tally.of(test, variant))
        if test != "verdict":  # here it has only the draws for a yes or no; Analyze has the rest
            null = f"{number(mean)} ± {number(variance**0.5, 2)}"
            outcome = outcome_word(pvalue <= experiment.alpha)
            rows.append((label, number(statistic), null, p_value(pvalue), outcome))
    marked = tuple(index for index, row in enumerate(rows) if row[-1] == outcome_word(True))
    return Table(
        ("Test", "B", "Null", "p-value", f"At {exact_percent(experiment.alpha)}"), rows, marked
    )


def rates_csv(rates: RejectionRates) -> str:
    header = [
        rates.parameter or "",
        "test",
        "alpha",
        "records",
        "rejections",
        "rate",
        "low",
        "high",
    ]
    return csv_text(header, ([one.get(key) for key in header] for one in rates_records(rates)))
