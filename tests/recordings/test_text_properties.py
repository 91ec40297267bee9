"""Any dialect reads back the same, and any bytes give a recording or an InputError."""

import csv
import io
from contextlib import suppress

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from mardia_core.errors import InputError
from mardia_core.recordings.formats import text
from mardia_core.recordings.options import ReadOptions


@st.composite
def saved_tables(draw):
    """The bytes of a table, with the names, values and sample rate that went into it."""

    def pick(*choices):
        return draw(st.sampled_from(choices))

    height, width = draw(st.integers(12, 40)), draw(st.integers(1, 4))
    rng = np.random.default_rng(draw(st.integers(0, 1000)))
    values = (rng.normal(size=(height, width)) * pick(1, 1e4)).round(pick(2, 5, 17))
    values[rng.integers(1, height - 1, pick(0, 2)), rng.integers(width)] = np.nan
    names = ["débit", "left_arm", "Ω2", "u"][:width]
    separator = pick(",", ";", "\t", "|", " ")
    decimal = "." if separator == "," else pick(".", ",")
    missing = pick("NaN", "NA", "#N/A", "null", "NaN" if separator == " " else "")
    number = pick("{!r}", "{:.17e}")

    def cell(value):
        return missing if np.isnan(value) else number.format(float(value)).replace(".", decimal)

    rows = [names, *([cell(value) for value in row] for row in values)]
    stamp = pick(None, "%Y-%m-%dT%H:%M:%S", "%d.%m.%Y %H:%M:%S", "%H:%M:%S")
    if stamp:
        times = pd.date_range("2022-01-20 23:59:30", periods=height, freq="2s").strftime(stamp)
        rows = [[time, *row] for time, row in zip(["time", *times], rows, strict=True)]
    stream = io.StringIO()
    stream.write(pick("", "# made by a logger\n# version 2.1\n", "Trial 12\n\n"))
    quoting = pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
    csv.writer(stream, delimiter=separator, quoting=quoting, lineterminator="\n").writerows(rows)
    content = stream.getvalue().rstrip("\n") + pick("", "\n", "\n\n\n", "\nEnd of export\n")
    content = content.replace("\n", pick("\n", "\r\n", "\r"))
    data = content.encode(pick("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"))
    return data, names, values.T, stamp and 0.5


OPTIONS = st.just(ReadOptions()) | st.builds(
    ReadOptions,
    channels_in=st.sampled_from([None, None, "rows", "columns"]),
    separator=st.sampled_from([None, None, ",", " ", "\t", "1", "\0"]),
    decimal=st.sampled_from([None, ".", ","]),
    header_line=st.none() | st.integers(0, 4),
    time_column=st.sampled_from([None, None, "", "time", "ch1", "débit"]),
    day_first=st.none() | st.booleans(),
    keep_rows=st.booleans(),
)
NUMBERS = ["0", "1", "2", "-999", "1e308", "-1e308", "1e-320", "1,5", "2020"]
WORDS = ["", "NaN", "#", '"', "x", "time", "year", "month", "index", "s"]
CELLS = st.sampled_from([*NUMBERS, *WORDS, "12:30", "2020-01-02", "1/2/03", "9999-12-31"])


def assert_reads_or_refuses(data, options):
    with suppress(InputError):
        channels = text.read(data, options).channels
        assert len({channel.name for channel in channels}) == len(channels) > 0
        for channel in channels:
            assert channel.values.shape == channels[0].values.shape
            assert channel.values.dtype == np.float64
            assert not np.isinf(channel.values).any()
            assert channel.sample_rate is None or 0 < channel.sample_rate < np.inf


@settings(max_examples=120)
@given(saved_tables())
def test_a_table_reads_back_the_same_in_any_dialect(table):
    data, names, values, rate = table
    channels = text.read(data, ReadOptions()).channels
    assert [channel.name for channel in channels] == names
    assert_array_equal([channel.values for channel in channels], values)
    assert channels[0].sample_rate == rate


@given(st.binary(max_size=200) | st.text(max_size=200).map(str.encode), OPTIONS)
def test_arbitrary_bytes(data, options):
    assert_reads_or_refuses(data, options)


@settings(max_examples=150)
@given(st.lists(st.lists(CELLS, max_size=4), max_size=14), st.sampled_from(",; \t"), OPTIONS)
def test_arbitrary_cells(rows, separator, options):
    assert_reads_or_refuses("\n".join(map(separator.join, rows)).encode(), options)


@settings(max_examples=100)
@given(saved_tables(), st.data(), OPTIONS)
def test_damaged_tables(table, choices, options):
    data = bytearray(table[0])
    positions = st.integers(0, len(data))
    for position in choices.draw(st.lists(positions, max_size=4)):
        patch = choices.draw(st.binary(max_size=3) | CELLS.map(str.encode))
        data[position : position + choices.draw(st.integers(0, 6))] = patch
    assert_reads_or_refuses(bytes(data[: choices.draw(st.none() | positions)]), options)
