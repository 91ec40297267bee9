import json
import re
from pathlib import Path

import nbclient
import nbformat
import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

import mardia_core as mc
from mardia_core.cli import main
from mardia_core.topics.listed import TOPICS

ROOT = Path(__file__).parents[1]
HOSTILE = "<b>$a$"


@pytest.fixture(scope="module")
def frame():
    values = mc.ar_process(0.5, 1200, channels=3, rng=0)
    values[700:760, 0] *= 8
    hours = pd.date_range("2020-01-01", periods=len(values), freq="h", name="time")
    return pd.DataFrame(values, hours, [HOSTILE, "east", "up"])


@pytest.fixture(scope="module")
def report(frame):
    return mc.analyze(frame, topics=[topic.key for topic in TOPICS])


def without_plotly(html):
    return re.sub(r"<script.*?</script>", "", html, flags=re.S)


def test_a_table_a_file_and_the_command_give_one_answer(frame, report, tmp_path, capsys):
    frame.to_csv(path := tmp_path / "log.csv")
    main(["test", str(path), "--json", "--tails", "--once-in", "20"])
    printed = json.loads(capsys.readouterr().out)
    of_the_file = mc.analyze(path, once_in=20)
    assert json.loads(of_the_file.to_json()) == printed
    assert report.headline == of_the_file.headline == printed["results"][0]["diagnosis"]["headline"]
    assert "2020-01-" in report.headline
    assert mc.analyze(mc.prepare(frame)).headline == report.headline


def test_every_topic_gives_valid_figures_and_tables(report):
    assert {"signal", "cause_1", "null", "events", "kurtogram", "pairs"} <= report.figures.keys()
    assert all(isinstance(figure, go.Figure) and figure.data for figure in report.figures.values())
    assert {"causes", "closed_form", "events", "ranking"} <= report.tables.keys()
    assert report.tables["closed_form"]["pvalue"].dtype == float
    assert mc.plot(report) is report.figures["signal"]
    assert {"verdict", "cause", "event"} <= set(mc.table(report)["kind"])


def test_a_cell_needs_no_network_and_keeps_names_as_text(report):
    for html in (report._repr_html_(), report.to_html()):
        assert "plotly.js v" in html
        assert not re.search(r"src=|href=|<b>", without_plotly(html))
        assert "&lt;b&gt;$a$" in html


def test_a_note_of_the_reader_is_said_once(frame):
    assert str(mc.analyze(frame[::-1])).count("the order was reversed") == 1


def test_a_remedy_is_given_as_code_that_does_what_it_says():
    x = mc.ar_process(0.5, 1200, rng=0)
    x[[300, 800]] = 15, np.nan
    (code,) = re.findall(r"^mc\.prepare.*", str(mc.analyze(x)), re.M)
    assert np.isnan(eval(code, {"mc": mc, "x": x}).values[[300, 800]]).all()


RESULTS = {
    "diagnose": (lambda x: mc.diagnose(x, rng=0), "kind"),
    "normality_test": (lambda x: mc.normality_test(x, rng=0), "pvalue"),
    "kurtosis_test": (mc.kurtosis_test, "pvalue"),
    "find_events": (lambda x: mc.find_events(x, rng=0), "strength"),
    "scan": (lambda x: mc.scan(x, 300, rng=0), "pvalue"),
    "scan_bands": (lambda x: mc.scan_bands(x, rng=0), "kurtosis"),
    "find_sources": (lambda x: mc.find_sources(x, rng=0), "source"),
    "rank_channels": (lambda x: mc.rank_channels(x, rng=0), "effect"),
    "channel_map": (lambda x: mc.channel_map(x, rng=0), "pvalue"),
    "tail_levels": (mc.tail_levels, "level"),
    "fit_law": (lambda x: mc.fit_law(np.asarray(x)[:, 0]), "law"),
    "published_tests": (lambda x: mc.published_tests(np.asarray(x)[:, 0], rng=0), "pvalue"),
    "survey": (lambda x: mc.survey([x, x], rng=0), "rms"),
}


@pytest.mark.parametrize("convert", [pd.DataFrame, np.asarray])
@pytest.mark.parametrize(("run", "column"), RESULTS.values(), ids=RESULTS)
def test_any_result_is_a_figure_and_a_table(frame, convert, run, column):
    result = run(convert(frame))
    assert mc.plot(result).data
    assert mc.table(result)[column].notna().any()
    if hasattr(result, "_repr_html_"):
        assert "<table" in result._repr_html_()
        assert not re.search("<pre|<b>", result._repr_html_())


@pytest.mark.parametrize(("parameter", "values"), [("ar", [0, 0.9]), (None, ())])
def test_a_simulations_rates(parameter, values):
    def simulation():
        return mc.simulate(mc.ARProcess(n=200), parameter, values, records=40, rng=0)

    *_, rates = simulation()
    assert mc.table(simulation())["rate"].tolist() == rates.rate.T.ravel().tolist()
    assert mc.plot(rates).data
    assert "<table" in rates._repr_html_()


def test_prepared_data_goes_back_to_a_table_with_its_dates(frame):
    data = mc.prepare(frame, start="2020-01-10")
    pd.testing.assert_frame_equal(
        mc.table(data), frame["2020-01-10":], check_freq=False, check_index_type=False
    )
    assert mc.plot(data).data


def test_the_headline_says_why_there_is_no_verdict():
    data = mc.prepare(np.r_[np.arange(20.0) % 7, np.nan, np.arange(20.0) % 5], keep_gaps=True)
    assert mc.analyze(data).headline.startswith("No verdict.")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: mc.analyze(x, topics=["tail"]), "no topic 'tail'.*\"tails\""),
        (lambda x: mc.analyze(x, band=(1, 2)), 'no option "band".*prepare'),
        (lambda x: mc.analyze(x, copula_of="sums"), "copula_of must be one of"),
        (lambda x: mc.analyze(x, alpha=5), "alpha"),
        (lambda x: mc.analyze({"a": 1}), "type is dict"),
        (mc.plot, "no picture of this DataFrame"),
        (lambda x: mc.table(iter([])), "no table of this"),
    ],
)
def test_a_wrong_call_names_its_remedy(frame, call, message):
    with pytest.raises(mc.InputError, match=message):
        call(frame)


def test_the_manuals_notebook_runs(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    notebook = nbformat.read(ROOT / "docs" / "notebook.ipynb", as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    nbclient.execute(notebook, cwd=ROOT / "docs")
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert not any(output.get("name") == "stderr" for output in outputs)
    assert any("ml-verdict" in output.get("data", {}).get("text/html", "") for output in outputs)
