"""Orders of events that a busy machine brings about now and then, here brought about at will."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.waiting import Runs, next_frame, settle

# A live curve redraws at each `tick()`, and messages from the server wait in `held` if it is set.
BY_HAND = """
const every = setInterval, listen = WebSocket.prototype.addEventListener;
window.setInterval = (call, ms) => {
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
