import numpy as np
import pandas as pd
import pytest

import mardia_core as mc


def eeg(**changes):
    noise = np.random.default_rng(0).normal(size=(200, 3))
    return pd.DataFrame(noise, columns=["Fz", "Cz", "Pz"]).assign(**changes)


def spoiled(value):
    return eeg(Cz=lambda frame: frame.Cz.where(frame.index != 7, value))


def average_referenced(dtype):
    x = np.random.default_rng(0).normal(size=(300, 12))
    return (x - x.mean(axis=1, keepdims=True) + 500).astype(dtype)


CASES = {
    "missing": (spoiled(np.nan), '"Cz" has missing.*sample 7.*interpolate'),
    "nullable": (spoiled(np.nan).astype("Float64"), '"Cz" has missing'),
    "masked": (np.ma.masked_greater(eeg().to_numpy(), 2), '"ch1" has missing'),
    "infinite": (spoiled(-np.inf), '"Cz" has infinite'),
    "constant": (eeg(Pz=0.1), '"Pz" is constant. Leave it out'),
    "copy": (eeg(Oz=lambda f: 3 - 1e9 * f.Cz), '"Oz" is a copy of "Cz".*Leave it out'),
    "sum": (eeg(Oz=lambda f: f.Fz + f.Pz), '"Oz" is a linear combination of "Fz", "Pz"'),
    "average reference": (average_referenced(float), '"ch12" is a linear combination of 11'),
    "the same in float32": (average_referenced(np.float32), '"ch12" is a linear combination'),
    "short": (eeg()[:5], "there are 5.*needs at least 8"),
    "empty": ([], "empty"),
    "complex": (eeg(Cz=lambda f: f.Cz * 1j), '"Cz" is complex.*real and imaginary'),
    "transposed": (eeg().to_numpy().T, r"transposed.*x\.T"),
    "text": (eeg(label="a"), '"label" holds text'),
    "dated text": (eeg(day=pd.date_range("2020", periods=200), label="a"), '"label" holds text'),
    "ragged": ([[1, 2], [3]], "differ in length"),
    "cube": (np.ones((9, 9, 9)), "3 dimensions"),
    "no array": (None, "isn't a table"),
    "too wide": (np.ones((500, 65)), "at most 64 channels"),
}


@pytest.mark.parametrize("test", [mc.kurtosis_test, mc.normality_test])
@pytest.mark.parametrize(("data", "message"), CASES.values(), ids=CASES)
def test_bad_data_gets_a_cause_and_a_remedy(test, data, message):
    with pytest.raises(mc.InputError, match=message):
        test(data)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: mc.kurtosis_test(x, method="white"), "'colored', 'iid'"),
        (lambda x: mc.kurtosis_test(x, max_lag=-1), "max_lag"),
        (lambda x: mc.kurtosis_test(x, names=["a"]), "1 names for 3"),
        (lambda x: mc.normality_test(x, alpha=5), "alpha"),
        (lambda x: mc.normality_test(x, draws=2.5), "draws"),
        (lambda x: mc.normality_test(x, rng=-1), "seed"),
        (lambda x: mc.scan(x, 4), "at least 8"),
        (lambda x: mc.scan(x, 201), "longer than the data"),
        (lambda x: mc.scan(x, 50, fdr=0), "fdr"),
        (lambda x: mc.scan(np.ones(10**6), 10), "limit is 10,000"),
        (lambda x: mc.embed(x), "one channel"),
        (lambda x: mc.embed(x.Fz, 0), "dim"),
        (lambda x: mc.embed([1, 2], 3), "at least 3"),
    ],
)
def test_bad_options(call, message):
    with pytest.raises(mc.InputError, match=message):
        call(eeg())
