import numpy as np
import pytest
from scipy import signal, stats

import mardia_core as mc
from mardia_core.surveys.comparing import compare, comparison_sentence
from tests.monte_carlo import margin


def compared(a, b, rates=(1000, 1000)):
    pair = (
        mc.prepare(x, sample_rate=r, skip_gaps=True) for x, r in zip((a, b), rates, strict=True)
    )
    return compare(*pair, "ch1")


def humming(rng, hertz, n=3000):
    return np.sin(2 * np.pi * hertz / 1000 * np.arange(n) + rng.uniform(0, 7)) + rng.normal(size=n)


@pytest.mark.parametrize(
    "make",
    [lambda rng: mc.ar_process(0.9, 3000, rng=rng), lambda rng: humming(rng, 50)],
    ids=["colored", "humming"],
)
def test_like_recordings_are_seldom_called_different(make):
    rng, pairs = np.random.default_rng(0), 80
    said = [comparison_sentence(compared(make(rng), make(rng))) for _ in range(pairs)]
    assert np.mean(["differs" in one for one in said]) <= 0.05 + margin(0.05, pairs)


def test_differences_are_those_of_scipy():
    rng = np.random.default_rng(1)
    a, b = rng.normal(size=400), 3 * rng.exponential(size=4000)
    rms, skewness, kurtosis, mean = compared(a, b).differences
    assert mean.change == pytest.approx(b.mean() - a.mean())
    assert mean.clear
    assert rms.change == pytest.approx(b.std() / a.std())
    assert rms.clear
    assert skewness.change == pytest.approx(stats.skew(b) - stats.skew(a))
    assert skewness.clear
    assert kurtosis.change == pytest.approx(stats.kurtosis(b) - stats.kurtosis(a))


def test_another_color_at_the_same_rms_is_a_difference_of_the_right_size():
    rng = np.random.default_rng(0)
    white, red = rng.normal(size=20_000), signal.lfilter([0.6], [1, -0.8], rng.normal(size=20_000))
    found = compared(white, red)
    assert "its spectrum has another shape" in comparison_sentence(found)
    band = np.linspace(found.spectrum.low, found.spectrum.high)
    gain = np.mean(np.abs(signal.freqz([0.6], [1, -0.8], band, fs=1000)[1]) ** 2)
    assert found.spectrum.ratio == pytest.approx(gain, rel=0.3)


def test_a_tone_that_moved_is_placed_also_across_gaps():
    rng = np.random.default_rng(0)
    a, b = humming(rng, 50), humming(rng, 120)
    b[::700] = np.nan
    change = compared(a, b).spectrum
    assert change.clear
    assert change.low < (120 if change.ratio > 1 else 50) < change.high


def test_a_gain_or_another_rate_is_no_change_of_shape():
    a, b = mc.ar_process(0.7, 8000, records=2, rng=0)
    louder = compared(a, 5 * b).spectrum
    slower = compared(a, signal.resample_poly(b, 1, 2), (1000, 500)).spectrum
    assert (louder.clear, slower.clear) == (False, False)
    assert (louder.usual_ratio, slower.usual_ratio) == pytest.approx((25, 1), rel=0.15)


def test_what_was_not_compared_is_said():
    a, b = np.random.default_rng(0).normal(size=(2, 60))
    assert "too few unbroken samples to compare the spectra" in comparison_sentence(compared(a, b))
    assert "the same samples" in comparison_sentence(compared(a, a))


def test_a_dead_channel_is_not_compared_with_its_neighbor():
    x = np.random.default_rng(0).normal(size=(500, 2))
    with pytest.raises(mc.InputError, match='B has no signal for "ch2"'):
        compare(mc.prepare(x), mc.prepare(x * [1, 0]), "ch2")
    alive = compare(mc.prepare(x), mc.prepare(x * [1, 0]), "ch1")
    assert alive.unpaired == ['B has no signal for "ch2", though.']
