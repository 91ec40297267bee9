import json
import re

import numpy as np
import plotly.graph_objects as go
import pytest

from mardia_core.figures import theme
from mardia_core.figures.scatter import scatter_figure
from pages.widgets import charts
from tests.app.driver import PAGES, run, unpacked, visit

pytestmark = pytest.mark.usefixtures("no_background_work")


# The chart of Many files takes clicks, so it is always Streamlit's own.
@pytest.mark.parametrize("page", [page for page in PAGES if page != "many_files"])
def test_charts_updated_in_place_hold_the_same_traces_as_streamlits_own(page):
    app = visit(page)
    own = [unpacked(json.loads(chart.proto.spec)["data"]) for chart in app.get("plotly_chart")]
    app.session_state.charts_in_place = True
    sent = [json.loads(chart.proto.json) for chart in run(app).get("bidi_component")]
    assert own
    np.testing.assert_equal([unpacked(json.loads(data["traces"])) for data in sent], own)


def test_charts_are_still_drawn_if_plotly_drops_its_private_keyword(monkeypatch):
    build = go.Figure.__init__

    def strict(self, *data, **keywords):
        if "_validate" in keywords:
            raise TypeError("invalid Figure property: _validate")
        build(self, *data, **keywords)

    monkeypatch.setattr(go.Figure, "__init__", strict)
    assert len(visit("detection").get("plotly_chart")) == 3


def test_streamlits_own_charts_serve_a_browser_if_its_plotly_script_is_not_found(monkeypatch):
    monkeypatch.setattr(charts, "in_a_browser", lambda: True)
    assert len(visit("detection").get("bidi_component")) == 3
    monkeypatch.setattr(charts, "_PLOTLY_SCRIPTS", [])
    assert len(visit("detection").get("plotly_chart")) == 3


def test_a_cloud_drawn_as_paths_has_a_dot_at_every_sample():
    pair = np.random.default_rng(0).normal(size=(501, 2))
    paths = "".join(s["path"] for s in scatter_figure(pair, "xy", reach=4)["layout"]["shapes"])
    dots = [(float(x), float(y)) for x, y in re.findall(r"M([-\d.]+),([-\d.]+)", paths)]
    assert sorted(dots) == sorted(map(tuple, pair.round(3).tolist()))


def test_the_outline_of_a_histogram_has_each_bar_at_its_height():
    trace = theme.bars(np.array([0.0, 1, 2]), np.array([3.0, 5]), "red")
    assert np.interp([0.5, 1, 1.5], trace["x"], trace["y"]).tolist() == [3, 0, 5]
