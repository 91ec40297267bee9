"""The page tells what the command tells."""

import io

import numpy as np

import mardia_core as mc
from mardia_core.analysis import study as studies
from mardia_core.analysis.settings import Settings
from mardia_core.analysis.study import start_study, with_verdict
from mardia_core.topics.running import run_topics
from mardia_core.topics.telling import answer_of
from pages.sections.analyze import saving
from tests.app.driver import field, run, text_of
from tests.app.test_analyze import on_tab, uploaded
from tests.samples import csv_bytes


def analysis_of(content, keys=()):
    study = with_verdict(start_study(mc.read_recording(content, "a.csv"), Settings()))
    return run_topics(study, keys)


def test_the_answer_is_the_commands_with_what_the_verdict_missed():
    t = np.arange(4000)
    bursts = np.sin(2 * t) * (t % 1000 < 100)
    files = (csv_bytes(mc.ar_process(0, t.size, rng=seed) + bursts, ["x"]) for seed in range(10))
    content = next(one for one in files if not analysis_of(one).study.verdict.rejected)
    answer, said = answer_of(analysis_of(content)), text_of(uploaded(content))
    assert "found bursts" in answer.lines[-1]
    assert all(line in said for line in (answer.headline, *answer.lines))
    assert "Checking further" not in said


def test_each_tab_has_its_topics_caveats_and_refusals():
    x = mc.ar_process(0.3, 150, rng=0)
    x[70] += 12
    content = csv_bytes(x, ["x"])
    analysis, app = (
        analysis_of(content, ["published", "tails", "bands", "sources"]),
        uploaded(content),
    )
    assert [tab.label for tab in app.tabs][1] == "The paper's tests"
    checked = set()
    for topic, result, refusal, *_ in analysis.outcomes:
        if wanted := refusal or topic.caveat(result, analysis.study):
            on_tab(app, topic.tab)
            assert wanted in " ".join([text_of(app), *(box.value for box in app.info)])
            checked.add(topic.key)
    assert checked == {"published", "tails", "bands", "sources"}


def test_a_long_recording_can_be_saved_before_its_verdict(monkeypatch):
    x = np.random.default_rng(0).uniform(size=(260_000, 2))
    order, offer = [], saving.cleaned_signal
    app = on_tab(uploaded(csv_bytes(x[:100, 0], ["x"])), "Take it away")
    # Any verdict will do, and one on so many values is slow.
    quick = analysis_of(csv_bytes(x[:300, 0], ["x"])).study
    monkeypatch.setattr(studies, "with_verdict", lambda *_: order.append("verdict") or quick)
    monkeypatch.setattr(saving, "cleaned_signal", lambda *a: order.append("saving") or offer(*a))
    np.save(stored := io.BytesIO(), x)
    run(field(app.file_uploader, "upload").set_value([("long.npy", stored.getvalue(), "")]))
    assert order == ["saving", "verdict", "saving"]
