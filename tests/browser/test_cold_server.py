import asyncio
from concurrent.futures import ThreadPoolExecutor

from benchmarks.browser import serving
from benchmarks.classroom import own_statistic
from benchmarks.visitor import SLIDERS, Visitor


def test_visitors_who_arrive_together_see_their_own_numbers_and_no_error():
    visitors = [Visitor(page, f"seed={i}", SLIDERS[page]) for i, page in enumerate([*SLIDERS] * 2)]

    async def arrive(url):
        await asyncio.gather(*(visitor.attend(url, [(0.6, 0.3)]) for visitor in visitors))

    with serving() as server, ThreadPoolExecutor() as thread:
        thread.submit(asyncio.run, arrive(server.url)).result()
    for seed, visitor in enumerate(visitors):
        assert visitor.errors == []
        assert own_statistic(visitor.page, seed, 0.3) in " ".join(visitor.seen)
