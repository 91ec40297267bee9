import csv
import html
import io
import json
import re
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mardia_core as mc
from mardia_core import text
from mardia_core.analysis import exports, wording
from mardia_core.analysis.events import locate_events
from mardia_core.analysis.settings import Settings
from mardia_core.analysis.settings import Testing as Choices
from mardia_core.analysis.snippet import python_snippet
from mardia_core.analysis.study import (
    run_bands,
    run_pairs,
    run_ranking,
    run_scan,
    start_study,
    with_verdict,
)
from mardia_core.figures.locating import channel_map_figure, scan_figure
from mardia_core.figures.signals import envelope
from mardia_core.preparation.recipe import Recipe
from mardia_core.recordings.options import ReadOptions
from mardia_core.render.report import html_report
from tests.samples import AWKWARD_NAMES, awkward_csv, csv_bytes

SETTINGS = Settings(
    ReadOptions(sample_rate=20.0),
    Recipe(start=1.0, stop="55 s", transform="difference"),
    Choices(alpha=0.1, seed=7, max_lag=40, window=10.0),
)


@pytest.fixture(scope="module")
def study():
    recording = mc.read_recording(awkward_csv(), "it's <i>.csv", sample_rate=20)
    found = with_verdict(start_study(recording, SETTINGS))
    return replace(
        found,
        scan=run_scan(recording, SETTINGS),
        pairs=run_pairs(found),
        events=locate_events(recording, SETTINGS),
        bands=run_bands(found),
        ranking=run_ranking(found),
    )


def test_the_snippet_reproduces_every_number(study, tmp_path, monkeypatch, capsys):
    (tmp_path / study.recording.name).write_bytes(awkward_csv())
    monkeypatch.chdir(tmp_path)
    scope = {}
    exec(python_snippet(study), scope)
    printed = capsys.readouterr().out
    assert scope["verdict"].summary() == study.verdict.summary()
    assert np.array_equal(scope["windows"].pvalue, study.scan.result.pvalue)
    assert np.array_equal(scope["pairs"].pvalue, study.pairs.pvalue)
    assert np.array_equal(scope["events"].strength, study.events.result.strength)
    assert np.array_equal(scope["bands"].pvalue, study.bands.pvalue)
    first = study.ranking[0]
    assert f"[a](b): {first.adjusted}: {first.cause.title}" in printed
    for comparison in study.comparisons:
        assert f"{comparison.subject}: {comparison.colored}" in printed
        assert f"{comparison.subject}: {comparison.iid}" in printed


def test_the_snippet_ranks_the_channels_as_the_page_does_after_several_remedies(
    tmp_path, monkeypatch, capsys
):
    x = mc.ar_process(0.7, 4000, channels=3, rng=0) + 9 * np.sin(1.3 * np.arange(4000))[:, None]
    x[900, 0], x[2500:2520, 2] = 90, np.nan
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_bytes(csv_bytes(x, ["a", "b", "c"]))
    recipe = Recipe(
        notch=2.069, band=(0.5, None), drop_outliers=True, exclude=[(30, 31)], skip_gaps=True
    )
    found = with_verdict(start_study(mc.read_recording("a.csv"), Settings(preparation=recipe)))
    exec(python_snippet(replace(found, ranking=(ranking := run_ranking(found)))), {})
    printed = capsys.readouterr().out
    assert all(f"{one.name}: {one.adjusted}" in printed for one in ranking)


def test_the_snippet_of_a_one_channel_example(capsys):
    study = with_verdict(start_study(mc.load_example("climate"), Settings()))
    exec(python_snippet(study, "climate"), {})
    printed = capsys.readouterr().out
    assert str(study.comparisons[-1].colored) in printed
    assert study.verdict.headline in printed


def test_json_keys_are_the_promised_ones(study):
    document = json.loads(exports.as_json([exports.as_record(study)]))
    (result,) = document["results"]
    assert document["schema_version"] == 1
    assert " ".join(result) == (
        "file error sources format settings channels units n_samples sample_rate start stop notes "
        "cautions verdict tests pairs scan diagnosis events bands by_channel bad_channels "
        "hidden_sources tails published start_time stop_time"
    )
    assert result["channels"] == AWKWARD_NAMES
    assert result["verdict"]["pvalue"] == study.verdict.pvalue
    assert result["tests"][-1]["statistic"] == study.whole.colored.statistic
    assert [w["start"] for w in result["scan"]["windows"] if w["flagged"]] == [pytest.approx(31.05)]


def test_csv_holds_the_numbers_and_no_formula(study):
    rows = list(csv.DictReader(io.StringIO(exports.as_csv([exports.as_record(study)]))))
    assert {row["kind"] for row in rows} == {
        "verdict",
        "part",
        "channel",
        "joint",
        "pair",
        "window",
        "cause",
        "setting",
        "event",
        "band",
        "by_channel",
    }
    assert float(rows[0]["pvalue"]) == study.verdict.pvalue
    assert "'=1+1" in {row["data"] for row in rows}
    assert not any(cell.startswith("=") for row in rows for cell in row.values())


def test_the_report_is_complete_and_keeps_names_as_text(study):
    body = html_report([study]).split("</head><body>")[-1]
    prose = re.sub(r"<script.*?</script>|</?abbr.*?>", "", body, flags=re.S)
    wanted = [study.recording.sources[0].sha256, study.recording.name, study.diagnosis.headline]
    wanted += [
        *AWKWARD_NAMES,
        *study.prepared.notes,
        *wording.LIMITS,
        wording.CITATION,
        study.events.result.headline,
        study.bands.headline,
        mc.__version__,
    ]
    assert [part for part in wanted if html.escape(part) not in prose] == []
    assert "<b>x" not in body
    assert "src=" not in prose


def test_plot_labels_are_escaped(study):
    labels = go.Figure(channel_map_figure(study.pairs)).layout.xaxis.ticktext
    assert labels == ("&lt;b&gt;x&lt;/b&gt;", "[a](b)", "&#36;x&#36;", "=1+1")


def test_the_scan_figure_shades_the_flagged_window(study):
    (flagged,) = go.Figure(scan_figure(study.scan)).select_traces({"name": "Flagged"})
    assert flagged.customdata == (3,)


def test_disagreements_are_explained():
    x = mc.ar_process(0.97, 3000, innovations="laplace", records=20, rng=0)
    studies = (
        with_verdict(start_study(mc.Recording((mc.Channel("a", y),)), Settings())) for y in x
    )
    said = " ".join(sentence for study in studies for sentence in wording.explain_tests(study))
    assert "the iid test rejects because it takes 3,000 correlated samples as independent" in said
    assert "the departure is in the innovations" in said


@given(st.integers(2000, 30_000), st.floats(0, 0.999))
def test_the_envelope_keeps_spikes_and_gaps(n, share):
    values, at = np.sin(np.arange(n) / 50), int(share * (n - 2))
    values[at : at + 3] = 9, np.nan, -9
    picks = envelope(values)
    assert {at, at + 1, at + 2} <= set(picks)
    assert picks.size < 2000


@given(st.floats(1e-6, 0.99))
def test_a_bound_is_never_rounded_down(value):
    assert value <= float(text.p_value(value, bound=True)[2:]) * (1 + 1e-8) < 1.11 * value


def test_the_snippet_repeats_the_remedies(tmp_path, monkeypatch, capsys):
    (tmp_path / "a.csv").write_bytes(awkward_csv())
    monkeypatch.chdir(tmp_path)
    remedies = Recipe(band=(None, 3.0), notch=(1.0,), exclude=((20.0, 21.0),))
    study = with_verdict(start_study(mc.read_recording("a.csv"), Settings(preparation=remedies)))
    exec(python_snippet(study), {})
    printed = capsys.readouterr().out
    assert study.diagnosis.summary() in printed
    assert all(str(comparison.colored) in printed for comparison in study.comparisons)
    assert html.escape(study.diagnosis.causes[0].message) in html_report([study])


def test_a_slow_pulse_is_not_explained_away():
    pulse = 30 * np.exp(-(np.linspace(-6, 6, 2500) ** 2)) + mc.ar_process(0, 2500, rng=0)
    study = with_verdict(start_study(mc.Recording((mc.Channel("a", pulse),)), Settings()))
    assert "didn't judge the signal's own shape" in " ".join(wording.explain_tests(study))
