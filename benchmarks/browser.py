"""A server on loopback and a headless Chromium, for the benchmarks and the browser tests."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, NamedTuple

from playwright.sync_api import Browser, sync_playwright

APP = Path(__file__).resolve().parents[1] / "app.py"
# The shell comes first, because it builds no browser window around each page.
_NAMES = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
_NO_PROXY = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Server(NamedTuple):
    url: str
    pid: int


def find_chromium() -> str | None:
    return next(filter(None, map(shutil.which, (os.environ.get("CHROMIUM", ""), *_NAMES))), None)


@contextmanager
def chromium(*flags: str) -> Iterator[Browser]:
    if not (path := find_chromium()):
        raise SystemExit("This needs Chromium: put it on PATH, or name it in CHROMIUM.")
    quiet = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=[*quiet, *flags])


@contextmanager
def serving(
    command: Sequence[str] = (sys.executable, "-m", "streamlit", "run", str(APP)),
    log: IO[bytes] | int = subprocess.DEVNULL,
    folder: Path | None = None,
) -> Iterator[Server]:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    options = [f"--server.port={port}", "--server.headless=true"]
    process = subprocess.Popen([*command, *options], stdout=log, stderr=log, cwd=folder)
    url, deadline = f"http://127.0.0.1:{port}", time.monotonic() + 90
    try:
        while not _healthy(url):
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError("The server didn't start.")
            time.sleep(0.02)
        yield Server(url, process.pid)
    finally:
        process.kill()
        process.wait()


def _healthy(url: str) -> bool:
    try:
        with _NO_PROXY.open(f"{url}/_stcore/health", timeout=2):
            return True
    except OSError:
        return False
