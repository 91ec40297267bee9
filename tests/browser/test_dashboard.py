import re
from contextlib import nullcontext

import pytest
from playwright.sync_api import expect

from benchmarks.browser import serving
from tests.app.driver import PAGES
from tests.browser.waiting import settle

MENU = ["Start", "Analyze", "Many files", "False alarms", "Copulas", "Detection", "Paper"]


def records_done(page):
    return int(
        re.search(r": ([\d,]+) of", page.locator(".st-key-status").inner_text())[1].replace(",", "")
    )


@pytest.mark.parametrize("name", PAGES)
def test_a_deep_link_works_as_a_first_visit(new_page, server, name):
    """Each page begins with the same `frame`, so one of each sort is tried on a cold server."""
    with serving() if name in ("analyze", "false_alarms") else nullcontext(server) as running:
        page = new_page(f"{running.url}/{name}?seed=7&n=oops&records=100")
        expect(page.locator(".js-plotly-plot .trace").first).to_be_attached()
        expect(page).to_have_title(f"{MENU[PAGES.index(name)]} · Mardia Lab")
        expect(page.get_by_test_id("stTopNavLink").locator("visible=true")).to_have_text(MENU)
        expect(page.get_by_role("dialog")).to_have_count(0)
        if name not in ("start", "analyze", "many_files"):
            page.get_by_role("button", name="New sample").click()
            expect(page).to_have_url(re.compile("seed=8"))
        page.goto("about:blank")


def test_a_curve_advances_pauses_and_restarts(new_page, server):
    page = new_page(f"{server.url}/false_alarms?records=5000&n=5000&channels=4")
    status = page.locator(".st-key-status")
    expect(status).to_contain_text(re.compile(r"Simulating: \d\d"))
    page.get_by_role("button", name="Pause").click()
    expect(status).to_contain_text(re.compile(r"Paused: \d"))
    paused = records_done(page)
    page.get_by_role("button", name="Pin", exact=True).dblclick()
    page.get_by_role("button", name="Resume").click()
    expect(status).to_contain_text(re.compile(rf"Simulating: (?!{paused} )"))
    assert records_done(page) > paused
    page.get_by_role("slider", name="Samples a record").press("Home")
    expect(page.locator(".st-key-sentence")).to_contain_text("The 50 samples")
    expect(page.locator(".st-key-curve")).to_contain_text("Pinned: N = 5,000")


def test_a_slider_moves_the_marker_of_a_paused_curve_and_not_the_curve(new_page, server):
    page = new_page(f"{server.url}/detection?records=5000&n=5000")
    status, curve = page.locator(".st-key-status"), page.locator(".st-key-curve .js-plotly-plot")
    expect(status).to_contain_text(re.compile(r"Simulating: \d\d"))
    page.get_by_role("button", name="Pause").click()
    expect(status).to_contain_text("Paused")
    seen = []
    for key, snr in (("End", 20), ("Home", -20)):
        page.get_by_role("slider", name="Signal-to-noise").press(key)
        marked = f"plot => plot.layout.shapes[0].x0 === {snr}"
        page.wait_for_function(marked, arg=curve.element_handle())
        seen.append(curve.evaluate("plot => plot.data.find(trace => trace.name === 'B̂₂').y.bdata"))
        expect(status).to_contain_text("Paused")
    assert seen[0] == seen[1] is not None


def test_a_shared_link_shows_the_same_picture(new_page, server):
    teacher = new_page(f"{server.url}/copulas?records=100")
    teacher.get_by_role("button", name="Presets").click()
    teacher.get_by_text("The paper's Gumbel").click()
    expect(teacher).to_have_url(re.compile("family=Gumbel"))
    teacher.get_by_text("More settings").click()
    teacher.get_by_role("slider", name="Records a point").press("Home")
    expect(teacher).to_have_url(re.compile("records=100"))
    teacher.get_by_role("button", name="New sample").click()
    expect(teacher).to_have_url(re.compile("seed=1"))
    student = new_page(teacher.url)
    for page in (student, teacher):
        expect(page.locator(".st-key-status")).to_contain_text("Done: 100 of")
    for part in (".st-key-sentence", ".ml-table"):
        expect(teacher.locator(part)).to_have_text(student.locator(part).text_content())


def test_a_setting_outlasts_its_closed_fold_and_follows_back(new_page, server):
    page = new_page(f"{server.url}/false_alarms?records=5000&seed=70")
    fold, alpha = page.get_by_text("More settings"), page.get_by_role("slider", name="Significance")
    sentence = page.locator(".st-key-sentence")
    fold.click()
    alpha.press("End")
    expect(sentence).to_contain_text("should reject 20%")
    fold.click()
    expect(page.get_by_text("Significance")).not_to_be_attached()
    expect(sentence).to_contain_text("should reject 20%")
    page.go_back()
    expect(sentence).to_contain_text("should reject 5%")
    fold.click()
    expect(alpha).to_have_value("0.05")


def test_a_chart_that_barely_shows_is_redrawn_while_the_curve_runs(new_page, server):
    page = new_page(f"{server.url}/false_alarms?records=5000&seed=71")
    trace = page.locator(".st-key-series .js-line").first
    before = trace.get_attribute("d")
    page.get_by_role("button", name="New sample").click()
    expect(trace).not_to_have_attribute("d", before)
    expect(page.get_by_text("Simulating")).to_be_visible()


def test_a_lesson_step_opens_the_full_page_with_its_settings(new_page, server):
    page = new_page(f"{server.url}/?step=Fix&reveal=true&color=0.6&sample=3")
    said = page.locator(".st-key-sentence").inner_text()
    page.get_by_text("Open this in False alarms").click()
    expect(page.locator(".st-key-status")).to_contain_text("Done")
    expect(page.locator(".st-key-sentence")).to_have_text(said)
    page.go_back()
    expect(page.get_by_role("heading", name="The colored test widens")).to_be_visible()
    expect(page.locator(".st-key-sentence")).to_have_text(said)


def test_one_back_undoes_a_preset(new_page, server):
    page = new_page(before := f"{server.url}/detection?records=100&snr=3&dim=3")
    sentence = page.locator(".st-key-sentence")
    expect(sentence).to_contain_text("At 3 dB, the embedded B̂₃")
    page.get_by_role("button", name="Presets").click()
    page.get_by_text("Light tails").click()
    expect(sentence).to_contain_text("At 10 dB, the embedded B̂₂")
    page.go_back()
    expect(page).to_have_url(before)
    expect(sentence).to_contain_text("At 3 dB, the embedded B̂₃")


def test_back_and_forward_retrace_each_step_and_no_setting_follows(new_page, server):
    page = new_page(f"{server.url}/false_alarms")
    steps = []

    def labeled(slider):  # until a run ends, a slider that it replaces stands after the new one
        return page.locator(f'input[aria-label="{slider}"]').first

    def shows(address, slider, value):
        expect(page).to_have_url(f"{server.url}/{address}")
        expect(labeled(slider)).to_have_value(value)
        expect(page.locator(".st-key-status")).to_be_visible()
        settle(page)
        expect(page).to_have_url(f"{server.url}/{address}")
        return address, slider, value

    steps.append(shows("false_alarms", "AR coefficient a₁", "0.8"))
    page.get_by_role("slider", name="AR coefficient a₁").press("End")
    steps.append(shows("false_alarms?ar=0.99", "AR coefficient a₁", "0.99"))
    page.get_by_role("link", name="Copulas").click()
    steps.append(shows("copulas", "AR coefficient", "0.8"))
    labeled("AR coefficient").press("Home")
    steps.append(shows("copulas?ar=-0.99", "AR coefficient", "-0.99"))
    for step in steps[-2::-1]:
        page.go_back()
        shows(*step)
    for step in steps[1:]:
        page.go_forward()
        shows(*step)


def test_one_back_returns_from_a_sample_sent_to_analyze(new_page, server):
    page = new_page(lesson := f"{server.url}/?step=Causes&reveal=true&fault=Hum")
    page.get_by_role("link", name="Send the sample to Analyze").click()
    expect(page.locator(".ml-verdict")).to_contain_text("50 Hz")
    page.go_back()
    expect(page).to_have_url(lesson)
    expect(page.get_by_role("heading", name="A rejection has a cause")).to_be_visible()
    page.go_forward()
    expect(page.locator(".ml-verdict")).to_contain_text("50 Hz")
    page.reload()
    expect(page.locator(".ml-verdict")).to_contain_text("50 Hz")


def test_back_and_forward_move_between_the_examples_of_analyze(new_page, server):
    page = new_page(first := f"{server.url}/analyze?example=climate")
    signal = page.locator(".st-key-signal")
    expect(signal).to_contain_text("Sea surface")
    settle(page)
    page.get_by_role("combobox", name="Recording").click()
    page.get_by_role("option").nth(1).click()
    expect(page).to_have_url(second := f"{server.url}/analyze?example=ecg")
    expect(signal).to_contain_text("MLII")
    for move, address, name in (
        (page.go_back, first, "Sea surface"),
        (page.go_forward, second, "MLII"),
    ):
        move()
        expect(signal).to_contain_text(name)
        expect(page).to_have_url(address)


def test_a_thousand_records_pile_up_and_the_link_keeps_them(new_page, server):
    page = new_page(f"{server.url}/?step=Color")
    page.get_by_role("button", name="Draw 1000").click()
    page.wait_for_function("/of \\d{2,3} Gaussian records/.test(document.body.innerText)")
    expect(page.locator(".st-key-sentence")).to_contain_text("of 1,000 Gaussian")
    expect(new_page(page.url).locator(".st-key-sentence")).to_contain_text("of 1,000 Gaussian")


@pytest.mark.parametrize("phone", [True, False])
def test_on_a_phone_a_slider_stays_with_its_chart_and_the_menu_closes(new_page, server, phone):
    """Streamlit closes the menu itself only if the browser calls itself a phone's."""
    page = new_page("about:blank", phone=phone)
    page.set_viewport_size({"width": 390, "height": 844})
    page.goto(f"{server.url}/?step=Fix&reveal=true")
    for name in ("False alarms", "Start"):
        chart = page.locator(".js-plotly-plot").last
        expect(chart.locator(".trace").first).to_be_attached()
        chart.evaluate("plot => plot.scrollIntoView({block: 'center'})")
        expect(page.get_by_test_id("stSlider").first).to_be_in_viewport(ratio=0.99)
        page.get_by_test_id("stExpandSidebarButton").click()
        page.get_by_role("link", name=name, exact=True).click()
        expect(page).to_have_title(f"{name} · Mardia Lab")
        expect(page.get_by_role("link", name=name, exact=True)).not_to_be_in_viewport()
        settle(page)


def test_on_a_phone_next_opens_a_step_at_its_top(new_page, server):
    page = new_page(f"{server.url}/?step=Tails", phone=True)
    for title in ("What does color do", "What is a colored record worth"):
        expect(page.locator(".js-plotly-plot .trace").first).to_be_attached()
        page.get_by_role("button", name="Next").scroll_into_view_if_needed()
        expect(page.locator("[class*=st-key-step]")).not_to_be_in_viewport()
        page.get_by_role("button", name="Next").click()
        expect(page.get_by_role("heading", name=title)).to_be_in_viewport()
        expect(page.locator(".st-key-color")).to_be_in_viewport()


def test_on_a_phone_the_papers_table_keeps_its_row_names(new_page, server):
    page = new_page(f"{server.url}/paper", phone=True)
    row = page.get_by_role("row", name="Clayton").last
    expect(row).to_be_visible()
    page.locator(".st-key-table_1").evaluate("table => table.scrollBy(table.scrollWidth, 0)")
    expect(page.locator(".st-key-status")).to_contain_text("Done")
    expect(row.get_by_role("cell").last).to_be_in_viewport()
    expect(row.get_by_role("cell").first).to_be_in_viewport(ratio=0.99)


@pytest.mark.parametrize("name", ["false_alarms", "copulas", "detection"])
def test_controls_and_the_main_chart_fit_a_projector(new_page, server, name):
    page = new_page(f"{server.url}/{name}?records=100")
    expect(page.locator(".st-key-status")).to_contain_text("Done")
    bottom = "element => element.getBoundingClientRect().bottom"
    assert all(
        page.locator(f".st-key-{k}").evaluate(bottom) <= 768
        for k in ("controls", "curve", "status")
    )


def test_a_curve_downloads_as_csv_and_as_svg(new_page, server):
    page = new_page(f"{server.url}/detection?records=100")
    expect(page.locator(".st-key-status")).to_contain_text("Done")
    with page.expect_download() as table:
        page.get_by_role("button", name="Download CSV").click()
    assert table.value.path().read_text().startswith("snr_db,test,alpha,records,")
    page.locator(".st-key-curve").hover()
    with page.expect_download() as picture:
        page.locator(".st-key-curve .modebar-btn").first.click()
    assert picture.value.suggested_filename == "curve.svg"


def test_charts_are_updated_in_place_and_follow_the_theme_and_the_window(new_page, server):
    page = new_page(f"{server.url}/false_alarms?records=100")
    curve = page.locator(".st-key-curve .stBidiComponent .js-plotly-plot")
    expect(curve.locator(".trace").first).to_be_attached()
    node = curve.element_handle()
    curve.locator(".legendtoggle").first.click()
    hidden = "plot => plot.data.some(trace => trace.visible === 'legendonly')"
    page.wait_for_function(hidden, arg=node)
    page.get_by_role("slider", name="AR coefficient a₁").press("Home")
    page.wait_for_function("plot => plot.layout.shapes[0].x0 === -0.99", arg=node)
    page.get_by_role("slider", name="Samples a record").press("Home")
    expect(page.locator(".st-key-series .xtick").last).to_have_text("40")
    assert node.evaluate(hidden)
    page.emulate_media(color_scheme="dark")
    expect(curve.locator(".main-svg").first).to_have_css("background-color", "rgb(16, 21, 31)")
    page.set_viewport_size({"width": 1000, "height": 768})
    page.wait_for_function("plot => plot.layout.width < 400", arg=node)
    assert node.evaluate("plot => plot.isConnected")


STAND_IN = "Object.defineProperty(window, 'Plotly', {{get: () => ({}), set() {{}}}})"
CHANGED_INSIDES = {
    "Plotly is hidden": STAND_IN.format("undefined"),
    "Plotly fails": STAND_IN.format("{react() { throw new Error() }, purge() {}}"),
    "the main script has moved": """addEventListener('DOMContentLoaded',
        () => document.querySelector('script[type=module][src]').remove())""",
}


@pytest.mark.parametrize("change", CHANGED_INSIDES)
def test_streamlits_own_charts_take_over_if_plotly_cannot_be_borrowed(new_page, server, change):
    page = new_page("about:blank")
    page.add_init_script(CHANGED_INSIDES[change])
    page.goto(f"{server.url}/false_alarms?records=100")
    series = page.locator(".st-key-series .stPlotlyChart")
    expect(series.locator(".trace").first).to_be_attached()
    page.get_by_role("slider", name="Samples a record").press("Home")
    expect(series.locator(".xtick").last).to_have_text("40")


def test_a_click_on_a_file_opens_it_in_analyze_and_back_returns(new_page, server):
    page = new_page(f"{server.url}/many_files")
    knocked = page.locator(".st-key-trend .scatterlayer .point").nth(25)
    expect(page.get_by_text("A lasting change began")).to_be_visible()
    knocked.hover(force=True)
    expect(page.locator(".hovertext")).to_contain_text("snapshot26.wav")
    knocked.click(force=True)
    expect(page.locator(".ml-verdict")).to_contain_text("Not Gaussian")
    page.go_back()
    expect(page.get_by_text("A lasting change began")).to_be_visible()
