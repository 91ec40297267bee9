"""Orders of events that a busy machine brings about now and then, here brought about at will."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.waiting import Runs, next_frame, settle

# A live curve redraws at each `tick()`, and messages from the server wait in `held` if it is set.
# `holdAfterAsking` sets it as the browser confirms an address that Back brought.
BY_HAND = """
const every = setInterval, listen = WebSocket.prototype.addEventListener;
window.setInterval = (call, ms) => {
  if (Math.round(ms) === 100 && window.holdAfterAsking) {
    window.holdAfterAsking = false;
    return setTimeout(() => ((window.held = []), call()), ms);
  }
  if (ms !== 500) return every(call, ms);
  window.tick = call;
  return every(() => window.byHand || call(), ms);
};
WebSocket.prototype.addEventListener = function (kind, call) {
  const gate = event => (window.held ? held.push(() => call(event)) : call(event));
  listen.call(this, kind, kind === 'message' ? gate : call);
};
"""
# Streamlit sends a click from a timer. A tick that is overdue goes first, and carries it too.
TICK_AT_THE_CLICK = """addEventListener('click', () => {
  tick();
  for (const until = performance.now() + 200; performance.now() < until; );
}, {once: true})"""
CONTROL_SCRIPTS = re.compile(r"/(Slider|Selectbox|Checkbox|NumberInput|TextInput|ButtonGroup)\.")
SLOW_CHART_SCRIPT = """window.Blob = class extends Blob {
  constructor(parts, options) {
    const wait = 'await new Promise(go => (window.loadCharts = go));';
    super(options?.type === 'text/javascript' ? [wait, ...parts] : parts, options);
  }
}"""


@pytest.fixture
def open_by_hand(new_page, server):
    def open_page(address):
        page = new_page("about:blank")
        page.add_init_script(BY_HAND)
        runs = Runs(page).listen()
        page.goto(f"{server.url}/{address}")
        return page, page.locator(".st-key-status"), runs

    return open_page


def test_a_click_that_a_tick_carries_too_counts_once(open_by_hand):
    page, status, _ = open_by_hand("false_alarms?records=5000&n=5000&channels=4&seed=40")
    expect(status).to_contain_text(re.compile(r"Simulating: \d\d"))
    for button, state in (("New sample", "Simulating"), ("Pause", "Paused")):
        page.evaluate(TICK_AT_THE_CLICK)
        page.get_by_role("button", name=button).click()
        expect(page).to_have_url(re.compile(r"seed=41\b"))
        expect(status).to_contain_text(state)
    # Requests are answered in turn, so this answer comes after both copies of each click.
    page.get_by_role("slider", name="Samples a record").press("Home")
    expect(page.locator(".st-key-sentence")).to_contain_text("The 50 samples")
    expect(page).to_have_url(re.compile(r"seed=41\b"))
    expect(page.get_by_role("button", name="Resume")).to_be_visible()


def test_a_chart_that_returns_as_the_browser_forgets_it_keeps_the_connection(open_by_hand):
    """With Streamlit's message cache on, the last answer refers to charts that have expired."""
    page, status, runs = open_by_hand("copulas?records=100&seed=50")
    expect(status).to_contain_text("Done")
    page.evaluate("window.byHand = true")
    page.get_by_role("button", name="Presets").click()
    page.get_by_text("The paper's Gumbel").click()
    expect(status).to_contain_text("Simulating")
    page.get_by_text("More settings").click()
    for script in ("tick()", "window.held = []; tick()"):
        settle(page)
        with runs.answered():
            page.evaluate(script)
    page.evaluate("() => { window.earlier = held.splice(0) }")
    with runs.answered():  # it begins as the preset did
        page.get_by_role("slider", name="Records a point").press("Home")
    page.evaluate("earlier.forEach(deliver => deliver())")
    next_frame(page)
    settle(page)
    page.evaluate("held.forEach(deliver => deliver()); held = byHand = null")
    expect(status).to_contain_text("Done: 100 of")
    expect(page.get_by_role("button", name="New sample")).to_be_enabled()


@pytest.fixture
def open_with_late_controls(new_page, server):
    """The scripts of Streamlit's controls arrive only after a click has brought a second run."""

    def open_page(address, click):
        page, held = new_page("about:blank"), []
        page.route(CONTROL_SCRIPTS, lambda route: held.append(route))
        runs = Runs(page).listen()
        page.goto(f"{server.url}/{address}")
        click(page).wait_for()
        settle(page)
        with runs.answered():
            click(page).click()
        settle(page)
        assert held
        for route in held:
            route.continue_()
        return page

    return open_page


def test_controls_that_load_late_show_what_the_address_says(open_with_late_controls):
    page = open_with_late_controls(
        "copulas?family=Gumbel&n=300&records=100&verdict=true",
        lambda page: page.get_by_role("button", name="New sample"),
    )
    expect(page.get_by_role("slider", name="Samples a record")).to_have_value("300")
    page.get_by_role("button", name="New sample").click()
    expect(page).to_have_url(re.compile(r"\?family=Gumbel&n=300&records=100&verdict=true&seed=2$"))


def test_fields_that_load_late_show_the_settings(open_with_late_controls):
    page = open_with_late_controls(
        "analyze?example=climate&start=100000000",
        lambda page: page.get_by_role("tab", name="Tails"),
    )
    expect(page.get_by_role("textbox", name="From").first).not_to_have_value("")
    expect(page.get_by_role("combobox", name="Recording")).to_have_value(re.compile("Niño"))


def test_back_is_followed_though_it_carries_the_last_step_s_values(open_by_hand):
    page, status, runs = open_by_hand("false_alarms?records=100&seed=60")
    length = page.get_by_role("slider", name="Samples a record")
    for key, samples in (("ArrowLeft", 950), ("Home", 50)):
        length.press(key)
        expect(page.locator(".st-key-sentence")).to_contain_text(f"The {samples} samples")
        expect(status).to_contain_text("Done")
    settle(page)
    with runs.answered(2):  # the second run follows the address, and the page doesn't hear of it
        page.evaluate("holdAfterAsking = true; history.back()")
        page.wait_for_function("window.held")
    with runs.answered():
        page.go_back()
    page.evaluate("held.forEach(deliver => deliver()); held = null")
    expect(length).to_have_value("1000")
    expect(page).to_have_url(re.compile(r"\?records=100&seed=60$"))


def test_a_chart_survives_a_call_that_a_newer_one_overtook(new_page, server):
    """Streamlit then runs the older call's cleanup, though the chart is still on the page."""
    page = new_page("about:blank")
    page.add_init_script(SLOW_CHART_SCRIPT)
    page.goto(f"{server.url}/false_alarms?records=100")
    expect(page.locator(".st-key-status")).to_contain_text("Done")
    page.wait_for_function("!!window.loadCharts")
    page.emulate_media(color_scheme="dark")
    expect(page.locator(".stApp")).to_have_css("background-color", "rgb(16, 21, 31)")
    settle(page)
    page.evaluate("loadCharts()")
    expect(page.locator(".st-key-curve .stBidiComponent .trace").first).to_be_attached()
