"""One recipe cleans many subjects, and each file keeps all of its good channels."""

import json
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mardia_core as mc
from benchmarks.sources import eeg, mixed
from benchmarks.tables import generators
from mardia_core.analysis.removing import removal
from mardia_core.cli import main
from mardia_core.preparation.methods import arguments_in_code, methods_sentences
from mardia_core.preparation.prepare import apply_recipe, as_saved
from mardia_core.signal_tools.projections import least_gaussian
from mardia_core.signal_tools.steadying import without_drift
from mardia_core.signal_tools.unmixing import steady_view
from tests.monte_carlo import margin
from tests.samples import csv_bytes

RNG = np.random.default_rng
NAMES = [f"E{k}" for k in range(12)]


def electrodes(x, lacking=()):
    channels = (mc.Channel(f"E{k}", values, 125, "µV") for k, values in enumerate(x.T))
    return mc.Recording(tuple(channel for channel in channels if channel.name not in lacking))


def stored(recipe):
    return mc.Recipe.from_json(recipe.to_json())


def without_blinks(recording, **options):
    data = mc.prepare(recording, **options)
    remedy = removal(data, mc.find_sources(data, rng=0), 0)
    return mc.prepare(recording, recipe=data.recipe.after(remedy))


def share_left(blinks, brain, cleaned):
    """Of the blinks in the first channel. Changes over 12 samples are all but free of drift."""
    left, whole = (x[12:, 0] - x[:-12, 0] for x in (cleaned - brain, blinks))
    return abs(left @ whole / (whole @ whole))


@pytest.fixture(scope="module")
def blink_recipe():
    x = sum(eeg(RNG(0)))
    x[:, 7] = RNG(1).normal(0, 5, len(x))
    return stored(without_blinks(electrodes(x), drop_bad_channels=True).recipe)


@pytest.mark.parametrize("drift", [0, 1])
def test_the_next_subject_loses_their_own_bad_channel_and_their_own_blinks(blink_recipe, drift):
    brain, blinks = eeg(RNG(2), drift=drift)
    x = brain + blinks
    x[:, 4] = 0
    saved = as_saved(mc.prepare(electrodes(x, lacking=["E9"]), recipe=blink_recipe))
    assert saved.names == tuple(name for name in NAMES if name not in ("E4", "E9"))
    assert share_left(blinks, brain[:, :1], saved.values[:, :1]) < 0.15
    assert 'Took out a source that is mostly in "E0"' in saved.summary()
    assert stored(saved.recipe).remove_like == saved.recipe.remove_like != ()


@pytest.mark.parametrize("other", [0, eeg(RNG(3), blink_at=5)[1]], ids=["none", "elsewhere"])
def test_nothing_is_removed_if_no_source_matches(blink_recipe, other):
    x = eeg(RNG(3))[0] + other
    data = mc.prepare(electrodes(x), recipe=blink_recipe)
    assert np.array_equal(data.values, x)
    assert "none here matches it" in data.summary()
    assert methods_sentences(data)[-1].endswith("and found none.")


def test_one_channel_alone_is_cleaned_as_it_is_among_the_others(blink_recipe):
    recording = electrodes(sum(eeg(RNG(2))))
    among = mc.prepare(recording, recipe=blink_recipe).channel("E0")
    assert mc.prepare(recording, recipe=among.recipe).values == pytest.approx(among.values)


def test_a_source_whose_channels_are_missing_is_not_guessed_at(blink_recipe):
    recording = electrodes(sum(eeg(RNG(4))), lacking=["E0", "E1"])
    assert "missing or bad here" in mc.prepare(recording, recipe=blink_recipe).summary()


def test_blinks_under_drift_are_found_first_and_removed():
    brain, blinks = eeg(RNG(5), drift=2)
    recording = electrodes(brain + blinks)
    assert mc.find_sources(mc.prepare(recording), rng=0).carriers[0][0] == "E0"
    assert share_left(blinks, brain, as_saved(without_blinks(recording)).values) < 0.15


def test_drift_is_no_source():
    records = [eeg(g, 1000, 4, drift=2)[0] for g in generators("test drift", 40)]
    alarms = [mc.find_sources(x, rng=0).pvalue <= 0.05 for x in records]
    assert np.mean(alarms) < 0.05 + margin(0.05, len(alarms))


def test_the_high_pass_lets_no_search_see_the_half_that_it_is_tested_on():
    beside_the_cut = []
    for g in generators("test leak", 20):
        view = steady_view(without_drift(mixed(g, 640, 64, ar=0.99)[0].T), np.zeros(64), 0)
        for (searched, tested), nearest in zip(view.halves(), (0, -1), strict=True):
            signal = least_gaussian(searched) @ tested
            beside_the_cut.append((signal[nearest] - signal.mean()) / signal.std())
    # The mean of 40 squares of standard normal numbers has a spread of 0.22.
    assert np.mean(np.square(beside_the_cut)) < 1 + 3 * 0.22


def test_version_1_keeps_its_meaning_and_gains_a_pattern_on_its_own_recording():
    x = sum(eeg(RNG(5), drift=2))
    recording, other = electrodes(x), electrodes(sum(eeg(RNG(6))))
    document = json.loads(without_blinks(recording).recipe.to_json())
    del document["one_file"]["patterns"]
    old = mc.Recipe.from_json(json.dumps(document | {"version": 1}))
    # As the first release did it: least squares on the channels as they are, drift and all.
    centered = x - x.mean(axis=0)
    source = centered @ np.array([[weight] for _, weight in old.remove_sources[0]])
    expected = x - source @ np.linalg.lstsq(source, centered)[0]
    data = mc.prepare(recording, recipe=old)
    repeated = eval(f"mc.prepare(recording, {', '.join(arguments_in_code(data))})")
    for one in (data, mc.prepare(recording, recipe=stored(data.recipe)), repeated):
        assert as_saved(one).values == pytest.approx(expected)
    for recipe in (old, stored(old)):
        assert "passed over" in mc.prepare(other, recipe=recipe).notes[0]
    assert mc.prepare(other, recipe=stored(data.recipe)).recipe.remove_like


def test_only_what_version_1_cannot_hold_is_written_as_version_2():
    recipes = mc.Recipe(band=(1, 40)), mc.Recipe(without=["T4"])
    assert [json.loads(recipe.to_json())["version"] for recipe in recipes] == [1, 2]


def test_a_stored_choice_of_channels_survives_a_flat_and_an_absent_one():
    x = eeg(RNG(0), 500)[0]
    recipe = stored(mc.prepare(electrodes(x), channels=NAMES[:6], without=["E11"]).recipe)
    x[:, 2] = 3
    recording = electrodes(x, lacking=["E4", "E11"])
    data = mc.prepare(recording, recipe=recipe)
    assert data.names == ("E0", "E1", "E3", "E5")
    assert as_saved(data).names == ("E0", "E1", "E2", "E3", "E5")
    assert '"E4", which this recording lacks' in data.summary()
    assert eval(f"mc.prepare(recording, {', '.join(arguments_in_code(data))})").names == data.names
    for typed in ({"without": ["T4"]}, {"channels": ["E0", "T4"]}):
        with pytest.raises(mc.InputError, match='no channel named "T4"'):
            mc.prepare(recording, recipe=recipe, **typed)


@settings(max_examples=8)
@given(
    st.sets(st.sampled_from(NAMES[3:]), max_size=3),
    st.booleans(),
    st.sampled_from([{}, {"band": (10, 40)}, {"transform": "difference"}, {"decimate": 2}]),
)
def test_what_is_saved_is_all_but_what_was_left_out(without, with_source, options):
    x = eeg(RNG(0), 500, 70)[0]
    x[:, 1], x[:, 2] = 0, x[:, 0]  # a reference, and a copy
    sources = [{"E0": 1.0, "E5": -0.5, "E69": 0.2}] if with_source else []
    recipe = mc.Recipe(without=sorted(without), remove_sources=sources, **options)
    data = apply_recipe(recipe, electrodes(x), cautious=False)
    saved = as_saved(data)
    assert saved.names == tuple(f"E{k}" for k in range(70) if f"E{k}" not in without)
    assert not saved.values[:, 1].any()
    assert saved.values[:, [saved.names.index(n) for n in data.names]] == pytest.approx(data.values)
    assert as_saved(saved) is saved
    assert as_saved(data.channel("E0")).names == ("E0",)


def test_the_command_and_the_library_save_the_same(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, seed, loose in (("a.csv", 0, 7), ("b.csv", 1, 3)):
        x = sum(eeg(RNG(seed), 3000))
        x[:, loose] = RNG(9).normal(0, 5, len(x))
        (tmp_path / name).write_bytes(csv_bytes(x, NAMES))
    options = "--without E11 --drop-bad-channels --remove-source 1 --save-recipe r.json --out one"
    assert main(["clean", "a.csv", *options.split()]) == 0
    assert main(["clean", "b.csv", "--recipe", "r.json", "--out", "two"]) == 0
    recipe = mc.Recipe.from_json((tmp_path / "r.json").read_text())
    mc.write_recording(mc.prepare(mc.read_recording("b.csv"), recipe=recipe), "mine.csv")
    assert (tmp_path / "mine.csv").read_text() == (tmp_path / "two/b-clean.csv").read_text()
    saved = mc.read_recording("mine.csv").channels
    assert [c.name for c in saved] == [name for name in NAMES if name not in ("E3", "E11")]
    assert saved[0].values.max() < x[:, 0].max() / 2


def test_leaving_out_everything_is_refused_with_a_way_on():
    x = eeg(RNG(0), 500)[0]
    x[:, 3] /= 50
    for options in ({"without": ["E3"]}, {"drop_bad_channels": True}):
        with pytest.raises(mc.InputError) as refusal:
            mc.prepare(electrodes(x), channels=["E3"], **options)
        assert refusal.value.remedy.option in options
    assert "too few of one kind" in mc.prepare(x[:, :3], drop_bad_channels=True).summary()


@pytest.mark.parametrize("hum", [0, 10, 300])
@pytest.mark.parametrize(
    ("rows", "noise", "reason"),
    [
        (slice(0), 0, None),
        (slice(None), 5, "follows none"),
        (slice(1800, None), 5, "follows none"),
        (slice(1800, None), 0, "dead for at least [567]0%"),
        (slice(2400), 0.05, "dead for at least [234]0%"),
        (slice(300), 0, None),
    ],
)
def test_bad_channels_show_under_hum_and_for_part_of_the_time(hum, rows, noise, reason):
    rng = RNG(0)
    x = eeg(rng)[0]
    x[rows, 5] = rng.normal(0, noise, len(x))[rows]
    x += hum * np.outer(np.sin(2.513 * np.arange(len(x))), rng.uniform(0.7, 1.3, 12))
    found = mc.find_bad_channels(electrodes(x))
    assert list(found) == (["E5"] if reason else [])
    assert reason is None or re.match(reason, found["E5"])


def test_neither_a_channel_free_of_hum_nor_a_named_reference_is_bad():
    x = eeg(RNG(0))[0]
    x[:, 1:] += 200 * np.sin(2.513 * np.arange(len(x)))[:, None]
    reference = mc.Channel("REF", np.zeros(len(x)), 125, "µV")
    assert mc.find_bad_channels(mc.Recording((*electrodes(x).channels, reference))) == {}


@pytest.mark.parametrize("law", ["normal", "laplace"])
def test_what_is_left_of_cycles_steps_and_trend_is_the_noise(law):
    time, noise = np.arange(3000), getattr(RNG(0), law)(size=3000)
    x = noise + 4 * np.sin(2 * np.pi * time / 24) + 12 * (time >= 1700) + time / 400
    data = mc.prepare(x, remove_structure=True)
    assert np.nanstd(data.values[:, 0] - noise) < 0.2
    assert all(words in data.notes[0] for words in ("every 24 samples", "a step", "rising trend"))
    assert mc.normality_test(data, alpha=0.01, rng=0).rejected == (law == "laplace")
    assert "found none" in mc.prepare(noise, remove_structure=True).notes[0]


def test_the_methods_account_for_every_channel_and_sample():
    x = RNG(0).normal(size=(500, 3))
    x[:, 2], x[100, :], x[300, 0] = x[:, 0] + x[:, 1], np.nan, 40
    x[300, 2] = x[300, 0] + x[300, 1]
    data = mc.prepare(x, skip_gaps=True, drop_outliers=True)
    said = " ".join(methods_sentences(data))
    assert re.search(r'did not test "ch3" \(.*combination', said)
    assert f"{np.isnan(data.values[:, 0]).sum()} were missing or left out" in said


def test_a_filter_that_leaves_nothing_of_a_channel_sets_it_aside():
    x = np.column_stack([1e6 + 0.37 * np.arange(2000), RNG(0).normal(size=2000).round(3)])
    data = mc.prepare(x, band=(0.1, None))
    assert (data.names, as_saved(data).names) == (("ch2",), ("ch1", "ch2"))
    with pytest.raises(mc.InputError, match="constant"):
        mc.normality_test(mc.prepare(x, channels=["ch1", "ch2"], band=(0.1, None)))
