import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

import mardia_core as mc
from benchmarks.cleaning import recording
from benchmarks.locating import BACKGROUNDS, ringing
from benchmarks.tables import generators
from mardia_core.channels.ranking import rank_channels
from mardia_core.locating.running import spectral_kurtosis
from mardia_core.signal_tools.spectra import hann
from mardia_core.topics.bands import band_remedies
from tests.monte_carlo import margin


@pytest.mark.parametrize("name", BACKGROUNDS)
def test_gaussian_records_seldom_have_a_flagged_band(name):
    made = generators(f"no band {name}", 100)
    alarms = [mc.scan_bands(BACKGROUNDS[name](g, 600, 1), rng=g).flagged.any() for g in made]
    assert np.mean(alarms) <= 0.05 + margin(0.05, len(alarms))


def test_the_records_ends_do_not_ring_in_a_band_that_a_filter_emptied():
    made = generators("emptied", 40)
    alarms = [
        mc.scan_bands(BACKGROUNDS["low-passed"](g, 6000, 2), rng=g).flagged.any() for g in made
    ]
    assert np.mean(alarms) <= 0.05 + margin(0.05, len(alarms))


@given(st.floats(50, 450))
def test_the_best_band_is_narrow_and_holds_the_ringing(hertz):
    x, lags = mc.ar_process(0.8, 4000, rng=0), np.arange(200)
    x[2000:2200] += 12 * np.hanning(200) * np.sin(2 * np.pi * hertz / 1000 * lags) * 25 / hertz**0.7
    found = mc.scan_bands(x, sample_rate=1000, rng=0)
    assert found.low[found.best] <= hertz <= found.high[found.best] < found.low[found.best] + 130


def test_a_band_that_the_verdict_misses_shows_once_it_is_kept():
    for g in generators("faint", 20):
        x, frequency = ringing(g, 1.2)
        verdict, found = mc.normality_test(x, rng=g), mc.scan_bands(x, rng=g)
        if not verdict.rejected and found.best is not None:
            break
    band = band_remedies(found)[found.best].value
    assert band[0] < frequency < band[1]
    assert mc.normality_test(mc.prepare(recording(x, None), band=band), rng=0).rejected


def test_spectral_kurtosis_is_the_literal_formula_and_the_rayleigh_statistic():
    z, length = np.random.default_rng(0).laplace(size=(1, 64 * 30)), 64
    power = np.array(
        [
            signal.periodogram(f, window=hann(length), detrend=False)[1]
            for f in z.reshape(-1, length)
        ]
    )[:, 2:-2]
    m, s1, s2 = len(power), power.sum(axis=0), (power**2).sum(axis=0)
    ours = spectral_kurtosis(z, length).values
    assert ours == pytest.approx((m + 1) / (m - 1) * (m * s2 / s1**2 - 1))
    assert ours == pytest.approx((power.std(axis=0) / power.mean(axis=0)) ** 2 * (m + 1) / (m - 1))


@pytest.mark.parametrize(("channels", "frames"), [(1, 30), (3, 200)])
def test_its_band_holds_95_percent_of_gaussian_noise(channels, frames):
    made = generators("spectral kurtosis", 60)
    curves = [spectral_kurtosis(g.normal(size=(channels, 256 * frames)), 256) for g in made]
    # Every third bin, since the window ties each to its neighbors.
    inside = np.concatenate([((c.low < c.values) & (c.values < c.high))[::3] for c in curves])
    assert inside.mean() == pytest.approx(0.95, abs=margin(0.05, inside.size))


def test_a_short_record_is_refused():
    with pytest.raises(mc.InputError, match="longer stretch"):
        mc.scan_bands(mc.ar_process(0, 100, rng=0))


def test_channels_are_ranked_by_effect_each_with_its_cause():
    x = mc.ar_process(0.5, 3000, channels=4, rng=0)
    x[[500, 1700], 2] += 14
    x[:, 0] = x[:, 0].clip(-1.2, 1.2)
    data = mc.prepare(recording(x))
    first, second, *_ = rank_channels(data, rng=0)
    found = [(data.names.index(c.name), c.cause.kind) for c in (first, second)]
    assert found == [(2, "outliers"), (0, "clipping")]


def test_drawing_stops_early_only_where_no_band_is_near_a_flag():
    scans = [mc.scan_bands(x, rng=0) for x in mc.ar_process(0.5, 6000, records=10, rng=0)]
    stopped = [scan for scan in scans if scan.floor > 1 / 200]
    assert stopped
    assert all(scan.pvalue.min() > max(0.2, 12 * scan.floor) for scan in stopped)
