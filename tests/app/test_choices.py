"""Undo, refusals and kept files: the page never loses the user's work."""

import numpy as np
import pytest

import mardia_core as mc
from mardia_core.errors import InputError
from pages.serving.choices import Choices, Step
from pages.serving.shelf import Shelf
from tests.app.driver import field, press, run, text_of, visit
from tests.app.test_analyze import TABS, on_tab, uploaded
from tests.samples import awkward_csv, csv_bytes

NOISE = mc.ar_process(0.6, 2000, channels=2, rng=0)


def typing(app, name, text):
    return run(field(app.text_input, name).set_value(text))


def settings(app):
    return app.session_state.workspace.settings


def test_undo_takes_back_each_change_in_turn():
    app = uploaded(csv_bytes(NOISE + 9 * np.sin(np.arange(2000))[:, None] ** 3, ["a", "b"]))
    changes = [
        lambda: run(field(app.button, "next_step").click()),
        lambda: typing(
            app, "preparation_notch", field(app.text_input, "preparation_notch").value + ", 2.5"
        ),
        lambda: typing(app, "reading_sample_rate", "1k"),
        lambda: run(field(app.checkbox, "preparation_drop_outliers").check()),
        lambda: run(field(app.checkbox, "preparation_drop_outliers").uncheck()),
        lambda: run(field(app.selectbox, "testing_alpha").set_value("1%")),
        lambda: press(app, "Reset"),
    ]
    history = [settings(app)] + [change() and settings(app) for change in changes]
    assert (history[3].reading.sample_rate, history[3].preparation.notch[-1]) == (1000, 250)
    assert [settings(press(app, "Undo")) for _ in changes] == history[-2::-1]
    assert "Undo" not in [button.label for button in app.button]


def test_a_double_click_is_one_step():
    choices, first = Choices(), Choices().last
    for whole in (mc.Recipe(start=1), mc.Recipe(start=2), mc.Recipe(start=2)):
        choices.push(Step(first.settings, whole))
    choices.undo(2)
    choices.undo(2)
    assert choices.last.whole == mc.Recipe(start=1)


def test_a_step_that_fails_leaves_the_answer_and_a_way_on():
    app = uploaded(csv_bytes(np.column_stack([np.exp(NOISE[:, 0]), NOISE[:, 1]]), ["a", "b"]))
    answer = text_of(app).split("The verdict")[0]
    run(field(app.selectbox, "preparation_transform").set_value("Logarithm"))
    assert "from before this change" in app.error[0].value
    assert (text_of(app).split("The verdict")[0], len(app.tabs)) == (answer, len(TABS))
    press(app, 'Leave out "b"')
    assert ("No evidence against" in text_of(app), list(app.error)) == (True, [])


def test_two_fields_can_be_mended_one_after_the_other():
    app = typing(uploaded(csv_bytes(NOISE, ["a", "b"])), "preparation_band_1", "1")
    assert "band is empty" in typing(app, "preparation_band_0", "2").error[0].value
    assert "from 2 to 4 Hz" in text_of(typing(app, "preparation_band_1", "4"))


@pytest.mark.parametrize(
    ("name", "text"),
    [("preparation_start", "1,5"), ("preparation_notch", "59,9"), ("reading_sample_rate", "fast")],
)
def test_text_that_cannot_be_read_stays_until_it_is_undone(name, text):
    app = uploaded(csv_bytes(NOISE, ["a", "b"]))
    before = settings(app)
    assert text in typing(app, name, text).error[0].value
    assert (field(on_tab(app, "Where").text_input, name).value, settings(app)) == (text, before)
    assert field(press(app, "Undo").text_input, name).value == ""


def test_reading_anew_keeps_what_applies_and_names_the_rest():
    app = uploaded(csv_bytes(NOISE, ["a", "b"]) + b"\n" + csv_bytes(NOISE[:900], ["a", "c"]))
    run(field(app.multiselect, "preparation_channels").set_value(["b", "a"]))
    typing(typing(app, "preparation_start", "5"), "preparation_exclude", "20 to 21, 150 to 160")
    run(field(app.selectbox, "reading_part").set_value("Table 2"))
    kept = settings(app).preparation
    assert (kept.channels, kept.start, kept.exclude) == (("a",), 5, ((20, 21),))
    assert 'the choice of "b" and a stretch to leave out' in app.info[0].value


def test_files_their_settings_and_the_tab_outlive_another_page_and_another_upload():
    app = on_tab(typing(uploaded(awkward_csv()), "preparation_stop", "50"), "Where")
    run(run(app.switch_page("pages/copulas.py")).switch_page("pages/analyze.py"))
    assert "stands out" in text_of(app) or "stand out" in text_of(app)
    uploaded(csv_bytes(NOISE, ["a", "b"]), app=app)
    assert settings(press(app, "Remove this file")).preparation.stop == 50


def test_only_a_header_and_its_samples_are_joined():
    shelf = Shelf()
    shelf.add([("a.csv", b"1"), ("b.hea", b"2")])
    added = [shelf.add([file]).label for file in (("a.txt", b""), ("b.dat", b""), ("b.dat", b"3"))]
    assert added == ["a.txt", "b.dat", "b.hea + b.dat"]


def test_a_recipe_that_does_not_fit_names_its_step():
    app = uploaded(csv_bytes(NOISE, ["a", "b"]))
    for recipe in (mc.Recipe(notch=3), mc.Recipe(notch=50)):
        run(field(app.file_uploader, "recipe").set_value(("r.json", recipe.to_json().encode(), "")))
    assert 'step "notch"' in app.error[0].value
    assert "3 Hz" in text_of(app)


@pytest.mark.parametrize("step", ["interpolate", "decimate"])
@pytest.mark.parametrize(("number", "shown"), [(5000, 5000), (10**18, 10**9)])
def test_a_recipe_may_go_past_the_end_of_a_field(step, number, shown):
    app, recipe = uploaded(csv_bytes(NOISE, ["a", "b"])), mc.Recipe(**{step: number})
    run(field(app.file_uploader, "recipe").set_value(("r.json", recipe.to_json().encode(), "")))
    assert field(app.number_input, f"preparation_{step}").value == shown
    assert getattr(settings(app).preparation, step) == number


def test_a_refusal_on_any_page_is_a_message(monkeypatch):
    def refuse(*_):
        raise InputError("It can't be done.")

    monkeypatch.setattr("pages.widgets.navigation.enter", refuse)
    assert visit("copulas").error[0].value == "It can't be done."


WORDS = ["", "0", "1", "2.5", "4", "60", "119.9", "1e9", "-3", "1 to 2", "0 to 118", "x", "1,5"]


@pytest.mark.parametrize("seed", range(3))
def test_a_random_walk_over_the_controls_always_has_an_answer(seed):
    rng, app = np.random.default_rng(seed), uploaded(awkward_csv())
    for _ in range(25):
        boxes = [box for box in app.selectbox if not str(box.key).startswith("source")]
        buttons = [b for b in app.button if not (b.disabled or b.label.startswith("Remove"))]
        kind = rng.integers(5)
        if kind == 0:
            on_tab(app, TABS[rng.integers(len(TABS))])
        elif kind == 1:
            box = boxes[rng.integers(len(boxes))]
            run(box.select_index(int(rng.integers(len(box.options)))))
        elif kind == 2:
            run(buttons[rng.integers(len(buttons))].click())
        else:
            run(
                app.text_input[int(rng.integers(len(app.text_input)))].set_value(
                    str(rng.choice(WORDS))
                )
            )
        assert "The verdict has" in text_of(app)
