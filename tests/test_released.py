"""Whatever a release offered is still offered.

After adding to the interface, record it with `python -m tests.test_released`, which only adds.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import tempfile
from pathlib import Path

import pytest

import mardia_core as mc
from mardia_core.analysis.exports import CSV_COLUMNS
from mardia_core.cli import main
from mardia_core.cli.parser import build_parser
from pages.sections.lesson.steps import STEPS
from tests.app.driver import visit
from tests.samples import awkward_csv

RECORD = Path(__file__).with_name("released.json")


def library():
    for name in mc.__all__:
        item = getattr(mc, name)
        offers = []
        if dataclasses.is_dataclass(item):
            own = {field.name for field in dataclasses.fields(item)}
            offers += sorted(f".{word}" for word in own | set(dir(item)) if word[0] != "_")
        if inspect.isfunction(item) or name in ("Channel", "Recording") or "Process" in name:
            parameters = list(inspect.signature(item).parameters.values())
            offers.append(f"{sum(p.default is p.empty for p in parameters)} required")
            for place, p in enumerate(parameters):
                shown = p.replace(annotation=p.empty)
                offers.append(f"{shown}" if p.kind is p.KEYWORD_ONLY else f"{shown} at {place}")
        yield name, offers


def command_line():
    def paths(value, path=""):
        if isinstance(value, dict):
            return {p for key, inner in value.items() for p in paths(inner, f"{path}/{key}")}
        nested = isinstance(value, list) and value
        return {p for inner in value for p in paths(inner, path)} if nested else {path}

    everything = [
        "--pairs",
        "--events",
        "--bands",
        "--by-channel",
        "--tails",
        "--published",
        "--sources",
    ]
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder) / "a.csv").write_bytes(awkward_csv())
        for command, options in (("test", everything), ("scan", [])):
            with contextlib.redirect_stdout(printed := io.StringIO()):
                main([command, str(file), "--json", *options])
            yield f"{command} --json", sorted(paths(json.loads(printed.getvalue())))
            with contextlib.redirect_stdout(printed := io.StringIO()), pytest.raises(SystemExit):
                build_parser().parse_args([command, "--help"])
            words = printed.getvalue().split()
            yield command, sorted({word.strip(",;") for word in words if word[:2] == "--"})
    yield "--csv", [f"{column} at {place}" for place, column in enumerate(CSV_COLUMNS)]


def addresses():
    """Each key, with its range or its labels, and the default that a link leaves out."""
    views = [("start", {"step": step.name}) for step in STEPS]
    views += [
        ("copulas", {"family": f}) for f in ("Clayton", "Gumbel", "Frank", "Student", "Gaussian")
    ]
    views += [("paper", {"section": s}) for s in ("Table 1", "Detection", "Formulas", "Misprint")]
    for page, query in [*views, ("false_alarms", {}), ("detection", {})]:
        app = visit(page, **query)
        assert {key: app.session_state[key] for key in query} == query
        offers = [f"{w.key}={w.value} in {w.min:g}..{w.max:g}" for w in app.slider]
        offers += [f"{w.key}={w.value}" for w in (*app.selectbox, *app.toggle, *app.number_input)]
        offers += [f"{w.key} takes {label}" for w in app.selectbox for label in w.options]
        yield "/" + "?".join([page, *map("=".join, query.items())]), offers
    for example in ("earthquake", "ecg", "climate"):
        space = visit("analyze", example=example, start="0", stop="1").session_state.workspace
        chosen = space.settings.preparation
        yield f"/analyze?example={example}", [f"{space.source.key} {chosen.start}..{chosen.stop}"]


@pytest.mark.usefixtures("no_background_work")
@pytest.mark.parametrize("part", [library, command_line, addresses])
def test_nothing_released_is_gone(part):
    released, offered = json.loads(RECORD.read_text("utf-8"))[part.__name__], dict(part())
    assert released.keys() <= offered.keys()
    gone = [
        (name, item) for name in released for item in released[name] if item not in offered[name]
    ]
    assert gone == []


if __name__ == "__main__":
    record = json.loads(RECORD.read_text("utf-8")) if RECORD.exists() else {}
    for part in (library, command_line, addresses):
        known = record.setdefault(part.__name__, {})
        for name, offers in part():
            known[name] = list(dict.fromkeys([*known.get(name, []), *offers]))
    RECORD.write_text(json.dumps(record, indent=1, ensure_ascii=False) + "\n", "utf-8")
