import ast
import json
import subprocess
import sys
from pathlib import Path

import pytest

import mardia_core

ROOT = Path(__file__).parents[1]
# A layer may import only from earlier ones. The modules directly in mardia_core come first.
LAYERS = [
    "recordings",
    "clocks",
    "processes",
    "stats",
    "signal_tools",
    "tails",
    "preparation",
    "dependence",
    "writing",
    "locating",
    "causes",
    "channels",
    "experiments",
    "analysis",
    "surveys",
    "figures",
    "topics",
    "render",
    "notebook",
    "cli",
]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def rank(part):
    return LAYERS.index(part) if part in LAYERS else -1


def test_imports_point_backward():
    wrong = []
    for path in (ROOT / "mardia_core").rglob("*.py"):
        part = path.relative_to(ROOT / "mardia_core").parts[0]
        for name in imports(path):
            top, second, *_ = [*name.split("."), ""]
            forward = top == "mardia_core" and part != "__init__.py" and rank(second) > rank(part)
            outward = top in ("pages", "benchmarks", "tests", "streamlit")
            if forward or outward:
                wrong.append(f"{path.name} imports {name}")
    assert wrong == []


@pytest.mark.parametrize("banned", ["import numpy", "import scipy", "from scipy", "st.stop("])
def test_pages_do_no_statistics_and_never_stop(banned):
    pages = (ROOT / "pages").rglob("*.py")
    assert [path.name for path in pages if banned in path.read_text("utf-8")] == []


def test_pages_import_the_package_before_its_modules():
    """Threads that start from different modules of one package can deadlock in its __init__."""
    for path in (ROOT / "pages").glob("*.py"):
        own = [name for name in imports(path) if name.startswith(("mardia_core", "pages"))]
        assert own[0] == "mardia_core", path.name


def test_importing_the_library_loads_nothing_heavy():
    code = "import sys, mardia_core; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    heavy = {"streamlit", "plotly", "copulae", "pandas", "h5py", "scipy.stats", "scipy.signal"}
    assert heavy.isdisjoint(loaded)


def test_every_exported_name_is_on_record():
    """A name is promised once it is exported, so none may slip out."""
    recorded = json.loads((ROOT / "tests" / "released.json").read_text("utf-8"))["library"]
    assert sorted(mardia_core.__all__) == sorted(recorded)


def test_renderers_name_no_topic():
    """Only the limits and the citation, which close every report, come from a topic's own file."""
    shared = {"topic", "listed", "running", "telling"}
    named = [
        name
        for path in (ROOT / "mardia_core" / "render").glob("*.py")
        for name in imports(path)
        if name.startswith("mardia_core.topics.") and name.split(".")[2] not in shared
    ]
    assert sorted(name.rpartition(".")[2] for name in named) == ["CITATION", "LIMITS"]


def test_figures_take_no_study():
    paths = (ROOT / "mardia_core" / "figures").glob("*.py")
    assert [name for path in paths for name in imports(path) if name.endswith(".Study")] == []
