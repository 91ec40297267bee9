import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.structure import (
    colored,
    found_in_noise,
    rejected_without_structure,
    steps_in_a_burst,
)
from mardia_core.signal_tools.structure import describe_structure, fit_structure, fitting_once
from tests.monte_carlo import margin

TIME = np.arange(3000)


def noise(ar=0.5, seed=0):
    return colored(np.random.default_rng(seed), ar, TIME.size)


def wave(period, phase=1.0):
    return np.sin(2 * np.pi * TIME / period + phase)


def test_the_parts_are_those_of_least_squares_at_the_true_periods_and_place():
    columns = np.column_stack(
        [
            TIME**0,
            TIME,
            TIME >= 1700,
            *(wave(p, at) for p in (24, 12, 101.3) for at in (0, np.pi / 2)),
        ]
    )
    x = columns @ [50, 0.002, 4, 3, 1, 1, 0, 1, -1] + noise()
    exact = columns @ np.linalg.lstsq(columns, x)[0]
    fit = fit_structure(x)
    assert [1 / cycle.frequency for cycle in fit.cycles] == pytest.approx([24, 101.3], rel=2e-3)
    assert [cycle.harmonics for cycle in fit.cycles] == [(1, 2), (1,)]
    assert ([step.row for step in fit.steps], fit.trend) == ([1700], "rising")
    assert np.std(fit.fitted - exact) < 0.1
    assert fit.share == pytest.approx(1 - np.var(x - exact) / x.var(), abs=0.005)
    assert fit.cycles[0].share == pytest.approx(5.5 / x.var(), rel=0.05)


@pytest.mark.parametrize(
    ("x", "period"),
    [
        (np.round(5 * wave(2.5)), 2.5),  # its second harmonic folds to half of its frequency
        (wave(48) + 2 * wave(24), 48),  # two rush hours a day
        (8.0 * (TIME % 50 < 3), 50),
        (4 * (TIME % 30.44 / 30.44), 30.44),
        (3 * wave(1400), 1400),
        (2 * wave(2, np.pi / 2), 2),
    ],
)
def test_a_cycle_has_its_own_period_and_not_a_half_or_a_double(x, period):
    assert 1 / fit_structure(x + noise(0)).cycles[0].frequency == pytest.approx(period, rel=0.02)


def test_a_week_is_found_beside_its_days():
    fit = fit_structure((2 + wave(24)) * np.where(TIME % 168 < 120, 3, 2) + noise(0))
    assert [1 / cycle.frequency for cycle in fit.cycles] == pytest.approx([24, 168], rel=2e-3)


def test_steps_that_lie_close_together_are_all_found():
    rows, jumps = [400, 520, 600, 1500, 1560, 2700], [5, -4, 6, -7, 5, -4]
    fit = fit_structure((TIME[:, None] >= rows) @ jumps + noise(0))
    assert [step.row for step in fit.steps] == pytest.approx(rows, abs=1)
    assert [step.jump for step in fit.steps] == pytest.approx(jumps, abs=0.5)
    assert np.isnan(fit.rest[rows]).all()


@pytest.mark.parametrize(
    "x",
    [
        30.0 * (TIME == 900),
        30 * np.exp(-(TIME - 900).clip(0) / 20) * (TIME >= 900),
        np.where(np.abs(TIME - 1500) < 500, np.nan, TIME / 200),
        noise(0, seed=1) * np.where(np.abs(TIME - 1500) < 100, 30, 0),
    ],
    ids=["spike", "jolt", "trend across a gap", "burst"],
)
def test_what_is_no_step(x):
    assert not fit_structure(x + noise()).steps


@pytest.mark.parametrize("ar", [0, 0.9, 0.99])
def test_gaussian_noise_has_no_cycle_and_no_step(ar):
    assert max(found_in_noise(ar, 1000, 100)) <= 0.002 + margin(0.002, 100)


def test_the_swings_of_a_burst_are_seldom_taken_for_steps():
    assert steps_in_a_burst(0.8, 2000, 100) <= 0.035 + margin(0.035, 100)


def test_a_step_that_brings_louder_noise_is_still_found():
    running = np.abs(TIME - 1500) < 200
    fit = fit_structure(np.where(running, 20 + 5 * noise(), noise()))
    assert [step.row for step in fit.steps] == pytest.approx([1301, 1700], abs=2)


def test_what_is_left_is_judged_as_the_noise_would_be():
    assert rejected_without_structure(0.8, 1000, "normal", 40) < 0.065 + margin(0.065, 40)
    assert rejected_without_structure(0.8, 1000, "laplace", 5) == 1


@given(seed=st.integers(0, 1000), exponent=st.integers(-150, 150), offset=st.floats(-1e4, 1e4))
def test_the_unit_the_offset_and_scattered_gaps_change_nothing(seed, exponent, offset):
    x = noise(seed=seed) + 3 * wave(37.7) + 6 * (TIME >= 1000)
    x[np.random.default_rng(seed).uniform(size=x.size) < 0.1] = np.nan
    fit = fit_structure((x + offset) * 10.0**exponent)
    assert 1 / fit.cycles[0].frequency == pytest.approx(37.7, rel=1e-3)
    assert [step.row for step in fit.steps] == pytest.approx([1000], abs=3)
    assert np.nanstd(fit.rest / 10.0**exponent) == pytest.approx(1, abs=0.05)


@pytest.mark.filterwarnings("error")
@given(
    st.lists(st.sampled_from([0, 1, 2, 1e9, np.nan]), min_size=1, max_size=12),
    st.integers(1, 40),
    st.booleans(),
)
def test_any_series_gets_a_fit(pattern, times, tiled):
    x = (np.tile if tiled else np.repeat)(np.array(pattern, dtype=float), times)
    fit = fit_structure(x)
    assert np.isfinite(fit.fitted).all()
    assert 0 <= fit.share <= 1 + 1e-9


def test_a_shared_fit_is_safe_from_what_its_first_user_does():
    x = 3 * wave(24) + noise()
    alone = fit_structure(x).rest
    with fitting_once():
        first = fit_structure(own := x.copy())
        own[:] = first.rest[:] = 0
        second = fit_structure(x)
    assert second.mean is first.mean
    assert np.array_equal(second.rest, alone)


def test_the_words_give_each_part_its_share():
    fit = fit_structure(4 * wave(24) + 4 * (TIME >= 1500) + noise(0))
    said = describe_structure(fit, lambda frequency: f"every {1 / frequency:.0f}", str)
    # Their variances are 8, 4 and 1.
    assert re.fullmatch(
        r"a cycle every 24 \(6[12]% of the variance\) and a step at \[1500\] \(3[01]%\)", said
    )
