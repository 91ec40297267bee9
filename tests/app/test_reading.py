"""The controls that overrule how a file is read."""

import numpy as np

import mardia_core as mc
from tests.app.driver import field, run, text_of
from tests.app.test_analyze import uploaded
from tests.recordings.binary_files import npz
from tests.samples import csv_bytes


def test_a_wrapped_series_and_a_second_table_can_be_chosen():
    x = mc.ar_process(0, 300, channels=2, rng=0)
    app = uploaded(csv_bytes(x, ["a", "b"]) + b"\n" + csv_bytes(x[:100], ["c", "d"]))
    assert "Tested: 100 samples" in text_of(
        run(field(app.selectbox, "reading_part").set_value("Table 2"))
    )
    run(field(app.selectbox, "reading_channels_in").set_value("One wrapped series"))
    assert "Tested: 200 samples" in text_of(app)


def test_another_part_can_be_named_when_the_first_is_refused():
    app = uploaded(npz(epochs=np.ones((40, 3, 50)), x=mc.ar_process(0, 120, rng=0)))
    assert "3 dimensions" in app.error[0].value
    run(field(app.text_input, "reading_part_name").set_value("x"))
    assert "Tested: 120 samples" in text_of(app)
