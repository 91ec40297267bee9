import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mardia_core as mc
from benchmarks.cleaning import REMEDIES, any_color, recording
from benchmarks.tables import generators, quick_rejection
from mardia_core.stats.innovations import fit_autoregression
from tests.monte_carlo import margin

RATE = 250
TIME = np.arange(10_000) / RATE


def wave(hertz, time=TIME):
    return np.sin(2 * np.pi * hertz * time + 1)


def times(data):
    return data.start + np.arange(len(data.values)) * data.step


def noise(n=TIME.size, ar=0.8):
    return mc.ar_process(ar, n, rng=0)


@pytest.mark.parametrize(
    ("band", "kept"), [((5, 20), [10]), ((None, 20), [2, 10]), ((5, None), [10, 40])]
)
def test_a_band_keeps_its_waves_in_place_up_to_the_very_ends(band, kept):
    data = mc.prepare(recording(wave(2) + wave(10) + wave(40), RATE), band=band)
    assert data.values[:, 0] == pytest.approx(sum(wave(f, times(data)) for f in kept), abs=1e-4)
    assert "Kept the band" in data.notes[0]


@pytest.mark.parametrize("wander", [0, 0.3])
def test_the_caution_for_hum_notches_it_and_its_harmonics(wander):
    warped = TIME + wander * np.sin(TIME / 3) / 60
    hum = 30 * wave(60, warped) + 3 * wave(120, warped) + wave(180, warped)
    hummed = recording(noise() + hum, RATE)
    (caution,) = mc.prepare(hummed).cautions
    (remedy,) = caution.remedies
    assert (caution.kind, remedy.option) == ("tone", "notch")
    assert remedy.value == pytest.approx([60, 70, 120], abs=0.35)  # 180 Hz folds to 70
    data = mc.prepare(hummed, notch=remedy.value)
    first = round(data.start * RATE)
    assert np.std(data.values[:, 0] - noise()[first : first + len(data.values)]) < 0.15
    assert data.cautions == ()


def test_a_season_is_subtracted_without_losing_a_sample():
    x = noise(240, 0.3)
    data = mc.prepare(recording(x + 5 * np.sin(np.arange(240) * np.pi / 6)), notch=1 / 12)
    assert np.std(data.values[:, 0] - x) < 0.35


def test_resonant_noise_is_seldom_taken_for_a_tone():
    records = mc.ar_process((1.96 * np.cos(0.6), -0.96), 4000, records=60, rng=0)
    assert np.mean([bool(mc.prepare(recording(x)).cautions) for x in records]) < 0.05


@given(start=st.integers(0, 900), length=st.integers(1, 90))
def test_leaving_out_moves_no_other_sample(start, length):
    x = noise(1000)
    data = mc.prepare(recording(x, 10), exclude=[(start / 10, (start + length) / 10)])
    x[start : start + length] = np.nan
    assert np.array_equal(data.values[:, 0], x, equal_nan=True)
    assert mc.kurtosis_test(data).n_samples == 1000 - length


@given(seed=st.integers(0, 1000), p=st.integers(1, 3))
def test_the_fit_around_gaps_is_least_squares_on_the_whole_rows(seed, p):
    z = mc.ar_process((0.8, -0.5), 600, channels=p, rng=seed).T
    kept = np.random.default_rng(seed).uniform(size=600) > 0.01
    coefficients = fit_autoregression(z * kept, kept)
    order = len(coefficients)
    rows = np.array([n for n in range(order, 600) if kept[n - order : n + 1].all()])
    past = np.vstack([z[:, rows - lag] for lag in range(1, order + 1)])
    expected = np.linalg.lstsq(past.T, z[:, rows].T)[0].T
    assert np.hstack(list(coefficients)) == pytest.approx(expected, abs=1e-7)


def test_the_closed_form_around_a_gap_pairs_samples_by_their_true_lag():
    x = noise(300)
    x[100:130] = np.nan
    z = (x - np.nanmean(x)) / np.nanstd(x)
    lagged = np.array([np.nansum(z[lag:] * z[:-lag]) / 270 for lag in range(1, 300)])
    variance = 24 / 270 + 48 / (270 * 300) * np.sum((300 - np.arange(1, 300)) * lagged**4)
    result = mc.kurtosis_test(x, skip_gaps=True)
    assert (result.statistic, result.variance) == pytest.approx((np.nanmean(z**4), variance))


def test_a_filter_runs_across_a_left_out_spike():
    x = noise() + 20 * wave(50)
    clean = mc.prepare(recording(x, RATE), band=(1, 40)).values
    x = x + 500 * (TIME == 20)
    data = mc.prepare(recording(x, RATE), band=(1, 40), exclude=[(20, 20.004)])
    assert np.isnan(data.values).sum() == 1
    assert np.nanmax(np.abs(data.values - clean)) < 0.5


def test_leaving_out_a_gap_lets_both_sides_be_tested():
    x = noise(1000)
    x[400:420] = np.nan
    assert mc.normality_test(mc.prepare(recording(x), exclude=[(400, 420)])).n_samples == 980


def test_a_retest_without_outliers_says_so_in_every_test():
    x = mc.ar_process(0.8, 4000, channels=2, rng=0)
    x[[500, 2500], 1] += 12
    data = mc.prepare(recording(x), drop_outliers=True)
    assert np.isnan(data.values[[500, 2500]]).all()
    assert "a retest, without 2 outliers" in mc.normality_test(data, rng=0).headline
    assert mc.channel_map(x, rng=0).at_floor[1, 1]
    assert not mc.channel_map(data, rng=0).at_floor[1, 1]
    assert mc.scan(data, 1000, rng=0).tested.all()


def test_gaussian_noise_passes_after_every_remedy():
    rejected = [
        quick_rejection(mc.prepare(recording(spoil(g, any_color(g, 4000))), **options), g)
        for name, (spoil, options) in REMEDIES.items()
        for g in generators(f"test {name}", 25)
    ]
    assert np.mean(rejected) < 0.05 + margin(0.05, len(rejected))
    assert np.reshape(rejected, (-1, 25)).mean(axis=1).max() < 0.05 + margin(0.05, 25)


def test_a_departure_inside_the_band_is_still_found():
    x = mc.ar_process(0.95, 8000, innovations="student", df=4, rng=0)
    assert mc.normality_test(mc.prepare(recording(x), band=(0.05, 0.3)), rng=0).rejected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"band": (5, 200)}, "past Nyquist: this recording holds nothing above 125 Hz"),
        ({"band": (20, 5)}, "band is empty"),
        ({"band": (10, 10.1)}, "too narrow"),
        ({"band": (0.01, None)}, "no edge under"),
        ({"band": 5}, "must be a pair"),
        ({"band": (-1, 5)}, "above 0"),
        ({"band": (50, 60), "decimate": 10}, "would remove the band"),
        ({"notch": [300]}, "past Nyquist"),
        ({"notch": ["hum"]}, "Can't read the notch 'hum'"),
        ({"notch": [0.01]}, "less than two cycles"),
        ({"exclude": (1, 2)}, "a start and a stop"),
        ({"exclude": [(50, 60)]}, "holds no sample"),
        ({"exclude": [(None, None)]}, "leaves only 0 samples"),
    ],
)
def test_bad_remedies(options, message):
    with pytest.raises(mc.InputError, match=message):
        mc.prepare(recording(noise(), RATE), **options)
