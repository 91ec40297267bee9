"""Each step's claim holds over the range of its control, and for new samples too."""

import numpy as np
import pytest
from scipy.stats import skew

from mardia_core.causes.results import shown
from mardia_core.dependence.fit import fit_copula
from mardia_core.experiments.turning import RANDOM_LINES
from mardia_core.figures.signals import channel_title
from mardia_core.processes.noise import draw
from mardia_core.processes.spoiling import FAULTS, SOURCE_ANGLE
from mardia_core.signal_tools.swings import swings_by_value
from pages.sections.lesson import inputs, numbers
from tests.monte_carlo import SIGMAS, margin

ALPHA = 0.05


def positions(slider, every=1):
    """Both ends, and every so many of the stops between them."""
    stops = np.arange(slider.low, slider.high, every * slider.step).round(6).tolist()
    return [*stops, slider.high]


def never_falls(rates, records):
    return (np.maximum.accumulate(rates) - rates <= margin(0.5, records)).all()


def test_tails_come_in_the_order_of_the_menu():
    typical = numbers.illustrating(inputs.SEED.default, numbers.gaussian_pair_pvalue)
    for seed in (typical, *range(1, 50)):
        tested = [numbers.tested_pair(law.lower(), seed)[1:] for law in inputs.LAW.options]
        kurtosis = np.array([[one.statistic, both.statistic] for one, both in tested])
        assert (np.diff(kurtosis, axis=0) > 0).all()
        assert kurtosis[0, 0] < 3 < kurtosis[2, 0]


@pytest.mark.parametrize("test", numbers.ASSUMING_INDEPENDENCE)
def test_the_stronger_the_color_the_more_it_fools(test):
    rates = [
        numbers.gaussian_records(ar, 1, numbers.ASSUMING_INDEPENDENCE).rate(test)
        for ar in positions(inputs.COLOR, every=14)
    ]
    assert rates[0] == pytest.approx(ALPHA, abs=margin(ALPHA, inputs.RECORDS))
    assert never_falls(rates, inputs.RECORDS)
    assert rates[-1] > 0.5


def test_the_colored_test_keeps_its_promise_and_ends_too_cautious():
    tallies = [numbers.gaussian_records(ar, 1) for ar in positions(inputs.COLOR, every=14)]
    *rates, last = (tally.rate("marginal") for tally in tallies)
    assert rates == pytest.approx([ALPHA] * len(rates), abs=margin(ALPHA, inputs.RECORDS))
    assert last < ALPHA - margin(last, inputs.RECORDS)
    assert (np.diff([tally.of("marginal").variance.mean() for tally in tallies]) > 0).all()


def test_only_the_joint_test_sees_the_copula():
    tallies = [numbers.clayton_records(theta, 1) for theta in positions(inputs.THETA, every=15)]
    single, joint = ([tally.rate(test) for tally in tallies] for test in ("marginal", "joint"))
    assert max(*single, joint[0]) < ALPHA + margin(ALPHA, 400)
    assert never_falls(joint, 400)
    assert joint[-1] > 0.9


@pytest.mark.parametrize("theta", positions(inputs.THETA, every=25))
def test_the_way_back_finds_the_strength_that_was_set(theta):
    fit = fit_copula(draw(numbers.clayton_pair(theta), 1), rng=0)
    error = np.sqrt(4 / 9 / 200)  # of Kendall's τ, at most: the record is worth over 200 pairs
    assert fit.tau == pytest.approx(theta / (theta + 2), abs=SIGMAS * error)
    assert theta == 0 or "clayton" in (fit.family, *fit.rivals)


@pytest.mark.parametrize("seed", range(10))
def test_the_source_shows_only_along_the_lines_near_it(seed):
    turning = numbers.turned_source(2, seed)
    revealing = turning.reveals(turning.turned)
    away = np.abs((turning.turned.angles - SOURCE_ANGLE + 90) % 180 - 90)
    assert revealing[away <= 15].all()
    assert not revealing[away >= 40].any()
    assert revealing[positions(inputs.ANGLE)].mean() < 0.5


@pytest.mark.parametrize("seed", range(2))
def test_with_more_channels_random_lines_miss_the_source_and_the_search_does_not(seed):
    turnings = [numbers.turned_source(channels, seed) for channels in positions(inputs.CHANNELS)]
    shares = np.array([turning.reveals(turning.random).mean() for turning in turnings])
    assert 0.5 > shares[0] > shares[1] > shares[-1] == 0
    assert never_falls(-shares, RANDOM_LINES)
    for turning in turnings:
        assert turning.searched.angles[0] == pytest.approx(SOURCE_ANGLE, abs=10)
        assert turning.searched.kurtosis[0] < 2


def test_random_lines_in_a_plane_lie_on_the_curve():
    turning = numbers.turned_source(2, 0)
    on_the_curve = np.interp(turning.random.angles, *turning.turned)
    assert turning.random.kurtosis == pytest.approx(on_the_curve, abs=1e-3)


def test_the_embedding_needs_two_to_three_decibels_less():
    tally = numbers.spiky_records(1)
    single, joint = (
        np.array([tally.rate(test, variant) for variant in range(len(numbers.RATIOS))])
        for test in ("marginal", "joint")
    )
    chance = margin(0.5, tally.done)
    assert (joint[:-2] > single[2:] - chance).all()
    assert (joint[:-3] < single[3:] + chance).all()
    assert (joint - single).max() > chance


@pytest.mark.parametrize(
    ("fault", "kind"),
    list(zip(FAULTS, ("outliers", "tone", "changing_level", "clipping"), strict=True)),
)
def test_a_strong_fault_is_named_and_a_faint_one_is_not_misnamed(fault, kind):
    for seed, amount in enumerate(positions(inputs.AMOUNT, every=3)[1:]):
        causes = [cause.kind for cause in shown(numbers.diagnosed(fault, amount, seed).diagnosis)]
        if amount >= 50:
            assert causes[0] == kind
        else:
            assert set(causes) <= {kind, "heavy_tails", "light_tails"}


def test_swings_that_grow_with_the_value_are_measured():
    values = np.linspace(1, 2, 30_000)
    errors = values * np.random.default_rng(0).normal(size=values.size)
    swings = swings_by_value(values + errors, expected=values, errors=errors)
    error = np.sqrt(np.pi / 2 - 1) / np.sqrt(3000)  # of a tenth's mean size, as a share
    expected = np.sqrt(2 / np.pi) * np.linspace(1.05, 1.95, 10)
    assert swings.sizes == pytest.approx(expected, rel=SIGMAS * error)
    assert swings.high_over_low == pytest.approx(1.85 / 1.15, rel=SIGMAS * error)


def test_the_logarithm_evens_the_swings_most():
    plain, root, log = (
        numbers.unemployment_swings(transform).high_over_low
        for transform in numbers.TRANSFORMS.values()
    )
    assert plain > 1.5
    assert abs(np.log(log)) < np.log(root) < np.log(plain)
    assert skew(np.diff(numbers.unemployment("log").prepared.values[:, 0])) > 0.5


@pytest.mark.parametrize(
    ("name", "unit", "title"),
    [
        ("Height (m)", "log(m)", "Logarithm of Height (m)"),
        ("Flow", "sqrt(m³/s)", "Square root of Flow (m³/s)"),
        ("Flow", "m³/s", "Flow (m³/s)"),
    ],
)
def test_a_rescaled_trace_names_its_unit_once(name, unit, title):
    assert channel_title(name, unit) == title


def test_the_whitened_trace_grows_before_the_recording():
    starts = np.array(positions(inputs.ONSET))
    motion, whitened = np.transpose([numbers.window_sizes(start) for start in starts])
    before = starts + inputs.WINDOW_SECONDS <= numbers.first_minutes().strongest.start
    assert whitened[before] == pytest.approx(1, abs=0.15)
    assert (whitened[~before] > 1.3).all()
    assert starts[whitened > 2][0] + 30 <= starts[motion > 2][0]
