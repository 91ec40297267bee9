"""Analyze stays simple: one list of files, choices that stay, and a way back that is in sight."""

import json

import numpy as np
import pytest

import mardia_core as mc
from pages.sections.analyze import channels
from tests.app.driver import field, go_to, press, run, text_of, visit
from tests.app.test_analyze import TABS, on_tab, uploaded
from tests.samples import csv_bytes

NOISE = mc.ar_process(0.5, 400, channels=3, rng=0)
TIMED = csv_bytes(NOISE, ["a", "b", "c"])
UNTIMED = "\n".join(map(str, NOISE[:, 0])).encode()


def upload(app, name, content):
    return run(field(app.file_uploader, "upload").set_value([(name, content, "")]))


def listed(app):
    return [label for label in field(app.selectbox, "source").options if "Example" not in label]


def open_file(app):
    return app.session_state.workspace.source.label


def away_and_back(app):
    return run(run(app.switch_page("pages/many_files.py")).switch_page("pages/analyze.py"))


def test_there_is_one_list_of_the_files_and_it_can_be_cleared():
    app = visit("analyze", example="climate")
    for file in (("a.csv", TIMED), ("b.pdf", b"%PDF-1.7"), ("c.txt", UNTIMED)):
        upload(app, *file)
    assert [tab.label for tab in app.tabs] == TABS
    assert len(TABS) <= 7
    assert listed(app) == ["c.txt", "Refused: b.pdf", "a.csv"]
    assert not app.text
    assert listed(press(app, "Remove this file"))[:2] == ["Refused: b.pdf", "a.csv"]
    assert open_file(app) == "a.csv"
    assert listed(press(app, "Remove all 2")) == []
    assert not [button for button in app.button if "Remove" in button.label]


def test_a_bad_file_in_a_drop_does_not_hide_the_good_one():
    app = press(uploaded(b"", TIMED), "Open file1.csv alone")
    assert "The verdict has" in text_of(app)
    assert listed(app) == ["Refused: file0.csv + file1.csv", "file1.csv", "Refused: file0.csv"]


def test_back_opens_the_upload_that_was_open():
    app = upload(upload(visit("analyze", example="climate"), "a.csv", TIMED), "b.txt", UNTIMED)
    assert listed(app)[-1] == "Both files as one recording"
    second = dict(app.query_params)
    first = dict(run(field(app.selectbox, "source").set_value("file0")).query_params)
    run(field(app.selectbox, "source").set_value("climate"))
    assert open_file(go_to(app, **first)) == "a.csv"
    assert open_file(go_to(app, **second)) == "b.txt"
    press(app, "Remove this file")
    assert "upload is gone" in go_to(app, **second).info[0].value
    assert open_file(go_to(app, upload="yes")) == "a.csv"
    assert not app.info


def choices_in(app, tab):
    """By kind and place, since a widget may come back with another key."""
    panel = app.tabs[TABS.index(tab)]
    kinds = "segmented_control", "pills", "selectbox", "toggle", "number_input", "text_input"
    return {(kind, k): w for kind in kinds for k, w in enumerate(getattr(panel, kind))}


def set_another_value(widget):
    if widget.type in ("toggle", "number_input"):
        return widget.set_value(type(widget.value)(widget.value + 1))
    if widget.type == "text_input":
        return widget.set_value("20")
    if widget.type == "selectbox":
        return widget.select_index(0 if widget.index else 1)
    labels = [label for label in widget.options if label != widget.format_func(widget.value)]
    return widget.set_value(labels[0])


@pytest.mark.parametrize("tab", TABS)
def test_every_choice_in_a_tab_outlives_another_page(tab):
    app, chosen = on_tab(uploaded(TIMED), tab), {}
    while left := [place for place in choices_in(app, tab) if place not in chosen]:
        widget = choices_in(app, tab)[left[0]]
        usual = widget.value
        set_another_value(widget)
        chosen[left[0]] = choices_in(on_tab(app, tab), tab)[left[0]].value
        assert chosen[left[0]] != usual
    shown = {place: widget.value for place, widget in choices_in(app, tab).items()}
    assert {place: w.value for place, w in choices_in(away_and_back(app), tab).items()} == shown


def in_view(app):
    return json.loads(app.get("plotly_chart")[0].proto.spec)["layout"]["xaxis"]["range"]


def test_the_zoom_stays_on_its_samples_when_a_rate_is_given_or_undone():
    app = uploaded(UNTIMED)
    assert "gives no sample rate" in text_of(app)
    assert in_view(run(app.button(key="zoom_in").click())) == [150, 250]
    assert in_view(run(field(app.text_input, "asked_rate").set_value("50"))) == [3, 5]
    assert "no sample rate" not in text_of(app)
    assert in_view(press(app, "Undo")) == [150, 250]


def test_a_simulated_sample_is_not_asked_for_a_rate():
    app = visit("analyze", example="climate")
    app.session_state.workspace.open_generated("noise.csv", UNTIMED)
    assert "gives no sample rate" not in text_of(run(app))
    assert open_file(app) == "Generated: noise.csv"


def test_a_refused_format_leaves_the_recipe():
    app = on_tab(uploaded(UNTIMED), "Take it away")
    field(app.segmented_control, "saved_format").set_value("wav")
    assert "WAV needs a sample rate" in on_tab(app, "Take it away").error[0].value
    offered = [button.proto.label for button in app.get("download_button")]
    assert "Recipe" in offered
    assert "Cleaned signal" not in offered


def test_a_channel_that_was_clicked_has_a_way_back(monkeypatch):
    app = uploaded(TIMED)
    run(field(app.multiselect, "preparation_channels").set_value(["a", "b"]))
    monkeypatch.setattr(channels, "workspace", lambda: app.session_state.workspace)
    channels._test_only(("b",))  # AppTest can't click a table
    monkeypatch.undo()
    assert 'Only "b" is tested' in text_of(on_tab(app, "Which channels"))
    assert "scrollIntoView" in text_of(app)
    press(app, "Back to the 2 channels")
    assert field(app.multiselect, "preparation_channels").value == ["a", "b"]
    assert "scrollIntoView" not in text_of(app)


def test_a_drag_can_start_at_any_height_among_the_lanes():
    layout = json.loads(uploaded(TIMED).get("plotly_chart")[0].proto.spec)["layout"]
    strip = layout.pop("yaxis99")["domain"]
    rows = np.array(sorted(axis["domain"] for name, axis in layout.items() if "yaxis" in name))
    assert rows[1:, 0] == pytest.approx(rows[:-1, 1])
    assert (rows[0, 0], rows[-1, 1]) == pytest.approx((0, strip[0]), abs=0.02)
