import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mardia_core as mc
from benchmarks.sources import mixed, recovered
from benchmarks.tables import generators
from mardia_core.analysis.settings import Settings
from mardia_core.analysis.study import start_study, with_verdict
from mardia_core.cli import main
from mardia_core.render.snippet import python_snippet
from mardia_core.topics.running import run_topics
from mardia_core.topics.telling import answer_of
from tests.app.driver import field, press, text_of
from tests.app.test_analyze import on_tab, uploaded
from tests.monte_carlo import margin
from tests.samples import csv_bytes

RNG = np.random.default_rng


def eeg(n=4000, p=12):
    """Channels that follow each other, and the blinks that the first few pick up."""
    rng, time = RNG(0), np.arange(n)
    brain = mc.ar_process(0.9, n, channels=3, rng=0) @ rng.normal(size=(3, p)) / 2
    brain += (
        mc.ar_process(0.9, n, rng=1)[:, None] * 2 + mc.ar_process(0.5, n, channels=p, rng=2) / 3
    )
    blinks = np.exp(-(((time[:, None] - rng.uniform(0, n, 9)) / 12) ** 2)).sum(axis=1)
    return brain, np.outer(blinks, 30 * 0.6 ** np.arange(p))


def electrodes(x):
    return mc.Recording(tuple(mc.Channel(f"E{k}", v, 250, "µV") for k, v in enumerate(x.T)))


def test_the_search_is_honest_about_itself():
    alarms = [
        mc.find_sources(mixed(g, n, p, ar=ar)[0], rng=g).pvalue <= 0.05
        for p, n, ar in ((3, 100, 0.99), (8, 80, 0), (16, 400, 0.95))
        for g in generators(f"test {p}", 40)
    ]
    assert np.mean(alarms) < 0.05 + margin(0.05, len(alarms))


@pytest.mark.parametrize("law", ["laplace", "uniform"])
def test_one_source_among_sixteen_is_recovered(law):
    records = [mixed(g, 2000, 16, law) for g in generators(f"test {law}", 6)]
    assert all(recovered(mc.find_sources(x, rng=0), source) for x, source in records)


@given(st.integers(0, 99), st.integers(-100, 100))
def test_signals_weights_and_patterns_agree_in_any_unit_with_an_average_reference(seed, exponent):
    x = mixed(RNG(seed), 600, 4, "exponential", ar=0.3)[0] * 10.0**exponent
    x = np.column_stack([x, -x.sum(axis=1)])
    found, centered = mc.find_sources(x, rng=0), x - x.mean(axis=0)
    assert centered @ found.weights == pytest.approx(found.signals, abs=1e-6)
    assert (centered.T @ found.signals / 600 - found.patterns) / 10.0**exponent == pytest.approx(
        0, abs=1e-9
    )
    assert found.carriers


def test_without_a_source_the_arrays_are_empty_and_bad_input_is_named():
    found = mc.find_sources(RNG(0).normal(size=(500, 4)), alpha=0.001, rng=0)
    assert (found.signals.shape, found.patterns.shape) == ((500, 0), (4, 0))
    for x, why in (
        (np.arange(99.0), "at least two"),
        (np.ones((99, 3)), "channels that vary"),
        (np.column_stack([np.zeros(99), np.arange(99)]), "channels that vary"),
        (RNG(0).normal(size=(50, 20)), "longer stretch"),
    ):
        with pytest.raises(mc.InputError, match=why):
            mc.find_sources(x)
    beside_a_constant = np.column_stack([np.ones(500), RNG(0).exponential(size=(500, 2))])
    assert mc.find_sources(beside_a_constant, rng=0).carriers


def test_removing_the_blinks_keeps_every_sample_and_every_channel_is_saved(tmp_path):
    brain, blinks = eeg()
    recording = electrodes(brain + blinks)
    found = mc.find_sources(data := mc.prepare(recording), rng=0)
    assert found.carriers[0][0] == "E0"
    cleaned = mc.prepare(
        recording, remove_sources=[dict(zip(data.names, found.weights[:, 0], strict=True))]
    )
    assert cleaned.values.shape == (4000, 11)
    assert mc.Recipe.from_json(cleaned.recipe.to_json()) == cleaned.recipe
    mc.write_recording(cleaned, tmp_path / "a.csv")
    saved = np.column_stack([c.values for c in mc.read_recording(tmp_path / "a.csv").channels])
    assert np.std(saved - brain, axis=0).max() < 0.15 * blinks[:, 0].std()
    assert mc.prepare(recording, recipe=cleaned.recipe, channels=["E0"]).values[
        :, 0
    ] == pytest.approx(saved[:, 0])
    assert mc.prepare(electrodes(brain), recipe=cleaned.recipe).values.shape == (4000, 12)


def test_bad_channels_are_found_by_comparison():
    x = sum(eeg())
    assert mc.find_bad_channels(electrodes(x)) == {}
    x[:, 5], x[:, 6], x[:, 7], x[:, 8] = 3, x[:, 6] / 40, x[:, 7] * 30, RNG(1).normal(0, 2, 4000)
    found = mc.find_bad_channels(electrodes(x))
    assert list(found) == ["E5", "E6", "E7", "E8"]
    assert [
        word in why
        for word, why in zip(("flat", "quieter", "louder", "follows"), found.values(), strict=True)
    ] == [True] * 4


def test_unlike_or_independent_columns_are_not_bad():
    walk = RNG(0).normal(size=(600, 1)).cumsum(axis=0) + RNG(1).normal(size=(600, 6)) * [
        *[0.1] * 4,
        9,
        9e4,
    ]
    names = ["Open", "High", "Low", "Close", "Change", "Volume"]
    assert mc.find_bad_channels(mc.read_recording(csv_bytes(walk, names))) == {}
    assert mc.find_bad_channels(mc.ar_process(0.9, 500, channels=40, rng=0)) == {}


def test_the_seventieth_channel_is_ranked_and_the_answer_says_so():
    x = mc.ar_process(0.3, 700, channels=72, rng=0)
    x[[200, 500], 69] += 14
    study = with_verdict(start_study(electrodes(x), Settings()))
    assert "saw only 64 of the 72 channels" in study.diagnosis.summary()
    analysis = run_topics(study)
    ranking = next(one.result for one in analysis.answered if one.topic.key == "ranking")
    assert [(c.name, c.cause.kind) for c in ranking if c.flagged] == [("E69", "outliers")]
    assert '"E69"' in answer_of(analysis).lines[-1]


def test_a_pass_is_never_left_alone_while_a_source_is_flagged(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    x = mixed(RNG(0), 2000, 16, "uniform")[0]
    (tmp_path / "a.csv").write_bytes(content := csv_bytes(x, [f"E{k}" for k in range(16)]))
    assert (
        "But a search among the channels found 1" in text_of(uploaded(content)).split("Tested")[0]
    )
    assert main(["test", "a.csv", "--json"]) == 0
    (result,) = json.loads(capsys.readouterr().out)["results"]
    assert result["hidden_sources"]["sources"][0]["cause"] == "light_tails"
    exec(
        python_snippet(
            run_topics(with_verdict(start_study(mc.read_recording("a.csv"), Settings())))
        ),
        scope := {},
    )
    assert scope["sources"].pvalue == result["hidden_sources"]["pvalue"]
    assert main(["test", "a.csv", "--remove-source", "1", "--csv"]) == 0
    assert ",source," not in capsys.readouterr().out
    assert main(["test", "a.csv", "--remove-source", "5"]) == 1


def test_taking_one_of_many_channels_away_says_what_to_leave_out():
    names = [f"E{k}" for k in range(5)]
    app = uploaded(csv_bytes(RNG(0).normal(size=(200, 5)), names))
    field(app.multiselect, "preparation_channels").set_value(names[1:]).run()
    assert field(app.multiselect, "preparation_without").value == ["E0"]
    field(app.multiselect, "preparation_channels").set_value(names).run()
    assert field(app.multiselect, "preparation_without").value == []


def test_the_page_leaves_out_bad_channels_and_removes_a_source():
    x = sum(eeg())
    x[:, 6] /= 40
    app = on_tab(uploaded(csv_bytes(x, [f"E{k}" for k in range(12)])), "Which channels")
    assert '"E6" is' in text_of(app)
    press(app, "Leave out the bad channels")
    assert field(app.checkbox, "preparation_drop_bad_channels").value
    assert len(field(app.multiselect, "preparation_channels").value) == 11
    assert "Took 1 source out" in text_of(
        press(on_tab(app, "Which channels"), "Remove this source")
    )


def test_a_ranked_channel_that_passes_only_in_its_innovations_names_its_trend():
    x = RNG(0).normal(size=(1500, 3))
    x[:, 1] += np.linspace(0, 40, len(x))
    data = mc.prepare(x)
    outcomes = {one.name: one.outcome for one in mc.rank_channels(data, fdr=0.001, rng=0)}
    assert outcomes["ch1"] == "No evidence against"
    assert outcomes["ch2"] == "A rising trend. Apart from that, no evidence against"
