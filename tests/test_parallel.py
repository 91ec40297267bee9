import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from mardia_core import parallel
from pages.serving.workspace import Workspace


def blas_threads(_=None):
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


@pytest.mark.skipif(parallel.WORKERS < 2 or not blas_threads(), reason="No threads to compete")
def test_blas_is_held_to_one_thread_until_the_last_user_of_the_pool_is_done():
    with threadpool_limits(2, "blas"):
        first, second = (parallel.stream(blas_threads, range(9)) for _ in range(2))
        assert next(first) == next(second) == {1}
        first.close()
        assert list(second) == [{1}] * 8
        assert blas_threads() == {2}


@pytest.mark.skipif(not blas_threads(), reason="No threads to compete")
def test_blas_is_held_to_one_thread_while_the_page_computes():
    with threadpool_limits(2, "blas"):
        before = blas_threads()
        assert Workspace().remember("verdict", 0, blas_threads) == {1}
        assert blas_threads() == before
