import doctest
import importlib
import inspect
import re
import shlex
import shutil
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest

import mardia_core as mc
from mardia_core.cli import main
from pages.widgets.address import query as query_of
from tests.app.driver import visit

ROOT = Path(__file__).parents[1]
PAGES = {
    path: path.read_text("utf-8") for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}
MANUAL = "\n".join(PAGES.values())
PUBLIC = {name: getattr(mc, name) for name in mc.__all__ if name != "__version__"}


@pytest.mark.parametrize(
    "code", re.findall(r"```python\n(.*?)```", MANUAL, re.S), ids=lambda c: c[-30:]
)
def test_python_examples_run(code, capsys):
    exec(code, {"__name__": __name__})
    assert "assert" in code or capsys.readouterr().out


@pytest.mark.parametrize("command", re.findall(r"^mardia (.*)$", MANUAL, re.M))
def test_commands_run(command, tmp_path, monkeypatch):
    shutil.copy(
        next(ROOT.glob("mardia_core/recordings/examples/*.mseed")), tmp_path / "quake.mseed"
    )
    monkeypatch.chdir(tmp_path)
    assert main(shlex.split(command)) == 0


@pytest.mark.parametrize(
    "module", sorted({inspect.unwrap(value).__module__ for value in PUBLIC.values()})
)
def test_docstring_examples(module):
    assert doctest.testmod(importlib.import_module(module)).failed == 0


@pytest.mark.usefixtures("no_background_work")
@pytest.mark.parametrize("link", re.findall(r"\((http://localhost.*?)\)", MANUAL))
def test_the_lesson_plans_links_set_their_controls(link):
    address = urlsplit(link)
    query = dict(parse_qsl(address.query))
    app = visit(address.path.strip("/") or "start", **query)
    assert not app.warning
    values = app.session_state["address_shown" if "example" in query else "page_values"]
    assert query_of({key: values[key] for key in query}) == query


def test_links_between_pages_lead_somewhere():
    links = [
        (path, link)
        for path, text in PAGES.items()
        for link in re.findall(r"\]\((?!http)([^)#]+)", text)
    ]
    assert [link for path, link in links if not (path.parent / link).exists()] == []


def test_the_reference_lists_every_name_and_argument():
    reference = PAGES[ROOT / "docs" / "reference.md"]
    assert [name for name in PUBLIC if f"`{name}" not in reference] == []
    for name, listed in re.findall(r"^\| `(\w+)\((?!.*\*\*)(.*?)\)`", reference, re.M):
        assert re.findall(r"\w+", listed) == list(inspect.signature(PUBLIC[name]).parameters)
