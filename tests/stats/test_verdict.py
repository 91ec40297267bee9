from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import mardia_core as mc
from benchmarks.null_models import MODELS, like_example
from mardia_core.stats.evidence import gather_evidence
from mardia_core.stats.ranking import Ranking
from mardia_core.stats.samples import as_samples
from mardia_core.stats.shape import shape_statistics
from mardia_core.stats.surrogates import Surrogates
from mardia_core.stats.views import choose_views
from mardia_core.topics.evidence import explain_parts
from tests.monte_carlo import margin

RECORDS = 300


def rejection_rate(make, records=RECORDS):
    generators = (np.random.default_rng([1, index]) for index in range(records))
    return np.mean([mc.normality_test(make(g), rng=g, draws=319).rejected for g in generators])


def views(result):
    return {part.view for part in result.parts}


def test_false_alarms_on_gaussian_processes():
    shapes = [(200, 1), (200, 8), (1000, 2), (200, 3), (1000, 1), (200, 2), (200, 3)]
    rates = [
        rejection_rate(lambda g, model=model, shape=shape: model(g, *shape))
        for model, shape in zip(MODELS.values(), shapes, strict=True)
    ]
    assert max(rates) < 0.05 + margin(0.05, RECORDS)
    assert abs(np.mean(rates) - 0.05) < margin(0.05, RECORDS * len(rates))


@pytest.mark.parametrize("name", ["earthquake, whole", "ECG"])
def test_false_alarms_on_noise_with_a_real_spectrum(name):
    assert rejection_rate(lambda g: like_example(name, g, 200)) < 0.05 + margin(0.05, RECORDS)


@pytest.mark.parametrize(
    ("make", "measured", "records"),
    [
        (lambda g: mc.copula_process("clayton", 2, 1000, rng=g), 0.999, 50),
        (lambda g: mc.detection_process(0, 1000, rng=g), 0.877, 300),
        (lambda g: mc.ar_process(0.95, 1000, innovations="laplace", rng=g), 0.999, 50),
        (lambda g: g.standard_t(3, 100), 0.894, 300),
    ],
    ids=["Clayton", "detection", "Laplace innovations", "Student"],
)
def test_power(make, measured, records):
    """Against the rates in docs/validation.md. The closed form has 64% on the detection."""
    least = measured - margin(measured, records)
    assert least > 0.8
    assert rejection_rate(make, records) > least


@pytest.mark.parametrize(
    ("ar", "law", "said", "unsaid"),
    [
        (0, "laplace", "heavy tails in the signal", "asymmetry"),
        (0, "uniform", "light tails in the signal", "heavy"),
        (0, "exponential", "asymmetry", "light"),
        (0.995, "laplace", "heavy tails in the signal's innovations", "asymmetry"),
        (0.5, "gaussian", "No evidence against", "is Gaussian"),
    ],
)
def test_the_headline_names_the_cause(ar, law, said, unsaid):
    headline = mc.normality_test(mc.ar_process(ar, 2000, innovations=law, rng=0), rng=0).headline
    assert said in headline
    assert unsaid not in headline


def test_very_heavy_symmetric_tails_are_not_called_asymmetry():
    records = mc.ar_process(0, 1000, innovations="student", df=3, records=30, rng=0)
    assert sum("asymmetry" in mc.normality_test(x, rng=0, draws=199).headline for x in records) < 4


def test_the_floor_is_a_bound_that_more_draws_lower():
    x = mc.ar_process(0, 500, innovations="uniform", rng=0)
    result, longer = mc.normality_test(x, rng=0), mc.normality_test(x, rng=0, draws=9999)
    assert (result.at_floor, longer.at_floor) == (True, True)
    # Beside the record, only the heaviest-tailed and the most skewed surrogate rank as high.
    assert (result.pvalue <= 3 / 2000, longer.pvalue <= 3 / 10_000) == (True, True)
    assert "p ≤ 0.001" in str(result)
    assert mc.normality_test(x, rng=0, alpha=0.001).rejected
    assert "Undecided" in mc.normality_test(x, rng=0, draws=19).headline


def test_the_p_value_is_the_best_rank_calibrated_on_the_surrogates():
    result = mc.normality_test(mc.ar_process(0.8, 500, channels=2, rng=3), rng=0)
    for part in result.parts:
        above, below = (np.sum(side * part.null >= side * part.statistic) + 1 for side in (1, -1))
        count = above if part.name == "skewness" else 2 * min(above, below)
        assert part.pvalue == pytest.approx(min(1, count / (part.null.size + 1)))
    by_view = []
    for kurtosis, skewness in (result.parts[:2], result.parts[2:]):
        b, s = (np.append(part.statistic, part.null) for part in (kurtosis, skewness))
        heavy, light, skewed = (stats.rankdata(tail, "max") for tail in (-b, b, -s))
        best = np.min([heavy, 2 * light - 0.5, skewed], axis=0)
        by_view.append(np.mean(best <= best[0]))
    assert result.pvalue == pytest.approx(2 * min(by_view))


def test_gaussian_data_stops_early():
    results = [mc.normality_test(x, rng=0) for x in mc.ar_process(0.8, 500, records=20, rng=0)]
    assert np.median([part.null.size for result in results for part in result.parts]) == 200


def test_views_are_chosen_by_the_color():
    chosen = [views(mc.normality_test(mc.ar_process(a, 300, rng=0), rng=0)) for a in (0, 0.8)]
    assert chosen == [{"recording"}, {"recording", "innovations"}]
    quiet = mc.prepare(mc.load_example("earthquake"), channels="IU.COLA.00.BHZ", stop=20)
    assert views(mc.normality_test(quiet.values, rng=0)) == {"innovations"}


def test_a_wandering_record_loses_its_own_view_but_a_periodic_one_keeps_it():
    results = [
        mc.normality_test(x, rng=0, draws=19)
        for x in mc.ar_process(0.99, 200, channels=2, records=40, rng=0)
    ]
    assert sum(result.effective_n > 15 for result in results) > 8
    assert sum("recording" in views(result) for result in results) < 4
    square = np.sign(np.sin(np.arange(1000) / 8)) + 0.35 * mc.ar_process(0, 1000, rng=0)
    result = mc.normality_test(square, rng=0)
    assert result.effective_n < 40
    assert "light tails in the signal" in result.headline


@given(seed=st.integers(0, 1000), p=st.integers(1, 4), exponent=st.integers(-20, 20))
def test_the_seed_fixes_the_answer_whatever_the_units(seed, p, exponent):
    x = mc.ar_process(0.6, 120, channels=p, rng=seed)
    scaled = (x + 5) * 10.0 ** np.linspace(exponent, -exponent, p)
    first, second = (mc.normality_test(data, rng=seed) for data in (x, scaled))
    assert 0 < first.pvalue == second.pvalue <= 1


@pytest.mark.parametrize(
    "x",
    [
        np.arange(500.0),
        np.sin(np.arange(1000) * 2 * np.pi / 20),
        np.tile([1.0, -1.0], 200),
        np.eye(300)[5],
        np.arange(8) % 3,
        mc.embed(mc.ar_process(0.9, 600, rng=0), 4, 1),
        mc.ar_process(0.5, 400, channels=64, rng=0),
    ],
    ids=["ramp", "tone", "alternating", "impulse", "shortest", "overlapping embedding", "widest"],
)
def test_odd_data_still_gets_a_verdict(x):
    result = mc.normality_test(x, rng=0, draws=199)
    assert 0 < result.pvalue <= 1
    assert "nan" not in result.summary()


def test_progress_rises_to_one():
    shares = []
    mc.normality_test(mc.detection_process(10, 1000, rng=0), rng=0, progress=shares.append)
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_evidence_finds_a_spike_and_puts_it_above_the_band():
    x = mc.ar_process(0.9, 2000, channels=2, rng=0)
    x[1234] += 8
    for evidence in gather_evidence(choose_views(as_samples(x), 0), seed=0).values():
        assert evidence.observed[-1] > evidence.high[-1]
        assert (
            np.mean((evidence.low < evidence.expected) & (evidence.expected < evidence.high)) > 0.9
        )


def test_results_print_in_a_notebook_with_names_as_text():
    x = mc.ar_process(0, 300, channels=2, innovations="exponential", rng=0)
    assert "Evidence against" in mc.normality_test(x, rng=0)._repr_html_()
    assert "&lt;b&gt;" in mc.channel_map(x, rng=0, names=["<b>", "y"])._repr_html_()


def test_the_headline_says_when_only_the_innovations_were_tested():
    pulse = 30 * np.exp(-(np.linspace(-4, 4, 2500) ** 2)) + mc.ar_process(0, 2500, rng=0)
    result = mc.normality_test(pulse, rng=0)
    assert views(result) == {"innovations"}
    assert "Only the innovations were tested" in result.headline
    assert "too predictable to judge" in result.headline


def test_a_view_with_too_few_draws_is_not_passed_off_as_passing():
    x = mc.ar_process(0.5, 1_100_000, innovations="laplace", rng=0)
    result = mc.normality_test(x, rng=0)
    assert result.parts[-1].null.size == 20
    # As if the innovations had only topped their 20 draws, and not been far beyond them.
    topped = [replace(part, pvalue=1 / 21, adjusted=2 / 21) for part in result.parts[2:]]
    details = explain_parts(replace(result, parts=(*result.parts[:2], *topped)))
    assert "Too few surrogates were drawn to judge its innovations" in details


def test_many_colored_channels_on_few_samples_are_judged_by_their_innovations():
    for ar, each in [(0.9, 30), (0.7, 5), (0.9, 4)]:
        x = mc.ar_process(ar, 32 * each, channels=32, rng=0)
        assert views(mc.normality_test(x, rng=0, draws=19)) == {"innovations"}


def test_a_far_out_statistic_stops_the_drawing_at_the_same_bound():
    x = mc.ar_process(0.5, 20_000, innovations="exponential", rng=0)
    quick, full = (mc.normality_test(x, rng=0, draws=draws) for draws in (None, 1999))
    assert [part.null.size for part in quick.parts + full.parts] == [40] * 4 + [1999] * 4
    assert [part.pvalue for part in quick.parts] == [part.pvalue for part in full.parts]
    assert quick.headline == full.headline
    assert [part.far_out for part in quick.parts + full.parts] == [True] * 4 + [False] * 4


@pytest.mark.parametrize("ar", [0, 0.95])
def test_surrogates_are_never_far_out_among_their_own_kind(ar):
    z = choose_views(as_samples(mc.ar_process(ar, 600, rng=0)), 0).series["recording"]
    null = Surrogates(z, np.random.default_rng(0)).measure(shape_statistics, 41 * 500)
    rankings = (Ranking(group[0], None, null=[group[1:]]) for group in null.reshape(-1, 41, 2))
    assert not any(ranking.look_for_far_tails(1999) for ranking in rankings)
