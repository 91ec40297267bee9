"""A survey says that all is well only if no sensor is dead, missing, unreadable or louder."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mardia_core as mc
from mardia_core.cli import main
from mardia_core.figures.surveys import trend_figure
from mardia_core.surveys.measuring import Measured, Row
from mardia_core.surveys.survey import assess

N = 200
FAULTS = {
    "flat": lambda x: np.full(N, 0.25),
    "empty": lambda x: np.full(N, np.nan),
    "missing": lambda x: None,
    "frozen on the way": lambda x: np.where(np.arange(N) < 60, x, x[60]),
    "mostly blank": lambda x: np.where(np.arange(N) < 60, x, np.nan),
    "toggling its last bit": lambda x: 0.001 * (x > 0),
    "at its noise floor": lambda x: 0.01 * x,
    "shifted": lambda x: x + 100,
    "louder": lambda x: 3 * x,
}
WEEK = [1, 1, 1, 1, 1, 0.01, 0.01]


def frames(files, fault=lambda x: x, since=0, names="xy"):
    """The last channel has the fault from the file `since` on."""
    rng, made = np.random.default_rng(0), []
    for index in range(files):
        columns = {name: rng.normal(size=N) for name in names}
        if index >= since:
            columns[names[-1]] = fault(columns[names[-1]])
        made.append(pd.DataFrame({name: x for name, x in columns.items() if x is not None}))
    return made


def folder_of(path, tables):
    path.mkdir()
    for number, table in enumerate(tables, start=1):
        table.to_csv(path / f"run{number}.csv", index=False)
    return str(path)


def with_rms(sizes, baseline):
    """One row of RMS a file, scattered by 5%. No flag rests on more than the figures."""
    sizes = np.array(sizes, float).reshape(len(sizes), -1)
    sizes *= np.random.default_rng(0).lognormal(0, 0.05, sizes.shape)
    files = [
        Measured(
            f"day{k}", tuple(Row("xy"[c], rms=v, kurtosis=3.0, mean=0.0) for c, v in enumerate(row))
        )
        for k, row in enumerate(sizes, start=1)
    ]
    return assess(files, baseline, mc.Recipe())


def flagged(survey):
    return np.flatnonzero(survey.unusual).tolist()


@pytest.fixture(scope="module")
def stored():
    return mc.survey(frames(12), baseline=12, rng=0).baseline


@pytest.mark.parametrize("fault", FAULTS)
def test_a_failing_sensor_is_unusual_and_named_against_any_baseline(fault, stored):
    files = frames(16, FAULTS[fault], since=7)
    for baseline in (None, 7, stored):
        found = mc.survey(files, baseline=baseline, rng=0)
        assert flagged(found) == list(range(7, 16))
        assert '"y"' in found.headline
        assert "No file stands out" not in found.headline
        assert found.table.query("channel == 'y'").unusual.tolist() == found.unusual.tolist()


@pytest.mark.parametrize("names", ["y", "xy"])
def test_a_dead_sensor_needs_no_range(names):
    found = mc.survey(frames(3, FAULTS["flat"], 1, names), rng=0)
    assert flagged(found) == [1, 2]
    assert found.headline.startswith('The channel "y" is flat from "recording 2" on (file 2 of 3).')


@pytest.mark.parametrize(
    "steps",
    [
        {"channels": ("x", "y")},
        {"channels": ("y",), "band": (0.1, 0.3)},
        {"without": ("w",)},
        {"drop_bad_channels": True},
        {"remove_structure": True},
    ],
    ids=str,
)
@pytest.mark.parametrize("fault", ["flat", "missing"])
def test_no_recipe_hides_a_dead_sensor(steps, fault):
    found = mc.survey(frames(2, FAULTS[fault], 1, "wxy"), recipe=mc.Recipe(**steps), rng=0)
    assert flagged(found) == [1]
    assert f'"y" is {fault}' in found.headline


def test_a_channel_that_the_recipe_finds_bad_is_named_and_one_left_out_is_not():
    files = frames(2, lambda x: 100 * x, 1, [f"ch{k}" for k in range(6)])
    found = mc.survey(files, recipe=mc.Recipe(drop_bad_channels=True), rng=0)
    assert flagged(found) == [1]
    assert '"ch5" is left out as bad' in found.headline
    found = mc.survey(frames(2, FAULTS["flat"], 1), recipe=mc.Recipe(without=["y"]), rng=0)
    assert (flagged(found), set(found.table.channel)) == ([], {"x"})


def test_a_constant_column_and_a_sensor_that_was_added_are_named_without_an_alarm():
    found = mc.survey(frames(6, FAULTS["flat"]), rng=0)
    assert flagged(found) == []
    assert '"y" is flat or empty throughout' in found.headline
    found = mc.survey(frames(2, FAULTS["missing"]) * 4 + frames(2), baseline=8, rng=0)
    assert not found.table.error.any()
    assert 'no range for "y"' in found.summary()


def test_idle_days_are_set_apart_and_hide_no_rise():
    found = with_rms(WEEK * 6 + [3, 3, 3, 3, 3, 0.01, 0.01, 3], 30)
    assert (found.onset, flagged(found)) == (42, [42, 43, 44, 45, 46, 49])
    assert "Of the 50 files, 14 were set apart as idle" in found.headline
    assert found.table.notes.str.contains("idle").sum() == 14


@pytest.mark.parametrize("names", ["y", "xy"])
def test_a_current_of_exactly_zero_is_part_of_a_stop(names, tmp_path):
    tables = frames(15, names=names)
    for table, size in zip(tables, [*WEEK * 2, 1], strict=True):
        table *= size
        table["y"] *= size == 1
    assert main(["survey", folder_of(tmp_path / "run", tables), "--baseline", "15", "--alarm"]) == 0
    if names == "xy":
        assert flagged(mc.survey(tables + frames(1, FAULTS["flat"]), baseline=15, rng=0)) == [15]


def test_a_file_that_ends_early_is_unusual(stored):
    found = mc.survey([frames(1)[0][:30]], baseline=stored, rng=0)
    assert flagged(found) == [0]
    assert "far shorter than usual" in found.headline


def test_a_moved_mean_is_drawn_and_an_older_baseline_says_that_it_has_none(stored):
    files = frames(2, FAULTS["shifted"], 1)
    found = mc.survey(files, baseline=stored, rng=0)
    assert 'The mean of "y" is out of range in "recording 2"' in found.headline
    assert go.Figure(trend_figure(found)).layout.yaxis3.title.text == "Mean"
    older = {key: value for key, value in json.loads(stored.to_json()).items() if key != "means"}
    found = mc.survey(files, baseline=mc.Baseline.from_json(json.dumps(older)), rng=0)
    assert "holds no means" in found.headline


def test_a_lasting_fall_is_dated_also_beside_a_rise():
    found = with_rms([[1, 1]] * 8 + [[1, 0.001]] * 4 + [[3, 0.001]] * 4, 8)
    assert found.headline.startswith('The RMS of "y" is 0.001 times the usual from "day9" on')
    assert found.onset == 12


def test_a_saved_baseline_knows_the_idle_days():
    baseline = with_rms(WEEK * 4, 28).baseline
    assert mc.Baseline.from_json(baseline.to_json()) == baseline
    sunday = with_rms([0.01], baseline)
    assert flagged(sunday) == []
    assert sunday.headline.startswith("The file was set apart as idle")
    assert flagged(with_rms([1, 3, 0.0001], baseline)) == [1, 2]


def test_a_dead_sensor_does_not_pass_for_an_idle_machine():
    both = np.repeat(WEEK * 3, 2).reshape(-1, 2).tolist()
    assert flagged(with_rms([*both, [1, 1], [1, 0.01]], 21)) == [22]
    endless = with_rms(WEEK * 3 + [1] + [0.01] * 6, 21)
    assert flagged(endless) == [26, 27]
    assert "a sensor may be dead" in endless.headline


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.integers(8, 27), st.sampled_from([None, 10, 20, 30]), st.sampled_from([3, 10, 0.01]))
def test_a_step_is_seen_wherever_it_falls_even_inside_the_baseline(step, baseline, factor):
    found = with_rms([1] * step + [factor] * (30 - step), baseline)
    assert flagged(found) == list(range(step, 30))


def test_a_knock_in_the_baseline_or_a_steady_climb_hides_nothing():
    assert flagged(with_rms([1, 1, 9] + [1] * 12 + [2], 15)) == [2, 15]
    climbing = with_rms(np.geomspace(1, 3, 20), None)
    assert climbing.unusual[-1]
    assert 'The RMS of "x" climbs' in climbing.headline


def test_an_all_clear_says_what_it_would_miss():
    assert "The range is wide" in with_rms([0.6, 1, 1.4] * 3, 6).headline
    assert "raises no alarm" in with_rms([1] * 12 + [0.33], 12).headline
    assert with_rms([1] * 13, 12).headline == (
        "No file stands out from the first 12 files, in RMS, kurtosis or mean."
    )


def test_the_command_never_ends_well_on_a_dead_sensor_or_a_damaged_file(tmp_path, capsys):
    dying = folder_of(tmp_path / "dying", frames(8, FAULTS["flat"], 2))
    assert (main(["survey", dying]), main(["survey", dying, "--alarm"])) == (1, 3)
    assert main(["survey", dying, "--without", "y", "--alarm"]) == 0
    capsys.readouterr()
    (tmp_path / "dying" / "run9.csv").write_bytes(b"")
    assert main(["survey", dying, "--without", "y", "--alarm"]) == 1
    assert capsys.readouterr().out.startswith("Of the 9 files, 1 couldn't be used")


def test_repeated_files_other_names_and_unopened_folders_are_said(tmp_path):
    tables = frames(2)
    folder = folder_of(tmp_path / "run", [*tables, tables[1].set_axis(["u", "v"], axis=1)])
    (tmp_path / "run" / "june").mkdir()
    found = mc.survey(folder, rng=0)
    assert 'repeated in "run3.csv"' in found.headline
    assert "In 1 file: the channels have other names" in found.summary()
    assert 'weren\'t opened: "june"' in found.summary()


def test_the_picture_marks_files_without_a_signal():
    files = [*frames(7, FAULTS["flat"], 5), ("broken.csv", b"")]
    figure = go.Figure(trend_figure(mc.survey(files, rng=0)))
    marked = {trace.name: list(trace.x) for trace in figure.data if trace.yaxis == "y4"}
    assert marked == {"Couldn't be used": [1], "No signal": [7, 8]}


def test_a_stretch_on_the_command_line_holds_for_every_file(tmp_path, capsys):
    folder, recipe = folder_of(tmp_path / "run", frames(5)), tmp_path / "recipe.json"
    first = mc.read_recording(tmp_path / "run" / "run1.csv")
    recipe.write_text(mc.prepare(first, stop=150).recipe.to_json())
    command = ["survey", folder, "--recipe", str(recipe), "--json"]
    assert main([*command, "--stop", "100", "--save-baseline", str(tmp_path / "b.json")]) == 0
    assert {row["samples"] for row in json.loads(capsys.readouterr().out)["rows"]} == {100}
    baseline = mc.Baseline.from_json((tmp_path / "b.json").read_text())
    assert set(mc.survey(folder, baseline=baseline, rng=0).table.samples) == {100}
    own = mc.survey(folder, recipe=mc.Recipe.from_json(recipe.read_text()), rng=0)
    assert "In 4 files: the recipe's stretches belong to another" in own.summary()


def places(node, path=()):
    yield path
    if isinstance(node, dict | list):
        for key in node if isinstance(node, dict) else range(len(node)):
            yield from places(node[key], (*path, key))


@pytest.mark.parametrize("damage", [float("nan"), float("inf"), -1, 10**400, "?", None, [], {}])
def test_a_damaged_baseline_is_refused_or_still_raises_the_alarm(damage):
    text = with_rms(WEEK * 2, 14).baseline.to_json()
    for *path, key in list(places(json.loads(text)))[1:]:
        node = document = json.loads(text)
        for step in path:
            node = node[step]
        node[key] = damage
        try:
            baseline = mc.Baseline.from_json(json.dumps(document))
        except mc.InputError:
            continue
        found = with_rms([3], baseline)
        assert found.unusual[0] or found.table.error[0], (path, key)


def test_a_baseline_cannot_be_given_a_nan(stored):
    with pytest.raises(mc.InputError, match="sample_rate"):
        replace(stored, sample_rate=float("nan"))


def test_a_survey_takes_tables_arrays_and_prepared_data():
    table = frames(1)[0]
    found = mc.survey([table, table.to_numpy(), mc.prepare(table)], rng=0)
    assert found.table.rms.tolist() == pytest.approx(table.std(ddof=0).tolist() * 3)
    assert mc.survey(table, rng=0).files == ("recording 1",)
    with pytest.raises(mc.InputError, match="Give a list"):
        mc.survey(table.to_numpy())
