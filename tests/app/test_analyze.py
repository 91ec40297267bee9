import gc
import weakref
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest
from statsmodels.datasets import nile

import mardia_core as mc
from pages.sections.analyze import fields
from pages.widgets.display import as_typed
from tests.app.driver import field, press, run, sweep_controls, text_of, visit
from tests.samples import AWKWARD_NAMES, awkward_csv, csv_bytes

TABS = [
    "Signal and cause", "The paper's tests", "Tails", "Where", "Spectrum and bands",
    "Which channels", "Take it away",
]  # fmt: skip


def uploaded(*contents, app=None):
    app = app or visit("analyze", example="climate")
    files = [(f"file{i}.csv", content, "text/csv") for i, content in enumerate(contents)]
    return run(field(app.file_uploader, "upload").set_value(files))


def on_tab(app, tab):
    app.session_state["analysis_tab"] = tab
    return run(app)


def test_an_upload_gives_the_reference_values():
    app = uploaded(csv_bytes(nile.load().data["volume"].to_numpy(), ["Nile"]))
    said = text_of(on_tab(app, "The paper's tests"))
    assert all(n in said for n in ("No evidence against", "2.69509", "0.883", "7.01019", "0.829"))


@pytest.mark.parametrize("example", ["earthquake", "ecg", "climate"])
def test_every_tab_of_every_example(example):
    app = visit("analyze", example=example)
    assert "License" in text_of(app)
    assert [tab for tab in TABS if on_tab(app, tab).error] == []


def test_every_control_goes_to_both_ends():
    app = uploaded(csv_bytes(mc.ar_process(0.5, 300, rng=0), ["x"]))
    before = text_of(app)
    sweep_controls(app)
    assert text_of(press(app, "Reset")) == before


def test_names_stay_text_and_the_event_is_located():
    app = uploaded(awkward_csv())
    assert field(app.multiselect, "preparation_channels").value == AWKWARD_NAMES
    assert all(name in text_of(app) for name in AWKWARD_NAMES)
    assert "1 event stands out" in text_of(on_tab(app, "Where"))
    field(app.segmented_control, "where").set_value("Windows")
    assert "1 of 12 tested windows flagged" in text_of(on_tab(app, "Where"))
    assert "in 1 of 4 channels" in text_of(on_tab(app, "Which channels"))


def test_markdown_is_escaped():
    assert as_typed("<b>x</b> [a](b) $x$ *y*") == r"\<b\>x\</b\> \[a\](b) \$x\$ \*y\*"
    assert ":smile:" not in as_typed(":smile:")


def test_a_remedy_is_one_click_away():
    app = uploaded(csv_bytes(mc.ar_process(0.3, 500, rng=0) + np.linspace(0, 9, 500), ["x"]))
    assert "trend. Apart from that" in text_of(app)
    assert field(app.button, "next_step").label == "Test what is left"
    app = run(field(app.button, "next_step").click())
    assert "Apart from that" not in text_of(app)
    assert "No evidence against" in text_of(app)


def test_where_no_remedy_fits_the_button_leads_on():
    app = uploaded(csv_bytes(mc.ar_process(0, 2000, innovations="laplace", rng=0), ["x"]))
    assert "the noise itself is not Gaussian" in text_of(app)
    assert run(field(app.button, "onward").click()).session_state["analysis_tab"] == "Tails"


def test_the_upload_and_its_settings_survive_an_error_and_another_page():
    app = uploaded(awkward_csv())
    run(field(app.text_input, "preparation_stop").set_value("50"))
    before = text_of(app)
    run(field(app.selectbox, "preparation_transform").set_value("Log-returns"))
    assert "zero or negative" in app.error[0].value
    run(field(app.selectbox, "preparation_transform").set_value("None"))
    run(app.switch_page("pages/start.py"))
    assert text_of(run(app.switch_page("pages/analyze.py"))) == before


def test_a_bad_file_gets_a_message():
    app = uploaded(b"%PDF-1.7 not a recording")
    assert "PDF" in app.error[0].value


def test_a_reading_decision_can_be_overruled():
    x = mc.ar_process(0.3, 300, rng=0)
    x[100] = -999.99
    app = uploaded(csv_bytes(x, ["x"]))
    assert "Tested: 299 samples" in text_of(app)
    assert "Tested: 300 samples" in text_of(
        run(field(app.text_input, "reading_missing").set_value("none"))
    )
    assert (
        "list of numbers"
        in run(field(app.text_input, "reading_missing").set_value("some")).error[0].value
    )


def test_files_uploaded_together_become_one_recording():
    files = (csv_bytes(mc.ar_process(0, 200, rng=seed), [name]) for seed, name in enumerate("ZNE"))
    assert field(uploaded(*files).multiselect, "preparation_channels").value == ["Z", "N", "E"]


def test_drawing_more_lowers_the_bound():
    app = uploaded(csv_bytes(mc.ar_process(0, 500, innovations="uniform", rng=0), ["x"]))
    assert "p ≤ 0.001" in text_of(app)
    assert "p ≤ 0.0001" in text_of(press(on_tab(app, "The paper's tests"), "Draw more"))


def test_another_visitor_sees_nothing_of_an_upload():
    uploaded(csv_bytes(mc.ar_process(0, 200, rng=0), ["private"]))
    other = visit("analyze", example="climate")
    assert "private" not in text_of(other)
    assert all(option.startswith("Example") for option in field(other.selectbox, "source").options)


@pytest.mark.parametrize("tab", TABS[:6])
def test_no_control_keeps_the_arrays_alive_once_the_results_are_dropped(tab):
    app = on_tab(uploaded(awkward_csv()), tab)
    space = app.session_state.workspace
    study = space._results["verdict"][1]
    held = [weakref.ref(study.recording), weakref.ref(study.prepared)]
    del study
    space.drop_results()
    gc.collect()
    assert [reference() for reference in held] == [None, None]


def test_the_cause_leads_and_its_remedy_can_be_undone():
    x = mc.ar_process(0.7, 2000, rng=0)
    x[[124, 802]] += 10
    app = uploaded(csv_bytes(x, ["x"]))
    before = text_of(app)
    assert (
        "Not Gaussian: two spikes, at 12.4 and 80.2 s; without them, no evidence against" in before
    )
    app = press(app, "Leave out the spikes")
    assert "a retest, without 2 outliers" in text_of(app)
    assert [tab for tab in TABS[::-1] if on_tab(app, tab).error] == []
    assert text_of(press(app, "Undo")) == before


def test_the_address_follows_what_is_shown_and_a_reload_says_that_the_upload_is_gone():
    app = visit("analyze", example="ecg", start="5", stop="20")
    assert "Example" in text_of(app).split("Not Gaussian")[0]
    run(field(app.text_input, "preparation_stop").set_value("12.5"))
    assert app.query_params == {"example": "ecg", "start": "5", "stop": "12.5"}
    assert uploaded(awkward_csv(), app=app).query_params == {"upload": "1"}
    reloaded = visit("analyze", upload="1")
    assert "upload is gone" in reloaded.info[0].value
    assert "verdict" not in text_of(reloaded)
    assert "Not Gaussian" in text_of(press(reloaded, "Look at an example instead"))


def test_the_rate_is_asked_for_and_keeps_the_stretch():
    app = uploaded("\n".join(map(str, mc.ar_process(0.5, 2000, rng=0))).encode())
    run(field(app.text_input, "preparation_start").set_value("500"))
    run(field(app.text_input, "preparation_band_1").set_value("0.2"))
    tested = text_of(app).split("Tested: ")[1].split()[0]
    run(field(app.text_input, "asked_rate").set_value("100"))
    assert field(app.text_input, "preparation_start").value == "5"
    assert all(part in text_of(app) for part in (f"Tested: {tested} samples", "below 20 Hz"))


def test_dates_can_be_typed_and_a_doubtful_reading_stays_in_view():
    days = pd.bdate_range("2015-01-05", periods=400)
    x = mc.ar_process(0.3, 400, rng=0).round(3)
    x[-1] = -999
    app = uploaded(pd.DataFrame({"Date": days, "x": x}).to_csv(index=False).encode())
    assert "read as missing" in app.warning[0].value
    run(field(app.text_input, "preparation_start").set_value("2015-03"))
    run(field(app.text_input, "preparation_stop").set_value("2015"))
    assert "from 2015-03-02 to 2015-12-31" in text_of(app)
    assert field(app.text_input, "preparation_stop").value == "2015-12-31"


def test_a_kind_of_channel_is_one_click_away_and_every_channel_can_be_paged_to():
    names = [f"EEG {i}" for i in range(8)] + ["Accel x", "Accel y"]
    app = uploaded(csv_bytes(mc.ar_process(0.5, 600, channels=10, rng=0), names))
    assert "mixes kinds of channel: EEG and Accel" in text_of(app)
    assert (
        "Accel y"
        in run(field(app.selectbox, "lanes").set_value("9–10 of 10"))
        .get("plotly_chart")[0]
        .proto.spec
    )
    assert (
        field(press(app, "Test the 8 EEG channels").multiselect, "preparation_channels").value
        == names[:8]
    )
    run(field(app.pills, "channel_group").set_value("Accel x"))
    assert field(app.multiselect, "preparation_channels").value == ["Accel x"]


def test_zooming_only_looks_and_the_buttons_act():
    app = uploaded(awkward_csv())
    verdict = app.session_state.workspace._results["verdict"][1]
    run(app.button(key="zoom_in").click())
    run(app.button(key="chevron_left").click())
    assert app.session_state.workspace._results["verdict"][1] is verdict
    assert "Background" in press(app, "Background").get("plotly_chart")[0].proto.spec
    assert app.session_state.workspace.settings.testing.background == (24, 54)
    run(app.button(key="zoom_in").click())
    assert "Left out 45 to 75 s" in text_of(press(app, "Leave it out"))
    assert "No evidence against" in text_of(app)


def test_filters_can_be_typed_and_a_slip_is_named():
    app = uploaded(csv_bytes(mc.ar_process(0.7, 2000, rng=0), ["x"]))
    run(field(app.text_input, "preparation_band_1").set_value("2"))
    run(field(app.text_input, "preparation_notch").set_value("1, 1.5 Hz"))
    run(field(app.text_input, "preparation_exclude").set_value("50 to 52, 80-81"))
    said = text_of(app)
    assert all(part in said for part in ("below 2 Hz", "1 and 1.5 Hz", "50 to 52 s and 80 to 81 s"))
    run(field(app.text_input, "preparation_exclude").set_value("noon"))
    assert "'noon'" in app.error[0].value
    assert field(app.text_input, "preparation_exclude").value == "noon"


def test_a_progress_bar_is_redrawn_by_the_clock_and_not_at_every_step(monkeypatch):
    slot, clock = Mock(), Mock()
    monkeypatch.setattr(fields, "st", Mock(empty=lambda: slot))
    monkeypatch.setattr(fields, "time", clock)
    clock.monotonic.return_value = 0
    with fields.progress_bar("Working") as progress:
        for step in range(1, 9):
            clock.monotonic.return_value = step / 4
            progress(step / 8)
    assert [call.args[0] for call in slot.progress.call_args_list] == [0, 3 / 8, 6 / 8]
    slot.empty.assert_called_once()
