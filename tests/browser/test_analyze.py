"""What an analyst does, from the upload to what they take away."""

import re
from datetime import datetime
from functools import partial

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect
from statsmodels.datasets import nile

import mardia_core as mc
from tests.browser.waiting import Runs, settle
from tests.samples import AWKWARD_NAMES, awkward_csv, csv_bytes

IN_VIEW = "document.querySelector('.st-key-signal .js-plotly-plot').layout.xaxis.range"
# By name, since their order on the page depends on what the chart showed before.
TOP_LANE = ".st-key-signal .nsewdrag[data-subplot=xy]"
NAME_ROW = ".st-key-signal .nsewdrag[data-subplot=xy50]"
OVERVIEW = ".st-key-signal .nsewdrag[data-subplot^=x2]"


@pytest.fixture
def analyzing(new_page, server):
    def upload(content, phone=False, relay=None):
        page = new_page("about:blank", phone)
        if relay:
            page.route_web_socket("**/stream", relay)
        page.goto(f"{server.url}/analyze?example=climate")
        expect(page.locator(".ml-verdict")).to_contain_text("Example")
        settle(page)
        file = {"name": "mine.csv", "mimeType": "text/csv", "buffer": content}
        page.locator("input[type=file]").first.set_input_files(file)
        expect(page).to_have_url(re.compile(r"\?upload=1$"))
        expect(page.locator(".ml-verdict", has_not_text="Example")).to_be_visible()
        settle(page)
        # The chart is redrawn where it stands, a moment after the script ends.
        expect(page.locator(".st-key-signal")).not_to_contain_text("Sea surface")
        return page

    return upload


def press(page, name, role="button"):
    settle(page)
    page.get_by_role(role, name=name).locator("visible=true").first.click()


def drag(page, start, stop, area=TOP_LANE):
    settle(page)
    box = page.locator(area).bounding_box()
    middle = box["y"] + box["height"] / 2
    page.mouse.move(box["x"] + start * box["width"], middle)
    page.mouse.down()
    page.mouse.move(box["x"] + stop * box["width"], middle, steps=5)
    page.mouse.up()


def click_bar(page, name, index=0):
    settle(page)
    bar = page.locator(f".st-key-{name} .trace.bars .point path").nth(index)
    bar.scroll_into_view_if_needed()
    box = bar.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    expect(page.locator(".hovertext")).to_be_visible()
    page.mouse.down()
    page.mouse.up()


def test_notch_the_hum_in_an_eeg_and_retest(analyzing):
    turns = 2 * np.pi * 50 * np.arange(5000)[:, None] / 250 + np.arange(3)
    x = mc.ar_process(0.9, 5000, channels=3, rng=0) + 6 * np.sign(np.sin(turns * 1.0003))
    page = analyzing(csv_bytes(x.round(3), ["Fz", "Cz", "Pz"], rate=250))
    assert page.locator(".st-key-signal").bounding_box()["y"] < 420
    press(page, "Notch 50 Hz")
    expect(page.locator(".st-key-tested")).to_contain_text("notched")
    expect(page.locator(".ml-verdict")).not_to_contain_text("hum at 50 Hz")
    press(page, "Undo")
    expect(page.locator(".ml-verdict")).to_contain_text("hum at 50 Hz")


def test_find_an_earthquake_and_export_its_onset(analyzing):
    x = mc.ar_process(0.95, 6000, channels=3, rng=0)
    x[2500:] += (
        5 * np.exp(-np.arange(3500) / 300)[:, None] * mc.ar_process(0, 3500, channels=3, rng=1)
    )
    table = pd.DataFrame(x, columns=list("ZNE"))
    table.index = pd.date_range(
        "2020-05-01 12:00", periods=6000, freq="10ms", tz="UTC", name="time"
    )
    page = analyzing(table.to_csv(date_format="%Y-%m-%dT%H:%M:%S.%fZ").encode())
    press(page, "Where", "tab")
    where = page.get_by_role("tabpanel", name="Where")
    expect(where.get_by_text(re.compile(r"starts at 12:00:25\.0\d UTC"))).to_be_visible()
    press(page, "Zoom to event 1")
    page.wait_for_function(f"{IN_VIEW}[0] > 15")
    with page.expect_download() as download:
        press(page, "Events as CSV")
    (onset,) = pd.read_csv(download.value.path(), parse_dates=["start_time"])["start_time"]
    assert abs((onset - datetime.fromisoformat("2020-05-01T12:00:25Z")).total_seconds()) < 0.05


def test_leave_out_a_spike_and_retest(analyzing):
    x = mc.ar_process(0.7, 2000, rng=0)
    x[1000] += 12
    page = analyzing(csv_bytes(x, ["x"]))
    verdict = page.locator(".ml-verdict")
    expect(verdict).to_contain_text("Not Gaussian: one spike, at 100 s")
    drag(page, 0.48, 0.52, NAME_ROW)
    press(page, "Leave it out")
    expect(verdict).to_contain_text(re.compile("^No evidence.*a retest"))
    expect(page.locator(".st-key-signal .legend")).to_contain_text("Left out")


def test_zoom_to_single_samples_then_test_a_stretch_a_window_and_a_cell(analyzing):
    page = analyzing(awkward_csv())
    tested = page.locator(".st-key-tested summary")
    drag(page, 0.25, 0.3, OVERVIEW)
    page.wait_for_function(f"Math.abs({IN_VIEW}[0] - 30) < 1")
    expect(page.locator(".st-key-signal .point").first).to_be_attached()
    page.mouse.move(800, 500)
    page.keyboard.down("Control")
    page.mouse.wheel(0, 120)
    page.keyboard.up("Control")
    page.wait_for_function(f"{IN_VIEW}[0] < 29")
    expect(tested).to_contain_text("0 to 120 s")
    press(page, "Test it")
    expect(tested).not_to_contain_text("0 to 120 s")
    press(page, "Whole recording")
    expect(tested).to_contain_text("0 to 120 s")

    press(page, "Which channels", "tab")
    press(page, "Test every pair too")
    click_bar(page, "pairs", 1)
    expect(page.get_by_role("button", name="Analyze only this channel")).to_be_visible()
    press(page, "Where", "tab")
    press(page, "Windows", "radio")
    click_bar(page, "scan")
    expect(tested).to_contain_text("60 to 70 s")


def test_a_second_click_before_the_first_is_answered_does_not_undo_it(analyzing):
    held, holding, runs = [], False, None

    def relay(browser):
        def answer(message):
            if holding:
                held.append(partial(browser.send, message))
                runs.note(message)
            else:
                browser.send(message)

        browser.connect_to_server().on_message(answer)

    page = analyzing(awkward_csv(), relay=relay)
    press(page, "zoom_in")
    expect(page.get_by_role("button", name="Test it")).to_be_visible()
    settle(page)
    holding, runs = True, Runs(page)
    for name in ("Test it", "chevron_left"):
        with runs.answered():
            press(page, name)
    holding = False
    for send in held:
        send()
    settle(page)
    expect(page.get_by_role("button", name="Whole recording")).to_be_visible()
    expect(page.get_by_role("textbox", name="From")).not_to_be_empty()


def test_clicking_a_band_filters_to_it(analyzing):
    page = analyzing(awkward_csv())
    press(page, "Spectrum and bands", "tab")
    click_bar(page, "kurtogram")
    expect(page.locator(".st-key-tested")).to_contain_text("filtered")
    expect(page.locator(".ml-verdict")).to_be_in_viewport()
    expect(page.get_by_role("button", name="Undo")).to_be_in_viewport()
    start = page.get_by_role("textbox", name="From").first
    start.fill("noon")
    start.press("Enter")
    page.get_by_text("Click a tile").scroll_into_view_if_needed()
    expect(page.get_by_text("Can't read the time")).to_be_in_viewport()


def test_a_finger_scrolls_the_page_and_selects_only_sideways(analyzing):
    page = analyzing(awkward_csv(), phone=True)
    lane = page.locator(TOP_LANE)
    lane.scroll_into_view_if_needed()
    touch = page.context.new_cdp_session(page)

    def swipe(right, down):
        box = lane.bounding_box()
        x, y = box["x"] + 50, box["y"] + box["height"] / 2
        for kind, step in [("touchStart", 0), *(("touchMove", k / 8) for k in range(1, 9))]:
            points = [{"x": x + right * step, "y": y + down * step}]
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        return lane.bounding_box()["y"] - box["y"]

    assert swipe(40, -160) < -50
    # Requests are answered in turn, so a selection would show once another tab has been opened.
    for tab in ("Take it away", "Signal and cause"):
        press(page, tab, "tab")
        expect(lane).to_have_count(int(tab == "Signal and cause"))
    expect(page.get_by_role("button", name="Test it")).to_have_count(0)
    settle(page)
    lane.scroll_into_view_if_needed()
    swipe(120, 5)
    expect(page.get_by_role("button", name="Test it")).to_be_attached()
    expect(page.locator(".st-key-tested summary")).to_contain_text("0 to 120 s")


def test_a_header_and_its_samples_can_be_dropped_one_after_the_other(new_page, server):
    def drop(name, content):
        settle(page)
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        page.locator("input[type=file]").first.set_input_files(file)

    page = new_page(f"{server.url}/analyze?example=climate")
    expect(page.locator(".ml-verdict")).to_contain_text("Example")
    drop("a.hea", b"a 1 250 500\na.dat 16 200 16 0\n")
    expect(page.get_by_text("Its samples are in a.dat")).to_be_visible()
    drop("a.dat", np.round(300 * mc.ar_process(0.5, 500, rng=0)).astype("<i2").tobytes())
    expect(page.locator(".st-key-tested summary")).to_contain_text("0 to 2 s")


def test_an_upload_outlives_another_page_but_not_a_reload(analyzing):
    page = analyzing(csv_bytes(nile.load().data["volume"].to_numpy(), ["Nile"]))
    press(page, "Start", "link")
    press(page, "Analyze a recording", "link")
    press(page, "The paper's tests", "tab")
    expect(page.get_by_role("row", name="Nile B̂₁ 2.69509")).to_contain_text("0.883")
    page.go_back()
    page.go_back()
    page.reload()
    expect(page.get_by_text("Your upload is gone")).to_be_visible()


def test_the_report_opens_offline_with_names_as_typed(analyzing, new_page, tmp_path):
    page = analyzing(awkward_csv())
    labels = ".js-plotly-plot .annotation-text"
    expect(page.locator(f".st-key-signal {labels}")).to_have_text(AWKWARD_NAMES)
    press(page, "Take it away", "tab")
    with page.expect_download() as download:
        press(page, "HTML report")
    download.value.save_as(tmp_path / "report.html")
    report = new_page((tmp_path / "report.html").as_uri())
    expect(report.locator(".ml-verdict")).to_have_text(page.locator(".ml-verdict").text_content())
    expect(report.locator(labels)).to_contain_text(AWKWARD_NAMES)
