import pytest

from graph.resolvers.audit import feed


@pytest.fixture(autouse=True)
def _no_rechecks(monkeypatch):
    """So that what a test sees is the work of the feed, and not of the timer behind it."""
    monkeypatch.setattr(feed, "RECHECK_SECONDS", 600)
