import pytest
from django.utils import timezone

from tests.products.alerts.weather import at, county, office, see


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


@pytest.fixture
def offices(db):
    county("420102", "西县", "Xi", -30, 50, 30, 110)
    county("420103", "东县", "Dong", 30, 50, 130, 110)
    return {
        "west": office("西县气象台", "420102", name="Xi Office", sender_code="42010241600000"),
        "east": office("东县气象台", "420103"),
        "city": office("市气象台", "420102", "420103", gets_drafts=False),
    }
