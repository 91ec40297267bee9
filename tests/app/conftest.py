import pytest

from pages.serving.runner import Runner


@pytest.fixture
def no_background_work(monkeypatch):
    """Only each simulation's first batch runs, which keeps page tests quick and repeatable."""
    monkeypatch.setattr(Runner, "_work", lambda self: setattr(self, "_worker", None))
