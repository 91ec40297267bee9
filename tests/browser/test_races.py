"""Orders of events that a busy machine brings about now and then, here brought about at will."""

import re

import pytest
from playwright.sync_api import expect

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
        page.goto(f"{server.url}/{address}")
        return page, page.locator(".st-key-status")

    return open_page


def test_a_click_that_a_tick_carries_too_counts_once(open_by_hand):
    page, status = open_by_hand("false_alarms?records=5000&n=5000&channels=4&seed=40")
    expect(status).to_contain_text(re.compile(r"Simulating: \d\d"))
    for button, state in (("New sample", "Simulating"), ("Pause", "Paused")):
        page.evaluate(TICK_AT_THE_CLICK)
        page.get_by_role("button", name=button).click()
        page.wait_for_timeout(1500)  # for both copies to be answered
        expect(page).to_have_url(re.compile(r"seed=41\b"))
        expect(status).to_contain_text(state)


def test_a_chart_that_returns_as_the_browser_forgets_it_keeps_the_connection(open_by_hand):
    """With Streamlit's message cache on, the last answer refers to charts that have expired."""
    page, status = open_by_hand("copulas?records=100&seed=50")
    expect(status).to_contain_text("Done")
    page.evaluate("window.byHand = true")
    page.get_by_role("button", name="Presets").click()
    page.get_by_text("The paper's Gumbel").click()
    expect(status).to_contain_text("Simulating")
    page.get_by_text("More settings").click()

    def then(script):
        page.wait_for_timeout(1000)
        page.evaluate(f"() => {{ {script} }}")

    then("tick()")
    then("window.held = []; tick()")
    then("window.earlier = held.splice(0)")
    page.get_by_role("slider", name="Records a point").press("Home")  # begins as the preset did
    then("earlier.forEach(deliver => deliver())")
    then("held.forEach(deliver => deliver()); held = byHand = null")
    expect(status).to_contain_text("Done: 100 of")
    expect(page.get_by_role("button", name="New sample")).to_be_enabled()
