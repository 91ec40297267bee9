import numpy as np
import plotly.graph_objects as go
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

import mardia_core as mc
from benchmarks.causes import named
from benchmarks.cleaning import recording
from benchmarks.planted import KINDS, planted
from benchmarks.tables import generators
from mardia_core.figures.causes import cause_figure
from mardia_core.signal_tools.spectra import lines, surroundings
from tests.monte_carlo import margin

TIME = np.arange(10_000) / 100


def noise(ar=0.7, channels=None):
    return mc.ar_process(ar, TIME.size, channels=channels, rng=0)


def diagnose(x, rate=100):
    return mc.diagnose(x, sample_rate=rate, rng=0, draws=199)


def kinds(diagnosis):
    return [cause.kind for cause in diagnosis.causes]


def knocks(hertz, rate, n, rng):
    hits = np.zeros(n)
    at = (np.arange(1, n * hertz / rate - 1) * rate / hertz).round().astype(int)
    hits[at] = rng.normal(8, 2, at.size)
    return signal.lfilter([1], [1, -1.8 * np.cos(1.9), 0.81], hits)


def test_the_planted_cause_comes_first():
    """Pooled, since a rate for each kind takes the records of the benchmark."""
    right = {kind: [found[0] in kind for found in named([kind], 12)] for kind in KINDS}
    pooled = np.concatenate(list(right.values()))
    assert pooled.mean() > 0.95 - margin(0.95, pooled.size)
    assert all(np.mean(hits) > 0.5 for hits in right.values())


def test_a_spike_is_named_beside_another_cause():
    pairs = [("tone", "outliers"), ("changing_level", "outliers"), ("drift", "outliers")]
    both = [set(pair) <= set(causes) for pair in pairs for causes in named(pair, 20)]
    assert np.mean(both) > 0.95 - margin(0.95, len(both))


def test_no_cause_is_given_unless_the_verdict_rejects():
    for x in mc.ar_process(0.7, 1000, records=10, rng=0):
        diagnosis, verdict = diagnose(x), mc.normality_test(x, rng=0, draws=199)
        assert diagnosis.verdict.pvalue == verdict.pvalue
        assert bool(diagnosis.causes) == verdict.rejected
        assert diagnosis.headline.startswith(
            "Not Gaussian: " if verdict.rejected else "No evidence"
        )


def test_spikes_have_their_times_and_their_channel():
    x = noise(channels=3)
    x[[1240, 8020, 9500], 1] += [9, -8, 11]
    diagnosis = diagnose(x)
    assert diagnosis.headline == (
        'Not Gaussian: three spikes, at 12.4, 80.2 and 95 s, in "ch2"; without them, no evidence '
        "against."
    )
    (cause,) = diagnosis.causes
    assert (cause.share, cause.channels, cause.frequency) == (1, ("ch2",), None)
    assert not diagnosis.anything_left


def test_each_rhythm_is_a_cause_with_its_frequency():
    rng = np.random.default_rng(0)
    x = (
        rng.normal(size=48_000)
        + knocks(81.1, 12_000, 48_000, rng)
        + knocks(29.5, 12_000, 48_000, rng)
    )
    found = [cause for cause in diagnose(x, 12_000).causes if cause.kind == "repeating"]
    assert [cause.frequency for cause in found] == pytest.approx([81.1, 29.5], rel=2e-3)
    assert found[0].title == "Knocks repeating at 81.1 Hz, swelling at 29.5 Hz"


def test_a_heart_that_wavers_repeats_at_its_mean_rate():
    rng = np.random.default_rng(0)
    beats = np.zeros(TIME.size)
    beats[np.cumsum(rng.normal(80, 3, 120)).round().astype(int)] = 12
    x = np.convolve(beats, [-0.2, 0.5, 1, 0.3, -0.4], "same") + noise(0.9)
    first = diagnose(x).causes[0]
    assert (first.kind, first.frequency) == ("repeating", pytest.approx(1.25, rel=0.03))


def test_the_examples():
    quake, heart = (diagnose(mc.prepare(mc.load_example(k)), None) for k in ("earthquake", "ecg"))
    assert (kinds(quake)[0], kinds(heart)[0]) == ("changing_level", "repeating")
    assert 90 < 60 * heart.causes[0].frequency < 115


def garch(rng, n=3000, df=None):
    x, variance = [0.0], 1.0
    for shock in rng.standard_t(df, n) / np.sqrt(df / (df - 2)) if df else rng.normal(size=n):
        variance = 0.02 + 0.1 * x[-1] ** 2 + 0.88 * variance
        x.append(shock * np.sqrt(variance))
    return np.array(x)


def test_volatility_that_clusters_is_a_change_of_size_and_never_light_tails():
    found = [kinds(diagnose(garch(np.random.default_rng(seed)))) for seed in range(10)]
    assert {causes[0] for causes in found} == {"changing_level"}
    assert not any("light_tails" in causes for causes in found)


def test_nothing_is_left_only_after_a_retest_that_passes():
    returns = diagnose(garch(np.random.default_rng(0), df=5))
    assert returns.anything_left
    assert "the noise itself is not Gaussian" in returns.conclusion
    assert "no evidence" not in returns.headline + returns.conclusion
    hummed = diagnose(
        mc.ar_process(0.5, TIME.size, innovations="laplace", rng=0) + 4 * np.sin(40 * TIME)
    )
    assert set(kinds(hummed)) == {"tone", "heavy_tails"}
    assert hummed.anything_left


def test_one_sided_shots_never_lean_downward():
    for seed in range(10):
        rng = np.random.default_rng(seed)
        shots = rng.exponential(8, 4000) * (rng.uniform(size=4000) < 0.01)
        assert (
            "downward"
            not in diagnose(signal.lfilter([1], [1, -0.9], shots) + noise(0)[:4000] / 5).summary()
        )


PRICE = 50 * np.exp(np.cumsum(0.0003 + 0.015 * noise(0)))
RAIN = np.maximum(noise(0.3) - 0.3, 0) ** 2


@pytest.mark.parametrize(
    ("x", "kind", "remedy", "words"),
    [
        (PRICE, "multiplicative", "log-returns", "swings grow with the values"),
        (np.exp(0.8 * noise(0.9)), "multiplicative", "log", "once transformed, no evidence"),
        ((3 + noise(0.9)) ** 2, "multiplicative", "sqrt", "swings grow"),
        (np.exp(noise(0)), "asymmetry", "log", "longer tail upward"),
        (RAIN, "zeros", None, f"{np.mean(RAIN == 0):.0%} of the values are zero"),
        (np.where(np.abs(TIME - 23) < 3, 0, noise()), "stuck", ((20.01, 26.0),), "stuck at 0"),
        (np.where(TIME % 30 == 15, 27.5, noise()), "stuck", ..., "stuck at 27.5 in 3 stretches"),
        (noise(0) + 10 + 6 * (noise(0.8)[::-1] > 0), "two_states", None, "near 10 and 16"),
        (np.r_[50, noise(0.95)[:239]], "outliers", True, "one spike, at 0 s"),
        (np.r_[noise(0.95)[:239], 50], "outliers", True, "one spike, at 2.39 s"),
        (np.cumsum(noise(0)) + 30 * (TIME == 0), "outliers", True, "one spike, at 0 s"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_plain_in_the_values(x, kind, remedy, words):
    data = mc.prepare(x, sample_rate=100)
    diagnosis = diagnose(data, None)
    first = diagnosis.causes[0]
    assert (first.kind, words in diagnosis.headline) == (kind, True)
    assert remedy is ... or (first.remedy and first.remedy.value) == remedy
    assert bool(first.achieved) == bool(first.remedy)
    assert go.Figure(cause_figure(first, data)).data


def colored(g, ar=0.7, n=4000, **law):
    return mc.ar_process(ar, n, rng=g, **law)


def keyed_carrier(g):
    symbols = np.repeat(1j ** g.integers(0, 4, 400), 10)
    return np.real(symbols * np.exp(160j * TIME[:4000])) + colored(g, 0) / 9


NEAR_MISSES = {
    "offset": (lambda g: 100 + colored(g, 0.8, innovations="laplace"), "multiplicative"),
    "one spike": (lambda g: 10 + colored(g) + 500 * (TIME[:4000] == 20), "multiplicative"),
    "floor": (lambda g: np.maximum(colored(g, 0.95) + 2, 0) ** 2, "clipping"),
    "slow and clipped": (lambda g: np.clip(colored(g, 0.99), -1.5, 1.5), "stuck"),
    "square wave": (
        lambda g: np.sign(np.sin(7 * TIME)) * 3 + colored(g, n=TIME.size),
        "two_states",
    ),
    "uniform": (lambda g: g.uniform(size=4000), "two_states"),
    "modulated": (
        lambda g: colored(g, 0.9) * (1.5 + np.sin(np.arange(4000) * np.pi / 6)),
        "resampling",
    ),
    "keyed carrier": (keyed_carrier, "resampling"),
}


@pytest.mark.parametrize("name", NEAR_MISSES)
def test_a_near_miss_is_not_named(name):
    make, untrue = NEAR_MISSES[name]
    for g in generators(name, 3):
        found = mc.diagnose(make(g), rng=g, alpha=0.99, draws=199)
        assert found.causes
        assert untrue not in kinds(found)


def test_a_remedy_that_would_remove_the_bulk_is_not_offered():
    (first, *_) = diagnose(noise() * np.where(TIME > 20, 9, 1)).causes
    assert (first.kind, first.remedy) == ("changing_level", None)


def test_the_headline_and_the_events_agree_on_when():
    data = mc.prepare(mc.load_example("earthquake"))
    events = mc.find_events(data, rng=0)
    onset = events.onset[events.strength.argmax()] * data.step
    assert onset in [pytest.approx(start) for start, _ in diagnose(data, None).causes[0].spans]


def test_a_trend_and_a_season_lead_where_the_verdict_passes():
    months = np.arange(240)
    found = diagnose(months / 20 + 3 * np.sin(np.pi * months / 6) + noise(0.3)[:240], None)
    assert found.headline.startswith("A rising trend and a cycle every 12 samples. Apart from")


def test_unlike_columns_get_a_line_each():
    spiky = noise()[::-1] + 12 * (TIME == 50)
    columns = ("Rain", RAIN, "mm"), ("Price", PRICE, "EUR"), ("Wind", spiky, "m/s")
    logged = mc.Recording(tuple(mc.Channel(name, x, 100, unit) for name, x, unit in columns))
    found = diagnose(mc.prepare(logged), None)
    assert {(cause.kind, *cause.channels) for cause in found.causes} >= {
        ("zeros", "Rain"), ("multiplicative", "Price"), ("outliers", "Wind"),
    }  # fmt: skip
    assert all(f'in "{name}"' in found.summary() for name, _, _ in columns)


def test_a_quoted_kurtosis_is_that_of_its_picture():
    x = mc.ar_process(0.95, 4000, innovations="laplace", rng=0)
    first = diagnose(x).causes[0]
    assert f"is {np.mean(first._finding.trace**4):.3g}," in first.message
    assert "surprises" in first.title


def test_sounds_in_digital_silence_are_events_and_a_pure_sine_has_none():
    notes = np.sin(9 * TIME * 2 * np.pi) * np.exp(-(TIME % 25) / 4) * (TIME % 25 > 15)
    assert mc.find_events(notes, rng=0).onset / 100 == pytest.approx([15, 40, 65, 90], abs=0.05)
    assert [mc.find_events(np.sin(w * TIME), rng=0).onset.size for w in (0.7, 31, 200)] == [0] * 3


def test_a_false_alarm_is_mostly_left_unsettled():
    found = [
        mc.diagnose(x, rng=0, alpha=0.2, draws=199)
        for x in mc.ar_process(0.5, 500, records=80, rng=0)
    ]
    unsettled = [not one.settled for one in found if one.causes]
    assert np.mean(unsettled) > 0.5
    assert all("signs don't settle it" in one.conclusion for one in found if not one.settled)


@pytest.mark.parametrize(
    ("spoil", "kind"),
    [
        (lambda x: x + 10 * (TIME == 50), "outliers"),
        (lambda x: x + 2 * np.tanh(4 * np.sin(2 * np.pi * 1.3 * TIME)), "tone"),
        (lambda x: x * (1 + 3 * (np.abs(TIME - 40) < 5)), "changing_level"),
        (lambda x: x + 5 * (TIME > 70), "drift"),
        (lambda x: np.interp(TIME / 4, TIME, x), "resampling"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_remedy_deals_with_the_cause(spoil, kind):
    still_rejected = []
    for x in mc.ar_process(0.7, TIME.size, records=20, rng=0):
        if mc.normality_test(x, rng=0, draws=199).rejected:  # no remedy undoes a false alarm
            continue
        spoiled = recording(spoil(x), 100)
        for cause in diagnose(mc.prepare(spoiled), None).causes[:1]:
            assert cause.kind == kind
            cleaned = mc.prepare(spoiled, **{cause.remedy.option: cause.remedy.value})
            still_rejected.append(mc.normality_test(cleaned, rng=0, draws=199).rejected)
    assert len(still_rejected) >= 5
    assert np.mean(still_rejected) < 0.05 + margin(0.05, len(still_rejected))


def test_prepared_data_keeps_the_recordings_own_times():
    data = mc.prepare(recording(noise() + 10 * (TIME == 50), 100), start=30)
    assert mc.diagnose(data, rng=0).causes[0].spans[0][0] == pytest.approx(50)
    with pytest.raises(mc.InputError, match="brings its own sample rate"):
        mc.diagnose(data, sample_rate=50)


@given(seed=st.integers(0, 10_000), kind=st.sampled_from(KINDS), exponent=st.integers(-150, 150))
def test_any_diagnosis_is_ranked_worded_and_drawn(seed, kind, exponent):
    x = planted(np.random.default_rng(seed), [kind])[:2000, :3] * 10.0**exponent
    data = mc.prepare(recording(x, 100))
    diagnosis = mc.diagnose(data, rng=0, draws=159)
    shares = [cause.share for cause in diagnosis.causes]
    assert shares == sorted(shares, reverse=True)
    assert sum(shares) == pytest.approx(float(diagnosis.verdict.rejected))
    assert "nan" not in diagnosis.summary()
    for cause in diagnosis.causes:
        assert (cause.frequency is not None) == (cause.kind in ("tone", "repeating"))
        assert go.Figure(cause_figure(cause, data)).data


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "x",
    [
        np.arange(500.0) ** 3,
        np.sign(np.sin(np.arange(1000) / 7)),
        np.tile([1.0, -1.0], 200),
        np.eye(300)[5],
        np.eye(12)[5],
        np.r_[np.zeros(900), noise()[:100]],
        np.arange(2000) % 50 == 0,
        np.maximum(noise() - 1.5, 0),
        np.column_stack([np.eye(400)[5], noise()[:400]]),
        mc.ar_process(0.5, 140, channels=64, innovations="student", df=2.5, rng=0),
    ],
    ids=[
        "cubic",
        "square",
        "alternating",
        "impulse",
        "short",
        "silence",
        "clock",
        "rain",
        "mixed",
        "wide",
    ],
)
def test_odd_data_gets_a_cause_whenever_it_is_rejected(x):
    diagnosis = diagnose(x)
    assert bool(diagnosis.causes) == diagnosis.verdict.rejected
    assert "nan" not in diagnosis.summary()


def test_a_huge_lopsided_event_is_sized_against_the_quiet_parts_own_mean():
    x = mc.ar_process(0, 6000, rng=0)
    x[3500:] = 1000 * x[3500:] + 100
    cause = next(c for c in mc.diagnose(x, rng=0).causes if c.kind == "changing_level")
    times = float(cause.message.split(" times")[0].split()[-1].replace(",", ""))
    assert 700 < times < 2000


@pytest.mark.parametrize("kind", ["outliers", "changing_level"])
def test_a_huge_record_is_searched_around_its_extreme_and_says_so(kind, monkeypatch):
    monkeypatch.setattr("mardia_core.causes.diagnose._WHOLE_UP_TO", 10_000)
    monkeypatch.setattr("mardia_core.causes.diagnose._PART", 8000)
    x = mc.ar_process(0.6, 20_000, channels=2, rng=0)
    x[15_000 : 15_001 if kind == "outliers" else 15_600] *= 30
    data = mc.prepare(recording(x, 100))
    found = mc.diagnose(data, rng=0)
    assert (found.causes[0].kind, found.retest_pvalue) == (kind, None)
    assert found.causes[0].spans[0][0] == pytest.approx(150, abs=1)
    assert "only around its most extreme sample" in found.conclusion
    go.Figure(cause_figure(found.causes[0], data))


@given(seed=st.integers(0, 1000), size=st.integers(20, 200), flank=st.sampled_from([8, 12]))
def test_lines_are_measured_against_their_flanks_at_both_ends_too(seed, size, flank):
    power = np.random.default_rng(seed).exponential(size=size) ** 2
    mirrored, wide, expected = [*power, *power[-2::-1]], surroundings(power, 64), []
    for at in range(4, size):
        below = [power[at - away] for away in range(3, 3 + flank) if at > away]
        above = mirrored[at + 3 : at + 3 + flank]
        ratio = power[at] / max(wide[at], np.median(below), np.median(above))
        if power[at] >= power[at - 1] and power[at] > mirrored[at + 1] and ratio > 20:
            expected.append(ratio)
    assert lines(power, 20, flank)[1] == pytest.approx(expected)


def test_one_hump_rounded_to_three_values_has_no_two_states():
    x = np.random.default_rng(0).normal(0.08, 0.32, 700).round().clip(-1, 1)
    assert "two_states" not in [cause.kind for cause in diagnose(x).causes]
