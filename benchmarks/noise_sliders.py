"""The CPU time in which a slider is answered with a recording's noise, over that with AR noise."""

import statistics
import time
from collections.abc import Sequence
from unittest.mock import patch

from streamlit.testing.v1 import AppTest

import mardia_core as mc
from benchmarks.browser import APP
from mardia_core.text import plain_table
from pages.serving.noise import RecordedNoise
from pages.serving.runner import RUNNER

LENGTHS = (800, 850, 900, 950, 1050, 1100, 1150)
LEVELS = (0.01, 0.02, 0.03, 0.04, 0.06, 0.07, 0.08)
SNRS = (1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0)
CASES: list[tuple[str, dict[str, str], str, Sequence[float]]] = [
    ("false_alarms", {"channels": "1"}, "n", LENGTHS),
    ("false_alarms", {"channels": "8"}, "n", LENGTHS),
    ("false_alarms", {"channels": "8"}, "alpha", LEVELS),
    ("detection", {"sweep": "SNR"}, "snr", SNRS),
    ("detection", {"sweep": "Length"}, "snr", SNRS),
]


def answer_time(
    noise: RecordedNoise | None, page: str, query: dict[str, str], key: str, values: Sequence[float]
) -> float:
    app = AppTest.from_file(str(APP), default_timeout=120).switch_page(f"pages/{page}.py")
    app.query_params.update(query)
    seconds = []
    with patch("pages.widgets.recorded_noise.chosen", return_value=noise):
        app.run()
        for value in values:
            next(one for one in app.slider if str(one.key).split()[0] == key).set_value(value)
            began = time.process_time()
            app.run()
            seconds.append(time.process_time() - began)
    return statistics.median(seconds)


def main() -> None:
    data = mc.prepare(mc.ar_process(0.9, 40_000, channels=8, rng=0))
    noise, rows = RecordedNoise.of(data, "a recording", shared=False), []
    with patch.object(RUNNER, "_work"):  # the worker's time is no part of the answer
        for case in CASES:
            ratio = answer_time(noise, *case) / answer_time(None, *case)
            rows.append([*map(str, case[:3]), f"{ratio:.2f}"])
    print(plain_table(["Page", "Settings", "Slider", "Recorded / AR"], rows))


if __name__ == "__main__":
    main()
