import pytest


@pytest.fixture(autouse=True)
def faults_of_the_readers_fail(monkeypatch):
    """Users get an InputError for those too, which a test could take for a sound refusal."""
    monkeypatch.setattr(
        "mardia_core.recordings.guards.reader_fault", lambda name, detail: pytest.fail(detail)
    )
