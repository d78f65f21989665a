from tests.products.alerts.conftest import clock, live  # noqa: F401
