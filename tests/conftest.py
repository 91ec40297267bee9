import gc
import os

import pytest
from hypothesis import HealthCheck, settings

# The workers already fill the cores, and BLAS's idle threads would take a third of their time.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """What is imported by now stays, so the garbage collector needn't walk it again and again."""
    gc.freeze()


@pytest.fixture
def no_background_work(monkeypatch):
    """Only each simulation's first batch runs, which keeps page tests quick and repeatable."""
    monkeypatch.setattr(
        "pages.serving.runner.Runner._work", lambda self: setattr(self, "_worker", None)
    )
