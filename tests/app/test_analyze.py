import gc
import weakref

import numpy as np
import pytest
from statsmodels.datasets import nile

import mardia_core as mc
from pages.widgets.display import as_typed
from tests.app.driver import press, run, sweep_controls, text_of, visit
from tests.samples import AWKWARD_NAMES, awkward_csv, csv_bytes

TABS = ["Results", "Spectrum", "Where", "Bands", "Which channels", "What was read", "Take it away"]


def uploaded(*contents, app=None):
    app = app or visit("analyze", example="climate")
    files = [(f"file{i}.csv", content, "text/csv") for i, content in enumerate(contents)]
    return run(app.file_uploader(key="upload").set_value(files))


def on_tab(app, tab):
    app.session_state["analysis_tab"] = tab
    return run(app)


def test_an_upload_gives_the_reference_values():
    said = text_of(uploaded(csv_bytes(nile.load().data["volume"].to_numpy(), ["Nile"])))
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
    assert app.multiselect(key="preparation_channels").value == AWKWARD_NAMES
    assert all(name in text_of(app) for name in AWKWARD_NAMES)
    assert "1 event stands out" in text_of(on_tab(app, "Where"))
    app.session_state["where"] = "Windows"
    assert "1 of 12 tested windows flagged" in text_of(on_tab(app, "Where"))
    assert "in 1 of 4 channels" in text_of(on_tab(app, "Which channels"))


def test_markdown_is_escaped():
    assert as_typed("<b>x</b> [a](b) $x$ *y*") == r"\<b\>x\</b\> \[a\](b) \$x\$ \*y\*"
    assert ":smile:" not in as_typed(":smile:")


def test_a_remedy_is_one_click_away():
    app = uploaded(csv_bytes(mc.ar_process(0.3, 500, rng=0) + np.linspace(0, 9, 500), ["x"]))
    assert "trend" in app.warning[0].value
    app = press(app, "Remove the trend")
    assert not app.warning
    assert "Subtracted a straight line" in text_of(app)


def test_the_upload_and_its_settings_survive_an_error_and_another_page():
    app = uploaded(awkward_csv())
    run(app.number_input(key="preparation_stop").set_value(50.0))
    before = text_of(app)
    run(app.selectbox(key="preparation_transform").set_value("Log-returns"))
    assert "zero or negative" in app.error[0].value
    run(app.selectbox(key="preparation_transform").set_value("None"))
    run(app.switch_page("pages/start.py"))
    assert text_of(run(app.switch_page("pages/analyze.py"))) == before


def test_a_bad_file_gets_a_message():
    app = uploaded(b"%PDF-1.7 not a recording")
    assert "PDF" in app.error[0].value


def test_a_reading_decision_can_be_overruled():
    x = mc.ar_process(0.3, 300, rng=0)
    x[100] = -999.99
    app = uploaded(csv_bytes(x, ["x"]))
    assert "Tested: 199 samples" in text_of(app)
    assert "Tested: 300 samples" in text_of(
        run(app.text_input(key="reading_missing").set_value("none"))
    )
    assert (
        "list of numbers"
        in run(app.text_input(key="reading_missing").set_value("some")).error[0].value
    )


def test_files_uploaded_together_become_one_recording():
    files = (csv_bytes(mc.ar_process(0, 200, rng=seed), [name]) for seed, name in enumerate("ZNE"))
    assert uploaded(*files).multiselect(key="preparation_channels").value == ["Z", "N", "E"]


def test_drawing_more_lowers_the_bound():
    app = uploaded(csv_bytes(mc.ar_process(0, 500, innovations="uniform", rng=0), ["x"]))
    assert "(p ≤ 0.001" in text_of(app)
    assert "(p ≤ 0.0001" in text_of(press(app, "Draw more"))


def test_another_visitor_sees_nothing_of_an_upload():
    uploaded(csv_bytes(mc.ar_process(0, 200, rng=0), ["private"]))
    other = visit("analyze", example="climate")
    assert "private" not in text_of(other)
    assert all(option.startswith("Example") for option in other.selectbox(key="source").options)


@pytest.mark.parametrize("tab", TABS[:5])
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
    assert "Two spikes, at 12.4 and 80.2 s; without them, no evidence against" in before
    app = press(app, "Leave out the spikes")
    assert "a retest, without 2 outliers" in text_of(app)
    assert [tab for tab in TABS[::-1] if on_tab(app, tab).error] == []
    assert text_of(press(app, "Undo")) == before


def test_filters_can_be_typed_and_a_slip_is_named():
    app = uploaded(csv_bytes(mc.ar_process(0.7, 2000, rng=0), ["x"]))
    run(app.number_input(key="preparation_band_1").set_value(2.0))
    run(app.text_input(key="preparation_notch").set_value("1, 1.5 Hz"))
    run(app.text_input(key="preparation_exclude").set_value("50 to 52, 80-81"))
    said = text_of(app)
    assert all(part in said for part in ("below 2 Hz", "1 and 1.5 Hz", "50 to 52 s and 80 to 81 s"))
    run(app.text_input(key="preparation_exclude").set_value("noon"))
    assert "'noon'" in app.error[0].value
    assert app.text_input(key="preparation_exclude").value == "noon"
