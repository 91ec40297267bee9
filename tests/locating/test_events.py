import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mardia_core as mc
from benchmarks.cleaning import recording
from benchmarks.locating import BACKGROUNDS
from benchmarks.tables import generators
from mardia_core.analysis.events import EVENT_FORMATS, locate_events
from mardia_core.analysis.settings import Settings
from mardia_core.analysis.settings import Testing as Choices
from mardia_core.locating.events import whitened_of
from mardia_core.locating.running import size_and_kurtosis
from mardia_core.preparation.recipe import Recipe
from tests.monte_carlo import margin

N = 6000


def noise(channels=2, rng=0):
    return mc.ar_process(0.9, N, channels=channels, rng=rng).reshape(N, -1)


def with_burst(x, start, length, size=4):
    x[start : start + length] += size * np.random.default_rng(1).normal(size=(length, x.shape[1]))
    return x


def strongest(x, **options):
    found = mc.find_events(x, rng=0, **options)
    best = found.strength.argmax()
    return found.onset[best], found.stop[best]


@pytest.mark.parametrize("name", BACKGROUNDS)
def test_gaussian_records_seldom_have_an_event(name):
    made = generators(f"no event {name}", 120)
    alarms = [mc.find_events(BACKGROUNDS[name](g, 1000, 2), rng=g).onset.size > 0 for g in made]
    assert np.mean(alarms) <= 0.05 + margin(0.05, len(alarms))


@given(st.integers(200, 3800), st.sampled_from([3, 30, 300, 2000]), st.integers(2, 4))
def test_a_burst_of_any_length_is_placed(start, length, channels):
    onset, stop = strongest(with_burst(noise(channels), start, length, size=8))
    assert abs(onset - start) <= 3
    assert abs(stop - start - length) <= 10 + length / 20


@given(st.floats(-12, 12), st.floats(-1000, 1000))
def test_units_make_no_difference(power, offset):
    x = with_burst(noise(), 2000, 300)
    assert strongest((x + offset) * 10**power) == strongest(x)


def test_a_spike_is_named_with_its_channel():
    x = noise(3)
    x[1234, 2] += 8
    found = mc.find_events(x, rng=0)
    assert (found.onset.tolist(), found.channel.tolist()) == ([1234], [2])


def test_a_slow_pulse_is_found_at_a_lower_rate():
    x = mc.ar_process(0, 2500, rng=0) + 12 * np.exp(-(((np.arange(2500) - 1500) / 120) ** 2))
    onset, stop = strongest(x)
    assert 1150 < onset < 1450 < 1550 < stop < 1900


def test_a_burst_is_found_under_hum_thirty_times_its_size():
    hum = 100 * np.sin(0.7 * np.arange(N))[:, None]
    assert strongest(with_burst(noise(), 3000, 200) + hum)[0] == pytest.approx(3000, abs=3)


def test_the_first_arrival_counts_and_not_the_largest():
    x = with_burst(with_burst(noise(3), 2000, 500, size=3), 2500, 400, size=12)
    assert strongest(x)[0] == pytest.approx(2000, abs=5)


def test_noise_that_is_rougher_than_the_coda_does_not_hide_the_onset():
    x = np.random.default_rng(0).normal(size=(N, 2))
    x[:600] *= 2
    x[600:] *= 1 + 20 * np.exp(-np.arange(N - 600) / 300)[:, None]
    assert strongest(x)[0] == pytest.approx(600, abs=3)


def test_gaps_and_a_flat_start_are_no_events():
    x = with_burst(noise(), 4000, 200)
    x[:800], x[2000:2300] = 50, np.nan
    assert mc.find_events(x, rng=0).onset.tolist() == [4000]


def test_the_user_can_point_to_the_background():
    x = with_burst(noise(), 700, N - 700)
    found = mc.find_events(x, rng=0, background=(0, 600))
    assert (found.onset.tolist(), found.has_background) == ([700], True)


def test_swings_that_never_settle_have_no_background():
    x = np.random.default_rng(0).normal(size=N) * np.geomspace(1, 1000, N)
    assert "no steady quiet background" in mc.find_events(x, rng=0).headline


@pytest.mark.parametrize(
    ("x", "background", "said"),
    [
        (noise()[:20], None, "too little"),
        (noise(), (500, 100), "empty"),
        (noise(), (0, 10), "too little"),
        (noise(), 5, "pair of rows"),
        (np.ones(500), None, "constant"),
    ],
)
def test_refusals_name_their_cause(x, background, said):
    with pytest.raises(mc.InputError, match=said):
        mc.find_events(x, background=background)


def test_the_running_bands_hold_95_percent_of_gaussian_noise():
    records = (mc.find_events(noise(rng=seed), rng=0) for seed in range(20))
    for curves in zip(*(size_and_kurtosis(whitened_of(found)) for found in records), strict=True):
        inside = np.concatenate([(c.low < c.values) & (c.values < c.high) for c in curves])
        assert inside.mean() == pytest.approx(0.95, abs=margin(0.05, inside.size))


def test_events_are_exported_at_the_recordings_own_times():
    x = noise()
    x[2000:2250] += 30 * np.random.default_rng(1).choice([-1, 1], size=(250, 2))
    settings = Settings(preparation=Recipe(start=5), testing=Choices(background=(6, "15 s")))
    located = locate_events(recording(x, 100), settings)
    (event,) = located.events
    assert (event.start, event.stop) == pytest.approx((20, 22.5), abs=0.05)
    assert located.background == (100, 1000)
    written = {name: form.write(located) for name, form in EVENT_FORMATS.items()}
    assert written["audacity"] == f"20.000000\t{event.stop:.6f}\tevent 1\n"
    # MNE's `read_annotations` wants these two comments, then commas between the three fields.
    title, columns, row = written["mne"].splitlines()
    assert (title, columns) == ("# MNE-Annotations", "# onset, duration, description")
    assert row == f"20.0,{round(event.stop - 20, 2)},event 1"
    assert written["csv"].splitlines()[1].startswith("1,20.0,")


def test_labels_need_a_rate():
    located = locate_events(mc.Recording((mc.Channel("a", noise(1)[:, 0]),)), Settings())
    with pytest.raises(mc.InputError, match="Set the rate"):
        EVENT_FORMATS["mne"].write(located)
