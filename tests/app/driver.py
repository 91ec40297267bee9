"""Drive the dashboard with AppTest."""

import base64
import html
import json
import re
from functools import lru_cache
from pathlib import Path
from unittest import mock
from urllib.parse import parse_qsl

import numpy as np
import plotly.graph_objects as go
from streamlit.testing.v1 import AppTest

APP = Path(__file__).parents[2] / "app.py"
PAGES = ["start", "analyze", "many_files", "false_alarms", "copulas", "detection", "paper"]


def visit(page, **query):
    app = AppTest.from_file(str(APP), default_timeout=120)
    app.switch_page(f"pages/{page}.py")
    app.query_params.update(query)
    app.session_state["more_settings"] = True  # a closed fold draws no controls
    return run(app)


def run(target):
    """Run an app, or a widget's app, and check that every figure is one that Plotly accepts."""
    # Each new app would read every installed package's metadata, looking for components.
    with mock.patch("importlib.metadata.distributions", list):
        app = target.run()
    assert not app.exception
    for chart in app.get("plotly_chart"):
        validate(chart.proto.spec)
    return app


@lru_cache
def validate(spec):
    go.Figure(json.loads(spec))


def press(app, label):
    return run(next(button for button in app.button if button.label == label).click())


def follow(app, label):
    """Click a link to another page."""
    (link,) = (link.proto for link in app.page_link if link.value == label)
    app.switch_page(f"pages/{link.page}.py")
    return go_to(app, **dict(parse_qsl(link.query_string)))


def go_to(app, **query):
    """Put another address in the bar, as Back and Forward do."""
    app.query_params = query
    return run(app)


def field(widgets, name):
    """A widget that was set from elsewhere adds an edition to its key."""
    (found,) = (widget for widget in widgets if (widget.key or "_").split()[0] == name)
    return found


def text_of(app):
    markup = " ".join(element.proto.body for element in app.get("html"))
    plain = html.unescape(
        re.sub(r"<style>.*?</style>|<[^>]+>", " ", re.sub(r"</?abbr.*?>", "", markup), flags=re.S)
    )
    return " ".join([plain, *(element.value for element in (*app.markdown, *app.caption))])


def unpacked(value):
    """Plotly's binary arrays as lists."""
    if isinstance(value, dict) and "bdata" in value:
        return np.frombuffer(base64.b64decode(value["bdata"]), value["dtype"]).tolist()
    if isinstance(value, dict):
        return {key: unpacked(item) for key, item in value.items()}
    return list(map(unpacked, value)) if isinstance(value, list) else value


def sweep_controls(app, check=lambda app: None):
    """Take each control to both ends, or through every option, and back."""
    for kind in ("slider", "number_input", "selectbox", "toggle", "checkbox"):
        names = [widget.key.split()[0] for widget in getattr(app, kind)]
        for name in [name for name in names if name != "source"]:
            find = lambda: field(getattr(app, kind), name)  # noqa: B023, E731
            original = find().value
            if kind in ("slider", "number_input"):
                cast = int if find().proto.data_type == 0 else float
                values = [cast(find().min), cast(find().max)]
            else:
                values = find().options if kind == "selectbox" else [not original]
            for value in (*values, original):
                check(run(find().set_value(value)))
