"""How long a slider takes to answer in Chromium with an upload's noise, over that with AR noise."""

import io
import statistics
import time

import numpy as np
from playwright.sync_api import Page

import mardia_core as mc
from benchmarks.browser import chromium, serving
from mardia_core.tables import plain_table

_ROUNDS, _MOVES = 3, 3
_SETTLED = "[data-test-script-state=notRunning]"
_LENGTH, _SNR = "Samples a record, N", "Signal-to-noise ratio (dB)"
_CASES = (
    ("False alarms on this noise", 8, _LENGTH),
    ("False alarms on this noise", 1, _LENGTH),
    ("Find a signal in this noise", 1, _SNR),
)
# From the release of the mouse until the first chart is painted anew.
_STOPWATCH = """() => {
  const plot = () => document.querySelector('.js-plotly-plot'), held = plot().data;
  window.stopwatch = new Promise((done, fail) => addEventListener('pointerup', () => {
    const began = performance.now();
    setTimeout(() => fail(new Error('The charts never changed.')), 20000);
    const check = () => plot()?.data === held || !plot()?.querySelector('.trace')
      ? requestAnimationFrame(check)
      : setTimeout(() => done((performance.now() - began) / 1000));
    check();
  }, {once: true, capture: true}));
}"""


def answer_time(page: Page, label: str) -> float:
    """While paused, since a running curve would be painted anew by itself."""
    time.sleep(1.5)
    slider = page.get_by_test_id("stSlider").filter(has_text=label)
    thumb = slider.get_by_test_id("stSliderThumbValue").locator("..").bounding_box()
    assert thumb
    x, y = thumb["x"] + thumb["width"] / 2, thumb["y"] + thumb["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 6, y, steps=2)
    page.evaluate(_STOPWATCH)
    page.mouse.up()
    return float(page.evaluate("window.stopwatch"))


def compare(page: Page, link: str, channels: int, label: str) -> list[str]:
    content = io.BytesIO()
    np.save(content, mc.ar_process(0.9, 40_000, channels=channels, rng=0))
    page.wait_for_selector(".js-plotly-plot")
    page.wait_for_selector(_SETTLED)
    page.locator("input[type=file]").first.set_input_files(
        {"name": "noise.npy", "mimeType": "application/octet-stream", "buffer": content.getvalue()}
    )
    page.locator(".ml-verdict", has_not_text="Example").wait_for()
    page.wait_for_selector(_SETTLED)
    page.get_by_role("tab", name="The paper's tests").click()
    page.get_by_text(link).click()
    page.get_by_role("button", name="Pause").click()
    page.get_by_role("button", name="Resume").wait_for()
    page.get_by_test_id("stSlider").filter(has_text=_LENGTH).click()  # to the middle of its range
    seconds: dict[str, list[float]] = {"Use AR noise": [], "Use my recording's noise": []}
    for _ in range(_ROUNDS):  # in turns, so that a busy minute hits both alike
        for other, times in seconds.items():
            page.get_by_role("button", name=other).wait_for()
            times += [answer_time(page, label) for _ in range(_MOVES)]
            page.get_by_role("button", name=other).click()
    recorded, ar = map(statistics.median, seconds.values())
    return [link, f"{channels}", label, f"{recorded:.2f}", f"{ar:.2f}", f"{recorded / ar:.2f}"]


def main() -> None:
    rows = []
    with chromium() as browser, serving() as server:
        for case in _CASES:
            page = browser.new_page(viewport={"width": 1366, "height": 1000})
            page.set_default_timeout(120_000)
            page.goto(f"{server.url}/analyze?example=climate")
            rows.append(compare(page, *case))
            page.close()
    print(plain_table(["Page", "Channels", "Slider", "Recorded, s", "AR, s", "Ratio"], rows))


if __name__ == "__main__":
    main()
