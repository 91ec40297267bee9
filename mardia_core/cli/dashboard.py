"""Start the dashboard, from an installed package or from a checkout."""

import os
import subprocess
import sys
from pathlib import Path


def app_script() -> Path:
    package = Path(__file__).resolve().parents[1]
    bundled = package / "_app" / "app.py"
    return bundled if bundled.exists() else package.parent / "app.py"


def serve(options: list[str]) -> int:
    command = [sys.executable, "-m", "streamlit", "run", str(app_script()), *options]
    if os.name == "posix":  # in this process's place, so that signals reach the server
        os.execv(sys.executable, command)
    try:
        return subprocess.call(command)
    except KeyboardInterrupt:
        return 0
