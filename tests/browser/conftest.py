import os

import pytest
from playwright.sync_api import expect

from benchmarks.browser import chromium, find_chromium, serving

expect.set_options(timeout=40_000)


@pytest.fixture(scope="package")
def browser():
    if not find_chromium():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "Chromium isn't on PATH or in CHROMIUM"
        )
    # A test's page is closed before the optimizing compilers have paid for themselves.
    with chromium("--js-flags=--no-opt --no-maglev --min-semi-space-size=32") as launched:
        yield launched


@pytest.fixture(scope="package")
def server(browser):
    with serving() as running:
        yield running


@pytest.fixture
def new_page(browser):
    """Opens pages as separate visitors, and checks that none errs or leaves the machine."""
    pages, problems = [], []

    def check_request(request):
        if not request.url.startswith(("http://127.0.0.1:", "data:", "blob:", "file:")):
            problems.append(request.url)

    def note_lost_connection(message):
        if "Websocket message" in message.text:
            problems.append(message.text)

    def open_page(url, phone=False):
        size = {"width": 390, "height": 844} if phone else {"width": 1366, "height": 768}
        agent = "Mozilla/5.0 (Linux; Android 14) Chrome/120.0 Mobile Safari/537.36"
        page = browser.new_page(
            viewport=size, has_touch=phone, is_mobile=phone, user_agent=agent if phone else None
        )
        pages.append(page)
        page.set_default_timeout(60_000)
        page.on("request", check_request)
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("console", note_lost_connection)
        page.goto(url)
        return page

    yield open_page
    for page in pages:
        problems += page.get_by_test_id("stException").all_inner_texts()
        page.close()
    assert problems == []
