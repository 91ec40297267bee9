"""A headline must be true of the plot, and mustn't depend on what has no bearing on it."""

import re

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import mardia_core as mc
from benchmarks.planted import KINDS, LAWS, planted
from benchmarks.structure import colored
from mardia_core.causes.diagnose import axis_of
from mardia_core.causes.plain import mean_findings
from mardia_core.signal_tools.slow_mean import Step
from mardia_core.signal_tools.structure import Structure

TIME = np.arange(3000)
HOURLY = 1 / 3600
# Zero has a meaning of its own in these.
FREE_OF_OFFSET = [kind for kind in KINDS if kind not in ("zeros", "multiplicative")]


def noise(ar=0.5, seed=0, law="normal", n=TIME.size):
    return colored(np.random.default_rng(seed), ar, n, law)


def causes(x, rate=None, names=None, units=None):
    """Whatever the verdict, since it is the words that are tested."""
    columns = np.reshape(x, (len(x), -1)).T
    names, units = names or [f"ch{c}" for c in range(len(columns))], units or [""] * len(columns)
    channels = (mc.Channel(n, v, rate, u) for n, v, u in zip(names, columns, units, strict=True))
    data = mc.prepare(mc.Recording(tuple(channels)), channels=names)
    return mc.diagnose(data, rng=0, alpha=0.99, draws=19).causes


def wave(period):
    return np.sin(2 * np.pi * TIME / period)


def spikes(rows, height):
    return height * np.isin(TIME, rows)


STRIDES = np.sin(np.cumsum(2 * np.pi / 40 * (1 + 0.07 * noise(0.99, seed=3))))
DAYS = (3 + wave(24)) * np.where(TIME % 168 < 120, 5, 3.5)


@pytest.mark.parametrize(
    ("x", "rate", "kind", "title"),
    [
        (
            DAYS + noise(law="laplace") * (1 + (TIME > 2500)),
            HOURLY,
            "tone",
            "A cycle every 24 h and another every 7 days",
        ),
        (
            TIME / 100 + 4 * wave(365.25) + noise(),
            1 / 86400,
            "drift",
            "A rising trend and a cycle once a year",
        ),
        (-TIME / 100 + noise(law="laplace"), None, "drift", "A falling trend"),
        (
            10 + (1 + 2 * (TIME >= 2000)) * (noise(0) / 4 + 3),
            None,
            "drift",
            "A step up in the mean at sample 2,000",
        ),
        (
            noise(0) + 8 * (np.abs(TIME - 1500) < 300) + spikes([100], 30),
            None,
            "drift",
            "Two steps in the mean, up at sample 1,201 and down at sample 1,800",
        ),
        (
            noise(0) + 3 * wave(50) + spikes([700], 500),
            None,
            "outliers",
            "One spike, at sample 700",
        ),
        (noise(0.95) + spikes([700], 9), None, "outliers", "One spike, at sample 700"),
        (
            10
            + noise(0)
            + spikes([70, 310, 400, 980, 1500, 2300, 2390, 2800], 60)
            + spikes([980], 20),
            None,
            "outliers",
            "Eight spikes, the largest at sample 980",
        ),
        (
            noise(0) * np.where(TIME >= 2000, 6, 1),
            None,
            "changing_level",
            r"The swings are larger from sample 2,00\d on",
        ),
        (np.random.default_rng(0).uniform(size=3000), None, "light_tails", "Light tails.*"),
        (50 - np.exp(noise(0.3)), None, "asymmetry", "A longer tail downward"),
        (
            np.exp(TIME / 1000 + noise() / 8),
            None,
            "multiplicative",
            "A rising trend, and the swings grow with the values",
        ),
        (3 * STRIDES + noise(0), None, "tone", r"An? (uneven )?cycle.* every (39|40|41).* samples"),
        (np.round(30 * wave(2.5)) + noise(0, law="laplace"), 125, "tone", "Mains hum at 50 Hz"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_dominates_the_plot_leads(x, rate, kind, title):
    first = causes(x, rate)[0]
    assert first.kind == kind
    assert re.fullmatch(title, first.title)


def test_a_day_is_named_beside_a_stronger_week():
    title = causes(1.2 * wave(168) + wave(24) + noise(law="laplace") / 2, HOURLY)[0].title
    assert title == "A cycle every 7 days and another every 24 h"


def test_spikes_that_die_away_on_a_flat_line_are_spikes():
    rng = np.random.default_rng(0)
    hits = spikes(rng.choice(TIME.size, 15), 300)
    x = np.convolve(hits, np.exp(-np.arange(9)))[: TIME.size] + np.exp(noise(0) / 2)
    assert causes(x)[0].kind == "outliers"


def test_a_voice_that_fades_leads_with_its_size():
    pulses = np.convolve(TIME % 80 == 0, np.exp(-TIME[:60] / 12) * np.sin(TIME[:60] / 2))
    size = np.interp(TIME, [0, 300, 1700, 2400, 3000], [0.05, 1, 0.8, 0.05, 0.03])
    assert causes((pulses[: TIME.size] + noise(0) / 30) * size, 8000)[0].kind == "changing_level"


def test_two_states_are_named_by_their_modes_and_never_made_by_rounding():
    power = np.clip(1500 + 2500 * noise(0.7), 0, 3600) + noise(0, seed=1) * 5
    states = next(cause for cause in causes(power) if cause.kind == "two_states")
    assert re.search(r"near -?\d(\.\d+)? and 3,600", states.title)
    assert "two_states" not in [cause.kind for cause in causes(np.round(noise(0.9) + 0.5))]


def test_a_meter_that_rests_just_around_zero_has_zeros_and_is_not_stuck():
    power = np.maximum(1000 + 1200 * noise(0.99), 0)
    power[np.flatnonzero(power == 0)[:3]] = -2
    assert causes(power)[0].kind == "zeros"


def test_a_quoted_share_is_that_of_the_drawn_curve():
    x = 3 * wave(50) + noise(law="laplace")
    first = causes(x)[0]
    assert f"holds {1 - np.var(x - first._finding.curve) / x.var():.0%} of the" in first.message


@settings(max_examples=8)
@given(seed=st.integers(0, 1000), start=st.integers(300, 2000), length=st.integers(150, 600))
def test_a_named_stretch_has_the_larger_swings(seed, start, length):
    # A faint tail after the burst is an event to the innovations, but not to the eye.
    size = np.select([start > TIME, start + length > TIME], [1, 12], 1.3)
    title = causes(noise(seed=seed) * size)[0].title
    said = [int(row.replace(",", "")) for row in re.findall(r"\d[\d,]*", title)]
    assert said == pytest.approx([start, start + length], abs=40)


def test_a_rail_at_zero_is_clipping_and_a_natural_floor_is_not():
    assert causes(np.maximum(500 + 250 * noise(0.9), 0))[0].kind == "clipping"
    assert "clipping" not in [c.kind for c in causes(np.maximum(noise(0.9) + 2, 0) ** 2)]


@settings(max_examples=12)
@given(
    seed=st.integers(0, 10_000),
    kind=st.sampled_from(FREE_OF_OFFSET),
    offset=st.sampled_from([-1e4, 30, 1e3]),
)
def test_an_offset_and_the_order_of_the_columns_change_no_cause(seed, kind, offset):
    x = planted(np.random.default_rng(seed), [kind])[:2000, :3]
    names = ["ch1", "ch2", "ch3"][: x.shape[1]]
    before, after = causes(x, names=names), causes(x[:, ::-1] + offset, names=names[::-1])
    if before and after and before[0].share > 0.6:
        assert after[0].kind == before[0].kind


@settings(max_examples=4)
@given(
    seed=st.integers(0, 1000),
    column=st.integers(0, 18),
    fault=st.sampled_from(["", "clipped", "knocking"]),
)
def test_dependence_is_named_in_any_column_and_beside_another_channels_fault(seed, column, fault):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(20, TIME.size))
    x[column : column + 2] = LAWS["dependence of signs"](rng, (2, TIME.size))
    other = column - 1
    if fault == "clipped":
        x[other] = x[other].clip(-1.5, 1.5)
    if fault == "knocking":
        x[other] += 8 * (TIME % 70 == 0)
    found = {cause.kind: set(cause.channels) for cause in causes(x.T)}
    assume(found)  # the two departures may cancel in the verdict
    assert found["dependence"] == {f"ch{column}", f"ch{column + 1}"}
    assert "asymmetry" not in found


def test_a_sign_late_in_a_long_record_is_seen():
    level = np.r_[np.zeros(20_000), noise(0.95, n=20_000)]
    x = np.exp(level + noise(0, seed=1, n=40_000) / 4)
    assert "multiplicative" in [cause.kind for cause in causes(x)]


def test_upsampling_is_seen_in_the_last_channels_and_named_only_there():
    x = np.array([noise(0.3, seed) for seed in range(8)])
    x[4:] = [np.interp(TIME / 4, TIME, values) for values in x[4:]]
    found = {cause.kind: set(cause.channels) for cause in causes(x.T)}
    assert found["resampling"] == {"ch4", "ch5", "ch6", "ch7"}


def test_the_main_kind_of_channel_leads():
    eeg = [noise(seed=seed, law="laplace") for seed in range(3)]
    x = np.column_stack([noise(seed=9) + spikes([500], 200), *eeg])
    found = causes(x, names=["Accel", "Fz", "Cz", "Pz"], units=["g", "µV", "µV", "µV"])
    assert [cause.kind for cause in found] == ["heavy_tails", "outliers"]


def test_a_glitch_in_unlike_channels_is_one_cause_and_other_spikes_are_another():
    x = np.column_stack([noise(seed=seed) + 100 * seed for seed in range(4)])
    x[[600, 2100], :3] += [[40, 0, 60], [500, 9000, 50]]
    x[1500, 3] += 50
    first, second = causes(x, names=["AF3", "F7", "O1", "T8"])[:2]
    assert first.title == 'Two spikes, at samples 600 and 2,100, in "AF3" and 2 more channels'
    assert re.search(r"The farthest lies [89],\d00 standard", first.message)
    assert second.title == 'One spike, at sample 1,500, in "T8"'


def test_numbers_with_commas_are_not_listed_with_commas():
    first = causes(noise() + spikes([898, 1386, 2509], 30))[0]
    assert first.title == "Three spikes, at samples 898; 1,386 and 2,509"


def test_a_jump_that_the_title_leaves_out_gets_its_share_of_the_variance():
    values = np.cumsum(noise(0))
    trend, jump = TIME / 10, -100.0 * (TIME >= 2000)
    fit = Structure(
        values + trend + jump,
        mean=trend + jump,
        steps=(Step(2000, -100.0, 2000, 2001),),
        trend="rising",
        trend_share=0.5,
        step_share=0.33,
    )
    (finding,) = mean_findings([fit], axis_of(mc.prepare(fit.values)))
    assert finding.title == "A rising trend"
    assert finding.evidence == (
        "The moving mean holds 83% of the variance. Its sudden changes alone hold 33%."
    )


def test_a_misprint_in_returns_is_not_put_down_to_their_noise():
    volatility = np.exp(noise(0.99, seed=1) / 2) / 100
    returns = volatility * noise(0) + spikes([700], 1)
    diagnosis = mc.diagnose(returns, rng=0)
    assert diagnosis.causes[0].kind == "outliers"
    assert "even apart from that, the noise itself is not Gaussian" in diagnosis.conclusion
