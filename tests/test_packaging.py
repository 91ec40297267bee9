import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_wheel_holds_the_app_its_theme_and_the_examples(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", str(tmp_path)]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("mardia_lab-*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    script = """
from streamlit.testing.v1 import AppTest
from mardia_core.cli.dashboard import app_script
assert app_script().parent.name == "_app"
assert (app_script().parent / ".streamlit" / "config.toml").is_file()
app = AppTest.from_file(str(app_script()), default_timeout=120)
app.query_params["step"] = "Exercises"
assert "Kurtosis by hand" in app.run().markdown[1].value
app.query_params["step"] = "Earthquake"
print(app.run().header[0].value, len(app.exception))
"""
    printed = subprocess.check_output(
        [sys.executable, "-c", script], cwd=tmp_path / "site", text=True
    )
    assert printed.endswith("When does the earthquake arrive? 0\n")


def test_the_server_is_private_by_default():
    config = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text("utf-8"))
    assert config["server"]["address"] == "127.0.0.1"
    assert config["browser"]["gatherUsageStats"] is False
    assert config["client"]["showErrorDetails"] == "none"
