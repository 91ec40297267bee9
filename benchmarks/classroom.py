"""Twenty visitors and a 100 MB upload on one loopback server: `python -m benchmarks.classroom`."""

import asyncio
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

import mardia_core as mc
from benchmarks.browser import chromium, serving
from benchmarks.tables import print_table
from benchmarks.visitor import SLIDERS, Visitor
from mardia_core.text import number

VISITORS, MOVES, SECONDS_BETWEEN_MOVES = 20, 8, 12
UPLOAD_ROWS = 2_650_000
PRIVATE_NAME = "private_channel"


def visitor_for(seed: int) -> Visitor:
    page = list(SLIDERS)[seed % len(SLIDERS)]
    return Visitor(page, f"seed={seed}&records=5000", SLIDERS[page])


def own_statistic(page: str, seed: int, ar: float) -> str:
    """The table cell with B of the sample that this visitor should see."""
    if page == "detection":
        sample = mc.detection_process(0, 1000, noise_ar=ar, rng=seed)
    else:
        sample = mc.ar_process(ar, 1000, rng=seed)  # also the first series of a conditional copula
    return f">{number(mc.kurtosis_test(sample).statistic)}<"


def moves_for(seed: int) -> list[tuple[float, float]]:
    pauses = np.random.default_rng(seed).uniform(0.5, 1.5, MOVES) * SECONDS_BETWEEN_MOVES
    return [(pause, round(0.3 + 0.05 * move, 2)) for move, pause in enumerate(pauses)]


def saw_own_stream(visitor: Visitor, seed: int) -> bool:
    """Whether the page showed the statistic of this visitor's sample, at every slider position."""
    shown = " ".join(visitor.seen)
    return all(own_statistic(visitor.page, seed, ar) in shown for _, ar in moves_for(seed))


async def hold_class(url: str, visitors: list[Visitor]) -> None:
    await asyncio.gather(*(v.attend(url, moves_for(seed)) for seed, v in enumerate(visitors)))


def analyze_upload(url: str, file: Path) -> float:
    with chromium() as browser:
        page = browser.new_page()
        page.set_default_timeout(400_000)
        page.goto(f"{url}/analyze?example=climate")
        page.wait_for_selector(".ml-verdict")
        began = time.perf_counter()
        page.locator("input[type=file]").first.set_input_files(file)
        page.locator(".ml-verdict", has_not_text="Example").wait_for()
        taken = time.perf_counter() - began
        page.get_by_text("Drag on the signal").wait_for()
        page.close()
    return taken


def write_upload(file: Path) -> None:
    values = mc.ar_process(0.8, UPLOAD_ROWS, channels=4, innovations="laplace", rng=0)
    table = pd.DataFrame(values, columns=[PRIVATE_NAME, "b", "c", "d"])
    table.round(6).to_csv(file, index=False)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, open(f"{folder}/log", "w+b") as log:
        upload = Path(folder, "upload.csv")
        write_upload(upload)
        with serving(log=log) as server, ThreadPoolExecutor() as threads:
            process, memory, over = psutil.Process(server.pid), [], threading.Event()

            def watch_memory() -> None:
                while not over.wait(0.1):
                    memory.append(process.memory_info().rss / 1e6)

            asyncio.run(visitor_for(1).attend(server.url, []))  # the teacher came first
            before = process.memory_info().rss / 1e6
            threads.submit(watch_memory)
            visitors = [visitor_for(seed) for seed in range(VISITORS)]
            try:
                analysis = threads.submit(analyze_upload, server.url, upload)
                asyncio.run(hold_class(server.url, visitors))
                analysis_seconds = analysis.result()
                time.sleep(15)
                idle_cpu = process.cpu_percent(interval=5)
            finally:
                over.set()
        log.seek(0)
        errors = log.read().count(b"Traceback") + sum(len(v.errors) for v in visitors)
        size = upload.stat().st_size / 1e6
    waits = np.concatenate([visitor.waits for visitor in visitors])
    own_numbers = sum(saw_own_stream(visitor, seed) for seed, visitor in enumerate(visitors))
    rows = {
        "Errors, on pages or in the log": f"{errors}",
        "Visitors who saw their own seed's numbers": f"{own_numbers}",
        "Visitors who saw the upload": f"{sum(PRIVATE_NAME in ' '.join(v.seen) for v in visitors)}",
        "Slider answers: median, 95%, worst (s)": ", ".join(
            f"{w:.2f}" for w in np.percentile(waits, [50, 95, 100])
        ),
        "Fewest redraws that a visitor got": f"{min(visitor.redraws for visitor in visitors)}",
        f"From the {size:.0f} MB upload to its verdict (s)": f"{analysis_seconds:.0f}",
        "MB before, at the peak, after": f"{before:.0f}, {max(memory):.0f}, {memory[-1]:.0f}",
        "Processor use after they left (%)": f"{idle_cpu:.0f}",
    }
    print_table(f"A class of {VISITORS}", ("Measure", "Result"), rows.items())


if __name__ == "__main__":
    main()
