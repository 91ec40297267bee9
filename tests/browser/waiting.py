"""Conditions that browser tests wait for."""


def settle(page):
    page.wait_for_selector("[data-test-script-state=notRunning]")
