"""Whatever a release offered is still offered.

After adding to the interface, record it with `python -m tests.test_released`, which only adds.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import re
import tempfile
from pathlib import Path

import numpy as np
import pytest

import mardia_core as mc
from mardia_core.cli import main
from pages.sections.lesson.steps import STEPS
from tests.app.driver import visit
from tests.samples import awkward_csv

RECORD = Path(__file__).with_name("released.json")
EVERY_TOPIC = [
    "--pairs",
    "--copula",
    "--events",
    "--bands",
    "--by-channel",
    "--tails",
    "--published",
    "--false-alarms",
    "--whiteness",
    "--sources",
]


def attributes(kind):
    own = {field.name for field in dataclasses.fields(kind)}
    return sorted(f".{word}" for word in own | set(dir(kind)) if word[0] != "_")


def library():
    for name in mc.__all__:
        item = getattr(mc, name)
        offers = attributes(item) if dataclasses.is_dataclass(item) else []
        if inspect.isfunction(item) or name in ("Channel", "Recording") or "Process" in name:
            parameters = list(inspect.signature(item).parameters.values())
            offers.append(f"{sum(p.default is p.empty for p in parameters)} required")
            for place, p in enumerate(parameters):
                shown = p.replace(annotation=p.empty)
                offers.append(f"{shown}" if p.kind is p.KEYWORD_ONLY else f"{shown} at {place}")
        yield name, offers


def results():
    """Those whose classes aren't exported."""
    x = np.random.default_rng(0).normal(size=(600, 3))
    x[300, 0] = 12
    data = mc.prepare(x)
    diagnosis = mc.diagnose(data, rng=0)
    found = {
        "diagnose().causes[0].remedy": diagnosis.causes[0].remedy,
        "find_sources()": mc.find_sources(data, rng=0),
        "fit_copula()": mc.fit_copula(x[:, :2], rng=0),
        "fit_law()": mc.fit_law(x[:, 0]),
        "load_example().sources[0]": mc.load_example("climate").sources[0],
        "normality_test().parts[0]": diagnosis.verdict.parts[0],
        "prepare().cautions[0]": mc.prepare(x[:, 1].round()[:400].clip(0, 1)).cautions[0],
        "published_tests()['epps']": mc.published_tests(x[:, 0], rng=0)["epps"],
        "rank_channels()[0]": mc.rank_channels(data, rng=0)[0],
        "survey()": mc.survey([mc.load_example("climate")], rng=0),
        "tail_levels()": mc.tail_levels(x, rng=0),
    }
    for name, result in found.items():
        yield name, attributes(type(result))


def printed_by(*words):
    with contextlib.redirect_stdout(printed := io.StringIO()), contextlib.suppress(SystemExit):
        main(words)
    return printed.getvalue()


def key_paths(value, path=""):
    if isinstance(value, dict):
        return {p for key, inner in value.items() for p in key_paths(inner, f"{path}/{key}")}
    if isinstance(value, list) and value:
        return {p for inner in value for p in key_paths(inner, path)}
    return {path}


def command_line():
    for command in ("test", "scan", "clean", "like", "survey"):
        yield command, sorted(set(re.findall(r"--[a-z][a-z-]+", printed_by(command, "--help"))))
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder) / "a.csv").write_bytes(awkward_csv())
        # A law's parameters are its own, so Student's need a record that follows it.
        np.save(student := f"{folder}/t.npy", np.random.default_rng(0).standard_t(3, 20_000))
        for command, options in (("test", EVERY_TOPIC), ("scan", []), ("survey", [])):
            paths = key_paths(json.loads(printed_by(command, str(file), "--json", *options)))
            if command == "test":
                paths |= key_paths(json.loads(printed_by(command, student, "--json", "--tails")))
            yield f"{command} --json", sorted(paths)
        for name, command in (("--csv", "test"), ("survey --csv", "survey")):
            header = printed_by(command, str(file), "--csv").splitlines()[0].split(",")
            yield name, [f"{column} at {place}" for place, column in enumerate(header)]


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


PARTS = [library, results, command_line, addresses]


@pytest.mark.usefixtures("no_background_work")
@pytest.mark.parametrize("part", PARTS)
def test_nothing_released_is_gone(part):
    released, offered = json.loads(RECORD.read_text("utf-8"))[part.__name__], dict(part())
    assert released.keys() <= offered.keys()
    gone = [
        (name, item) for name in released for item in released[name] if item not in offered[name]
    ]
    assert gone == []


if __name__ == "__main__":
    record = json.loads(RECORD.read_text("utf-8")) if RECORD.exists() else {}
    for part in PARTS:
        known = record.setdefault(part.__name__, {})
        for name, offers in part():
            known[name] = list(dict.fromkeys([*known.get(name, []), *offers]))
    RECORD.write_text(json.dumps(record, indent=1, ensure_ascii=False) + "\n", "utf-8")
