import pytest
from django.utils import timezone

from tests.products.alerts.weather import at, see


@pytest.fixture
def clock(monkeypatch):
    """clock(minutes) stops the server's clock at that time after the storms' start."""
    return lambda minutes: monkeypatch.setattr(timezone, "now", lambda: at(minutes))


@pytest.fixture
def live(db, clock):
    """Like `see`, for a volume that arrives two minutes after it began."""

    def arrive(minutes, *storms, **options):
        clock(minutes + 2)
        return see(minutes, *storms, **options)

    return arrive
