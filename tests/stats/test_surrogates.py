import numpy as np
import pytest
from scipy import fft, stats
from sklearn.datasets import load_iris
from statsmodels.tsa.api import VAR

import mardia_core as mc
from mardia_core.stats.innovations import fit_autoregression, whitened_innovations
from mardia_core.stats.shape import shape_statistics
from mardia_core.stats.surrogates import FoldedSpectrum, Spectrum, Surrogates
from mardia_core.stats.whitening import covariance, whiten_batch


def white(n, p, ar=0.7, law="exponential"):
    x = mc.ar_process(ar, n, channels=p, innovations=law, rng=0)
    return whiten_batch((x + 0.5 * np.roll(x, (2, 1), axis=(0, 1))).T)


def cross_spectra(z):
    spectra = fft.rfft(z.astype(float)) / np.sqrt(z.shape[-1])
    return spectra[:, None] * spectra[None].conj()


def random_turns(spectrum):
    return np.random.default_rng(0).integers(256, size=(1, spectrum.bins), dtype=np.uint8)


@pytest.mark.parametrize("n", [64, 101])
def test_surrogates_keep_every_cross_spectrum(n):
    z = white(n, 3)
    spectrum = Spectrum(z)
    (surrogate,) = spectrum.rotated(random_turns(spectrum))
    assert cross_spectra(surrogate) == pytest.approx(cross_spectra(z), abs=1e-4)
    assert np.abs(surrogate - z).mean() > 0.5


@pytest.mark.parametrize("n", [9000, 10_007])
def test_folded_surrogates_keep_the_padded_records_cross_spectra(n):
    z = white(n, 2)
    spectrum = FoldedSpectrum(z)
    (folded,) = spectrum.rotated(random_turns(spectrum))
    size = folded.shape[-1]
    in_order = folded.reshape(2, spectrum._rows, -1).swapaxes(1, 2).reshape(2, size)
    padded = np.pad(z, ((0, 0), (0, size - n))) * np.sqrt(size / n)
    assert n <= size < 1.025 * n
    assert cross_spectra(in_order) == pytest.approx(cross_spectra(padded), abs=1e-3)
    assert covariance(folded) == pytest.approx(np.eye(2), abs=1e-5)


def test_folding_leaves_the_null_distribution_as_it_is():
    z = white(9001, 2, ar=0.95)
    folded = Surrogates(z, np.random.default_rng(1)).measure(shape_statistics, 600)
    plain = Spectrum(z)
    turns = np.random.default_rng(2).integers(256, size=(600, plain.bins), dtype=np.uint8)
    assert stats.ks_2samp(folded, shape_statistics(plain.rotated(turns))).pvalue.min() > 1e-4


@pytest.mark.parametrize("p", [1, 2, 3, 4, 6])
def test_shape_statistics_are_mardias_double_sums(p):
    z = white(120, p)
    products = z.T @ z
    expected = [np.mean(np.diag(products) ** 2), np.mean(products**3)]
    assert shape_statistics(z) == pytest.approx(expected)
    assert shape_statistics(np.tile(z, 600).astype(np.float32)) == pytest.approx(expected, rel=1e-4)


def test_iris_setosa_as_in_rs_mvn():
    z = whiten_batch(load_iris().data[:50].T)
    assert shape_statistics(z) == pytest.approx([26.537656, 3.0797213], rel=1e-7)


@pytest.mark.parametrize("p", [2, 3])
def test_the_autoregression_is_statsmodels(p):
    z = white(600, p, ar=(0.8, -0.5), law="gaussian")
    coefficients = fit_autoregression(z)
    order = int(np.argmin(VAR(z.T).select_order(24, trend="n").ics["bic"])) + 1
    fit = VAR(z.T).fit(order, trend="n")
    assert coefficients == pytest.approx(fit.coefs, abs=1e-7)
    ours = shape_statistics(whitened_innovations(z, coefficients)[0])
    assert ours == pytest.approx(shape_statistics(whiten_batch(fit.resid.T)), rel=1e-6)


def test_a_delayed_copy_has_no_innovations_of_its_own():
    z = whiten_batch(mc.embed(mc.ar_process(0.8, 500, rng=0), 3, 1).T)
    assert len(whitened_innovations(z, fit_autoregression(z))[0]) < 3
