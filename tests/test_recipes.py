import json
from contextlib import suppress
from dataclasses import FrozenInstanceError

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mardia_core as mc
from benchmarks.cleaning import GAPS, any_color, recording, smooth
from benchmarks.tables import generators, quick_rejection
from mardia_core.preparation.recipe import options
from mardia_core.preparation.transforms import TRANSFORMS
from mardia_core.topics.bands import band_remedies
from tests.monte_carlo import margin

# As version 1 was first written. It must load in every later release.
VERSION_1 = """{
  "format": "mardia-recipe",
  "version": 1,
  "steps": {
    "channels": ["ch0"], "interpolate": 2, "transform": "log+detrend", "decimate": 2,
    "band": [1.0, null], "notch": [20.0], "drop_outliers": true, "skip_gaps": true
  },
  "frequencies_in": "Hz",
  "one_file": {"steps": {"start": "2 s", "stop": 30, "exclude": [[5, 6.5]]}, "fingerprints": []}
}"""


def noise(n=4000, seed=0, **options):
    return mc.ar_process(0.7, n, rng=seed, **options)


def table(**series):
    return mc.Recording(tuple(mc.Channel(name, v, 10.0) for name, v in series.items()))


times = st.none() | st.floats(0, 1e6) | st.integers(0, 99) | st.sampled_from(["2 min", "06:53"])
hertz = st.floats(1e-9, 1e9)


@given(
    st.builds(
        mc.Recipe,
        channels=st.none() | st.lists(st.text(), min_size=1),
        start=times,
        transform=st.sampled_from(list(TRANSFORMS)),
        decimate=st.integers(1, 99),
        band=st.none() | st.tuples(st.none() | hertz, st.none() | hertz),
        notch=st.lists(hertz),
        exclude=st.lists(st.tuples(times, times)),
        drop_outliers=st.booleans(),
        without=st.lists(st.text()),
        drop_bad_channels=st.booleans(),
        remove_like=st.lists(st.dictionaries(st.text(), hertz, min_size=1)),
    )
)
def test_any_recipe_survives_json(recipe):
    assert mc.Recipe.from_json(recipe.to_json()) == recipe
    assert hash(mc.Recipe.from_json(recipe.to_json().encode())) == hash(recipe)


def test_a_recipe_of_version_1_loads_whole():
    assert mc.Recipe.from_json(VERSION_1) == mc.Recipe(
        ("ch0",), "2 s", 30, 2, "log+detrend", 2, False, (1, None), 20, [(5, 6.5)], True, True
    )


def test_a_recipe_repeats_itself_and_keeps_its_stretches_to_its_own_recording():
    first, other = (recording(noise(seed=seed), 100) for seed in (0, 1))
    data = mc.prepare(first, start=2, exclude=[(10, 11)], band=np.array([2, 30]))
    recipe = mc.Recipe.from_json(data.recipe.to_json())
    assert np.array_equal(mc.prepare(first, recipe=recipe).values, data.values, equal_nan=True)
    carried = mc.prepare(other, recipe=recipe)
    assert np.array_equal(carried.values, mc.prepare(other, band=(2, 30)).values)
    assert "another recording" in carried.notes[0]
    assert mc.prepare(other, recipe=recipe, stop=20).stop == 20
    with pytest.raises(FrozenInstanceError):
        recipe.band = None


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda d: d.update(version=3), "version 3.*Upgrade"),
        (lambda d: d.pop("version"), "damaged"),
        (lambda d: d.pop("format"), "no recipe"),
        (lambda d: d.update(steps=[1]), 'no table of "steps"'),
        (lambda d: d["steps"].update(wiener=3), 'step "wiener" is unknown'),
        (lambda d: d.update(notch=[50]), 'has "notch" at the top. Move'),
        (lambda d: d["one_file"].update(stop=5), 'has "stop" in "one_file". Move'),
        (lambda d: d.update(step={"notch": [50]}), 'unknown key "step"'),
        (lambda d: d["one_file"].update(patterns=[[["a", 1]]]), 'one entry in "patterns"'),
        (lambda d: d["steps"].update(remove_like=[[["a", 0]]]), "all zeros"),
        (lambda d: d["steps"].update(decimate="two"), 'step "decimate" is damaged'),
        (lambda d: d["steps"].update(band=[1, [2]]), 'step "band" is damaged'),
        (lambda d: d["steps"].update(drop_outliers="no"), 'step "drop_outliers" is damaged'),
        (lambda d: d["steps"].update(channels=["Cz"]), 'step "channels" doesn\'t fit.*"Cz"'),
        (lambda d: d["steps"].update(notch=[60]), 'step "notch" doesn\'t fit.*Nyquist'),
        (lambda d: d.update(frequencies_in="cycles a sample"), 'step "band" doesn\'t fit'),
        (lambda d: None, 'step "transform" doesn\'t fit.*negative'),
    ],
)
def test_a_bad_recipe_names_its_step(edit, message):
    edit(document := json.loads(VERSION_1))
    with pytest.raises(mc.InputError, match=message):
        mc.prepare(recording(noise(), 100), recipe=mc.Recipe.from_json(json.dumps(document)))


@pytest.mark.parametrize("option", options(mc.Recipe()))
@pytest.mark.parametrize("shape", ["X", "[X]", "[1, X]", "[[1, X]]", '[[["ch0", X]]]'])
@pytest.mark.parametrize("digits", [25, 400, 5000])
def test_a_huge_number_is_refused_or_runs(option, shape, digits):
    steps = f'{{"{option}": {shape.replace("X", "9" * digits)}}}'
    with suppress(mc.InputError):
        recipe = mc.Recipe.from_json(
            f'{{"format": "mardia-recipe", "version": 2, "steps": {steps}}}'
        )
        assert mc.prepare(recording(np.arange(99.0) % 7, 100), recipe=recipe).values.size


@given(st.integers(0, len(VERSION_1) - 1), st.sampled_from(["", "[", "null", '"x"', "-1", "{}"]))
def test_a_damaged_recipe_is_refused_or_runs(at, text):
    try:
        recipe = mc.Recipe.from_json(VERSION_1[:at] + text + VERSION_1[at + 2 :])
        assert mc.prepare(recording(noise() + 9, 100), recipe=recipe).values.size
    except mc.InputError as error:
        assert str(error).endswith(".")  # noqa: PT017


@pytest.mark.parametrize("convert", [list, np.int16, np.float32, pd.Series, lambda x: x > 0])
def test_any_numbers_will_do(convert):
    x = convert(np.round(50 * noise(500)))
    expected = np.diff(np.asarray(x, float))
    for given_as in (x, table(a=x)):
        assert np.array_equal(mc.prepare(given_as, transform="difference").values[:, 0], expected)


def test_a_dataframe_brings_its_names_and_its_times():
    frame = pd.DataFrame({"a": noise(300), 7: noise(300, 1), "site": "north"})
    data = mc.prepare(frame, sample_rate=5)
    assert (data.names, data.sample_rate) == (("a", "7"), 5)
    assert '"site"' in data.notes[0]
    dated = frame.set_axis(pd.date_range("2020-01-01", periods=300, freq="h")).drop(
        index="2020-01-03"
    )
    data = mc.prepare(dated, start="2020-01-02", skip_gaps=True)
    assert (data.names, data.step, data.values.shape) == (("a", "7"), pytest.approx(3600), (276, 2))


def test_a_transform_offers_to_leave_out_the_channel_that_cannot_take_it():
    both = table(price=np.exp(noise()), change=noise(seed=1))
    with pytest.raises(mc.InputError, match='negative values in "change"') as refusal:
        mc.prepare(both, transform="sqrt")
    assert refusal.value.remedy.value == ("price",)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("Batt (V)", 12 + noise(seed=1) / 10),
        ("supply", np.where(np.arange(4000) < 900, 3.49, 3.48)),
        ("#days", np.arange(4000) * 7 % 8.0),
        ("day", np.arange(4000) // 24.0),
        ("ok", (noise(seed=1) > 1) * 1.0),
        ("airmass", np.where(np.arange(4000) > 3900, noise(seed=1), np.nan)),
    ],
)
def test_side_columns_are_tested_only_if_chosen(name, values):
    logged = table(temperature=noise(), **{name: values})
    data = mc.prepare(logged)
    assert (data.names, len(data.values)) == (("temperature",), 4000)
    assert f'"{name}"' in data.notes[0]
    assert mc.prepare(logged, channels=["temperature", name]).names[1] == name
    assert mc.prepare(table(**{name: values})).names == (name,)


def test_a_coarse_channel_of_the_same_instrument_is_no_side_column():
    assert len(mc.prepare(table(E1=noise() * 99, E2=np.round(noise(seed=1) * 2))).names) == 2


def test_the_answer_says_when_much_of_the_file_was_not_tested():
    x = noise(1000)
    x[400] = np.nan
    assert "59% of the recording was tested" in mc.normality_test(mc.prepare(x), rng=0).headline
    whole = mc.normality_test(mc.prepare(x, skip_gaps=True), rng=0)
    assert (whole.n_samples, whole.n_left_out) == (999, 0)
    assert "test" not in whole.headline


def test_gaps_raise_no_false_alarms():
    rejected = [
        quick_rejection(mc.prepare(spoil(g, any_color(g, 3000)), **options), g)
        for name, (spoil, options) in GAPS.items()
        for g in generators(f"test {name}", 25)
    ]
    assert np.mean(rejected) < 0.05 + margin(0.05, len(rejected))


@pytest.mark.parametrize(
    "options", [{}, {"transform": "difference"}, {"band": (0.01, None)}, {"decimate": 2}]
)
def test_filled_samples_are_no_evidence(options):
    def rejected(g):
        x = smooth(g, 2000)
        x[g.integers(300, 1700)] = np.nan
        data = mc.prepare(x, interpolate=1, **options)
        assert np.isfinite(data.values).all()
        return quick_rejection(data, g)

    assert np.mean([rejected(g) for g in generators("filled", 30)]) < 0.05 + margin(0.05, 30)


def test_spikes_go_before_decimation_smears_them():
    def has_events(g):
        x = mc.ar_process(0.8, 4000, rng=g)
        x[g.integers(100, 3900, 3)] += 30
        return mc.find_events(mc.prepare(x, drop_outliers=True, decimate=2), rng=g).onset.size > 0

    assert np.mean([has_events(g) for g in generators("smear", 30)]) < 0.05 + margin(0.05, 30)


@pytest.mark.parametrize("rate", [None, 50])
def test_remedies_are_in_the_units_of_the_recipe(rate):
    time, hertz = np.arange(16_000), rate or 1
    hummed = recording(noise(16_000) + 9 * np.sin(2 * np.pi * 0.02 * time), rate)
    data = mc.prepare(hummed, decimate=4)
    (remedy,) = data.cautions[0].remedies
    assert remedy.value == pytest.approx([0.02 * hertz], rel=1e-3)
    assert mc.prepare(hummed, recipe=data.recipe.after(remedy)).cautions == ()
    ringing = noise(16_000) + 9 * np.sin(2 * np.pi * 0.06 * time) * (time % 4000 < 200)
    bands = mc.scan_bands(mc.prepare(recording(ringing, rate), decimate=4), rng=0)
    low, high = band_remedies(bands)[bands.best].value
    assert (low or 0) < 0.06 * hertz < (high or 0.125 * hertz)


def test_a_wide_band_with_a_low_edge_costs_a_few_seconds():
    assert 4 < mc.prepare(noise(75_000), sample_rate=250, band=(1, 40)).start < 4.5


def test_a_short_stretch_is_cut_from_the_filtered_recording():
    long = recording(noise(20_000), 100)
    whole = mc.prepare(long, band=(5, 20))
    short = mc.prepare(long, band=(5, 20), start=100, stop=100.4)
    first = round((100 - whole.start) * 100)
    assert short.values == pytest.approx(whole.values[first : first + 40], abs=1e-9)


def test_a_long_record_is_cleaned_in_parts_as_a_short_one_is_whole(monkeypatch):
    x = noise(30_000) + 5 * np.sin(0.9 * np.arange(30_000))
    x[[7000, 10_001, 25_000]] += 40
    options = {"notch": 0.9 / 2 / np.pi, "band": (0.01, 0.3), "drop_outliers": True}
    whole = mc.prepare(x, **options).values
    for module in ("filters", "gaps", "leaving_out"):
        monkeypatch.setattr(f"mardia_core.preparation.{module}._AT_A_TIME", 10_000)
    parts = mc.prepare(x, **options).values
    assert np.isnan(parts).sum() < 100
    assert np.nanmax(np.abs(parts - whole)) < 0.5
