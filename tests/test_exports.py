"""The rule of the topics: every output carries each one's caveats, and the same numbers."""

import contextlib
import csv
import html
import io
import json
import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mardia_core as mc
from mardia_core import text
from mardia_core.analysis.blocks import Chart, unfolded
from mardia_core.analysis.settings import Settings
from mardia_core.analysis.settings import Testing as Choices
from mardia_core.analysis.study import start_study, with_verdict
from mardia_core.figures.signals import envelope
from mardia_core.preparation.recipe import Recipe
from mardia_core.recordings.options import ReadOptions
from mardia_core.render.csv import as_csv, rows_of
from mardia_core.render.json import as_json, as_record
from mardia_core.render.latex import in_latex
from mardia_core.render.paper import as_latex, as_markdown
from mardia_core.render.report import html_report
from mardia_core.render.snippet import python_snippet
from mardia_core.render.text import as_text
from mardia_core.tables import Table
from mardia_core.topics.closed_form import explain_tests
from mardia_core.topics.listed import TOPICS
from mardia_core.topics.running import run_topics
from mardia_core.topics.telling import blocks_of_bare, body_of, by_name, caveats_of
from mardia_core.topics.topic import Topic
from mardia_core.topics.verdict import CITATION, LIMITS
from tests.samples import AWKWARD_NAMES, awkward_csv, csv_bytes

KEYS = [topic.key for topic in TOPICS]
SETTINGS = Settings(
    ReadOptions(sample_rate=20.0),
    Recipe(start=1.0, stop="55 s", transform="difference"),
    Choices(alpha=0.1, seed=7, max_lag=40, window=10.0),
)


def analyzed(x, keys=(), settings=None):
    recording = x if isinstance(x, mc.Recording) else mc.Recording((mc.Channel("a", x),))
    return run_topics(with_verdict(start_study(recording, settings or Settings())), keys)


def run_snippet(code):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(code, scope := {})
    return printed.getvalue(), scope


def as_printed(ranked):
    sign = "≤" if ranked.at_floor else "="
    return f"{ranked.name}: effect {ranked.effect:.2f}, adjusted p {sign} {ranked.adjusted:.3g}"


def prose_of(report):
    """Without the text for a paper and the snippet, which would vouch for the rest."""
    body = report.split("</head><body>")[-1].split("<h3>For a paper")[0]
    return html.unescape(re.sub(r"<script.*?</script>|<[^>]+>", "", body, flags=re.S))


def outputs_of(analysis):
    """Each as the words that a reader sees."""
    table = csv.DictReader(io.StringIO(as_csv(rows_of(analysis))))
    (record,) = json.loads(as_json([as_record(analysis)]))["results"]
    return {
        "text": as_text(analysis),
        "report": prose_of(html_report([analysis])),
        "json": " ".join(one["message"] for one in record["caveats"] + record["refusals"]),
        "csv": " ".join(row["message"] for row in table),
        "paper": re.sub(r"\\(.)", r"\1", as_markdown(analysis)),
        "snippet": python_snippet(analysis).replace("\n# ", " "),
    }


def outcomes_of(analysis, key):
    found = [outcome for outcome in analysis.answered if outcome.topic.key == key]
    assert found
    return found


@pytest.fixture(scope="module")
def analysis():
    return analyzed(
        mc.read_recording(awkward_csv(), "it's <i>.csv", sample_rate=20), KEYS, SETTINGS
    )


@pytest.fixture(scope="module")
def outputs(analysis):
    return outputs_of(analysis)


@pytest.fixture(scope="module")
def overruled(analysis):
    """The same findings under a verdict that passes, so that every topic has its objection."""
    verdict = replace(analysis.study.verdict, pvalue=0.5, at_floor=False)
    study = replace(analysis.study, verdict=verdict, diagnosis=mc.Diagnosis(verdict))
    # One burst hardly moves the ranks, so the copula borrows a finding.
    tied = mc.fit_copula(
        mc.copula_process("clayton", 3, 300, ar=0, rng=0), rng=0, names=AWKWARD_NAMES[:2]
    )
    outcomes = [
        o._replace(result=tied) if o.topic.key == "copula" else o for o in analysis.outcomes
    ]
    passing = replace(analysis, study=study, outcomes=tuple(outcomes))
    return passing, outputs_of(passing)


@pytest.fixture(scope="module")
def reproduced(analysis, tmp_path_factory):
    folder = tmp_path_factory.mktemp("snippet")
    (folder / analysis.study.recording.name).write_bytes(awkward_csv())
    with contextlib.chdir(folder):
        return run_snippet(python_snippet(analysis))


@pytest.mark.parametrize("key", KEYS)
def test_every_output_carries_a_topics_caveats(key, analysis, outputs, overruled):
    for one, shown in ((analysis, outputs), overruled):
        for outcome in outcomes_of(one, key):
            for caveat in caveats_of(outcome, one.study):
                words = caveat.removeprefix("But ")
                # The paper prints a true minus sign.
                signed = {words, re.sub(r"(?<= )-(?=\d)", "−", words)}
                assert [n for n, out in shown.items() if not any(w in out for w in signed)] == []


@pytest.mark.parametrize(
    "topic", [t for t in TOPICS if t.objection is not Topic.objection], ids=lambda t: t.key
)
def test_an_objection_stands_beside_a_verdict_that_passes(topic, overruled, outputs):
    passing, shown = overruled
    clause = max(topic.objection(o.result, passing.study) for o in outcomes_of(passing, topic.key))
    assert clause
    assert clause in shown["text"].split("Tested: ")[0]
    assert clause in shown["paper"].split(" However, ")[1]
    assert "However" not in outputs["paper"]


@pytest.mark.parametrize("key", KEYS)
def test_every_output_has_a_topics_numbers(key, analysis, outputs, reproduced):
    study, record = analysis.study, as_record(analysis)
    for topic, result, *_ in (outcomes := outcomes_of(analysis, key)):
        stored = json.dumps(record.get(topic.json_key))
        for row in topic.rows(topic.record(result, study)):
            numbers = [row.get(name) for name in ("statistic", "pvalue", "adjusted", "mean")]
            assert all(json.dumps(one) in stored for one in numbers if one is not None)
        for *_, pvalue in topic.passage(result, study).rows:
            assert all(pvalue in one for one in (outputs["text"], outputs["paper"], reproduced[0]))
    blocks = [block for one in outcomes for block in unfolded(body_of(one, study))]
    for table in (block for block in blocks if isinstance(block, Table)):
        cells = {cell for row in table.rows for cell in row}
        assert all(cell in outputs["text"] and cell in outputs["report"] for cell in cells)
        if "p-value" in table.header and len(table.records) == len(table.rows):
            wanted = [text.p_value(r["pvalue"], bound=r.get("at_floor")) for r in table.records]
            assert [row[table.header.index("p-value")] for row in table.rows] == wanted


def test_the_snippet_reproduces_every_number(analysis, reproduced):
    printed, scope = reproduced
    study, found = analysis.study, {one.topic.key: one.result for one in analysis.outcomes}
    assert study.diagnosis.summary() in printed
    assert np.array_equal(scope["windows"].pvalue, found["windows"].result.pvalue)
    assert np.array_equal(scope["pairs"].pvalue, found["pairs"].pvalue)
    assert np.array_equal(scope["events"].strength, found["events"].result.strength)
    assert np.array_equal(scope["bands"].pvalue, found["bands"].pvalue)
    assert all(as_printed(one) in printed for one in found["ranking"])
    assert all(one["law"]["code"] in printed for one in as_record(analysis)["tails"])
    for comparison in study.comparisons:
        assert f"{comparison.subject}: {comparison.colored}" in printed
        assert f"{comparison.subject}: {comparison.iid}" in printed


def test_the_snippet_and_the_paper_follow_several_remedies(tmp_path, monkeypatch):
    x = mc.ar_process(0.7, 4000, channels=4, rng=0) + 9 * np.sin(1.3 * np.arange(4000))[:, None]
    x[900, 0], x[2500:2520, 2] = 90, np.nan
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_bytes(csv_bytes(x, ["a", "b", "c", "d"]))
    recipe = Recipe(
        notch=2.069,
        band=(0.5, None),
        drop_outliers=True,
        exclude=[(30, 31)],
        skip_gaps=True,
        without=["d"],
    )
    found = analyzed(mc.read_recording("a.csv"), ["ranking"], Settings(preparation=recipe))
    printed, _ = run_snippet(python_snippet(found))
    assert found.study.diagnosis.summary() in printed
    assert all(str(comparison.colored) in printed for comparison in found.study.comparisons)
    (ranking,) = outcomes_of(found, "ranking")
    assert all(as_printed(one) in printed for one in ranking.result)
    told = ('"d"', "2.069 Hz", "0.5 Hz", "outlier", "30 to 31 s", "missing")
    assert [part for part in told if part not in as_markdown(found)] == []


def test_the_snippet_of_a_one_channel_example():
    found = replace(analyzed(mc.load_example("climate")), example="climate")
    printed, _ = run_snippet(python_snippet(found))
    assert str(found.study.comparisons[-1].colored) in printed
    assert found.study.verdict.headline in printed


def test_a_refusal_stands_in_its_place_and_costs_nothing_else():
    found = analyzed(mc.ar_process(0.3, 45, rng=0), ["sources", "bands", "tails", "published"])
    assert [outcome.topic.key for outcome in found.refused] == ["tails", "bands", "sources"]
    shown, record = outputs_of(found), as_record(found)
    for outcome in found.refused:
        assert [name for name in shown if outcome.refusal not in shown[name]] == ["paper"]
        assert re.search(f"{outcome.title}\n-+\n{re.escape(outcome.refusal)}", shown["text"])
    assert record["verdict"]["pvalue"] == found.study.verdict.pvalue
    assert len(record["published"]) == 5


def test_a_band_is_reported_unasked_under_a_verdict_that_passes():
    def faint_bursts(seed):
        rng, t = np.random.default_rng(seed), np.arange(4000)
        return rng.normal(size=t.size) + np.sin(2 * t) * (t % 1000 < 100)

    each = (analyzed(faint_bursts(seed)) for seed in range(10))
    found = next(one for one in each if not one.study.verdict.rejected)
    for output in outputs_of(found).values():
        assert re.search("frequency bands found bursts from .* as a second test", output)


def test_the_command_is_brief_and_leads_with_the_papers_tests():
    found = analyzed(mc.ar_process(0.5, 500, rng=0))
    said, whole = as_text(found), found.study.whole
    pvalues = found.study.verdict.pvalue, whole.colored.pvalue, whole.iid.pvalue
    assert re.findall(r"p = [\d.]+\d", said.splitlines()[3]) == list(map(text.p_equals, pvalues))
    assert "Null mean" not in said
    assert "Null mean" in as_text(run_topics(found.study, ["closed_form"]))


@pytest.mark.parametrize(
    ("a", "tested"),
    [
        (0, "kurtosis of the values were ranked"),
        (0.6, "of the values, and of the innovations of an autoregression of order 1, were"),
        (0.999, "kurtosis of the innovations .* The values themselves were not tested"),
    ],
)
def test_the_paper_says_what_was_tested(a, tested):
    daily = mc.Channel("a", mc.ar_process(a, 600, rng=0), 1 / 86400)
    said = as_markdown(analyzed(mc.Recording((daily,))))
    assert re.search(tested, said)
    assert "taken every day from" in said


@pytest.mark.parametrize(
    "topic", [t for t in TOPICS if t.flags and t.json_key], ids=lambda t: t.key
)
def test_a_result_that_is_stored_is_also_in_the_csv_the_snippet_and_the_paper(topic, analysis):
    study, result = analysis.study, outcomes_of(analysis, topic.key)[0].result
    passage = topic.passage(result, study)
    assert list(topic.rows(topic.record(result, study)))
    assert list(topic.code(result, study))
    assert passage.result or passage.rows


def test_a_caution_reaches_every_output_and_the_paper_without_its_advice():
    found = analyzed(np.random.default_rng(0).normal(size=12))
    shown = outputs_of(found) | {"json": json.dumps(as_record(found)["cautions"])}
    assert [name for name in shown if "can see very little" not in shown[name]] == []
    assert "Use a longer" not in shown["paper"]
    assert "can see very little" in str(blocks_of_bare(found.study.diagnosis, found.study.prepared))


def test_the_paper_reports_the_embedding_too():
    found = analyzed(mc.ar_process(0.5, 500, rng=0))
    embedded = found.study.comparisons[-1]
    wanted = " and ".join(text.p_equals(one.pvalue) for one in (embedded.colored, embedded.iid))
    assert f"On the embedding, the two tests gave {wanted}." in as_markdown(found)


def test_tiny_pvalues_are_typeset():
    assert in_latex("p = 3.5e-07 in run 1e-3") == r"p = $3.5\times 10^{-7}$ in run 1e-3"


def test_the_paper_gives_no_orders(outputs):
    orders = r"\. (Use|Assume|Leave|Choose|Apply|See|Look|Compare|Give|Click)\b"
    assert re.findall(orders, outputs["paper"]) == []


@pytest.fixture(scope="module")
def with_signs():
    names = [r"a_b|\input{x}$%", "Δθ ≥ 5 Ω", "µ°é²ß 温"]
    content = csv_bytes(mc.ar_process(0.5, 500, channels=3, rng=0), names)
    return analyzed(mc.read_recording(content, "R&D.csv"), ["tails", "published"])


def test_the_paper_keeps_names_as_text(with_signs):
    latex, markdown = as_latex(with_signs), as_markdown(with_signs)
    assert r"a\_b\textbar{}\textbackslash{}input\{x\}\$\%" in latex
    assert r"$\Delta$$\theta$ $\ge$ 5 $\Omega$" in latex
    assert latex.isascii()
    assert {len(re.findall(r"(?<!\\)&", line)) for line in latex.splitlines()} == {0, 3}
    assert {len(re.findall(r"(?<!\\)\|", line)) for line in markdown.splitlines()} == {0, 5}
    assert all(
        part in markdown
        for part in ("the hypothesis at a significance of 5%", "El Bouch", "Lobato")
    )


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_latex_compiles(with_signs, tmp_path):
    source = rf"\documentclass{{article}}\begin{{document}}{as_latex(with_signs)}\end{{document}}"
    (tmp_path / "a.tex").write_text(source)
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "a.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    assert "in alignment" not in done.stdout
    assert not re.search(r"Overfull .hbox \((\d\d+)", done.stdout)  # by under 10 points


def test_json_keys_are_the_promised_ones(analysis):
    document = json.loads(as_json([as_record(analysis)]))
    (result,) = document["results"]
    promised = (
        "file error sources format settings channels units n_samples sample_rate start stop notes "
        "cautions verdict tests pairs scan diagnosis events bands by_channel bad_channels "
        "hidden_sources tails published start_time stop_time caveats refusals "
        "false_alarms whiteness copula"
    )
    assert document["schema_version"] == 1
    assert set(result) == set(promised.split())
    assert result["channels"] == AWKWARD_NAMES
    assert result["tests"][-1]["statistic"] == analysis.study.whole.colored.statistic
    assert [w["start"] for w in result["scan"]["windows"] if w["flagged"]] == [pytest.approx(31.05)]


def test_csv_holds_the_numbers_and_no_formula(analysis):
    rows = list(csv.DictReader(io.StringIO(as_csv(rows_of(analysis)))))
    kinds = (
        "verdict part channel joint pair window cause setting event band by_channel search source "
        "moment tail crossings law published caveat copula copula_family copula_corner "
        "copula_kurtosis false_alarms whiteness chosen_tail passes tail_of_law tail_with_spikes "
        "tail_without_spikes tail_advice"
    )
    assert {row["kind"] for row in rows} - {"caution"} == set(kinds.split())
    assert float(rows[0]["pvalue"]) == analysis.study.verdict.pvalue
    assert "'=1+1" in {row["data"] for row in rows}
    assert not any(cell.startswith("=") for row in rows for cell in row.values())


def test_the_report_is_complete_and_keeps_names_as_text(analysis):
    study, body = analysis.study, html_report([analysis]).split("</head><body>")[-1]
    prose = re.sub(r"<script.*?</script>|</?abbr.*?>", "", body, flags=re.S)
    wanted = [study.recording.sources[0].sha256, study.recording.name, study.diagnosis.headline]
    wanted += [*AWKWARD_NAMES, *study.prepared.notes, *LIMITS, CITATION, mc.__version__]
    assert [part for part in wanted if html.escape(part) not in prose] == []
    assert "<b>x" not in body
    assert "src=" not in prose


def test_plot_labels_are_escaped(analysis):
    labels = go.Figure(by_name(analysis, Chart)["pairs"].draw()).layout.xaxis.ticktext
    assert labels == ("&lt;b&gt;x&lt;/b&gt;", "[a](b)", "&#36;x&#36;", "=1+1")


def test_the_scan_figure_shades_the_flagged_window(analysis):
    figure = go.Figure(by_name(analysis, Chart)["windows"].draw())
    (flagged,) = figure.select_traces({"name": "Flagged"})
    assert flagged.customdata == (3,)


@pytest.mark.parametrize("with_data", [False, True])
def test_a_bare_result_has_a_chart_and_a_table(reproduced, with_data):
    scope = reproduced[1]
    names = "diagnosis", "verdict", "windows", "pairs", "events", "bands", "sources"
    series = scope["data"].channel("[a](b)")
    results = [scope[name] for name in names]
    results += [
        f(series) for f in (mc.kurtosis_test, mc.tail_levels, mc.fit_law, mc.published_tests)
    ]
    for result in [*results, mc.rank_channels(series, rng=0)]:
        blocks = blocks_of_bare(result, scope["data"] if with_data else None)
        assert go.Figure(next(one for one in blocks if isinstance(one, Chart)).draw()).data
        assert next(one for one in blocks if isinstance(one, Table)).records


def test_disagreements_are_explained():
    x = mc.ar_process(0.97, 3000, innovations="laplace", records=20, rng=0)
    said = " ".join(sentence for y in x for sentence in explain_tests(analyzed(y).study))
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


def test_a_slow_pulse_is_not_explained_away():
    pulse = 30 * np.exp(-(np.linspace(-6, 6, 2500) ** 2)) + mc.ar_process(0, 2500, rng=0)
    assert "didn't judge the signal's own shape" in " ".join(explain_tests(analyzed(pulse).study))
