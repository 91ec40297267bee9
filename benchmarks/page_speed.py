"""The speed of the dashboard in Chromium, beside a trivial Streamlit page."""

import itertools
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, Page

import mardia_core as mc
from benchmarks.browser import APP, chromium, serving
from benchmarks.library_speed import like_a_real_record
from benchmarks.timing import Row, best_times
from benchmarks.visitor import SLIDERS

_TRIVIAL = Path(__file__).with_name("trivial_page.py")
_ROUNDS, _MOVES = 3, 7
_CHART = ".js-plotly-plot .main-svg .trace"
_OWN_HEADLINE = "/^(?!Example)./.test(document.querySelector('.ml-verdict')?.innerText ?? '')"
# From the release of the mouse until the first three charts are painted anew. A running curve
# changes by itself, so it counts once the slider's mark on it has moved.
_STOPWATCH = """() => {
  const plots = () => [...document.querySelectorAll('.js-plotly-plot')];
  const curve = () => document.querySelector('.st-key-curve .js-plotly-plot') ?? plots()[1];
  const mark = () => JSON.stringify(curve()?.layout?.shapes ?? curve()?.data);
  const before = mark(), held = plots().map(plot => plot.data);
  const fresh = (plot, i) => (plot === curve() || plot.data !== held[i])
    && plot.querySelector('.trace');
  window.stopwatch = new Promise((done, fail) => addEventListener('pointerup', () => {
    const began = performance.now();
    setTimeout(() => fail(new Error('The charts never changed.')), 10000);
    const check = () => {
      if (mark() === before) held[2] = plots()[2]?.data;
      if (mark() === before || plots().filter(fresh).length < 3) requestAnimationFrame(check);
      else setTimeout(() => done((performance.now() - began) / 1000));
    };
    check();
  }, {once: true, capture: true}));
}"""


def _command(script: Path) -> list[str]:
    # The baseline runs in the project's folder, so it gets the same Streamlit settings.
    return [sys.executable, "-m", "streamlit", "run", str(script)]


def _open(browser: Browser, url: str) -> Page:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.goto(url)
    page.wait_for_selector(_CHART, state="attached", timeout=60_000)
    return page


def _slider_seconds(browser: Browser, url: str, running: bool) -> list[float]:
    page, times = _open(browser, url), []
    time.sleep(2)  # what a first visit loads belongs to the cold start
    direction = 1 if "copulas" in url else -1  # away from the nearer end
    for move in range(_MOVES):
        if running:
            page.get_by_role("button", name="New sample").click()
            time.sleep(1.2 + 0.5 * move / _MOVES)  # land on every phase of the redraw timer
        else:
            page.get_by_text("Simulating").wait_for(state="detached", timeout=60_000)
            time.sleep(1.2)
        thumb = page.get_by_test_id("stSliderThumbValue").first.locator("..").bounding_box()
        assert thumb
        x, y = thumb["x"] + thumb["width"] / 2, thumb["y"] + thumb["height"] / 2
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x + direction * 8, y, steps=2)
        page.evaluate(_STOPWATCH)
        page.mouse.up()
        times.append(page.evaluate("window.stopwatch"))
    page.close()
    return times


def sliders() -> Iterator[Row]:
    with (
        chromium() as browser,
        serving() as ours,
        serving(_command(_TRIVIAL), folder=APP.parent) as trivial,
    ):
        trivial_times: list[float] = []
        times: dict[tuple[str, bool], list[float]] = defaultdict(list)
        # In turns, so that a busy minute hits all alike, and with seeds that no cache has seen.
        for seed, name in itertools.product(range(_ROUNDS), SLIDERS):
            trivial_times += _slider_seconds(browser, f"{trivial.url}/?charts=3", False)
            for running, records in ((False, 100), (True, 5000)):
                url = f"{ours.url}/{name}?records={records}&seed={100 * seed}"
                times[name, running] += _slider_seconds(browser, url, running)
    baseline = statistics.median(trivial_times)
    for (name, running), taken in times.items():
        work = f"Slider to redrawn charts, {name}, {'a curve running' if running else 'at rest'}"
        yield Row(
            work, statistics.median(taken), "a trivial page with 3 charts", baseline, "≤ 1.5×"
        )


def uploads() -> Iterator[Row]:
    with chromium() as browser, serving() as server, tempfile.TemporaryDirectory() as folder:
        for n, p in ((150_000, 2), (2048, 64)):
            x, times = like_a_real_record(n, p), []
            np.save(file := Path(folder) / "upload.npy", x)
            for _ in range(3):
                page = _open(browser, f"{server.url}/analyze?example=climate")
                page.wait_for_selector("[data-test-script-state=notRunning]")
                began = time.perf_counter()
                page.locator("input[type=file]").first.set_input_files(file)
                page.wait_for_function(_OWN_HEADLINE, timeout=60_000)
                times.append(time.perf_counter() - began)
                page.close()
            (alone,) = best_times(partial(mc.diagnose, x, rng=0), repeats=2)
            work = f"Upload to the headline with its cause, p = {p}, N = {n:,}"
            yield Row(work, statistics.median(times), "`diagnose` alone", alone, "≤ 3 s")


def cold_start() -> Iterator[Row]:
    def once(browser: Browser, script: Path) -> float:
        began = time.perf_counter()
        with serving(_command(script), folder=APP.parent) as server:
            page = _open(browser, server.url)
            taken = time.perf_counter() - began
            page.close()
        return taken

    with chromium() as browser:
        rounds = [(once(browser, APP), once(browser, _TRIVIAL)) for _ in range(5)]
    ours, baseline = map(statistics.median, zip(*rounds, strict=True))
    yield Row("Cold start to the first chart", ours, "a trivial page", baseline, "≤ 1.5×")
