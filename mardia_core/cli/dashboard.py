"""Start the dashboard, from an installed package or from a checkout."""

from pathlib import Path


def app_script() -> Path:
    package = Path(__file__).resolve().parents[1]
    bundled = package / "_app" / "app.py"
    return bundled if bundled.exists() else package.parent / "app.py"


def serve(options: list[str]) -> int:
    from streamlit.web.cli import main

    main(["run", str(app_script()), *options], prog_name="streamlit")
    return 0
