import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

import mardia_core as mc
from mardia_core.analysis import guidance
from mardia_core.analysis.settings import Settings
from mardia_core.analysis.study import start_study, with_verdict
from mardia_core.clocks.frequencies import describe_rate
from mardia_core.preparation.recipe import Recipe


def noise(n=1000, seed=0, ar=0.5):
    return mc.ar_process(ar, n, rng=seed)


def recording(rate=10.0, **series):
    return mc.Recording(
        tuple(mc.Channel(name, np.asarray(v, float), rate) for name, v in series.items())
    )


def with_gaps(values, *gaps):
    values = values.copy()
    for gap in gaps:
        values[gap] = np.nan
    return values


def kinds(prepared):
    return [caution.kind for caution in prepared.cautions]


def test_clean_data_is_left_alone():
    prepared = mc.prepare(recording(a=noise(), b=noise(seed=1)))
    assert np.array_equal(prepared.values, np.column_stack([noise(), noise(seed=1)]))
    assert (prepared.notes, prepared.cautions, prepared.sample_rate) == ((), (), 10)


def test_the_default_leaves_out_what_cannot_be_tested_and_says_so():
    a, b = noise().round(2), noise(seed=1).round(2)
    channels = recording(
        a=a, flat=np.ones(1000), b=b, copy=2 * a, mean=((a + b) / 2).round(2),
        empty=np.full(1000, np.nan), patchy=with_gaps(noise(seed=2), slice(None, None, 20)),
    ).channels  # fmt: skip
    extra = (
        mc.Channel("slow", noise(100), 1.0),
        mc.Channel("Status", noise(seed=3), 10.0, auxiliary=True),
    )
    prepared = mc.prepare(mc.Recording((*channels, *extra)))
    assert prepared.names == ("a", "b")
    assert len(prepared.values) == 1000
    for name in ("flat", "copy", "mean", "empty", "patchy", "slow", "Status"):
        assert any(note.startswith("Left out") and f'"{name}"' in note for note in prepared.notes)


@given(
    p=st.integers(1, 80), n=st.integers(12, 500), rank=st.integers(1, 80), digits=st.integers(3, 12)
)
def test_the_default_selection_always_gives_a_result(p, n, rank, digits):
    rng = np.random.default_rng([p, n, rank])
    x = (rng.normal(size=(p, rank)) @ rng.normal(size=(rank, n))).round(digits)
    prepared = mc.prepare(recording(**{f"c{i}": row for i, row in enumerate(x)}))
    assert len(prepared.names) <= min(rank, 64)
    assert 0 <= mc.kurtosis_test(prepared.values).pvalue <= 1


def test_one_test_that_cannot_run_leaves_the_others_standing():
    chosen = Settings(preparation=Recipe(channels=("a", "flat")))
    study = with_verdict(start_study(recording(a=noise(), flat=np.ones(1000)), chosen))
    assert [bool(c.colored) for c in study.comparisons] == [True, False, False]
    assert '"flat" is constant' in study.verdict_error


@pytest.mark.parametrize(
    ("start", "stop"), [(0.3, 60), ("300ms", "1 min"), ("3 samples", "600samples")]
)
def test_a_stretch_in_any_unit(start, stop):
    prepared = mc.prepare(recording(a=noise()), start=start, stop=stop)
    assert np.array_equal(prepared.values[:, 0], noise()[3:600])
    assert (prepared.start, prepared.stop) == pytest.approx((0.3, 60))


def test_gaps_give_the_longest_complete_stretch_and_an_offer_to_interpolate():
    gappy = recording(
        a=with_gaps(noise(), slice(100, 102)), b=with_gaps(noise(seed=1), slice(700, 750))
    )
    prepared = mc.prepare(gappy)
    assert np.array_equal(prepared.values[:, 0], noise()[102:700])
    assert "10.2 to 70 s, which is 598 of 1,000" in prepared.notes[0]
    remedy, across = prepared.cautions[0].remedies
    assert mc.kurtosis_test(mc.prepare(gappy, **{across.option: across.value})).n_samples == 948
    filled = mc.prepare(gappy, **{remedy.option: remedy.value})
    assert len(filled.values) == 700
    assert filled.values[99:103, 0] == pytest.approx(np.linspace(noise()[99], noise()[102], 4))
    assert "Filled 2 missing values" in filled.notes[0]


@pytest.mark.parametrize(
    ("transform", "expected", "start"),
    [
        ("detrend", signal.detrend, 0),
        ("difference", np.diff, 0.1),
        ("log-returns", lambda x: np.log(x[1:] / x[:-1]), 0.1),
        ("log", np.log, 0),
        ("sqrt", np.sqrt, 0),
        ("log+detrend", lambda x: signal.detrend(np.log(x)), 0),
        (("sqrt", "difference"), lambda x: np.diff(np.sqrt(x)), 0.1),
    ],
)
def test_transforms(transform, expected, start):
    x = noise() + np.linspace(10, 30, 1000)
    prepared = mc.prepare(recording(a=x), transform=transform)
    assert prepared.values[:, 0] == pytest.approx(expected(x))
    assert prepared.start == start
    assert prepared.notes


def test_decimation_keeps_slow_waves_in_place_and_removes_what_would_alias():
    time = np.arange(4000) / 10
    prepared = mc.prepare(
        recording(a=100 + np.sin(0.7 * time) + np.sin(2 * np.pi * 2.3 * time)), decimate=4
    )
    kept = prepared.start + np.arange(len(prepared.values)) * prepared.step
    assert prepared.sample_rate == 2.5
    assert prepared.values[:, 0] == pytest.approx(100 + np.sin(0.7 * kept), abs=2e-3)


@pytest.mark.parametrize("transform", ["none", "detrend", "difference"])
def test_kept_gaps_stay_local(transform):
    gappy = recording(a=with_gaps(noise(4000), slice(2000, 2010)))
    values = mc.prepare(gappy, keep_gaps=True, transform=transform, decimate=2).values
    assert 0 < np.isnan(values).sum() < 40


@pytest.mark.parametrize(
    ("values", "kind"),
    [
        (noise() + np.linspace(0, 4, 1000), "trend"),
        (np.cumsum(noise(ar=0)), "random_walk"),
        (np.clip(noise(), -9, 1.5), "clipping"),
        (noise(4000, ar=0.9).round(), "quantization"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_cautions_appear_and_their_remedies_clear_them(values, kind):
    prepared = mc.prepare(recording(a=values))
    assert kinds(prepared) == [kind]
    for remedy in prepared.cautions[0].remedies:
        assert kinds(mc.prepare(recording(a=values), **{remedy.option: remedy.value})) == []


def test_ordinary_colored_noise_draws_no_caution():
    records = mc.ar_process(0.9, 1000, records=100, rng=0)
    assert [kinds(mc.prepare(recording(a=x.round(2)))) for x in records] == [[]] * 100


def test_uneven_sampling_and_a_small_effective_size_are_cautioned():
    slow = mc.Recording(recording(a=noise(200, ar=0.995)).channels, uneven=True)
    assert {"uneven", "effective_size"} <= {
        c.kind for c in guidance.cautions(start_study(slow, Settings()))
    }


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"channels": ["z"]}, 'no channel named "z". Choose among "a"'),
        ({"channels": []}, "at least one"),
        ({"channels": ["a", "slow"]}, "weren't sampled together"),
        ({"channels": ["a", "empty"]}, '"empty" misses the most'),
        ({"start": 500}, "runs from 0 to 100 s"),
        ({"channels": ["a"], "stop": 0.1, "transform": "difference"}, "Too few samples"),
        ({"start": "noon"}, "Can't read the start"),
        ({"transform": "log-returns"}, "zero or negative"),
        ({"decimate": 100}, "smaller factor"),
    ],
)
def test_bad_choices(options, message):
    channels = recording(a=noise(), empty=np.full(1000, np.nan)).channels
    with pytest.raises(mc.InputError, match=message):
        mc.prepare(mc.Recording((*channels, mc.Channel("slow", noise(100), 1.0))), **options)


def test_rates_in_words():
    rates = [None, 44100, 0.5, 1 / 600, 1 / 86400]
    expected = ["not given", "44.1 kHz", "every 2 s", "every 10 min", "every 1 day"]
    assert [describe_rate(rate) for rate in rates] == expected
