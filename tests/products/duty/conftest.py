from tests.products.alerts.conftest import clock, live, offices  # noqa: F401
