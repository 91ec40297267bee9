"""A survey, the ranking and `diagnose` say the same of one channel."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import mardia_core as mc
from mardia_core.stats.parts import effect_of, leading_part


def channels():
    rng, n = np.random.default_rng(0), 3000
    spiky = rng.normal(size=n)
    spiky[1200] = 14
    return {
        "driven by heavy tails": signal.lfilter([1], [1, -0.6], rng.standard_t(4, n)),
        "clipped": (500 + 15 * rng.normal(size=n)).clip(None, 520),
        "spiky": spiky,
        "skewed": rng.gamma(30, size=n),
        "coarse": (2 * mc.ar_process(0.9, n, rng=rng)).round(),
        "gaussian": rng.normal(size=n),
    }


@pytest.fixture(scope="module")
def answers():
    recording = mc.Recording(tuple(mc.Channel(name, x, 100.0) for name, x in channels().items()))
    data = mc.prepare(recording, channels=list(channels()))
    table = mc.survey([recording], recipe=data.recipe, causes=True, rng=0).table
    ranked = {channel.name: channel for channel in mc.rank_channels(data, rng=0)}
    return {
        row.channel: (row, ranked[row.channel], mc.diagnose(data.channel(row.channel), rng=0))
        for row in table.itertuples()
    }


@pytest.mark.parametrize("name", channels())
def test_the_effect_and_the_first_cause_are_those_of_diagnose(answers, name):
    row, ranked, diagnosis = answers[name]
    assert row.effect == ranked.effect
    assert row.pvalue == diagnosis.verdict.pvalue
    if ranked.flagged:
        # The verdict's sentence measures from the surrogates' mean, which is near 3 and 0.
        quoted = effect_of(leading_part(diagnosis.verdict))
        assert row.effect == pytest.approx(quoted, rel=0.03, abs=0.01)
        assert row.cause == ranked.outcome
        assert (ranked.cause is not None) == diagnosis.settled
    if ranked.cause:
        assert row.cause == diagnosis.causes[0].title
        assert ranked.cause.message == diagnosis.causes[0].message


@pytest.mark.parametrize("name", ["spiky", "skewed", "clipped"])
def test_the_effect_of_white_noise_follows_from_scipys_moments(answers, name):
    x = channels()[name]
    expected = max(abs(stats.kurtosis(x)), abs(stats.skew(x))) / 3
    assert answers[name][0].effect == pytest.approx(expected, rel=1e-4)


def test_a_cause_quotes_values_in_the_channels_own_unit(answers):
    assert "at 520" in answers["clipped"][1].cause.message


def test_no_cause_is_named_where_diagnose_finds_none():
    made = (mc.prepare(np.random.default_rng(seed).standard_t(25, 600)) for seed in range(40))
    unclear = [data for data in made if not mc.diagnose(data, rng=0).settled]
    assert unclear
    outcomes = {mc.rank_channels(data, fdr=0.2, rng=0)[0].outcome for data in unclear}
    assert outcomes - {"No evidence against"} == {"No clear cause"}
    files = [mc.Recording((mc.Channel("x", data.values[:, 0]),)) for data in unclear]
    assert set(mc.survey(files, causes=True, rng=0).table.cause) == {"No clear cause"}


def test_the_ranking_is_a_tuple_that_shows_itself():
    ranked = mc.rank_channels(pd.DataFrame(channels())[["gaussian", "spiky"]], rng=0)
    assert ranked == tuple(ranked)
    assert 'The largest effect is in "spiky".' in repr(ranked)
    assert ranked[0].outcome in repr(ranked)
    assert "<table" in ranked._repr_html_()
    assert mc.table(ranked).shape[0] == 2
