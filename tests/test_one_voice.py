"""The headline, the button, the cautions and the picture speak of one finding."""

import numpy as np
import plotly.graph_objects as go
import pytest

import mardia_core as mc
from mardia_core.analysis import guidance, settings
from mardia_core.analysis.study import start_study, with_verdict
from mardia_core.causes.results import shown
from mardia_core.figures.causes import cause_figure
from mardia_core.figures.viewer import first_lanes, viewer_figure
from mardia_core.locating.glance import clearest_stride
from mardia_core.preparation.prepared import samples_tested
from mardia_core.processes.noise import draw
from mardia_core.processes.spoiling import SpoiledNoise
from mardia_core.signal_tools.courses import like_returns, walks
from tests.monte_carlo import margin

N, RATE = 3000, 100
TIME = np.arange(N) / RATE


def noise(ar=0.5, seed=0, **options):
    return mc.ar_process(ar, N, rng=seed, **options)


def wave(hertz):
    return np.sin(2 * np.pi * hertz * TIME)


def returns(seed):
    """GARCH(1, 1), with Student's law."""
    shocks, variance = np.random.default_rng(seed).standard_t(6, N) / 1.5**0.5, 1.0
    for index, shock in enumerate(shocks):
        shocks[index] = shock * variance**0.5
        variance = 0.02 + 0.1 * shocks[index] ** 2 + 0.88 * variance
    return shocks / 100


def studied(x, recipe=None, marks=(), rate=RATE):
    columns = enumerate(np.reshape(x, (len(x), -1)).T)
    recording = mc.Recording(tuple(mc.Channel(f"c{i}", v, rate) for i, v in columns), marks=marks)
    chosen = settings.Settings(
        preparation=recipe or mc.Recipe(), testing=settings.Testing(draws=199)
    )
    return with_verdict(start_study(recording, chosen))


def chain(x, recipe=None):
    """The studies that the main button leads through, and its labels."""
    studies, labels = [studied(x, recipe)], []
    while (step := guidance.next_step(studies[-1])) and step.remedy:
        assert len(labels) < 4, labels
        labels.append(step.remedy.label)
        studies.append(studied(x, studies[-1].settings.preparation.after(step.remedy)))
    return studies, labels


def viewer_of(study, span=None):
    data = study.prepared
    drawn = first_lanes(data, study.diagnosis)
    return viewer_figure(data, drawn, span or (data.start, data.stop), diagnosis=study.diagnosis)


STRUCTURE = 3 * wave(0.7) + 2 * wave(2.3) + TIME / 6 + 5 * (TIME > 17)


def test_one_button_takes_out_two_cycles_a_step_and_a_trend():
    (first, last), labels = chain(STRUCTURE + noise(innovations="laplace"))
    assert labels == ["Test what is left"]
    assert first.diagnosis.headline.endswith("; what is left has heavy tails.")
    assert "the noise itself is not Gaussian" in guidance.next_step(last).message
    assert guidance.next_step(last).topic == "tails"


def test_the_fit_is_drawn_over_the_signal_in_its_unit():
    study = studied(1000 + 50 * (STRUCTURE + noise(innovations="laplace")))
    for figure in viewer_of(study), cause_figure(shown(study.diagnosis)[0], study.prepared):
        (line,) = (trace for trace in figure["data"] if trace["name"] == "Fitted")
        true = 1000 + 50 * STRUCTURE[np.round(line["x"] * RATE).astype(int)]
        assert np.median(np.abs(line["y"] - true)) < 50 * 0.2


def test_hum_in_a_record_that_passes_is_named_and_notched():
    study = studied(noise() + 1.2 * np.sin(2 * np.pi * 50 / 500 * np.arange(N)), rate=500)
    assert "hum at 50 Hz" in study.diagnosis.headline
    remedy = guidance.next_step(study).remedy
    assert remedy.label == "Notch 50 Hz"
    assert [(c.kind, c.remedies) for c in guidance.cautions(study)] == [("tone", (remedy,))]


def test_pulses_get_no_notch():
    beats = np.exp(-(((TIME * 1.2 % 1 - 0.5) / 0.04) ** 2))
    study = studied(10 * beats * (1 + 0.3 * noise(0)) + noise(seed=1) / 3)
    assert "1.2 Hz" in study.diagnosis.headline
    remedy = guidance.next_step(study).remedy
    assert remedy is None or remedy.option != "notch"


def test_a_pass_names_an_event_that_stands_out():
    records = mc.ar_process(0, 40_000, records=3, rng=0).reshape(3, -1)
    records[:, 25_000:25_200] += 1.5 * np.sin(np.arange(200) / 8)
    study = next(one for one in map(studied, records) if not one.verdict.rejected)
    assert study.diagnosis.headline.startswith("One event stands out, at 25")
    assert guidance.next_step(study).topic == "events"
    start, stop = cause_figure(shown(study.diagnosis)[0], study.prepared)["layout"]["xaxis"][
        "range"
    ]
    assert 200 < start < 250 < 252 < stop < 300


def test_gaussian_noise_is_seldom_searched_for_events():
    records = np.random.default_rng(0).normal(size=(400, 2, 1000))
    assert np.mean([clearest_stride(z) > 0 for z in records]) < 0.003 + margin(0.003, 400)


def test_the_large_swings_of_a_price_are_never_left_out():
    chains = [chain(100 * np.exp(np.cumsum(3 * returns(seed)))) for seed in range(3)]
    assert {label for _, labels in chains for label in labels} == {"Take log-returns"}
    assert {guidance.next_step(studies[-1]).topic for studies, _ in chains} == {"tails"}


def test_only_a_walk_is_a_walk_and_only_returns_are_returns():
    assert walks(np.cumsum(noise(0)))
    others = (
        noise() + 9 * (TIME > 12),
        noise() + TIME,
        noise(0) / 9 + TIME + wave(RATE / 12),
        np.cumsum(noise(0.99)),
        noise(0.9),
    )
    assert not any(map(walks, others))
    assert like_returns(returns(0))
    assert not any(map(like_returns, (noise(0), noise(0.9), 1 + returns(0))))


def test_a_load_that_steps_gets_no_log_returns():
    level = np.select([TIME < 10, TIME < 20], [40, 12], 3)
    assert "Take log-returns" not in chain(level * np.exp(noise(0.2) / 5))[1]


@pytest.mark.parametrize(("left_out", "offered"), [(5, True), (12, False)])
def test_half_of_the_samples_is_kept_across_steps(left_out, offered):
    x = np.where(TIME > 24, 0, noise())
    studies, labels = chain(x, mc.Recipe(exclude=[(0, left_out)]))
    assert ("Leave out the stuck samples" in labels) == offered
    assert samples_tested(studies[-1].prepared) >= N / 2


@pytest.mark.parametrize("seed", [0, 1])
def test_the_rings_are_on_the_spikes_themselves(seed):
    study = studied(draw(SpoiledNoise("spikes", 0.7), seed)[:, 0])
    figure = cause_figure(study.diagnosis.causes[0], study.prepared)
    rings = [trace["x"] * RATE for trace in figure["data"] if trace["mode"] == "markers"]
    assert np.round(rings).tolist() == [[700, 1650, 2400]] * 2


def test_the_channel_of_the_headline_is_drawn():
    x = noise(channels=10)
    x[1000, 9] += 30
    study = studied(x)
    assert 'in "c9"' in study.diagnosis.headline
    first, *others = go.Figure(viewer_of(study)).layout.annotations
    assert (first.text, first.font.weight) == ("c9", "bold")
    assert not any(label.font.weight for label in others)


def test_hundreds_of_marks_stay_readable_and_stay_text():
    marks = tuple((onset, 0.0, "<b>go</b>") for onset in np.arange(0, 30, 0.05))
    study = studied(noise(), marks=marks)
    whole, close = (viewer_of(study, span)["data"][-1] for span in (None, (10.01, 10.19)))
    assert len(whole["x"]) <= 150
    assert not any(whole["text"])
    assert close["text"] == ["&lt;b&gt;go&lt;/b&gt;"] * 3
    assert "<b>" not in "".join(whole["hovertext"])
    assert go.Figure(viewer_of(study)).data


def test_a_dropout_can_be_left_out_though_the_rest_is_no_closer():
    x = np.where(np.abs(TIME - 12) < 2, 0, noise(0, innovations="uniform"))
    assert guidance.next_step(studied(x)).remedy.label == "Leave out the stuck samples"


def test_a_slow_rhythm_is_not_compared_with_a_shaft():
    x = noise(0) * (1 + 6 * (np.arange(N) % 24 == 0))
    diagnosis = studied(x, rate=1 / 3600).diagnosis
    assert diagnosis.causes[0].kind == "repeating"
    assert "shaft" not in diagnosis.conclusion
