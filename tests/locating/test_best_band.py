import numpy as np

import mardia_core as mc
from mardia_core.locating.best_band import band_to_keep

N = 2**14
NOISE = np.random.default_rng(0).normal(size=N)


def test_knocks_in_every_band_still_get_a_narrower_one():
    scan = mc.scan_bands(NOISE + 8 * (np.arange(N) % 200 == 0), rng=0)
    band = band_to_keep(scan, 1 / 200)
    assert scan.best == 0
    assert scan.flagged[band]
    assert 6 / 200 <= scan.high[band] - scan.low[band] < 0.26


def test_a_band_too_narrow_for_the_rhythm_is_passed_over():
    time = np.arange(N)
    scan = mc.scan_bands(
        NOISE + np.sin(2 * np.pi * 0.2 * time) * (np.abs(time - 8000) < 400), rng=0
    )
    band = band_to_keep(scan)
    assert scan.low[band] < 0.2 < scan.high[band] < 0.25
    assert band_to_keep(scan, rhythm=0.04) is None


def test_noise_gets_no_band():
    assert band_to_keep(mc.scan_bands(NOISE, rng=0)) is None
